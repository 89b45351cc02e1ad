-- Turns the expressions of CheckXML into closures, which take the run and a frame.
local core = require "ubnf.core"
local cursor = require "ubnf.rules.checkxml.cursor"
local date_time = require "ubnf.rules.checkxml.date_time"
local number = require "ubnf.rules.checkxml.number"
local paths = require "ubnf.rules.checkxml.paths"
local runs = require "ubnf.rules.run"
local value = require "ubnf.rules.checkxml.value"

local expressions = {}

---@alias ubnf.RuleCode fun(run: ubnf.Run, frame: any[]): any

local KINDS = {}

local checkxml = core.checkxml

---How many operations an expression has, apart from those inside its paths.
---@param node table
---@return integer
function expressions.size(node)
  local size = (node.kind == "literal" or node.kind == "brackets") and 0 or 1
  for _, operand in ipairs(node) do size = size + 1 + expressions.size(operand) end
  return size
end

---Compiles to code that gives a value of any kind. For a node, the second result is where the schema allows it.
---@param node table
---@param scope ubnf.RuleScope
---@return ubnf.RuleCode, table[]?
function expressions.any(node, scope) return KINDS[node.kind](node, scope) end

-- A slot is empty if the statement that was to fill it has failed, and has said why.
local function slot_reader(slot)
  return function(_, frame)
    local held = frame[slot]
    if held == nil then runs.abandon() end
    return held
  end
end

-- `use` makes the value of the one node that the path must find.
local function single(node, scope, use)
  local source, path = scope:source(node), paths.compile(node, scope)
  local entry, prepare = path.entry, path.prepare
  node.compiled = path -- for fast_path.lua
  return function(run, frame)
    local count, first, is_node = checkxml.first(run.query, entry, prepare(run, frame))
    if not count then run:fail_path(source, first, is_node) end
    if is_node then run.seen = run.seen or first end
    if count == 0 then run:fail("the path %s finds nothing", source) end
    if count > 1 then
      run:fail("the path %s finds %d %s, but one value is needed", source, count, is_node and "nodes" or "values")
    end
    if is_node then return use(run, first, source) end
    if number.is_finite(first) then return first end
    run:fail("%s gives %s: it divides by zero, or reads something that is no number", source, number.text(run, first))
  end, path.places
end

function KINDS.path(node, scope) return single(node, scope, function(_, found) return value.node(found) end) end

---Compiles to code that gives what a node holds, in place of the node.
---@param node table
---@param scope ubnf.RuleScope
---@return ubnf.RuleCode
function expressions.scalar(node, scope)
  if node.kind == "path" then return (single(node, scope, value.content)) end
  local evaluate, source = expressions.any(node, scope), scope:source(node)
  if node.kind ~= "name" and node.kind ~= "call" and node.kind ~= "brackets" then return evaluate end
  return function(run, frame)
    local held = evaluate(run, frame)
    local found = value.node_of(held)
    if not found then return held end
    run.seen = run.seen or found
    return value.content(run, found, source)
  end
end

for _, wanted in ipairs { "number", "boolean" } do
  expressions[wanted] = function(node, scope)
    local evaluate, source, convert = expressions.scalar(node, scope), scope:source(node), value[wanted]
    return function(run, frame) return convert(run, evaluate(run, frame), source) end
  end
end

local function operands(node, scope, wanted)
  local list, sources = {}, {}
  for i, operand in ipairs(node) do list[i], sources[i] = expressions[wanted](operand, scope), scope:source(operand) end
  return list, sources
end

function KINDS.literal(node)
  local constant = node.value
  return function() return constant end
end

function KINDS.numeral(node)
  return function(run) return number.read(run, node.numeral) end
end

function KINDS.brackets(node, scope) return expressions.any(node[1], scope) end

function KINDS.name(node, scope)
  if node.name == "pi" and not scope:find "pi" then return function() return math.pi end end
  local defined = scope:need(node)
  return slot_reader(defined and defined.slot), defined and defined.places
end

function KINDS.negation(node, scope)
  local evaluate = expressions.number(node[1], scope)
  return function(run, frame) return number.negate(run, evaluate(run, frame)) end
end

KINDS["not"] = function(node, scope)
  local evaluate = expressions.boolean(node[1], scope)
  return function(run, frame) return not evaluate(run, frame) end
end

for kind, decisive in pairs { ["or"] = true, ["and"] = false } do
  KINDS[kind] = function(node, scope)
    local list = operands(node, scope, "boolean")
    return function(run, frame)
      for _, evaluate in ipairs(list) do
        if evaluate(run, frame) == decisive then return decisive end
      end
      return not decisive
    end
  end
end

local function operation(operator, sources, whole)
  local apply, divides = number.OPERATIONS[operator], operator == "/" or operator == "%"
  local subtracts = operator == "-"
  return function(run, a, b)
    if subtracts then
      if type(a) == "string" then a = number.read(run, a) or date_time.from(run, a) or a end
      if date_time.is(a) then return apply(run, value.seconds(run, a, b, sources)) end
    end
    a, b = value.number(run, a, sources[1]), value.number(run, b, sources[2])
    if divides and number.is_zero(b) then run:fail("division by zero in %s", whole) end
    local result = apply(run, a, b)
    return result == result and result or run:fail("%s has no result", whole)
  end
end

function KINDS.arithmetic(node, scope)
  local list, sources = operands(node, scope, "scalar")
  local operations, whole = {}, scope:source(node)
  for i = 2, #node do
    operations[i] = operation(node.operators[i], { scope:source { at = node.at, after = node[i - 1].after },
      sources[i] },
      whole)
  end
  return function(run, frame)
    local result = list[1](run, frame)
    for i = 2, #list do result = operations[i](run, result, list[i](run, frame)) end
    return result
  end
end

-- Its code also gives both sides, for the message of a failed check.
function expressions.comparison(node, scope)
  local list, sources = operands(node, scope, "scalar")
  local left, right, holds = list[1], list[2], number.HOLDS[node.operator]
  local orders = node.operator ~= "==" and node.operator ~= "!="
  return function(run, frame)
    local a, a_form = left(run, frame)
    local b, b_form = right(run, frame)
    return holds(value.compare(run, a, b, sources, orders or a_form == "untyped" and b_form == "untyped")), a, b
  end
end

function KINDS.comparison(node, scope)
  local compare = expressions.comparison(node, scope)
  return function(run, frame) return (compare(run, frame)) end
end

function KINDS.call(node, scope)
  local known, source = scope.unit.functions, scope:source(node)
  local called = known[node.name]
  local report = not called and ("there is no function %s%s"):format(node.name, scope:suggest(node.name, { known }))
    or cursor.count_problem(node.name, #node, called.least, called.most)
  if report then scope:report(node.at, "%s", report) end
  local list, sources = operands(node, scope, called and called.takes or "any")
  return function(run, frame)
    local arguments = {}
    for i = 1, #list do arguments[i] = list[i](run, frame) end
    local result = called.call(run, arguments, sources)
    if called.takes == "number" and not number.is_finite(result) then
      run:fail("%s has no result for %s", source, number.text(run, arguments[1]))
    end
    return result
  end
end

return expressions
