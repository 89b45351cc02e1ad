-- Names for the grammar of a schema: a prefix for each namespace, and a rule name for each component.
local ascii = require "ubnf.base.ascii"
local core = require "ubnf.core"
local types = require "ubnf.grammar.types"

local naming = {}

local XML = types.XML

-- A prefix is written before each name of its namespace.
local LONGEST_PREFIX = 64

---@class ubnf.xsd.Naming
---@field declared string[] the prefixes that the grammar must declare, in the order of their first use
---@field namespaces table<string, string> by prefix
---@field prefixes table<string, string> by namespace, for names
local Naming = {}
Naming.__index = Naming

---@param loaded ubnf.xsd.Documents
---@return ubnf.xsd.Naming
function naming.new(loaded)
  local liked = { [types.XS] = "xs" }
  for _, document in ipairs(loaded.in_order) do
    local here = {}
    for prefix, namespace in pairs(document.copy and {} or document.root.scope) do
      local usable = prefix ~= "" and #prefix <= LONGEST_PREFIX
      if usable and (not here[namespace] or ascii.less(prefix, here[namespace])) then
        here[namespace] = prefix
      end
    end
    for namespace, prefix in pairs(here) do liked[namespace] = liked[namespace] or prefix end
  end
  return setmetatable({ liked = liked, declared = {}, namespaces = { xml = XML }, prefixes = { [XML] = "xml" },
    taken = { prefix = { xml = 1, xmlns = 1 }, rule = {}, constraint = {} } }, Naming)
end

-- `taken` counts the tries for each name, so that many clashes on one name cost no more than one each.
local function numbered(taken, name)
  local candidate = name
  while taken[candidate] do
    taken[name] = taken[name] + 1
    candidate = name .. taken[name]
  end
  taken[candidate] = 1
  return candidate
end

local DULL_WORDS = { xsd = true, xml = true, schema = true, schemas = true, www = true, com = true, org = true,
  http = true, urn = true }

local function telling_word(namespace)
  local word = "ns"
  for candidate in namespace:gmatch "[A-Za-z][A-Za-z]+" do
    if not DULL_WORDS[ascii.lower(candidate)] then word = candidate end
  end
  return ascii.lower(#word > 10 and word:gsub("(.)[a-z]*", "%1") or word)
end

---@param namespace string
---@param name string
---@return string
function Naming:qualify(namespace, name)
  if namespace == "" then return name end
  if not self.prefixes[namespace] then
    local liked = self.liked[namespace] or telling_word(namespace)
    local prefix = numbered(self.taken.prefix, #liked <= LONGEST_PREFIX and core.is_ncname(liked) and liked or "ns")
    self.prefixes[namespace] = prefix
    self.namespaces[prefix] = namespace
    table.insert(self.declared, prefix)
  end
  return self.prefixes[namespace] .. ":" .. name
end

---A name that no other rule has: the component's own if that is free, else with its prefix or a suffix.
---@param component { ns: string?, name: string }
---@param suffix string
---@return string
function Naming:rule(component, suffix)
  local taken, name = self.taken.rule, component.name
  local first = self.taken.rule[name .. " "]
  if first and first ~= component.ns and (component.ns or "") ~= "" then name = self:qualify(component.ns, name) end
  taken[component.name .. " "] = first or component.ns
  return numbered(taken, taken[name] and name .. "_" .. suffix or name)
end

---@param name string
---@return string
function Naming:constraint(name) return numbered(self.taken.constraint, name) end

return naming
