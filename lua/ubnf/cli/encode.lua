-- ubnf encode GRAMMAR FILE
local encoder = require "ubnf.encode"
local export = require "ubnf.export"
local limits = require "ubnf.base.limits"
local output = require "ubnf.cli.output"
local parsers = require "ubnf.parser"
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"
local status = require "ubnf.cli.status"

local encode = {}

---@param cli table of argparse
function encode.define(cli)
  local command = cli:command("encode", "Write JSON as a valid XML document.")
  command:argument("grammar", shared.GRAMMAR_HELP)
  command:argument("file", "JSON as ubnf parse prints it, or - for standard input.")
  command:flag("--pretty", "Indent by two spaces.")
  shared.add_load_options(command)
  shared.add_examples(command, "order.xsd order.json > order.xml", "order.xsd - --pretty")
end

-- An element takes up to three levels of JSON, so the limit on depth is left to the XML.
local function json_limits(args)
  local given = shared.limits(args) or {}
  given.depth = math.min(given.depth or limits.DEFAULTS.depth, math.maxinteger // 4) * 3 + 3
  return given
end

---@param args table
---@return integer
function encode.run(args)
  local problems <close> = report.new(args)
  local parser, failed = shared.load_parser(args.grammar, args, problems)
  if not parser then return failed end
  local compiled = parsers.compiled(parser)
  local refused = export.needs_xml(compiled, "encode")
  problems:add(refused)
  if refused then return status.USAGE end
  local chunks, found = shared.with_input(args.file, function(source)
    local json <close>, faults = parsers.new(encoder.json_syntax()):parse(source, { limits = json_limits(args) })
    if not json then return nil, faults end
    return encoder.json(compiled, json, { indent = args.pretty, limits = shared.limits(args) })
  end)
  problems:add(found)
  for _, chunk in ipairs(chunks or {}) do output.write(chunk) end
  return status.of(found, status.BAD_DOCUMENT)
end

return encode
