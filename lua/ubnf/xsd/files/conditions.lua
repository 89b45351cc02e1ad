-- Conditional inclusion in XSD 1.1: the elements of a schema file that their vc: attributes leave out.
local compile = require "ubnf.grammar.compile"
local core = require "ubnf.core"
local limits = require "ubnf.base.limits"
local types = require "ubnf.grammar.types"

local conditions = {}

local VERSION = 1.1

-- Any document, in which only these attributes have types.
local GRAMMAR = [[
(Input) := XML;
(Namespace vc) := "http://www.w3.org/2007/XMLSchema-versioning";
<file> := any element [Process=lax];
<minVersion> := global attribute vc:minVersion { decimal };
<maxVersion> := global attribute vc:maxVersion { decimal };
<typeAvailable> := global attribute vc:typeAvailable { list { QName } };
<typeUnavailable> := global attribute vc:typeUnavailable { list { QName } };
<facetAvailable> := global attribute vc:facetAvailable { list { QName } };
<facetUnavailable> := global attribute vc:facetUnavailable { list { QName } };
]]

local tables

---The tables that read a file for `conditions.left_out`.
---@return userdata
function conditions.tables()
  tables = tables or assert(compile.text(GRAMMAR, "XSD", limits.DEFAULTS)).tables
  return tables
end

local function is_type(name) return name == "anyType" or types.BUILTINS[name] or types.OF_1_1[name] end
local function is_facet(name) return core.enums.facets[name] end

local function are_available(names, is_known)
  for _, name in ipairs(names) do
    local namespace, own = name:match "^{(.*)}(.*)$"
    if namespace ~= types.XS or not is_known(own) then return false end
  end
  return true
end

-- For each condition, whether its value keeps the element.
local KEEPS = {
  minVersion = function(version) return tonumber(tostring(version)) <= VERSION end,
  maxVersion = function(version) return tonumber(tostring(version)) > VERSION end,
  typeAvailable = function(names) return are_available(names, is_type) end,
  typeUnavailable = function(names) return not are_available(names, is_type) end,
  facetAvailable = function(names) return are_available(names, is_facet) end,
  facetUnavailable = function(names) return not are_available(names, is_facet) end,
}

---Whether a problem from those tables is about a condition. The others are found when the file is read as a schema.
---@param problem ubnf.Problem
---@return boolean
function conditions.is_about(problem) return KEEPS[(problem.path or ""):match "/@(%w+)$"] ~= nil end

local function mark(marks, element, depth)
  local own, is_kept = #marks + 1, true
  marks[own] = "+"
  if type(element) ~= "userdata" then return end
  for id, value in element:each() do
    local keeps = id:byte() == 64 and type(value) ~= "string" and KEEPS[id:match "[^@}]*$"] -- "@"
    if keeps then
      marks.any = true
      is_kept = is_kept and keeps(value)
    elseif not id:find "^[@#]" then
      local child = #marks + 1
      mark(marks, value, depth + 1)
      if not is_kept then marks[child] = "-" end
    end
  end
  -- A schema that is left out stays, with nothing in it.
  if not is_kept and depth > 1 then marks[own] = "-" end
end

---A character for each element of a file, in the order of their start tags: "-" if it is left out, and else "+".
---@param array userdata
---@return string? marks nil if the file has no conditions
function conditions.left_out(array)
  local marks = {}
  mark(marks, array[1], 1)
  return marks.any and table.concat(marks)
end

return conditions
