-- Stage two, first step: makes components of the nodes. A name that one mentions becomes a request, which is resolved
-- when all are there.
local builtins = require "ubnf.xsd.builtins"
local documents = require "ubnf.xsd.files.documents"
local types = require "ubnf.grammar.types"
local version_1_1 = require "ubnf.xsd.version_1_1"
local wildcards = require "ubnf.grammar.xml.wildcard"

local components = {}

---A declaration or a definition. Its `kind` is the tag of its node. Those below say what each kind has.
---@class ubnf.xsd.Component
---@field kind string
---@field node ubnf.xsd.Node
---@field ns string?
---@field name string?
---@field global boolean?

---A set of derivation methods, such as `extension`.
---@alias ubnf.xsd.Methods table<string, boolean>

---A default or fixed value.
---@class ubnf.xsd.ValueConstraint
---@field text string
---@field fixed boolean?
---@field node ubnf.xsd.Node whose prefixes a QName in it has

---@class ubnf.xsd.Element: ubnf.xsd.Component
---@field type ubnf.xsd.SimpleType|ubnf.xsd.ComplexType
---@field value_constraint ubnf.xsd.ValueConstraint?
---@field nillable boolean?
---@field abstract boolean?
---@field block ubnf.xsd.Methods
---@field final ubnf.xsd.Methods
---@field constraints ubnf.xsd.Component[]?
---@field constraint_references { constraint: ubnf.xsd.Component, node: ubnf.xsd.Node }[]?
---@field alternatives ubnf.xsd.Alternative[]?
---@field heads ubnf.xsd.Element[]? of its substitution groups
---@field substitutes ubnf.xsd.Element[]? from derive.lua

---@class ubnf.xsd.Attribute: ubnf.xsd.Component
---@field type ubnf.xsd.SimpleType
---@field value_constraint ubnf.xsd.ValueConstraint?

---@class ubnf.xsd.AttributeUse: ubnf.xsd.Component
---@field attribute ubnf.xsd.Attribute
---@field required boolean
---@field prohibited boolean
---@field value_constraint ubnf.xsd.ValueConstraint?

---@class ubnf.xsd.SimpleType: ubnf.xsd.Component
---@field builtin boolean?
---@field form "restriction"|"list"|"union"
---@field base ubnf.xsd.SimpleType
---@field facets ubnf.xsd.Node[]
---@field item ubnf.xsd.SimpleType?
---@field members ubnf.xsd.SimpleType[]?
---@field final ubnf.xsd.Methods
---@field primitive string? from derive.lua

---@class ubnf.xsd.ComplexType: ubnf.xsd.Component
---@field base ubnf.xsd.SimpleType|ubnf.xsd.ComplexType
---@field method "extension"|"restriction"
---@field abstract boolean?
---@field mixed boolean?
---@field block ubnf.xsd.Methods
---@field final ubnf.xsd.Methods
---@field own_particle ubnf.xsd.Particle?
---@field attributes (ubnf.xsd.AttributeUse|{ group: ubnf.xsd.Component })[] as it lists them
---@field own_wildcard ubnf.Wildcard?
---@field own_assertions ubnf.xsd.Test[]?
---@field own_open ubnf.Wildcard? its open content, or that of its file
---@field opens_empty boolean? it has that even if it is otherwise empty
---@field uses ubnf.xsd.AttributeUse[] with what it inherits; from derive.lua, like the rest
---@field wildcard ubnf.Wildcard?
---@field value ubnf.xsd.SimpleType? of simple content

---@class ubnf.xsd.Particle
---@field min integer
---@field max number math.huge for no bound
---@field term ubnf.xsd.Component an element, a wildcard, a group, or a model group with its particles as its list
---@field node ubnf.xsd.Node

---@class ubnf.xsd.Request the component named `key` in `space` is to become `owner[field]`
---@field redefining ubnf.xsd.Component? the redefinition that it stands in

---@class ubnf.xsd.Schema
---@field spaces table<string, table<string, ubnf.xsd.Component>> global components by name space, then by {uri}local
---@field globals ubnf.xsd.Component[]
---@field all table<string, ubnf.xsd.Component[]> every component, by kind
---@field requests ubnf.xsd.Request[]

local XSI = types.XSI
local NONE = {}
local EVERY_METHOD = { extension = true, restriction = true, substitution = true, list = true, union = true }

components.SPACES = {
  element = "element", attribute = "attribute", simpleType = "type", complexType = "type", group = "group",
  attributeGroup = "attribute group", notation = "notation", unique = "key", key = "key", keyref = "key",
}

---@param ns string
---@param name string
---@return string
function components.key(ns, name) return ns == "" and name or "{" .. ns .. "}" .. name end

local Builder = setmetatable({}, { __index = version_1_1 })
Builder.__index = Builder
local BUILD = {}

function Builder:report(node, format, ...) self.context:add(node, format, ...) end

function Builder:request(owner, field, space, key, node)
  local requests, document = self.schema.requests, self.document
  if document.chameleon and key:sub(1, 1) ~= "{" then key = components.key(document.ns, key) end
  requests[#requests + 1] = { owner = owner, field = field, space = space, key = key, node = node, document = document,
    redefining = self.redefining, also_imported = self.override and self.override.imported }
end

function Builder:list(component)
  local all = self.schema.all[component.kind]
  all[#all + 1] = component
  return component
end

function Builder:methods(node, attribute)
  local written = node[attribute] or self.document.root[attribute .. "Default"]
  if written == "#all" then return EVERY_METHOD end
  if not written then return NONE end
  if not self.method_sets[written] then
    self.method_sets[written] = {}
    for _, method in ipairs(written) do self.method_sets[written][method] = true end
  end
  return self.method_sets[written]
end

function Builder:namespace_of(node, global)
  if node["@targetNamespace"] then return self:local_namespace(node) end
  local form = global and "qualified" or node["@form"] or self.document.root["@" .. node.tag .. "FormDefault"]
  return form == "qualified" and self.document.ns or ""
end

function Builder:define(component)
  local space, key = components.SPACES[component.kind], components.key(component.ns, component.name)
  local first = self.schema.spaces[space][key]
  if first then
    self:report(component.node, "the %s %s is already defined, at %s:%d", space, component.name,
      first.node.file or "input", first.node.line)
  else
    self.schema.spaces[space][key] = component
  end
end

-- A type is named by an attribute or given inline.
function Builder:type_of(owner, field, node, attribute)
  local inline = node[1] and (node[1].tag == "simpleType" or node[1].tag == "complexType") and node[1]
  if inline and node[attribute] then
    self:report(node, "%s cannot have both the attribute %s and a type of its own", node.tag, attribute:sub(2))
  end
  if inline then
    owner[field] = BUILD[inline.tag](self, inline)
  elseif node[attribute] then
    self:request(owner, field, "type", node[attribute], node)
  end
  return inline or node[attribute]
end

function Builder:value_constraint(owner, node)
  if node["@default"] and node["@fixed"] then
    self:report(node, "an %s cannot have both a default and a fixed value", node.tag)
  end
  local text = node["@fixed"] or node["@default"]
  owner.value_constraint = text and { text = text, fixed = node["@fixed"] ~= nil, node = node }
end

function Builder:check_reference(node, forbidden)
  if (node["@ref"] == nil) == (node["@name"] == nil) then
    return self:report(node, "a local %s needs either a name or a ref", node.tag)
  end
  if node["@name"] then return end
  if node[1] then self:report(node[1], "an %s with a ref cannot hold %s", node.tag, node[1].tag) end
  for _, attribute in ipairs(forbidden) do
    if node[attribute] ~= nil then self:report(node, "an %s with a ref cannot have %s", node.tag, attribute:sub(2)) end
  end
end

function Builder:constraint(node)
  local constraint = { kind = node.tag, node = node, ns = self.document.ns, name = node["@name"] }
  if not (node["@name"] and node[1] and (node.tag ~= "keyref" or node["@refer"])) then
    return self:report(node, "a %s needs either a ref, or a name, %sa selector and fields", node.tag,
      node.tag == "keyref" and "refer, " or "")
  end
  constraint.default_namespaces = {}
  for i, path in ipairs(node) do constraint.default_namespaces[i] = self:xpath_namespace(path) end
  if node["@refer"] then self:request(constraint, "refers", "key", node["@refer"], node) end
  self:define(constraint)
  return constraint
end

function BUILD.element(self, node, global)
  local element = self:list { kind = "element", node = node, global = global, name = node["@name"],
    ns = self:namespace_of(node, global),
    nillable = node["@nillable"], abstract = node["@abstract"], block = self:methods(node, "@block"),
    final = self:methods(node, "@final") }
  self:value_constraint(element, node)
  self:type_of(element, "type", node, "@type")
  local heads = node["@substitutionGroup"]
  element.heads = heads and {}
  for i, key in ipairs(type(heads) == "table" and heads or { heads }) do
    self:request(element.heads, i, "element", key, node)
  end
  for _, child in ipairs(node) do
    if child.tag == "alternative" then
      self:add_alternative(element, child)
    elseif child["@ref"] then
      self:refer_to_constraint(element, child)
    elseif components.SPACES[child.tag] == "key" then
      element.constraints = element.constraints or {}
      element.constraints[#element.constraints + 1] = self:constraint(child)
    end
  end
  return element
end

function BUILD.attribute(self, node, global)
  local attribute = self:list { kind = "attribute", node = node, global = global, name = node["@name"],
    ns = self:namespace_of(node, global), inheritable = node["@inheritable"] }
  if attribute.name == "xmlns" or attribute.ns == XSI then
    self:report(node, "the attribute %s has a name that XML reserves", attribute.name)
  end
  self:value_constraint(attribute, node)
  if not self:type_of(attribute, "type", node, "@type") then attribute.type = builtins.anySimpleType end
  return attribute
end

local NOT_WITH_ATTRIBUTE_REF = { "@type", "@form", "@targetNamespace" }

function Builder:use(node)
  local use = self:list { kind = "use", node = node, required = node["@use"] == "required",
    prohibited = node["@use"] == "prohibited", inheritable = node["@inheritable"] }
  if self.context.xsd_1_1 and use.prohibited and node["@fixed"] then
    self:report(node, "a prohibited attribute cannot have a fixed value")
  end
  self:check_reference(node, NOT_WITH_ATTRIBUTE_REF)
  if node["@default"] and (use.required or use.prohibited) then
    self:report(node, "an attribute with a default must be optional")
  end
  self:value_constraint(use, node)
  if node["@ref"] then
    self:request(use, "attribute", "attribute", node["@ref"], node)
  else
    use.attribute = BUILD.attribute(self, node)
  end
  return use
end

function Builder:wildcard(node)
  local written, own = node["@namespace"] or node["@notNamespace"] or "##any", self.document.ns
  if node["@namespace"] and node["@notNamespace"] then
    self:report(node, "a wildcard cannot have both namespace and notNamespace")
  end
  local wildcard = { kind = "any", node = node, excludes = type(written) == "string", namespaces = {},
    process = node["@processContents"] or "strict" }
  local seen = {}
  for _, item in ipairs(written == "##other" and { own, "" } or written == "##any" and NONE or written) do
    local namespace = item == "##targetNamespace" and own or item == "##local" and "" or item
    if not seen[namespace] then seen[namespace], wildcard.namespaces[#wildcard.namespaces + 1] = true, namespace end
  end
  if node["@notNamespace"] then wildcard.excludes = true end
  if node["@notQName"] then self:exclude_names(wildcard, node) end
  for _, named in ipairs(wildcard.names or NONE) do
    if not wildcards.admits(wildcard, named.ns) then
      self:report(node, "notQName lists %s, whose namespace the wildcard does not admit", named.name)
    end
  end
  return wildcard
end

-- `attributes` lists uses, and references whose `group` is an attribute group.
function Builder:attributes(owner, node)
  owner.attributes = {}
  for _, child in ipairs(node) do
    if child.tag == "attribute" then
      table.insert(owner.attributes, self:use(child))
    elseif child.tag == "attributeGroup" then
      local reference = { node = child }
      self:request(reference, "group", "attribute group", child["@ref"], child)
      table.insert(owner.attributes, reference)
    elseif child.tag == "anyAttribute" then
      owner.own_wildcard = self:wildcard(child)
    end
  end
  return owner
end

function Builder:model_group(node)
  local group = { kind = node.tag, node = node }
  for _, child in ipairs(node) do
    local particle = self:particle(child)
    if node.tag == "all" and particle.max > 1 and not self.context.xsd_1_1 then
      self:report(child, "in XSD 1.0 an element of an all group may occur at most once")
    elseif node.tag == "all" and child.tag == "group" and (particle.min ~= 1 or particle.max ~= 1) then
      self:report(child, "a group in an all group must occur just once")
    end
    if particle.max > 0 then group[#group + 1] = particle end
  end
  return group
end

local NOT_WITH_ELEMENT_REF = { "@type", "@form", "@nillable", "@default", "@fixed", "@block", "@targetNamespace" }

-- No document can tell a count beyond 64 bits from the largest within them.
local function clamped(count) return type(count) == "table" and math.maxinteger or count end

function Builder:particle(node)
  local min, max = node["@minOccurs"] or 1, node["@maxOccurs"] or 1
  if max == "unbounded" then max = math.huge end
  if min > max then self:report(node, "minOccurs %s is more than maxOccurs %s", min, max) end
  if node.tag == "all" and max ~= 1 and not (max == 0 and self.context.xsd_1_1) then
    self:report(node, "an all group must have maxOccurs 1")
  end
  local particle = { node = node, min = clamped(min), max = clamped(max) }
  if node.tag == "element" then self:check_reference(node, NOT_WITH_ELEMENT_REF) end
  if node["@ref"] then
    self:request(particle, "term", node.tag, node["@ref"], node)
  else
    particle.term = node.tag == "element" and BUILD.element(self, node) or node.tag == "any" and self:wildcard(node)
      or self:model_group(node)
  end
  return particle
end

function BUILD.group(self, node) return self:list { kind = "group", node = node, model = self:model_group(node[1]) } end
function BUILD.attributeGroup(self, node)
  return self:attributes(self:list { kind = "attributeGroup", node = node }, node)
end

function BUILD.notation(self, node)
  if not node["@public"] and not node["@system"] then
    self:report(node, "a notation needs a public or a system identifier")
  end
  return { kind = "notation", node = node }
end

local function facets_of(node)
  local facets = {}
  for _, child in ipairs(node) do
    if child["@value"] then facets[#facets + 1] = child end
  end
  return facets
end

function Builder:union(simple, node)
  simple.members = {}
  for i, key in ipairs(node["@memberTypes"] or NONE) do
    simple.members[i] = false
    self:request(simple.members, i, "type", key, node)
  end
  for _, child in ipairs(node) do table.insert(simple.members, BUILD.simpleType(self, child)) end
  return #simple.members > 0
end

function BUILD.simpleType(self, node)
  local how = node[1]
  local simple = self:list { kind = "simpleType", node = node, form = how.tag, method = "restriction",
    base = builtins.anySimpleType,
    final = node["@name"] and self:methods(node, "@final") or NONE, block = NONE, facets = facets_of(how),
    assertions = self:assertions(how, "assertion") }
  local complete
  if how.tag == "union" then
    complete = self:union(simple, how)
  else
    complete = self:type_of(simple, how.tag == "list" and "item" or "base", how,
      how.tag == "list" and "@itemType" or "@base")
  end
  if not complete then self:report(how, "this %s needs a type to build on, named or of its own", how.tag) end
  return simple
end

local PARTICLE_TAGS = { group = true, all = true, choice = true, sequence = true }

function BUILD.complexType(self, node)
  local complex = self:list { kind = "complexType", node = node, method = "restriction", base = builtins.anyType,
    mixed = node["@mixed"],
    abstract = node["@abstract"], final = self:methods(node, "@final"), block = self:methods(node, "@block") }
  local wrapper, body = node[1], node
  if wrapper and (wrapper.tag == "simpleContent" or wrapper.tag == "complexContent") then
    body = wrapper[1]
    complex.method, complex.simple_content = body.tag, wrapper.tag == "simpleContent"
    if wrapper["@mixed"] ~= nil then complex.mixed = wrapper["@mixed"] end
    self:request(complex, "base", "type", body["@base"], body)
  end
  local first = body[1] or NONE
  if first.tag == "openContent" then first = body[2] or NONE end
  local was_restricting = self.is_restricting
  self.is_restricting = body.tag == "restriction" and body["@base"] ~= components.key(types.XS, "anyType")
  complex.body = body
  complex.own_particle = PARTICLE_TAGS[first.tag] and self:particle(first) or nil
  complex.own_value = first.tag == "simpleType" and BUILD.simpleType(self, first) or nil
  complex.facets = complex.simple_content and facets_of(body) or NONE
  complex.value_assertions = complex.simple_content and self:assertions(body, "assertion") or nil
  self:attributes(complex, body)
  self.is_restricting = was_restricting
  if self.context.xsd_1_1 then self:extend_complex_type(complex) end
  return complex
end

function Builder:global(node)
  local component = BUILD[node.tag](self, node, true)
  component.name, component.ns, component.document = node["@name"], self.document.ns, self.document
  table.insert(self.schema.globals, component)
  return component
end

-- The new definition takes the name. The original stays, nameless, for the new one to build on.
function Builder:redefine(node)
  local redefining = { references = {} }
  self.redefining = redefining
  local component = self:global(node)
  self.redefining = nil
  local space, key = self.schema.spaces[components.SPACES[node.tag]], components.key(component.ns, component.name)
  local original = space[key]
  if not original or original.kind ~= component.kind or original.document == self.document then
    return self:report(node, "the redefined schema has no %s %s, or it is redefined twice", node.tag, component.name)
  end
  redefining.component, redefining.key = component, key
  component.original, component.self_references, original.redefined, space[key] = original, redefining.references, true,
    component
end

-- The schema for schemas defines the built-in types again, in ways that no other schema may.
function Builder:is_built_in(node)
  local name = node["@name"]
  if self.document.ns ~= types.XS then return false end
  if name == "openContent" then self.context.meets_1_1 = true end
  if components.SPACES[node.tag] ~= "type" then return false end
  return builtins[name] ~= nil and (self.context.xsd_1_1 or not types.OF_1_1[name])
end

-- An override stands in the place of what it replaces. A file may be read with several sets of overrides, and what
-- they all leave alone is still one definition.
function Builder:add_definition(node)
  local document = self.document
  if self:is_built_in(node) then return end
  self.override = document.overrides and document.overrides[documents.key_of(node)]
  node = self.override and self.override.node or node
  self.built[document.ns] = self.built[document.ns] or {}
  local built = self.built[document.ns]
  if built[node] ~= document.root then self:define(self:global(node)) end
  built[node] = document.root
  self.override = nil
end

local KINDS = { "element", "attribute", "use", "simpleType", "complexType", "group", "attributeGroup" }

---@param loaded ubnf.xsd.Documents
---@param context ubnf.Context
---@return ubnf.xsd.Schema
function components.build(loaded, context)
  local schema = { spaces = {}, globals = {}, all = {}, requests = {} }
  for _, space in pairs(components.SPACES) do schema.spaces[space] = {} end
  for _, kind in ipairs(KINDS) do schema.all[kind] = {} end
  local builder = setmetatable({ schema = schema, context = context, method_sets = {}, built = {} }, Builder)
  for _, document in ipairs(loaded.in_order) do
    builder.document = document
    for _, node in ipairs(document.copy and NONE or document.root) do
      if BUILD[node.tag] then builder:add_definition(node) end
    end
  end
  for _, document in ipairs(loaded.list) do
    builder.document = document
    for _, node in ipairs(document.copy and NONE or document.root) do
      for _, child in ipairs(node.tag == "redefine" and node or NONE) do builder:redefine(child) end
    end
  end
  return schema
end

return components
