-- Translates the XSLT instructions in functions, variables, keys and messages into trees of XPath.
--
-- No node is ever made at run time. Text is an untyped value, and a variable's fixed elements are a small document.
local build = require "ubnf.rules.schematron.build"
local elements = require "ubnf.rules.schematron.elements"

local instructions = {}

local SCH, XSL = elements.SCH, elements.XSL

local function nothing() return { kind = "sequence" } end

local function text_of(unit, tree, separator)
  if unit.is_xpath1 then return build.call("string", tree) end
  return build.joined(tree, separator or " ")
end

---The children that are not blanks between tags.
---@param element ubnf.sch.Element
---@return (ubnf.sch.Element|string)[]
function instructions.content(element)
  local list = {}
  for _, child in ipairs(element) do
    if type(child) == "table" or child:find "[^ \t\r\n]" then list[#list + 1] = child end
  end
  return list
end

local function body(unit, element, as_text)
  return instructions.sequence(unit, instructions.content(element), as_text)
end

local function body_text(unit, element) return build.joined(body(unit, element, true), "") end

-- Each gives the tree of one instruction. With `as_text`, the items will be joined with nothing between them.
local XSLT = {}

function XSLT.sequence(unit, element, as_text)
  local selected = unit:read(element, "select")
  return as_text and text_of(unit, selected) or selected
end

XSLT["copy-of"] = function(unit, element, as_text)
  if not as_text then return unit:read(element, "select") end
  unit:refuse(element, "xsl:copy-of into a text or a tree")
  return nothing()
end

function XSLT.message(unit, element)
  if element["@terminate"] and element["@terminate"] ~= "no" then
    return build.call("error", nothing(), body_text(unit, element))
  end
  unit.shared.schema.warnings:add(element, "xsl:message prints nothing")
  return nothing()
end

function XSLT.text(_, element) return build.untyped(build.string(elements.text(element))) end

XSLT["value-of"] = function(unit, element)
  if not element["@select"] then return build.untyped(body_text(unit, element)) end
  local separator = element["@separator"]
  if separator and separator:find "[{}]" then unit:refuse(element, "a separator with { }") end
  return build.untyped(text_of(unit, unit:read(element, "select"), separator))
end

XSLT["if"] = function(unit, element, as_text)
  return { kind = "if", unit:read(element, "test"), body(unit, element, as_text), nothing() }
end

function XSLT.choose(unit, element, as_text)
  local branches, tree = instructions.content(element), nothing()
  for i = #branches, 1, -1 do
    local branch = branches[i]
    if elements.is(branch, XSL, "when") then
      tree = { kind = "if", unit:read(branch, "test"), body(unit, branch, as_text), tree }
    elseif elements.is(branch, XSL, "otherwise") and i == #branches then
      tree = body(unit, branch, as_text)
    else
      unit.context:add(element, "xsl:choose holds only xsl:when, and a last xsl:otherwise")
    end
  end
  return tree
end

XSLT["for-each"] = function(unit, element, as_text)
  local items = unit:read(element, "select")
  return { kind = "each", items, unit:with_own_current(body, element, as_text) }
end

local SCHEMATRON = { emph = body, dir = body, span = body }

SCHEMATRON["value-of"] = function(unit, element) return text_of(unit, unit:read(element, "select")) end

-- A path that finds a node gives its name. Many rule sets write `name(..)` there, which gives the name itself.
function SCHEMATRON.name(unit, element)
  if not element["@path"] then return build.call("name") end
  local item = { kind = "context" }
  local is_node = build.is_node(item)
  local names = { kind = "each", unit:read(element, "path"), { kind = "if", is_node, build.call("name"), item } }
  return build.joined(names, " ")
end

local function instruction(unit, child, as_text)
  if type(child) == "string" then return build.untyped(build.string(child)) end
  unit:refuse_attributes(child)
  local translate = child.uri == XSL and XSLT[child.tag] or child.uri == SCH and SCHEMATRON[child.tag]
  if translate then return translate(unit, child, as_text) end
  if child.uri == XSL then
    unit:refuse(child, "xsl:" .. child.tag)
  elseif child.uri == SCH then
    unit.context:add(child, "the element %s cannot stand here", child.tag)
  elseif unit.is_message then
    return instructions.sequence(unit, child, true)
  else
    unit:refuse(child, ("making the element %s while the rules run"):format(child.tag))
  end
  return nothing()
end

---The tree for a list of instructions and texts. A variable is known to those that follow it.
---@param unit ubnf.sch.Unit
---@param list (ubnf.sch.Element|string)[]
---@param as_text boolean?
---@return ubnf.sch.Tree
function instructions.sequence(unit, list, as_text)
  local whole = nothing()
  local open = whole
  for _, child in ipairs(list) do
    if elements.is(child, XSL, "variable") then
      local prefix, name = elements.split(elements.required(child, "name", unit.context) or "")
      local rest = nothing()
      open[#open + 1] = { kind = "let", prefix = prefix, name = name, instructions.value(unit, child), rest }
      open = rest
    else
      open[#open + 1] = instruction(unit, child, as_text)
    end
  end
  return #whole == 1 and whole[1] or whole
end

-- Whether an element and all in it are the same whenever the rules run.
local function is_fixed(element)
  if element.uri == XSL or element.uri == SCH then return false end
  for key, value in pairs(element) do
    if type(key) == "string" and key:find "^@" and value:gsub("{{", ""):find("{", 1, true) then return false end
  end
  for _, child in ipairs(element) do
    if type(child) == "table" and not is_fixed(child) then return false end
  end
  return true
end

local function holds_fixed_elements(content)
  local has_element = false
  for _, child in ipairs(content) do
    if type(child) == "table" and not is_fixed(child) then return false end
    has_element = has_element or type(child) == "table"
  end
  return has_element
end

-- A document has one root, so other content gets an element to stand for the document node.
local function fixed_tree(unit, element, content)
  local is_document = #content == 1
  local tree = unit:fixed_document(is_document and content[1] or { tag = "document", uri = "", table.unpack(content) })
  if not is_document then tree = { kind = "path", tree, build.step("child", "element") } end
  local wants_children = element["@as"] and not element["@as"]:find "document%-node"
  return wants_children and { kind = "path", tree, build.step("child", "node") } or tree
end

---The value of a `let` or an xsl:variable.
---@param unit ubnf.sch.Unit
---@param element ubnf.sch.Element
---@return ubnf.sch.Tree
function instructions.value(unit, element)
  local attribute, content = element.uri == XSL and "select" or "value", instructions.content(element)
  local tree
  unit:refuse_attributes(element)
  if element["@" .. attribute] or element.uri == SCH and not content[1] then
    tree = unit:read(element, attribute)
  elseif holds_fixed_elements(content) then
    tree = fixed_tree(unit, element, content)
  elseif element["@as"] then
    tree = instructions.sequence(unit, content)
  else
    tree = build.untyped(body_text(unit, element))
  end
  return unit:converted(element, tree)
end

---An xsl:function's parameters.
---@param element ubnf.sch.Element
---@return ubnf.sch.Element[] parameters, (ubnf.sch.Element|string)[] body
function instructions.parts_of_function(element)
  local parameters, rest = {}, {}
  for _, child in ipairs(instructions.content(element)) do
    table.insert(elements.is(child, XSL, "param") and not rest[1] and parameters or rest, child)
  end
  return parameters, rest
end

---An xsl:function, with its arguments and its result converted to their types.
---@param unit ubnf.sch.Unit
---@param element ubnf.sch.Element
---@return string[] parameters, ubnf.sch.Tree body
function instructions.definition(unit, element)
  local parameters, rest = instructions.parts_of_function(element)
  local names, tree = {}, unit:converted(element, instructions.sequence(unit, rest))
  for i, parameter in ipairs(parameters) do
    local prefix, name = elements.split(elements.required(parameter, "name", unit.context) or "")
    local given = ("argument-%d"):format(i)
    names[i] = build.parameter(given)
    tree = { kind = "let", prefix = prefix, name = name, unit:converted(parameter, build.variable(given)), tree }
  end
  return names, tree
end

return instructions
