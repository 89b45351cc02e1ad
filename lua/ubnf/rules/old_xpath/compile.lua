-- Turns the tree of an XPath expression into Lua closures.
local ascii = require "ubnf.base.ascii"
local cursor = require "ubnf.rules.old_xpath.cursor"
local functions = require "ubnf.rules.old_xpath.functions"
local number = require "ubnf.rules.old_xpath.number"
local problems = require "ubnf.base.problems"
local steps = require "ubnf.rules.old_xpath.steps"
local tree = require "ubnf.rules.old_xpath.tree"
local values = require "ubnf.rules.old_xpath.values"

---@class ubnf.XPath
---@field evaluate fun(run: ubnf.Run, node: integer, position: integer, size: integer): any
---@field type "nodes"|"number"|"string"|"boolean"|"any"
---@field needs { node: boolean?, position: boolean?, last: boolean?, variable: boolean? }
---@field size integer what one evaluation costs, in steps, apart from the nodes it visits
---@field child_names (string|false)[]? if it is a relative path of plain child steps
---@field constant any the value of a literal

---@class ubnf.XPathScope
---@field namespaces table<string, string>
---@field report fun(at: integer, format: string, ...)
---@field variable (fun(name: string, at: integer): function?)? gives a function from the run to the value

local MOST_ARGUMENTS = 200
local CONTEXT = { kind = "path", steps = {} }

-- For one evaluation, and for each operand. What depends on the values is charged for where they are used.
local STEPS = { literal = 1, variable = 5, negation = 4, arithmetic = 0, comparison = 0, ["or"] = 1, ["and"] = 1,
  union = 8, call = 3, path = 3 }
local OPERAND_STEPS = { arithmetic = 4, comparison = 5, ["or"] = 2, ["and"] = 2, call = 3 }
local PATH_STEP_STEPS, KNOWN_STEPS = 3, 2

local KINDS, compile = {}, nil

-- Compiles an operand of `made` to a function that gives the wanted type.
local function operand(made, node, scope, wanted)
  local compiled = compile(node, scope)
  for need in pairs(compiled.needs) do made.needs[need] = true end
  made.size = made.size + compiled.size
  local evaluate, convert = compiled.evaluate, values[wanted]
  if wanted == "any" or wanted == compiled.type and wanted ~= "string" then return evaluate end
  if convert then return function(run, ...) return convert(run, evaluate(run, ...)) end end
  if compiled.type ~= "any" then scope.report(node.at, "nodes are needed here, but this is a %s", compiled.type) end
  return function(run, ...)
    local value = evaluate(run, ...)
    return values.is_nodes(value) and value or run:fail("$%s is no node", node.name)
  end
end

local function operands(made, node, scope, wanted)
  local list = {}
  for i, item in ipairs(node) do list[i] = operand(made, item, scope, wanted) end
  return list
end

function KINDS.literal(made, node)
  local value = node.value
  made.constant = value
  return type(value) == "string" and "string" or "number", function() return value end
end

function KINDS.variable(made, node, scope)
  made.needs.variable = true
  if scope.variable then return "any", scope.variable(node.name, node.at) end
  scope.report(node.at, "$%s is not defined; only paths in rules have variables", node.name)
  return "any"
end

function KINDS.negation(made, node, scope)
  local evaluate = operand(made, node[1], scope, "number")
  return "number", function(run, ...) return number.negate(run, evaluate(run, ...)) end
end

local function folded(list, combine)
  return function(run, ...)
    local value = list[1](run, ...)
    for i = 2, #list do value = combine(run, i, value, list[i](run, ...)) end
    return value
  end
end

function KINDS.arithmetic(made, node, scope)
  return "number", folded(operands(made, node, scope, "number"),
    function(run, i, a, b) return number.OPERATIONS[node.operators[i]](run, a, b) end)
end

function KINDS.comparison(made, node, scope)
  return "boolean", folded(operands(made, node, scope, "any"),
    function(run, i, a, b) return values.compare(run, node.operators[i], a, b) end)
end

for kind, decisive in pairs { ["or"] = true, ["and"] = false } do
  KINDS[kind] = function(made, node, scope)
    local list = operands(made, node, scope, "boolean")
    return "boolean", function(...)
      for _, evaluate in ipairs(list) do
        if evaluate(...) == decisive then return decisive end
      end
      return not decisive
    end
  end
end

function KINDS.union(made, node, scope)
  local list = operands(made, node, scope, "nodes")
  return "nodes", function(run, ...)
    local found, seen = {}, {}
    for _, evaluate in ipairs(list) do values.merge(run, found, seen, evaluate(run, ...)) end
    return values.in_order(run, found)
  end
end

local function caller(call, list)
  local first = list[1]
  if #list == 1 then return function(run, ...) return call(run, first(run, ...)) end end
  return function(run, ...)
    local arguments = {}
    for i, evaluate in ipairs(list) do arguments[i] = evaluate(run, ...) end
    return call(run, table.unpack(arguments))
  end
end

function KINDS.call(made, node, scope)
  local name, defined, list = node.name, functions[node.name], {}
  local report = not defined and ("XPath has no function %s%s"):format(name,
    problems.suggest(name, ascii.sorted_keys(functions)))
    or cursor.count_problem(name, #node, defined.least, defined.most)
    or #node > MOST_ARGUMENTS and ("a call may have at most %d arguments"):format(MOST_ARGUMENTS)
  if report then return "any", scope.report(node.at, "%s", report) end
  for i, argument in ipairs(not node[1] and defined.takes_context and { CONTEXT } or node) do
    list[i] = operand(made, argument, scope, defined[math.min(i, #defined)])
  end
  if name == "position" or name == "last" then
    made.needs[name] = true
    return "number", function(_, _, position, size) return name == "last" and size or position end
  elseif name == "lang" then
    made.needs.node, list[2] = true, function(_, context) return context end
  end
  return defined.result, caller(defined.call, list)
end

-- Also tells whether any of them depends on the position, and whether any has a variable.
local function predicates_of(made, list, scope)
  local compiled, counts, varies = {}, false, false
  for i, node in ipairs(list) do
    local predicate = compile(node, scope)
    local needs = predicate.needs
    counts = counts or needs.position or needs.last or predicate.type == "number" or predicate.type == "any"
    compiled[i], varies = predicate, varies or needs.variable
  end
  made.needs.variable = made.needs.variable or varies or nil
  return compiled, counts, varies
end

local function resolve_prefix(step, scope)
  step.uri = step.prefix and (scope.namespaces[step.prefix] or step.prefix == "xml" and tree.XML_NAMESPACE) or nil
  if step.prefix and not step.uri then
    scope.report(step.at, 'the prefix %s is not declared; in rules, add NAMESPACE %s = "..."', step.prefix, step.prefix)
  end
end

local function is_double_slash(step)
  return step and step.axis == "descendant-or-self" and step.test == "node" and not step.predicates[1]
end

local function steps_of(made, node, scope)
  local list = {}
  for i, step in ipairs(node.steps) do
    resolve_prefix(step, scope)
    local predicates, counts, varies = predicates_of(made, step.predicates, scope)
    if step.axis == "child" and not counts and is_double_slash(node.steps[i - 1]) then
      -- //x is one walk, and not a walk from every node.
      step, list[#list] = { axis = "descendant", test = step.test, name = step.name, uri = step.uri }, nil
    end
    list[#list + 1] = steps.compile(step, predicates, varies)
  end
  return list
end

-- For a path such as a/b: the arguments of the core's `only`.
local function child_names(node)
  local names = {}
  for i, step in ipairs(node.steps) do
    if step.axis ~= "child" or not step.name or step.predicates[1] then return nil end
    names[2 * i - 1], names[2 * i] = step.name, step.uri or false
  end
  return not node[1] and not node.absolute and #names <= MOST_ARGUMENTS and names or nil
end

function KINDS.path(made, node, scope)
  local start, absolute = node[1] and operand(made, node[1], scope, "nodes"), node.absolute
  local filters = node[1] and predicates_of(made, node.predicates, scope)
  local list = steps_of(made, node, scope)
  if not node[1] and not absolute then made.needs.node = true end
  made.size, made.child_names = made.size + PATH_STEP_STEPS * #list, child_names(node)
  return "nodes", function(run, context, position, size)
    local nodes = start and steps.filter(run, start(run, context, position, size), filters)
      or { absolute and tree.ROOT or context }
    for i = 1, #list do nodes = list[i](run, nodes) end
    return nodes
  end
end

-- What needs nothing of its context, such as sum(/a/b), is worked out once in a run.
local function once(evaluate, size)
  return function(run)
    local known = run.known[evaluate]
    if known == nil then
      run:charge(size)
      known = evaluate(run)
      run.known[evaluate] = known
    end
    return known
  end
end

---@param node table
---@param scope ubnf.XPathScope
---@return ubnf.XPath compiled not to be run if the scope was given a report
function compile(node, scope)
  local made = { needs = {}, size = STEPS[node.kind] + #node * (OPERAND_STEPS[node.kind] or 0) }
  made.type, made.evaluate = KINDS[node.kind](made, node, scope)
  if made.evaluate and not next(made.needs) and node.kind ~= "literal" then
    made.evaluate, made.size = once(made.evaluate, made.size), KNOWN_STEPS
  end
  return made
end

return compile
