-- Documents under a rich schema, and under none. Every way through one must give the same data and problems.
local common = require "spec.fuzz.common"
local parsers = require "ubnf.parser"
local samples = require "spec.support.samples"
local ubnf = require "ubnf"

local typed = common.compile(samples.SCHEMA)

local function read_items(parser, bytes, options)
  for _ in parser:each(bytes, "a", options) do end
end

local function compare(parser, bytes, options)
  options.limits = { entity_bytes = common.LIMITS.entity_bytes, problems = common.LIMITS.problems, attributes = 64 }
  local array, problems = parser:parse(bytes, options)
  assert(not array or array:totable())
  local quick = common.outcome(array, problems)
  common.same("validate and parse", tostring(select(2, parser:validate(bytes, options)) or ""),
    tostring(problems or ""))
  common.same("whole and chunked input", quick, common.outcome(parser:parse(common.chunks(bytes), options)))
  parsers.portable = true
  common.same("vector and portable code", quick, common.outcome(parser:parse(bytes, options)))
  parsers.portable = false
  local good, raised = pcall(read_items, parser, bytes, options)
  common.same("each and parse", good, not (problems and problems[1]))
  assert(good or type(raised) == "table", raised)
  -- With fewer attributes allowed than the quick loop can take, it is not used.
  options.limits.attributes = 63
  local general = common.outcome(parser:parse(bytes, options))
  if not general:find("limits.attributes", 1, true) then common.same("the quick and general code", quick, general) end
end

return {
  seeds = samples.DOCUMENTS,
  run = function(bytes)
    local ignores = #bytes % 5 == 0 and "ignore" or nil
    compare(#bytes % 7 == 0 and ubnf.xml or typed, bytes, { tolerant = #bytes % 3 > 0, namespaces = ignores })
  end,
}
