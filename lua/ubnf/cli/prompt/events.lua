-- Lines for the events of a traced parse.
local problems = require "ubnf.base.problems"

local events = {}

local LONGEST_TEXT = 60

local XML_FORMS = { ["start tag"] = "<%s>", ["end tag"] = "</%s>", attribute = "@%s" }

local function padded(text, width) return text .. (" "):rep(width - utf8.len(text)) end

local function place(event) return event.line and ("%d:%d"):format(event.line, event.column) or "" end

local function text_of(event)
  local cut = utf8.offset(event.text, LONGEST_TEXT + 1)
  local text = cut and cut <= #event.text and event.text:sub(1, cut - 1) .. "..." or event.text
  local form = XML_FORMS[event.symbol]
  return problems.printable(form and form:format(text) or '"' .. text:gsub('[\\"]', "\\%0") .. '"')
end

local function is_literal(event) return event.symbol:find '^"' end

---The line for an event in the list of tokens; nil if it is no shift.
---@param event ubnf.TraceEvent
---@param paint ubnf.cli.Paint
---@return string?
function events.token(event, paint)
  if event.action ~= "shift" then return nil end
  local kind = is_literal(event) and "literal" or problems.printable(event.symbol)
  return ("%s %s %s"):format(paint("faint", padded(place(event), 7)), paint("terminal", padded(kind, 12)),
    paint("literal", text_of(event)))
end

local function subject(event)
  if event.action == "reduce" then
    return "rule", event.symbol == "" and "(undeclared)" or "<" .. event.symbol .. ">"
  end
  if event.action ~= "shift" then return "place", event.text end
  local is_terminal = not (is_literal(event) or XML_FORMS[event.symbol] or event.symbol == "text")
  return "literal", (is_terminal and problems.printable(event.symbol) .. " " or "") .. text_of(event)
end

---The line for an event in a trace.
---@param event ubnf.TraceEvent
---@param paint ubnf.cli.Paint
---@return string
function events.trace(event, paint)
  local role, text = subject(event)
  local machine = event.machine and " of <" .. event.machine .. ">" or ""
  local state = event.state and ("state %d%s"):format(event.state, machine)
  return paint("faint", padded(place(event), 7)) .. " "
    .. paint(event.action == "error" and "error" or "keyword", text == "" and event.action or padded(event.action, 7))
    .. paint(role, state and padded(text, 28) or text) .. (state and " " .. paint("faint", state) or "")
end

return events
