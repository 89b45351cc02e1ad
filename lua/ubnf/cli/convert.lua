-- ubnf convert GRAMMAR
local output = require "ubnf.cli.output"
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"
local status = require "ubnf.cli.status"

local convert = {}

---@param cli table of argparse
function convert.define(cli)
  local command = cli:command("convert", "Print a schema or grammar in another notation.")
  command:argument("grammar", shared.GRAMMAR_HELP)
  command:option("--to", "The notation.", "ubnf"):choices { "ubnf", "antlr", "constraints" }
  shared.add_load_options(command)
  shared.add_examples(command, "order.xsd > order.ubnf",
    "order.xsd --to antlr > order.g4")
end

---@param args table
---@return integer
function convert.run(args)
  local problems <close> = report.new(args)
  local parser, failed = shared.load_parser(args.grammar, args, problems)
  if not parser then return failed end
  shared.report_warnings(parser, problems)
  local text, found = parser:grammar(args.to)
  problems:add(found)
  if not text then return found[#found].kind == "limit" and status.BAD_GRAMMAR or status.USAGE end
  output.write(text)
  return status.GOOD
end

return convert
