-- From XSD to a compiled grammar, step by step.
local budget = require "ubnf.base.context"
local checks = require "ubnf.xsd.checks"
local compile = require "ubnf.grammar.compile"
local components = require "ubnf.xsd.components"
local convert = require "ubnf.xsd.convert"
local derive = require "ubnf.xsd.derive"
local documents = require "ubnf.xsd.files.documents"
local problems = require "ubnf.base.problems"
local requests = require "ubnf.xsd.requests"

local xsd = {}

local function roots_of(options)
  local roots = type(options.roots) == "string" and { options.roots } or options.roots
  for i = 1, roots and math.max(#roots, 1) or 0 do
    if type(roots[i]) ~= "string" then problems.misuse "roots must list the names of one or more elements" end
  end
  return roots
end

-- Each step builds on the last, so the first that finds faults ends the work.
local function to_grammar(loaded, roots, limits, faults)
  local schema = components.build(loaded, faults)
  local order = requests.resolve(schema, loaded, faults)
  if #faults == 0 then derive.all(order, limits, faults) end
  local probes = #faults == 0 and checks.all(schema, limits, faults)
  return #faults == 0 and convert.grammar(schema, loaded, probes, roots, limits, faults)
end

local function compile_sources(sources, options, limits)
  local roots, loaded = roots_of(options), nil
  local grammar, refusal = budget.run(limits, function(faults)
    loaded = documents.load(sources, options, limits, faults)
    return #faults == 0 and to_grammar(loaded, roots, limits, faults)
  end)
  if not grammar then return nil, refusal end
  local compiled, found = compile.grammar(grammar, limits)
  if not compiled then return nil, found end
  compiled.about_files = {}
  for _, missing in ipairs(loaded.missing) do
    if missing.located then table.insert(compiled.warnings, missing.problem) end
    compiled.about_files[missing.problem] = true
  end
  return compiled
end

---@param sources { bytes: string, file: string? }[]
---@param options table those of ubnf.load
---@param limits ubnf.Limits
---@return ubnf.Compiled?, ubnf.Problems?
function xsd.compile(sources, options, limits)
  return compile.guarded(sources[1], compile_sources, sources, options, limits)
end

return xsd
