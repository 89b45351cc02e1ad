-- Documents under a rich schema, and under none. Every way through one must give the same data and problems.
local common = require "spec.fuzz.common"
local samples = require "spec.support.samples"
local ubnf = require "ubnf"

local typed = common.compile(samples.SCHEMA)

return {
  seeds = samples.DOCUMENTS,
  run = function(bytes)
    local ignores = #bytes % 5 == 0 and "ignore" or nil
    common.compare_ways(#bytes % 7 == 0 and ubnf.xml or typed, bytes,
      { tolerant = #bytes % 3 > 0, namespaces = ignores, entities = #bytes % 2 == 0 and "html" or nil })
  end,
}
