-- Exact decimal numbers. A value is `units` / 10^`scale`. Units that fit are a Lua integer, and the arithmetic on them
-- is quick; larger ones are a string of digits, perhaps with a minus.
local core = require "ubnf.core"
local natural = require "ubnf.base.natural"
local problems = require "ubnf.base.problems"
local scaled = require "ubnf.base.scaled"

local decimal = {}

local math_type = math.type

local QUOTIENT_DIGITS, SMALL_DIGITS, SMALL = scaled.QUOTIENT_DIGITS, scaled.DIGITS, scaled.BOUND
local LARGEST_EXPONENT = 9999
local MINUS, ZERO, FIVE = ("-05"):byte(1, 3)
local ZEROS = ("0"):rep(100)

---@class ubnf.Decimal
local Decimal = { __name = "ubnf.decimal" }
local methods = {}
Decimal.__index = methods

local function small(units, scale)
  if units == 0 then scale = 0 end
  while scale > 0 and units % 10 == 0 do
    if scale > 4 and units % 100000 == 0 then
      units, scale = units // 100000, scale - 5
    else
      units, scale = units // 10, scale - 1
    end
  end
  if units >= SMALL or units <= -SMALL then units = tostring(units) end
  return setmetatable({ units = units, scale = scale }, Decimal)
end

---The decimal of what a function of ubnf.scaled gave.
---@param units integer|string
---@param scale integer
---@return ubnf.Decimal
function decimal.scaled(units, scale)
  if math_type(units) then return small(units, scale) end
  return setmetatable({ units = units, scale = scale }, Decimal)
end

-- string.rep copies once for each repeat.
local function zeros(count)
  if count <= #ZEROS then return ZEROS:sub(1, count > 0 and count or 0) end
  return ZEROS:rep(count // #ZEROS) .. ZEROS:sub(1, count % #ZEROS)
end

local function from_digits(negative, digits, scale)
  local first, last = digits:byte() == ZERO and digits:match "^0*()" or 1, #digits
  if first > last then return small(0, 0) end
  if scale > 0 and digits:byte(last) == ZERO then
    local dropped = math.min(scale, digits:reverse():match "^0*()" - 1)
    last, scale = last - dropped, scale - dropped
  end
  if first > 1 or last < #digits then digits = digits:sub(first, last) end
  if scale < 0 then digits, scale = digits .. zeros(-scale), 0 end
  local units = negative and "-" .. digits or digits
  return setmetatable({ units = #digits <= SMALL_DIGITS and tonumber(units, 10) or units, scale = scale }, Decimal)
end

local function sign_and_digits(value)
  local units = value.units
  if math_type(units) then return units < 0, tostring(units < 0 and -units or units) end
  if units:byte() == MINUS then return true, units:sub(2) end
  return false, units
end

---@param text string digits, perhaps with a sign, a point and an exponent
---@return ubnf.Decimal? value nil if the text is no number
function decimal.read(text)
  local units, scale = core.read_scaled(text)
  if units then return setmetatable({ units = units, scale = scale }, Decimal) end
  local sign, whole, fraction, rest = text:match "^[ \t\r\n]*([+-]?)([0-9]*)%.?([0-9]*)()"
  local power, after = text:match("^[eE]([+-]?[0-9]+)()", rest)
  local exponent = power and #power < 10 and tonumber(power, 10) or power and math.huge or 0
  if whole == "" and fraction == "" or text:match("^[ \t\r\n]*()", after or rest) <= #text
    or math.abs(exponent) > LARGEST_EXPONENT then
    return nil
  end
  return from_digits(sign == "-", whole .. fraction, #fraction - exponent)
end

-- A float stands for the shortest digits that give it back, which are those it was most likely written with.
local function from_float(number)
  return number * 0 == 0 and decimal.read(core.print_real(number)) or nil
end

---@param value any
---@return boolean
function decimal.is(value) return getmetatable(value) == Decimal end

---A decimal from text, a number or a decimal; nil for anything else.
---@param value any
---@return ubnf.Decimal?
function decimal.from(value)
  if getmetatable(value) == Decimal then return value end
  if math_type(value) == "integer" then return small(value, 0) end
  if type(value) == "number" then return from_float(value) end
  return type(value) == "string" and decimal.read(value) or nil
end

local function operand(value) return decimal.from(value) or problems.misuse("%s is not a decimal number", value) end

local function limbs_at(value, scale)
  local units = value.units
  if scale == value.scale and math_type(units) then return natural.of(units < 0 and -units or units), units < 0 end
  local negative, digits = sign_and_digits(value)
  return natural.read(scale > value.scale and digits .. zeros(scale - value.scale) or digits), negative
end

local function long_sum(a, b, sign)
  local scale = math.max(a.scale, b.scale)
  local first, first_negative = limbs_at(a, scale)
  local second, second_negative = limbs_at(b, scale)
  if sign < 0 then second_negative = not second_negative end
  local way = first_negative == second_negative and 1 or -1
  if natural.compare(first, second) < 0 then first, second, first_negative = second, first, second_negative end
  return from_digits(first_negative, natural.digits(natural.add(first, second, way)), scale)
end

local function long_product(a, b)
  local first, first_negative = limbs_at(a, a.scale)
  local second, second_negative = limbs_at(b, b.scale)
  return from_digits(first_negative ~= second_negative, natural.digits(natural.multiply(first, second)),
    a.scale + b.scale)
end

-- The digits of |a / b| * 10^shift, cut off; whether it is negative; and whether anything was cut.
local function scaled_quotient(a, b, shift)
  shift = shift + b.scale - a.scale
  local dividend, first_negative = limbs_at(a, a.scale + math.max(shift, 0))
  local divisor, second_negative = limbs_at(b, b.scale + math.max(-shift, 0))
  local quotient, remainder = natural.divide(dividend, divisor)
  return natural.digits(quotient), first_negative ~= second_negative, #remainder > 0
end

local function plus_one(digits)
  local nines = digits:reverse():match "^9*()" - 1
  local last = #digits - nines
  return (last > 0 and digits:sub(1, last - 1) .. string.char(digits:byte(last) + 1) or "1") .. zeros(nines)
end

-- Drops the last digits, with halves going away from zero.
local function rounded(negative, digits, scale, dropped)
  if dropped <= 0 then return from_digits(negative, digits, scale) end
  if dropped > #digits then return small(0, 0) end
  local kept = digits:sub(1, #digits - dropped)
  local goes_up = digits:byte(#kept + 1) >= FIVE
  if #kept > SMALL_DIGITS or scale < dropped then
    return from_digits(negative, goes_up and plus_one(kept) or kept, scale - dropped)
  end
  local units = (tonumber(kept, 10) or 0) + (goes_up and 1 or 0)
  return small(negative and -units or units, scale - dropped)
end

local function magnitude(value) return #select(2, sign_and_digits(value)) - value.scale end

local function long_quotient(a, b)
  local shift = QUOTIENT_DIGITS + 1 - magnitude(a) + magnitude(b)
  local digits, negative = scaled_quotient(a, b, shift)
  return rounded(negative, digits, shift, #digits - QUOTIENT_DIGITS)
end

local function operation(short, long, sign)
  return function(a, b)
    if math_type(a.units) and math_type(b.units) then
      local units, scale = short(a.units, a.scale, b.units, b.scale)
      if units then return decimal.scaled(units, scale) end
    end
    return long(a, b, sign)
  end
end

local add, subtract = operation(scaled.add, long_sum, 1), operation(scaled.subtract, long_sum, -1)
local multiply, divide = operation(scaled.multiply, long_product), operation(scaled.divide, long_quotient)

local function floor_divide(a, b)
  local digits, negative, inexact = scaled_quotient(a, b, 0)
  return from_digits(negative, negative and inexact and plus_one(digits) or digits, 0)
end

local function long_remainder(a, b)
  local scale = math.max(a.scale, b.scale)
  local dividend, negative = limbs_at(a, scale)
  return from_digits(negative, natural.digits(select(2, natural.divide(dividend, (limbs_at(b, scale))))), scale)
end

---The general forms, for operands of any length. No divisor is zero, and a remainder has the sign of the dividend.
---@type table<string, fun(a: ubnf.Decimal, b: ubnf.Decimal): ubnf.Decimal>
decimal.LONG = {
  add = function(a, b) return long_sum(a, b, 1) end,
  subtract = function(a, b) return long_sum(a, b, -1) end,
  multiply = long_product, divide = long_quotient, remainder = long_remainder,
}

---@param value ubnf.Decimal
---@return ubnf.Decimal
function decimal.floor(value)
  if value.scale == 0 then return value end
  local negative, digits = sign_and_digits(value)
  local whole = digits:sub(1, -value.scale - 1)
  return from_digits(negative, negative and plus_one(whole) or whole, 0)
end

---@param a ubnf.Decimal
---@param b ubnf.Decimal
---@return integer order negative, zero or positive
function decimal.compare(a, b)
  if math_type(a.units) and math_type(b.units) then return scaled.compare(a.units, a.scale, b.units, b.scale) end
  local first_negative, first = sign_and_digits(a)
  local second_negative, second = sign_and_digits(b)
  if a.units == 0 then return second_negative and 1 or -1 end
  local sign = first_negative and -1 or 1
  if b.units == 0 or first_negative ~= second_negative then return sign end
  local longer = (#first - a.scale) - (#second - b.scale)
  -- With as many digits before the point, and no zeros at the end of a fraction, numbers are in the order of texts.
  return sign * (longer ~= 0 and longer or core.compare_bytes(first, second))
end

-- An infinite float is beyond every decimal, and NaN is in no order.
local function order(a, b)
  if type(a) == "number" and a * 0 ~= 0 then return a end
  if type(b) == "number" and b * 0 ~= 0 then return -b end
  return decimal.compare(operand(a), operand(b))
end

local function divisor_of(value)
  value = operand(value)
  if value.units == 0 then error("ubnf: attempt to divide a decimal by zero", 3) end
  return value
end

function Decimal.__add(a, b) return add(operand(a), operand(b)) end
function Decimal.__sub(a, b) return subtract(operand(a), operand(b)) end
function Decimal.__mul(a, b) return multiply(operand(a), operand(b)) end
function Decimal.__div(a, b) return divide(operand(a), divisor_of(b)) end
function Decimal.__idiv(a, b) return floor_divide(operand(a), divisor_of(b)) end
function Decimal.__mod(a, b) return a - floor_divide(operand(a), divisor_of(b)) * b end

function Decimal.__unm(a)
  if math_type(a.units) then return small(-a.units, a.scale) end
  local negative, digits = sign_and_digits(a)
  return from_digits(not negative, digits, a.scale)
end

function Decimal.__eq(a, b) return decimal.is(a) and decimal.is(b) and a.units == b.units and a.scale == b.scale end
function Decimal.__lt(a, b) return order(a, b) < 0 end
function Decimal.__le(a, b) return order(a, b) <= 0 end
function Decimal.__concat(a, b) return tostring(a) .. tostring(b) end

function Decimal:__tostring()
  local negative, digits = sign_and_digits(self)
  if self.scale > 0 then
    digits = zeros(self.scale + 1 - #digits) .. digits
    digits = digits:sub(1, -self.scale - 1) .. "." .. digits:sub(-self.scale)
  end
  return negative and "-" .. digits or digits
end

---The nearest float.
---@return number
function methods:tonumber()
  -- An exponent, unlike a decimal point, reads the same in every locale.
  return math_type(self.units) and scaled.to_float(self.units, self.scale) or tonumber(self.units .. "e-" .. self.scale)
end

---Rounds to so many digits after the point, with halves going away from zero.
---@param places integer? 0 by default; may be negative
---@return ubnf.Decimal
function methods:round(places)
  places = places or 0
  if math_type(self.units) and math_type(places) == "integer" then
    local units, scale = scaled.round(self.units, self.scale, places)
    if units then return small(units, scale) end
  end
  local negative, digits = sign_and_digits(self)
  return rounded(negative, digits, self.scale, self.scale - math.max(places, -#digits - 1))
end

return decimal
