-- Lines for the steps of a traced parse.
local problems = require "ubnf.base.problems"

local steps = {}

local LONGEST_TEXT = 60

local XML_FORMS = { ["start tag"] = "<%s>", ["end tag"] = "</%s>", attribute = "@%s" }

local function padded(text, width) return text .. (" "):rep(width - utf8.len(text)) end

local function place(step) return step.line and ("%d:%d"):format(step.line, step.column) or "" end

local function text_of(step)
  local cut = utf8.offset(step.text, LONGEST_TEXT + 1)
  local text = cut and cut <= #step.text and step.text:sub(1, cut - 1) .. "..." or step.text
  local form = XML_FORMS[step.symbol]
  return problems.printable(form and form:format(text) or '"' .. text:gsub('[\\"]', "\\%0") .. '"')
end

local function is_literal(step) return step.symbol:find '^"' end

---The line for a step in the list of tokens; nil if it is no shift.
---@param step ubnf.Step
---@param paint ubnf.cli.Paint
---@return string?
function steps.token(step, paint)
  if step.action ~= "shift" then return nil end
  local kind = is_literal(step) and "literal" or problems.printable(step.symbol)
  return ("%s %s %s"):format(paint("faint", padded(place(step), 7)), paint("terminal", padded(kind, 12)),
    paint("literal", text_of(step)))
end

local function subject(step)
  if step.action == "reduce" then return "rule", step.symbol == "" and "(undeclared)" or "<" .. step.symbol .. ">" end
  if step.action ~= "shift" then return "place", step.text end
  local is_terminal = not (is_literal(step) or XML_FORMS[step.symbol] or step.symbol == "text")
  return "literal", (is_terminal and problems.printable(step.symbol) .. " " or "") .. text_of(step)
end

---The line for a step in a trace.
---@param step ubnf.Step
---@param paint ubnf.cli.Paint
---@return string
function steps.trace(step, paint)
  local role, text = subject(step)
  local state = step.state and ("state %d%s"):format(step.state, step.machine and " of <" .. step.machine .. ">" or "")
  return paint("faint", padded(place(step), 7)) .. " "
    .. paint(step.action == "error" and "error" or "keyword", text == "" and step.action or padded(step.action, 7))
    .. paint(role, state and padded(text, 28) or text) .. (state and " " .. paint("faint", state) or "")
end

return steps
