-- Turns the statements and definitions of CheckXML into closures. The code of a statement gives a value only when it
-- has met a RETURN.
local core = require "ubnf.core"
local exact = require "ubnf.xpath.exact"
local expressions = require "ubnf.rules.checkxml.expressions"
local functions = require "ubnf.rules.checkxml.functions"
local fast_path = require "ubnf.rules.checkxml.fast_path"
local paths = require "ubnf.rules.checkxml.paths"
local runs = require "ubnf.rules.run"
local scopes = require "ubnf.rules.checkxml.scope"
local value = require "ubnf.rules.checkxml.value"

local program = {}

local charge = core.checkxml.charge

-- Lua takes about so many of the query's steps for a statement, or for an operation in one.
local LUA_STEPS = 10

-- Each gives the code of a statement, and its size if that is not the size of its expression.
local KINDS = {}

-- Outside definitions, a statement that fails is left, and the next still runs. Inside, the whole call is left.
local function block(list, scope)
  local codes, sites, steps = {}, {}, 2 * LUA_STEPS
  for i, node in ipairs(list) do
    local code, size = KINDS[node.kind](node, scope)
    codes[i], sites[i] = code, scope.unit.source:site(node.at)
    sites[i].severity = node.severity
    steps = steps + LUA_STEPS * (3 + (size or expressions.size(node[1])))
  end
  if scope.definition then
    return function(run, frame)
      charge(run.query, steps)
      for i = 1, #codes do
        run.rule = sites[i]
        local result = codes[i](run, frame)
        if result ~= nil then return result end
      end
    end
  end
  return function(run, frame)
    charge(run.query, steps)
    for i = 1, #codes do
      run.rule, run.seen = sites[i], nil
      if not run:attempt(codes[i], frame) and run.ended then runs.abandon() end
    end
  end
end

function KINDS.assignment(node, scope)
  local evaluate, places = expressions.any(node[1], scope)
  local defined = scope:define(node.variable)
  local slot = defined.slot
  defined.places = places
  return function(run, frame)
    frame[slot] = nil -- a failure must not leave the value of the pass before
    frame[slot] = evaluate(run, frame)
  end
end

KINDS["return"] = function(node, scope)
  if not scope.definition then scope:report(node.at, "RETURN belongs in a DEFINITION") end
  return (expressions.any(node[1], scope))
end

KINDS["if"] = function(node, scope)
  local condition, body = expressions.boolean(node[1], scope), block(node.body, scope:inner())
  return function(run, frame)
    if condition(run, frame) then return body(run, frame) end
  end
end

function KINDS.forall(node, scope)
  local path, source = paths.compile(node[1], scope), scope:source(node[1])
  local inner, message = scope:inner(), ("FORALL needs a path that finds nodes, and %s does not"):format(source)
  if path.tree and exact.is_atomic(path.tree) then scope:report(node[1].at, "%s", message) end
  local defined = inner:define(node.variable)
  defined.loop, defined.places = node, path.places
  local slot, skipped, body = defined.slot, node.except_first and 1 or 0, block(node.body, inner)
  return function(run, frame)
    local nodes, pass, result = run:nodes(path.entry, path.prepare(run, frame), source), { outer = run.pass }, nil
    if not nodes then run:fail("%s", message) end
    run.pass, frame[slot] = pass, nodes[1] and value.node(nodes[1])
    for i = 1 + skipped, #nodes do
      pass.node, pass.number = nodes[i], i - skipped
      frame[slot], frame[slot + 1] = value.node(nodes[i]), frame[slot]
      result = body(run, frame)
      if result ~= nil then break end
    end
    run.pass = pass.outer
    return result
  end
end

local function own_message(parts, scope)
  local codes = {}
  for i, part in ipairs(parts) do codes[i] = type(part) == "table" and expressions.any(part, scope) end
  return function(run, frame)
    local texts, length = {}, 0
    for i, part in ipairs(parts) do
      run:charge(4 * LUA_STEPS)
      texts[i] = codes[i] and value.text(run, codes[i](run, frame)) or part:sub(1, runs.LONGEST_MESSAGE + 1)
      length = length + #texts[i]
      if length > runs.LONGEST_MESSAGE then break end
    end
    return table.concat(texts)
  end
end

local function standard_message(condition, scope)
  if condition.kind ~= "comparison" then
    local source = scope:source(condition)
    return function(run) return "Failed CHECK " .. source .. run:iteration() end
  end
  local left, right = scope:source(condition[1]), scope:source(condition[2])
  return function(run, _, a, b)
    return ("Failed CHECK %s(%s) %s %s(%s)%s"):format(left, value.text(run, a), condition.operator, right,
      value.text(run, b), run:iteration())
  end
end

function KINDS.check(node, scope)
  local condition = node[1]
  while condition.kind == "brackets" do condition = condition[1] end
  local test = expressions[condition.kind == "comparison" and "comparison" or "boolean"](condition, scope)
  local message = node.message and own_message(node.message, scope) or standard_message(condition, scope)
  local function in_full(run, frame)
    local holds, a, b = test(run, frame)
    if not holds then run:report(message(run, frame, a, b)) end
  end
  local surely_holds, full_steps = fast_path.comparison(condition, scope), LUA_STEPS * expressions.size(condition)
  if not surely_holds then return in_full end
  return function(run, frame)
    if surely_holds(run, frame) then return end
    run:charge(full_steps)
    in_full(run, frame)
  end, 1
end

local function definition_code(definition, unit)
  local scope, slots, last = scopes.new(unit, definition), {}, definition.body[#definition.body]
  for i, parameter in ipairs(definition.parameters) do slots[i] = scope:define(parameter).slot end
  if not last or last.kind ~= "return" then
    scope:report(definition.at, "%s must end with a RETURN", definition.name)
  end
  local body = block(definition.body, scope)
  return function(run, arguments)
    local frame, rule, depth = {}, run.rule, run.depth
    if depth >= run.limits.depth then
      run:exceed("%s is called more than %d levels deep (limits.depth); is its recursion endless?", definition.name,
        depth)
    end
    for i = 1, #slots do frame[slots[i]] = arguments[i] end
    run.depth = depth + 1
    local result = body(run, frame)
    run.rule, run.depth = rule, depth
    return result
  end
end

local function add_definitions(definitions, scope)
  local known, made = scope.unit.functions, {}
  for i, definition in ipairs(definitions) do
    local name, count = definition.name, #definition.parameters
    if known[name] then scope:report(definition.at, "there is already a function %s", name) end
    made[i] = { least = count, most = count, takes = "any" }
    known[name] = known[name] or made[i]
  end
  for i, definition in ipairs(definitions) do made[i].call = definition_code(definition, scope.unit) end
end

---@param read table what read.program gave
---@param unit ubnf.RuleUnit with no functions or namespaces yet
---@param hosts table<string, function>
---@return fun(run: ubnf.Run) code not to be run if the unit has log
function program.compile(read, unit, hosts)
  local scope = scopes.new(unit)
  unit.functions, unit.namespaces = {}, {}
  for name, predefined in pairs(functions.PREDEFINED) do unit.functions[name] = predefined end
  for name, host in pairs(hosts) do unit.functions[name] = functions.of_host(name, host) end
  for _, node in ipairs(read.namespaces) do
    if unit.namespaces[node.prefix] then scope:report(node.at, "the prefix %s is already declared", node.prefix) end
    unit.namespaces[node.prefix] = node.uri
  end
  add_definitions(read.definitions, scope)
  if not read.body[1] and #unit.log == 0 then
    scope:report(1, "there is no rule here; a rule starts with CHECK")
  end
  local body = block(read.body, scope)
  return function(run) body(run, {}) end
end

return program
