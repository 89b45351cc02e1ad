-- Pictures of the machines of a grammar for text.
local scanner = require "ubnf.export.graph.scanner"

local text = {}

---Tokens and states are numbered from 0. A state is a list of edges, and a mode a list of the tokens that it can find.
---An edge has `to`, a `token` or a `rule`, perhaps a `count`, and the set of the rules that it `advances`.
---@class ubnf.TextMachines
---@field tokens { shown: string, scanner: ubnf.Scanner? }[]
---@field states { reduces: string[], mode: integer }[]
---@field modes { scanner: ubnf.Scanner? }[]

local END_TOKEN = 0

local function drawn_edge(machines, from, edge)
  local symbol = edge.rule and "<" .. edge.rule .. ">" or machines.tokens[edge.token].shown
  return { from = from, to = edge.to, label = { edge.count and symbol .. " " .. edge.count or symbol },
    style = edge.rule and "bold" }
end

local function drawn_node(id, state, rule, accepts)
  local label = { tostring(id), accepts and "accept" or nil }
  for _, reduced in ipairs(state.reduces) do
    if not rule or reduced == rule then label[#label + 1] = "reduce <" .. reduced .. ">" end
  end
  return { id = id, label = label, final = #label > 1 }
end

---The parser's states; for one rule, those that it passes through.
---@param machines ubnf.TextMachines
---@param rule string?
---@return ubnf.Picture[]
function text.grammar(machines, rule)
  local picture = { title = { rule and "<" .. rule .. ">" }, start = not rule and 0 or nil, nodes = {}, edges = {} }
  local touched, accepting = {}, {}
  for from = 0, #machines.states do
    for _, edge in ipairs(machines.states[from]) do
      if not rule or edge.advances[rule] then
        touched[from], touched[edge.to], accepting[edge.to] = true, true, edge.token == END_TOKEN
        table.insert(picture.edges, drawn_edge(machines, from, edge))
      end
    end
  end
  for id = 0, #machines.states do
    local node = drawn_node(id, machines.states[id], rule, accepting[id])
    if touched[id] or node.final then table.insert(picture.nodes, node) end
  end
  return { picture.nodes[1] and picture or nil }
end

local function reads_token_for(state, rule)
  for _, edge in ipairs(state) do
    if edge.token and edge.advances[rule] then return true end
  end
end

-- Where a mode's machine would be too large, the parser tries its terminals one by one.
local function add_mode(pictures, machines, mode, states, drawn)
  if mode.scanner then
    local title = (states[2] and "in states " or "in state ") .. table.concat(states, ", ")
    local function name_of(accepted) return machines.tokens[accepted // 2].shown end
    return table.insert(pictures, scanner.picture(mode.scanner, { title }, name_of))
  end
  for _, number in ipairs(mode) do
    local token = machines.tokens[number]
    if token.scanner and not drawn[token] then
      table.insert(pictures, scanner.picture(token.scanner, { token.shown }))
    end
    drawn[token] = true
  end
end

---The machine of each set of tokens that a state can use; for one rule, of the states in which it reads a token.
---@param machines ubnf.TextMachines
---@param rule string? or a terminal, with its $
---@return ubnf.Picture[]
function text.terminal(machines, rule)
  for _, token in ipairs(rule and machines.tokens or {}) do
    if token.scanner and token.shown == "<" .. rule .. ">" then
      return { scanner.picture(token.scanner, { token.shown }) }
    end
  end
  local users, pictures, drawn = {}, {}, {}
  for id = 0, #machines.states do
    local state = machines.states[id]
    if not rule or reads_token_for(state, rule) then
      users[state.mode] = users[state.mode] or {}
      table.insert(users[state.mode], id)
    end
  end
  for number, mode in ipairs(machines.modes) do
    if users[number] then add_mode(pictures, machines, mode, users[number], drawn) end
  end
  return pictures
end

return text
