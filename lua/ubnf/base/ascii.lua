-- What Lua's own string order and letter case would do in the C locale, whichever locale the host has set.
local ascii = {}

---@param a string
---@param b string
---@return boolean
function ascii.less(a, b)
  for i = 1, math.min(#a, #b) do
    local left, right = a:byte(i), b:byte(i)
    if left ~= right then return left < right end
  end
  return #a < #b
end

---@param list string[]
function ascii.sort(list) table.sort(list, ascii.less) end

---@param map table<string, any>
---@return string[]
function ascii.sorted_keys(map)
  local keys = {}
  for key in pairs(map) do keys[#keys + 1] = key end
  ascii.sort(keys)
  return keys
end

local function lower_letter(letter) return string.char(letter:byte() | 0x20) end

---@param text string
---@return string
function ascii.lower(text) return (text:gsub("[A-Z]", lower_letter)) end

local function upper_letter(letter) return string.char(letter:byte() & ~0x20) end

---@param text string
---@return string
function ascii.upper(text) return (text:gsub("[a-z]", upper_letter)) end

return ascii
