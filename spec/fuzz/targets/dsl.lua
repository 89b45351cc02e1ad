-- DSL texts. What is accepted must be written and read again as the same data.
local common = require "spec.fuzz.common"
local export = require "spec.support.export"
local support = require "spec.support"

local parsers, seeds = {}, {}
for i, case in ipairs(export.CASES) do
  parsers[i] = support.xml_grammar(case.rules)
  for _, xml in ipairs(case.xml) do seeds[#seeds + 1] = string.char(i - 1) .. parsers[i]:parse(xml):todsl() end
end

return {
  seeds = seeds,
  run = function(bytes)
    local parser, text = parsers[(bytes:byte() or 0) % #parsers + 1], bytes:sub(2)
    local options = { from = "dsl", tolerant = #text % 2 == 0, limits = common.LIMITS }
    local array, problems = parser:parse(text, options)
    local written, data = array and #array == 1 and array:tosgm() and array:todsl(), array and array:tojson()
    common.same("whole and chunked input", common.outcome(array, problems),
      common.outcome(parser:parse(common.chunks(text), options)))
    if written and not (problems and problems[1]) then
      common.same("the data before and after", data, assert(parser:parse(written, { from = "dsl" })):tojson())
    end
  end,
}
