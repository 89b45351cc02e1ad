-- Stage two, fourth step: the rules that a schema must keep and a grammar need not. Those that both must keep, such as
-- facets that agree, are checked when the grammar is compiled.
local builtins = require "ubnf.xsd.builtins"
local components = require "ubnf.xsd.components"
local derive = require "ubnf.xsd.derive"
local inclusion = require "ubnf.xsd.inclusion"
local particles = require "ubnf.xsd.particles"
local problems = require "ubnf.base.problems"
local wildcard = require "ubnf.grammar.xml.wildcard"

local checks = {}

local NONE = {}
local LONGEST_SHOWN_VALUE = 200

---Two texts that must be one value of a type. Only the core can tell, so they wait until the grammar is compiled.
---@class ubnf.xsd.ValueCheck: { [integer]: ubnf.xsd.ValueConstraint }
---@field type ubnf.xsd.Component
---@field at ubnf.Site
---@field message string for the problem, if they are not

local Checker = {}
Checker.__index = Checker

-- Most of these rules only relate one definition to another, and each still says plainly what it allows.
function Checker:report(node, format, ...) self.context:forgive(node, format, ...) end

-- The problem is a format for the text of `b`.
function Checker:same_value(simple, a, b, message)
  self.context:charge("byte", #a.text + #b.text)
  if simple.kind == "complexType" and not simple.value then return a.text == b.text end
  if a.text ~= b.text or a.text:find(":", 1, true) then
    self.context:charge("definition", 1)
    table.insert(self.value_checks, { a, b, type = simple.value or simple, at = a.node,
      message = message:format(problems.shortened(b.text, LONGEST_SHOWN_VALUE)) })
  end
  return true
end

function Checker:keeps_fixed(value_constraint, base_constraint, simple)
  if not (base_constraint and base_constraint.fixed) then return true end
  if not (value_constraint and value_constraint.fixed) then return false end
  return self:same_value(simple, value_constraint, base_constraint, 'the fixed value must stay "%s"')
end

local function constraint_of(use) return use.value_constraint or use.attribute.value_constraint end

local BOUNDS = { minInclusive = true, minExclusive = true, maxInclusive = true, maxExclusive = true }
local WORDS = { whiteSpace = true, explicitTimezone = true }

function Checker:fixed_facet(simple, facet, fixed)
  local message = "the base type fixes " .. facet.tag .. " at %s"
  local measure = BOUNDS[facet.tag] and simple.base or WORDS[facet.tag] and builtins.token or builtins.integer
  self:same_value(measure, { text = facet["@value"], node = facet }, { text = fixed["@value"], node = fixed },
    message)
end

function Checker:notation_value(facet)
  local written = facet["@value"]:match "[^ \t\r\n]+" or ""
  local prefix, name = written:match "^([^:]+):(.+)$"
  local key = components.key(facet.scope[prefix or ""] or "", name or written)
  if not self.schema.spaces.notation[key] then self:report(facet, "there is no notation %s", facet["@value"]) end
end

function Checker:facets(simple)
  for _, facet in ipairs(simple.facets) do
    local fixed = simple.base.fixed_facets[facet.tag]
    if fixed then self:fixed_facet(simple, facet, fixed) end
    if facet.tag == "enumeration" and simple.primitive == "NOTATION" then self:notation_value(facet) end
  end
end

function Checker:declared_type(declaration)
  local simple = declaration.type
  if declaration.kind == "attribute" and simple.kind ~= "simpleType" then
    self.context:add(declaration.node, "an attribute needs a simple type, but %s is complex", simple.name)
  elseif simple.primitive == "NOTATION" and not simple.enumerated and not self.context.xsd_1_1 then
    self:report(declaration.node, "NOTATION can be used only through a type that enumerates notations")
  end
end

function Checker:element(element)
  self:declared_type(element)
  for _, alternative in ipairs(element.alternatives or NONE) do
    local chosen = alternative.type
    if chosen ~= builtins.error and not derive.comes_from(chosen, element.type, NONE, self.context) then
      self:report(alternative.node, "the type of this alternative does not derive from that of the element %s",
        element.name)
    end
  end
  for _, reference in ipairs(element.constraint_references or NONE) do
    local constraint = reference.constraint
    if constraint.kind ~= reference.node.tag then
      self:report(reference.node, "%s is a %s, not a %s", constraint.name, constraint.kind, reference.node.tag)
    end
  end
end

function Checker:global(space, ns, name) return self.schema.spaces[space][components.key(ns, name)] end

function Checker:use(use)
  local referred = use.node["@ref"] and use.attribute.value_constraint
  if use.value_constraint and not self:keeps_fixed(use.value_constraint, referred, use.attribute.type) then
    self:report(use.node, "the attribute %s is declared with a fixed value, which cannot become a default",
      use.attribute.name)
  end
end

function Checker:one_id(owner)
  if self.context.xsd_1_1 then return end
  local first
  for _, use in ipairs(owner.uses) do
    if use.attribute.type.is_id and first then
      return self:report(owner.node, "%s has two ID attributes, %s and %s", derive.name_of(owner), first.name,
        use.attribute.name)
    end
    first = first or use.attribute.type.is_id and use.attribute
  end
end

function Checker:restricted_use(owner, use, inherited, base)
  local name = use.attribute.name
  if not inherited then
    local set = base.wildcard
    local is_excluded = set and set.not_global and self:global("attribute", use.attribute.ns, name)
    if set and wildcard.admits_name(set, use.attribute) and not is_excluded then return end
    self:report(use.node, "a restriction cannot add the attribute %s, which its base %s does not allow", name,
      base.name)
  elseif derive.is_inheritable(use) ~= derive.is_inheritable(inherited) then
    self:report(use.node, "the attribute %s must be inheritable if, and only if, it is in %s", name, base.name)
  elseif inherited.required and not use.required then
    self:report(use.node, "the attribute %s must stay required in %s", name, derive.name_of(owner))
  elseif not derive.comes_from(use.attribute.type, inherited.attribute.type, NONE, self.context) then
    self:report(use.node, "the type of the attribute %s is no restriction of its type in %s", name, base.name)
  elseif not self:keeps_fixed(constraint_of(use), constraint_of(inherited), inherited.attribute.type) then
    self:report(use.node, "the attribute %s must keep the fixed value that it has in %s", name, base.name)
  end
end

function Checker:restricted_attributes(owner, base)
  local inherited = {}
  for _, use in ipairs(base.uses) do inherited[derive.key_of(use.attribute)] = use end
  for _, use in ipairs(owner.uses) do
    local key = derive.key_of(use.attribute)
    if inherited[key] ~= use then self:restricted_use(owner, use, inherited[key], base) end
    inherited[key] = nil
  end
  for _, use in ipairs(base.uses) do
    if use.required and inherited[derive.key_of(use.attribute)] then
      self:report(owner.node, "a restriction cannot drop the attribute %s, which its base %s requires",
        use.attribute.name, base.name)
    end
  end
  local own = owner.wildcard
  if own and not (base.wildcard and derive.is_narrower(own, base.wildcard, self.context)) then
    self:report(owner.node, "the attribute wildcard admits more than that of the base %s", base.name)
  elseif own and base ~= builtins.anyType
    and particles.STRENGTH[own.process] < particles.STRENGTH[base.wildcard.process] then
    self:report(owner.node, "the attribute wildcard is processed less strictly than that of the base %s", base.name)
  end
end

function Checker:restricted_particle(node, content, base_content, base_name)
  local checker = {
    global_element = function(ns, name) return self:global("element", ns, name) end,
    context = self.context,
    keeps_fixed = function(element, base, simple)
      return self:keeps_fixed(element.value_constraint, base.value_constraint, simple)
    end,
  }
  local fits, why
  if self.context.xsd_1_1 then
    fits, why = inclusion.holds(content, base_content, checker)
  else
    fits, why = particles.restricts(content.particle, base_content.particle, checker)
  end
  if not fits then self:report(node, "this is not a valid restriction of %s: %s", base_name, why) end
end

function Checker:restricted_content(complex, base)
  local content, why = complex.content, nil
  if content == "simple" then
    why = base.value and not derive.comes_from(complex.value, base.value, NONE, self.context)
      and "its simple type does not derive from that of the base"
  elseif content == "empty" then
    why = (base.content == "simple" or base.particle and not derive.is_emptiable(base.particle))
      and "it is empty, and the base may not be"
  elseif not base.particle then
    why = "it has elements, and the base has none"
  elseif content == "mixed" and base.content ~= "mixed" then
    why = "it is mixed, and the base is not"
  else
    self:restricted_particle(complex.body, complex, base, base.name)
  end
  if why then self:report(complex.body, "this is not a valid restriction of %s: %s", base.name, why) end
end

function Checker:same_type(element, particle, seen)
  local key = derive.key_of(element)
  local first = seen[key] or element
  seen[key] = first
  if first ~= element and (first.type ~= element.type or not particles.same_alternatives(first, element)) then
    self:report(particle.node,
      "the element %s has two different types in one content model (element declarations consistent)", element.name)
  end
end

-- An all group may only be the whole of a content model, and elements of one name must have one type.
function Checker:model(particle, is_whole, seen)
  local term = derive.term_of(particle)
  if term.kind == "all" and (not is_whole or particle.max ~= 1) then
    self.context:add(particle.node, "an all group must be the whole of its content model, and come at most once")
  end
  if seen[term] then return end
  seen[term] = true
  if term[1] or term.substitutes then self.context:charge("item", #(term.substitutes or term)) end
  if term.kind == "element" then self:same_type(term, particle, seen) end
  for _, member in ipairs(term.substitutes or NONE) do self:same_type(member, particle, seen) end
  if term.kind == "any" then table.insert(seen, term) end
  for _, inner in ipairs(term) do
    local is_member_group = term.kind == "all" and inner.term.kind == "group"
    if is_member_group and inner.term.model.kind ~= "all" then
      self.context:add(inner.node, "a group in an all group must be an all group too")
    end
    self:model(inner, is_member_group, seen)
  end
end

-- A wildcard may lead to the global namesake of a child, which must then choose its type in the same way.
function Checker:wildcard_namesakes(complex, seen)
  table.insert(seen, complex.open)
  for key, element in pairs(seen[1] and seen or NONE) do
    local global = type(key) == "string" and self:global("element", element.ns, element.name)
    for _, set in ipairs(global and not particles.same_alternatives(element, global) and seen or NONE) do
      local finds_global = set.process ~= "skip" and not set.not_global and not set.not_sibling
      if finds_global and wildcard.admits_name(set, element) then
        self:report(element.node, "the element %s has other alternatives than the global one, which a wildcard admits",
          element.name)
      end
    end
  end
end

function Checker:complex_type(complex)
  local base = complex.base
  local seen = {} -- terms; elements by their keys; and wildcards, as a list
  if complex.own_particle then self:model(complex.particle, true, seen) end
  if self.context.xsd_1_1 then self:wildcard_namesakes(complex, seen) end
  if complex.uses ~= base.uses then self:one_id(complex) end
  if complex.facets[1] then self:facets(complex.value) end
  if complex.method == "extension" or base == builtins.anyType then return end
  if complex.uses ~= base.uses or complex.wildcard then self:restricted_attributes(complex, base) end
  self:restricted_content(complex, base)
end

local function whole(group) return { min = 1, max = 1, term = group, node = group.node } end

function Checker:redefinition(component)
  local references, kind = component.self_references, component.kind
  if (kind == "simpleType" or kind == "complexType") and not references[1] then
    self:report(component.node, "a redefined type must have the original %s as its base", component.name)
  elseif references[2] or references[1] and kind == "group" and (references[1].min ~= 1 or references[1].max ~= 1) then
    self:report(component.node, "a redefined group may hold the original %s just once", component.name)
  elseif kind == "group" and not references[1] then
    self:restricted_particle(component.node, { particle = whole(component) }, { particle = whole(component.original) },
      "the original " .. component.name)
  elseif kind == "attributeGroup" and not references[1] then
    self:restricted_attributes(component, component.original)
  end
end

function Checker:run(all)
  local function each(list, check)
    for _, component in ipairs(list) do
      self.context.at = component.node
      check(self, component)
    end
  end
  each(all.simpleType, Checker.facets)
  each(all.attribute, Checker.declared_type)
  each(all.element, Checker.element)
  each(all.use, Checker.use)
  each(all.attributeGroup, Checker.one_id)
  each(all.group, function(_, group) self:model(whole(group), true, {}) end)
  each(all.complexType, Checker.complex_type)
  each(self.schema.globals, function(_, global) return global.original and self:redefinition(global) end)
end

---@param schema ubnf.xsd.Schema
---@param context ubnf.Context
---@return ubnf.xsd.ValueCheck[]
function checks.all(schema, context)
  local checker = setmetatable({ schema = schema, context = context, value_checks = {} }, Checker)
  checker:run(schema.all)
  return checker.value_checks
end

return checks
