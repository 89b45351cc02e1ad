-- The body of a saved parser, and the packed grammar within that, with the checksum made right.
local common = require "spec.fuzz.common"
local core = require "ubnf.core"
local parsers = require "ubnf.parser"
local samples = require "spec.support.samples"
local saved = require "ubnf.saved"

local function packed(grammar) return parsers.compiled(common.compile(grammar)).packed end

local DOCUMENTS = { samples.WHOLE, samples.FAULTY, samples.TEXT[1].input, samples.TEXT[2].input }

return {
  seeds = { packed(samples.SCHEMA), packed(samples.TEXT[1].grammar), packed(samples.TEXT[2].grammar),
    packed "(Input) := XML; <r> := any element [Process=lax];",
    common.compile "(Input) := XML; <r> := element r {}; <unused> := int;":save():sub(21) },
  run = function(bytes)
    common.compile(("<c8 I4 i8"):pack(saved.write("", "", {}):sub(1, 8), 1, core.checksum(bytes, 1)) .. bytes)
    local parser = common.compile(saved.write(bytes, "", {}))
    if parser then common.exercise(parser, DOCUMENTS) end
  end,
}
