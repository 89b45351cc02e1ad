-- Queries: what ubnf.xpath gives.
local core = require "ubnf.core"
local decimal = require "ubnf.base.decimal"
local limits = require "ubnf.base.limits"
local options = require "ubnf.base.options"
local parser = require "ubnf.parser"
local problems = require "ubnf.base.problems"
local programs = require "ubnf.xpath.program"
local source = require "ubnf.base.source"

local query = {}

local COMPILE_OPTIONS = { namespaces = { "a table" } }
local RUN_OPTIONS = { variables = { "a table" }, limits = { "a table" } }

-- A larger document gets a larger budget, so that only work that outgrows the document meets the limit.
local CELLS_PER_BUDGET = 40000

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

---@param text string
---@param given table?
---@return ubnf.Query?, ubnf.Problems?
function query.new(text, given)
  if type(text) ~= "string" then problems.misuse("xpath takes a string, not %s", type(text)) end
  given = options.check(given, COMPILE_OPTIONS)
  local namespaces = check_namespaces(given.namespaces or {})
  local compiled = { text = text, variables = {} }
  local read, found = source.read(text)
  if not read then return nil, found end
  local program, log, by_name = programs.new { runs_once = true }, problems.log(), {}
  local scope = { namespaces = namespaces, default_namespace = namespaces[""] }
  function scope.report(at, ...) log:add(read:site(at), ...) end
  function scope.variable(name)
    by_name[name] = by_name[name] or program:variable()
    compiled.variables[by_name[name].number + 1] = name
    return by_name[name]
  end
  if not program:text(read.text, scope) then return nil, log:list(limits.DEFAULTS) end
  compiled.program = assert(core.xpath_program(program:pack()))
  return setmetatable({ [COMPILED] = compiled }, Query)
end

local function is_array(value)
  return type(value) == "userdata" and (getmetatable(value) or {}).__name == "ubnf.array"
end

local function item_for(run, name, value)
  if decimal.is(value) then return { "decimal", tostring(value) } end
  if is_array(value) then return { "node", (run:document(value, true)) } end
  local kind = type(value)
  if kind == "string" or kind == "number" or kind == "boolean" then return value end
  problems.misuse("the variable %s holds a %s; give a string, number, boolean, decimal, array or list", name, kind)
end

local function set_variables(run, names, values)
  for number, name in ipairs(names) do
    local value, items = values[name], {}
    if value == nil then return nil, ("XPST0008: there is no variable $%s"):format(name) end
    local is_list = type(value) == "table" and not decimal.is(value)
    if is_list and #value == 0 and next(value) then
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
  if input == nil or is_array(input) then return query.map(self, input, given, for_lua) end
  local array, found = parser.parse_markup(parser.xml, input, { limits = given.limits })
  if not array then return nil, found end
  return query.map(self, array, given, for_lua)
end

return query
