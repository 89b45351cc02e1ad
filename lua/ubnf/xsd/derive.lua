-- Stage two, third step: works out what types inherit, and which elements substitute for which.
--   a simple type gets     primitive, item or members, is_id, fixed_facets
--   a complex type gets    content ("empty", "simple", "elements" or "mixed"), value or particle, uses, wildcard
--   an attribute group     uses, wildcard
--   an element             type, and as a head its substitutes
local builtins = require "ubnf.xsd.builtins"
local wildcard = require "ubnf.grammar.xml.wildcard"

local derive = {}

local NONE = {}

---@param component ubnf.xsd.Component
---@return string
function derive.name_of(component) return component.name or "the anonymous type" end

---What tells an element or an attribute from others of its kind.
---@param declaration ubnf.xsd.Component
---@return string
function derive.key_of(declaration)
  declaration.key = declaration.key or declaration.name .. " " .. declaration.ns
  return declaration.key
end

-- `met` has true for the types that are sought, and gets false for those tried, since unions can share members.
local function has_member(union, met, context)
  context:charge("link", #union.members)
  for _, member in ipairs(union.members) do
    if met[member] or met[member] == nil and member.members and has_member(member, met, context) then return true end
    met[member] = false
  end
  return false
end

---Whether a type is another, or comes from it by none of the `excluded` derivation methods.
---@param derived ubnf.xsd.Component
---@param ancestor ubnf.xsd.Component
---@param excluded table<string, boolean>
---@param context ubnf.Context
---@return boolean
function derive.comes_from(derived, ancestor, excluded, context)
  local step, links, bases = derived, 0, ancestor.members and not excluded.restriction and {}
  while step and step ~= ancestor do
    if bases then bases[step] = true end
    step, links = not excluded[step.method] and step.base, links + 1
  end
  context:charge("link", links)
  return step == ancestor or bases and has_member(ancestor, bases, context) or false
end

---Whether one wildcard admits nothing that another does not. The size of `outer` costs nothing.
---@param inner ubnf.Wildcard
---@param outer ubnf.Wildcard
---@param context ubnf.Context
---@return boolean
function derive.is_narrower(inner, outer, context)
  -- XSD can exclude no more than two namespaces.
  if not inner.excludes then context:charge("item", #inner.namespaces) end
  return wildcard.is_subset(inner, outer)
end

---The model group that a particle stands for, through a named group; or its element or wildcard.
---@param particle ubnf.xsd.Particle
---@return ubnf.xsd.Component
function derive.term_of(particle) return particle.term.model or particle.term end

---@param particle ubnf.xsd.Particle
---@return boolean
function derive.is_emptiable(particle)
  local term = derive.term_of(particle)
  if particle.min == 0 or term.kind == "element" or term.kind == "any" then return particle.min == 0 end
  if term.emptiable == nil then
    local count = 0
    for _, inner in ipairs(term) do count = count + (derive.is_emptiable(inner) and 1 or 0) end
    term.emptiable = count == #term or term.kind == "choice" and count > 0
  end
  return term.emptiable
end

local DERIVE = {}

local function check_final(component, base, method, context)
  if base.final[method] then
    context:forgive(component.node, "%s is final, and allows no %s", derive.name_of(base), method)
  end
end

local function inherit_value(simple, base)
  simple.primitive, simple.item, simple.members, simple.is_id = base.primitive, base.item, base.members, base.is_id
  simple.enumerated, simple.fixed_facets = base.enumerated, base.fixed_facets
  for _, facet in ipairs(simple.facets) do
    simple.enumerated = simple.enumerated or facet.tag == "enumeration"
    if facet["@fixed"] then
      local fixed = { [facet.tag] = facet }
      for tag, earlier in pairs(simple.fixed_facets) do fixed[tag] = earlier end
      simple.fixed_facets = fixed
    end
  end
end

function DERIVE.simpleType(simple, context)
  simple.fixed_facets = NONE
  for _, part in ipairs(simple.members or { simple.item or simple.base }) do
    if part.kind ~= "simpleType" then
      return context:add(simple.node, "a simple type cannot be made from the complex type %s", part.name)
    elseif part == builtins.anySimpleType and simple.form ~= "union" then
      context:add(simple.node, "a %s cannot be made of anySimpleType; use string", simple.form)
    end
    check_final(simple, part, simple.form, context)
  end
  if simple.form == "restriction" then inherit_value(simple, simple.base) end
end

local function is_expressible(set)
  return not set.excludes or #set.namespaces == 0 or not wildcard.admits(set, "") and #set.namespaces <= 2
end

local function combined_wildcard(combine, a, b, owner, context)
  if not (a and b) then return a or b end
  context:charge("node", #a.namespaces + #b.namespaces)
  local set = combine(a, b)
  if not is_expressible(set) then
    context:forgive(owner.node, "these attribute wildcards combine into one that XSD 1.0 cannot express")
  end
  return set
end

local function add_use(uses, by_key, use, owner, context)
  local key = derive.key_of(use.attribute)
  local first = by_key[key]
  if not first then
    by_key[key], uses[#uses + 1] = use, use
  elseif first ~= use then
    context:add(use.node.file == owner.node.file and use.node or owner.node, "the attribute %s is declared twice in %s",
      use.attribute.name, derive.name_of(owner))
  end
end

-- Every later pass goes through all the attributes of each type, even those that it shares with its base.
local function charge_for_attributes(owner, context)
  context:charge("node", #owner.uses)
  for _, use in ipairs(owner.uses) do context:charge_name(derive.key_of(use.attribute)) end
end

-- Gives the uses that a type or group lists itself, and its wildcard. Prohibitions count only where they are written.
local function own_attributes(owner, uses, by_key, context)
  local set, prohibited = owner.own_wildcard, {}
  for _, item in ipairs(owner.attributes) do
    if item.group then
      charge_for_attributes(item.group, context)
      context:charge("node", #(item.group.wildcard or wildcard.ANY).namespaces)
      for _, use in ipairs(item.group.uses) do add_use(uses, by_key, use, owner, context) end
      set = combined_wildcard(wildcard.intersection, set, item.group.wildcard, owner, context)
    elseif item.prohibited then
      prohibited[derive.key_of(item.attribute)] = true
    else
      add_use(uses, by_key, item, owner, context)
    end
  end
  return set, prohibited
end

function DERIVE.attributeGroup(group, context)
  group.uses = {}
  group.wildcard = own_attributes(group, group.uses, {}, context)
end

local function derive_attributes(complex, context)
  local base, extends = complex.base, complex.method == "extension"
  if base.uses and base.uses[1] then charge_for_attributes(base, context) end
  if not complex.attributes[1] and not complex.own_wildcard then
    complex.uses, complex.wildcard = base.uses or NONE, extends and base.wildcard or nil
    return
  end
  local uses, by_key = {}, {}
  for _, use in ipairs(extends and base.uses or NONE) do add_use(uses, by_key, use, complex, context) end
  local set, prohibited = own_attributes(complex, uses, by_key, context)
  for _, use in ipairs(not extends and base.uses or NONE) do
    local key = derive.key_of(use.attribute)
    if not by_key[key] and not prohibited[key] then uses[#uses + 1] = use end
  end
  complex.uses, complex.added_wildcard = uses, set
  complex.wildcard = combined_wildcard(wildcard.union, extends and base.wildcard, set, complex, context)
end

local function derive_simple_content(complex, context)
  local base = complex.base
  complex.content, complex.value = "simple", builtins.anySimpleType
  if complex.method == "extension" and (base.kind == "simpleType" or base.content == "simple") then
    complex.value = base.value or base
  elseif complex.method == "restriction" and (base.content == "simple"
    or complex.own_value and base.content == "mixed" and derive.is_emptiable(base.particle)) then
    complex.value = complex.own_value or base.value
    if not complex.facets[1] then return end
    complex.value = { kind = "simpleType", node = complex.body, form = "restriction", method = "restriction",
      base = complex.value,
      facets = complex.facets, final = NONE, block = NONE }
    inherit_value(complex.value, complex.value.base)
  else
    context:add(complex.body, "simple content cannot be made by %s of %s", complex.method,
      base.kind == "simpleType" and "the simple type " .. base.name .. "; use extension"
        or base.name .. ", which has none")
  end
end

local function is_empty(particle)
  if not particle or particle.max == 0 then return true end
  return particle.node.tag ~= "group" and not particle.node[1] and (particle.node.tag ~= "choice" or particle.min == 0)
end

local function derive_complex_content(complex, context)
  local base, own = complex.base, complex.own_particle
  if is_empty(own) then
    own = complex.mixed and { min = 1, max = 1, term = { kind = "sequence" }, node = complex.node } or nil
  end
  complex.own_particle, complex.particle = own, own
  complex.content = not own and "empty" or complex.mixed and "mixed" or "elements"
  if base.kind == "simpleType" then
    return context:add(complex.body, "complex content cannot be made from the simple type %s; use simpleContent",
      base.name)
  end
  if complex.method == "restriction" or base.content == "empty" then return end
  if not own then
    complex.content, complex.particle, complex.value = base.content, base.particle, base.value
  elseif base.content ~= complex.content then
    context:add(complex.body, base.content == "simple" and "%s has simple content, so elements cannot be added to it"
      or "an extension must be mixed if, and only if, its base %s is", base.name)
  elseif derive.term_of(base.particle).kind == "all" or derive.term_of(own).kind == "all" then
    context:add(complex.body,
      "an all group cannot be extended, or extend other elements; that is part of XSD 1.1, which is not supported")
  else
    complex.particle = { min = 1, max = 1, term = { kind = "sequence", base.particle, own }, node = complex.body }
  end
end

function DERIVE.complexType(complex, context)
  check_final(complex, complex.base, complex.method, context)
  local derive_content = complex.simple_content and derive_simple_content or derive_complex_content
  derive_content(complex, context)
  derive_attributes(complex, context)
end

-- The types on the way down from the head's have a say too.
local function may_substitute(element, head, context)
  context:charge("item", 1)
  if head.block.substitution then return false end
  local blocked, step = { extension = head.block.extension, restriction = head.block.restriction }, element.type
  while step and step ~= head.type do
    context:charge("item", 1)
    step = step.base
    for method in pairs(step and step.block or NONE) do blocked[method] = true end
  end
  return derive.comes_from(element.type, head.type, blocked, context)
end

function DERIVE.element(element, context)
  local head = element.head
  element.type = element.type or head and head.type or builtins.anyType
  if head and not derive.comes_from(element.type, head.type, head.final, context) then
    context:add(element.node, derive.comes_from(element.type, head.type, NONE, context)
      and "%s cannot substitute for %s, which is final for the way its type derives"
      or "%s cannot substitute for %s, since its type does not derive from that element's", element.name, head.name)
  end
  while head do
    if may_substitute(element, head, context) then
      head.substitutes = head.substitutes or {}
      table.insert(head.substitutes, element)
    end
    head = head.head
  end
end

---Each link of a chain repeats what it inherits, so the work is counted.
---@param order ubnf.xsd.Component[] each after those that it is made from
---@param context ubnf.Context
function derive.all(order, context)
  for _, component in ipairs(order) do
    context.at = component.node
    if DERIVE[component.kind] then DERIVE[component.kind](component, context) end
  end
end

return derive
