-- Turns the expressions of CheckXML into closures, which take the run and a frame.
local cursor = require "ubnf.rules.old_xpath.cursor"
local date_time = require "ubnf.rules.old_xpath.date_time"
local number = require "ubnf.rules.old_xpath.number"
local runs = require "ubnf.rules.old_xpath.run"
local tree = require "ubnf.rules.old_xpath.tree"
local value = require "ubnf.rules.checkxml.value"
local xpath = require "ubnf.rules.old_xpath"
local xpath_values = require "ubnf.rules.old_xpath.values"

local expressions = {}

---@alias ubnf.RuleCode fun(run: ubnf.Run, frame: any[]): any

local KINDS = {}

local PATH_STEPS = 2

-- For one evaluation, and for each operand. What depends on the values is charged for where they are used.
local STEPS = { literal = 1, numeral = 2, name = 2, brackets = 1, negation = 5, ["not"] = 2, ["or"] = 1, ["and"] = 1,
  arithmetic = 0, comparison = 9, call = 10, path = 7 }
local OPERAND_STEPS = { ["or"] = 2, ["and"] = 2, arithmetic = 5, call = 4 }

---The cost of an expression that has been compiled.
---@param node table
---@return integer
function expressions.steps(node)
  local steps = STEPS[node.kind] + #node * (OPERAND_STEPS[node.kind] or 0)
  for _, operand in ipairs(node) do steps = steps + expressions.steps(operand) end
  return node.child_names and steps + tree.descent_steps(node.child_names) or steps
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

local function context_of(node, scope)
  local checker = scope.unit.checker
  if not node.base then return function(run) return run.start end, checker and checker.root end
  local name, defined = node.base.name, scope:need(node.base)
  if not defined then return nil end
  if node.previous and not defined.loop then
    scope:report(node.at, "PREV needs the name of a FORALL with EXCEPTFIRST, and %s is none", name)
  elseif node.previous and not defined.loop.except_first then
    scope:report(node.at, "PREV %s needs EXCEPTFIRST on its FORALL, since nothing comes before the first", name)
  end
  local get = slot_reader(defined.slot + (node.previous and 1 or 0))
  return function(run, frame)
    return value.node_of(get(run, frame)) or run:fail("%s is no node, so no path can start from it", name)
  end, defined.places
end

local function variable_reader(defined)
  local get = defined and slot_reader(defined.slot)
  return function(run)
    local held = get(run, run.frame)
    local node = value.node_of(held)
    return node and { node } or date_time.is(held) and held.text or held
  end
end

---Compiles a path to code that gives XPath's value.
---@param node table
---@param scope ubnf.RuleScope
---@return ubnf.RuleCode code, table[]? places, ubnf.XPath? compiled, ubnf.RuleCode? context
function expressions.path(node, scope)
  local function report(at, ...) scope:report(node.text_at + at, ...) end
  local context, places = context_of(node, scope)
  local compiled, read = xpath.compile(node.text, { namespaces = scope.unit.namespaces, report = report,
    variable = function(name, at) return variable_reader(scope:need { name = name, at = node.text_at + at }) end })
  if not compiled then return runs.abandon end
  local evaluate, size, checker = compiled.evaluate, compiled.size + PATH_STEPS, scope.unit.checker
  return function(run, frame)
    run.frame = frame
    run:charge(size)
    return evaluate(run, context(run, frame), 1, 1)
  end, checker and checker:check(read, places, report), compiled, context
end

-- `use` makes the value of the one node that the path must find.
local function single(node, scope, use)
  local source, evaluate, places, compiled, context = scope:source(node), expressions.path(node, scope)
  local names = compiled and compiled.child_names
  node.child_names = names -- for its cost, and for fast_path.lua
  return function(run, frame)
    local only = names and run.tree:only(context(run, frame), table.unpack(names))
    if only then
      run.seen = run.seen or only
      return use(run, only, source)
    end
    local found = evaluate(run, frame)
    if not xpath_values.is_nodes(found) then
      if number.is_finite(found) then return found end
      run:fail("%s gives %s: it divides by zero, or reads something that is no number", source,
        number.text(run, found))
    end
    run.seen = run.seen or found[1]
    if not found[1] then run:fail("the path %s finds nothing", source) end
    if found[2] then run:fail("the path %s finds %d nodes, but one value is needed", source, #found) end
    return use(run, found[1], source)
  end, places, context
end

function KINDS.path(node, scope)
  local evaluate, places = single(node, scope, function(_, found) return value.node(found) end)
  return evaluate, places
end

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

---Like `scalar`, but text that is a short number may come as that number, straight from the array.
---@param node table
---@param scope ubnf.RuleScope
---@return ubnf.RuleCode
function expressions.term(node, scope)
  if node.kind ~= "path" then return expressions.scalar(node, scope) end
  local evaluate, _, context = single(node, scope, value.content)
  local names = node.child_names
  if not names then return evaluate end
  local descent_steps = tree.descent_steps(names)
  return function(run, frame)
    local units, scale, found = run.tree:scaled(context(run, frame), table.unpack(names))
    if not units then
      run:charge(descent_steps)
      return evaluate(run, frame)
    end
    run.seen = run.seen or found
    return number.scaled(run, units, scale)
  end
end

for wanted, unconverted in pairs { number = expressions.term, boolean = expressions.scalar } do
  expressions[wanted] = function(node, scope)
    local evaluate, source, convert = unconverted(node, scope), scope:source(node), value[wanted]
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
  local list, sources = operands(node, scope, "term")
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
