-- ubnf build GRAMMAR -o FILE
local output = require "ubnf.cli.output"
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"
local status = require "ubnf.cli.status"

local build = {}

---@param cli table of argparse
function build.define(cli)
  local command = cli:command("build", "Save a parser, which then loads much faster than its schema.")
  command:argument("grammar", shared.GRAMMAR_HELP)
  command:option("-o --output", "The file to write, or - for standard output."):argname "FILE":count(1)
  shared.add_load_options(command)
  shared.add_examples(command, "UBL-Invoice-2.1.xsd --root Invoice -o invoice.parser")
end

---@param args table
---@return integer
function build.run(args)
  local found <close> = report.new(args)
  local parser, failed = shared.load_parser(args.grammar, args, found)
  if not parser then return failed end
  shared.report_warnings(parser, found)
  if args.output == "-" then
    output.write(parser:save())
    return status.GOOD
  end
  local failure = output.replace_file(args.output, parser:save())
  found:add(failure)
  return failure and status.USAGE or status.GOOD
end

return build
