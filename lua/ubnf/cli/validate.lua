-- ubnf validate GRAMMAR FILE...
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"

local validate = {}

---@param cli table of argparse
function validate.define(cli)
  local command = cli:command("validate", "Check documents. Prints nothing if they are good.")
  command:argument("grammar", shared.GRAMMAR_HELP)
  command:argument("file", "A document, or - for standard input."):args "+"
  shared.add_load_options(command)
  shared.add_parse_options(command)
  shared.add_examples(command, "order.xsd january.xml february.xml",
    "xml - --report json < page.xml")
end

---@param args table
---@return integer
function validate.run(args)
  local problems <close> = report.new(args)
  local parser, failed = shared.load_parser(args.grammar, args, problems)
  if not parser then return failed end
  return shared.check_files(args, problems, function(...) return parser:validate(...) end)
end

return validate
