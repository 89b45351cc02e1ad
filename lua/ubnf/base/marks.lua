-- Places in XML that was made from another text, such as JSON or the DSL. The core's marks lead back to that text.
local core = require "ubnf.core"

local marked = {}

---The problems that have a line, in the order of their places.
---@param found table[]
---@return table[]
function marked.by_place(found)
  local sorted, numbers = {}, {}
  for number, problem in ipairs(found) do
    if problem.line then sorted[#sorted + 1] = problem end
    numbers[problem] = number
  end
  table.sort(sorted, function(a, b)
    if a.line ~= b.line then return a.line < b.line end
    if a.column ~= b.column then return a.column < b.column end
    return numbers[a] < numbers[b]
  end)
  return sorted
end

---Moves problems from their places in the XML to those in the other text.
---@param found table[]
---@param xml string
---@param marks string
---@param source userdata the array of the other text
function marked.relocate(found, xml, marks, source)
  local line, column, at = 1, 1, 1
  for _, problem in ipairs(marked.by_place(found)) do
    while line < problem.line do
      line, column = line + 1, 1
      at = (xml:find("\n", at, true) or #xml) + 1
    end
    at = utf8.offset(xml, problem.column - column + 1, at) or #xml + 1
    column = problem.column
    problem.line, problem.column = core.position_at(source, core.place_of(marks, at - 1) or 0)
  end
end

return marked
