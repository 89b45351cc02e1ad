-- The sets of namespaces that wildcards admit. "" stands for no namespace.
local wildcard = {}

---@class ubnf.Wildcard
---@field excludes boolean it admits all but those listed
---@field namespaces string[]
---@field process "strict"|"lax"|"skip"
---@field names { ns: string, name: string }[]? that it does not admit, whatever their namespace
---@field not_global boolean? it admits no name that has a global declaration
---@field not_sibling boolean? it admits no name that its content declares
---@field mode "interleave"|"suffix"|nil of open content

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

---Leaves `not_global` and `not_sibling` to the caller.
---@param set ubnf.Wildcard
---@param named { ns: string?, name: string? }
---@return boolean
function wildcard.admits_name(set, named)
  if not wildcard.admits(set, named.ns) then return false end
  if not set.names or not named.name then return true end
  local listed = listed_by[set.names]
  if not listed then
    listed = {}
    for _, each in ipairs(set.names) do listed[each.name .. " " .. each.ns] = true end
    listed_by[set.names] = listed
  end
  return not listed[named.name .. " " .. named.ns]
end

local function combine_names(result, a, b, admitted)
  local seen = {}
  for _, set in ipairs { a, b } do
    for _, named in ipairs(set.names or {}) do
      local key = named.name .. " " .. named.ns
      if not seen[key] and not admitted(wildcard.admits_name(a, named), wildcard.admits_name(b, named)) then
        result.names = result.names or {}
        table.insert(result.names, named)
      end
      seen[key] = true
    end
  end
  result.not_global = not admitted(not a.not_global, not b.not_global) or nil
  result.not_sibling = not admitted(not a.not_sibling, not b.not_sibling) or nil
  return result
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
  result.mode = b.mode
  return combine_names(result, a, b, admitted)
end

---How many namespaces and names it lists.
---@param set ubnf.Wildcard
---@return integer
function wildcard.size(set) return #set.namespaces + (set.names and #set.names or 0) end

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
  if outer.not_global and not inner.not_global or outer.not_sibling and not inner.not_sibling then return false end
  for _, named in ipairs(outer.names or {}) do
    if wildcard.admits_name(inner, named) then return false end
  end
  for _, namespace in ipairs((inner.excludes and outer or inner).namespaces) do
    if wildcard.admits(inner, namespace) and not wildcard.admits(outer, namespace) then return false end
  end
  return true
end

return wildcard
