-- ubnf check RULES FILE... [--schema GRAMMAR]
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"
local status = require "ubnf.cli.status"
local ubnf = require "ubnf"

local check = {}

---@param cli table of argparse
function check.define(cli)
  local command = cli:command("check", "Check documents against rules. Prints nothing if they are good.")
  command:argument("rules", "A CheckXML program, or - for standard input.")
  command:argument("file", "A document, or - for standard input."):args "+"
  command:option("--schema", shared.GRAMMAR_HELP):argname "GRAMMAR"
  shared.add_load_options(command)
  shared.add_parse_options(command)
  shared.add_examples(command, "totals.cxml invoice.xml --schema invoice.xsd")
end

local function load_rules(args, problems)
  local parser, worst
  if args.schema then
    parser, worst = shared.load_parser(args.schema, args, problems)
    if not parser then return nil, worst end
  elseif args.with[1] or args.root[1] or args.catalog then
    io.stderr:write "ubnf: --with, --root and --catalog need --schema\n"
    return nil, status.USAGE
  end
  local options = { parser = parser, limits = shared.limits(args) }
  local rules, found
  if args.rules == "-" then
    rules, found = shared.with_input("-", function(source) return ubnf.rules(source, options) end)
  else
    rules, found = ubnf.rules(ubnf.file(args.rules), options)
  end
  problems:add(found)
  return rules, status.of(found, status.BAD_GRAMMAR)
end

---@param args table
---@return integer
function check.run(args)
  local problems <close> = report.new(args)
  local rules, failed = load_rules(args, problems)
  if not rules then return failed end
  return shared.check_files(args, problems, function(...) return rules:check(...) end)
end

return check
