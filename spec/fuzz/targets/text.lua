-- A UBNF grammar for text, a zero byte, and its input.
local common = require "spec.fuzz.common"
local samples = require "spec.support.samples"

local seeds = {}
for i, sample in ipairs(samples.TEXT) do seeds[i] = sample.grammar .. "\0" .. sample.input end

return {
  is_lua = true,
  seeds = seeds,
  run = function(bytes)
    local grammar, input = bytes:match "^([^\0]*)\0?(.*)$"
    local parser = not grammar:find("XMLSchema", 1, true) and common.compile(grammar)
    if not parser then return end
    common.compare_text(parser, input, { tolerant = #input % 2 == 0 })
    common.same("the grammar and its saved parser", common.outcome(parser:parse(input)),
      common.outcome(common.compile(parser:save()):parse(input)))
  end,
}
