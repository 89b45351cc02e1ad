-- XPath as array:xpath and rules have it: 1.0's conversions, exact numbers, and a bare name in any namespace.
local ascii = require "ubnf.base.ascii"
local core = require "ubnf.core"
local decimal = require "ubnf.base.decimal"
local limits = require "ubnf.base.limits"
local problems = require "ubnf.base.problems"
local programs = require "ubnf.xpath.program"
local read = require "ubnf.xpath.read"
local source = require "ubnf.base.source"

local exact = {}

-- A step of limits.rule_steps is about 50 ns here, which is ten of the evaluator's.
local FINE_STEPS = 10
-- A larger document gets a larger budget, so that only rules whose work outgrows the document meet the limit.
local ENTRIES_PER_BUDGET = 40000

exact.OUT_OF_STEPS = "the rules take more than %d steps (limits.rule_steps)"

local function set_of(words)
  local set = {}
  for word in words:gmatch "[^ ]+" do set[word] = true end
  return set
end

local ATOMIC_KINDS = set_of("string number arithmetic negate plus compare comparisons or and some every instance "
  .. "cast castable range")
local NODE_FUNCTIONS = set_of("id idref element-with-id root doc reverse subsequence remove insert-before unordered "
  .. "exactly-one one-or-more zero-or-one trace")
local LIST_KINDS = set_of "sequence range for path"
local LIST_FUNCTIONS = set_of("tokenize distinct-values index-of data string-to-codepoints in-scope-prefixes reverse "
  .. "subsequence remove insert-before unordered one-or-more")

---Whether an expression is sure to give no nodes.
---@param tree table
---@return boolean
function exact.is_atomic(tree)
  if tree.kind == "path" then return exact.is_atomic(tree[#tree]) end
  if tree.kind == "call" then return not NODE_FUNCTIONS[tree.name] end
  return ATOMIC_KINDS[tree.kind] == true
end

---Raises an error unless a user's table has namespaces by prefix.
---@param namespaces any
function exact.check_namespaces(namespaces)
  if type(namespaces) ~= "table" then problems.misuse("the namespaces must be a table, not %s", type(namespaces)) end
  for prefix, uri in pairs(namespaces) do
    if type(prefix) ~= "string" or type(uri) ~= "string" then
      problems.misuse "the namespaces must map prefixes to URIs"
    end
  end
end

-- Rules are written by those who need no W3C codes, but may need to hear how to mend a mistake.
local function in_plain_words(report)
  return function(at, format, ...)
    local name = ...
    if format:find "^XPST0081" then
      report(at, 'the prefix %s is not declared; in rules, add NAMESPACE %s = "..."', name, name)
    elseif format:find "^XPST0008" then
      report(at, "$%s is not defined; only paths in CheckXML have variables", name)
    else
      report(at, "%s", (format:format(...):gsub("^XPST[0-9]+: ", "")))
    end
  end
end

local function refuse_markup(tree, report)
  local wanted = tree.kind == "step" and tree.test.node
  if wanted == "comment" or wanted == "processing-instruction" then
    report(tree.at, "%s() is not supported here: only an array parsed with `lossless` keeps those", wanted)
  end
  for _, operand in ipairs(tree) do refuse_markup(operand, report) end
end

local UPWARD = set_of "self parent ancestor ancestor-or-self"
local DOWNWARD = set_of "child attribute descendant"
local SEARCHING_FUNCTIONS = set_of "id idref element-with-id lang base-uri deep-equal nilled"

local function is_double_slash(tree, following)
  return tree.axis == "descendant-or-self" and tree.test.node == "node" and not tree[1]
    and following and following.kind == "step" and DOWNWARD[following.axis]
end

-- Adds the names of the nodes that an expression can reach to a set. False if it can reach some that have none.
local function note_names(names, tree, following)
  if tree.kind == "call" and SEARCHING_FUNCTIONS[tree.name] then return false end
  if tree.kind == "step" and not UPWARD[tree.axis] and not is_double_slash(tree, following) then
    if tree.test.node ~= "element" and tree.test.node ~= "attribute" then return false end
    names[tree.test.name or "*"] = true
  end
  if tree.kind == "step" and tree.test.inner or tree.type and tree.type.test then return false end
  for i, operand in ipairs(tree) do
    if not note_names(names, operand, tree.kind == "path" and tree[i + 1]) then return false end
  end
  return true
end

---@class ubnf.ExactProgram: ubnf.XPathProgram
---@field names table<string, boolean>|false those by which its expressions reach nodes, if they need no others

---@class ubnf.ExactScope: ubnf.XPathScope
---@field has_markup boolean? the arrays will have comments and processing instructions

---@param runs_once boolean?
---@return ubnf.ExactProgram
function exact.program(runs_once)
  local program = programs.new { dialect = "exact", libraries = { checkxml = true }, runs_once = runs_once,
    repeats_focus = not runs_once }
  program.names = {}
  return program
end

---Reads an expression, and adds it to a program.
---@param program table
---@param text string
---@param scope ubnf.ExactScope
---@return integer? entry, table? tree both nil after a report
function exact.compile(program, text, scope)
  local report = in_plain_words(scope.report)
  local tree, at, message = read(text, "exact")
  if not tree then return nil, report(at, "%s", message) end
  if not scope.has_markup then refuse_markup(tree, report) end
  local entry = program:expression(tree, { namespaces = scope.namespaces, variable = scope.variable, report = report })
  if program.names and not note_names(program.names, tree) then program.names = false end
  return entry, entry and tree
end

---@alias ubnf.LoadedProgram { code: userdata, names: string[]? }

---@param program ubnf.ExactProgram
---@return ubnf.LoadedProgram
function exact.load(program)
  local names = program.names and ascii.sorted_keys(program.names) or nil
  return { code = core.xpath_program(program:pack()), names = names }
end

---Starts a query on an array. It lists only the nodes that the program can reach, which are often few.
---@param program ubnf.LoadedProgram
---@param array userdata
---@param bounds ubnf.Limits
---@return userdata query, integer node of the array, integer budget in the steps of limits.rule_steps
function exact.open(program, array, bounds)
  local query = core.xpath_run(program.code, 0, nil, bounds.value_length)
  local node, entries = query:document(array, true, nil, program.names)
  local shares = 1 + entries // ENTRIES_PER_BUDGET
  local budget = math.min(bounds.rule_steps, math.maxinteger // shares // FINE_STEPS) * shares
  query:steps(budget * FINE_STEPS)
  return query, node, budget
end

local function compile_query(text, namespaces, has_markup)
  local read_text, found = source.read(text)
  if not read_text then return nil, found end
  local log, program = problems.log(), exact.program(true)
  program.names = false -- the list of all nodes is kept with the array, for the next query
  local entry, tree = exact.compile(program, read_text.text, { namespaces = namespaces,
    has_markup = has_markup, report = function(at, ...) log:add(read_text:site(at), ...) end })
  if #log > 0 then return nil, log:list(limits.DEFAULTS) end
  local own_namespaces = {}
  for prefix, uri in pairs(namespaces) do own_namespaces[prefix] = uri end
  return { program = exact.load(program), entry = entry, namespaces = own_namespaces,
    has_markup = has_markup, gives_list = LIST_KINDS[tree.kind] or tree.kind == "call" and LIST_FUNCTIONS[tree.name] }
end

local function is_within(part, whole)
  for key, value in pairs(part) do
    if whole[key] ~= value then return false end
  end
  return true
end

local cache = setmetatable({}, { __mode = "v" })

local function compiled_for(text, namespaces, has_markup)
  exact.check_namespaces(namespaces)
  local compiled = cache[text]
  if compiled and compiled.has_markup == has_markup and is_within(compiled.namespaces, namespaces)
    and is_within(namespaces, compiled.namespaces) then
    return compiled
  end
  local found
  compiled, found = compile_query(text, namespaces, has_markup)
  cache[text] = compiled
  return compiled, found
end

local function number_for_lua(digits, is_exact)
  local value = decimal.from(digits)
  if value.scale == 0 and math.type(value.units) then return value.units end
  if is_exact then return value end
  return value.scale == 0 and math.type(tonumber(digits)) == "integer" and tonumber(digits) or value:tonumber()
end

local NO_NAMESPACES = {}

---What array:xpath does.
---@param array userdata
---@param text string
---@param namespaces table<string, string>?
---@return any, ubnf.Problems?
function exact.query(array, text, namespaces)
  if type(text) ~= "string" then problems.misuse("xpath takes a string, not %s", type(text)) end
  local is_exact, has_markup = core.is_exact(array)
  local compiled, found = compiled_for(text, namespaces == nil and NO_NAMESPACES or namespaces, has_markup)
  if not compiled then return nil, found end
  local query <close>, start, budget = exact.open(compiled.program, array, limits.DEFAULTS)
  local values, types, is_limit = query:evaluate(compiled.entry, start)
  if not values then
    local message = query:steps() < 0 and exact.OUT_OF_STEPS:format(budget) or types
    return nil, problems.one(is_limit and "limit" or "rule", nil, "%s", message)
  end
  for i, kind in ipairs(types) do
    if kind == "node" then
      values[i] = query:entry(values[i])
    elseif kind == "decimal" or kind == "integer" then
      values[i] = number_for_lua(values[i], is_exact)
    end
  end
  if #types == 1 and types[1] ~= "node" and not compiled.gives_list then return values[1] end
  return values
end

return exact
