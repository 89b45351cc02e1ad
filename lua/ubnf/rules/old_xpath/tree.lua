-- The nodes of an array: their kinds and axes, and the cost of reaching them. csrc/array/tree.h says what a node is.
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

local VISITS_A_STEP, SEARCH_STEPS = 4, 5
tree.VISITS_A_STEP, tree.BYTES_A_STEP = VISITS_A_STEP, 8

---The cost of a search, from what it gave. A node found takes memory, which the run may keep.
---@param found integer
---@param visited integer
---@return integer
function tree.search_steps(found, visited) return SEARCH_STEPS + 2 * found + visited // VISITS_A_STEP end

---The cost of looking up names in an array, which hashes them.
---@param names (string|false)[]
---@return integer
function tree.name_steps(names)
  local bytes = 0
  for _, name in ipairs(names) do bytes = bytes + #(name or "") end
  return bytes // 32
end

---The cost of the core's `only` or `scaled`.
---@param names (string|false)[] a local name and a namespace for each child step
---@return integer
function tree.descent_steps(names) return 4 + 2 * #names + tree.name_steps(names) end

---@param run ubnf.Run
---@param node integer
---@param axis string
---@param kind string
---@param name string?
---@param uri string?
---@param most integer?
---@return integer[] found the nearest first
function tree.find(run, node, axis, kind, name, uri, most)
  local found = {}
  run:charge(4 + tree.search_steps(run.tree:search(node, AXES[axis], KINDS[kind], name, uri, most, found)))
  return found
end

return tree
