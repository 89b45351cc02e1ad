-- The command line. Each command is a module with `define(cli)`, which adds it to argparse, and `run(args)`, which
-- returns the exit status.
local argparse = require "argparse"
local output = require "ubnf.cli.output"
local status = require "ubnf.cli.status"

local cli = {}

local COMMANDS = { "validate", "parse", "check", "convert", "build" }

local NO_MEMORY = "not enough memory"

local function with_traceback(reason) return reason == NO_MEMORY and reason or debug.traceback(reason, 2) end

local function define()
  local parser = argparse("ubnf", "Turns an XSD or a UBNF grammar into a parser that validates and gives typed data.")
  parser:command_target "command"
  parser:epilog("Exit status: 0 good, 1 a bad document, 2 wrong usage or an unreadable file,\n"
    .. "3 a bad schema, grammar or rule program.")
  for _, name in ipairs(COMMANDS) do require("ubnf.cli." .. name).define(parser) end
  return parser
end

---@param arguments string[]
---@return integer status
function cli.main(arguments)
  local parser = define()
  local good, args = parser:pparse(arguments)
  if not good then
    io.stderr:write("ubnf: ", args, "\nTry 'ubnf --help'.\n")
    return status.USAGE
  end
  local ran, result = xpcall(require("ubnf.cli." .. args.command).run, with_traceback, args)
  if ran then return output.finish(result) end
  if result ~= NO_MEMORY then error(result, 0) end
  io.stderr:write "ubnf: not enough memory\n"
  return status.USAGE
end

return cli
