-- Whether one content model is a valid restriction of another, by the rules of XSD 1.0, section 3.9.6.
local derive = require "ubnf.xsd.derive"
local problems = require "ubnf.base.problems"
local wildcard = require "ubnf.grammar.xml.wildcard"

local particles = {}

local NONE = {}
local NOT_BY_EXTENSION = { extension = true }
local LONGEST_SHOWN_NAME = 100
local STRENGTH = { skip = 1, lax = 2, strict = 3 }

particles.STRENGTH = STRENGTH

-- A normal form has `min`, `max` and `kind`, and is an `element`, a `wildcard` or a list of normal forms.
local function normal_element(particle, element, checker)
  local single = { kind = "element", element = element, min = particle.min, max = particle.max }
  if not element.substitutes then return single end
  checker.context:charge("node", #element.substitutes)
  local choice = { kind = "choice", min = particle.min, max = particle.max, single }
  single.min, single.max = 1, 1
  for _, member in ipairs(element.substitutes) do
    choice[#choice + 1] = { kind = "element", element = member, min = 1, max = 1 }
  end
  return choice
end

local function is_once(form) return form.min == 1 and form.max == 1 end

local function is_pointless(form)
  return form.kind ~= "element" and form.kind ~= "any" and #form == 0 and (form.kind ~= "choice" or form.min == 0)
end

local function normal(particle, checker)
  checker.context:charge("node", 1)
  local term = derive.term_of(particle)
  if term.kind == "element" then return normal_element(particle, term, checker) end
  local form = { kind = term.kind, wildcard = term.kind == "any" and term, min = particle.min, max = particle.max }
  for _, inner in ipairs(term) do
    local child = normal(inner, checker)
    if child.kind == form.kind and is_once(child) then
      checker.context:charge("link", #child / 2)
      table.move(child, 1, #child, #form + 1, form)
    elseif not is_pointless(child) then
      form[#form + 1] = child
    end
  end
  return #form == 1 and is_once(form) and form[1] or form
end

local function times(a, b) return (a == 0 or b == 0) and 0 or a * 1.0 * b end

-- The fewest and the most elements that a form matches.
local function total_range(form)
  if form.kind == "element" or form.kind == "any" then return form.min, form.max end
  if form.least then return form.least, form.most end
  local least, most = nil, 0
  for _, child in ipairs(form) do
    local min, max = total_range(child)
    if form.kind == "choice" then
      least, most = math.min(least or min, min), math.max(most, max)
    else
      least, most = (least or 0.0) + min, most + 0.0 + max
    end
  end
  form.least, form.most = times(form.min, least or 0), times(form.max, most)
  return form.least, form.most
end

local function name_of(element) return problems.shortened(element.name, LONGEST_SHOWN_NAME) end

local function describe(form)
  return form.element and "the element " .. name_of(form.element) or form.wildcard and "a wildcard"
    or form.kind == "all" and "an all group" or "a " .. form.kind
end

local function refuse(format, ...) return false, format:format(...) end

local function range_fits(form, min, max, base)
  if min >= base.min and max <= base.max then return true end
  return refuse("%s may occur %s often than %s of the base", describe(form), min < base.min and "less" or "more",
    describe(base))
end

local restricts

local function constraints_of(element)
  local constraints = {}
  for _, constraint in ipairs(element.constraints or NONE) do constraints[constraint] = true end
  for _, reference in ipairs(element.constraint_references or NONE) do constraints[reference.constraint] = true end
  return constraints
end

local function keeps_constraints(element, base)
  local own = constraints_of(element)
  for constraint in pairs(constraints_of(base)) do
    if not own[constraint] then return false end
  end
  return true
end

---Whether two declarations choose their types in the same way.
---@param a ubnf.xsd.Element
---@param b ubnf.xsd.Element
---@return boolean
function particles.same_alternatives(a, b)
  local others = b.alternatives or NONE
  if #(a.alternatives or NONE) ~= #others then return false end
  for i, alternative in ipairs(a.alternatives or NONE) do
    local test, other = alternative.test or NONE, others[i].test or NONE
    if alternative.type ~= others[i].type or test.text ~= other.text
      or test.default_namespace ~= other.default_namespace then
      return false
    end
  end
  return true
end

---@param element ubnf.xsd.Element
---@param base ubnf.xsd.Element
---@param checker table as for `restricts`
---@return boolean, string? why not
function particles.element_fits(element, base, checker)
  if element.nillable and not base.nillable then
    return refuse("the element %s is nillable, but not in the base", name_of(element))
  end
  for method in pairs(base.block) do
    if not element.block[method] and method ~= "list" and method ~= "union" then
      return refuse("the element %s blocks less than it does in the base", name_of(element))
    end
  end
  if checker.context.xsd_1_1 and not keeps_constraints(element, base) then
    return refuse("the element %s lacks an identity constraint that it has in the base", name_of(element))
  end
  if not particles.same_alternatives(element, base) then
    return refuse("the element %s has other alternatives than in the base", name_of(element))
  end
  -- In XSD 1.0 a constraint belongs to one declaration, so the base cannot have the same.
  if element.constraints and not checker.context.xsd_1_1 then
    return refuse("the element %s has identity constraints that the base lacks", name_of(element))
  end
  if not derive.comes_from(element.type, base.type, NOT_BY_EXTENSION, checker.context) then
    return refuse("the type of the element %s is no restriction of its type in the base", name_of(element))
  end
  if not checker.keeps_fixed(element, base, base.type) then
    return refuse("the element %s must keep the fixed value of the base", name_of(element))
  end
  return true
end

local function element_for_element(form, base, checker)
  local element, other = form.element, base.element
  if element.name ~= other.name or element.ns ~= other.ns then return nil end
  local fits, why = range_fits(form, form.min, form.max, base)
  if not fits or element == other then return fits, why end
  return particles.element_fits(element, other, checker)
end

local function element_for_wildcard(form, base)
  local set, element = base.wildcard, form.element
  if not wildcard.admits_name(set, element) or set.not_sibling or set.not_global and element.global then return nil end
  return range_fits(form, form.min, form.max, base)
end

local function wildcard_for_wildcard(form, base, checker)
  if not derive.is_narrower(form.wildcard, base.wildcard, checker.context) then
    return refuse "a wildcard admits more namespaces than that of the base"
  end
  if base.wildcard.node and STRENGTH[form.wildcard.process] < STRENGTH[base.wildcard.process] then
    return refuse "a wildcard is processed less strictly than that of the base"
  end
  return range_fits(form, form.min, form.max, base)
end

local function group_for_wildcard(form, base, checker)
  local any_number = { kind = "any", wildcard = base.wildcard, min = 0, max = math.huge }
  for _, child in ipairs(form) do
    local fits, why = restricts(child, any_number, checker)
    if not fits then return false, why or describe(child) .. " is not admitted by the wildcard of the base" end
  end
  local min, max = total_range(form)
  return range_fits(form, min, max, base)
end

local function unmatched(child, why)
  return false, why or ("%s has no counterpart at that place in the base"):format(describe(child))
end

local function rest_is_optional(base, taken, first, checker)
  for i = first, #base do
    checker.context:charge("link", 1)
    if not taken[i] and total_range(base[i]) > 0 then return refuse("%s is required by the base", describe(base[i])) end
  end
  return true
end

-- Maps the children in order. Those of a sequence that are passed over must be optional.
local function in_order(form, base, checker)
  local fits, why = range_fits(form, form.min, form.max, base)
  if not fits then return false, why end
  local at = 1
  for _, child in ipairs(form) do
    fits, why = false, nil
    while not fits do
      if at > #base then return unmatched(child, why) end
      local reason
      fits, reason = restricts(child, base[at], checker)
      why = why or reason
      if not fits and base.kind ~= "choice" and total_range(base[at]) > 0 then return unmatched(child, why) end
      at = at + 1
    end
  end
  if base.kind == "choice" then return true end
  return rest_is_optional(base, NONE, at, checker)
end

local function first_fit(child, base, taken, checker)
  local why
  for i, candidate in ipairs(base) do
    if taken[i] then
      checker.context:charge("link", 1)
    else
      local fits, reason = restricts(child, candidate, checker)
      if fits then return i end
      why = why or reason
    end
  end
  return unmatched(child, why)
end

local function sequence_for_all(form, base, checker)
  local taken = {}
  for _, child in ipairs(form) do
    local index, why = first_fit(child, base, taken, checker)
    if not index then return false, why end
    taken[index] = true
  end
  local fits, why = rest_is_optional(base, taken, 1, checker)
  if not fits then return false, why end
  return range_fits(form, form.min, form.max, base)
end

local function sequence_for_choice(form, base, checker)
  for _, child in ipairs(form) do
    local index, why = first_fit(child, base, NONE, checker)
    if not index then return false, why end
  end
  return range_fits(form, times(form.min, #form), times(form.max, #form), base)
end

-- The specification wraps the element in a group that comes once. Giving the group the element's counts instead
-- describes the same documents, and real schemas rely on it to narrow a repeated choice to one of its elements.
local function element_for_group(form, base, checker)
  local fits, why = in_order({ kind = base.kind, min = 1, max = 1, form }, base, checker)
  if fits or base.kind ~= "choice" or base.max ~= math.huge then return fits, why end
  local once = { kind = "element", element = form.element, min = 1, max = 1 }
  return in_order({ kind = base.kind, min = form.min, max = form.max, once }, base, checker), why
end

-- By the kind of the restriction, and then of the base.
local RULES = {
  element = { element = element_for_element, any = element_for_wildcard, all = element_for_group,
  choice = element_for_group, sequence = element_for_group },
  any = { any = wildcard_for_wildcard },
  all = { any = group_for_wildcard, all = in_order },
  choice = { any = group_for_wildcard, choice = in_order },
  sequence = { any = group_for_wildcard, all = sequence_for_all, choice = sequence_for_choice, sequence = in_order },
}

-- Gives no reason where the two have nothing to do with each other.
function restricts(form, base, checker)
  checker.context:charge("item", 1)
  local rule = RULES[form.kind][base.kind]
  if rule then return rule(form, base, checker) end
  return nil
end

---`context.keeps_fixed(declaration, base, type)` tells whether a fixed value of the base is kept.
---@param particle ubnf.xsd.Particle
---@param base ubnf.xsd.Particle
---@param checker { work: ubnf.Budget, keeps_fixed: function }
---@return boolean?, string? why not
function particles.restricts(particle, base, checker)
  local form, base_form = normal(particle, checker), normal(base, checker)
  if is_pointless(form) then return rest_is_optional({ base_form }, NONE, 1, checker) end
  local fits, why = restricts(form, base_form, checker)
  return fits, why or ("%s cannot restrict %s"):format(describe(form), describe(base_form))
end

return particles
