-- The prompt's input: from a terminal, with editing where lua-readline is installed, or from a pipe.
local core = require "ubnf.core"

local lines = {}

local HISTORY_FILE, HISTORY_LINES = "/.ubnf_history", 1000

---@class ubnf.cli.prompt.Lines
---@field is_terminal boolean
local Lines = {}
Lines.__index = Lines

-- readline's blocking call would go on with the same line after Ctrl-C, so it is handed one key at a time. An
-- interrupted handler is left for the next to replace: removing it in mid-line makes lua-readline use freed memory.
local function edit_line(self, prompt)
  local readline, line, is_done = self.readline, nil, false
  readline.handler_install(prompt, function(typed)
    line, is_done = typed, true
    readline.handler_remove()
  end)
  repeat
    if core.await_input() then readline.read_char() end
  until is_done
  if line and line:find "[^ \t]" and line ~= self.previous then readline.add_history(line) end
  self.previous = line
  return line
end

local function read_line(self, prompt)
  if self.is_terminal then io.stdout:write(prompt):flush() end
  local line = io.stdin:read "l"
  return line and (line:gsub("^\u{FEFF}", ""):gsub("\r$", ""))
end

---The next line, or nil at the end of the input.
---@param prompt string
---@return string?
function Lines:read(prompt)
  -- A paste can bring several lines at once.
  if not self.pending[1] then
    local text = (self.readline and edit_line or read_line)(self, prompt)
    if not text and self.is_terminal then io.stdout:write "\n" end
    for line in (text and text .. "\n" or ""):gmatch "(.-)\n" do table.insert(self.pending, line) end
  end
  return table.remove(self.pending, 1)
end

function Lines:close()
  if self.readline then self.readline.save_history() end
end

local function open_readline(complete)
  local found, readline = pcall(require, "readline")
  if not (found and type(readline) == "table" and readline.handler_install and readline.set_complete_function) then
    return nil
  end
  local home = os.getenv "HOME"
  readline.set_options { histfile = home and home .. HISTORY_FILE or "", keeplines = HISTORY_LINES }
  readline.set_complete_function(function(line, from, to)
    readline.set_completion_append_character ""
    local good, words = pcall(complete, line:sub(1, to), from)
    return good and words or {}
  end)
  return readline
end

---@param complete fun(line: string, from: integer): string[] what may replace the line from a place on
---@return ubnf.cli.prompt.Lines
function lines.open(complete)
  local is_terminal = core.is_terminal(io.stdin)
  local readline = is_terminal and core.is_terminal(io.stdout) and open_readline(complete)
  return setmetatable({ is_terminal = is_terminal, readline = readline, pending = {} }, Lines)
end

return lines
