-- ubnf graph GRAMMAR [--machine grammar|terminal] [--rule NAME]
local output = require "ubnf.cli.output"
local parsers = require "ubnf.parser"
local problems = require "ubnf.base.problems"
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"
local status = require "ubnf.cli.status"

local graph = {}

---@param cli table of argparse
function graph.define(cli)
  local command = cli:command("graph", "Draw a parser's machines, for Graphviz.")
  command:argument("grammar", shared.GRAMMAR_HELP)
  command:option("--machine", "The one that orders tokens, or the one that reads their characters.", "grammar")
    :choices { "grammar", "terminal" }
  command:option("--rule", "Draw only this rule, terminal, element or type."):argname "NAME"
  shared.add_load_options(command)
  shared.add_examples(command, "order.xsd | dot -Tsvg -o order.svg", "UBL-Invoice-2.1.xsd --rule Party",
    "json.ubnf --machine terminal --rule real")
end

---@param args table
---@return integer
function graph.run(args)
  local found <close> = report.new(args)
  local parser, failed = shared.load_parser(args.grammar, args, found)
  if not parser then return failed end
  local text, message = require "ubnf.export.graph".draw(parsers.compiled(parser), args.machine, args.rule)
  if text then
    output.write(text)
    return status.GOOD
  end
  found:add(problems.one("grammar", { file = args.grammar }, "%s", message))
  return status.USAGE
end

return graph
