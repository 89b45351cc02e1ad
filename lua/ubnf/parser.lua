-- Parsers: compiled grammars, and the ways to run them.
local core = require "ubnf.core"
local input = require "ubnf.input"
local limits = require "ubnf.limits"
local options = require "ubnf.options"
local problems = require "ubnf.problems"
require "ubnf.array"

local parser = {}

---What a parser is made of. The library's own modules reach it through parser.compiled.
---@class ubnf.Compiled
---@field tables userdata
---@field packed string the grammar as the core read it
---@field limits ubnf.Limits
---@field warnings ubnf.Problems
---@field grammar ubnf.Grammar? the tree; this, `text` or both are present
---@field text string?

---@class ubnf.Parser
---@field warnings ubnf.Problems
local methods = {}
local Parser = { __name = "ubnf.parser", __index = methods }
local COMPILED = {}

---@param compiled ubnf.Compiled
---@return ubnf.Parser
function parser.new(compiled) return setmetatable({ [COMPILED] = compiled, warnings = compiled.warnings }, Parser) end

---Raises an error if the value is no parser.
---@param value ubnf.Parser
---@return ubnf.Compiled
function parser.compiled(value)
  return getmetatable(value) == Parser and value[COMPILED] or problems.misuse("expected a parser; call its methods with a colon")
end

local PARSE_OPTIONS = {
  tolerant = { "a boolean" },
  namespaces = { "ignore" },
  decimal = { "exact" },
  encoding = { "a string" },
  limits = { "a table" },
}

-- The specs set this, to run the code that other processors get.
parser.portable = os and os.getenv and os.getenv "UBNF_PORTABLE" == "1"

local function settings_for(self, given, builds)
  local compiled = parser.compiled(self)
  given = options.check(given, PARSE_OPTIONS)
  return compiled.tables, {
    limits = limits.merge(given.limits, compiled.limits).packed,
    tolerant = given.tolerant,
    ignore_namespaces = given.namespaces,
    exact = given.decimal,
    encoding = given.encoding,
    portable = parser.portable,
    builds = builds,
  }
end

local function pump(run, reader)
  if reader.whole then return nil, run:feed(reader.whole, true) end
  repeat
    local chunk, failure = reader:read()
    if failure then return failure end
  until not run:feed(chunk or "", not chunk) or not chunk
end

local function outcome(run, settings, file)
  local found, array = run:finish()
  if settings.tolerant and array and (#found == 0 or #array > 0) then return array, problems.list(found, file) end
  if #found == 0 then return array or true end
  local _ <close> = array
  return nil, problems.list(found, file)
end

local function read(self, source, given, builds)
  local tables, settings = settings_for(self, given, builds)
  local reader <close>, failure = input.open(source)
  if not reader then return nil, failure end
  settings.size = reader.size
  local run <close> = core.start(tables, settings)
  failure = pump(run, reader)
  if failure then return nil, failure end
  return outcome(run, settings, reader.name)
end

---@alias ubnf.Input string|ubnf.File|file*|fun(): string?

---Checks an input, and builds nothing.
---@param source ubnf.Input
---@param given table?
---@return true?, ubnf.Problems?
function methods:validate(source, given) return read(self, source, given, false) end

---@param source ubnf.Input
---@param given table?
---@return userdata? array, ubnf.Problems?
function methods:parse(source, given) return read(self, source, given, true) end

---@param source ubnf.Input
---@param given table?
---@return table?, ubnf.Problems?
function methods:decode(source, given)
  local array <close>, found = read(self, source, given, true)
  if found then return array and array:totable(), found end
  return (array:totable())
end

---@return string
function methods:grammar()
  local compiled = parser.compiled(self)
  compiled.text = compiled.text or require "ubnf.grammar.print".grammar(compiled.grammar)
  return compiled.text
end

return parser
