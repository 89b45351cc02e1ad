-- What several commands have in common: their options, and reading grammars and inputs.
local excerpt = require "ubnf.cli.excerpt"
local export = require "ubnf.export"
local input = require "ubnf.base.input"
local limits = require "ubnf.base.limits"
local output = require "ubnf.cli.output"
local parsers = require "ubnf.parser"
local problems = require "ubnf.base.problems"
local progress = require "ubnf.cli.progress"
local status = require "ubnf.cli.status"
local ubnf = require "ubnf"

local shared = {}

local STDIN = "stdin"
local REMEMBERED_SIZE = 1 << 20

shared.GRAMMAR_HELP = "An XSD, a WSDL, a UBNF grammar, a saved parser, or the word xml."

local function read_limit(text)
  local name, digits = text:match "^(.-)=([0-9]+)$"
  local count = name and math.tointeger(tonumber(digits))
  if not count then return nil, "--limit takes a name and a whole number, as in keys=5000000" end
  local message = limits.unknown(name)
  return not message and { name = name, count = count } or nil, message
end

---The `limits` option that the arguments give, if any.
---@param args table
---@return table<string, integer>?
function shared.limits(args)
  local given = {}
  for _, limit in ipairs(args.limit or {}) do given[limit.name] = limit.count end
  return next(given) and given
end

---@param command table of argparse
---@param reports string[]? the forms of --report, if it has more than the usual ones
function shared.add_load_options(command, reports)
  command:option("--with", "Another schema to load together with the first."):argname "SCHEMA":count "*"
  command:option("--catalog", "An OASIS XML catalog that maps imports to local files."):argname "FILE":count "*"
  command:option("--root", "An element that may be the root, or a path to a local one."):argname "NAME":count "*"
  command:option("--xsd", "The version of XSD; by default, the one that the schema needs."):choices { "1.0", "1.1" }
  command:flag("--lenient", "Load a schema that breaks a rule, if its meaning is plain.")
  command:option("--limit", "Set a limit, as in keys=5000000."):argname "NAME=N":convert(read_limit):count "*"
  command:option("--report", "The form of problems.", "text"):choices(reports or { "text", "json" })
end

---@param command table of argparse
function shared.add_parse_options(command)
  command:flag("--tolerant", "Read what can be read, and report the rest.")
  command:flag("--ignore-namespaces", "Match by local name, and allow undeclared prefixes.")
  command:option("--encoding", "The encoding of input that has no byte-order mark."):argname "NAME"
  command:option("--entities", "Know the entities of HTML 4, which XML does not."):choices { "html" }
  command:option("--from", "Read the JSON-like DSL instead of XML."):choices { "dsl" }
end

---Ends a command's help with examples, each of which is given without the command's name.
---@param command table of argparse
---@param ... string
function shared.add_examples(command, ...)
  local start = ("\n   ubnf %s "):format(command._name)
  command:epilog("Examples:" .. start .. table.concat({ ... }, start))
end

---@param args table
---@return table
function shared.parse_options(args)
  return { tolerant = args.tolerant, namespaces = args.ignore_namespaces and "ignore" or nil, encoding = args.encoding,
    lossless = args.lossless, entities = args.entities, from = args.from, limits = shared.limits(args) }
end

local function load(grammar, args)
  local options = { catalog = args.catalog, roots = args.root[1] and args.root, limits = shared.limits(args) }
  options.xsd, options.lenient = args.xsd, args.lenient
  if grammar == "xml" and not args.with[1] and not options.roots then return ubnf.xml end
  if grammar ~= "-" then return ubnf.load({ grammar, table.unpack(args.with) }, options) end
  if args.with[1] then return nil, problems.one("io", { file = STDIN }, "--with needs a schema that is a file") end
  excerpt.remembered[STDIN] = io.stdin:read "a" or ""
  local parser, found = ubnf.compile(excerpt.remembered[STDIN], options)
  return parser, found and problems.list(found, STDIN)
end

---Loads a GRAMMAR argument. After a failure it has reported the problems, and gives the exit status.
---@param grammar string
---@param args table
---@param report ubnf.cli.Report
---@return ubnf.Parser?, integer?
function shared.load_parser(grammar, args, report)
  local parser, found = load(grammar, args)
  local xml_feature = (args.from or args.to == "dsl") and "the DSL" or args.ignore_namespaces and "ignoring namespaces"
    or args.entities and "supplying entities"
  local refused = parser and xml_feature and export.needs_xml(parsers.compiled(parser), xml_feature)
  report:add(refused or found)
  if refused then return nil, status.USAGE end
  if parser then report:add(select(2, parsers.split_warnings(parser)), "warning") end
  -- A text grammar that does not mean what its writer thinks is a likely cause of a failure.
  if parser and export.needs_xml(parsers.compiled(parser), "") then report.withheld = parser.warnings end
  return parser, status.of(found, status.BAD_GRAMMAR)
end

---Reports the warnings that load_parser has not: those about the grammar itself.
---@param parser ubnf.Parser
---@param report ubnf.cli.Report
function shared.report_warnings(parser, report) report:add(parsers.split_warnings(parser), "warning") end

---Calls `use` with a FILE argument as an input, and returns what that does, with the file's name in the problems.
---@param path string
---@param use fun(source: ubnf.Input): any, ubnf.Problems?
---@return any, ubnf.Problems?
function shared.with_input(path, use)
  local name = path == "-" and STDIN or path
  local reader <close>, failure = input.open(path == "-" and io.stdin or input.file(path))
  if not reader then return nil, failure end
  local shown <close>, head = progress.new(problems.printable(name), reader.size), not reader.size and {}
  local watched = (head or shown.due) and input.sized(reader.size, function()
    local chunk, reason = reader.next()
    if chunk and head and shown.done < REMEMBERED_SIZE then head[#head + 1] = chunk end
    shown:advance(#(chunk or ""))
    return chunk, reason
  end)
  local result, found = use(watched or reader)
  if head then excerpt.remembered[name] = table.concat(head) end
  return result, found and problems.list(found, name)
end

---Checks each FILE argument, reports the problems, and gives the worst status.
---@param args table
---@param report ubnf.cli.Report
---@param check fun(source: ubnf.Input, options: table, path: string): any, ubnf.Problems?
---@return integer
function shared.check_files(args, report, check)
  local worst = status.GOOD
  for _, path in ipairs(args.file) do
    local _, found = shared.with_input(path, function(source)
      return check(source, shared.parse_options(args), path)
    end)
    report:add(found)
    if found and found[1] and found[1].kind ~= "io" then
      report:add(report.withheld, "warning")
      report.withheld = nil
    end
    worst = math.max(worst, status.of(found, status.BAD_DOCUMENT))
    if not output.is_good() then break end
  end
  return worst
end

return shared
