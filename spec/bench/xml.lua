-- Times ubnf beside libxml2, pugixml and LuaExpat. A ratio is the peer's best time over ours.
-- Usage: lua5.4 spec/bench/xml.lua PEERS-PROGRAM [CHART.svg]
local chart = require "spec.bench.chart"
local features = require "spec.bench.features"
local lom = require "lxp.lom"
local support = require "spec.support"
local ubnf = require "ubnf"
local workloads = require "spec.bench.workloads"

local PEERS = assert(arg[1], "usage: xml.lua PEERS-PROGRAM [CHART.svg]")
local LARGE, MEDIUM, SMALL, TINY = 32e6, 4e6, 20e3, 1e3

local folder <close> = support.folder()

local function best(runs, job, repeats)
  local least = math.huge
  for _ = 1, runs do
    collectgarbage()
    local start = os.clock()
    for _ = 1, repeats or 1 do assert(job()) end
    least = math.min(least, (os.clock() - start) / (repeats or 1))
  end
  return least
end

local function peer(job, runs)
  local status, seconds, complaint = support.run(("%s %s %s/schema.xsd %s/document.xml %d"):format(PEERS, job,
    folder.path, folder.path, runs))
  return status == 0 and tonumber(seconds) or error(("the peer failed to %s: %s"):format(job, complaint))
end

local function row(workload, measure, ours, theirs)
  print(("%-10s %-32s %6.2f   (%.3f ms against %.3f ms)"):format(workload, measure, theirs / ours, ours * 1e3,
    theirs * 1e3))
  return theirs / ours
end

local function prepare(workload, size)
  local document = workloads.document(workload, size)
  folder:write("document.xml", document)
  return assert(ubnf.load(folder:write("schema.xsd", workload.schema))), document
end

local function compare_large(workload)
  local name, parser, document = workload.name, prepare(workload, LARGE)
  local libxml2, parse = peer("validate", 5), best(9, function() return parser:parse(document) end)
  local ratios = { name = name,
    row(name, "validate/libxml2", best(9, function() return parser:validate(document) end), libxml2),
    row(name, "parse/libxml2", parse, libxml2) }
  row(name, "parse/pugixml", parse, peer("tree", 9))
  ratios[3] = row(name, "decode/lxp.lom", best(3, function() return parser:decode(document) end), best(2, function()
    return lom.parse(document)
  end))
  row(name, "ubnf.xml:parse/pugixml", best(5, function() return ubnf.xml:parse(document) end), peer("tree", 9))
  return ratios
end

local function compare_start_up(workload)
  local parser, document = prepare(workload, SMALL)
  local saved, libxml2 = parser:save(), peer("compile", 9)
  row("20 KB", "validate/libxml2", best(9, function() return parser:validate(document) end, 200), peer("validate", 500))
  row(workload.name, "compile/libxml2", best(5, function() return ubnf.load(folder.path .. "/schema.xsd") end), libxml2)
  row(workload.name, "load saved/libxml2 compile", best(9, function() return ubnf.compile(saved) end), libxml2)
end

local function compare_feature(name, workload, size)
  local parser, document = prepare(workload, size)
  local repeats = math.ceil(MEDIUM / size)
  local libxml2 = peer("validate", size < SMALL and 2000 or 3)
  row(name, "validate/libxml2", best(5, function() return parser:validate(document) end, repeats), libxml2)
  row(name, "parse/libxml2", best(5, function()
    local _ <close> = assert(parser:parse(document))
    return true
  end, repeats), libxml2)
end

local groups = {}
compare_feature("1 KB", workloads.payments, TINY)
for _, workload in ipairs(features) do compare_feature(workload.name, workload, MEDIUM) end
compare_start_up(workloads.catalogue)
for i, workload in ipairs(workloads.ALL) do groups[i] = compare_large(workload) end
if arg[2] then
  local file <close> = assert(io.open(arg[2], "w"))
  assert(file:write(chart.bars("Times as fast as the peer, on 32 MB documents",
    { "validate / libxml2", "parse / libxml2", "decode / LuaExpat" }, groups)))
end
