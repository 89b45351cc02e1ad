-- A unit is one expression of the program while it is being put together, from the queries of one or more attributes.
-- It knows what their names mean, and where each of their bytes was written.
local build = require "ubnf.rules.schematron.build"
local elements = require "ubnf.rules.schematron.elements"
local macros = require "ubnf.rules.schematron.macros"
local parameters = require "ubnf.rules.schematron.parameters"
local read = require "ubnf.xpath.read"

local units = {}

---@class ubnf.sch.Unit
---@field shared ubnf.sch.Declarations
---@field context ubnf.Context
---@field element ubnf.sch.Element where it starts
---@field is_xpath1 boolean
---@field parameters ubnf.sch.Parameters?
---@field find_variable fun(name: string): table? before the global ones
---@field current ubnf.sch.Tree? what current() gives
---@field outer_current ubnf.sch.Tree? what it gives outside any xsl:for-each
---@field is_message boolean? it decides no verdict
---@field queries ubnf.sch.Query[] those that have been read. The `at` of a tree counts on through all of them.
---@field length integer of those queries
local Unit = {}
Unit.__index = Unit

local PREDECLARED = { xs = build.XS, xsd = build.XS, fn = build.FN, xml = "http://www.w3.org/XML/1998/namespace" }

---@param shared ubnf.sch.Declarations
---@param element ubnf.sch.Element
---@param place { parameters: ubnf.sch.Parameters?, find_variable: function?, current: ubnf.sch.Tree? }
---@return ubnf.sch.Unit
function units.new(shared, element, place)
  return setmetatable({ shared = shared, context = shared.context, element = element, queries = {}, length = 0,
    is_xpath1 = shared.schema.is_xpath1, parameters = place.parameters, find_variable = place.find_variable,
    current = place.current, outer_current = place.current }, Unit)
end

---XSLT's elements go by their own declarations first, and Schematron's by the `ns` elements.
---@param schema ubnf.sch.Schema
---@param element ubnf.sch.Element
---@param prefix string
---@return string?
function units.namespace(schema, element, prefix)
  local own = element.uri == elements.XSL and elements.namespace(element, prefix)
  return own or schema.namespaces[prefix] or PREDECLARED[prefix] or elements.namespace(element, prefix)
end

---A QName as "local" or "{uri}local".
---@param name string
---@param element ubnf.sch.Element? where it is written, if not where the unit starts
---@return string
function Unit:expanded(name, element)
  local prefix, rest = elements.split(name)
  if not prefix then return rest end
  local uri = units.namespace(self.shared.schema, element or self.element, prefix)
  if not uri then self.context:add(element or self.element, "the prefix of %s is not declared", name) end
  return ("{%s}%s"):format(uri or "", rest)
end

local function complain(self, query, at, message)
  local element, attribute = parameters.origin(query, at)
  local id = element["@id"] or element["@name"]
  self.context:add(element, "in the %s of %s: %s", attribute, id or "this " .. element.tag, message)
end

---Reports a mistake at a place in a tree.
---@param at integer?
---@param format string
function Unit:report(at, format, ...)
  for _, query in ipairs(at and self.queries or {}) do
    if at <= #query.text + 1 then return complain(self, query, at, format:format(...)) end
    at = at - #query.text - 1
  end
  self.context:add(self.element, format, ...)
end

---Reports XSLT that cannot be run. In a message that is only a warning.
---@param element ubnf.sch.Element
---@param what string
function Unit:refuse(element, what)
  if not self.is_message then return self.context:add(element, "%s is not supported", what) end
  self.shared.schema.warnings:add(element, "%s is not supported, so the message lacks it", what)
end

local CODE_POINTS = "http://www.w3.org/2005/xpath-functions/collation/codepoint"

-- Attributes of XSLT that change the meaning of all in their element, each with the value that changes nothing.
local UNSUPPORTED = { { "xpath-default-namespace", "" }, { "default-collation", CODE_POINTS }, { "use-when", "true()" },
  { "expand-text", "no" }, { "collation", CODE_POINTS }, { "composite", "no" } }

---Reports such attributes on an element of XSLT, and on those of XSLT around it.
---@param element ubnf.sch.Element?
function Unit:refuse_attributes(element)
  while element and element.uri == elements.XSL do
    for _, unsupported in ipairs(UNSUPPORTED) do
      local name, harmless = table.unpack(unsupported)
      if (element["@" .. name] or harmless) ~= harmless then self:refuse(element, "the attribute " .. name) end
    end
    element = element.parent
  end
end

local function read_xpath1(text) return read(text, "1.0") end

-- Moves a tree to its place among the unit's queries, and settles what only its own element can tell.
local function adopt(self, tree, element)
  if self.current ~= self.outer_current and #tree == 0 and build.is_call(tree, "current") then return self.current end
  tree.at = tree.at and tree.at + self.length
  local named = tree.test or tree
  if named.prefix and named.prefix ~= "*" then
    named.uri = units.namespace(self.shared.schema, element, named.prefix)
  end
  for i, child in ipairs(tree) do tree[i] = adopt(self, child, element) end
  return tree
end

---The tree of a query. After a mistake it is the empty sequence.
---@param query ubnf.sch.Query
---@return ubnf.sch.Tree
function Unit:read_query(query)
  local tree, at, message = (self.is_xpath1 and read_xpath1 or read.with_additions)(query.text)
  if not tree then
    complain(self, query, at, message)
    return { kind = "sequence" }
  end
  if self.queries[1] or query.element ~= self.element then tree = adopt(self, tree, query.element) end
  self.queries[#self.queries + 1] = query
  self.length = self.length + #query.text + 1
  return tree
end

---The tree of an attribute that must be there.
---@param element ubnf.sch.Element
---@param attribute string
---@return ubnf.sch.Tree
function Unit:read(element, attribute)
  if not elements.required(element, attribute, self.context) then return { kind = "sequence" } end
  self:refuse_attributes(element)
  return self:read_query(parameters.query(element, attribute, self.parameters, self.context))
end

---Calls `translate(unit, ...)` for a tree in which current() is the item that the tree starts from.
---@param translate function
---@return ubnf.sch.Tree
function Unit:with_own_current(translate, ...)
  local before = self.current
  self.current = build.variable "current"
  local tree = translate(self, ...)
  self.current = before
  return build.let("current", { kind = "context" }, tree)
end

---A tree's value converted to the element's `as`, if it has one.
---@param element ubnf.sch.Element
---@param tree ubnf.sch.Tree
---@return ubnf.sch.Tree
function Unit:converted(element, tree)
  if not element["@as"] then return tree end
  local query = parameters.query(element, "as", nil, self.context)
  local wanted, at, message = read.sequence_type(query.text)
  if not wanted then
    complain(self, query, at, message)
    return tree
  end
  local converted = { kind = "convert", type = wanted, at = self.length + 1, tree }
  wanted.at = converted.at
  wanted.uri = wanted.prefix and units.namespace(self.shared.schema, element, wanted.prefix)
  self.queries[#self.queries + 1] = query
  self.length = self.length + #query.text + 1
  return converted
end

---The tree for the document that a literal element makes.
---@param element ubnf.sch.Element
---@return ubnf.sch.Tree
function Unit:fixed_document(element)
  self.context:charge("definition", 1, self.element)
  return build.call("doc", build.string(self.shared.documents:add_fixed(element)))
end

local Namespaces = {}

function Namespaces:__index(prefix) return units.namespace(self[1], self[2], prefix) end

---What the names in the unit's trees mean, as ubnf.xpath.program takes it.
---@return table
function Unit:scope()
  local shared = self.shared
  return {
    namespaces = setmetatable({ shared.schema, self.element }, Namespaces),
    base_uri = shared.documents:base_uri(self.element.file),
    variable = function(name) return self.find_variable and self.find_variable(name) or shared:global(name) end,
    call = function(name, tree) return macros.expand(self, name, tree) end,
    report = function(...) self:report(...) end,
  }
end

---Adds a tree to the program.
---@param tree ubnf.sch.Tree
---@return integer entry
function Unit:add(tree) return self.shared.program:expression(tree, self:scope()) or 0 end

return units
