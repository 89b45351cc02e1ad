-- A text grammar as the path checker sees a schema: each id is an element, and one that the input gives is a wildcard.
local ascii = require "ubnf.base.ascii"
local id_graph = require "ubnf.grammar.wanted.id_graph"
local order = require "ubnf.grammar.order"
local wildcard = require "ubnf.grammar.xml.wildcard"

local text_paths = {}

---Gives the content of the document, and the members of every content.
---@param compiled ubnf.Compiled
---@return { document: table, members: table<table, table> }?, ubnf.Problems?
function text_paths.outline(compiled)
  local graph, found = id_graph.of(compiled)
  if not graph then return nil, found end
  local elements = { [id_graph.ROOT] = { content = {} } }
  for id in pairs(graph.parents) do
    if id ~= order.ANY then elements[id] = { name = id, ns = "", content = {} } end
  end
  local members = {}
  for id, element in pairs(elements) do
    local ids, children = {}, { open = {} }
    for child in pairs(graph.children[id] or {}) do
      if child == order.ANY then children.open[1] = wildcard.ANY else table.insert(ids, child) end
    end
    ascii.sort(ids)
    for i, child in ipairs(ids) do children[i] = elements[child] end
    members[element.content] = { element = children, attribute = { open = {} } }
  end
  return { document = elements[id_graph.ROOT].content, members = members }
end

return text_paths
