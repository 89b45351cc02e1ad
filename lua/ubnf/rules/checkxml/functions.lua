-- The functions that rules can call: the predefined ones, and the host's.
local core = require "ubnf.core"
local decimal = require "ubnf.base.decimal"
local date_time = require "ubnf.rules.checkxml.date_time"
local number = require "ubnf.rules.checkxml.number"
local runs = require "ubnf.rules.run"
local value = require "ubnf.rules.checkxml.value"

local functions = {}

---@class ubnf.RuleFunction
---@field least integer arguments
---@field most number
---@field takes "number"|"scalar"|"any"
---@field call fun(run: ubnf.Run, arguments: any[], sources: string[]): any

---@type table<string, ubnf.RuleFunction>
local PREDEFINED = {}
functions.PREDEFINED = PREDEFINED

local LARGEST_EXACT_POWER = 1000

local function define(name, least, most, call)
  PREDEFINED[name] = { least = least, most = most, takes = "number",
    call = function(run, arguments) return call(run, arguments[1], arguments[2]) end }
end

local function radians(degrees) return degrees / 180 * math.pi end

for name, on_double in pairs {
  sin = function(x) return math.sin(radians(x)) end,
  cos = function(x) return math.cos(radians(x)) end,
  tan = function(x) return math.tan(radians(x)) end,
  arcsin = math.asin, arccos = math.acos, arctan = math.atan, degrees = math.deg, radians = radians,
  sqrt = math.sqrt, exp = math.exp, log = math.log,
} do
  define(name, 1, 1, function(run, x) return on_double(number.to_float(run, x)) end)
end

define("pi", 0, 0, function() return math.pi end)
define("floor", 1, 1, number.floor)
define("ceil", 1, 1, number.ceil)
define("abs", 1, 1, function(run, x) return number.compare(run, x, 0) < 0 and number.negate(run, x) or x end)

define("round", 1, 2, function(run, x, digits)
  local places = math.tointeger(decimal.is(digits) and digits.scale == 0 and number.text(run, digits) or digits or 0)
  if not places then run:fail("round needs a whole number of digits, not %s", number.text(run, digits)) end
  return number.round(run, x, places)
end)

-- A small whole power is a product, and so stays exact: interest is worked out this way.
define("pow", 2, 2, function(run, base, power)
  local digits = math.type(base) ~= "float" and #number.text(run, base)
  if not digits or math.type(power) ~= "integer" or power < 0 or power > LARGEST_EXACT_POWER // digits then
    return number.to_float(run, base) ^ number.to_float(run, power)
  end
  local result = 1
  run:charge(10 * power)
  for _ = 1, power do result = number.OPERATIONS["*"](run, result, base) end
  return result
end)

for name, beats in pairs { min = number.HOLDS["<"], max = number.HOLDS[">"] } do
  PREDEFINED[name] = { least = 1, most = math.huge, takes = "scalar", call = function(run, arguments, sources)
    local best, best_source
    for i, each in ipairs(arguments) do
      each = date_time.from(run, each) or value.number(run, each, sources[i])
      if not best or beats(value.compare(run, each, best, { sources[i], best_source })) then
        best, best_source = each, sources[i]
      end
    end
    return best
  end }
end

local function for_host(run, argument)
  local node = value.node_of(argument)
  if node then
    local held, form = core.checkxml.value(run.query, node)
    if held == nil then return form == "complex" and run.query:entry(node) or nil end
    return held
  end
  return date_time.is(argument) and argument.text or argument
end

local MOST_HOST_ARGUMENTS = 200

---@param name string
---@param host function
---@return ubnf.RuleFunction
function functions.of_host(name, host)
  return { least = 0, most = MOST_HOST_ARGUMENTS, takes = "any", call = function(run, arguments)
    local count = #arguments
    for i = 1, count do arguments[i] = for_host(run, arguments[i]) end
    local good, result, reason = pcall(host, table.unpack(arguments, 1, count))
    run:follow_pushes()
    if not good then run:fail("the function %s failed: %s", name, runs.describe_error(result)) end
    local kind = type(result)
    if kind == "number" or kind == "string" or kind == "boolean" or decimal.is(result) then return result end
    run:fail("the function %s gave %s%s", name, result == nil and "no value"
      or "a " .. kind .. ", which rules cannot use",
      result == nil and reason and ": " .. runs.describe_error(reason) or "")
  end }
end

return functions
