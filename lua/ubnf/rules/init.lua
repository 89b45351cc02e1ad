-- Rules: compiled once, from Schematron, CheckXML or a list in Lua, and run over many documents.
local core = require "ubnf.core"
local export = require "ubnf.export"
local exact = require "ubnf.xpath.exact"
local input = require "ubnf.base.input"
local limits = require "ubnf.base.limits"
local lua_rules = require "ubnf.rules.lua_rules"
local options = require "ubnf.base.options"
local parsers = require "ubnf.parser"
local problems = require "ubnf.base.problems"
local program = require "ubnf.rules.checkxml.program"
local read = require "ubnf.rules.checkxml.read"
local runs = require "ubnf.rules.run"
local sniff = require "ubnf.rules.sniff"
local sources = require "ubnf.base.source"

local rules = {}

local OPTIONS = { parser = { "a table" }, functions = { "a table" }, limits = { "a table" }, phase = { "a string" },
  resolve = { "a function" } }

---@class ubnf.Rules
---@field warnings ubnf.Problems
local methods = {}
local Rules = { __name = "ubnf.rules", __index = methods }
local INSIDE = {}

function Rules:__tostring()
  local made = self[INSIDE]
  return ("ubnf.rules %s, on %s"):format(made.origin, made.parser or "any well-formed XML")
end

local function checker_for(made, log)
  if not made.parser or made.parser == parsers.xml then return nil end
  return require "ubnf.rules.path_checker".new(parsers.compiled(made.parser), made.limits, log)
end

local function host_functions(given)
  for name, host in pairs(given or {}) do
    if type(name) ~= "string" or type(host) ~= "function" then
      problems.misuse "functions must map names to functions"
    end
  end
  return given or {}
end

-- Sets the parser, if the program has a schema of its own, and gives where its rules start.
local function take_schema(made, source, log)
  local schema, rest = read.schema(source.text)
  if schema and made.parser then
    log:add(source:site(1), "these rules have a schema of their own, so no other can be given")
  elseif schema then
    local compiled, found = require "ubnf.xsd".compile({ { bytes = schema, file = source.file } }, {}, made.limits)
    made.parser = compiled and parsers.new(compiled)
    for _, problem in ipairs(found or {}) do log:put(problem) end
  end
  return rest
end

local function compile_program(made, bytes, file, hosts, log)
  local source, found = sources.read(bytes, file)
  if not source then return log:put(found[1]) end
  local tree, at, message = read.program(source.text, take_schema(made, source, log))
  if not tree then return log:add(source:site(at), "%s", message) end
  local unit = { source = source, log = log, checker = checker_for(made, log), paths = exact.program() }
  made.paths = unit.paths
  return program.compile(tree, unit, hosts)
end

-- The text of a program, and the name of its file.
local function whole_text(source)
  local reader <close>, failure = input.open(source)
  if not reader then return nil, failure end
  if reader.whole then return reader.whole end
  local chunks = {}
  repeat
    local chunk
    chunk, failure = reader:read()
    chunks[#chunks + 1] = chunk
  until not chunk
  if failure then return nil, failure end
  return table.concat(chunks), reader.name
end

local function compile_schematron(made, bytes, file, given)
  if given.functions then problems.misuse "Schematron cannot call the functions of the option `functions`" end
  local compiled, found = require "ubnf.rules.schematron".compile(bytes, file, given, made.limits)
  if not compiled then return nil, found end
  made.schematron = compiled
  return setmetatable({ [INSIDE] = made, warnings = problems.list(compiled.warnings) }, Rules)
end

---@param source ubnf.Input|table[]
---@param given table?
---@return ubnf.Rules?, ubnf.Problems?
function rules.new(source, given)
  given = options.check(given, OPTIONS)
  local base = given.parser and parsers.compiled(given.parser).limits
  local made, log = { parser = given.parser, limits = limits.merge(given.limits, base) }, problems.log()
  made.given_limits = given.limits
  local hosts = host_functions(given.functions)
  if type(source) == "table" and not getmetatable(source) then
    made.origin = ("in Lua (%d)"):format(#source)
    made.paths = exact.program()
    made.code = lua_rules.compile(source, { paths = made.paths, checker = checker_for(made, log), log = log })
  else
    local bytes, file = whole_text(source)
    if not bytes then return nil, file end
    local is_schematron = sniff.is_schematron(bytes)
    made.origin = file and "from " .. problems.printable(file) or is_schematron and "in Schematron" or "in CheckXML"
    if is_schematron then return compile_schematron(made, bytes, file, given) end
    made.file = file
    made.code = compile_program(made, bytes, file, hosts, log)
  end
  if given.phase then log:add({ file = made.file }, "there is no phase %s; only Schematron has phases", given.phase) end
  if #log > 0 then return nil, log:list(made.limits) end
  made.paths = exact.load(made.paths)
  return setmetatable({ [INSIDE] = made, warnings = problems.list() }, Rules)
end

local function run_over(made, array, run_limits, found)
  local run <close> = runs.new(made.paths, array, run_limits)
  run:attempt(made.code)
  return table.move(run.problems, 1, #run.problems, #found + 1, found)
end

local function parse_options(made, given)
  local merged, own_limits = {}, {}
  for name, value in pairs(given) do merged[name] = value end
  for name, value in pairs(made.given_limits or {}) do own_limits[name] = value end
  for name, value in pairs(given.limits or {}) do own_limits[name] = value end
  merged.limits = own_limits
  return merged
end

-- Schematron must not see a schema's defaults, so a document that has a schema is read once more without it.
local function parse_as_written(parser, source, given)
  if not parser or parser == parsers.xml or given.from or export.needs_xml(parsers.compiled(parser), "") then
    return parsers.parse_markup(parser or parsers.xml, source, given)
  end
  local bytes, failure = whole_text(source)
  if not bytes then return nil, failure end
  local is_read, found = parser:validate(bytes, given)
  if not is_read and not given.tolerant then return nil, found end
  local array, own = parsers.parse_markup(parsers.xml, bytes, given)
  return array, found or own
end

local function parse(made, source, given)
  if made.schematron then return parse_as_written(made.parser, source, given) end
  return (made.parser or parsers.xml):parse(source, given)
end

local function find_problems(made, source, given, job)
  local array = source
  if core.is_array(source) then
    options.check(given, { limits = OPTIONS.limits })
  else
    array, job.found = parse(made, source, parse_options(made, given or {}))
    if not array then return job.found end
  end
  job.found = job.found or {}
  -- A host's function may keep a part of the array, so only the collector closes it.
  if not made.schematron then return run_over(made, array, job.limits, job.found) end
  local _ <close> = array ~= source and array or nil
  made.schematron.run(array, job)
  return job.found
end

---As the method `check`, with what only the command gives.
---@param self ubnf.Rules
---@param source ubnf.Input|userdata
---@param given table?
---@param job { file: string?, trace: ubnf.sch.Trace? } the name of the input, and what to fill for SVRL
---@return true?, ubnf.Problems?
function rules.check(self, source, given, job)
  local made = getmetatable(self) == Rules and self[INSIDE]
    or problems.misuse "expected rules; call their methods with a colon"
  if given ~= nil and type(given) ~= "table" then
    problems.misuse("the options must be a table, not %s", type(given))
  end
  local file = type(source) == "table" and source.path or nil
  job.file = job.file or file
  job.limits = limits.merge(given and given.limits, made.limits)
  local found = problems.list(find_problems(made, source, given, job), file)
  if not found[1] then return true end
  for _, problem in ipairs(found) do
    if problems.is_error(problem) then return nil, found end
  end
  return true, found
end

---Checks a document against the schema, and then against the rules. An array is taken as it is.
---@param source ubnf.Input|userdata
---@param given table? the options of `parse`
---@return true?, ubnf.Problems? true if no problem is an error
function methods:check(source, given) return rules.check(self, source, given, {}) end

return rules
