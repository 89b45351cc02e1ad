-- From XSD to a compiled grammar, step by step.
local checks = require "ubnf.xsd.checks"
local compilation = require "ubnf.base.compilation"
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

-- Each stage builds on the last, so the first that finds problems ends the work.
local function to_grammar(loaded, roots, context)
  local schema = components.build(loaded, context)
  local order = requests.resolve(schema, loaded, context)
  if context:has_problems() then return nil end
  context:begin "working out what types inherit"
  derive.all(order, context)
  if context:has_problems() then return nil end
  context:begin "checking the schema"
  local value_checks = checks.all(schema, context)
  if context:has_problems() then return nil end
  context:begin "converting the schema to UBNF"
  return convert.grammar(schema, loaded, value_checks, roots, context)
end

local function add_missing_files(compiled, loaded)
  compiled.about_files = {}
  -- A schema's only other warnings are for what lenient forgave, and the command shows those whenever it loads it.
  for _, warning in ipairs(compiled.warnings) do compiled.about_files[warning] = true end
  for _, missing in ipairs(loaded.missing) do
    if missing.located then table.insert(compiled.warnings, missing.problem) end
    compiled.about_files[missing.problem] = true
  end
end

-- Gives what xsd.compile does, and then whether the files use something that only XSD 1.1 has.
local function compile_as(version, sources, options, limits)
  local roots = roots_of(options)
  local used_context
  local result, found = compilation.run(limits, sources[1], function(context)
    used_context = context
    context.xsd_1_1 = version == "1.1"
    context.lenient = options.lenient
    context:begin "reading the schema's files"
    local loaded = documents.load(sources, options, context)
    local grammar = not context:has_problems() and to_grammar(loaded, roots, context)
    local compiled = not context:has_problems() and compile.grammar(grammar, context)
    if compiled then add_missing_files(compiled, loaded) end
    return compiled
  end)
  return result, found, used_context.meets_1_1
end

-- The options with a `resolve` that asks the host only once for each file, however often the schema is read.
local function remembering(options)
  if not options.resolve then return options end
  local answers = {}
  local function resolve(written, base, namespace)
    local key = ("%q %q %q"):format(written, base, namespace)
    answers[key] = answers[key] or { options.resolve(written, base, namespace) }
    return answers[key][1]
  end
  return setmetatable({ resolve = resolve }, { __index = options })
end

local function has_limit(found)
  for _, problem in ipairs(found) do
    if problem.kind == "limit" then return true end
  end
  return false
end

---A schema is read as XSD 1.0 first, so that one which is good in that version keeps its meaning.
---@param sources { bytes: string, file: string? }[]
---@param options table those of ubnf.load
---@param limits ubnf.Limits
---@return ubnf.Compiled?, ubnf.Problems?
function xsd.compile(sources, options, limits)
  options = remembering(options)
  local compiled, found, meets_1_1 = compile_as(options.xsd or "1.0", sources, options, limits)
  if compiled or options.xsd == "1.1" or has_limit(found) and not meets_1_1 then return compiled, found end
  local newer, newer_found, has_conditions = compile_as("1.1", sources, options, limits)
  if not options.xsd and (meets_1_1 or has_conditions) then return newer, newer_found end
  if newer then found[1].message = found[1].message .. '; the option xsd = "1.1" (--xsd 1.1) accepts this schema' end
  return nil, found
end

return xsd
