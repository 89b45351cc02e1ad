-- Schema locations: URI references, as people really write them.
local location = {}

---Whether a location names something elsewhere than on this machine's disk.
---@param text string
---@return boolean
function location.is_remote(text) return text:find "^[A-Za-z][A-Za-z0-9+.-]+:" ~= nil end

local ROOT_OF_URI = "^([A-Za-z][A-Za-z0-9+.-]+://[^/]*)(.*)$"

-- Removes the steps . and .. as RFC 3986 does. A relative path keeps those that lead out of its folder.
local function normalised(path)
  local authority, rest = path:match(ROOT_OF_URI)
  if not authority and location.is_remote(path) or rest == "" then return path end
  local query = authority and rest:match "[?#].*" or ""
  rest = (rest or path):sub(1, -#query - 1)
  local root = (authority or "") .. rest:match "^/?"
  local steps = {}
  for step in rest:gmatch "[^/]+" do
    if step == ".." and steps[1] and steps[#steps] ~= ".." then
      steps[#steps] = nil
    elseif step ~= "." and not (step == ".." and root ~= "") then
      steps[#steps + 1] = step
    end
  end
  local is_folder = rest:find "/$" or ("/" .. rest):find "/%.%.?$"
  if is_folder and root == "" and not steps[1] then return "./" end
  return root .. table.concat(steps, "/") .. (is_folder and steps[1] and "/" or "") .. query
end

---@param text string
---@return string
function location.without_file_scheme(text)
  return (text:gsub("^file://localhost/", "/"):gsub("^file:///", "/"):gsub("^file:", ""))
end

---@param text string
---@return string
function location.unescape(text)
  return (text:gsub("%%(%x%x)", function(hex) return string.char(tonumber(hex, 16)) end))
end

---A location made absolute against the file that holds it. A file: URI becomes a path.
---@param text string
---@param base string?
---@return string
function location.join(text, base)
  local is_file_uri = text:find "^file:/"
  text = location.without_file_scheme((text:gsub("\\", "/")))
  if text == "" then return base or "" end
  if is_file_uri or location.is_remote(text) or text:find "^[A-Za-z]:/" then return normalised(text) end
  local authority, path = (base or ""):match(ROOT_OF_URI)
  if authority and text:find "^//" then return normalised(authority:match "^[^/]*" .. text) end
  if text:find "^/" then return normalised((authority or "") .. text) end
  if authority then return normalised(authority .. (path:match "^[^?#]*/" or "/") .. text) end
  return normalised(((base or ""):match "^.*/" or "") .. text)
end

---The paths that a local location may mean: with its escapes undone, and as it is written.
---@param text string
---@param base string?
---@return string[]
function location.paths(text, base)
  local unescaped = location.unescape((text:gsub("#.*", "")))
  return { location.join(unescaped, base), unescaped ~= text and location.join(text, base) or nil }
end

return location
