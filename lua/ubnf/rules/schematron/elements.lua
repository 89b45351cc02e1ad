-- The files of a rule set as trees of Lua tables.
local ascii = require "ubnf.base.ascii"
local core = require "ubnf.core"
local parsers = require "ubnf.parser"
local problems = require "ubnf.base.problems"

local elements = {}

elements.SCH = "http://purl.oclc.org/dsdl/schematron"
elements.XSL = "http://www.w3.org/1999/XSL/Transform"

local XML = "http://www.w3.org/XML/1998/namespace"
elements.XML_ID = "@{" .. XML .. "}id"
elements.XML_LANG = "@{" .. XML .. "}lang"

---An element. Its attributes are under "@name" or "@{uri}name", and its list has its elements and texts.
---It is also a site.
---@class ubnf.sch.Element
---@field tag string its local name
---@field uri string
---@field prefix string?
---@field parent ubnf.sch.Element?
---@field declares table<string, string>? the namespaces that it declares, by prefix
---@field file string?
---@field line integer
---@field column integer

---Parses a document with all that XPath can see of it.
---@param bytes string
---@param file string?
---@param limits ubnf.Limits
---@return userdata?, ubnf.Problems?
function elements.parse(bytes, file, limits)
  local settings = core.options { limits = limits.packed, keep_markup = true }
  local found, array = core.read(parsers.compiled(parsers.xml).tables, settings, true, bytes)
  if not found then return array end
  local _ <close> = array
  return nil, problems.list(found, file)
end

---@param bytes string
---@param file string?
---@param context ubnf.Context
---@return ubnf.sch.Element? root nil after a report
function elements.read(bytes, file, context)
  local array <close>, found = elements.parse(bytes, file, context.limits)
  for _, problem in ipairs(found or {}) do
    if problem.kind ~= "limit" then problem.kind = "grammar" end
    context:put(problem)
  end
  if not array then return nil end
  -- Entities can make many elements of a few bytes, and each becomes a table.
  local root = core.elements(array, file, #bytes)
  if root then return root end
  context:stop(problems.new("limit", { file = file }, "entities make more nodes than the file has bytes"))
end

---@param child ubnf.sch.Element|string
---@param uri string
---@param tag string
---@return boolean
function elements.is(child, uri, tag) return type(child) == "table" and child.tag == tag and child.uri == uri end

---An attribute's value. Reports it if there is none.
---@param element ubnf.sch.Element
---@param attribute string
---@param context ubnf.Context
---@return string?
function elements.required(element, attribute, context)
  local value = element["@" .. attribute]
  if not value then context:add(element, "this %s needs the attribute %s", element.tag, attribute) end
  return value
end

---@param name string a QName, which blanks may surround
---@return string? prefix, string local_name
function elements.split(name)
  local prefix, rest = name:match "^ *([^ :]+):([^ ]*)"
  return prefix, rest or name:match "[^ ]+" or ""
end

---The namespace that an element or one around it declares for a prefix.
---@param element ubnf.sch.Element?
---@param prefix string
---@return string?
function elements.namespace(element, prefix)
  while element do
    local uri = element.declares and element.declares[prefix]
    if uri then return uri end
    element = element.parent
  end
end

---All the text in an element.
---@param element ubnf.sch.Element
---@return string
function elements.text(element)
  local texts = {}
  for i, child in ipairs(element) do texts[i] = type(child) == "table" and elements.text(child) or child end
  return table.concat(texts)
end

local ESCAPES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;", ["\t"] = "&#9;", ["\n"] = "&#10;",
  ["\r"] = "&#13;" }

---A text as it may stand in an element or in an attribute.
---@param text string
---@return string
function elements.escaped(text) return (text:gsub('[&<>"\t\n\r]', ESCAPES)) end

local function add_attributes(parts, element)
  local attributes = {}
  for key, value in pairs(element) do
    if type(key) == "string" and key:find "^@" then attributes[key] = value end
  end
  for i, key in ipairs(ascii.sorted_keys(attributes)) do
    local uri, name = key:match "^@{(.*)}(.*)$"
    if uri == XML then
      name = "xml:" .. name
    elseif uri then
      parts[#parts + 1] = (' xmlns:ubnf-%d="%s"'):format(i, elements.escaped(uri))
      name = ("ubnf-%d:%s"):format(i, name)
    end
    local value = attributes[key]:gsub("{{", "{"):gsub("}}", "}")
    parts[#parts + 1] = (' %s="%s"'):format(name or key:sub(2), elements.escaped(value))
  end
end

local function add_element(parts, element)
  local name = element.prefix and element.prefix .. ":" .. element.tag or element.tag
  parts[#parts + 1] = ('<%s xmlns%s="%s"'):format(name, element.prefix and ":" .. element.prefix or "",
    elements.escaped(element.uri))
  add_attributes(parts, element)
  parts[#parts + 1] = ">"
  for _, child in ipairs(element) do
    if type(child) == "table" then
      add_element(parts, child)
    elseif child:find "[^ \t\r\n]" then
      parts[#parts + 1] = elements.escaped(child)
    end
  end
  parts[#parts + 1] = "</" .. name .. ">"
end

---The XML that XSLT makes of a literal element: blanks between tags are left out, and {{ stands for {.
---@param element ubnf.sch.Element
---@return string
function elements.literal(element)
  local parts = {}
  add_element(parts, element)
  return table.concat(parts)
end

return elements
