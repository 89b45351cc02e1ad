-- Queries: what ubnf.xpath gives.
local core = require "ubnf.core"
local decimal = require "ubnf.base.decimal"
local limits = require "ubnf.base.limits"
local options = require "ubnf.base.options"
local parser = require "ubnf.parser"
local problems = require "ubnf.base.problems"
local programs = require "ubnf.xpath.program"
local read = require "ubnf.xpath.read"
local source = require "ubnf.base.source"

local query = {}

local COMPILE_OPTIONS = { namespaces = { "a table" } }
local RUN_OPTIONS = { variables = { "a table" }, limits = { "a table" } }

-- A larger document gets a larger budget, so that only work that outgrows the document meets the limit.
local CELLS_PER_BUDGET = 40000

local MOST_PROBLEMS = 20 -- of one expression

---@class ubnf.Query
local methods = {}
local Query = { __name = "ubnf.query", __index = methods }
local COMPILED = {}

local function compiled_of(self)
  if getmetatable(self) ~= Query then problems.misuse "expected a query; call its methods with a colon" end
  return self[COMPILED]
end

function Query:__tostring()
  return "ubnf.query " .. problems.printable(problems.shortened(compiled_of(self).text, 100))
end

local function check_namespaces(namespaces)
  for prefix, uri in pairs(namespaces) do
    if type(prefix) ~= "string" or type(uri) ~= "string" then
      problems.misuse "the namespaces must map prefixes to URIs"
    end
  end
  return namespaces
end

-- A place is counted in the text as a source has it, where each line ends in one byte.
local function problem_at(text, file, at, format, ...)
  local before = source.read(text:sub(1, at - 1), file)
  return problems.new("grammar", before and before:site(#before.text + 1), format, ...)
end

---@param text string
---@param file string? for problems
---@return ubnf.XPathTree?, ubnf.Problems?
function query.read(text, file)
  local is_utf8, bad_byte = utf8.len(text)
  local tree, at, message = nil, bad_byte, "the bytes here are not valid UTF-8"
  if is_utf8 then tree, at, message = read(text) end
  if tree then return tree end
  return nil, problems.list { problem_at(text, file, at, "%s", message) }
end

---@param text string
---@param namespaces table<string, string>
---@param file string? for problems
---@param for_each string? an expression that turns each item into the one that is wanted
---@return ubnf.Query?, ubnf.Problems?
function query.compile(text, namespaces, file, for_each)
  local tree, found = query.read(text, file)
  if not tree then return nil, found end
  local program, log, names, by_name = programs.new { runs_once = true }, problems.log(), {}, {}
  local scope = { namespaces = namespaces, default_namespace = namespaces[""] }
  function scope.report(...)
    if #log < MOST_PROBLEMS then log:put(problem_at(text, file, ...)) end
  end
  function scope.variable(name)
    by_name[name] = by_name[name] or program:variable()
    names[by_name[name].number + 1] = name
    return by_name[name]
  end
  if for_each then tree = { tree, (read(for_each)), kind = "each", at = 1 } end
  if not program:expression(tree, scope) then return nil, log:list(limits.DEFAULTS) end
  local compiled = { text = text, variables = names, program = assert(core.xpath_program(program:pack())) }
  return setmetatable({ [COMPILED] = compiled }, Query)
end

---What ubnf.xpath does.
---@param text string
---@param given table?
---@return ubnf.Query?, ubnf.Problems?
function query.new(text, given)
  if type(text) ~= "string" then problems.misuse("xpath takes a string, not %s", type(text)) end
  return query.compile(text, check_namespaces(options.check(given, COMPILE_OPTIONS).namespaces or {}))
end

local function item_for(run, name, value)
  if decimal.is(value) then return { "decimal", tostring(value) } end
  if core.is_array(value) then return { "node", (run:document(value, true)) } end
  local kind = type(value)
  if kind == "string" or kind == "number" or kind == "boolean" then return value end
  problems.misuse("the variable %s holds a %s; give a string, number, boolean, decimal, array or list", name, kind)
end

local function has_only_places(list)
  local count = 0
  for _ in ipairs(list) do count = count + 1 end
  for _ in pairs(list) do count = count - 1 end
  return count == 0
end

local function set_variables(run, names, values)
  for number, name in ipairs(names) do
    local value, items = values[name], {}
    if value == nil then return nil, ("XPST0008: there is no variable $%s"):format(name) end
    local is_list = type(value) == "table" and not decimal.is(value)
    if is_list and not has_only_places(value) then
      problems.misuse("the variable %s holds a table that is no list", name)
    end
    for i, item in ipairs(is_list and value or { value }) do items[i] = item_for(run, name, item) end
    local is_set, message, is_limit = run:set(number - 1, items)
    if not is_set then return nil, message, is_limit end
  end
  return true
end

local function evaluate(compiled, run, array, given, steps)
  local node, cells = nil, 0
  if array then node, cells = run:document(array, true) end
  local shares = 1 + cells // CELLS_PER_BUDGET
  run:steps(math.min(steps, math.maxinteger // shares) * shares)
  local is_set, message, is_limit = set_variables(run, compiled.variables, given.variables or {})
  if not is_set then return nil, message, is_limit end
  return run:evaluate(0, node)
end

---Runs a query on an array or on nothing, and gives the list of what `convert` makes of each item.
---@param self ubnf.Query
---@param array userdata?
---@param given table checked options
---@param convert fun(run: userdata, value: any, type: string): any
---@return any[]?, ubnf.Problems?
function query.map(self, array, given, convert)
  local compiled = compiled_of(self)
  local bounds = limits.merge(given.limits)
  local run <close> = core.xpath_run(compiled.program, 0, nil, bounds.value_length)
  local items, types, is_limit = evaluate(compiled, run, array, given, bounds.rule_steps)
  for i = 1, items and #items or 0 do
    local item, message
    item, message, is_limit = convert(run, items[i], types[i])
    if item == nil then return nil, problems.one(is_limit and "limit" or "rule", nil, "%s", message) end
    items[i] = item
  end
  if items then return items end
  return nil, problems.one(is_limit and "limit" or "rule", nil, "%s", types)
end

local function for_lua(run, value, type_name)
  if type_name == "node" then return (run:entry(value)) end
  if type_name == "decimal" or (type_name == "integer" and type(value) == "string") then return decimal.read(value) end
  return value
end

---@param input ubnf.Input|userdata|nil a document, or an array
---@param given table?
---@return any[]?, ubnf.Problems?
function methods:run(input, given)
  compiled_of(self)
  given = options.check(given, RUN_OPTIONS)
  if input == nil or core.is_array(input) then return query.map(self, input, given, for_lua) end
  local array, found = parser.parse_markup(parser.xml, input, { limits = given.limits })
  if not array then return nil, found end
  return query.map(self, array, given, for_lua)
end

return query
