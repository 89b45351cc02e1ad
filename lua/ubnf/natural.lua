-- Whole numbers of any size, for ubnf.decimal: lists of limbs, the least first, with no zero at the end.
local natural = {}

local LIMB_DIGITS = 9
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
  local limbs = {}
  for last = #digits, 1, -LIMB_DIGITS do
    limbs[#limbs + 1] = tonumber(digits:sub(math.max(1, last - LIMB_DIGITS + 1), last), 10)
  end
  return trimmed(limbs)
end

---@param limbs integer[]
---@return string
function natural.digits(limbs)
  local parts = { tostring(limbs[#limbs] or 0) }
  for i = #limbs - 1, 1, -1 do parts[#parts + 1] = ("%09d"):format(limbs[i]) end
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
  local sum, carry = {}, 0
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
  local product = {}
  for i = 1, #a + #b do product[i] = 0 end
  for i, limb in ipairs(b) do
    local carry = 0
    for j = 1, #a do
      carry = carry + product[i + j - 1] + limb * a[j]
      product[i + j - 1], carry = carry % BASE, carry // BASE
    end
    product[i + #a] = carry
  end
  return trimmed(product)
end

-- The top limbs give a guess that is at most two too high.
local function next_limb(rest, divisor)
  local top = #divisor
  local function leading(limbs)
    return ((limbs[top + 1] or 0) * 1.0 * BASE + (limbs[top] or 0)) * BASE + (limbs[top - 1] or 0)
  end
  local guess = math.min(BASE - 1, math.floor(leading(rest) / leading(divisor)) + 1)
  local taken = natural.multiply(divisor, { guess })
  while natural.compare(taken, rest) > 0 do guess, taken = guess - 1, natural.add(taken, divisor, -1) end
  return guess, natural.add(rest, taken, -1)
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
  local quotient, rest = table.move(a, 1, #a, 1, {}), {}
  for i = #a, 1, -1 do
    table.insert(rest, 1, a[i])
    quotient[i], rest = next_limb(trimmed(rest), b)
  end
  return trimmed(quotient), rest
end

return natural
