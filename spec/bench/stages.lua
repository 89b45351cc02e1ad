-- The time of each stage of compiling a schema: a given one, or the large one of the workloads.
-- Usage: lua5.4 spec/bench/stages.lua [SCHEMA]
local ubnf = require "ubnf"

local STAGES = {
  { "read the files", "ubnf.xsd.files.documents", "load" },
  { "make components", "ubnf.xsd.components", "build" },
  { "resolve requests", "ubnf.xsd.requests", "resolve" },
  { "derive types", "ubnf.xsd.derive", "all" },
  { "check the schema", "ubnf.xsd.checks", "all" },
  { "convert to UBNF", "ubnf.xsd.convert", "grammar" },
  { "check the grammar", "ubnf.grammar.xml.model", "build" },
  { "pack it", "ubnf.grammar.xml.pack", "pack" },
  { "build the tables", "ubnf.core", "build" },
}

for _, stage in ipairs(STAGES) do
  local module = require(stage[2])
  local timed = module[stage[3]]
  module[stage[3]] = function(...)
    local start = os.clock()
    local results = table.pack(timed(...))
    stage.last = os.clock() - start
    return table.unpack(results, 1, results.n)
  end
end

local schema = not arg[1] and require "spec.bench.workloads".catalogue.schema
local RUNS = 7
for run = 0, RUNS do
  collectgarbage()
  assert((schema and ubnf.compile or ubnf.load)(schema or arg[1]))
  -- The first run also builds the parser for XSD. The collector strikes at any stage, so the rest are averaged.
  for _, stage in ipairs(STAGES) do stage.mean = run > 0 and stage.mean + stage.last / RUNS or 0 end
end
for _, stage in ipairs(STAGES) do print(("%-20s %6.1f ms"):format(stage[1], stage.mean * 1e3)) end
