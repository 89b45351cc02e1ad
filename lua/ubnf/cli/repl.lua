-- ubnf repl [GRAMMAR]
local shared = require "ubnf.cli.shared"
local status = require "ubnf.cli.status"

local repl = {}

---@param cli table of argparse
function repl.define(cli)
  local command = cli:command("repl", "Try grammars at a Lua prompt, where :help lists the commands.")
  command:argument("grammar", shared.GRAMMAR_HELP):args "?"
  shared.add_load_options(command)
  shared.add_parse_options(command)
  shared.add_examples(command, "order.xsd", "expression.ubnf < commands.txt")
end

---@param args table
---@return integer
function repl.run(args)
  require "ubnf.cli.prompt".run(args)
  return status.GOOD
end

return repl
