-- The paths of `each` in a grammar for text, whose steps are ids.
--
-- An entry is complete before the parser knows what is around it, so the core holds all of a path's first step, and
-- then looks inside. To hold little, the steps that the grammar implies are left off the front.
local ascii = require "ubnf.base.ascii"
local compilation = require "ubnf.base.compilation"
local compile = require "ubnf.grammar.compile"
local order = require "ubnf.grammar.order"
local problems = require "ubnf.base.problems"
local text_model = require "ubnf.grammar.text.model"
local text_shape = require "ubnf.grammar.text.shape"

local wanted_text = {}

local ANY, ROOT, NONE = order.ANY, {}, {}

---For each id, the set of ids that it may hold, and the set that may hold it. ANY is an id that the input gives.
---@alias ubnf.IdGraph { children: table<any, table>, parents: table<any, table> }

local function link(graph, parent, children)
  graph.children[parent] = graph.children[parent] or {}
  for child in pairs(children) do
    graph.children[parent][child] = true
    graph.parents[child] = graph.parents[child] or {}
    graph.parents[child][parent] = true
  end
end

local function id_of(rule) return rule.id_child and ANY or rule.id end

local function graph_of(model)
  local graph = { children = {}, parents = {} }
  local comments = model.keeps_comments and { Comment = true } or NONE
  link(graph, ROOT, model.start.gives == "entries" and model.start.counts or { [id_of(model.start)] = true })
  link(graph, ROOT, comments)
  for _, rule in ipairs(model.rules) do
    if rule.used and rule.gives ~= "entries" then
      link(graph, id_of(rule), rule.counts)
      link(graph, id_of(rule), comments)
    end
  end
  -- A rule that gives its child holds what that does.
  model:settle(function(rule)
    if not rule.used or rule.gives ~= "child" then return false end
    local own, added = graph.children[id_of(rule)], {}
    for id in pairs(graph.children[rule.value.value] or NONE) do added[id] = not own[id] or nil end
    link(graph, id_of(rule), added)
    return next(added) ~= nil
  end)
  return graph
end

local function load_graph(compiled)
  local grammar, found = compile.tree_of(compiled)
  if not grammar then error(found, 0) end
  local graph, failure = compilation.run(compiled.limits, grammar.at, function(context)
    context:begin "checking the grammar"
    local model = text_model.build(grammar, context)
    text_shape.apply(model)
    return graph_of(model)
  end)
  return graph or error(failure, 0)
end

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
  compiled.id_graph = compiled.id_graph or load_graph(compiled)
  local graph = compiled.id_graph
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
