-- The back ends: a grammar in other notations, and the methods that write an array in other languages.
local compilation = require "ubnf.base.compilation"
local compile = require "ubnf.grammar.compile"
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"

local export = {}

local methods = core.array_methods

---The document in the JSON-like DSL. Raises an error unless the array is what parsing XML returned.
---@return string
function methods:todsl() return core.to_dsl(self) end

---The array in the SGM exchange format.
---@return string
function methods:tosgm() return core.to_sgm(self) end

---The problem of asking a text grammar for what only an XML grammar has; nil for an XML grammar.
---@param compiled ubnf.Compiled
---@param feature string
---@return ubnf.Problems?
function export.needs_xml(compiled, feature)
  if core.reads_xml(compiled.tables) then return nil end
  return problems.one("grammar", { file = compiled.grammar and compiled.grammar.at.file },
    "%s is not supported for a text grammar; it needs an XSD or an XML grammar", feature)
end

local NOTATIONS = { antlr = "conversion to ANTLR", constraints = "a constraint list" }

-- What the grammar has of XSD 1.1 that neither notation can say, and where; or nil.
local function inexpressible(model)
  if model.tests[1] then return model.tests[1].chooses and "an alternative" or "an assertion", model.tests[1].at end
  return table.unpack(model.new_structure or {})
end

---@param compiled ubnf.Compiled
---@param notation "antlr"|"constraints"
---@return string?, ubnf.Problems?
function export.grammar(compiled, notation)
  if not NOTATIONS[notation] then
    problems.misuse("the notation must be ubnf, antlr or constraints, not %s", notation)
  end
  local found = export.needs_xml(compiled, NOTATIONS[notation])
  if found then return nil, found end
  local model
  model, found = compile.model_of(compiled)
  if not model then return nil, found end
  local feature, site = inexpressible(model)
  if feature then return nil, problems.one("grammar", site, "%s does not support %s", NOTATIONS[notation], feature) end
  local at = compiled.grammar.at
  return compilation.run(compiled.limits, at, function(context)
    context:begin(NOTATIONS[notation])
    local writer = notation == "antlr" and require "ubnf.export.antlr" or require "ubnf.export.constraints"
    return writer.write(model, context, at.file)
  end)
end

return export
