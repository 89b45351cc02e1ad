-- A short cut for the commonest check: a comparison of sums, products and roundings of small exact numbers. It works on
-- pairs of units and scale, and so allocates nothing. It has no effects, and gives up at anything unusual; the check is
-- then evaluated in full, as is one that fails.
local decimal = require "ubnf.base.decimal"
local functions = require "ubnf.rules.checkxml.functions"
local number = require "ubnf.rules.old_xpath.number"
local scaled = require "ubnf.base.scaled"
local tree = require "ubnf.rules.old_xpath.tree"

local fast_path = {}

local unpack = table.unpack

-- With units below this and scales of at most 8, no sum, product or alignment overflows.
local SMALL = 1 << 31
local TENS = { [0] = 1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000 }

local function small(units, scale)
  if units and units < SMALL and units > -SMALL and TENS[scale] then return units, scale end
end

local function parts_of(held)
  if math.type(held) == "integer" then return small(held, 0) end
  if decimal.is(held) and math.type(held.units) then return small(held.units, held.scale) end
end

local function add(x, x_scale, y, y_scale)
  if x_scale < y_scale then return small(x * TENS[y_scale - x_scale] + y, y_scale) end
  return small(x + y * TENS[x_scale - y_scale], x_scale)
end

local OPERATIONS = {
  ["+"] = add,
  ["-"] = function(x, x_scale, y, y_scale) return add(x, x_scale, -y, y_scale) end,
  ["*"] = function(x, x_scale, y, y_scale) return small(x * y, x_scale + y_scale) end,
}

local KINDS = {}

local function compile(node, scope) return KINDS[node.kind] and KINDS[node.kind](node, scope) end

function KINDS.brackets(node, scope) return compile(node[1], scope) end

function KINDS.literal(node)
  local units, scale = parts_of(node.value)
  return units and function() return units, scale end
end

local function below(slot, names)
  return function(nodes, frame)
    local held = frame[slot]
    if type(held) == "table" and held.node then return small(nodes:scaled(held.node, unpack(names))) end
    if not names[1] then return parts_of(held) end
  end
end

function KINDS.name(node, scope)
  local defined = scope:find(node.name)
  return defined and below(defined.slot, {})
end

function KINDS.path(node, scope)
  local defined = node.base and node.child_names and scope:find(node.base.name)
  return defined and below(defined.slot + (node.previous and 1 or 0), node.child_names)
end

function KINDS.arithmetic(node, scope)
  local list, operations = {}, {}
  for i, operand in ipairs(node) do
    list[i], operations[i] = compile(operand, scope), OPERATIONS[node.operators[i] or "+"]
    if not list[i] or not operations[i] then return nil end
  end
  return function(nodes, frame)
    local x, x_scale = list[1](nodes, frame)
    for i = 2, #list do
      local y, y_scale = list[i](nodes, frame)
      if not (x and y) then return nil end
      x, x_scale = operations[i](x, x_scale, y, y_scale)
    end
    return x, x_scale
  end
end

function KINDS.call(node, scope)
  local places = not node[2] and 0 or node[2].kind == "literal" and node[2].value
  local rounds = scope.unit.functions[node.name] == functions.PREDEFINED.round and math.type(places) == "integer"
  local operand = rounds and node[1] and compile(node[1], scope)
  return operand and function(nodes, frame)
    local units, scale = operand(nodes, frame)
    if units then return scaled.round(units, scale, places) end
  end
end

---The cost of the short cut for a comparison that has one.
---@param node table
---@return integer
function fast_path.steps(node)
  if node.kind == "name" or node.kind == "path" then return 2 + tree.descent_steps(node.child_names or {}) end
  local steps = node.kind == "arithmetic" and 3 * (#node - 1) or node.kind == "call" and 3 or 1
  for _, operand in ipairs(node) do steps = steps + fast_path.steps(operand) end
  return steps
end

---@param node table an expression that has been compiled in full
---@param scope ubnf.RuleScope
---@return (fun(nodes: userdata, frame: any[]): boolean?)? test true only if the comparison surely holds
function fast_path.comparison(node, scope)
  if node.kind ~= "comparison" then return nil end
  local left, right, holds = compile(node[1], scope), compile(node[2], scope), number.HOLDS[node.operator]
  return left and right and function(nodes, frame)
    local x, x_scale = left(nodes, frame)
    local y, y_scale = right(nodes, frame)
    return x and y and holds(x * TENS[y_scale] - y * TENS[x_scale])
  end
end

return fast_path
