-- The command line. Each command is a module with `define(cli)`, which adds it to argparse, and `run(args)`, which
-- returns the exit status.
local argparse = require "argparse"
local output = require "ubnf.cli.output"
local status = require "ubnf.cli.status"
local version = require "ubnf.version"

local cli = {}

local COMMANDS = { "validate", "parse", "encode", "query", "check", "convert", "build", "graph", "repl" }

local EPILOG = [[
Examples:
   ubnf validate order.xsd order.xml
   ubnf parse order.xsd order.xml > order.json
   ubnf repl order.xsd
   ubnf parse --help

Exit status: 0 good, 1 a bad document, 2 wrong usage or an unreadable file,
3 a bad schema, grammar or rule program.]]

local function show_version()
  output.write("ubnf ", version, "\n")
  os.exit(output.finish(status.GOOD))
end

local function define()
  local parser = argparse("ubnf", "Turns an XSD or a UBNF grammar into a parser that validates and gives typed data.")
  parser:command_target "command"
  parser:flag("--version", "Show the version and exit."):action(show_version)
  parser:epilog(EPILOG)
  parser:help_max_width(100)
  for _, name in ipairs(COMMANDS) do require("ubnf.cli." .. name).define(parser) end
  return parser
end

local function help_for(arguments)
  for _, name in ipairs(COMMANDS) do
    if name == arguments[1] then return ("ubnf %s --help"):format(name) end
  end
  return "ubnf --help"
end

local function run(arguments)
  local good, args = define():pparse(arguments)
  if good then return output.finish(require("ubnf.cli." .. args.command).run(args)) end
  io.stderr:write("ubnf: ", args, "\nTry '", help_for(arguments), "'.\n")
  return status.USAGE
end

-- The errors that are no problem of the program, by how their messages end.
local MISHAPS = { ["not enough memory"] = status.USAGE, ["interrupted!"] = status.INTERRUPTED }

local function explain(reason)
  for mishap in pairs(MISHAPS) do
    if type(reason) == "string" and reason:find(mishap, -#mishap, true) then return mishap end
  end
  return debug.traceback(reason, 2)
end

---@param arguments string[]
---@return integer status
function cli.main(arguments)
  local ran, result = xpcall(run, explain, arguments)
  if ran then return result end
  if not MISHAPS[result] then error(result, 0) end
  io.stderr:write("ubnf: ", result, "\n")
  return MISHAPS[result]
end

return cli
