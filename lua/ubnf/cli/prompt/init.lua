-- The workbench's prompt. A line is Lua, or a command that starts with a colon.
local commands = require "ubnf.cli.prompt.commands"
local complete = require "ubnf.cli.prompt.complete"
local core = require "ubnf.core"
local inspect = require "ubnf.cli.prompt.inspect"
local lines = require "ubnf.cli.prompt.lines"
local sessions = require "ubnf.cli.prompt.session"
local version = require "ubnf.version"

local prompt = {}

local function compile(session, code)
  local chunk, as_value = load("return " .. code, "=input", "t", session.globals)
  if chunk then return chunk end
  local reason
  chunk, reason = load(code, "=input", "t", session.globals)
  return chunk, reason, not chunk and (reason:find "<eof>$" or as_value:find "<eof>$")
end

local function run_lua(session, code)
  local chunk, reason, is_unfinished = compile(session, code)
  while is_unfinished do
    code = code .. "\n" .. (session.lines:read ">> " or error(reason, 0))
    chunk, reason, is_unfinished = compile(session, code)
  end
  local values = table.pack((chunk or error(reason, 0))())
  for i = 1, values.n do values[i] = inspect(values[i]) end
  if values.n > 0 then session:say(table.concat(values, "\t")) end
end

local function step(session)
  local line = session.lines:read "> "
  local name, argument = (line or ""):match "^[ \t]*:([^: \t]+)[ \t]*(.-)[ \t]*$"
  if not line then
    session.is_over = true
  elseif name then
    commands.run(session, name, argument)
  else
    run_lua(session, line)
  end
end

local function greet(session)
  if session.lines.is_terminal then session:say(("ubnf %s. Type Lua, or :help for the commands."):format(version)) end
  if session.args.grammar then session:load(session.args) end
end

---@param args table those of the command line
function prompt.run(args)
  local session = sessions.new(args)
  local restore_interrupts = core.save_interrupt_handler()
  session.lines = lines.open(function(line, from) return complete(session, line, from) end)
  local function attempt(action)
    local good, reason = pcall(action, session)
    restore_interrupts()
    if not good and not pcall(session.report_problem, session, reason) then
      session:report_problem "an error that cannot be shown"
    end
    io.stdout:flush()
  end
  attempt(greet)
  repeat attempt(step) until session.is_over
  session.lines:close()
end

return prompt
