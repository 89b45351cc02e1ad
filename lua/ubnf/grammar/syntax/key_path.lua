-- The small part of XPath that identity constraints use.
local core = require "ubnf.core"
local lpeg = require "lpeg"
local precompile = require "ubnf.base.precompile"

local key_path = {}

---A step's `ns` or `name` is nil where any will do.
---@alias ubnf.KeyPath { descends: boolean, attribute: boolean?, [integer]: { ns: string?, name: string? } }

local P, R, S, C, Cc, Cg, Ct = lpeg.P, lpeg.R, lpeg.S, lpeg.C, lpeg.Cc, lpeg.Cg, lpeg.Ct

local blank = S " \t\r\n" ^ 0
local function token(text) return P(text) * blank end
local name = C((R("az", "AZ", "\128\255") + "_") * (R("az", "AZ", "09", "\128\255") + S "_.-") ^ 0)
local name_test = Ct(Cg(name * ":", "prefix") ^ -1 * ("*" + Cg(name, "name"))) * blank
local attribute_axis = token "@" + token "attribute" * token "::"
local step = -attribute_axis * (token "." + (token "child" * token "::") ^ -1 * name_test)
local start = Cg(token "." * token "//" * Cc(true) + Cc(false), "descends")
local selector_path = Ct(start * step * (token "/" * step) ^ 0)
local field_path = Ct(start * (step * token "/") ^ 0 * (attribute_axis * name_test * Cg(Cc(true), "attribute") + step))

local function alternatives(path) return blank * Ct(path * (token "|" * path) ^ 0) * -1 end
local SYNTAX = { selector = alternatives(selector_path), field = alternatives(field_path) }
for _, syntax in pairs(SYNTAX) do precompile(syntax) end

---@param text string
---@param role "selector"|"field"
---@param namespaces table<string, string> by prefix
---@return ubnf.KeyPath[]?, string? message
function key_path.read(text, role, namespaces)
  local paths = SYNTAX[role]:match(text)
  local malformed = ('"%s" is not a valid %s, which is like %s'):format(text, role,
    role == "field" and "a/@b" or ".//a/b | c")
  for _, path in ipairs(paths or {}) do
    for _, test in ipairs(path) do
      if test.name and not core.is_ncname(test.name) then return nil, malformed end
      test.ns = test.prefix and namespaces[test.prefix] or test.name and ""
      if test.prefix and not namespaces[test.prefix] then
        return nil, ('the prefix %s in "%s" is not declared'):format(test.prefix, text)
      end
    end
  end
  return paths, malformed
end

---Puts the names of elements that have no prefix in a namespace.
---@param paths ubnf.KeyPath[]
---@param namespace string
function key_path.set_default(paths, namespace)
  for _, path in ipairs(paths) do
    for i = 1, path.attribute and #path - 1 or #path do
      if path[i].name and not path[i].prefix then path[i].ns = namespace end
    end
  end
end

---@param paths ubnf.KeyPath[]
---@param qualify fun(ns: string, name: string): string
---@return string
function key_path.print(paths, qualify)
  local printed = {}
  for i, path in ipairs(paths) do
    local steps = {}
    for j, test in ipairs(path) do
      steps[j] = (path.attribute and j == #path and "@" or "")
        .. (test.ns and qualify(test.ns, test.name or "*") or "*")
    end
    printed[i] = (path.descends and ".//" or "") .. (steps[1] and table.concat(steps, "/") or ".")
  end
  return table.concat(printed, " | ")
end

return key_path
