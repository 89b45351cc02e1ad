-- Checks an XML grammar, and resolves it into declarations: elements, attributes and the contents of types.
local core = require "ubnf.core"
local key_path = require "ubnf.grammar.syntax.key_path"
local names = require "ubnf.grammar.syntax.names"
local params = require "ubnf.grammar.syntax.params"
local parts_of = require "ubnf.grammar.xml.parts"
local pattern = require "ubnf.grammar.types.pattern"
local types = require "ubnf.grammar.types"

local xml_model = {}

---@class ubnf.Declaration an element or an attribute
---@field ns string
---@field name string
---@field id string? what ArrayId gives
---@field rule string
---@field global boolean?
---@field value_constraint ubnf.Param? its default or fixed value
---@field fixed boolean?
---@field type ubnf.Type? of an attribute
---@field content ubnf.Content? of an element, like the rest
---@field nillable boolean?
---@field abstract boolean?
---@field substitutes ubnf.Declaration[]? those that name it as the head of their substitution group
---@field blocked table<string, boolean>
---@field constraints ubnf.IdentityConstraint[]
---@field alternatives { test: ubnf.Test?, content: ubnf.Content }[]? the first whose test holds gives the content
---@field inheritable boolean? of an attribute: the tests of alternatives see it on the elements below its own

---@class ubnf.IdentityConstraint
---@field kind "unique"|"key"|"keyref"
---@field name string
---@field selector ubnf.KeyPaths
---@field fields ubnf.KeyPaths[]
---@field refers string? the name of the constraint that is `referred`
---@field referred ubnf.IdentityConstraint?
---@field at ubnf.Site

---@alias ubnf.KeyPaths { source: string, paths: table[] } a selector or a field, and its alternatives

---@class ubnf.Content: ubnf.Parts
---@field kind "empty"|"simple"|"elements"|"mixed"|"any"
---@field ns string?
---@field name string? if xsi:type can choose it
---@field rule string
---@field base ubnf.Content?
---@field derivation "extension"|"restriction"|nil
---@field abstract boolean?
---@field blocked table<string, boolean>?
---@field is_simple_type boolean?

---@class ubnf.XmlModel
---@field document ubnf.Content
---@field contents ubnf.Content[] each after its base; the first is anyType
---@field elements ubnf.Declaration[]
---@field attributes ubnf.Declaration[]
---@field constraints ubnf.IdentityConstraint[]
---@field namespaces table<string, string> by prefix
---@field context ubnf.Context that it was built in
---@field patterns ubnf.PatternStore
---@field tests ubnf.Test[] of assertions and alternatives; each has its `number`, from 0
---@field new_structure { [1]: string, [2]: ubnf.Site }? one kind of content that only XSD 1.1 has, and where it is
---@field unused { name: string, at: ubnf.Site }[] rules
local Model = {}
Model.__index = Model

local NONE = {}
local DERIVATIONS = { words = { "extension", "restriction" }, repeats = true }
local VALUE_PARAMS = params.join(types.FACET_PARAMS, { Type = { rule = true } })
local ATTRIBUTE_PARAMS = params.join(VALUE_PARAMS,
  { Default = { binds = true }, Fixed = { binds = true }, ArrayId = {} })
local ELEMENT_PARAMS = params.join(ATTRIBUTE_PARAMS,
  { Substitutes = { rule = true, repeats = true },
    Nillable = params.BOOLEAN, Abstract = params.BOOLEAN, Block = DERIVATIONS })
ATTRIBUTE_PARAMS.Inheritable = params.BOOLEAN
local TYPE_PARAMS = params.join(VALUE_PARAMS,
  { Extends = { rule = true }, Restricts = { rule = true }, Abstract = params.BOOLEAN, Block = DERIVATIONS })

Model.VALUE_PARAMS = VALUE_PARAMS

---@param node { name: string, at: ubnf.Site }
---@return string ns, string name
function Model:split(node)
  local prefix, name = node.name:match "^([^:]*):(.*)$"
  if not core.is_ncname(name or node.name) then
    self.context:add(node.at, "%s is not a name that XML allows", node.name)
  end
  if prefix and not self.namespaces[prefix] then
    self.context:add(node.at, 'the prefix %s is not declared; add (Namespace %s) := "...";', prefix, prefix)
  end
  return prefix and self.namespaces[prefix] or "", name or node.name
end

---Reports a feature unless the grammar has asked for XSD 1.1.
---@param at ubnf.Site
---@param feature string
---@return true
function Model:needs_1_1(at, feature)
  if not self.context.xsd_1_1 then self.context:add(at, '%s is part of XSD 1.1; add (XSD) := "1.1";', feature) end
  return true
end

---@param test ubnf.Test
---@return ubnf.Test
function Model:add_test(test)
  if self.tests[(test.number or -1) + 1] ~= test then
    test.number = #self.tests
    table.insert(self.tests, test)
  end
  return test
end

function Model:claim(space, declared)
  local key = ("%s {%s}%s"):format(space, declared.ns, declared.name)
  if self.claimed[key] then self.context:add(declared.at, "there is already a %s %s", space, declared.name) end
  self.claimed[key] = true
end

function Model:add_content(content)
  self.contents[#self.contents + 1] = content
  if content.name then self:claim("type", content) end
  return content
end

---The content of elements that have a simple type and nothing else.
---@param simple ubnf.Type
---@param named { ns: string, name: string, rule: string }? for a type that xsi:type can choose
---@return ubnf.Content
function Model:simple_content(simple, named)
  if not self.simple_contents[simple] then
    local base = simple.base or simple ~= types.BUILTINS.anySimpleType and types.BUILTINS.anySimpleType
    local is_primitive = simple.variety == "builtin" and base == types.BUILTINS.anySimpleType
    if is_primitive and self.context.xsd_1_1 and simple ~= types.OF_1_1.anyAtomicType then
      base = types.OF_1_1.anyAtomicType
    end
    named = named or NONE
    self.simple_contents[simple] = self:add_content {
      kind = "simple", value = simple, is_simple_type = true, uses = NONE, at = simple.at,
      base = base and self:simple_content(base) or self.any_type, derivation = "restriction",
      ns = named.ns, name = named.name, rule = named.rule or "",
    }
  end
  return self.simple_contents[simple]
end

local function blocked_by(list)
  local blocked = list[1] and {} or NONE
  for _, param in ipairs(list) do
    if param.name == "Block" then blocked[param.value] = true end
  end
  return blocked
end

function Model:new_content(parts, rule, at)
  local particle = parts.particle or parts.open and { kind = "sequence", size = 1 }
  if parts.value and (particle or parts.mixed) then
    self.context:add(at, "an element holds a value or other elements, not both; write mixed for text between elements")
  end
  return {
    kind = parts.value and "simple" or parts.mixed and "mixed" or particle and "elements" or "empty",
    open = parts.open, assertions = parts.assertions,
    value = parts.value, particle = particle, uses = parts.uses or NONE, any_attribute = parts.any_attribute,
    rule = rule, at = at,
  }
end

function Model:base_of(node)
  local extends, restricts = params.find(node.params, "Extends"), params.find(node.params, "Restricts")
  if extends and restricts then self.context:add(restricts.at, "a type cannot have both Extends and Restricts") end
  local param = extends or restricts
  if not param then return nil, "restriction" end
  local base = parts_of.param(self, param).content
  if not base then self.context:add(param.at, "%s must name a type", param.name) end
  return base, extends and "extension" or "restriction"
end

---The parts of a `type` form, which makes a type of its own.
---@param node ubnf.Node
---@param rule string
---@return ubnf.Parts
function Model:type(node, rule)
  params.check(node.params, TYPE_PARAMS, "a type", self.context)
  local parts = parts_of.typed(self, parts_of.node(self, node.body, rule), node.params, node.at)
  local base, derivation = self:base_of(node)
  local content = self:new_content(parts, rule, node.at)
  if node.name then content.ns, content.name = self:split(node) end
  if content.value and not base and not content.uses[1] and not content.any_attribute and not content.assertions then
    local simple = { variety = "restriction", name = content.name or content.value.name, base = content.value,
      facets = NONE, at = node.at }
    content = self:simple_content(simple, content)
  else
    content.base, content.derivation = base or self.any_type, derivation
    self:add_content(content)
  end
  content.abstract, content.blocked = params.is(node.params, "Abstract", true), blocked_by(node.params)
  return { value = content.value, particle = parts.particle, mixed = parts.mixed, uses = parts.uses,
    any_attribute = parts.any_attribute, open = parts.open, assertions = parts.assertions, content = content }
end

function Model:declare(node, rule, known)
  local declared = { rule = rule, global = node.global, at = node.at }
  declared.ns, declared.name = self:split(node)
  if node.global then self:claim("global " .. node.kind, declared) end
  if not node.params[1] then return declared end
  params.check(node.params, known, "an " .. node.kind, self.context)
  local default, fixed, id = params.find(node.params, "Default"), params.find(node.params, "Fixed"),
    params.find(node.params, "ArrayId")
  if default and fixed then self.context:add(fixed.at, "Default and Fixed cannot both be given") end
  if id and (id.value == "" or id.value:find "^[#@]") then
    self.context:add(id.at, "an ArrayId cannot be empty, or start with # or @")
  end
  declared.value_constraint = fixed or default
  declared.fixed = fixed ~= nil
  declared.id = id and id.value
  return declared
end

---@param node ubnf.Node
---@param rule string
---@return ubnf.Declaration
function Model:attribute(node, rule)
  local attribute = self:declare(node, rule, ATTRIBUTE_PARAMS)
  local parts = parts_of.typed(self, node.body and parts_of.node(self, node.body, rule) or parts_of.TEXT, node.params,
    node.at)
  attribute.type = parts_of.simple_type(self, parts, node.at)
  attribute.inheritable = params.is(node.params, "Inheritable", true) or nil
  self.attributes[#self.attributes + 1] = attribute
  return attribute
end

function Model:paths(declared, text, role)
  local paths, message = key_path.read(text, role, self.namespaces)
  if not paths then self.context:add(declared.at, "%s", message) end
  return { source = text, paths = paths or NONE }
end

function Model:constraint(declared)
  if not declared.selector then
    self.has_constraint_references = true
    return declared
  end
  local constraint = { kind = declared.kind, name = declared.name, refers = declared.refers, at = declared.at,
    fields = {} }
  constraint.selector = self:paths(declared, declared.selector, "selector")
  for i, field in ipairs(declared.fields) do constraint.fields[i] = self:paths(declared, field, "field") end
  self.constraints[#self.constraints + 1] = constraint
  return constraint
end

---Its content is resolved later, which is how an element can hold itself.
---@param node ubnf.Node
---@param rule string
---@return ubnf.Declaration
function Model:element(node, rule)
  local element = self:declare(node, rule, ELEMENT_PARAMS)
  element.node, element.blocked, element.constraints = node, blocked_by(node.params), node.constraints[1] and {} or NONE
  if node.params[1] then
    element.nillable, element.abstract = params.is(node.params, "Nillable", true),
      params.is(node.params, "Abstract", true)
  end
  for i, declared in ipairs(node.constraints) do element.constraints[i] = self:constraint(declared) end
  self.elements[#self.elements + 1] = element
  return element
end

function Model:content_of(body, list, element)
  local parts = parts_of.typed(self, parts_of.node(self, body, element.rule), list, element.at)
  if not parts.content and not self.shared_contents[parts] then
    local rule = body.kind == "rule" and body.name or element.rule
    self.shared_contents[parts] = self:add_content(self:new_content(parts, rule, element.at))
  end
  return parts.content or self.shared_contents[parts]
end

function Model:join_group(element, param)
  local particle = parts_of.param(self, param).particle
  local head = particle and particle.element
  if not head then return self.context:add(param.at, "Substitutes must name an element") end
  head.substitutes = head.substitutes or {}
  table.insert(head.substitutes, element)
end

function Model:resolve_content(element)
  local node = element.node
  for _, param in ipairs(node.params) do
    if param.name == "Substitutes" then self:join_group(element, param) end
  end
  element.content, element.node = self:content_of(node.body, node.params, element), nil
  if not node.alternatives then return end
  local first = node.alternatives[1]
  if not first.test then
    element.content = self:content_of(first.body, NONE, element)
    return
  end
  element.alternatives, self.has_alternatives = {}, true
  for i, written in ipairs(node.alternatives) do
    if written.test then written.test.chooses = true end
    element.alternatives[i] = { test = written.test and self:add_test(written.test),
      content = self:content_of(written.body, NONE, element) }
  end
end

-- Puts in place of each constraint that is only named the one that it names.
local function link_references(element, index)
  local linked, seen = {}, {}
  for _, written in ipairs(element.constraints) do
    local constraint = written.selector and written or index:find(written.name, written.at)
    if constraint and not seen[constraint] then
      seen[constraint] = true
      table.insert(linked, constraint)
    end
  end
  element.constraints = linked
end

function Model:link_keyrefs()
  local index = names.index(self.constraints, "the constraint %s", self.context)
  for _, element in ipairs(self.has_constraint_references and self.elements or NONE) do
    link_references(element, index)
  end
  for _, constraint in ipairs(self.constraints) do
    local referred = constraint.refers and index:find(constraint.refers, constraint.at)
    constraint.referred = referred
    if referred and referred.kind == "keyref" then
      self.context:add(constraint.at, "the keyref %s must refer to a key or a unique, not to a keyref", constraint.name)
    elseif referred and #referred.fields ~= #constraint.fields then
      self.context:add(constraint.at, "the keyref %s has %d fields, but %s has %d", constraint.name, #constraint.fields,
        referred.name, #referred.fields)
    end
  end
end

local function only_value(directive, kind)
  local value = directive.values[1]
  return #directive.values == 1 and value.kind == kind and value
end

function Model:read_directive(directive)
  local prefix = directive.name:match "^Namespace ([^ ]+)$"
  if prefix then
    local uri = only_value(directive, "literal")
    if not uri then return self.context:add(directive.at, "a namespace is one quoted URI") end
    self.namespaces[prefix] = uri.text
  elseif directive.name == "Start Rule" then
    self.start = only_value(directive, "rule") or self.context:add(directive.at,
      "the start rule is one rule, such as <Document>")
  elseif directive.name == "XSD" then
    local version = (only_value(directive, "literal") or NONE).text
    if version ~= "1.0" and version ~= "1.1" then self.context:add(directive.at, '(XSD) is "1.0" or "1.1"') end
    self.context.xsd_1_1 = version == "1.1"
  elseif directive.name == "Lenient" then
    local value = (only_value(directive, "word") or NONE).name
    if value ~= "true" and value ~= "false" then self.context:add(directive.at, "(Lenient) is true or false") end
    self.context.lenient = value == "true"
  elseif directive.name ~= "Input" then
    self.context:add(directive.at,
      "an XML grammar has no directive (%s); it has (Input), (Start Rule), (Namespace prefix), (XSD) and (Lenient)",
      directive.name)
  end
end

function Model:add_builtins()
  self.any_type = self:add_content { kind = "any", ns = types.XS, name = "anyType", rule = "", uses = NONE }
  local function add(builtin) self:simple_content(builtin, { ns = types.XS, name = builtin.name }) end
  add(types.BUILTINS.anySimpleType)
  if self.context.xsd_1_1 then add(types.OF_1_1.anyAtomicType) end
  for _, builtin in ipairs(types.BUILTINS) do add(builtin) end
  for _, builtin in ipairs(self.context.xsd_1_1 and types.OF_1_1 or NONE) do add(builtin) end
end

function Model:add_document(grammar)
  local first = grammar.rules[1]
  local start = self.start or first and { kind = "rule", name = first.name, at = first.at }
  if not start then return self.context:add(grammar.at, "the grammar has no rules") end
  local problems_before = #self.context
  local parts = parts_of.node(self, start, start.name)
  if #self.context == problems_before and (not parts.particle or parts.value or parts.mixed or parts.uses
    or parts.any_attribute or parts.open or parts.assertions) then
    self.context:add(start.at, "the start rule <%s> must be an element, or a choice of elements", start.name)
  end
  self.document = self:add_content { kind = "elements", particle = parts.particle, uses = NONE, rule = start.name,
    at = start.at }
end

-- A rule that nothing names is still in use if a wildcard or xsi:type can reach it.
function Model:find_unused(grammar)
  for _, rule in ipairs(grammar.rules) do
    if not self.used[rule] and not rule.body.global and rule.body.kind ~= "type" then
      table.insert(self.unused, rule)
    end
  end
end

---@param grammar ubnf.Grammar
---@param context ubnf.Context
---@return ubnf.XmlModel
function xml_model.build(grammar, context)
  local model = setmetatable({
    context = context, unused = {}, rules = names.index(grammar.rules, "<%s>", context), used = {}, rule_parts = {},
    namespaces = { xml = types.XML },
    contents = {}, elements = {}, attributes = {}, constraints = {}, claimed = {}, simple_contents = {},
    shared_contents = {}, tests = {},
  }, Model)
  model.patterns = pattern.store(model.context)
  model.patterns.forgives = true
  for _, directive in ipairs(grammar.directives) do model:read_directive(directive) end
  for _, list in ipairs { grammar.sets, grammar.terminals } do
    if list[1] then
      context:add(list[1].at, "an XML grammar has no sets or terminals; give a value a Pattern instead")
    end
  end
  model:add_builtins()
  model:add_document(grammar)
  for _, rule in ipairs(grammar.rules) do parts_of.rule(model, rule) end
  for _, element in ipairs(model.elements) do model:resolve_content(element) end
  model:link_keyrefs()
  if not grammar.from_schema then model:find_unused(grammar) end
  return model
end

return xml_model
