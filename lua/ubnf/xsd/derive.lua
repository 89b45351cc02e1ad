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
  if context.xsd_1_1 and union.is_narrowed then return false end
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
  if ancestor == builtins.anyAtomicType then
    local simple = derived.value or derived
    local is_excluded = excluded.restriction and derived ~= ancestor or excluded.extension and derived.value
    return simple.primitive ~= nil and simple ~= builtins.anySimpleType and not is_excluded
  end
  local step, links, bases = derived, 0, ancestor.members and not excluded.restriction and {}
  while step and step ~= ancestor do
    if bases then bases[step] = true end
    step, links = not excluded[step.method] and step.base, links + 1
  end
  context:charge("link", links)
  return step == ancestor or bases and has_member(ancestor, bases, context) or false
end

---Whether one wildcard admits nothing that another does not.
---@param inner ubnf.Wildcard
---@param outer ubnf.Wildcard
---@param context ubnf.Context
---@return boolean
function derive.is_narrower(inner, outer, context)
  context:charge("item", #(inner.excludes and outer or inner).namespaces + #(outer.names or NONE))
  return wildcard.is_subset(inner, outer)
end

---@param use ubnf.xsd.AttributeUse
---@return boolean
function derive.is_inheritable(use)
  if use.inheritable ~= nil then return use.inheritable end
  return use.attribute.inheritable or false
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
  simple.is_narrowed = base.is_narrowed or simple.facets[1] ~= nil or simple.assertions ~= nil
  for _, facet in ipairs(simple.facets) do
    simple.enumerated = simple.enumerated or facet.tag == "enumeration"
    if facet["@fixed"] then
      local fixed = { [facet.tag] = facet }
      for tag, earlier in pairs(simple.fixed_facets) do fixed[tag] = earlier end
      simple.fixed_facets = fixed
    end
  end
end

local function is_special(simple) return simple == builtins.anySimpleType or simple == builtins.anyAtomicType end

function DERIVE.simpleType(simple, context)
  simple.fixed_facets = NONE
  for _, part in ipairs(simple.members or { simple.item or simple.base }) do
    if part.kind ~= "simpleType" then
      return context:add(simple.node, "a simple type cannot be made from the complex type %s", part.name)
    elseif is_special(part) and (simple.form ~= "union" or context.xsd_1_1) then
      context:add(simple.node, "a %s cannot be made of %s; use string", simple.form, part.name)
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
  context:charge("node", wildcard.size(a) + wildcard.size(b))
  local set = combine(a, b)
  if not context.xsd_1_1 and not is_expressible(set) then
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
      context:charge("node", wildcard.size(item.group.wildcard or wildcard.ANY))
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
    if context.xsd_1_1 and is_special(complex.value) then
      context:add(complex.body, "a restriction cannot be made of %s; give it a simpleType", complex.value.name)
    end
    if not complex.facets[1] and not complex.value_assertions then return end
    complex.value = { kind = "simpleType", node = complex.body, form = "restriction", method = "restriction",
      base = complex.value, assertions = complex.value_assertions,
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

local function no_elements(complex) return { min = 1, max = 1, term = { kind = "sequence" }, node = complex.node } end

-- In XSD 1.1 an all group that extends another has the members of both.
local function extend_all(complex, base, own, context)
  local base_term, own_term = derive.term_of(base.particle), derive.term_of(own)
  if not context.xsd_1_1 then
    context:add(complex.body, "in XSD 1.0 an all group cannot be extended, or extend other elements")
  elseif own_term.kind == "sequence" and not own_term.node then
    complex.particle = base.particle
  elseif base_term.kind ~= own_term.kind or own.min ~= base.particle.min then
    context:add(complex.body, "an all group can extend, or be extended by, only an all group with the same minOccurs")
  else
    context:charge("item", #base_term + #own_term)
    local all = table.move(base_term, 1, #base_term, 1, { kind = "all" })
    table.move(own_term, 1, #own_term, #all + 1, all)
    complex.particle, complex.extends_all = { min = own.min, max = 1, term = all, node = complex.body }, true
  end
end

local function derive_open_content(complex, context)
  local own, inherited = complex.own_open, complex.method == "extension" and complex.base.open or nil
  if complex.content == "simple" or complex.content == "empty" and not complex.opens_empty then own = nil end
  complex.added_open = own
  complex.open = combined_wildcard(wildcard.union, inherited, own, complex, context)
  if own and inherited and inherited.mode == "interleave" and own.mode == "suffix" then
    context:add(complex.body, "an extension cannot turn the interleaved open content of its base into a suffix")
  end
  if own and complex.content == "empty" then complex.content, complex.particle = "elements", no_elements(complex) end
end

-- Each type has all the assertions of its base.
local function derive_assertions(complex, context)
  local inherited, own = complex.base.kind == "complexType" and complex.base.assertions or NONE, complex.own_assertions
  context:charge("node", #inherited)
  complex.assertions = inherited[1] and inherited or nil
  if not own then return end
  complex.assertions = table.move(own, 1, #own, #inherited + 1, table.move(inherited, 1, #inherited, 1, {}))
end

local function derive_complex_content(complex, context)
  local base, own = complex.base, complex.own_particle
  if is_empty(own) then
    own = complex.mixed and no_elements(complex) or nil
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
    extend_all(complex, base, own, context)
  else
    complex.particle = { min = 1, max = 1, term = { kind = "sequence", base.particle, own }, node = complex.body }
  end
end

function DERIVE.complexType(complex, context)
  check_final(complex, complex.base, complex.method, context)
  local derive_content = complex.simple_content and derive_simple_content or derive_complex_content
  derive_content(complex, context)
  derive_attributes(complex, context)
  if not context.xsd_1_1 then return end
  derive_open_content(complex, context)
  derive_assertions(complex, context)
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

local function join_groups(element, heads, joined, context)
  for _, head in ipairs(heads or NONE) do
    if not joined[head] then
      joined[head] = true
      if may_substitute(element, head, context) then
        head.substitutes = head.substitutes or {}
        table.insert(head.substitutes, element)
      end
      if head.heads then table.insert(joined, head.heads) end
    end
  end
end

function DERIVE.element(element, context)
  local heads = element.heads or NONE
  element.type = element.type or heads[1] and heads[1].type or builtins.anyType
  for _, head in ipairs(heads) do
    if not derive.comes_from(element.type, head.type, head.final, context) then
      context:add(element.node, derive.comes_from(element.type, head.type, NONE, context)
        and "%s cannot substitute for %s, which is final for the way its type derives"
        or "%s cannot substitute for %s, since its type does not derive from that element's", element.name, head.name)
    end
  end
  -- It lists the heads that are still to be joined, and marks those that have been.
  local joined = heads[1] and { heads } or NONE
  for _, next_heads in ipairs(joined) do join_groups(element, next_heads, joined, context) end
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
