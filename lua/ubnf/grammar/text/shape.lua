-- The shape of a text grammar's results: which ids a rule's array can hold, and which of them are decoded as lists.
local ascii = require "ubnf.base.ascii"
local order = require "ubnf.grammar.order"
local problems = require "ubnf.base.problems"

local text_shape = {}

-- Counts are by id, and 2 stands for any more. Entries whose ids come from the input are counted under this key.
local NAMED = order.ANY
local NONE = {}

local function count(node, counts, times, context)
  if node.kind == "repeat" then
    if node.max > 0 then count(node.item, counts, node.max > 1 and 2 or times, context) end
    return counts
  end
  local added
  if node.kind == "choice" then
    added = {}
    for _, item in ipairs(node) do
      for id, number in pairs(count(item, {}, 1, context)) do added[id] = math.max(added[id] or 0, number) end
    end
  elseif node.kind ~= "leaf" then
    for _, item in ipairs(node) do count(item, counts, times, context) end
  elseif not node.dropped and node.rule and node.rule.gives == "entries" then
    added = node.rule.counts
  elseif not node.dropped and (node.rule or node.token) then
    added = { [node.rule and node.rule.id_child and NAMED or (node.rule or node.token).id] = 1 }
  end
  local copied = 0
  for id, number in pairs(added or NONE) do
    counts[id], copied = math.min(2, (counts[id] or 0) + number * times), copied + 1
  end
  if copied > 1 then context:charge("node", copied) end
  return counts
end

local function recount(rule, context)
  context.at = rule.at
  local counts, total = count(rule.body, {}, 1, context), 0
  for _, static in ipairs(rule.statics) do counts[static.id] = counts[static.id] and 2 or 1 end
  for _, number in pairs(counts) do total = total + number end
  local grew = total > (rule.total or 0)
  rule.counts, rule.total = counts, total
  return grew and rule.gives == "entries"
end

local function ids_of(counts, least)
  local ids = {}
  for id, number in pairs(counts) do ids[#ids + 1] = id ~= NAMED and number >= least and id or nil end
  ascii.sort(ids)
  return ids
end

local function check_reference(model, rule, param, needs_value)
  if not rule.counts[param.value] and not rule.counts[NAMED] then
    return model.context:add(param.at, "<%s> keeps no child with the id %s%s", rule.name, param.value,
      problems.suggest(param.value, ids_of(rule.counts, 1)))
  end
  for _, leaf in ipairs(needs_value and rule.leaves or NONE) do
    local child = not leaf.dropped and leaf.rule
    if child and child.id == param.value and child.gives == "array" and not child.id_child then
      model.context:add(param.at, "%s needs a value here, but <%s> gives an array; give it a Type or Merge=true",
        param.name, child.name)
    end
  end
end

local function keys_of(leaf)
  local giver = not leaf.dropped and (leaf.rule or leaf.token)
  if not giver then return NONE end
  if giver.gives == "entries" then return giver.keys or NONE end
  return { giver.id_child and order.ANY or giver.id }
end

-- A rule's keys only grow, until they have no order.
local function reorder(rule, context)
  if rule.is_ordered then return false end
  context:charge("node", rule.total, rule.at)
  local known = rule.keys or NONE
  rule.keys = order.keys(rule.body, keys_of)
  rule.is_ordered = rule.keys[1] == order.ANY
  return rule.gives == "entries" and (rule.is_ordered or #rule.keys > #known)
end

---Gives each rule `lists`, the ids that may repeat in its array, and `is_ordered`, whether keys would not tell the
---order of its entries. Checks the children that parameters name.
---@param model ubnf.TextModel
function text_shape.apply(model)
  model:settle(function(rule) return recount(rule, model.context) end)
  model:settle(function(rule) return reorder(rule, model.context) end)
  for _, rule in ipairs(model.rules) do
    rule.lists = (rule.gives == "array" or rule == model.start) and ids_of(rule.counts, 2) or NONE
    local has_gaps = false
    for _, leaf in ipairs(rule.leaves) do has_gaps = has_gaps or not (leaf.rule or leaf.token) end
    if rule.id_child and not has_gaps then check_reference(model, rule, rule.id_child, true) end
    if rule.gives == "child" and not has_gaps then
      check_reference(model, rule, rule.value, rule.type or rule.unquote or rule.unescape)
    end
  end
end

return text_shape
