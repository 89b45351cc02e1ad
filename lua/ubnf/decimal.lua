-- Exact decimal numbers. A value is `units` / 10^`scale`. Units that fit are a Lua integer, and the arithmetic on them
-- is quick; larger ones are a string of digits, perhaps with a minus.
local core = require "ubnf.core"
local natural = require "ubnf.natural"
local problems = require "ubnf.problems"

local decimal = {}

local QUOTIENT_DIGITS = 34
local SMALL_DIGITS = 18
local LARGEST_EXPONENT = 9999

local POWERS = { [0] = 1 }
for i = 1, SMALL_DIGITS do POWERS[i] = POWERS[i - 1] * 10 end
local SMALL = POWERS[SMALL_DIGITS]

---@class ubnf.Decimal
local Decimal = { __name = "ubnf.decimal" }
local methods = {}
Decimal.__index = methods

local function small(units, scale)
  while scale > 0 and units % 10 == 0 do units, scale = units // 10, scale - 1 end
  if units >= SMALL or units <= -SMALL then units = tostring(units) end
  return setmetatable({ units = units, scale = scale }, Decimal)
end

---@type fun(units: integer, scale: integer): ubnf.Decimal
decimal.scaled = small

local function from_digits(negative, digits, scale)
  if scale < 0 then digits, scale = digits .. ("0"):rep(-scale), 0 end
  local first = digits:find "[1-9]"
  if not first then return small(0, 0) end
  local zeros = math.min(scale, digits:reverse():find "[1-9]" - 1)
  local units = (negative and "-" or "") .. digits:sub(first, -zeros - 1)
  if #digits - zeros - first < SMALL_DIGITS then units = tonumber(units, 10) end
  return setmetatable({ units = units, scale = scale - zeros }, Decimal)
end

local function sign_and_digits(value)
  local minus, digits = tostring(value.units):match "^(-?)(.*)$"
  return minus == "-", digits
end

---@param text string digits, perhaps with a sign, a point and an exponent
---@return ubnf.Decimal? value nil if the text is no number
function decimal.read(text)
  local units, scale = core.read_scaled(text)
  if units then return setmetatable({ units = units, scale = scale }, Decimal) end
  local sign, whole, fraction, rest = text:match "^[ \t\r\n]*([+-]?)([0-9]*)%.?([0-9]*)()"
  local power, after = text:match("^[eE]([+-]?[0-9]+)()", rest)
  local exponent = power and #power < 10 and tonumber(power, 10) or power and math.huge or 0
  if whole == "" and fraction == "" or text:find("[^ \t\r\n]", after or rest)
    or math.abs(exponent) > LARGEST_EXPONENT then
    return nil
  end
  if exponent == 0 and #whole + #fraction <= SMALL_DIGITS then
    return small(tonumber(sign .. whole .. fraction, 10), #fraction)
  end
  return from_digits(sign == "-", whole .. fraction, #fraction - exponent)
end

-- A float stands for the shortest digits that give it back, which are those it was most likely written with.
local function from_float(number)
  if number ~= number or math.abs(number) == math.huge then return nil end
  for digits = 14, 16 do
    local value = decimal.read((("%." .. digits .. "e"):format(number):gsub("[^0-9e+-]+", ".")))
    if digits == 16 or value:tonumber() == number then return value end
  end
end

---@param value any
---@return boolean
function decimal.is(value) return getmetatable(value) == Decimal end

---A decimal from text, a number or a decimal; nil for anything else.
---@param value any
---@return ubnf.Decimal?
function decimal.from(value)
  if getmetatable(value) == Decimal then return value end
  if math.type(value) == "integer" then return small(value, 0) end
  if type(value) == "number" then return from_float(value) end
  return type(value) == "string" and decimal.read(value) or nil
end

local function operand(value) return decimal.from(value) or problems.misuse("%s is not a decimal number", value) end

-- The units of both at their common scale, if they are small enough to add.
local function aligned_small(a, b)
  local x, y, shift = a.units, b.units, a.scale - b.scale
  if math.type(x) ~= "integer" or math.type(y) ~= "integer" then return nil end
  if shift == 0 then return x, y, a.scale end
  local power = POWERS[math.abs(shift)]
  if not power or math.abs(shift > 0 and y or x) >= SMALL // power then return nil end
  if shift > 0 then return x, y * power, a.scale end
  return x * power, y, b.scale
end

local function limbs_at(value, scale)
  local negative, digits = sign_and_digits(value)
  return natural.read(digits .. ("0"):rep(scale - value.scale)), negative
end

local function add(a, b, sign)
  local x, y, scale = aligned_small(a, b)
  if x then return small(x + sign * y, scale) end
  scale = math.max(a.scale, b.scale)
  local first, first_negative = limbs_at(a, scale)
  local second, second_negative = limbs_at(b, scale)
  if sign < 0 then second_negative = not second_negative end
  local way = first_negative == second_negative and 1 or -1
  if natural.compare(first, second) < 0 then first, second, first_negative = second, first, second_negative end
  return from_digits(first_negative, natural.digits(natural.add(first, second, way)), scale)
end

local function multiply(a, b)
  local x, y = a.units, b.units
  if math.type(x) == "integer" and math.type(y) == "integer" and math.abs(x * 1.0 * y) < SMALL then
    return small(x * y, a.scale + b.scale)
  end
  local first, first_negative = limbs_at(a, a.scale)
  local second, second_negative = limbs_at(b, b.scale)
  return from_digits(first_negative ~= second_negative, natural.digits(natural.multiply(first, second)),
    a.scale + b.scale)
end

-- The digits of |a / b| * 10^shift, cut off; whether it is negative; and whether anything was cut.
local function scaled_quotient(a, b, shift)
  if b.units == 0 then error("ubnf: attempt to divide a decimal by zero", 4) end
  local scale = math.max(a.scale, b.scale)
  local dividend, first_negative = limbs_at(a, scale + math.max(shift, 0))
  local divisor, second_negative = limbs_at(b, scale + math.max(-shift, 0))
  local quotient, remainder = natural.divide(dividend, divisor)
  return natural.digits(quotient), first_negative ~= second_negative, #remainder > 0
end

-- Drops the last digits, with halves going away from zero.
local function rounded(negative, digits, scale, dropped)
  if dropped <= 0 then return from_digits(negative, digits, scale) end
  if dropped > #digits then return small(0, 0) end
  local kept = digits:sub(1, #digits - dropped)
  if digits:byte(#kept + 1) >= ("5"):byte() then kept = natural.digits(natural.add(natural.read(kept), { 1 }, 1)) end
  return from_digits(negative, kept, scale - dropped)
end

local function magnitude(value) return #select(2, sign_and_digits(value)) - value.scale end

local function divide(a, b)
  local shift = QUOTIENT_DIGITS + 1 - magnitude(a) + magnitude(b)
  local digits, negative = scaled_quotient(a, b, shift)
  return rounded(negative, digits, shift, #digits - QUOTIENT_DIGITS)
end

local function floor_divide(a, b)
  local digits, negative, inexact = scaled_quotient(a, b, 0)
  local quotient = from_digits(negative, digits, 0)
  return negative and inexact and add(quotient, small(1, 0), -1) or quotient
end

---@param a ubnf.Decimal
---@param b ubnf.Decimal
---@return integer order negative, zero or positive
function decimal.compare(a, b)
  local x, y = aligned_small(a, b)
  if x then return x - y end
  local difference = add(a, b, -1)
  return difference.units == 0 and 0 or sign_and_digits(difference) and -1 or 1
end

-- An infinite float is beyond every decimal, and NaN is in no order.
local function order(a, b)
  if type(a) == "number" and a * 0 ~= 0 then return a end
  if type(b) == "number" and b * 0 ~= 0 then return -b end
  return decimal.compare(operand(a), operand(b))
end

function Decimal.__add(a, b) return add(operand(a), operand(b), 1) end
function Decimal.__sub(a, b) return add(operand(a), operand(b), -1) end
function Decimal.__mul(a, b) return multiply(operand(a), operand(b)) end
function Decimal.__div(a, b) return (divide(operand(a), operand(b))) end
function Decimal.__idiv(a, b) return (floor_divide(operand(a), operand(b))) end
function Decimal.__mod(a, b) return a - floor_divide(operand(a), operand(b)) * b end
function Decimal.__unm(a) return add(small(0, 0), a, -1) end
function Decimal.__eq(a, b) return decimal.is(a) and decimal.is(b) and a.units == b.units and a.scale == b.scale end
function Decimal.__lt(a, b) return order(a, b) < 0 end
function Decimal.__le(a, b) return order(a, b) <= 0 end
function Decimal.__concat(a, b) return tostring(a) .. tostring(b) end

function Decimal:__tostring()
  local negative, digits = sign_and_digits(self)
  if self.scale > 0 then
    digits = ("0"):rep(self.scale + 1 - #digits) .. digits
    digits = digits:sub(1, -self.scale - 1) .. "." .. digits:sub(-self.scale)
  end
  return negative and "-" .. digits or digits
end

---The nearest float.
---@return number
function methods:tonumber()
  -- An exponent, unlike a decimal point, reads the same in every locale.
  return tonumber(self.units .. "e-" .. self.scale)
end

---Rounds to so many digits after the point, with halves going away from zero.
---@param places integer? 0 by default; may be negative
---@return ubnf.Decimal
function methods:round(places)
  local negative, digits = sign_and_digits(self)
  return rounded(negative, digits, self.scale, self.scale - math.max(places or 0, -#digits - 1))
end

return decimal
