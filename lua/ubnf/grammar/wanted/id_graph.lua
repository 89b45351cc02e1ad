-- Which ids the entries of a text grammar's results can hold, for checking paths.
local compilation = require "ubnf.base.compilation"
local compile = require "ubnf.grammar.compile"
local order = require "ubnf.grammar.order"
local text_model = require "ubnf.grammar.text.model"
local text_shape = require "ubnf.grammar.text.shape"

local id_graph = {}

local ANY, ROOT, NONE = order.ANY, {}, {}

---Stands for the outermost array.
id_graph.ROOT = ROOT

---For each id, the set of ids that it may hold, and the set that may hold it. ANY is an id that the input gives.
---@alias ubnf.IdGraph { children: table<any, table>, parents: table<any, table> }

local function link(graph, parent, children)
  graph.children[parent] = graph.children[parent] or {}
  for child in pairs(children) do
    graph.children[parent][child] = true
    graph.parents[child] = graph.parents[child] or {}
    graph.parents[child][parent] = true
  end
end

local function id_of(rule) return rule.id_child and ANY or rule.id end

-- A rule that gives its child holds what that does. Tells whether that is more than was known.
local function inherit(graph, rule, context)
  local own, added, count = graph.children[id_of(rule)], {}, 1
  for _, child in ipairs { rule.value.value, rule.counts[ANY] and ANY } do
    for id in pairs(graph.children[child] or NONE) do
      added[id] = not own[id] or nil
      count = count + 1
    end
  end
  context:charge("item", count, rule.at)
  link(graph, id_of(rule), added)
  return next(added) ~= nil
end

local function graph_of(model)
  local graph = { children = {}, parents = {} }
  local comments = model.keeps_comments and { Comment = true } or NONE
  link(graph, ROOT, model.start.gives == "entries" and model.start.counts or { [id_of(model.start)] = true })
  link(graph, ROOT, comments)
  for _, rule in ipairs(model.rules) do
    if rule.used and rule.gives ~= "entries" then
      link(graph, id_of(rule), rule.counts)
      link(graph, id_of(rule), comments)
    end
  end
  repeat
    local grew = false
    for _, rule in ipairs(model.order) do
      if rule.used and rule.gives == "child" and inherit(graph, rule, model.context) then grew = true end
    end
  until not grew
  return graph
end

---@param compiled ubnf.Compiled
---@return ubnf.IdGraph?, ubnf.Problems?
function id_graph.of(compiled)
  if compiled.id_graph then return compiled.id_graph end
  local grammar, found = compile.tree_of(compiled)
  if not grammar then return nil, found end
  compiled.id_graph, found = compilation.run(compiled.limits, grammar.at, function(context)
    context:begin "checking the grammar"
    local model = text_model.build(grammar, context)
    text_shape.apply(model)
    return graph_of(model)
  end)
  return compiled.id_graph, found
end

return id_graph
