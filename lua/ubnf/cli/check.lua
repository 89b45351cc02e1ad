-- ubnf check RULES FILE... [--schema GRAMMAR] [--phase NAME]
local output = require "ubnf.cli.output"
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"
local status = require "ubnf.cli.status"
local ubnf = require "ubnf"

local check = {}

---@param cli table of argparse
function check.define(cli)
  local command = cli:command("check", "Check documents against rules. Prints nothing if they are good.")
  command:argument("rules", "Schematron or a CheckXML program, or - for standard input.")
  command:argument("file", "A document, or - for standard input."):args "+"
  command:option("--schema", shared.GRAMMAR_HELP):argname "GRAMMAR"
  command:option("--phase", "The phase of Schematron to run."):argname "NAME"
  shared.add_load_options(command, { "text", "json", "svrl" })
  shared.add_parse_options(command)
  shared.add_examples(command, "totals.cxml invoice.xml --schema invoice.xsd", "rules.sch invoice.xml --report svrl")
end

local function load_rules(args, problems)
  local parser, worst
  if args.schema then
    parser, worst = shared.load_parser(args.schema, args, problems)
    if not parser then return nil, worst end
  elseif args.with[1] or args.root[1] or args.catalog[1] then
    io.stderr:write "ubnf: --with, --root and --catalog need --schema\n"
    return nil, status.USAGE
  end
  local options = { parser = parser, phase = args.phase, limits = shared.limits(args) }
  local rules, found
  if args.rules == "-" then
    rules, found = shared.with_input("-", function(source) return ubnf.rules(source, options) end)
  else
    rules, found = ubnf.rules(ubnf.file(args.rules), options)
  end
  problems:add(found)
  if rules then problems:add(rules.warnings, "warning") end
  return rules, status.of(found, status.BAD_GRAMMAR)
end

-- The findings go to standard output, as SVRL. All other problems are also reported as usual.
local function check_to_svrl(rules, args, problems)
  local svrl = require "ubnf.rules.svrl"
  local trace, others = svrl.trace(), {}
  local _, found = shared.with_input(args.file[1], function(source)
    return require "ubnf.rules".check(rules, source, shared.parse_options(args), { trace = trace, file = args.file[1] })
  end)
  for _, problem in ipairs(found or {}) do
    if problem.kind ~= "rule" then others[#others + 1] = problem end
  end
  problems:add(others)
  local worst = status.of(found, status.BAD_DOCUMENT)
  if worst <= status.BAD_DOCUMENT then svrl.write(trace, found or {}, output.write) end
  return worst
end

---@param args table
---@return integer
function check.run(args)
  if args.report == "svrl" and args.file[2] then
    io.stderr:write "ubnf: --report svrl takes one document\n"
    return status.USAGE
  end
  local problems <close> = report.new(args)
  local rules, failed = load_rules(args, problems)
  if not rules then return failed end
  if args.report == "svrl" then return check_to_svrl(rules, args, problems) end
  return shared.check_files(args, problems, function(source, options, path)
    return require "ubnf.rules".check(rules, source, options, { file = path })
  end)
end

return check
