-- Whether the keys of a decoded table tell the order of its entries. They do if all matches of a body give their keys
-- in one order, with those that are alike together. Where they do not, `lossless` gives a list.
local order = {}

---Stands for a key that the input chooses.
order.ANY = {}

local function add_keys(walk, node)
  local first = #walk.keys + 1
  if node.kind == "leaf" then
    local keys = walk.keys_of(node)
    table.move(keys, 1, #keys, first, walk.keys)
    return
  elseif node.kind ~= "repeat" then
    for _, item in ipairs(node) do add_keys(walk, item) end
  elseif node.max > 0 then
    add_keys(walk, node.item)
  end
  local shuffles = node.kind == "all" or node.kind == "some" or node.kind == "repeat" and node.max > 1
  if not shuffles or walk.is_shuffled then return end
  for i = first + 1, #walk.keys do
    if walk.keys[i] ~= walk.keys[first] then walk.is_shuffled = true end
  end
end

---The keys of a body, each once, in the order in which they must come. If there is no such order, it gives { ANY }.
---@param body ubnf.Expression
---@param keys_of fun(leaf: table): any[] the same for a leaf
---@return any[]
function order.keys(body, keys_of)
  local walk = { keys = {}, keys_of = keys_of }
  add_keys(walk, body)
  if walk.is_shuffled then return { order.ANY } end
  local keys, seen = {}, {}
  for _, key in ipairs(walk.keys) do
    if key ~= keys[#keys] then
      if key == order.ANY or seen[key] then return { order.ANY } end
      keys[#keys + 1] = key
      seen[key] = true
    end
  end
  return keys
end

return order
