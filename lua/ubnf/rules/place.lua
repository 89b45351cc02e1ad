-- The path of a node, as problems give it. Like a parser's, its size does not grow with the depth or the names.
local checkxml = require("ubnf.core").checkxml

local place = {}

local FIRST_STEPS, LAST_STEPS = 100, 20
local LONGEST_NAME = 160
local LEVEL_WORK = 10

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

local function step_to(run, node, parent, is_root)
  local kind, name = run.query:kind(node)
  if kind == "attribute" then return "@" .. shown(name) end
  if kind ~= "element" then return kind .. "()" end
  local repeats, name_number = checkxml.repeats(run.query, node)
  if repeats == false or is_root and repeats then return shown(name) end
  -- Kept, since counting the earlier ones afresh for each problem would be quadratic.
  local key = parent .. " " .. name_number
  local siblings = run.namesakes[key] or checkxml.namesakes(run.query, node)
  run.namesakes[key] = siblings
  return (repeats or siblings[2]) and ("%s[%d]"):format(shown(name), index_in(siblings, node)) or shown(name)
end

---It charges nothing, since the problem that ends a run has a path too.
---@param run ubnf.Run
---@param node integer
---@return string path, integer steps that it has taken
function place.path(run, node)
  local line, steps, known = checkxml.ancestors(run.query, node), {}, run.path_steps
  local function add(outermost, innermost)
    for i = outermost, innermost, -1 do
      known[line[i]] = known[line[i]] or step_to(run, line[i], line[i + 1], i + 1 == #line)
      steps[#steps + 1] = known[line[i]]
    end
  end
  local depth = #line - 1
  if depth > FIRST_STEPS + LAST_STEPS then
    add(depth, depth - FIRST_STEPS + 1)
    steps[#steps + 1], depth = "...", LAST_STEPS
  end
  add(depth, 1)
  local path = "/" .. table.concat(steps, "/")
  return path, LEVEL_WORK * #line + #path
end

return place
