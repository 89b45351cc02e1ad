-- Arithmetic on short decimals, which allocates nothing. A number is a pair: `units` / 10^`scale`, with integer units
-- of at most 18 digits. Each function gives nil if the processor's integers do not suffice.
local scaled = {}

local DIGITS = 18
local HALF_QUOTIENT = 17 -- digits

local POWERS = { [0] = 1 }
for i = 1, DIGITS do POWERS[i] = POWERS[i - 1] * 10 end
local BOUND = POWERS[DIGITS]

scaled.DIGITS, scaled.BOUND, scaled.QUOTIENT_DIGITS = DIGITS, BOUND, 2 * HALF_QUOTIENT

---@alias ubnf.ScaledOperation fun(x: integer, x_scale: integer, y: integer, y_scale: integer): integer?, integer?

local function shifted(units, places)
  local bound = POWERS[DIGITS - places]
  return bound and units < bound and units > -bound and units * POWERS[places] or nil
end

local function aligned(x, x_scale, y, y_scale)
  if x_scale == y_scale then return x, y, x_scale end
  if x_scale > y_scale then return x, shifted(y, x_scale - y_scale), x_scale end
  return shifted(x, y_scale - x_scale), y, y_scale
end

---@type ubnf.ScaledOperation
function scaled.add(x, x_scale, y, y_scale)
  local first, second, scale = aligned(x, x_scale, y, y_scale)
  return first and second and first + second, scale
end

---@type ubnf.ScaledOperation
function scaled.subtract(x, x_scale, y, y_scale) return scaled.add(x, x_scale, -y, y_scale) end

---@type ubnf.ScaledOperation
function scaled.multiply(x, x_scale, y, y_scale)
  local size = x * 1.0 * y
  return size < BOUND and size > -BOUND and x * y or nil, x_scale + y_scale
end

---It has the sign of the dividend. The divisor is not zero.
---@type ubnf.ScaledOperation
function scaled.remainder(x, x_scale, y, y_scale)
  local first, second, scale = aligned(x, x_scale, y, y_scale)
  return first and second and math.fmod(first, second), scale
end

---This one never gives nil: a number that is too large to align is the further from zero.
---@type fun(x: integer, x_scale: integer, y: integer, y_scale: integer): integer
function scaled.compare(x, x_scale, y, y_scale)
  local first, second = aligned(x, x_scale, y, y_scale)
  if not first then return x ~= 0 and x or -y end
  if not second then return y ~= 0 and -y or x end
  return first - second
end

local function digits_of(whole)
  local count = whole < POWERS[6] and 0 or whole < POWERS[12] and 6 or 12
  while whole >= POWERS[count] do count = count + 1 end
  return count
end

-- Long division, `stride` digits at a time, until it ends or has `wanted` more digits.
local function extend(quotient, rest, divisor, stride, wanted)
  local made = 0
  while made < wanted and rest ~= 0 do
    local count = wanted - made < stride and wanted - made or stride
    rest = rest * POWERS[count]
    quotient, rest, made = quotient * POWERS[count] + rest // divisor, rest % divisor, made + count
  end
  return quotient, rest, made
end

-- The second half of a quotient, without its last zeros. With so short a divisor it is never all nines or all zeros.
local function low_half(rest, divisor, stride)
  local low, left, count = extend(0, rest, divisor, stride, HALF_QUOTIENT)
  if 2 * left >= divisor then low = low + 1 end
  while low % 10 == 0 do low, count = low // 10, count - 1 end
  return low, count
end

local JOINED = {}
for count = 1, HALF_QUOTIENT do JOINED[count] = "%d%0" .. count .. "d" end

---The quotient to 34 digits, with a half going away from zero. Units of more than 18 digits are a string.
---@type fun(x: integer, x_scale: integer, y: integer, y_scale: integer): (integer|string)?, integer?
function scaled.divide(x, x_scale, y, y_scale)
  local sign, dividend, divisor = (x < 0) == (y < 0) and 1 or -1, x < 0 and -x or x, y < 0 and -y or y
  local stride = DIGITS - digits_of(divisor)
  if stride == 0 or divisor == 0 or dividend // divisor >= POWERS[HALF_QUOTIENT] then return nil end
  local high, rest, scale, made = dividend // divisor, dividend % divisor, x_scale - y_scale
  while rest ~= 0 and high < POWERS[HALF_QUOTIENT - 1] do
    high, rest, made = extend(high, rest, divisor, stride, HALF_QUOTIENT - digits_of(high))
    scale = scale + made
  end
  if rest == 0 and scale < 0 then return shifted(sign * high, -scale), 0 end
  if rest == 0 then return sign * high, scale end
  local low, count = low_half(rest, divisor, stride)
  if scale + count < 0 then return nil end
  return count == 1 and sign * (high * 10 + low) or JOINED[count]:format(sign * high, low), scale + count
end

---Halves go away from zero.
---@type fun(units: integer, scale: integer, places: integer): integer?, integer?
function scaled.round(units, scale, places)
  if places >= scale then return units, scale end
  if places < 0 then return nil end
  local power = POWERS[scale - places]
  if not power then return 0, 0 end
  return units < 0 and -((power // 2 - units) // power) or (units + power // 2) // power, places
end

---@type fun(units: integer, scale: integer): integer
function scaled.floor(units, scale) return units // (POWERS[scale] or BOUND) end

---The nearest float: a quotient of two exact floats is rounded only once.
---@type fun(units: integer, scale: integer): number?
function scaled.to_float(units, scale)
  return units < 1 << 53 and units > -(1 << 53) and POWERS[scale] and units / POWERS[scale] or nil
end

---Rounds a float as its shortest digits would be rounded, unless it is so near a half that those must decide.
---@type fun(float: number, places: integer): number?
function scaled.round_float(float, places)
  local power = POWERS[places]
  local units = power and float * power
  if not (units and units < 1e12 and units > -1e12) then return nil end
  local nearest = (units + 0.5) // 1
  return units - nearest < 0.499 and units - nearest > -0.499 and nearest / power or nil
end

return scaled
