-- Pictures of machines that read characters.
local charset = require "ubnf.grammar.syntax.charset"

local scanner = {}

---A list of states. Each lists its steps in threes: a first code, a last code, and the state that those lead to.
---@class ubnf.Scanner: { [integer]: { accepts: integer?, splits: integer[]? } }
---@field start integer

local LAST_CODE = 0x10FFFF
local MOST_RANGES = 8
local NAMED = { [9] = "\\t", [10] = "\\n", [13] = "\\r" }

local function character(code, special)
  if code < 32 or code > 126 then return NAMED[code] or ("\\u{%X}"):format(code) end
  return (string.char(code):gsub(special, "\\%0"))
end

local function class(bounds)
  local parts = {}
  for i = 1, math.min(#bounds, 2 * MOST_RANGES), 2 do
    local first, last = character(bounds[i], "[][\\^-]"), character(bounds[i + 1], "[][\\^-]")
    parts[#parts + 1] = first == last and first or first .. (bounds[i + 1] > bounds[i] + 1 and "-" or "") .. last
    if bounds[i + 1] > 126 and #bounds > 2 * MOST_RANGES then break end
  end
  return table.concat(parts) .. (2 * #parts < #bounds and "..." or "")
end

local function label_of(bounds)
  if #bounds == 2 and bounds[1] == bounds[2] then return '"' .. character(bounds[1], '["\\]') .. '"' end
  if bounds[#bounds] < LAST_CODE then return "[" .. class(bounds) .. "]" end
  local others = charset.complement(bounds)
  return others[1] and "[^" .. class(others) .. "]" or "any"
end

local function add_edges(edges, from, state)
  local targets, bounds_to = {}, {}
  for i = 1, #state, 3 do
    local first, last, to = table.unpack(state, i, i + 2)
    if not bounds_to[to] then bounds_to[to], targets[#targets + 1] = {}, to end
    local bounds = bounds_to[to]
    if bounds[#bounds] == first - 1 then
      bounds[#bounds] = last
    else
      table.move({ first, last }, 1, 2, #bounds + 1, bounds)
    end
  end
  for _, to in ipairs(targets) do edges[#edges + 1] = { from = from, to = to, label = { label_of(bounds_to[to]) } } end
  for _, to in ipairs(state.splits or {}) do edges[#edges + 1] = { from = from, to = to, style = "dashed" } end
end

---@param machine ubnf.Scanner
---@param title string[]
---@param name_of (fun(accepted: integer): string)? names what a state accepts
---@return ubnf.Picture
function scanner.picture(machine, title, name_of)
  local picture = { title = title, start = machine[machine.start] and machine.start, nodes = {}, edges = {} }
  for id, state in ipairs(machine) do
    picture.nodes[id] = { id = id, final = state.accepts ~= nil,
      label = { state.accepts and name_of and name_of(state.accepts) or "" } }
    add_edges(picture.edges, id, state)
  end
  return picture
end

return scanner
