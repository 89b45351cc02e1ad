-- Writes pictures of machines in Graphviz's language.
local problems = require "ubnf.base.problems"

local dot = {}

---One machine. Labels are lists of lines, and may hold anything.
---@class ubnf.Picture
---@field title string[]
---@field start integer? the id of a node
---@field nodes { id: integer, label: string[], final: boolean? }[]
---@field edges { from: integer, to: integer, label: string[]?, style: "bold"|"dashed"|nil }[]

local LONGEST_LINE, MOST_LINES = 70, 12
local WIDEST = 12 -- a machine with more nodes runs down the page
local MANY_EDGES = 1000 -- with more, dot is told to spend less on a perfect layout

local ESCAPES = { ["\\"] = "\\\\", ['"'] = '\\"', ["&"] = "&amp;" }

local function quoted(lines)
  local shown = {}
  for i = 1, math.min(#lines, MOST_LINES) do
    local line = problems.printable(lines[i])
    if utf8.len(line) > LONGEST_LINE then line = line:sub(1, utf8.offset(line, LONGEST_LINE) - 1) .. "..." end
    shown[i] = line:gsub('[\\"&]', ESCAPES)
  end
  if #lines > MOST_LINES then shown[MOST_LINES] = ("and %d more"):format(#lines - MOST_LINES + 1) end
  return '"' .. table.concat(shown, "\\n") .. '"'
end

local function add_picture(lines, picture, number)
  local function add(format, ...) lines[#lines + 1] = format:format(...) end
  add("  subgraph cluster_%d {", number)
  add("    label=%s;", quoted(picture.title))
  for _, node in ipairs(picture.nodes) do
    add("    m%d_%d [label=%s%s];", number, node.id, quoted(node.label), node.final and ", peripheries=2" or "")
  end
  if picture.start then
    add("    m%d_start [shape=point, width=0.08];", number)
    add("    m%d_start -> m%d_%d;", number, number, picture.start)
  end
  for _, edge in ipairs(picture.edges) do
    add("    m%d_%d -> m%d_%d [label=%s%s];", number, edge.from, number, edge.to, quoted(edge.label or {}),
      edge.style and ", style=" .. edge.style or "")
  end
  add "  }"
end

---@param pictures ubnf.Picture[]
---@return string
function dot.write(pictures)
  local most, edges = 0, 0
  for _, picture in ipairs(pictures) do most, edges = math.max(most, #picture.nodes), edges + #picture.edges end
  local lines = {
    "digraph machine {",
    ('  graph [rankdir=%s, fontname="Helvetica", color=gray70, labeljust=l, ranksep=0.3];'):format(
      most > WIDEST and "TB" or "LR"),
    '  node [shape=box, style="rounded,filled", fillcolor=aliceblue, fontname="Helvetica", fontsize=11,',
    "    width=0.3, height=0.3];",
    '  edge [fontname="Helvetica", fontsize=10, arrowsize=0.7];',
    edges > MANY_EDGES and "  graph [nslimit=1, nslimit1=1, mclimit=0.2];" or nil,
  }
  for number, picture in ipairs(pictures) do add_picture(lines, picture, number) end
  return table.concat(lines, "\n") .. "\n}\n"
end

return dot
