-- The command line. Each command is a module with `define(cli)`, which adds it to argparse, and `run(args)`, which
-- returns the exit status.
local argparse = require "argparse"
local output = require "ubnf.cli.output"
local status = require "ubnf.cli.status"

local cli = {}

local COMMANDS = { "validate", "parse", "convert", "build" }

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
  return output.finish(require("ubnf.cli." .. args.command).run(args))
end

return cli
