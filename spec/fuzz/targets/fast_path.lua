-- Documents with what real formats use, so that each route of the fast path is compared with the general code.
local common = require "spec.fuzz.common"
local everyday = require "spec.support.everyday"

local parser = common.compile(everyday.SCHEMA)

local seeds = {}
for _, piece in pairs(everyday.PIECES) do seeds[#seeds + 1] = piece end
table.sort(seeds)

return {
  seeds = seeds,
  run = function(bytes)
    local ignores = #bytes % 5 == 0 and "ignore" or nil
    common.compare_ways(parser, everyday.document(bytes), { tolerant = true, namespaces = ignores })
  end,
}
