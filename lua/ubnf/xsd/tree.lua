-- Stage one: reads a schema file, with the parser for XSD, into a tree of nodes.
local compile = require "ubnf.grammar.compile"
local core = require "ubnf.core"
local limits = require "ubnf.limits"
local problems = require "ubnf.problems"
local types = require "ubnf.grammar.types"

local tree = {}

---An element of a schema file. Its attributes are under "@name", and its children are its list.
---It is also a site. A QName has the form {uri}local.
---@class ubnf.xsd.Node
---@field tag string
---@field scope table<string, string> the namespaces by prefix; the default one is under ""

local XML_SCOPE = { xml = types.XML }

local XSD_1_1 = {}
for name in ([[assert assertion alternative openContent defaultOpenContent override explicitTimezone notNamespace
  notQName inheritable defaultAttributes defaultAttributesApply xpathDefaultNamespace]]):gmatch "%S+" do
  XSD_1_1[name] = true
end

-- What XSD 1.0 has too, but not at these places.
local XSD_1_1_PLACES = {
  "/element[^/]*/@targetNamespace$", "/attribute[^/]*/@targetNamespace$", "/all/any$", "/all/group$",
  "/key[^/]*/@ref$", "/unique[^/]*/@ref$",
}

local function is_xsd_1_1(problem)
  local path, found = problem.path or "", problem.found or ""
  for _, place in ipairs(XSD_1_1_PLACES) do
    if path:find(place) then return true end
  end
  return XSD_1_1[found] and path:sub(-#found) == found or path:find "/@substitutionGroup$" and found:find "[^ ] +[^ ]"
end

local function explain(problem)
  if problem.kind == "limit" then return end
  if problem.kind == "invalid" and is_xsd_1_1(problem) then
    problem.message = ("%s here is part of XSD 1.1, which is not supported; ubnf reads XSD 1.0")
      :format(problems.printable(problem.found))
  elseif problem.kind == "invalid" and problem.path and not problem.path:find "^/schema" then
    problem.message = "this is XML, but not a schema: " .. problem.message
  end
  problem.kind = "grammar"
end

local function to_node(array, tag, scope, file)
  local node = { tag = tag, scope = scope, file = file, line = 0, column = 0 }
  for id, value, index in array:each() do
    if type(value) == "userdata" then
      local child = to_node(value, id, node.scope, file)
      child.line, child.column = array:position(index)
      node[#node + 1] = child
    elseif id:byte() == 64 then -- "@"
      node[id] = value
    else
      if node.scope == scope then
        node.scope = {}
        for prefix, uri in pairs(scope) do node.scope[prefix] = uri end
      end
      node.scope[id:sub(#"xmlns:" + 1)] = value
    end
  end
  return node
end

local tables

---@param bytes string
---@param file string?
---@param bounds ubnf.Limits
---@return ubnf.xsd.Node? schema, ubnf.Problems?
function tree.read(bytes, file, bounds)
  tables = tables or assert(compile.text(require "ubnf.xsd.syntax", "XSD", limits.DEFAULTS)).tables
  local run <close> = core.start(tables, { limits = bounds.packed, builds = true, keep_bindings = true, size = #bytes })
  run:feed(bytes, true)
  local found, array <close> = run:finish()
  if #found == 0 then return to_node(array, "", XML_SCOPE, file)[1] end
  for _, problem in ipairs(found) do explain(problem) end
  return nil, problems.list(found, file)
end

return tree
