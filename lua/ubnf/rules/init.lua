-- Rules: compiled once, from CheckXML or from a list in Lua, and run over many documents.
local core = require "ubnf.core"
local input = require "ubnf.base.input"
local limits = require "ubnf.base.limits"
local lua_rules = require "ubnf.rules.lua_rules"
local options = require "ubnf.base.options"
local parsers = require "ubnf.parser"
local problems = require "ubnf.base.problems"
local program = require "ubnf.rules.checkxml.program"
local read = require "ubnf.rules.checkxml.read"
local runs = require "ubnf.rules.old_xpath.run"
local sources = require "ubnf.base.source"

local rules = {}

local OPTIONS = { parser = { "a table" }, functions = { "a table" }, limits = { "a table" } }

---@class ubnf.Rules
local methods = {}
local Rules = { __name = "ubnf.rules", __index = methods }
local INSIDE = {}

function Rules:__tostring()
  local made = self[INSIDE]
  return ("ubnf.rules %s, on %s"):format(made.origin, made.parser or "any well-formed XML")
end

local function checker_for(made, log)
  if not made.parser or made.parser == parsers.xml then return nil end
  return require "ubnf.rules.old_xpath.schema".checker(parsers.compiled(made.parser), made.limits, log)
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
  return program.compile(tree, { source = source, log = log, checker = checker_for(made, log) }, hosts)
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
    made.code = lua_rules.compile(source, checker_for(made, log), log)
  else
    local bytes, file = whole_text(source)
    if not bytes then return nil, file end
    made.origin = file and "from " .. problems.printable(file) or "in CheckXML"
    made.code = compile_program(made, bytes, file, hosts, log)
  end
  if #log > 0 then return nil, log:list(made.limits) end
  return setmetatable({ [INSIDE] = made }, Rules)
end

-- While the rules run, the array gives its decimals exactly, also to Lua functions.
local function run_over(made, array, run_limits, found)
  local run = runs.new(array, run_limits)
  local was_exact = run.tree:exact(nil, true)
  local _ <close> = setmetatable({}, { __close = function() run.tree:exact(nil, was_exact) end })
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

---Checks a document against the schema, and then against the rules. An array is taken as it is.
---@param source ubnf.Input|userdata
---@param given table? the options of `parse`
---@return true?, ubnf.Problems? true if no problem is an error
function methods:check(source, given)
  local made = getmetatable(self) == Rules and self[INSIDE]
    or problems.misuse "expected rules; call their methods with a colon"
  if given ~= nil and type(given) ~= "table" then
    problems.misuse("the options must be a table, not %s", type(given))
  end
  local run_limits, found = limits.merge(given and given.limits, made.limits), {}
  if core.is_array(source) then
    options.check(given, { limits = OPTIONS.limits })
    run_over(made, source, run_limits, found)
  else
    local array, log = (made.parser or parsers.xml):parse(source, parse_options(made, given or {}))
    if not array then return nil, log end
    -- A host's function may keep a part of the array, so only the collector closes it.
    found = run_over(made, array, run_limits, log or found)
  end
  if #found == 0 then return true end
  problems.list(found, type(source) == "table" and source.path or nil)
  for _, problem in ipairs(found) do
    if problems.is_error(problem) then return nil, found end
  end
  return true, found
end

return rules
