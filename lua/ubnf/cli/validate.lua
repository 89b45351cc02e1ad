-- ubnf validate GRAMMAR FILE...
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"
local status = require "ubnf.cli.status"

local validate = {}

---@param cli table of argparse
function validate.define(cli)
  local command = cli:command("validate", "Check documents. Prints nothing if they are good.")
  command:argument("grammar", shared.GRAMMAR_HELP)
  command:argument("file", "A document, or - for standard input."):args "+"
  shared.add_load_options(command)
  shared.add_parse_options(command)
end

---@param args table
---@return integer
function validate.run(args)
  local problems <close> = report.new(args)
  local parser, worst = shared.load_parser(args.grammar, args, problems)
  for _, path in ipairs(parser and args.file or {}) do
    local _, found = shared.with_input(path, function(source)
      return parser:validate(source, shared.parse_options(args))
    end)
    problems:add(found)
    worst = math.max(worst, status.of(found, status.BAD_DOCUMENT))
  end
  return worst
end

return validate
