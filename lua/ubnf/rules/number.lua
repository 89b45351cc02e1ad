-- The numbers of rules and XPath. Lua integers and decimals are exact; a float is a double, and makes its result one.
local core = require "ubnf.core"
local decimal = require "ubnf.decimal"

local number = {}

local math_type, is_decimal, from = math.type, decimal.is, decimal.from
local read_scaled, scaled = core.read_scaled, decimal.scaled

local MOST_DIGITS = 2000
local QUICK = 1 << 31 -- sums and products of integers below this cannot overflow
local QUOTIENT_STEPS = 50

number.NAN = 0 / 0

---@alias ubnf.Number number|ubnf.Decimal

---@param value any
---@return boolean
function number.is(value) return type(value) == "number" or is_decimal(value) end

---@param value ubnf.Number
---@return number
local function to_float(value) return type(value) == "number" and value + 0.0 or value:tonumber() end
number.to_float = to_float

local function narrowed(value) return value.scale == 0 and math_type(value.units) and value.units or value end

---@param units integer
---@param scale integer
---@return ubnf.Number
function number.scaled(units, scale) return narrowed(scaled(units, scale)) end

---@param text string
---@return ubnf.Number? value exact; nil if the text is no number
function number.read(text)
  local units, scale = read_scaled(text)
  if units then return scale == 0 and units or scaled(units, scale) end
  local value = decimal.read(text)
  return value and narrowed(value)
end

---The value of a node. Text comes with its form, and nil with the reason.
---@param nodes userdata
---@param node integer
---@return any, string?
function number.typed_value(nodes, node)
  local value, form = nodes:value(node)
  if math_type(form) then return form == 0 and value or scaled(value, form) end
  if form == "digits" then return decimal.read(value) end
  return value, form
end

---@param value ubnf.Number
---@return boolean
function number.is_finite(value) return type(value) ~= "number" or value * 0 == 0 end

---@param value ubnf.Number
---@return boolean
function number.is_zero(value) return value == 0 or type(value) == "table" and value.units == 0 end

---The shortest digits, with no exponent.
---@param value ubnf.Number
---@return string
function number.text(value)
  if value ~= value then return "NaN" end
  if not number.is_finite(value) then return value > 0 and "Infinity" or "-Infinity" end
  return tostring(from(value))
end

---A Lua number: an integer if it is exact, whole and fits.
---@param value ubnf.Number
---@return number
function number.plain(value)
  if type(value) == "number" then return value end
  return value.scale == 0 and math_type(tonumber(value.units)) == "integer" and tonumber(value.units)
    or value:tonumber()
end

-- Long numbers take time by the square of their length, so they are paid for before they are used.
local function exact(run, value)
  if type(value) ~= "table" then value = from(value) end
  if type(value.units) == "string" or value.scale > 18 then
    local digits = math.max(#tostring(value.units), value.scale)
    if digits > MOST_DIGITS then run:exceed("a number has more than %d digits", MOST_DIGITS) end
    run:spend(digits + digits * digits // 50)
  end
  return value
end

local function operation(plain, on_decimals, keeps_integers)
  ---@type fun(run: ubnf.Run, a: ubnf.Number, b: ubnf.Number): ubnf.Number
  return function(run, a, b)
    local first, second = math_type(a), math_type(b)
    if first == "float" or second == "float" then return plain(to_float(a), to_float(b)) end
    if keeps_integers and first and second and a < QUICK and a > -QUICK and b < QUICK and b > -QUICK then
      return plain(a, b)
    end
    return narrowed(on_decimals(exact(run, a), exact(run, b), run))
  end
end

local function add(a, b) return a + b end
local function subtract(a, b) return a - b end
local function multiply(a, b) return a * b end

local function magnitude(value) return value < 0 and -value or value end

local divide = operation(function(a, b) return a / b end, function(a, b, run)
  run:spend(QUOTIENT_STEPS)
  return a / b
end)

-- It has the sign of the dividend, as in XPath.
local remainder = operation(math.fmod, function(a, b, run)
  run:spend(QUOTIENT_STEPS)
  local rest = magnitude(a) % magnitude(b)
  return a < 0 and -rest or rest
end, true)

local function by_zero_in_floats(exactly)
  return function(run, a, b) return exactly(run, a, number.is_zero(b) and to_float(b) or b) end
end

---By their signs in rules. Dividing by zero gives an infinity or NaN.
number.OPERATIONS = {
  ["+"] = operation(add, add, true),
  ["-"] = operation(subtract, subtract, true),
  ["*"] = operation(multiply, multiply, true),
  ["/"] = by_zero_in_floats(divide),
  ["%"] = by_zero_in_floats(remainder),
}

---@param run ubnf.Run
---@param value ubnf.Number
---@return ubnf.Number
function number.negate(run, value)
  return math_type(value) == "float" and -value or number.OPERATIONS["-"](run, 0, value)
end

---@param a ubnf.Number
---@param b ubnf.Number
---@return number order negative, zero or positive; NaN if they are in no order
function number.compare(a, b)
  local first, second = math_type(a), math_type(b)
  if first == "float" or second == "float" then
    a, b = to_float(a), to_float(b)
  elseif not (first and second) then
    return decimal.compare(from(a), from(b))
  end
  return a < b and -1 or a > b and 1 or a == b and 0 or number.NAN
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
  if type(value) == "number" then return value // 1 end
  local nearest = exact(run, value):round()
  return narrowed(nearest > value and nearest - 1 or nearest)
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
  if not number.is_finite(value) then return value end
  local rounded = exact(run, value):round(places)
  return math_type(value) == "float" and rounded:tonumber() or narrowed(rounded)
end

return number
