-- The numbers of rules and XPath. Lua integers and decimals are exact; a float is a double, and makes its result one.
-- The cost of an expression covers integers and floats. Work on decimals is charged for here.
local core = require "ubnf.core"
local decimal = require "ubnf.base.decimal"
local scaled = require "ubnf.base.scaled"
local tree = require "ubnf.rules.old_xpath.tree"

local number = {}

local math_type, is_decimal, from = math.type, decimal.is, decimal.from
local read_scaled, exact = core.read_scaled, core.exact
local function decimal_of(units, scale) return exact.from(units .. "e-" .. scale) end

local MOST_DIGITS = 2000
local SMALL = 1 << 31 -- sums and products of integers below this cannot overflow
local SHORT_BOUND, SHORT_SCALE = scaled.BOUND, 2 * scaled.DIGITS

local NEW_STEPS = 7 -- for making a decimal
local GLANCE_STEPS = 4 -- for work on a short number that makes none
local SHORT_STEPS, SHORT_QUOTIENT_STEPS, FULL_QUOTIENT_STEPS = 15, 20, 50
local LONG_STEPS, LONG_QUOTIENT_STEPS, LONG_COMPARISON_STEPS = 45, 120, 22
local CONVERSION_STEPS = 25 -- between text and a number that is not short
local FLOAT_DIGITS_STEPS = 90
local WIDE_DIVISOR = 100000000000000 -- from here on, each pass of a long division makes only a few digits
local BYTES_A_STEP, VISITS_A_STEP = tree.BYTES_A_STEP, tree.VISITS_A_STEP
local COMPARED_DIGITS_A_STEP = 256

number.NAN = 0 / 0

---@alias ubnf.Number number|ubnf.Decimal

---@param value any
---@return boolean
function number.is(value) return type(value) == "number" or is_decimal(value) end

-- The units and the scale of an exact number, if ubnf.scaled can work on it.
local function short(value)
  if type(value) == "number" then return value < SHORT_BOUND and value > -SHORT_BOUND and value or nil, 0 end
  return value.scale <= SHORT_SCALE and math_type(value.units) and value.units or nil, value.scale
end

local function length_of(value)
  local digits = type(value.units) == "string" and #value.units or scaled.DIGITS
  return digits > value.scale and digits or value.scale
end

local function narrowed(value) return value.scale == 0 and math_type(value.units) and value.units or value end

local function of_scaled(units, scale)
  if scale == 0 and math_type(units) and units < SHORT_BOUND and units > -SHORT_BOUND then return units end
  return narrowed(decimal_of(units, scale))
end

---@param run ubnf.Run
---@param units integer
---@param scale integer
---@return ubnf.Number
function number.scaled(run, units, scale)
  if scale == 0 then return units end
  run:charge(NEW_STEPS)
  return of_scaled(units, scale)
end

---@param run ubnf.Run
---@param value ubnf.Number
---@return number
local function to_float(run, value)
  if type(value) == "number" then return value + 0.0 end
  local float = math_type(value.units) and scaled.to_float(value.units, value.scale)
  run:charge(float and GLANCE_STEPS or CONVERSION_STEPS + length_of(value) // BYTES_A_STEP)
  return float or value:tonumber()
end
number.to_float = to_float

---For the text of a program, which no run charges for.
---@param text string
---@return ubnf.Number? value exact; nil if the text is no number
function number.literal(text)
  local value = decimal.read(text)
  return value and narrowed(value)
end

local function read_long(run, text)
  run:charge(2 * CONVERSION_STEPS + #text // BYTES_A_STEP)
  local value = decimal.read(text)
  if value then run:charge(length_of(value) // BYTES_A_STEP) end
  return value
end

---@param run ubnf.Run
---@param text string
---@return ubnf.Number? value exact; nil if the text is no number
function number.read(run, text)
  local units, scale = read_scaled(text)
  if units then
    run:charge(scale == 0 and GLANCE_STEPS or GLANCE_STEPS + NEW_STEPS)
    return scale == 0 and units or decimal_of(units, scale)
  end
  local after = text:match "^[0-9. \t\r\n+eE-]*()"
  run:charge(GLANCE_STEPS + after // BYTES_A_STEP)
  local value = after > #text and after > 1 and read_long(run, text)
  return value and narrowed(value) or nil
end

---The value of a node. Text comes with its form, and nil with the reason.
---@param run ubnf.Run
---@param node integer
---@return any, string?
function number.typed_value(run, node)
  local value, form, visits = run.tree:value(node)
  local steps = GLANCE_STEPS + visits // VISITS_A_STEP
  if math_type(form) then
    run:charge(steps + NEW_STEPS)
    return form == 0 and value or decimal_of(value, form)
  end
  run:charge(type(value) == "string" and steps + #value // BYTES_A_STEP or steps)
  if form == "digits" then return read_long(run, value) end
  return value, form
end

---@param value ubnf.Number
---@return boolean
function number.is_finite(value) return type(value) ~= "number" or value * 0 == 0 end

---@param value ubnf.Number
---@return boolean
function number.is_zero(value) return value == 0 or type(value) == "table" and value.units == 0 end

local function as_decimal(run, value)
  if type(value) == "table" then return value end
  run:charge(math_type(value) == "float" and FLOAT_DIGITS_STEPS or NEW_STEPS)
  return from(value)
end

---The shortest digits, with no exponent.
---@param run ubnf.Run
---@param value ubnf.Number
---@return string
function number.text(run, value)
  if value ~= value then return "NaN" end
  if not number.is_finite(value) then return value > 0 and "Infinity" or "-Infinity" end
  local text = tostring(math_type(value) == "integer" and value or as_decimal(run, value))
  run:charge((math_type(value) == "integer" and NEW_STEPS or CONVERSION_STEPS) + #text // BYTES_A_STEP)
  return text
end

---A Lua number: an integer if it is exact, whole and fits.
---@param value ubnf.Number
---@return number
function number.plain(value)
  if type(value) == "number" then return value end
  return value.scale == 0 and math_type(tonumber(value.units)) == "integer" and tonumber(value.units)
    or value:tonumber()
end

-- An operand of the general arithmetic, and its number of digits.
local function long(run, value)
  value = as_decimal(run, value)
  local digits = length_of(value)
  if digits > MOST_DIGITS then run:exceed("a number has more than %d digits", MOST_DIGITS) end
  return value, digits
end

local function sum_steps(first, second) return LONG_STEPS + 5 * math.max(first, second) // 4 end
local function product_steps(first, second) return LONG_STEPS + (first + second) // 2 + first * second // 100 end
local function quotient_steps(first, second) return LONG_QUOTIENT_STEPS + first + second end

-- Aligning the points can make the dividend as long as both together.
local function remainder_steps(first, second)
  return quotient_steps(first, second) + (first + second) * second // 200
end

local function operation(name, on_floats, on_integers, short_steps, long_steps)
  local on_short, on_long = scaled[name], exact[name]
  ---@type fun(run: ubnf.Run, a: ubnf.Number, b: ubnf.Number): ubnf.Number
  return function(run, a, b)
    local first, second = math_type(a), math_type(b)
    if first == "float" or second == "float" then
      return on_floats(first and a + 0.0 or to_float(run, a), second and b + 0.0 or to_float(run, b), run)
    end
    if on_integers and first and second and a < SMALL and a > -SMALL and b < SMALL and b > -SMALL then
      return on_integers(a, b)
    end
    local x, x_scale = short(a)
    local y, y_scale = short(b)
    if x and y then
      local units, scale = on_short(x, x_scale, y, y_scale)
      run:charge(type(units) == "string" and FULL_QUOTIENT_STEPS or short_steps)
      if name == "divide" and (y >= WIDE_DIVISOR or y <= -WIDE_DIVISOR) then run:charge(FULL_QUOTIENT_STEPS) end
      if units then return of_scaled(units, scale) end
    end
    a, first = long(run, a)
    b, second = long(run, b)
    run:charge(long_steps(first, second))
    return narrowed(on_long(a, b))
  end
end

local function add(a, b) return a + b end
local function subtract(a, b) return a - b end
local function multiply(a, b) return a * b end
local function divide(a, b) return a / b end

-- The C library takes a turn for each bit of the quotient.
local function float_remainder(a, b, run)
  local bits = math.log(math.abs(a), 2) - math.log(math.abs(b), 2)
  run:charge(SHORT_STEPS + (bits > 0 and bits < math.huge and math.floor(bits) // 4 or 0))
  return math.fmod(a, b)
end

local function by_zero_in_floats(exactly)
  return function(run, a, b) return exactly(run, a, number.is_zero(b) and to_float(run, b) or b) end
end

---By their signs in rules. Dividing by zero gives an infinity or NaN. A remainder has the sign of the dividend.
number.OPERATIONS = {
  ["+"] = operation("add", add, add, SHORT_STEPS, sum_steps),
  ["-"] = operation("subtract", subtract, subtract, SHORT_STEPS, sum_steps),
  ["*"] = operation("multiply", multiply, multiply, SHORT_STEPS, product_steps),
  ["/"] = by_zero_in_floats(operation("divide", divide, nil, SHORT_QUOTIENT_STEPS, quotient_steps)),
  ["%"] = by_zero_in_floats(operation("remainder", float_remainder, math.fmod, SHORT_STEPS, remainder_steps)),
}

-- The operand of work that only copies digits.
local function copied(run, value)
  local operand, digits = long(run, value)
  run:charge(CONVERSION_STEPS + digits // BYTES_A_STEP)
  return operand
end

---@param run ubnf.Run
---@param value ubnf.Number
---@return ubnf.Number
function number.negate(run, value)
  if math_type(value) == "float" then return -value end
  local units, scale = short(value)
  if not units then return narrowed(-copied(run, value)) end
  if scale == 0 then return -units end
  run:charge(SHORT_STEPS)
  return decimal_of(-units, scale)
end

---@param run ubnf.Run
---@param a ubnf.Number
---@param b ubnf.Number
---@return number order negative, zero or positive; NaN if they are in no order
function number.compare(run, a, b)
  local first, second = math_type(a), math_type(b)
  if first == "float" or second == "float" then
    a, b = first and a + 0.0 or to_float(run, a), second and b + 0.0 or to_float(run, b)
  elseif not (first and second) then
    local x, x_scale = short(a)
    local y, y_scale = short(b)
    if x and y then
      run:charge(GLANCE_STEPS + 2)
      return scaled.compare(x, x_scale, y, y_scale)
    end
    a, b = as_decimal(run, a), as_decimal(run, b)
    run:charge(LONG_COMPARISON_STEPS + (length_of(a) + length_of(b)) // COMPARED_DIGITS_A_STEP)
    return exact.compare(a, b)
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
  local units, scale = short(value)
  return units and scaled.floor(units, scale) or narrowed(copied(run, value) // 1)
end

---@param run ubnf.Run
---@param value ubnf.Number
---@return ubnf.Number
function number.ceil(run, value)
  local units, scale = short(value)
  if units and math_type(value) ~= "float" then return -scaled.floor(-units, scale) end
  return number.negate(run, number.floor(run, number.negate(run, value)))
end

local function round_float(run, value, places)
  run:charge(GLANCE_STEPS)
  return scaled.round_float(value, places) or to_float(run, copied(run, value):round(places))
end

---Halves go away from zero. A double is rounded by its shortest digits.
---@param run ubnf.Run
---@param value ubnf.Number
---@param places integer
---@return ubnf.Number
function number.round(run, value, places)
  if math_type(value) == "float" then return number.is_finite(value) and round_float(run, value, places) or value end
  local units, scale = short(value)
  if units then units, scale = scaled.round(units, scale, places) end
  if not units then return narrowed(copied(run, value):round(places)) end
  run:charge(NEW_STEPS)
  return of_scaled(units, scale)
end

return number
