-- What an expression of an XML grammar adds to the element around it. Rules that are only groups are written out here,
-- so that each content becomes one automaton.
local params = require "ubnf.grammar.syntax.params"
local problems = require "ubnf.base.problems"
local types = require "ubnf.grammar.types"
local wildcard = require "ubnf.grammar.xml.wildcard"

local parts_of = {}

---Parts are shared, and never changed once made.
---@class ubnf.Parts
---@field uses { attribute: ubnf.Declaration, required: boolean, dropped: boolean? }[]?
---@field any_attribute ubnf.Wildcard?
---@field value ubnf.Type?
---@field untyped boolean? the value is `text`, which Type may give a type
---@field mixed boolean?
---@field particle ubnf.Particle?
---@field open ubnf.Wildcard? open content
---@field assertions ubnf.Test[]?
---@field content ubnf.Content? if the expression is just a type

---An expression over elements. It may also have nodes of the kind "drop".
---@class ubnf.Particle: ubnf.Expression
---@field element ubnf.Declaration? a leaf has this or a wildcard
---@field wildcard ubnf.Wildcard?
---@field size number its nodes
---@field at ubnf.Site?

local NOTHING = {}
local EMPTY_PARTICLE = { kind = "sequence", size = 1 }
local ANY = wildcard.ANY
local WORDS = table.move(types.NAMES, 1, #types.NAMES, 5, { "text", "mixed", "nothing", "anyType" })
local WILDCARD_PARAMS = { In = { repeats = true }, NotIn = { repeats = true },
  Process = { words = { "strict", "lax", "skip" } }, NotNamed = { repeats = true },
  NotDeclared = { words = { "global", "sibling" }, repeats = true } }
local OPEN_PARAMS = params.join(WILDCARD_PARAMS, { Mode = { words = { "interleave", "suffix" } } })
local RESULT_PARAMS = { Alias = { words = { "true" } }, RemoveFromResult = params.BOOLEAN,
  AddToResult = params.BOOLEAN }

parts_of.TEXT = { value = types.BUILTINS.string, untyped = true }

local FORMS = {}

---@param model ubnf.XmlModel
---@param node ubnf.Node
---@param rule string the rule that it stands in
---@return ubnf.Parts
function parts_of.node(model, node, rule)
  local form = FORMS[node.kind]
  if form then return form(model, node, rule) end
  model.context:add(node.at,
    "an XML grammar has no literals, sets or terminals; write an element, an attribute or a value")
  return NOTHING
end

local function of_simple(model, simple) return { value = simple, content = model:simple_content(simple) } end

-- Whether they have something that is said of the element as a whole.
local function is_about_whole(parts) return parts.open or parts.assertions end

local function is_only_value(parts)
  return parts.value and not (parts.uses or parts.any_attribute or parts.particle or parts.mixed
    or is_about_whole(parts))
end

---The simple type that the parts must be.
---@param model ubnf.XmlModel
---@param parts ubnf.Parts
---@param at ubnf.Site
---@return ubnf.Type
function parts_of.simple_type(model, parts, at)
  if is_only_value(parts) then return parts.value end
  if parts ~= NOTHING then model.context:add(at, "a simple type is needed here, such as string or int") end
  return types.BUILTINS.string
end

---The parts of the rule or word that is a parameter's value.
---@param model ubnf.XmlModel
---@param param ubnf.Param
---@return ubnf.Parts
function parts_of.param(model, param)
  return parts_of.node(model, { kind = param.form == "rule" and "rule" or "word", name = param.value, at = param.at },
    "")
end

---Applies Type and the facets among some parameters to the value of the parts.
---@param model ubnf.XmlModel
---@param parts ubnf.Parts
---@param list ubnf.Param[]
---@param at ubnf.Site
---@return ubnf.Parts
function parts_of.typed(model, parts, list, at)
  if parts == parts_of.TEXT and not list[1] then return of_simple(model, parts.value) end
  if not list[1] or parts == NOTHING then return parts end
  local named, value = params.find(list, "Type"), parts.value or types.BUILTINS.string
  if named then value = parts_of.simple_type(model, parts_of.param(model, named), named.at) end
  for _, param in ipairs(list) do
    if param.name == "Assertion" then model:add_test(param) end
  end
  local restricted = types.restrict(value, list, model.context, model.patterns)
  if not named and restricted == value then return parts end
  if not parts.value or named and not parts.untyped then
    model.context:add(at, named and "Type needs `text` to apply to" or "facets need a value to apply to")
  end
  if is_only_value(parts) then return of_simple(model, restricted) end
  return { value = restricted, uses = parts.uses, any_attribute = parts.any_attribute, assertions = parts.assertions }
end

local function with_dropped(item)
  local copy = { dropped = true }
  for field, value in pairs(item) do copy[field] = copy[field] or value end
  return copy
end

local function dropped(model, parts, at)
  if parts.value or parts.mixed then
    model.context:add(at, "leaving text out of the result is not supported; leave out its element")
  end
  if is_about_whole(parts) then
    model.context:add(at, "an assertion or open content cannot be left out of the result; leave out its element")
  end
  if parts.uses then model.context:charge("item", #parts.uses, at) end
  local result = { uses = parts.uses and {}, any_attribute = parts.any_attribute and with_dropped(parts.any_attribute) }
  for i, use in ipairs(parts.uses or NOTHING) do result.uses[i] = with_dropped(use) end
  result.particle = parts.particle and { kind = "drop", item = parts.particle, size = parts.particle.size }
  return result
end

-- The parameters of a rule belong to the declaration or the value that is its body.
local function body_with_params(model, rule)
  if not rule.params[1] then return rule.body end
  local own, passed = {}, {}
  for _, param in ipairs(rule.params) do table.insert(RESULT_PARAMS[param.name] and own or passed, param) end
  params.check(own, RESULT_PARAMS, "a rule", model.context)
  if not passed[1] then return rule.body end
  if not rule.body.params or rule.body.kind == "restrict" then
    return { kind = "restrict", item = rule.body, params = passed, at = rule.at }
  end
  local body = { params = table.move(rule.body.params, 1, #rule.body.params, #passed + 1, passed) }
  return setmetatable(body, { __index = rule.body })
end

---@param model ubnf.XmlModel
---@param rule table
---@return ubnf.Parts
function parts_of.rule(model, rule)
  local parts = model.rule_parts[rule]
  if parts == false then
    model.context:add(rule.at,
      "<%s> is defined in terms of itself, which an XML grammar supports only through an element", rule.name)
    return NOTHING
  elseif not parts then
    model.rule_parts[rule] = false
    parts = parts_of.node(model, body_with_params(model, rule), rule.name)
    if rule.params[1] and (params.is(rule.params, "RemoveFromResult", true)
      or params.is(rule.params, "AddToResult", false)) then
      parts = dropped(model, parts, rule.at)
    end
    model.rule_parts[rule] = parts
  end
  return parts
end

function FORMS.rule(model, node)
  local rule = model.rules:find(node.name, node.at)
  if not rule then return NOTHING end
  model.used[rule] = true
  local parts = parts_of.rule(model, rule)
  local particle = parts.particle
  -- A problem of a leaf is shown where it is used, not where it is declared.
  if particle and particle.kind == "leaf" and not (parts.content or parts.uses or parts.any_attribute or parts.mixed
    or parts.value or is_about_whole(parts)) then
    return { particle = { kind = "leaf", element = particle.element, wildcard = particle.wildcard, at = node.at,
      size = 1 } }
  end
  return parts
end

function FORMS.word(model, node)
  local name = node.name
  if name == "text" then return parts_of.TEXT end
  if name == "mixed" then return { mixed = true } end
  if name == "nothing" then return { particle = { kind = "choice", size = 1 } } end
  if name == "anyType" then
    local children = { kind = "repeat", min = 0, max = math.huge, size = 2,
      item = { kind = "leaf", wildcard = ANY, at = node.at, size = 1 } }
    return { mixed = true, any_attribute = ANY, particle = children, content = model.any_type }
  end
  if types.named(name) then return of_simple(model, types.named(name)) end
  if types.OF_1_1[name] and model:needs_1_1(node.at, "the type " .. name) then
    return of_simple(model, types.OF_1_1[name])
  end
  model.context:add(node.at, "%s is no built-in type%s", name,
    model.rules.defined[name] and "; write <" .. name .. "> for the rule" or problems.suggest(name, WORDS))
  return NOTHING
end

function FORMS.element(model, node, rule)
  return { particle = { kind = "leaf", element = model:element(node, rule), at = node.at, size = 1 } }
end
function FORMS.attribute(model, node, rule)
  return { uses = { { attribute = model:attribute(node, rule), required = true } } }
end
function FORMS.type(model, node, rule) return model:type(node, rule) end
function FORMS.drop(model, node, rule) return dropped(model, parts_of.node(model, node.item, rule), node.at) end

function FORMS.assert(model, node) return { assertions = { model:add_test(node.test) } } end

local function exclude_name(model, set, param)
  model.new_structure = { "a wildcard that excludes names", param.at }
  if param.name == "NotDeclared" then
    set[param.value == "global" and "not_global" or "not_sibling"] = true
    return
  end
  local named = {}
  named.ns, named.name = model:split { name = param.value, at = param.at }
  set.names = set.names or {}
  table.insert(set.names, named)
end

function FORMS.any(model, node)
  params.check(node.params, node.is_open and OPEN_PARAMS or WILDCARD_PARAMS, "a wildcard", model.context)
  local set = { excludes = not params.find(node.params, "In"), namespaces = {}, process = "lax" }
  for _, param in ipairs(node.params) do
    if param.name == "Process" then
      set.process = param.value
    elseif param.name == "Mode" then
      set.mode = param.value
    elseif param.name == "NotNamed" or param.name == "NotDeclared" then
      exclude_name(model, set, param)
    elseif param.form ~= "literal" or (param.name == "NotIn") ~= set.excludes then
      model.context:add(param.at, "a wildcard lists quoted namespaces, under either In or NotIn")
    else
      table.insert(set.namespaces, param.value)
    end
  end
  if node.is_open then
    set.mode = set.mode or "interleave"
    model.new_structure = { "open content", node.at }
    return { open = set }
  end
  return node.of == "attribute" and { any_attribute = set }
    or { particle = { kind = "leaf", wildcard = set, at = node.at, size = 1 } }
end

function FORMS.restrict(model, node, rule)
  params.check(node.params, model.VALUE_PARAMS, "this rule or value", model.context)
  return parts_of.typed(model, parts_of.node(model, node.item, rule), node.params, node.at)
end

local function member_type(model, node, rule)
  return parts_of.simple_type(model, parts_of.node(model, node, rule), node.at)
end

function FORMS.list(model, node, rule)
  return of_simple(model, { variety = "list", name = "list", item = member_type(model, node.item, rule), at = node.at })
end

function FORMS.union(model, node, rule)
  local members = {}
  for i, member in ipairs(node) do members[i] = member_type(model, member, rule) end
  return of_simple(model, { variety = "union", name = "union", members = members, at = node.at })
end

local function only_particle(model, parts, at)
  if parts.uses or parts.any_attribute or parts.value or parts.mixed then
    model.context:add(at,
      "only elements can be repeated or chosen between; that is not supported for attributes and text")
  end
  if is_about_whole(parts) then
    model.context:add(at, "an assertion or open content is for the whole element, so it cannot be repeated or chosen")
  end
  return parts.particle or EMPTY_PARTICLE
end

FORMS["repeat"] = function(model, node, rule)
  if node.lazy then model.context:add(node.at, "only a terminal can have a non-greedy repeat") end
  local parts = parts_of.node(model, node.item, rule)
  if is_about_whole(parts) then only_particle(model, parts, node.at) end
  if parts.uses and not parts.uses[2] and node.min == 0 and node.max == 1
    and not (parts.particle or parts.value or parts.mixed or parts.any_attribute) then
    return { uses = { { attribute = parts.uses[1].attribute, required = false, dropped = parts.uses[1].dropped } } }
  end
  if parts.any_attribute and not (parts.uses or parts.particle or parts.value or parts.mixed) and node.min == 0
    and node.max == math.huge then
    return parts
  end
  local item = only_particle(model, parts, node.at)
  return { particle = { kind = "repeat", item = item, min = node.min, max = node.max, size = item.size + 1 } }
end

-- Sizes are floats, which cannot wrap around however often rules double them.
local function add_item(group, item)
  group[#group + 1], group.size = item, group.size + item.size
end

function FORMS.choice(model, node, rule)
  local group = { kind = node.kind, size = 1.0 }
  for _, item in ipairs(node) do add_item(group, only_particle(model, parts_of.node(model, item, rule), item.at)) end
  return { particle = group }
end

FORMS.some = FORMS.choice

local function add_uses(model, joined, seen, uses, at)
  model.context:charge("item", #uses, at)
  for _, use in ipairs(uses) do
    local attribute = use.attribute
    local key = attribute.name .. " " .. attribute.ns
    if seen[key] and seen[key] ~= attribute then
      model.context:add(at, "the attribute %s is declared twice", attribute.name)
    end
    if not seen[key] then seen[key], joined[#joined + 1] = attribute, use end
  end
end

local function united(model, before, added, at)
  if not (before and added) then return before or added end
  model.context:charge("item", wildcard.size(before) + wildcard.size(added), at)
  return wildcard.union(before, added)
end

local function join_attributes(model, joined, parts, at)
  if parts.uses and joined.uses then
    if not joined.seen then
      local first = joined.uses
      joined.uses, joined.seen = {}, {}
      add_uses(model, joined.uses, joined.seen, first, at)
    end
    add_uses(model, joined.uses, joined.seen, parts.uses, at)
  end
  joined.uses = joined.uses or parts.uses
  joined.any_attribute = united(model, joined.any_attribute, parts.any_attribute, at)
end

local function join_assertions(model, joined, added, at)
  local before = joined.assertions or NOTHING
  model.context:charge("item", #before + #added, at)
  joined.assertions = table.move(added, 1, #added, #before + 1, table.move(before, 1, #before, 1, {}))
end

local function is_one_element(particle)
  if particle.kind == "drop" then return is_one_element(particle.item) end
  for _, item in ipairs(particle) do
    if not is_one_element(item) then return false end
  end
  return particle.kind == "leaf" or particle.kind == "choice"
end

-- The members of an interleave in another are members of that. Optional ones together make an optional whole.
local function interleaved(model, group, at)
  local merged, optional_count = { kind = "all", is_interleave = true, size = group.size }, 0
  model.context:charge("item", group.size, at)
  for _, item in ipairs(group) do
    local is_optional = item.kind == "repeat" and item.item.is_interleave and item.min == 0 and item.max == 1
    if is_optional then optional_count = optional_count + 1 end
    local members = is_optional and item.item or item.is_interleave and item or { item }
    table.move(members, 1, #members, #merged + 1, merged)
  end
  local is_good = optional_count == 0 or optional_count == #group
  for i, member in ipairs(merged) do
    if member.kind == "drop" and member.item.kind == "repeat" then
      local counted = member.item
      member = { kind = "repeat", min = counted.min, max = counted.max, item = { kind = "drop", item = counted.item } }
      merged[i] = member
    end
    is_good = is_good and is_one_element(member.kind == "repeat" and member.item or member)
    -- Members that come at most once need no counts, and are a plain any-order group.
    if member.kind == "repeat" and member.max > 1 then merged.interleaves = true end
  end
  if not is_good then model.context:add(at, "a member of interleave is a counted element or choice of elements") end
  if merged.interleaves then model.new_structure = { "an all group with counts", at } end
  if optional_count == 0 then return merged end
  return { kind = "repeat", min = 0, max = 1, item = merged, size = merged.size + 1 }
end

-- Attributes have no order, so they may stand anywhere in a sequence or an any-order group.
function FORMS.sequence(model, node, rule)
  local joined, group = {}, { kind = node.kind, size = 1.0 }
  for _, item in ipairs(node) do
    local parts = parts_of.node(model, item, rule)
    if parts.particle then add_item(group, parts.particle) end
    if parts.uses or parts.any_attribute then join_attributes(model, joined, parts, item.at) end
    if parts.value and joined.value then
      model.context:add(item.at, "an element holds one value; write list { } for several")
    end
    if parts.value then joined.value, joined.untyped = parts.value, parts.untyped end
    joined.mixed = joined.mixed or parts.mixed
    joined.open = united(model, joined.open, parts.open, item.at)
    if parts.assertions then join_assertions(model, joined, parts.assertions, item.at) end
  end
  joined.particle, joined.seen = group[2] and group or group[1], nil
  if node.interleaves and group[1] then joined.particle = interleaved(model, group, node.at) end
  return joined
end

FORMS.all = FORMS.sequence

return parts_of
