-- Runs the steps of a path. A step is a function from the run and a node-set to a node-set.
local number = require "ubnf.rules.old_xpath.number"
local tree = require "ubnf.rules.old_xpath.tree"
local values = require "ubnf.rules.old_xpath.values"

local steps = {}

local FILTER_STEPS, CANDIDATE_STEPS, CONTEXT_STEPS = 6, 3, 4
local WORTH_KEEPING = 64 -- steps

-- From different nodes, these never find the same one.
local DISJOINT = { self = true, child = true, attribute = true }

---Keeps the nodes that pass each predicate in turn.
---@param run ubnf.Run
---@param nodes integer[]
---@param predicates ubnf.XPath[]
---@return integer[]
function steps.filter(run, nodes, predicates)
  for _, predicate in ipairs(predicates) do
    local kept, size, evaluate = {}, #nodes, predicate.evaluate
    if size == 0 then break end
    if math.type(predicate.constant) == "integer" then
      run:charge(FILTER_STEPS)
      kept[1] = nodes[predicate.constant]
    else
      run:charge(FILTER_STEPS + size * (CANDIDATE_STEPS + predicate.size))
      for position = 1, size do
        local value = evaluate(run, nodes[position], position, size)
        if number.is(value) then value = number.compare(run, value, position) == 0 end
        if value and values.boolean(run, value) then kept[#kept + 1] = nodes[position] end
      end
    end
    nodes = kept
  end
  return nodes
end

-- For x[3] or x[@a][3]: the position, and the predicates before it, none of which may ask for last().
local function wanted_position(predicates)
  for i, predicate in ipairs(predicates) do
    if math.type(predicate.constant) == "integer" then
      return math.max(predicate.constant, 0), table.move(predicates, 1, i - 1, 1, {}),
        table.move(predicates, i, #predicates, 1, {})
    end
    if predicate.needs.last then return nil end
  end
end

local function searcher(step, context_steps)
  local axis, kind, name, uri = tree.AXES[step.axis], tree.KINDS[step.test], step.name, step.uri
  local own_steps = tree.name_steps { name or false, uri } + context_steps
  return function(run, node, most, into)
    local found, visited = run.tree:search(node, axis, kind, name, uri, most, into)
    run:charge(own_steps + tree.search_steps(found, visited))
    return into, found
  end
end

-- Gives the nodes of one context node, the nearest first. It goes no further along the axis than it must.
local function finder(search, predicates)
  local position, before, rest = wanted_position(predicates)
  if not position then
    return function(run, node) return steps.filter(run, search(run, node, nil, {}), predicates) end
  end
  return function(run, node)
    local most = position
    while true do
      local nodes, found = search(run, node, most, {})
      nodes = steps.filter(run, nodes, before)
      if #nodes >= position or found < most then return steps.filter(run, nodes, rest) end
      most = most * 4
    end
  end
end

local function over_nodes(step, predicates)
  if DISJOINT[step.axis] and not predicates[1] then
    local search = searcher(step, 0)
    return function(run, nodes)
      local found = {}
      for i = 1, #nodes do search(run, nodes[i], nil, found) end
      return nodes[2] and values.in_order(run, found) or found
    end
  end
  local find = finder(searcher(step, CONTEXT_STEPS), predicates)
  return function(run, nodes)
    if #nodes == 1 then return values.in_order(run, find(run, nodes[1])) end
    local found, seen = {}, {}
    for _, node in ipairs(nodes) do values.merge(run, found, seen, find(run, node)) end
    return values.in_order(run, found)
  end
end

local function are_same(run, a, b)
  if a == b or #a ~= #b then return a == b end
  run:charge(#a // 2)
  for i = 1, #a do
    if a[i] ~= b[i] then return false end
  end
  return true
end

---A step keeps its last costly result, since a loop may bring it the same node on every pass, as in ../total.
---@param step table as it was read, with its `uri`
---@param predicates ubnf.XPath[]
---@param varies boolean whether a predicate has a variable
---@return fun(run: ubnf.Run, nodes: integer[]): integer[]
function steps.compile(step, predicates, varies)
  local take = over_nodes(step, predicates)
  if varies then return take end
  return function(run, nodes)
    local last, steps_before = run.known[step], run.steps
    if last and are_same(run, last.from, nodes) then
      last.from = nodes
      return last.found
    end
    local found = take(run, nodes)
    if steps_before - run.steps > WORTH_KEEPING then run.known[step] = { from = nodes, found = found } end
    return found
  end
end

return steps
