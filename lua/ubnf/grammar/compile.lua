-- From a grammar to the core's tables. Every parser is made here.
local budget = require "ubnf.base.context"
local core = require "ubnf.core"
local names = require "ubnf.grammar.syntax.names"
local packer = require "ubnf.grammar.packer"
local problems = require "ubnf.base.problems"
local read = require "ubnf.grammar.syntax.read"
local source = require "ubnf.base.source"
local xml_model = require "ubnf.grammar.xml.model"
local xml_pack = require "ubnf.grammar.xml.pack"
local xml_parts = require "ubnf.grammar.xml.parts"

local compile = {}

local function input_of(grammar, faults)
  local directive = names.index(grammar.directives, "(%s)", faults).defined.Input
  if not directive then return "text" end
  local value = #directive.values == 1 and directive.values[1].kind == "word" and directive.values[1].name
  if value ~= "XML" and value ~= "Text" then faults:add(directive.at, "the input is XML or Text") end
  return value == "Text" and "text" or "xml"
end

local function located(problem, pack)
  return problems.new(problem.kind, pack.sites[problem.site], "%s", problem.message)
end

-- For each kind of input: checks the grammar and packs it. Gives the packed grammar and the rules never used.
local PACK = {}

function PACK.xml(grammar, pack, faults, limits)
  local model = xml_model.build(grammar, faults, limits)
  for _, probe in ipairs(grammar.probes or {}) do
    probe.type = pack:type(xml_parts.node(model, probe.node, "").value)
  end
  return #faults == 0 and xml_pack.pack(model, pack, grammar.from_schema, limits), model.unused
end

function PACK.text(grammar, pack, faults, limits)
  local model = require "ubnf.grammar.text.model".build(grammar, faults, limits)
  require "ubnf.grammar.text.shape".apply(model)
  if #faults == 0 then return require "ubnf.grammar.text.pack".pack(model, pack), model.unused end
  -- Only the core can judge facets, and its faults should come with the others.
  local probe = packer.new(faults)
  for _, rule in ipairs(model.rules) do
    if rule.type then probe:type(rule.type) end
  end
  for _, problem in ipairs(select(2, core.build(probe:finish("none", {}, {}), limits.packed, true)) or {}) do
    faults:put(located(problem, probe))
  end
end

---Runs a step of compiling. Definitions that build on each other so deeply that Lua's stack runs out give a problem.
---@param at ubnf.Site
---@param step function
---@return any, ubnf.Problems?
function compile.guarded(at, step, ...)
  local good, result, found = pcall(step, ...)
  if good then return result, found end
  if type(result) ~= "string" or not result:find("stack overflow", 1, true) then error(result, 0) end
  return nil, problems.one("limit", at, "definitions build on each other too deeply for Lua's stack")
end

local function warnings_of(unused, conflicts, pack, limits)
  local warnings = {}
  for i = 1, #unused + #conflicts do
    local rule = unused[i]
    warnings[i] = rule and problems.new("grammar", rule.at, "the rule <%s> is never used", rule.name)
      or located(conflicts[i - #unused], pack)
    if i > limits.problems then
      warnings[i] = problems.new("limit", warnings[i],
        "there are more than %d warnings, and the rest are not shown (limits.problems)", limits.problems)
      break
    end
  end
  return problems.list(warnings)
end

local function build(faults, grammar, limits)
  local pack = packer.new(faults)
  local packed, unused = PACK[input_of(grammar, faults)](grammar, pack, faults, limits)
  if #faults > 0 then return nil end
  local tables, found, conflicts = core.build(packed, limits.packed)
  for _, problem in ipairs(found or {}) do faults:put(located(problem, pack)) end
  for _, probe in ipairs(tables and grammar.probes or {}) do
    if not tables:same_value(probe.type, probe[1], probe[2]) then faults:add(probe.at, "%s", probe.complaint) end
  end
  return { tables = tables, packed = packed, grammar = grammar, limits = limits,
    warnings = warnings_of(unused, conflicts or {}, pack, limits) }
end

---A grammar from a schema has `from_schema`, and `probes`: pairs of texts that must be one value of a type.
---@param grammar ubnf.Grammar
---@param limits ubnf.Limits
---@return ubnf.Compiled?, ubnf.Problems?
function compile.grammar(grammar, limits) return budget.run(limits, build, grammar, limits) end

---@param bytes string UBNF
---@param file string?
---@param limits ubnf.Limits
---@return ubnf.Compiled?, ubnf.Problems?
function compile.text(bytes, file, limits)
  local text, found = source.read(bytes, file)
  if not text then return nil, found end
  local grammar, compiled
  grammar, found = budget.run(limits, function(faults) return read.grammar(text, faults) end)
  if not grammar then return nil, found end
  compiled, found = compile.guarded(grammar.at, compile.grammar, grammar, limits)
  if compiled then compiled.text = text.text end
  return compiled, found
end

---The tree of a compiled grammar, which one that was loaded from a saved parser has to read first.
---@param compiled ubnf.Compiled
---@return ubnf.Grammar?, ubnf.Problems?
function compile.tree_of(compiled)
  if compiled.grammar then return compiled.grammar end
  local again, found = compile.text(compiled.text, nil, compiled.limits)
  compiled.grammar = again and again.grammar
  return compiled.grammar, found
end

return compile
