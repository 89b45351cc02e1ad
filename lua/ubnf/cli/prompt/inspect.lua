-- Shows the value of a Lua expression, with the contents of plain tables.
local problems = require "ubnf.base.problems"

local WIDTH, DEEPEST, MOST_ENTRIES = 100, 12, 100

local function quoted(text) return '"' .. problems.printable((text:gsub('[\\"]', "\\%0"))) .. '"' end

local function is_plain(value)
  local meta = getmetatable(value)
  return type(value) == "table" and not (type(meta) == "table" and meta.__tostring)
end

-- The keys of the list part in order, and then the others, sorted.
local function keys_of(value)
  local keys, others = {}, {}
  while rawget(value, #keys + 1) ~= nil do keys[#keys + 1] = #keys + 1 end
  local length = #keys
  for key in next, value do
    if math.type(key) ~= "integer" or key < 1 or key > length then others[#others + 1] = key end
  end
  table.sort(others, function(a, b) return tostring(a) < tostring(b) end)
  return table.move(others, 1, #others, length + 1, keys), length
end

local show

local function show_key(key, indent, seen)
  local is_name = type(key) == "string" and key:find "^[A-Za-z_][A-Za-z0-9_]*$"
  return (is_name and key or "[" .. show(key, indent, seen) .. "]") .. " = "
end

-- A table that has been shown once is not shown again, which also ends cycles.
function show(value, indent, seen)
  if type(value) == "string" then return quoted(value) end
  if not is_plain(value) then return (tostring(value):gsub("^$", "(empty)"):gsub("\n", "\n" .. indent)) end
  if next(value) == nil then return "{}" end
  if seen[value] or #indent >= 2 * DEEPEST then return "{...}" end
  seen[value] = true
  local parts, inner, keys, length = {}, indent .. "  ", keys_of(value)
  for i = 1, math.min(#keys, MOST_ENTRIES) do
    parts[i] = (i > length and show_key(keys[i], inner, seen) or "") .. show(rawget(value, keys[i]), inner, seen)
  end
  if #keys > MOST_ENTRIES then parts[#parts + 1] = ("... %d more"):format(#keys - MOST_ENTRIES) end
  local line = "{ " .. table.concat(parts, ", ") .. " }"
  if #indent + #line <= WIDTH and not line:find "\n" then return line end
  return ("{\n%s%s\n%s}"):format(inner, table.concat(parts, ",\n" .. inner), indent)
end

---@param value any
---@return string
return function(value) return type(value) == "string" and value or show(value, "", {}) end
