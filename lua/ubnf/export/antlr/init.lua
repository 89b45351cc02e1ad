-- Writes an XML grammar as an ANTLR 4 grammar for the DSL. Names are spelt as csrc/write/dsl.c spells them.
local counts = require "ubnf.export.antlr.counts"
local form = require "ubnf.export.antlr.form"
local names = require "ubnf.export.antlr.names"
local rules = require "ubnf.export.antlr.rules"
local tokens = require "ubnf.export.antlr.tokens"
local values = require "ubnf.export.antlr.values"
local wildcard = require "ubnf.grammar.xml.wildcard"
local wildcards = require "ubnf.export.antlr.wildcards"
local xml_shape = require "ubnf.grammar.xml.shape"

local antlr = {}

local HEAD = [[
// Reads documents in ubnf's JSON-like DSL. Save it as %s.g4.
// Counts are exact up to %d, and any-order groups up to %d members.
%sgrammar %s;

tokens { NEVER } // no input gives it, so it stands where nothing is allowed

]]

-- ANTLR 4.7 cannot serialise a larger lexer. Long code lists are the first thing to give up.
local MOST_STATES, SHORT_ENUMERATION = 65535, 16
local TOO_LARGE = "// It may be too large for ANTLR. Limiting the roots makes it smaller.\n"


local Writer = {}
Writer.__index = Writer

function Writer:literal(text) return self.rules.tokens:literal(text) end

function Writer:member(name, value)
  self.rules.context:charge("definition", 1)
  return form.member { name, self:literal "=", value, self:literal ";" }
end

function Writer:text(value) return self:member(self:literal "#text", value) end
function Writer:record(body) return form.sequence { self:literal "{", body, self:literal "}" } end

-- A name has its namespace only where another has the same local part.
function Writer:spell(declarations, sign)
  local plain, spelt = {}, {}
  for i, declared in ipairs(declarations) do plain[i] = { ns = declared.ns, name = declared.name } end
  for i, id in ipairs(xml_shape.ids(plain)) do
    local name = plain[i].name
    spelt[declarations[i]] = self:literal(sign .. (id == name and "" or tokens.namespace(plain[i].ns)) .. name)
  end
  return spelt
end

function Writer:note_wildcard(set, what)
  if set.process == "skip" then return end
  self.rules:note("%s that a wildcard admits, against their global declarations", what)
end

function Writer:attributes(content)
  if not content.uses[1] and not content.any_attribute then return form.EMPTY end
  local key = ("%p %p"):format(content.uses, content.any_attribute)
  local owner = content.name or self.rules.current.name
  return self.rules:rule(key, owner .. "_attributes", function()
    local declarations, items, set = {}, {}, content.any_attribute
    for i, use in ipairs(content.uses) do declarations[i] = use.attribute end
    local spelt, declared = self:spell(declarations, "@"), {}
    for i, attribute in ipairs(declarations) do
      local member = self:member(spelt[attribute], self.values:declared(attribute, attribute.type))
      items[i], declared[spelt[attribute]] = content.uses[i].required and member or form.optional(member), true
    end
    if set then self:note_wildcard(set, "the attributes") end
    local others = set and self:member(wildcards.names(self.rules, set, "@", true, declared), self.values:any())
    return counts.any_order(self.rules, items, others, "attributes")
  end)
end

-- A name that the content declares is written the same way when a wildcard matches it.
function Writer:wild_names(set, place)
  local choices = { wildcards.names(self.rules, set, "", place.is_root) }
  self.rules.context:charge("item", #place.elements + #set.namespaces)
  for _, element in ipairs(place.elements) do
    if wildcard.admits(set, element.ns) then choices[#choices + 1] = place.spelt[element] end
  end
  self:note_wildcard(set, "the elements")
  return form.choice(choices)
end

function Writer:leaf(leaf, place)
  local element = leaf.element
  if element and element.abstract then return form.NOTHING end
  local name = element and place.spelt[element] or self:wild_names(leaf.wildcard, place)
  local value = element and self:element(element) or wildcards.any_value(self.rules, self.values)
  if place.is_root then return form.member { name, value } end
  return form.sequence { self:member(name, value), place.text }
end

function Writer:particle(node, place)
  if node.kind == "leaf" then return self:leaf(node, place) end
  if node.kind == "repeat" then
    local label = node.item.element and node.item.element.name or node.item.wildcard and "a wildcard" or "a group"
    return counts.repeated(self.rules, self:particle(node.item, place), node.min, node.max, label)
  end
  local items, may_be_empty = {}, false
  for i, item in ipairs(node) do
    items[i] = self:particle(item, place)
    may_be_empty = may_be_empty or items[i].nullable
    if node.kind == "some" then items[i] = form.optional(items[i]) end
  end
  if node.kind == "sequence" or node.kind == "choice" then return form[node.kind](items) end
  local group = counts.any_order(self.rules, items, nil, "elements of an any-order group")
  if node.kind == "all" or may_be_empty then return group end
  return form.not_empty(group, function(body) return self.rules:share(body) end)
end

function Writer:children(content)
  local expression, leaves = xml_shape.children(content)
  local place = { elements = {}, is_root = content == self.model.document, text = form.EMPTY }
  for _, leaf in ipairs(leaves) do place.elements[#place.elements + 1] = leaf.element end
  place.spelt = self:spell(place.elements, "")
  if content.kind == "mixed" then
    place.text = form.any_number(self.rules:rule("mixedText", "mixedText",
      function() return self:text(self.values:string()) end))
  end
  return form.sequence { place.text, self:particle(expression, place) }
end

-- What stands between the braces of an element that has this content.
function Writer:body(content, element)
  local children
  if content.kind == "simple" then
    children = self:text(self.values:declared(element, content.value))
  elseif content.name and content.kind ~= "empty" then
    children = self.rules:rule(content, content.name .. "_content", function() return self:children(content) end)
  else
    children = self:children(content)
  end
  if element.fixed and content.kind ~= "simple" then self.values:note_fixed(element) end
  if element.nillable then children = form.choice { self:text(self:literal "null"), children } end
  return form.sequence { self:attributes(content), children }
end

-- The types that xsi:type can choose for an element.
function Writer:choosable(element)
  local declared, reached, named = element.content, { element.content }, {}
  local seen, blocked = { [declared] = true }, declared.blocked or {}
  local function reach(content, way)
    self.rules.context:charge("item", 1)
    if not content or seen[content] or element.blocked[way] or blocked[way] then return end
    seen[content], reached[#reached + 1] = true, content
  end
  for _, content in ipairs(reached) do
    if content.name and not content.abstract then named[#named + 1] = content end
    for _, derived in ipairs(self.derived[content] or {}) do reach(derived, derived.derivation) end
    local simple = content.is_simple_type and content.value
    while simple and simple.variety == "restriction" do
      self.rules.context:charge("link", 1)
      simple = simple.base
    end
    for _, member in ipairs(simple and simple.members or {}) do
      reach(self.model.simple_contents[member], "restriction")
    end
  end
  return named
end

function Writer:chosen(element)
  local choices = {}
  for i, content in ipairs(self:choosable(element)) do
    self.rules.context:charge("definition", 1)
    choices[i] = form.member { self:literal('"' .. content.name .. '"'), self:literal ";", self:body(content, element) }
  end
  return form.sequence { self:literal "@xsi:type", self:literal "=", form.choice(choices) }
end

function Writer:value(element)
  local content = element.content
  if content.kind == "any" then
    if element.fixed then self.values:note_fixed(element) end
    return wildcards.any_value(self.rules, self.values)
  end
  local is_plain = content.kind == "simple" and not content.uses[1] and not content.any_attribute
  local nil_value = element.nillable and not content.abstract and self:literal "null" or form.NOTHING
  local plain = is_plain and not content.abstract and self.values:declared(element, content.value) or form.NOTHING
  local own = (is_plain or content.abstract) and form.NOTHING or self:body(content, element)
  return form.choice { plain, nil_value, self:record(form.choice { own, self:chosen(element) }) }
end

-- Elements that have a named type and add nothing to it share its rule.
function Writer:element(element)
  local content = element.content
  local is_shared = content.name and not (element.fixed or element.nillable)
  local function build() return self:value(element) end
  local function shared()
    local key = ("%p %s %s"):format(content, element.blocked.extension, element.blocked.restriction)
    return content.kind == "any" and build() or self.rules:rule(key, content.name .. "_type", build)
  end
  if is_shared and not element.global and not element.constraints[1] then return shared() end
  return self.rules:rule(element, element.name, function()
    for _, key in ipairs(element.constraints) do self.rules:note("the %s %s", key.kind, key.name) end
    if element.abstract then return form.NOTHING end
    return is_shared and shared() or build()
  end)
end

-- Where the roots are limited, so is the grammar: to what can stand in them.
function Writer:add_globals(roots)
  for _, element in ipairs(self.model.elements) do
    if element.global and not element.abstract and not roots[element] then return end
  end
  for _, element in ipairs(self.model.elements) do
    if element.global then self:element(element) end
  end
end

function Writer:document()
  local _, leaves = xml_shape.children(self.model.document)
  local roots, only = {}, #leaves == 1 and leaves[1].element
  for _, leaf in ipairs(leaves) do roots[leaf.element or leaf] = true end
  local named = form.sequence { form.atom "ROOT", self:children(self.model.document) }
  self:add_globals(roots)
  return form.sequence { form.choice { named, only and self:element(only) or form.NOTHING }, form.atom "EOF" }
end

local function write_rules(model, context, most_values)
  local writer = setmetatable({ model = model, rules = rules.new(context), derived = xml_shape.derived(model) }, Writer)
  writer.values = values.new(writer.rules, model, most_values)
  writer.rules:rule(model, "document", function() return writer:document() end)
  local text = writer.rules:print()
  return text, writer.rules.tokens.states <= MOST_STATES, writer.values.most_listed
end

---@param model ubnf.XmlModel
---@param context ubnf.Context
---@param file string? the grammar is named after it
---@return string
function antlr.write(model, context, file)
  local name, text, fits, most_listed = names.for_grammar(file), write_rules(model, context, math.huge)
  if not fits and most_listed > SHORT_ENUMERATION then text, fits = write_rules(model, context, SHORT_ENUMERATION) end
  return HEAD:format(name, counts.EXACT_COUNT, counts.EXACT_GROUP, fits and "" or TOO_LARGE, name) .. text
end

return antlr
