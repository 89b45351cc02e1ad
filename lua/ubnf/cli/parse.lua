-- ubnf parse GRAMMAR FILE
local output = require "ubnf.cli.output"
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"
local status = require "ubnf.cli.status"

local parse = {}

---@param cli table of argparse
function parse.define(cli)
  local command = cli:command("parse", "Check a document and print its data.")
  command:argument("grammar", shared.GRAMMAR_HELP)
  command:argument("file", "A document, or - for standard input.")
  command:option("--to", "The form of the data.", "json"):choices { "json", "tree", "dsl", "sgm" }
  shared.add_load_options(command)
  shared.add_parse_options(command)
  shared.add_examples(command, "order.xsd order.xml",
    "csv.ubnf prices.csv --to tree")
end

---@param args table
---@return integer
function parse.run(args)
  local problems <close> = report.new(args)
  local parser, failed = shared.load_parser(args.grammar, args, problems)
  if not parser then return failed end
  local array, found = shared.with_input(args.file, function(source)
    return parser:parse(source, shared.parse_options(args))
  end)
  problems:add(found)
  if array then output.write_array(array, args.to) end
  return status.of(found, status.BAD_DOCUMENT)
end

return parse
