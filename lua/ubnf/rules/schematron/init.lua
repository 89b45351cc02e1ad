-- ISO Schematron. The rules become one program of XPath and a plan for the core's walk; no XSLT is made.
--
--   files, elements        find and read the files
--   schema, parameters     resolve includes, abstract patterns and rules, and the phase
--   plan                   compiles the rules, with `contexts` and `needs`
--   declarations, unit     compile what queries share, and each query, with `macros` and `instructions` for XSLT
--   check, documents       run the rules over a document
local check = require "ubnf.rules.schematron.check"
local compilation = require "ubnf.base.compilation"
local documents = require "ubnf.rules.schematron.documents"
local files = require "ubnf.rules.schematron.files"
local plan = require "ubnf.rules.schematron.plan"
local schema = require "ubnf.rules.schematron.schema"

local schematron = {}

---@class ubnf.Schematron
---@field run fun(array: userdata, job: table) as check.run takes them
---@field warnings ubnf.Problems?

---@param bytes string
---@param file string?
---@param given { phase: string?, resolve: function? }
---@param limits ubnf.Limits
---@return ubnf.Schematron?, ubnf.Problems?
function schematron.compile(bytes, file, given, limits)
  local others = documents.new(bytes, file, given.resolve, limits)
  local compiled, found = compilation.run(limits, { file = file }, function(context)
    context:begin "reading the rules"
    local linked = files.new(context, given.resolve)
    local root = linked:open(bytes, file)
    local read = root and schema.read(root, given.phase, linked, context)
    return not context:has_problems() and plan.compile(read, others, context)
  end)
  if not compiled then return nil, found end
  return { warnings = compiled.warnings, run = function(array, job) check.run(compiled, others, array, job) end }
end

return schematron
