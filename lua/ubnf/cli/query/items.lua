-- The items of a query, as the lines that the command prints.
local core = require "ubnf.core"
local excerpt = require "ubnf.cli.excerpt"

local items = {}

local NAME = "expression" -- in problems, in place of a file

-- The other commands start sooner without the planner.
local function queries() return require "ubnf.query" end

---The problems of an expression that cannot be read, whatever its prefixes mean.
---@param expression string
---@return ubnf.Problems?
function items.syntax_problems(expression)
  excerpt.remembered[NAME] = expression
  return select(2, queries().read(expression, NAME))
end

---The namespaces that the root element declares, by prefix. That of the default one is empty.
---@param array userdata
---@return table<string, string>
function items.root_namespaces(array)
  local query = queries().new [[for $root in /*[1], $prefix in in-scope-prefixes($root)
    return ($prefix, namespace-uri-for-prefix($prefix, $root))]]
  local found, namespaces = query:run(array) or {}, {}
  for i = 1, #found, 2 do namespaces[found[i]] = found[i + 1] end
  return namespaces
end

local function line_of(run, value, type)
  if type ~= "node" then return value end
  local node, array = run:source(value)
  local xml, reason = core.to_xml(array, {}, false, node // 2)
  return xml and (xml:gsub("\n$", "")), reason
end

---An element or a document is written as XML, and anything else as its string.
---@param expression string
---@param namespaces table<string, string>
---@param array userdata
---@param limits table?
---@return string[]?, ubnf.Problems?
function items.lines(expression, namespaces, array, limits)
  local query, found = queries().compile(expression, namespaces, NAME,
    "if (. instance of element() or . instance of document-node()) then . else string(.)")
  if not query then return nil, found end
  return queries().map(query, array, { limits = limits }, line_of)
end

return items
