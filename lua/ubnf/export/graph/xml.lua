-- Pictures of the machines of a grammar for XML.
local scanner = require "ubnf.export.graph.scanner"

local xml = {}

---A content that has children has `states`, numbered from 0. Each is a list of edges, which have `to`, `name` and
---perhaps `count`. Its `patterns` are those of its text, its attributes and its children's text.
---@class ubnf.XmlMachines
---@field contents { rule: string?, name: string?, states: { final: boolean }[]?, patterns: integer[] }[]
---@field elements { rule: string?, name: string, content: integer }[]
---@field patterns ubnf.Scanner[] each with its `source`

local WORTH_SHARING = 3

-- The contents of a rule that are of use; failing those, of the types and elements with that name.
local function contents_of(machines, rule, is_of_use)
  local found = {}
  for _, field in ipairs { "rule", "name" } do
    local wanted = {}
    for _, element in ipairs(machines.elements) do
      if element[field] == rule then wanted[element.content] = true end
    end
    for number, content in ipairs(machines.contents) do
      local is_meant = not rule or wanted[number] or content[field] == rule
      if is_meant and is_of_use(content) then found[#found + 1] = content end
    end
    if found[1] then break end
  end
  return found
end

local function has_children(content) return content.states end
local function has_patterns(content) return content.patterns[1] end

-- A state's distinct edges, as a list and as a set of their keys.
local function distinct(state, id)
  local edges = { id = id, final = state.final, has = {} }
  for _, edge in ipairs(state) do
    edge.label = edge.count and edge.name .. " " .. edge.count or edge.name
    edge.key = edge.to .. " " .. edge.label
    if not edges.has[edge.key] then edges.has[edge.key], edges[#edges + 1] = true, edge end
  end
  return edges
end

local function covers(state, other)
  for _, edge in ipairs(other) do
    if not state.has[edge.key] then return false end
  end
  return state.final or not other.final
end

-- A run of n optional children has n * n / 2 edges. So where a state can do all that one of its successors can, one
-- dashed edge stands for those.
local function shared_with(states, state)
  local successors = {}
  for _, edge in ipairs(state) do
    local other = states[edge.to]
    if #other >= WORTH_SHARING and (#other < #state or other.id > state.id) then table.insert(successors, other) end
  end
  table.sort(successors, function(a, b) return #a > #b or #a == #b and a.id > b.id end)
  for _, other in ipairs(successors) do
    if covers(state, other) then return other end
  end
end

local function add_edges(picture, state, shared)
  local drawn = {}
  for _, edge in ipairs(state) do
    if not (shared and shared.has[edge.key]) then
      if not drawn[edge.to] then
        drawn[edge.to] = { from = state.id, to = edge.to, label = {} }
        table.insert(picture.edges, drawn[edge.to])
      end
      table.insert(drawn[edge.to].label, edge.label)
    end
  end
  if shared then table.insert(picture.edges, { from = state.id, to = shared.id, style = "dashed" }) end
end

local function picture_of(content, element)
  local title = "<" .. content.rule .. ">" .. (element and not content.name and ", element " .. element or "")
  local picture, states = { title = { title }, start = 0, nodes = {}, edges = {} }, {}
  for id = 0, #content.states do states[id] = distinct(content.states[id], id) end
  for id = 0, #states do
    table.insert(picture.nodes, { id = id, label = { tostring(id) }, final = states[id].final })
    add_edges(picture, states[id], shared_with(states, states[id]))
  end
  return picture
end

---The machines that order the children of elements.
---@param machines ubnf.XmlMachines
---@param rule string?
---@return ubnf.Picture[]
function xml.grammar(machines, rule)
  local pictures, users = {}, {}
  for _, element in ipairs(machines.elements) do
    local content = machines.contents[element.content]
    users[content] = users[content] == nil and element.name
  end
  for _, content in ipairs(contents_of(machines, rule, has_children)) do
    pictures[#pictures + 1] = picture_of(content, users[content])
  end
  return pictures
end

---The machines of the patterns.
---@param machines ubnf.XmlMachines
---@param rule string?
---@return ubnf.Picture[]
function xml.terminal(machines, rule)
  local pictures, wanted = {}, {}
  for _, content in ipairs(contents_of(machines, rule, has_patterns)) do
    for _, number in ipairs(content.patterns) do wanted[number] = true end
  end
  for number, pattern in ipairs(machines.patterns) do
    if wanted[number] or not rule then pictures[#pictures + 1] = scanner.picture(pattern, { pattern.source }) end
  end
  return pictures
end

return xml
