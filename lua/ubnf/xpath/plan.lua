-- Plans: the operations that the evaluator runs, with what each depends on. Those made here are already rewritten into
-- the forms that run fastest.
local enums = require("ubnf.core").enums.xpath

local plan = {}

local AXES, KINDS = enums.axes, enums.node_kinds

-- How much of the focus a value needs. Each includes those before it.
local NO_FOCUS, PARENT, ITEM = enums.needs.none, enums.needs.parent, enums.needs.item
local POSITION = ITEM + 1
plan.NO_FOCUS, plan.ROOT, plan.PARENT, plan.ITEM, plan.POSITION = NO_FOCUS, enums.needs.root, PARENT, ITEM, POSITION

local NO_FIELDS = {}
local NO_CACHE_YET = { false } -- the fields of a PATH, until it is packed
local TRACKED_LOCALS = 62 -- the rest share one more bit

---An operation. Its operands are its list.
---@class ubnf.Plan
---@field code string as in csrc/xpath/program.h
---@field fields (integer|string|false)[] a string stands for its number, and false for none
---@field need integer of the focus
---@field locals integer a bit for each local variable that it uses and does not bind
---@field is_volatile boolean whether it uses the current item or a variable of the host
---@field height integer the levels of operations in it
---@field yields "nodes"|"boolean"|"no number"|nil

-- The operand of these is the first that has a focus of its own.
plan.FIRST_INNER = { STEP = 1, PATH = 2, EACH = 2, FILTER = 2, JOIN = 2, INSTANCE = 2, TREAT = 2, CONVERT = 2 }
local FIRST_INNER = plan.FIRST_INNER

---Makes a list of operands an operation.
---@param code string
---@param node ubnf.Plan[]
---@param fields table?
---@param yields string?
---@param need integer? of its own
---@return ubnf.Plan
function plan.new(code, node, fields, yields, need)
  local locals, is_volatile, first_inner = 0, false, FIRST_INNER[code] or math.huge
  local height = 0
  need = need or NO_FOCUS
  for i = 1, #node do
    local operand = node[i]
    if i < first_inner and operand.need > need then need = operand.need end
    locals = locals | operand.locals
    is_volatile = is_volatile or operand.is_volatile
    if operand.height > height then height = operand.height end
  end
  node.height = height + 1
  node.code, node.fields, node.yields = code, fields or NO_FIELDS, yields
  node.need, node.locals, node.is_volatile = need, locals, is_volatile
  return node
end
local new = plan.new

---@param number integer of a local variable, from 0
---@return ubnf.Plan
function plan.variable(number)
  local node = new("LOCAL", {}, { number })
  node.locals = 1 << math.min(number, TRACKED_LOCALS)
  return node
end

---Makes a FOR, a LET, a SOME or an EVERY, which binds the local variable of that number.
---@param code string
---@param number integer
---@param operands ubnf.Plan[] the value and the body; a LET may have more, and binds each for the next
---@return ubnf.Plan
function plan.binding(code, number, operands)
  local body = operands[#operands]
  local node = new(code, operands, nil, (code == "FOR" or code == "LET") and body.yields or nil)
  if code == "SOME" or code == "EVERY" then node.yields = "boolean" end
  if code == "FOR" and node.yields == "boolean" then node.yields = "no number" end
  if number < TRACKED_LOCALS then node.locals = node.locals & ~(1 << number) end
  return node
end

---How often a value can change while its focus stays: 0 for never, 1 with each evaluation, and then one more for each
---local variable up to the innermost that it uses.
---@param node ubnf.Plan
---@return number
function plan.rank(node)
  local locals = node.locals
  if locals == 0 then return node.is_volatile and 1 or 0 end
  if locals >> TRACKED_LOCALS ~= 0 then return math.huge end
  local rank = 1
  while locals ~= 0 do rank, locals = rank + 1, locals >> 1 end
  return rank
end
local rank = plan.rank

---@param type string the local name of an atomic type
---@param text string
---@return ubnf.Plan
function plan.constant(type, text)
  return new("CONSTANT", {}, { enums.types[type], text }, type == "string" and "no number" or nil)
end

---@param truth boolean
---@return ubnf.Plan
function plan.boolean(truth) return new(truth and "AND" or "OR", {}, nil, "boolean") end

---@return ubnf.Plan
function plan.context() return new("CONTEXT", {}, nil, nil, ITEM) end

---The effective boolean value.
---@param node ubnf.Plan
---@return ubnf.Plan
function plan.truth(node)
  if node.yields == "boolean" then return node end
  return new(node.yields == "nodes" and "EXISTS" or "AND", { node }, nil, "boolean")
end

local function all_of(conditions) return conditions[2] and new("AND", conditions, nil, "boolean") or conditions[1] end

local function add_conjuncts(list, condition)
  if condition.code == "AND" and condition[2] then
    table.move(condition, 1, #condition, #list + 1, list)
  else
    list[#list + 1] = condition
  end
  return list
end

local AXIS, KIND, LOCAL_NAME, STEP_POSITION = 1, 2, 3, 5

local function new_step(fields, condition)
  local is_upward = fields[AXIS] == AXES.parent or fields[AXIS] == AXES.ancestor
  return new("STEP", { condition }, fields, "nodes", is_upward and PARENT or ITEM)
end

---Whether a predicate has nothing to do with positions.
---@param predicate ubnf.Plan
---@return boolean
function plan.is_condition(predicate) return predicate.yields ~= nil and predicate.need < POSITION end
local is_condition = plan.is_condition

local function fixed_position(predicate)
  local type = predicate.code == "CONSTANT" and predicate.fields[1]
  local position = (type == enums.types.integer or type == enums.types.double) and tonumber(predicate.fields[2])
  return position and position >= 1 and position < 1 << 31 and math.tointeger(position)
end

-- The key and the probe of a condition such as @id = $wanted, for which an index of the keys can be kept.
local function join_sides(condition)
  if condition.code ~= "GENERAL_COMPARISON" or condition.fields[1] ~= enums.relations.eq then return nil end
  for side = 1, 2 do
    local key, probe = condition[side], condition[3 - side]
    if key.need == ITEM and rank(key) == 0 and probe.need == NO_FOCUS and rank(probe) > 0 then return key, probe end
  end
end

local function filtered(base, predicate, from_end)
  if predicate.yields == "nodes" then predicate = plan.truth(predicate) end
  return new("FILTER", { base, predicate }, { from_end and 1 or 0 }, base.yields == "nodes" and "nodes" or nil)
end

-- Makes a hash join of the first conjunct that allows one. `base_with` gives the base, under those before it.
local function joined(conjuncts, base_with)
  for i, conjunct in ipairs(conjuncts) do
    local key, probe = join_sides(conjunct)
    local base = key and base_with(all_of(table.move(conjuncts, 1, i - 1, 1, {})))
    if base and base.need <= PARENT and (rank(base) < rank(probe) or base.code == "LOCAL" or base.code == "VARIABLE"
      or base.code == "DEFINITION") then
      local join = new("JOIN", { base, conjunct, key, probe }, nil, base.yields == "nodes" and "nodes" or nil)
      local rest = all_of(table.move(conjuncts, i + 1, #conjuncts, 1, {}))
      return rest and filtered(join, rest) or join
    end
    if key then return nil end
  end
end

---@param base ubnf.Plan
---@param predicate ubnf.Plan
---@return ubnf.Plan
function plan.filter(base, predicate)
  local join = is_condition(predicate) and joined(add_conjuncts({}, predicate), function(condition)
    return condition and filtered(base, condition) or base
  end)
  return join or filtered(base, predicate)
end

---A further predicate of a step, which counts positions along the axis.
---@param axis string
---@param step ubnf.Plan
---@param predicate ubnf.Plan
---@return ubnf.Plan
function plan.filter_step(axis, step, predicate) return filtered(step, predicate, AXES[axis] >= AXES.parent) end

---The predicates that need no position are tested during the walk, which a fixed position after them then ends.
---@param axis string
---@param test { kind: integer, name: string|false, uri: string|false, condition: ubnf.Plan? }
---@param predicates ubnf.Plan[] all but the last are conditions
---@return ubnf.Plan
function plan.step(axis, test, predicates)
  local conditions, counting = { test.condition }, nil
  for _, predicate in ipairs(predicates) do
    if is_condition(predicate) then add_conjuncts(conditions, plan.truth(predicate)) else counting = predicate end
  end
  local position = counting and fixed_position(counting)
  local node = new_step({ AXES[axis], test.kind, test.name, test.uri, position or 0 }, all_of(conditions))
  if counting and not position then return plan.filter_step(axis, node, counting) end
  return node
end

local function is_plain_step(node) return node.code == "STEP" and node.fields[STEP_POSITION] == 0 end

local function is_every_node(node)
  local fields = node.fields
  return is_plain_step(node) and not node[1] and fields[AXIS] == AXES["descendant-or-self"]
    and fields[KIND] == KINDS.node and not fields[LOCAL_NAME]
end

local DEEPER = {
  [AXES.child] = AXES.descendant,
  [AXES.descendant] = AXES.descendant,
  [AXES.attribute] = AXES["descendant-attribute"],
}

local function deepens(node) return is_plain_step(node) and DEEPER[node.fields[AXIS]] end

-- `origin`//`right` with no list of every node between, or nil.
local function descend(origin, right)
  if deepens(right) then
    local fields = table.move(right.fields, 1, STEP_POSITION, 1, {})
    fields[AXIS] = DEEPER[fields[AXIS]]
    return plan.path(origin, new_step(fields, right[1]))
  end
  if right.code ~= "UNION" or (origin.code ~= "ROOT" and origin.code ~= "CONTEXT") then return nil end
  local paths = {}
  for i, step in ipairs(right) do
    if not deepens(step) then return nil end
    paths[i] = descend(origin, step)
  end
  return new("UNION", paths, nil, "nodes")
end

local function new_path(left, right)
  return new("PATH", { left, right }, NO_CACHE_YET, right.yields == "boolean" and "no number" or right.yields)
end

---@param left ubnf.Plan
---@param right ubnf.Plan
---@return ubnf.Plan
function plan.path(left, right)
  if left.code == "CONTEXT" and right.code == "STEP" then return right end
  local origin = is_every_node(left) and plan.context() or left.code == "PATH" and is_every_node(left[2]) and left[1]
  local shorter = origin and descend(origin, right)
  if shorter then return shorter end
  local join = is_plain_step(right) and right[1] and joined(add_conjuncts({}, right[1]), function(condition)
    return new_path(left, new_step(right.fields, condition))
  end)
  if join then return join end
  local path = new_path(left, right)
  if right.code == "CONTEXT" then path.yields = "nodes" end
  return path
end

return plan
