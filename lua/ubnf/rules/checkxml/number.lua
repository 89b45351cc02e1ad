-- The numbers of CheckXML. Lua integers and decimals are exact; a float is a double, and makes its result one.
local core = require "ubnf.core"
local decimal = require "ubnf.base.decimal"

local number = {}

local checkxml, math_type = core.checkxml, math.type

local SMALL = 1 << 31 -- sums and products of integers below this cannot overflow

---@alias ubnf.Number number|ubnf.Decimal

---@param value any
---@return boolean
function number.is(value) return type(value) == "number" or decimal.is(value) end

---@param value any
---@return boolean
function number.is_finite(value) return type(value) ~= "number" or value * 0 == 0 end

---@param value ubnf.Number
---@return boolean
function number.is_zero(value) return value == 0 or type(value) == "table" and value.units == 0 end

---For the text of a program, which no run charges for.
---@param text string
---@return ubnf.Number? value exact; nil if the text is no number
function number.literal(text)
  local value = decimal.read(text)
  return value and value.scale == 0 and math_type(value.units) and value.units or value
end

---@param run ubnf.Run
---@param text string
---@return ubnf.Number? value exact; nil if the text is no number
function number.read(run, text) return checkxml.read_number(run.query, text) end

---@param run ubnf.Run
---@param value ubnf.Number
---@return number
local function to_float(run, value) return math_type(value) and value + 0.0 or checkxml.to_float(run.query, value) end
number.to_float = to_float

---The shortest digits, with no exponent.
---@param run ubnf.Run
---@param value ubnf.Number
---@return string
function number.text(run, value)
  if value ~= value then return "NaN" end
  if not number.is_finite(value) then return value > 0 and "Infinity" or "-Infinity" end
  local text = tostring(decimal.from(value))
  run:charge(#text)
  return text
end

local function within_limit(run, result)
  return result or run:exceed("a number has more than %d digits", checkxml.MOST_DIGITS)
end

local function operation(exactly, on_numbers, takes_integers)
  ---@type fun(run: ubnf.Run, a: ubnf.Number, b: ubnf.Number): ubnf.Number
  return function(run, a, b)
    local first, second = math_type(a), math_type(b)
    if first == "float" or second == "float" then return on_numbers(to_float(run, a), to_float(run, b)) end
    if takes_integers and first and second and a < SMALL and a > -SMALL and b < SMALL and b > -SMALL then
      return on_numbers(a, b)
    end
    return within_limit(run, exactly(run.query, a, b))
  end
end

---By their signs in rules. No divisor is zero. A remainder has the sign of the dividend.
number.OPERATIONS = {
  ["+"] = operation(checkxml.add, function(a, b) return a + b end, true),
  ["-"] = operation(checkxml.subtract, function(a, b) return a - b end, true),
  ["*"] = operation(checkxml.multiply, function(a, b) return a * b end, true),
  ["/"] = operation(checkxml.divide, function(a, b) return a / b end, false),
  ["%"] = operation(checkxml.remainder, math.fmod, true),
}

---@param run ubnf.Run
---@param value ubnf.Number
---@return ubnf.Number
function number.negate(run, value)
  if math_type(value) == "float" then return -value end
  return number.OPERATIONS["-"](run, 0, value)
end

---@param run ubnf.Run
---@param a ubnf.Number
---@param b ubnf.Number
---@return number order negative, zero or positive; NaN if they are in no order
function number.compare(run, a, b)
  local first, second = math_type(a), math_type(b)
  if first == "float" or second == "float" then
    a, b = to_float(run, a), to_float(run, b)
  elseif not (first and second) then
    return checkxml.compare(run.query, a, b)
  end
  return a < b and -1 or a > b and 1 or a == b and 0 or 0 / 0
end

---Whether an order satisfies a comparison.
number.HOLDS = {
  ["=="] = function(order) return order == 0 end,
  ["!="] = function(order) return order ~= 0 end,
  ["<"] = function(order) return order < 0 end,
  ["<="] = function(order) return order <= 0 end,
  [">"] = function(order) return order > 0 end,
  [">="] = function(order) return order >= 0 end,
}

---@param run ubnf.Run
---@param value ubnf.Number
---@return ubnf.Number
function number.floor(run, value)
  return math_type(value) and value // 1 or within_limit(run, checkxml.floor(run.query, value, 0))
end

---@param run ubnf.Run
---@param value ubnf.Number
---@return ubnf.Number
function number.ceil(run, value) return number.negate(run, number.floor(run, number.negate(run, value))) end

---Halves go away from zero. A double is rounded by its shortest digits.
---@param run ubnf.Run
---@param value ubnf.Number
---@param places integer
---@return ubnf.Number
function number.round(run, value, places)
  return number.is_finite(value) and within_limit(run, checkxml.round(run.query, value, places)) or value
end

return number
