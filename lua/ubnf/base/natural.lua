-- Whole numbers of any size, for ubnf.decimal: lists of limbs, the least first, with no zero at the end.
local natural = {}

local PAIR_DIGITS = 18 -- two limbs are converted at a time
local BASE = 1000000000

local function trimmed(limbs)
  for i = #limbs, 1, -1 do
    if limbs[i] ~= 0 then break end
    limbs[i] = nil
  end
  return limbs
end

---@param digits string
---@return integer[]
function natural.read(digits)
  local limbs, count = { 0, 0, 0, 0 }, 0
  for last = #digits, 1, -PAIR_DIGITS do
    local pair = tonumber(digits:sub(last > PAIR_DIGITS and last - PAIR_DIGITS + 1 or 1, last), 10)
    limbs[count + 1], limbs[count + 2], count = pair % BASE, pair // BASE, count + 2
  end
  return trimmed(limbs)
end

---@param whole integer of at most 18 digits, and not negative
---@return integer[]
function natural.of(whole) return trimmed { whole % BASE, whole // BASE } end

---@param limbs integer[]
---@return string
function natural.digits(limbs)
  local top = #limbs - 1 | 1
  local first = (limbs[top + 1] or 0) * BASE + (limbs[top] or 0)
  -- A quotient, and its product with a short number, are written in one go.
  if top == 3 then return ("%d%018d"):format(first, limbs[2] * BASE + limbs[1]) end
  if top == 5 then return ("%d%018d%018d"):format(first, limbs[4] * BASE + limbs[3], limbs[2] * BASE + limbs[1]) end
  local parts = { first }
  for i = top - 2, 1, -2 do parts[#parts + 1] = ("%018d"):format(limbs[i + 1] * BASE + limbs[i]) end
  return table.concat(parts)
end

---@param a integer[]
---@param b integer[]
---@return integer order negative, zero or positive
function natural.compare(a, b)
  if #a ~= #b then return #a - #b end
  for i = #a, 1, -1 do
    if a[i] ~= b[i] then return a[i] - b[i] end
  end
  return 0
end

---a + sign * b, which may not be negative.
---@param a integer[]
---@param b integer[]
---@param sign 1|-1
---@return integer[]
function natural.add(a, b, sign)
  local sum, carry = { 0, 0, 0, 0, 0, 0 }, 0
  for i = 1, math.max(#a, #b) + 1 do
    carry = carry + (a[i] or 0) + sign * (b[i] or 0)
    sum[i], carry = carry % BASE, carry // BASE
  end
  return trimmed(sum)
end

---@param a integer[]
---@param b integer[]
---@return integer[]
function natural.multiply(a, b)
  local product = { 0, 0, 0, 0, 0, 0 }
  for i = #product + 1, #a + #b do product[i] = 0 end
  for i = 1, #b do
    local limb, carry = b[i], 0
    for j = 1, #a do
      carry = carry + product[i + j - 1] + limb * a[j]
      product[i + j - 1], carry = carry % BASE, carry // BASE
    end
    product[i + #a] = carry
  end
  return trimmed(product)
end

-- Adds `times` the divisor to the limbs of `rest` above `below`. The top one keeps the sign.
local function add_multiple(rest, below, divisor, times)
  local carry, top = 0, below + #divisor + 1
  for i = 1, #divisor do
    carry = carry + rest[below + i] + times * divisor[i]
    rest[below + i], carry = carry % BASE, carry // BASE
  end
  rest[top] = rest[top] + carry
end

-- The top limbs give a guess that is never too low, and at most two too high.
local function take_limb(rest, below, divisor)
  local top = below + #divisor + 1
  local leading = (rest[top] * 1.0 * BASE + rest[top - 1]) * BASE + rest[top - 2]
  local guess = math.floor(leading / (divisor[#divisor] * BASE + divisor[#divisor - 1]) + 0.001)
  add_multiple(rest, below, divisor, -guess)
  while rest[top] < 0 do
    guess = guess - 1
    add_multiple(rest, below, divisor, 1)
  end
  return guess
end

local function divide_by_limb(a, limb)
  local quotient, rest = table.move(a, 1, #a, 1, {}), 0
  for i = #a, 1, -1 do
    rest = rest * BASE + a[i]
    quotient[i], rest = rest // limb, rest % limb
  end
  return trimmed(quotient), trimmed { rest }
end

---@param a integer[]
---@param b integer[] not zero
---@return integer[] quotient, integer[] remainder
function natural.divide(a, b)
  if #b == 1 then return divide_by_limb(a, b[1]) end
  local quotient, rest = table.move(a, #b, #a, 1, {}), table.move(a, 1, #a, 1, {})
  rest[#a + 1] = 0
  for i = #quotient, 1, -1 do quotient[i] = take_limb(rest, i - 1, b) end
  return trimmed(quotient), trimmed(rest)
end

return natural
