-- A short cut for the commonest check: a comparison of sums, products, quotients and roundings of exact numbers. All
-- of it becomes one XPath expression, which has no effects, and gives an error at any other value. The check is then
-- evaluated in full, as is one that fails.
local functions = require "ubnf.rules.checkxml.functions"
local paths = require "ubnf.rules.checkxml.paths"

local fast_path = {}

local OPERATORS = { ["+"] = "+", ["-"] = "-", ["*"] = "*", ["/"] = "div", ["%"] = "mod" }
local COMPARISONS = { ["=="] = "eq", ["!="] = "ne", ["<"] = "lt", ["<="] = "le", [">"] = "gt", [">="] = "ge" }

-- The names of csrc/xpath/functions/checkxml.c, like those of the variables for slots, are none that a path can spell.
local function checked(tree) return { tree, kind = "call", name = "exact number", at = 1 } end
local function variable(slot) return { kind = "variable", name = tostring(slot), at = 1 } end

-- Each gives a tree, or nil. `check.context` is the slot of the context node, or "start", once a path has chosen it.
local KINDS = {}

local function translate(node, check) return KINDS[node.kind] and KINDS[node.kind](node, check) end

function KINDS.brackets(node, check) return translate(node[1], check) end

function KINDS.literal(node)
  if type(node.value) == "string" or type(node.value) == "boolean" then return nil end
  return { kind = "number", type = math.type(node.value) or "decimal", value = tostring(node.value), at = 1 }
end

function KINDS.name(node, check)
  local defined = check.scope:find(node.name)
  return defined and checked(variable(defined.slot))
end

function KINDS.path(node, check)
  local tree, base = node.compiled.tree, node.compiled.slot or "start"
  if not tree then return nil end
  check.context = check.context or base
  if base == check.context then return checked(tree) end
  if base ~= "start" then return checked { variable(base), tree, kind = "path", at = 1 } end
  local is_absolute = tree.kind == "path" and tree[1].kind == "root"
  return is_absolute and checked(tree) or nil
end

function KINDS.negation(node, check)
  local operand = translate(node[1], check)
  return operand and { operand, kind = "negate", at = 1 }
end

-- Division by zero gives a double, which the check of the result refuses.
function KINDS.arithmetic(node, check)
  local tree = { kind = "arithmetic", operators = {}, at = 1 }
  for i, operand in ipairs(node) do
    tree[i] = translate(operand, check)
    if not tree[i] then return nil end
    if i > 1 then tree.operators[i - 1] = OPERATORS[node.operators[i]] end
  end
  return checked(tree)
end

function KINDS.call(node, check)
  if check.scope.unit.functions[node.name] ~= functions.PREDEFINED.round or not node[1] then return nil end
  local operand, places = translate(node[1], check), translate(node[2] or { kind = "literal", value = 0 }, check)
  return operand and places and { operand, places, kind = "call", name = "exact round", at = 1 }
end

---@param node table an expression that has been compiled in full
---@param scope ubnf.RuleScope
---@return (fun(run: ubnf.Run, frame: any[]): boolean?)? test true only if the comparison surely holds
function fast_path.comparison(node, scope)
  local unit, check, uses = scope.unit, { scope = scope }, {}
  if node.kind ~= "comparison" or #unit.log > 0 then return nil end
  local left, right = translate(node[1], check), translate(node[2], check)
  if not left or not right then return nil end
  local entry = unit.paths:expression({ left, right, kind = "compare", operator = COMPARISONS[node.operator], at = 1 },
    { namespaces = unit.namespaces, report = function() end,
      variable = function(name) return paths.variable(scope, tonumber(name) or scope:find(name).slot, uses) end })
  local slot = check.context ~= "start" and check.context
  return entry and function(run, frame)
    local context = run.start
    if slot then context = type(frame[slot]) == "table" and frame[slot].node end
    if not context or run.declined[entry] or uses[1] and not paths.bind(run, frame, uses) then return false end
    local holds = run.query:test(entry, context)
    if holds == nil then run.declined[entry] = true end
    return holds
  end
end

return fast_path
