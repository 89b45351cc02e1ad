-- The sets of namespaces that wildcards admit. "" stands for no namespace.
local wildcard = {}

---@class ubnf.Wildcard
---@field excludes boolean it admits all but those listed
---@field namespaces string[]
---@field process "strict"|"lax"|"skip"

---That of anyType.
---@type ubnf.Wildcard
wildcard.ANY = { kind = "any", excludes = true, namespaces = {}, process = "lax" }

local listed_by = setmetatable({}, { __mode = "k" })

---@param set ubnf.Wildcard
---@param namespace string? nil for one that no wildcard lists
---@return boolean
function wildcard.admits(set, namespace)
  local listed = listed_by[set.namespaces]
  if not listed then
    listed = {}
    for _, each in ipairs(set.namespaces) do listed[each] = true end
    listed_by[set.namespaces] = listed
  end
  if listed[namespace] then return not set.excludes end
  return set.excludes
end

local function combine(a, b, process, admitted)
  local function admits(namespace) return admitted(wildcard.admits(a, namespace), wildcard.admits(b, namespace)) end
  local result, seen = { kind = "any", excludes = admits(nil), namespaces = {}, process = process }, {}
  for _, set in ipairs { a, b } do
    for _, namespace in ipairs(set.namespaces) do
      if not seen[namespace] and admits(namespace) ~= result.excludes then
        table.insert(result.namespaces, namespace)
      end
      seen[namespace] = true
    end
  end
  return result
end

---It is processed as the second is.
---@param a ubnf.Wildcard
---@param b ubnf.Wildcard
---@return ubnf.Wildcard
function wildcard.union(a, b) return combine(a, b, b.process, function(x, y) return x or y end) end

---It is processed as the first is.
---@param a ubnf.Wildcard
---@param b ubnf.Wildcard
---@return ubnf.Wildcard
function wildcard.intersection(a, b) return combine(a, b, a.process, function(x, y) return x and y end) end

---It looks through one list: that of `inner`, unless both exclude.
---@param inner ubnf.Wildcard
---@param outer ubnf.Wildcard
---@return boolean
function wildcard.is_subset(inner, outer)
  if inner.excludes and not outer.excludes then return false end
  for _, namespace in ipairs((inner.excludes and outer or inner).namespaces) do
    if wildcard.admits(inner, namespace) and not wildcard.admits(outer, namespace) then return false end
  end
  return true
end

return wildcard
