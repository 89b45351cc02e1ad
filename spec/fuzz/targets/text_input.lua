-- A byte that picks one of the sample grammars for text, and input for it.
local common = require "spec.fuzz.common"
local samples = require "spec.support.samples"

local parsers, seeds = {}, {}
for i, sample in ipairs(samples.TEXT) do
  parsers[i], seeds[i] = assert(common.compile(sample.grammar)), string.char(i - 1) .. sample.input
end

return {
  seeds = seeds,
  run = function(bytes)
    common.compare_text(parsers[(bytes:byte() or 0) % #parsers + 1], bytes:sub(2), { tolerant = #bytes % 2 == 0 })
  end,
}
