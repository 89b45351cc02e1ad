-- ubnf query EXPRESSION FILE... [--schema GRAMMAR] [--namespace PREFIX=URI]
local items = require "ubnf.cli.query.items"
local output = require "ubnf.cli.output"
local parsers = require "ubnf.parser"
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"
local status = require "ubnf.cli.status"

local query = {}

local function read_namespace(text)
  local prefix, uri = text:match "^([^=:]*)=(.*)$"
  if not prefix then return nil, "--namespace takes a prefix and a URI, as in p=urn:parts" end
  return { prefix = prefix, uri = uri }
end

---@param cli table of argparse
function query.define(cli)
  local command = cli:command("query", "Print what an XPath 2.0 expression finds, an item to a line.")
  command:argument("expression", "It knows the root's prefixes, and a bare name is in the root's default namespace.")
  command:argument("file", "A document, or - for standard input."):args "+"
  command:option("--schema", shared.GRAMMAR_HELP):argname "GRAMMAR"
  command:option("--namespace", "Bind a prefix; without one, set the namespace of bare names."):argname "PREFIX=URI"
    :convert(read_namespace):count "*"
  shared.add_load_options(command)
  shared.add_parse_options(command)
  shared.add_examples(command, "'//line[quantity > 5]/@code' order.xml", "'sum(//price)' order.xml --schema order.xsd")
end

local function print_items(parser, args, source, options)
  local array <close>, found = parsers.parse_markup(parser, source, options)
  if not array then return nil, found end
  local namespaces = items.root_namespaces(array)
  for _, given in ipairs(args.namespace) do namespaces[given.prefix] = given.uri end
  local lines, failure = items.lines(args.expression, namespaces, array, options.limits)
  for _, line in ipairs(lines or {}) do output.write(line, "\n") end
  return nil, failure or found
end

---@param args table
---@return integer
function query.run(args)
  if not args.schema and (args.with[1] or args.root[1] or args.catalog[1]) then
    io.stderr:write "ubnf: --with, --root and --catalog need --schema\n"
    return status.USAGE
  end
  local problems <close> = report.new(args)
  local mistake = items.syntax_problems(args.expression)
  problems:add(mistake)
  if mistake then return status.BAD_GRAMMAR end
  local parser, failed = shared.load_parser(args.schema or "xml", args, problems)
  if not parser then return failed end
  return shared.check_files(args, problems, function(source, options)
    return print_items(parser, args, source, options)
  end)
end

return query
