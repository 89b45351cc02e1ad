-- ubnf: a parser generator. This is the public interface; every other module is internal.
local array = require "ubnf.array"
local core = require "ubnf.core"
local decimal = require "ubnf.base.decimal"
local input = require "ubnf.base.input"
local load = require "ubnf.load"
local parser = require "ubnf.parser"
local problems = require "ubnf.base.problems"

local ubnf = {
  load = load.files,
  compile = load.text,
  array = array.new,
  file = input.file,
  null = array.null,
  xml = parser.xml,
}

---An exact decimal number. Text that is no number gives nil and problems.
---@param value string|number|ubnf.Decimal
---@return ubnf.Decimal?, ubnf.Problems?
function ubnf.decimal(value)
  local made = decimal.from(value)
  if made then return made end
  if type(value) ~= "string" and type(value) ~= "number" then
    problems.misuse("decimal takes text or a number, not %s", type(value))
  end
  return nil, problems.one("invalid", nil, '"%s" is not a decimal number', value)
end

---Compiles a CheckXML program, or a list of rules in Lua.
---@param source ubnf.Input|table[]
---@param options table?
---@return ubnf.Rules?, ubnf.Problems?
function ubnf.rules(source, options) return require "ubnf.rules".new(source, options) end

---Compiles an XPath 2.0 expression.
---@param expression string
---@param options table?
---@return ubnf.Query?, ubnf.Problems?
function ubnf.xpath(expression, options) return require "ubnf.query".new(expression, options) end

---@param expression string XPath 2.0, with the conversions of 1.0
---@param namespaces table<string, string>? by prefix
---@return any, ubnf.Problems?
function core.array_methods:xpath(expression, namespaces)
  return require "ubnf.xpath.exact".query(self, expression, namespaces)
end

return ubnf
