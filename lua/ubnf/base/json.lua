-- JSON for the few things that are not arrays, such as reports.
local json = {}

local ESCAPES = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }

local function escape(byte) return ESCAPES[byte] or ("\\u%04x"):format(byte:byte()) end

local Object = {}

---A record as a value, to stand in another or in a list.
---@param record table
---@param fields string[]
---@return table
function json.object(record, fields) return setmetatable({ text = json.record(record, fields) }, Object) end

---A string, an integer, a boolean, a json.object or a list of those.
---@param value any
---@return string
function json.value(value)
  if type(value) == "string" then
    local text = value:gsub('[\0-\31\127"\\]', escape)
    return '"' .. text:gsub(utf8.len(text) and "\194([\128-\159])" or "[\128-\255]", escape) .. '"'
  end
  if type(value) ~= "table" then return tostring(value) end
  if getmetatable(value) == Object then return value.text end
  local items = {}
  for i, item in ipairs(value) do items[i] = json.value(item) end
  return "[" .. table.concat(items, ",") .. "]"
end

---The fields of a table that are present, in the order given.
---@param record table
---@param fields string[]
---@return string
function json.record(record, fields)
  local members = {}
  for _, field in ipairs(fields) do
    if record[field] ~= nil then members[#members + 1] = json.value(field) .. ":" .. json.value(record[field]) end
  end
  return "{" .. table.concat(members, ",") .. "}"
end

return json
