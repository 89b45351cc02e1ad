-- Sets of characters, as sorted lists of disjoint ranges: first, last, first, last...
local core = require "ubnf.core"

local charset = {}

local LAST_CODE = 0x10FFFF

---@alias ubnf.Charset integer[]

-- Merging a range, and packing it later, is this much of a step.

local function merged(a, b)
  local union, count, i, j = {}, 0, 1, 1
  while a[i] or b[j] do
    if not a[i] or b[j] and b[j] < a[i] then a, b, i, j = b, a, j, i end
    local first, last = a[i], a[i + 1]
    i = i + 2
    if count == 0 or first > union[count] + 1 then
      union[count + 1], count = first, count + 2
      union[count] = last
    elseif last > union[count] then
      union[count] = last
    end
  end
  return union
end

local function merged_by_halves(sets, first, last)
  if first == last then return sets[first] end
  local middle = (first + last) // 2
  return merged(merged_by_halves(sets, first, middle), merged_by_halves(sets, middle + 1, last))
end

-- Each range is its first code in the high half of an integer, and its last in the low.
local function of_loose_ranges(ranges)
  local bounds = {}
  table.sort(ranges)
  for i, range in ipairs(ranges) do bounds[2 * i - 1], bounds[2 * i] = range >> 32, range & 0xFFFFFFFF end
  return merged(bounds, {})
end

-- The same characters in few sets: none twice, and all single ranges in one.
local function distinct(sets)
  local ranges, others, seen = {}, {}, {}
  for _, set in ipairs(sets) do
    local key = #set == 2 and set[1] << 32 | set[2] or set
    if not seen[key] and set[1] then table.insert(key == set and others or ranges, key) end
    seen[key] = true
  end
  if ranges[1] or not others[1] then others[#others + 1] = of_loose_ranges(ranges) end
  return others
end

---Is told how many steps an operation on sets is about to take.
---@alias ubnf.Charge fun(steps: number)

---@param sets ubnf.Charset[]
---@param charge ubnf.Charge?
---@return ubnf.Charset
function charset.union(sets, charge)
  if #sets == 1 then return sets[1] end
  local parts, bounds = distinct(sets), 0
  for _, part in ipairs(parts) do bounds = bounds + #part end
  if charge then charge(bounds / 2 * math.log(#parts, 2)) end
  return merged_by_halves(parts, 1, #parts)
end

---@param set ubnf.Charset
---@param charge ubnf.Charge?
---@return ubnf.Charset
function charset.complement(set, charge)
  if charge then charge(#set / 2) end
  local rest, count, next_code = {}, 0, 0
  for i = 1, #set + 1, 2 do
    local first = set[i] or LAST_CODE + 1
    if first > next_code then
      rest[count + 1], count = next_code, count + 2
      rest[count] = first - 1
    end
    next_code = (set[i + 1] or 0) + 1
  end
  return rest
end

---@param set ubnf.Charset
---@param removed ubnf.Charset
---@param charge ubnf.Charge?
---@return ubnf.Charset
function charset.subtract(set, removed, charge)
  if charge then charge((#set + #removed) / 2) end
  local rest, count, j = {}, 0, 1
  for i = 1, #set, 2 do
    local first, last = set[i], set[i + 1]
    while first <= last do
      while removed[j] and removed[j + 1] < first do j = j + 2 end
      local gap = removed[j] or LAST_CODE + 1
      if first < gap then
        rest[count + 1], count = first, count + 2
        rest[count] = gap <= last and gap - 1 or last
      end
      first = (gap <= last and removed[j + 1] or last) + 1
    end
  end
  return rest
end

---@param text string hexadecimal codes and ranges, such as "9 30-39"
---@return ubnf.Charset
function charset.of_ranges(text)
  local sets = {}
  for first, last in text:gmatch "(%x+)%-?(%x*)" do
    sets[#sets + 1] = { tonumber(first, 16), tonumber(last ~= "" and last or first, 16) }
  end
  return charset.union(sets)
end

charset.ANY = { 0, LAST_CODE }
charset.WHITESPACE = charset.of_ranges "9 A D 20"

local properties = {}

---@param name string a general category such as "L" or "Lu", or a block such as "IsBasicLatin"
---@return ubnf.Charset?
function charset.property(name)
  properties[name] = properties[name] or core.unicode_property(name)
  return properties[name]
end

return charset
