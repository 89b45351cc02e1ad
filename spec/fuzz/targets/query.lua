-- XPath 2.0, over a document with all its markup and over a typed array.
local common = require "spec.fuzz.common"
local queries = require "spec.support.queries"
local samples = require "spec.support.samples"
local ubnf = require "ubnf"

local INPUTS = {
  ubnf.xml:parse(queries.DOCUMENT, { lossless = true }),
  common.compile(samples.SCHEMA):parse(samples.VALID[3]),
}
local OPTIONS = { limits = { rule_steps = common.LIMITS.rule_steps }, variables = queries.VARIABLES }

return {
  is_lua = true,
  seeds = queries.EXPRESSIONS,
  run = function(bytes)
    local query = common.answered(ubnf.xpath(bytes, { namespaces = queries.NAMESPACES }))
    for _, input in ipairs(query and INPUTS or {}) do common.answered(query:run(input, OPTIONS)) end
  end,
}
