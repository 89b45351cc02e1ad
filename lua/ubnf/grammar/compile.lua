-- From a grammar to the core's tables. Every parser is made here.
local compilation = require "ubnf.base.compilation"
local core = require "ubnf.core"
local limits = require "ubnf.base.limits"
local names = require "ubnf.grammar.syntax.names"
local packer = require "ubnf.grammar.packer"
local problems = require "ubnf.base.problems"
local read = require "ubnf.grammar.syntax.read"
local source = require "ubnf.base.source"
local type_table = require "ubnf.grammar.type_table"
local xml_model = require "ubnf.grammar.xml.model"
local xml_pack = require "ubnf.grammar.xml.pack"
local xml_parts = require "ubnf.grammar.xml.parts"

local compile = {}

---What a parser is made of.
---@class ubnf.Compiled
---@field tables userdata
---@field packed string the grammar as the core read it
---@field limits ubnf.Limits
---@field warnings ubnf.Problems
---@field about_files table<ubnf.Problem, true>? marks the warnings of schema files that were not found
---@field grammar ubnf.Grammar? the tree; this, `text` or both are present
---@field text string?
---@field model ubnf.XmlModel? this and the next are made when they are first needed
---@field id_graph ubnf.IdGraph? of a text grammar, for `each`
---@field last_wanted { key: string, words: string }? what `each` was last asked for
---@field convertible table<string, true>? the names that `convert` may have
---@field is_text boolean? set with that
---@field default_options userdata? for the core

---Two texts of a schema that must be one value of a type.
---@class ubnf.ValueCheck: { [integer]: ubnf.Param }
---@field node ubnf.Node the type
---@field at ubnf.Site
---@field message string for the problem, if they are not

local REPEATING_DIRECTIVES = { Left = true, Right = true, Nonassociative = true, Reserved = true }

local function input_of(grammar, context)
  local single = {}
  for _, directive in ipairs(grammar.directives) do
    if not REPEATING_DIRECTIVES[directive.name] then table.insert(single, directive) end
  end
  local directive = names.index(single, "(%s)", context).defined.Input
  if not directive then return "text" end
  local value = #directive.values == 1 and directive.values[1].kind == "word" and directive.values[1].name
  if value ~= "XML" and value ~= "Text" then context:add(directive.at, "the input is XML or Text") end
  return value == "Text" and "text" or "xml"
end

local function located(problem, pack)
  return problems.new(problem.kind, pack.sites[problem.site], "%s", problem.message)
end

-- For each kind of input: checks the grammar and packs it. Unless there are problems, it gives the packer, the packed
-- grammar and the rules that are never used.
local PACK = {}

function PACK.xml(grammar, context)
  local model = xml_model.build(grammar, context)
  local pack = packer.new(context, model.namespaces)
  for _, check in ipairs(grammar.value_checks or {}) do
    check.type = xml_parts.node(model, check.node, "").value
    pack:type(check.type)
  end
  if context:has_problems() then return nil end
  context:begin "writing out the content models"
  return pack, xml_pack.pack(model, pack, grammar.from_schema), model.unused
end

function PACK.text(grammar, context)
  if grammar.first_interleave then
    return context:add(grammar.first_interleave.at, "interleave is for XML grammars, which start with (Input) := XML;")
  end
  local model = require "ubnf.grammar.text.model".build(grammar, context)
  require "ubnf.grammar.text.shape".apply(model)
  if not context:has_problems() then
    require "ubnf.grammar.text.warnings".check(grammar, model, function(...) context:warn(...) end)
    local pack = packer.new(context)
    context:begin "writing out the terminals"
    return pack, require "ubnf.grammar.text.pack".pack(model, pack), model.unused
  end
  -- Only the core can judge facets, and its problems should come with the others.
  local used = {}
  for _, rule in ipairs(model.rules) do used[#used + 1] = rule.type or nil end
  type_table.build(used, context)
end

local function warnings_of(unused, conflicts, pack, context)
  local most, forgiven = context.limits.problems, context.forgiven
  local warnings = {}
  for i = 1, #forgiven + #unused + #conflicts do
    local rule = unused[i - #forgiven]
    warnings[i] = forgiven[i] or rule and problems.new("grammar", rule.at, "the rule <%s> is never used", rule.name)
      or located(conflicts[i - #forgiven - #unused], pack)
    if i > most then
      warnings[i] = problems.new("limit", warnings[i],
        "there are more than %d warnings, and the rest are not shown (limits.problems)", most)
      break
    end
  end
  return problems.list(warnings)
end

local function check_values(checks, built, context)
  for _, check in ipairs(checks) do
    local first = built:read(check.type, check[1].value, check[1].bindings)
    local second = built:read(check.type, check[2].value, check[2].bindings)
    if not (first and second and first.key == second.key) then context:forgive(check.at, "%s", check.message) end
  end
end

---@param grammar ubnf.Grammar
---@param context ubnf.Context
---@return ubnf.Compiled? compiled nil after a problem
function compile.grammar(grammar, context)
  context:begin("checking the grammar", grammar.at)
  local pack, packed, unused = PACK[input_of(grammar, context)](grammar, context)
  if context:has_problems() then return nil end
  local tables, found, conflicts = core.build(packed, context.limits.packed)
  for _, problem in ipairs(found or {}) do context:put(located(problem, pack)) end
  if not tables then return nil end
  if grammar.value_checks then check_values(grammar.value_checks, type_table.of(tables, pack), context) end
  return { tables = tables, packed = packed, grammar = grammar, limits = context.limits,
    warnings = warnings_of(unused, conflicts, pack, context) }
end

-- Reads UBNF, and runs a job on its tree in the same context.
local function with_tree(bytes, file, bounds, job)
  local text, found = source.read(bytes, file)
  if not text then return nil, found end
  return compilation.run(bounds, text:site(1), function(context)
    local grammar = read.grammar(text, context)
    if not context:has_problems() then return job(grammar, context, text.text) end
  end)
end

---@param bytes string UBNF
---@param file string?
---@param bounds ubnf.Limits
---@param is_old boolean? it was saved before packing 3, and is to mean what it did then
---@return ubnf.Compiled?, ubnf.Problems?
function compile.text(bytes, file, bounds, is_old)
  return with_tree(bytes, file, bounds, function(grammar, context, text)
    if is_old and grammar.respellings[1] then
      text = read.respelt(text, grammar)
      grammar = read.grammar(source.read(text, file), context)
    end
    local compiled = compile.grammar(grammar, context)
    if compiled then compiled.text = text end
    return compiled
  end)
end

---The tree of a compiled grammar, which one that was loaded from a saved parser has to read first.
---@param compiled ubnf.Compiled
---@return ubnf.Grammar?, ubnf.Problems?
function compile.tree_of(compiled)
  if compiled.grammar then return compiled.grammar end
  local found
  compiled.grammar, found = with_tree(compiled.text, nil, compiled.limits, function(grammar) return grammar end)
  return compiled.grammar, found
end

---The model of a compiled XML grammar. Most parsers are never asked for it, so it is not kept from the compiling.
---@param compiled ubnf.Compiled
---@return ubnf.XmlModel?, ubnf.Problems?
function compile.model_of(compiled)
  if compiled.model then return compiled.model end
  local grammar, found = compile.tree_of(compiled)
  if not grammar then return nil, found end
  compiled.model, found = compilation.run(compiled.limits, grammar.at, function(context)
    context:begin "checking the grammar"
    return xml_model.build(grammar, context)
  end)
  return compiled.model, found
end

---The grammar that takes any well-formed XML.
---@type ubnf.Compiled
compile.ANY_XML =
  assert(compile.text("(Input) := XML;\n<Document> := any element [Process=skip];\n", nil, limits.DEFAULTS))

return compile
