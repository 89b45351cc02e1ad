-- The path of a node, as problems give it. Like a parser's, its size does not grow with the depth or the names.
local tree = require "ubnf.rules.old_xpath.tree"

local place = {}

local KINDS, AXES = tree.KINDS, tree.AXES

local FIRST_STEPS, LAST_STEPS = 100, 20
local LONGEST_NAME = 160
local LEVEL_STEPS, NEW_LEVEL_STEPS = 3, 60

-- A path is also needed for the problem that ends the run, so its work is only noted; the next step taken sees it.
local function search(run, node, axis, kind, name, uri)
  local list = {}
  local found, visited = run.tree:search(node, AXES[axis], kind, name, uri, nil, list)
  run.steps = run.steps - tree.search_steps(found, visited)
  return list
end

local function shown(name)
  if #name <= LONGEST_NAME then return name end
  local after = name:match("^[\128-\191]?[\128-\191]?[\128-\191]?()", LONGEST_NAME + 1)
  return after > #name and name or name:sub(1, after - 1) .. "..."
end

local function index_in(nodes, node)
  local low, high = 1, #nodes
  while low < high do
    local middle = (low + high) // 2
    if nodes[middle] < node then low = middle + 1 else high = middle end
  end
  return low
end

-- Kept, since counting the earlier ones afresh for each problem would be quadratic.
local function namesakes(run, parent, name, uri)
  local key = ("%d %d "):format(parent, #name) .. name .. uri
  run.namesakes[key] = run.namesakes[key] or search(run, parent, "child", KINDS.element, name, uri)
  return run.namesakes[key]
end

local function step_to(run, node, parent)
  local name, uri, kind, repeats = run.tree:name(node)
  run.steps = run.steps - NEW_LEVEL_STEPS - (#name + #uri) // tree.BYTES_A_STEP
  if kind == KINDS.attribute then return "@" .. shown(name) end
  if kind == KINDS.text then return "text()" end
  if repeats == false or parent == tree.ROOT and repeats then return shown(name) end
  local siblings = namesakes(run, parent, name, uri)
  return (repeats or siblings[2]) and ("%s[%d]"):format(shown(name), index_in(siblings, node)) or shown(name)
end

---@param run ubnf.Run
---@param node integer
---@return string
function place.path(run, node)
  local line, steps, known = search(run, node, "ancestor-or-self", KINDS.node), {}, run.path_steps
  local function add(outermost, innermost)
    for i = outermost, innermost, -1 do
      known[line[i]] = known[line[i]] or step_to(run, line[i], line[i + 1])
      steps[#steps + 1] = known[line[i]]
    end
  end
  local depth = #line - 1
  if depth > FIRST_STEPS + LAST_STEPS then
    add(depth, depth - FIRST_STEPS + 1)
    steps[#steps + 1], depth = "...", LAST_STEPS
  end
  add(depth, 1)
  run.steps = run.steps - LEVEL_STEPS * #steps
  return "/" .. table.concat(steps, "/")
end

return place
