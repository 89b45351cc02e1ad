-- The shape of decoded data: the key of each child and attribute of a content, and which children are lists.
local order = require "ubnf.grammar.order"

local xml_shape = {}

---One place in a content where an element may come.
---@class ubnf.Leaf
---@field element ubnf.Declaration?
---@field wildcard ubnf.Wildcard?
---@field id string? its key, if it is an element
---@field repeats boolean
---@field dropped boolean?
---@field at ubnf.Site?

---The keys of some declarations: local names, with the namespace added where two would clash.
---@param declarations ubnf.Declaration[]
---@return string[]
function xml_shape.ids(declarations)
  local ids, first_namespace, clashes = {}, {}, {}
  for _, declared in ipairs(declarations) do
    local name = declared.name
    first_namespace[name] = first_namespace[name] or declared.ns
    if first_namespace[name] ~= declared.ns then clashes[name] = true end
  end
  for i, declared in ipairs(declarations) do
    local name = declared.name
    ids[i] = declared.id or clashes[name] and declared.ns ~= "" and ("{%s}%s"):format(declared.ns, name) or name
  end
  return ids
end

local flatten

-- `joins[n]` is the kind of the innermost group that holds both leaf n and the one before it, and `depths[n]` its
-- depth.
local function add_items(walk, group, particle, repeated, dropped, depth)
  local first = #walk.leaves + 1
  for i = 1, #particle do
    local item, next_leaf = particle[i], #walk.leaves + 1
    if item.kind == group.kind and (item.kind == "sequence" or item.kind == "choice") then
      add_items(walk, group, item, repeated, dropped, depth)
    else
      group[#group + 1] = flatten(walk, item, repeated, dropped, depth + 1)
    end
    if next_leaf > first and next_leaf <= #walk.leaves then
      walk.joins[next_leaf], walk.depths[next_leaf] = group.kind, depth
    end
  end
  return group
end

function flatten(walk, particle, repeated, dropped, depth)
  local kind = particle.kind
  if kind == "leaf" then
    local leaves = walk.leaves
    local leaf = { kind = kind, leaf = #leaves, element = particle.element, wildcard = particle.wildcard,
      repeats = repeated, dropped = dropped, at = particle.at }
    leaves[#leaves + 1] = leaf
    return leaf
  elseif kind == "drop" then
    return flatten(walk, particle.item, repeated, true, depth)
  elseif kind == "repeat" then
    return { kind = kind, min = particle.min, max = particle.max,
      item = flatten(walk, particle.item, repeated or particle.max > 1, dropped, depth) }
  end
  return add_items(walk, { kind = kind, interleaves = particle.interleaves }, particle, repeated, dropped, depth)
end

-- Two leaves can both be matched unless the innermost group around them is a choice. `open` holds the joins that
-- no later one is shallower than, so the shallowest after a given leaf is the first in it past that leaf.
local function mark_repeats(walk)
  local repeating, last_leaf, open = {}, {}, {}
  for number, leaf in ipairs(walk.leaves) do
    while open[1] and walk.depths[open[#open]] >= walk.depths[number] do open[#open] = nil end
    if number > 1 then open[#open + 1] = number end
    local key, join = leaf.id or walk, 1
    while last_leaf[key] and open[join] <= last_leaf[key] do join = join + 1 end
    repeating[key] = repeating[key] or leaf.repeats or last_leaf[key] ~= nil and walk.joins[open[join]] ~= "choice"
    last_leaf[key] = number
  end
  for _, leaf in ipairs(walk.leaves) do leaf.repeats = repeating[leaf.id or walk] end
end

---Writes out the particle of a content as one expression. Its leaf nodes are the leaves, in order. Open content is
---the last, and stands at the end whatever its mode.
---@param content ubnf.Content
---@return ubnf.Expression, ubnf.Leaf[]
function xml_shape.children(content)
  local walk = { leaves = {}, joins = {}, depths = {} }
  local particle = content.particle or { kind = "sequence" }
  if content.open then
    local leaf = { kind = "leaf", wildcard = content.open, at = content.at }
    particle = { kind = "sequence", particle, { kind = "repeat", item = leaf, min = 0, max = math.huge } }
  end
  local expression = flatten(walk, particle, false, nil, 0)
  local elements, named = {}, {}
  for _, leaf in ipairs(walk.leaves) do
    if leaf.element then elements[#elements + 1], named[#named + 1] = leaf.element, leaf end
  end
  for i, id in ipairs(xml_shape.ids(elements)) do named[i].id = id end
  mark_repeats(walk)
  return expression, walk.leaves
end

local function keys_of(leaf) return leaf.dropped and {} or { leaf.id or order.ANY } end

---Whether keys would not tell the order of the children.
---@param expression ubnf.Expression from xml_shape.children
---@return boolean
function xml_shape.is_ordered(expression) return order.keys(expression, keys_of)[1] == order.ANY end

---The keys of a content's attributes, in the order of its uses.
---@param content ubnf.Content
---@return string[]
function xml_shape.attribute_ids(content)
  local attributes = {}
  for i, use in ipairs(content.uses) do attributes[i] = use.attribute end
  local ids = xml_shape.ids(attributes)
  for i, id in ipairs(ids) do ids[i] = "@" .. id end
  return ids
end

---For each content that is a base, those that derive from it directly, or that an alternative puts in its place.
---@param model ubnf.XmlModel
---@return table<table, table[]>
function xml_shape.derived(model)
  local derived = {}
  for _, content in ipairs(model.contents) do
    if content.base then
      derived[content.base] = derived[content.base] or {}
      table.insert(derived[content.base], content)
    end
  end
  for _, element in ipairs(model.has_alternatives and model.elements or {}) do
    for _, alternative in ipairs(element.alternatives or {}) do
      local declared, chosen = element.content, alternative.content
      if chosen ~= declared and chosen.base ~= declared then
        derived[declared] = derived[declared] or {}
        table.insert(derived[declared], chosen)
      end
    end
  end
  return derived
end

return xml_shape
