-- The packed grammar of a saved parser, with the checksum made right.
local common = require "spec.fuzz.common"
local parsers = require "ubnf.parser"
local samples = require "spec.support.samples"
local saved = require "ubnf.saved"

local function packed(grammar) return parsers.compiled(common.compile(grammar)).packed end

local DOCUMENTS = { samples.WHOLE, samples.FAULTY }

return {
  seeds = { packed(samples.SCHEMA), packed "(Input) := XML; <r> := any element [Process=lax];" },
  run = function(bytes)
    local parser = common.compile(saved.write(bytes, "", {}))
    if parser then common.exercise(parser, DOCUMENTS) end
  end,
}
