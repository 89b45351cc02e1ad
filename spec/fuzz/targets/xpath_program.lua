-- Packed XPath programs, such as a saved parser holds. The evaluator must refuse one, or run it safely.
local common = require "spec.fuzz.common"
local core = require "ubnf.core"
local programs = require "ubnf.xpath.program"
local queries = require "spec.support.queries"
local samples = require "spec.support.samples"
local ubnf = require "ubnf"

local ARRAYS = {
  ubnf.xml:parse(queries.DOCUMENT, { lossless = true }),
  common.compile(samples.SCHEMA):parse(samples.VALID[3]),
}

local seeds = {}
for i, text in ipairs(queries.EXPRESSIONS) do
  local program = programs.new { dialect = ({ "2.0", "2.0", "1.0", "exact" })[i % 4 + 1] }
  local variable = program:variable()
  program:text(text, { namespaces = queries.NAMESPACES, variable = function() return variable end, report = error })
  seeds[i] = program:pack()
end

return {
  seeds = seeds,
  run = function(bytes)
    local program = core.xpath_program(bytes)
    for _, array in ipairs(program and ARRAYS or {}) do
      local run <close> = core.xpath_run(program, common.LIMITS.rule_steps)
      -- A program may have no variable, or no entry.
      pcall(run.set, run, 0, queries.VARIABLES.v)
      local node = run:document(array, true)
      for _ = 1, 2 do
        local good, raised = pcall(run.evaluate, run, 0, node)
        assert(good or raised:find "no such entry", raised)
      end
    end
  end,
}
