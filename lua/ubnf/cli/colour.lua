-- Colour, for a terminal whose user has not turned it off.
local core = require "ubnf.core"

local colour = {}

local CODES = {
  place = "1", error = "1;31", warning = "1;35", caret = "1;32", faint = "2",
  rule = "1;34", terminal = "36", literal = "32", keyword = "35", directive = "33", comment = "2",
}

---@alias ubnf.cli.Paint fun(role: string, text: string): string

local function plain(_, text) return text end
local function painted(role, text) return text == "" and text or ("\27[%sm%s\27[0m"):format(CODES[role], text) end

---@param file file*
---@return ubnf.cli.Paint
function colour.painter(file)
  local is_wanted = (os.getenv "NO_COLOR" or "") == "" and os.getenv "TERM" ~= "dumb"
  return is_wanted and core.is_terminal(file) and painted or plain
end

return colour
