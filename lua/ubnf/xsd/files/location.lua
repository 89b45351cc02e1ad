-- Schema locations: URI references, as people really write them.
local location = {}

---Whether a location names something elsewhere than on this machine's disk.
---@param text string
---@return boolean
function location.is_remote(text) return text:find "^[A-Za-z][A-Za-z0-9+.-]+:" ~= nil end

local function normalised(path)
  local root, rest = path:match "^([A-Za-z][A-Za-z0-9+.-]+://[^/]*/?)(.*)$"
  if not root then root, rest = path:match "^(/?)(.*)$" end
  local steps = {}
  for step in rest:gmatch "[^/]+" do
    if step == ".." and steps[1] and steps[#steps] ~= ".." then
      steps[#steps] = nil
    elseif step ~= "." and not (step == ".." and root ~= "") then
      steps[#steps + 1] = step
    end
  end
  return root .. table.concat(steps, "/") .. (steps[1] and rest:match "/$" or "")
end

---A location made absolute against the file that holds it. A file: URI becomes a path.
---@param text string
---@param base string?
---@return string
function location.join(text, base)
  text = text:gsub("\\", "/"):gsub("^file://localhost/", "/"):gsub("^file:///", "/"):gsub("^file:", "")
  if location.is_remote(text) then return text end
  if text:find "^/" and base and location.is_remote(base) then return base:match "^[^/]*/*[^/]*" .. text end
  if text:find "^/" or text:find "^[A-Za-z]:/" then return normalised(text) end
  return normalised(((base or ""):match "^.*/" or "") .. text)
end

---The paths that a local location may mean: with its escapes undone, and as it is written.
---@param text string
---@param base string?
---@return string[]
function location.paths(text, base)
  local unescaped = text:gsub("#.*", ""):gsub("%%(%x%x)", function(hex) return string.char(tonumber(hex, 16)) end)
  return { location.join(unescaped, base), unescaped ~= text and location.join(text, base) or nil }
end

return location
