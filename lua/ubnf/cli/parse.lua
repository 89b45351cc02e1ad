-- ubnf parse GRAMMAR FILE...
local encode = require "ubnf.encode"
local export = require "ubnf.export"
local output = require "ubnf.cli.output"
local parsers = require "ubnf.parser"
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"
local status = require "ubnf.cli.status"

local parse = {}

---@param cli table of argparse
function parse.define(cli)
  local command = cli:command("parse", "Check documents and print their data.")
  command:argument("grammar", shared.GRAMMAR_HELP)
  command:argument("file", "A document, or - for standard input."):args "+"
  command:option("--to", "The form of the data.", "json"):choices { "json", "xml", "tree", "dsl", "sgm" }
  command:option("--each", "Print a line of JSON for each element or attribute with this name or path.")
    :argname "WANTED":count "*"
  command:flag("--pretty", "Indent the JSON or the XML.")
  command:flag("--lossless", "Keep all that writing the document back needs.")
  shared.add_load_options(command)
  shared.add_parse_options(command)
  shared.add_examples(command, "order.xsd order.xml",
    "bank.xsd export.xml --each account/@id --each entry",
    "csv.ubnf prices.csv --to tree")
end

local function refuse(reason)
  io.stderr:write("ubnf: ", reason, "\n")
  return status.USAGE
end

local function print_items(parser, args, problems)
  local function write(run, chunk, last) return output.write_items(run, chunk, last, #args.each > 1, args.pretty) end
  local print_file, reason = parsers.item_printer(parser, args.each, shared.parse_options(args), write)
  if not print_file then return refuse(reason) end
  return shared.check_files(args, problems, print_file)
end

local function print_documents(parser, args, problems)
  local format = args.pretty and args.to == "json" and "indented json" or args.to
  return shared.check_files(args, problems, function(source, options)
    local array <close>, found = parsers.parse_data(parser, source, options)
    if array then output.write_array(array, format) end
    return nil, found
  end)
end

local function print_xml(parser, args, problems)
  local refused = export.needs_xml(parsers.compiled(parser), "--to xml")
  problems:add(refused)
  if refused then return status.USAGE end
  return shared.check_files(args, problems, function(source, options)
    local array <close>, found = parser:parse(source, options)
    if not array then return nil, found end
    local text, failure = encode.array(array, { indent = args.pretty })
    if text then output.write(text) end
    return nil, found or failure
  end)
end

---@param args table
---@return integer
function parse.run(args)
  if args.each[1] and args.to ~= "json" then return refuse "--each prints only JSON" end
  local problems <close> = report.new(args)
  local parser, failed = shared.load_parser(args.grammar, args, problems)
  if not parser then return failed end
  if args.to == "xml" then return print_xml(parser, args, problems) end
  return (args.each[1] and print_items or print_documents)(parser, args, problems)
end

return parse
