-- The paths of `each` in a grammar for text, whose steps are ids.
--
-- An entry is complete before the parser knows what is around it, so the core holds all of a path's first step, and
-- then looks inside. To hold little, the steps that the grammar implies are left off the front.
local ascii = require "ubnf.base.ascii"
local id_graph = require "ubnf.grammar.wanted.id_graph"
local order = require "ubnf.grammar.order"
local problems = require "ubnf.base.problems"

local wanted_text = {}

local ANY, ROOT, NONE = order.ANY, id_graph.ROOT, {}

local function names_in(ids)
  local names = {}
  for id in pairs(ids) do names[#names + 1] = id ~= ANY and id or nil end
  ascii.sort(names)
  return names
end

-- For each step, the set of ids that it may stand for. Otherwise, why there is none.
local function follow(graph, names, is_anchored)
  local sets = {}
  local choices = is_anchored and graph.children[ROOT] or graph.parents
  local place = is_anchored and "the result has no" or "the grammar has no"
  for i, name in ipairs(names) do
    if name == "*" and next(choices) then
      sets[i] = choices
    elseif choices[name] or choices[ANY] then
      sets[i] = { [choices[name] and name or ANY] = true }
    else
      return nil, ("%s entry %s%s"):format(place, name, problems.suggest(name, names_in(choices)))
    end
    choices, place = {}, name .. " has no"
    for id in pairs(sets[i]) do
      for child in pairs(graph.children[id] or NONE) do choices[child] = true end
    end
  end
  return sets
end

-- Whether whatever has one of some ids is sure to be in one of some others.
local function implies(graph, ids, around)
  if around[ANY] then return false end
  for id in pairs(ids) do
    for parent in pairs(graph.parents[id]) do
      if not around[parent] then return false end
    end
  end
  return true
end

local function step_of(name, ids)
  if name ~= "*" then return { { name = name } } end
  local step = {}
  for i, id in ipairs(ids[ANY] and NONE or names_in(ids)) do step[i] = { name = id } end
  return step
end

---@param compiled ubnf.Compiled
---@param text string
---@return ubnf.WantedPath?, string? reason
function wanted_text.resolve(compiled, text)
  local graph, found = id_graph.of(compiled)
  if not graph then error(found, 0) end
  local whole = { is_anchored = false, { { name = text } } }
  if graph.parents[text] then return whole end
  local names, is_anchored = {}, text:find "^/" ~= nil
  for name in text:gmatch("[^/]*", is_anchored and 2 or 1) do names[#names + 1] = name end
  local sets, reason = follow(graph, names, is_anchored)
  if not sets then return graph.parents[ANY] and not is_anchored and not graph.parents[names[1]] and whole, reason end
  local first = 1
  local function is_implied(step, around)
    return not (names[step] == "*" and sets[step][ANY]) and implies(graph, sets[step], around)
  end
  if is_anchored and is_implied(1, { [ROOT] = true }) then is_anchored = false end
  while not is_anchored and sets[first + 1] and is_implied(first + 1, sets[first]) do first = first + 1 end
  local path = { is_anchored = is_anchored }
  for i = first, #names do path[#path + 1] = step_of(names[i], sets[i]) end
  return path
end

return wanted_text
