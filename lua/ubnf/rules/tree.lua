-- The nodes of an array: their kinds, axes and places. csrc/array/tree.h says what a node is.
local types = require "ubnf.grammar.types"

local tree = {}

local KINDS = { node = 0, root = 1, element = 2, attribute = 3, text = 4 }
local AXES = {
  self = 0, child = 1, attribute = 2, descendant = 3, ["descendant-or-self"] = 4, following = 5,
  ["following-sibling"] = 6, parent = 7, ancestor = 8, ["ancestor-or-self"] = 9, preceding = 10,
  ["preceding-sibling"] = 11,
}

tree.KINDS, tree.AXES, tree.ROOT = KINDS, AXES, 0
tree.XML_NAMESPACE = types.XML

---@param nodes userdata the core's tree
---@param node integer
---@param axis string
---@param kind string
---@param name string?
---@param uri string?
---@return integer[] found the nearest first
function tree.find(nodes, node, axis, kind, name, uri)
  local found = {}
  nodes:search(node, AXES[axis], KINDS[kind], name, uri, nil, found)
  return found
end

local function step_to(nodes, node, is_outermost)
  local name, uri, kind, repeats = nodes:name(node)
  if kind == KINDS.attribute then return "@" .. name end
  if kind == KINDS.text then return "text()" end
  if repeats == false or is_outermost and repeats then return name end
  local before = nodes:search(node, AXES["preceding-sibling"], kind, name, uri)
  repeats = repeats or before > 0 or nodes:search(node, AXES["following-sibling"], kind, name, uri, 1) > 0
  return repeats and ("%s[%d]"):format(name, before + 1) or name
end

---The path of a node, as problems give it.
---@param nodes userdata
---@param node integer
---@return string
function tree.path(nodes, node)
  local line, steps = tree.find(nodes, node, "ancestor-or-self", "node"), {}
  for i = #line - 1, 1, -1 do steps[#steps + 1] = step_to(nodes, line[i], i == #line - 1) end
  return "/" .. table.concat(steps, "/")
end

return tree
