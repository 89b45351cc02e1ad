-- Sets of characters, as sorted lists of disjoint ranges: first, last, first, last...
local charset = {}

local LAST_CODE = 0x10FFFF

---@alias ubnf.Charset integer[]

---@param sets ubnf.Charset[]
---@return ubnf.Charset
function charset.union(sets)
  if #sets == 1 then return sets[1] end
  local ranges, union = {}, {}
  for _, set in ipairs(sets) do
    for i = 1, #set, 2 do ranges[#ranges + 1] = set[i] << 32 | set[i + 1] end
  end
  table.sort(ranges)
  for _, range in ipairs(ranges) do
    local first, last, count = range >> 32, range & 0xFFFFFFFF, #union
    if count > 0 and first <= union[count] + 1 then
      union[count] = math.max(union[count], last)
    else
      union[count + 1], union[count + 2] = first, last
    end
  end
  return union
end

---@param set ubnf.Charset
---@return ubnf.Charset
function charset.complement(set)
  local rest, next_code = {}, 0
  for i = 1, #set + 1, 2 do
    local first = set[i] or LAST_CODE + 1
    if first > next_code then table.move({ next_code, first - 1 }, 1, 2, #rest + 1, rest) end
    next_code = (set[i + 1] or 0) + 1
  end
  return rest
end

---@param set ubnf.Charset
---@param removed ubnf.Charset
---@return ubnf.Charset
function charset.subtract(set, removed)
  return charset.complement(charset.union { charset.complement(set), removed })
end

---@param text string hexadecimal codes and ranges, such as "9 30-39"
---@return ubnf.Charset
function charset.of_ranges(text)
  local sets = { {} }
  for first, last in text:gmatch "(%x+)%-?(%x*)" do
    sets[#sets + 1] = { tonumber(first, 16), tonumber(last ~= "" and last or first, 16) }
  end
  return charset.union(sets)
end

charset.ANY = { 0, LAST_CODE }
charset.WHITESPACE = charset.of_ranges "9 A D 20"

-- XSD 1.0 names the blocks of Unicode 3.1, some of which have been renamed since.
local OLD_BLOCKS = {
  Greek = "370-3FF",
  CombiningMarksforSymbols = "20D0-20FF",
  PrivateUse = "E000-F8FF F0000-FFFFD 100000-10FFFD",
}

local properties = {}

local function ranges_of(name)
  local data = require "ubnf.grammar.unicode_data"
  local block = name:match "^Is(.+)$"
  if block then return OLD_BLOCKS[block] or data.blocks[block] end
  if #name ~= 1 then return name ~= "Cs" and data.categories[name] or nil end
  local parts = {}
  for category, ranges in pairs(data.categories) do
    if category:sub(1, 1) == name then parts[#parts + 1] = ranges end
  end
  return parts[1] and table.concat(parts, " ")
end

---@param name string a general category such as "L" or "Lu", or a block such as "IsBasicLatin"
---@return ubnf.Charset?
function charset.property(name)
  local ranges = not properties[name] and ranges_of(name)
  if ranges then properties[name] = charset.of_ranges(ranges) end
  return properties[name]
end

return charset
