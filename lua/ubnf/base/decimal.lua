-- Exact decimal numbers, as Lua values. The core makes them and does their arithmetic: see csrc/binding/decimal.h.
local exact = require("ubnf.core").exact
local problems = require "ubnf.base.problems"

local decimal = {}

local MOST_FORMATTED_PLACES = 1000000

---@class ubnf.Decimal
---@field units integer|string the value is units / 10^scale
---@field scale integer
local Decimal = exact.metatable
local methods = {}
Decimal.__index = methods

---@param value any
---@return boolean
function decimal.is(value) return getmetatable(value) == Decimal end

---A decimal from text, a number or a decimal; nil for anything else. A float stands for its shortest digits.
---@param value any
---@return ubnf.Decimal?
function decimal.from(value)
  if getmetatable(value) == Decimal then return value end
  return exact.from(value)
end

---Reads digits, perhaps with a sign, a point and an exponent. It gives nil if the text is no number.
---@type fun(text: string): ubnf.Decimal?
decimal.read = exact.from

local function operand(value)
  if getmetatable(value) == Decimal or math.type(value) == "integer" then return value end
  return exact.from(value) or problems.misuse("%s is not a decimal number", value)
end

local function divisor_of(value)
  value = operand(value)
  if exact.compare(value, 0) == 0 then error("ubnf: attempt to divide a decimal by zero", 3) end
  return value
end

-- Lua's remainder has the sign of the divisor.
local function floor_remainder(a, b)
  local remainder = exact.remainder(a, b)
  if exact.compare(remainder, 0) == -exact.compare(b, 0) then return exact.add(remainder, b) end
  return remainder
end

local function floor_quotient(a, b) return exact.quotient(exact.subtract(a, floor_remainder(a, b)), b) end

-- An infinite float is beyond every decimal, and NaN is in no order.
local function order(a, b)
  if type(a) == "number" and a * 0 ~= 0 then return a end
  if type(b) == "number" and b * 0 ~= 0 then return -b end
  return exact.compare(operand(a), operand(b))
end

function Decimal.__add(a, b) return exact.add(operand(a), operand(b)) end
function Decimal.__sub(a, b) return exact.subtract(operand(a), operand(b)) end
function Decimal.__mul(a, b) return exact.multiply(operand(a), operand(b)) end
function Decimal.__div(a, b) return exact.divide(operand(a), divisor_of(b)) end
function Decimal.__idiv(a, b) return floor_quotient(operand(a), divisor_of(b)) end
function Decimal.__mod(a, b) return floor_remainder(operand(a), divisor_of(b)) end
function Decimal.__unm(a) return exact.subtract(0, a) end
function Decimal.__eq(a, b) return decimal.is(a) and decimal.is(b) and a.units == b.units and a.scale == b.scale end
function Decimal.__lt(a, b) return order(a, b) < 0 end
function Decimal.__le(a, b) return order(a, b) <= 0 end
function Decimal.__concat(a, b) return tostring(a) .. tostring(b) end
function Decimal:__tostring() return exact.write(self, 0) end

---The nearest float.
---@return number
function methods:tonumber() return exact.to_float(self) end

---Rounds to so many digits after the point, with halves going away from zero.
---@param places integer? 0 by default; may be negative
---@return ubnf.Decimal
function methods:round(places)
  places = places or 0
  if type(places) == "number" and places >= self.scale then return self end
  local whole = math.tointeger(places) or problems.misuse("round takes a whole number of places, not %s", places)
  return exact.round(self, whole)
end

---The text with exactly so many digits after the point, rounded as `round` does.
---@param places integer
---@return string
function methods:format(places)
  local whole = type(places) == "number" and math.tointeger(places)
  if not whole or whole < 0 or whole > MOST_FORMATTED_PLACES then
    problems.misuse("format takes a whole number of places from 0 to %d, not %s", MOST_FORMATTED_PLACES, places)
  end
  return exact.write(exact.round(self, whole), whole)
end

return decimal
