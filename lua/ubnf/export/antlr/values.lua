-- The ANTLR rules for values: simple types, enumerations and fixed values.
local form = require "ubnf.export.antlr.form"
local json = require "ubnf.base.json"
local type_facts = require "ubnf.export.type_facts"
local types = require "ubnf.grammar.types"

local values = {}


---@class ubnf.antlr.Values
---@field most_listed integer the values of the longest enumeration that is checked
local Values = {}
Values.__index = Values

---@param rules ubnf.antlr.Rules
---@param model ubnf.XmlModel
---@param most_values number a longer enumeration is not checked
---@return ubnf.antlr.Values
function values.new(rules, model, most_values)
  return setmetatable({ rules = rules, model = model, most_values = most_values, most_listed = 0,
    types = type_facts.build(model, rules.context) }, Values)
end

function Values:facts(simple) return type_facts.of(simple, self.types, self.rules.context) end
function Values:literal(text) return self.rules.tokens:literal(text) end

function Values:literals(list)
  local choices = {}
  for i, text in ipairs(list) do choices[i] = self:literal(text) end
  return form.choice(choices)
end

function Values:class(name, ...)
  local classes = { ... }
  return self.rules:token_rule(name, name, function() return classes end)
end

function Values:word() return self:class("bareWord", "NAME", "INTEGER", "DECIMAL", "REAL", "WORD", "ATTRIBUTE") end

---A quoted string or bare words; in a list, one word. The word null is no string when it stands alone.
---@param in_list boolean?
---@return ubnf.antlr.Form
function Values:string(in_list)
  if in_list then return form.choice { self:class("quotedString", "STRING"), self:word(), self:literal "null" } end
  return self.rules:rule("stringValue", "stringValue", function()
    local later = form.choice { self:word(), self:literal "null" }
    return form.choice { self:class("quotedString", "STRING"), form.sequence { self:word(), form.any_number(later) },
      form.sequence { self:literal "null", form.some(later) } }
  end)
end

function Values:list(item)
  local more = form.any_number(form.sequence { self:literal ",", item })
  return form.sequence { self:literal "[", form.optional(form.sequence { item, more }), self:literal "]" }
end

---A value of any type.
---@return ubnf.antlr.Form
function Values:any() return form.choice { self:string(), self:list(self:string(true)) } end

local SPECIAL_REALS = { '"INF"', '"-INF"', '"NaN"', "INF", "-INF", "NaN" }

function Values:atomic(facts, in_list)
  local primitive = facts.primitive
  if facts.ancestors.integer then return self:class("integerValue", "INTEGER") end
  if primitive == "decimal" then return self:class("decimalValue", "INTEGER", "DECIMAL") end
  if primitive == "boolean" then return self:literals { "true", "false", "1", "0" } end
  if primitive ~= "float" and primitive ~= "double" then return self:string(in_list) end
  return self.rules:rule("realValue", "realValue", function()
    return form.choice { self:class("finiteValue", "INTEGER", "DECIMAL", "REAL"), self:literals(SPECIAL_REALS) }
  end)
end

local ONE_SPELLING = { string = true, anySimpleType = true, anyURI = true }
local ONE_SPELLING_WITHOUT_PATTERN = { decimal = true, float = true, double = true, boolean = true, hexBinary = true,
  base64Binary = true }
local BY_WHITESPACE = { preserve = "string", replace = "normalizedString", collapse = "token" }

-- The built-in type that reads a value as this one does, if the DSL has one spelling for each value.
local function reading_type(facts)
  local primitive = facts.primitive or ""
  if ONE_SPELLING_WITHOUT_PATTERN[primitive] then return not facts.facets.Pattern and primitive end
  return ONE_SPELLING[primitive] and (BY_WHITESPACE[facts.facets.WhiteSpace or ""]
    or (facts.ancestors.token or primitive == "anyURI") and "token"
    or facts.ancestors.normalizedString and "normalizedString" or "string")
end

-- How the DSL writes a value: asking the core keeps the two from drifting apart.
function Values:spelling(facts, param)
  local is_name = facts.primitive == "QName" or facts.primitive == "NOTATION"
  local builtin = is_name and "QName" or reading_type(facts)
  local bindings = param.bindings or self.model.namespaces
  local value = builtin and self.types:read(types.BUILTINS[builtin], param.value, bindings)
  return value and value.json
end

-- Just the values of these parameters, or nil if literals cannot say that.
function Values:only(facts, params)
  local spellings = {}
  for _, param in ipairs(params) do
    self.rules.context:charge("definition", 1)
    self.rules.context:charge("byte", #param.value)
    local spelling = self:spelling(facts, param)
    if not spelling then return nil end
    spellings[#spellings + 1] = spelling
    local word = spelling:match '^"([A-Za-z_][A-Za-z0-9_.-]*)"$' or spelling:match '^"([0-9]+)"$'
    if word and word ~= "null" then spellings[#spellings + 1] = word end
  end
  return self:literals(spellings)
end

local SHOWN_VALUES = 10
local FULLY_CHECKED = { string = true, normalizedString = true, token = true, anySimpleType = true, boolean = true,
  integer = true, decimal = true, float = true, double = true }

function Values:note_facets(facts, has_listed_values)
  if has_listed_values then return end
  if facts.builtin and not FULLY_CHECKED[facts.builtin] then self.rules:note("that it is a valid %s", facts.builtin) end
  for _, name in ipairs(types.FACETS) do
    local value = name ~= "WhiteSpace" and facts.facets[name]
    if type(value) == "table" and #value > SHOWN_VALUES then
      self.rules:note("%s, with %d values", types.TAG_OF_FACET[name], #value)
    elseif value then
      self.rules:note("%s %s", types.TAG_OF_FACET[name], json.value(value))
    end
  end
end

function Values:body(simple, in_list)
  local facts = self:facts(simple)
  local enumeration = facts.enumeration
  local listed = enumeration and #enumeration <= self.most_values and self:only(facts, enumeration)
  if listed then self.most_listed = math.max(self.most_listed, #enumeration) end
  self:note_facets(facts, listed)
  if listed or facts.item then return listed or self:list(self:of(facts.item, true)) end
  local members = {}
  for i, member in ipairs(facts.members or {}) do members[i] = self:of(member, in_list) end
  return facts.members and form.choice(members) or self:atomic(facts, in_list)
end

---@param simple ubnf.Type
---@param in_list boolean?
---@return ubnf.antlr.Form
function Values:of(simple, in_list)
  local name = simple.name
  while simple.variety == "restriction" and not simple.facets[1] do
    self.rules.context:charge("link", 1)
    simple = simple.base
  end
  if simple.variety == "builtin" then name = simple.name end
  if simple.variety == "builtin" and FULLY_CHECKED[simple.name] then
    return self:atomic(self:facts(simple), in_list)
  end
  local suffix = in_list and "_item" or "_value"
  return self.rules:rule(("%p%s"):format(simple, suffix), name .. suffix,
    function() return self:body(simple, in_list) end)
end

---The value of an element or attribute.
---@param declared ubnf.Declaration
---@param simple ubnf.Type
---@return ubnf.antlr.Form
function Values:declared(declared, simple)
  local fixed = declared.fixed and self:only(self:facts(simple), { declared.value_constraint })
  if declared.fixed and not fixed then self:note_fixed(declared) end
  return fixed or self:of(simple)
end

---@param declared ubnf.Declaration
function Values:note_fixed(declared)
  self.rules:note("that %s has the fixed value %s", declared.name, json.value(declared.value_constraint.value))
end

return values
