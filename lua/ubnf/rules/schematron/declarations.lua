-- What all the queries of a rule set share: global variables, and XSLT's functions, keys and decimal formats.
local build = require "ubnf.rules.schematron.build"
local contexts = require "ubnf.rules.schematron.contexts"
local elements = require "ubnf.rules.schematron.elements"
local instructions = require "ubnf.rules.schematron.instructions"
local programs = require "ubnf.xpath.program"
local units = require "ubnf.rules.schematron.unit"

local declarations = {}

---@class ubnf.sch.Declarations
---@field schema ubnf.sch.Schema
---@field context ubnf.Context
---@field documents ubnf.sch.Documents
---@field program table of ubnf.xpath.program
---@field functions table<string, table<integer, table>> by name, and by the number of arguments
---@field keys table<string, { name: string, call: ubnf.sch.Tree }> each call takes the variables `values` and `top`
---@field decimal_formats table<string, ubnf.sch.Tree[]> the last arguments of format-number; "" is the default one
---@field globals table<string, ubnf.sch.Global>
---@field places table<ubnf.sch.Pattern, table> for the units of each pattern, as units.new takes them
---@field pending function[] the definitions that have been referred to, and are not yet in the program
local Declarations = {}
Declarations.__index = Declarations

---@class ubnf.sch.Global
---@field let ubnf.sch.Let
---@field pattern ubnf.sch.Pattern?
---@field rival ubnf.sch.Global? of the same name, in another pattern
---@field definition table? once it has been referred to

local KEYS = "urn:ubnf:schematron:keys"
local ROOT = { kind = "root" }

-- A variable of a pattern that does not run may need those of another phase, so it is compiled only if it is used.
function Declarations:use(global)
  if not global.definition then
    global.definition = self.program:definition "document"
    table.insert(self.pending, function()
      local element = global.let.element
      local unit = units.new(self, element, global.pattern and self.places[global.pattern] or { current = ROOT })
      self.program:define(global.definition, instructions.value(unit, element), unit:scope())
    end)
  end
  return global.definition
end

---A variable of the schema, of the phase, or of any pattern.
---@param name string
---@return table? definition
function Declarations:global(name)
  local global = self.globals[name]
  if global and global.rival then
    self.context:add(global.rival.let.element, "two patterns have a variable %s, so no other can use it", name)
  end
  return global and self:use(global)
end

function Declarations:name_of(let) return units.new(self, let.element, {}):expanded(let.name) end

function Declarations:add_global(let, pattern, own)
  local name, global = self:name_of(let), { let = let, pattern = pattern }
  local known = self.globals[name]
  if own[name] or known and not known.pattern then
    return self.context:add(let.element, "there is already a variable %s", let.name)
  end
  own[name] = global
  local is_active = not pattern or pattern.is_active
  if not known or is_active and not known.pattern.is_active then
    self.globals[name] = global
  elseif is_active == known.pattern.is_active then
    known.rival = global
  end
  if is_active then self:use(global) end
end

function Declarations:add_globals()
  local of_schema = {}
  for _, let in ipairs(self.schema.lets) do self:add_global(let, nil, of_schema) end
  for _, pattern in ipairs(self.schema.patterns) do
    local own = {}
    self.places[pattern] = { parameters = pattern.parameters, current = ROOT,
      find_variable = function(name) return own[name] and self:use(own[name]) end }
    for _, let in ipairs(pattern.lets) do self:add_global(let, pattern, own) end
  end
end

local ADD = {}

ADD["function"] = function(self, element, name, unit)
  local arity = #instructions.parts_of_function(element)
  if not name:find "^{" then return self.context:add(element, "the name of a function needs a prefix") end
  self.functions[name] = self.functions[name] or {}
  if self.functions[name][arity] then
    return self.context:add(element, "there is already a function %s with %d parameters", element["@name"], arity)
  end
  local declared = self.program:declare(arity)
  self.functions[name][arity] = declared
  table.insert(self.pending, function()
    local parameters, body = instructions.definition(unit, element)
    self.program:implement(declared, parameters, body, unit:scope())
  end)
end

local function use_of(unit, element)
  if element["@use"] then return unit:read(element, "use") end
  return instructions.sequence(unit, instructions.content(element))
end

-- The nodes of one xsl:key, as a join, which the engine answers from a hash table.
local function key_nodes(unit, element)
  local all = contexts.all(unit:read(element, "match"))
  local use = use_of(unit, element)
  if build.has_call(use, "current") then use = unit:with_own_current(use_of, element) end
  local has_value = { kind = "compare", operator = "=", build.strings(use), build.variable "values" }
  return { kind = "path", build.variable "top", { kind = "filter", all, has_value } }
end

-- A key is a function of the values and of a node of the document. Several declarations may make one key.
function ADD.key(self, element, name, unit)
  local function_name = ("key-%d"):format(#self.pending)
  local declared = self.program:declare(2)
  self.functions[("{%s}%s"):format(KEYS, function_name)] = { [2] = declared }
  local call = { kind = "call", uri = KEYS, name = function_name, build.variable "values", build.variable "top" }
  local known = self.keys[name]
  self.keys[name] = { name = element["@name"], call = known and { kind = "union", known.call, call } or call }
  table.insert(self.pending, function()
    self.program:implement(declared, { build.parameter "values", build.parameter "top" }, key_nodes(unit, element),
      unit:scope())
  end)
end

-- In the order in which the core's format-number takes them.
local SYMBOLS = { { "decimal-separator", "." }, { "grouping-separator", "," }, { "minus-sign", "-" },
  { "percent", "%" }, { "per-mille", "\u{2030}" }, { "zero-digit", "0" }, { "digit", "#" },
  { "pattern-separator", ";" } }

ADD["decimal-format"] = function(self, element, name)
  local symbols = {}
  for i, symbol in ipairs(SYMBOLS) do
    symbols[i] = element["@" .. symbol[1]] or symbol[2]
    if utf8.len(symbols[i]) ~= 1 then self.context:add(element, "the %s must be one character", symbol[1]) end
  end
  self.decimal_formats[name] = { build.string(table.concat(symbols)), build.string(element["@infinity"] or "Infinity"),
    build.string(element["@NaN"] or "NaN") }
end

---Puts into the program all that has been referred to so far, and what that refers to.
function Declarations:complete()
  local next_one = 1
  while self.pending[next_one] do
    self.pending[next_one]()
    next_one = next_one + 1
  end
  self.pending = {}
end

---@param schema ubnf.sch.Schema
---@param documents ubnf.sch.Documents
---@param context ubnf.Context
---@return ubnf.sch.Declarations
function declarations.new(schema, documents, context)
  local self = setmetatable({ schema = schema, context = context, documents = documents,
    program = programs.new { dialect = schema.is_xpath1 and "1.0" or "2.0", libraries = { xslt = true } },
    functions = {}, keys = {}, decimal_formats = {}, globals = {}, places = {}, pending = {} }, Declarations)
  ADD["decimal-format"](self, {}, "")
  for _, element in ipairs(schema.declarations) do
    local name = element.tag == "decimal-format" and (element["@name"] or "")
      or elements.required(element, "name", context)
    local unit = units.new(self, element, {})
    unit:refuse_attributes(element)
    if name then ADD[element.tag](self, element, unit:expanded(name), unit) end
  end
  self:add_globals()
  return self
end

return declarations
