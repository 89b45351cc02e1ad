-- The ANTLR rules for wildcards and for content that has no declaration.
local form = require "ubnf.export.antlr.form"
local tokens = require "ubnf.export.antlr.tokens"
local wildcard = require "ubnf.grammar.xml.wildcard"

local wildcards = {}

---The names that a wildcard admits.
---@param rules ubnf.antlr.Rules
---@param set ubnf.Wildcard
---@param sign ""|"@"
---@param bare boolean? names may be written without their namespace, if they have none
---@param except table<ubnf.antlr.Form, true>? names that are not for the wildcard to take
---@return ubnf.antlr.Form
function wildcards.names(rules, set, sign, bare, except)
  local listed, class = {}, sign == "@" and "ATTRIBUTE" or "NAME"
  for i, uri in ipairs(set.namespaces) do
    rules.context:charge("node", 2)
    rules.context:charge("byte", #uri)
    listed[i] = sign .. tokens.namespace(uri)
    listed[listed[i]] = true
    rules.tokens:single_out(listed[i])
  end
  bare = bare and wildcard.admits(set, "")
  local key = ("%s %s %s %s"):format(class, set.excludes, bare or false, table.concat(listed))
  return rules:token_rule(except and next(except) and except or key, sign == "@" and "wildAttribute" or "wildName",
    function()
    local classes = { set.excludes and "OTHER_" .. class or nil }
    if bare then classes[#classes + 1] = class end
    rules.context:charge("item", #rules.tokens.prefixes)
    for _, prefix in ipairs(rules.tokens.prefixes) do
      if prefix:match "^@?" == sign and (listed[prefix] or false) ~= set.excludes then
        classes[#classes + 1] = prefix
      end
    end
    return classes
  end, except)
end

---The value of an element that has no declaration, or has anyType.
---@param rules ubnf.antlr.Rules
---@param values ubnf.antlr.Values
---@return ubnf.antlr.Form
function wildcards.any_value(rules, values)
  return rules:rule("anyValue", "anyValue", function()
    rules:note "the declarations and types that elements and attributes in here may have"
    local function literal(text) return rules.tokens:literal(text) end
    local function member(name, value) return form.member { name, literal "=", value, literal ";" } end
    local simple = rules:rule("anySimpleValue", "anySimpleValue", function() return values:any() end)
    local attribute = member(form.choice { wildcards.names(rules, wildcard.ANY, "@", true), literal "@xsi:type" },
      simple)
    local child = form.choice {
      member(form.choice { wildcards.names(rules, wildcard.ANY, "", true), literal "null" },
      wildcards.any_value(rules, values)),
      member(literal "#text", form.choice { simple, literal "null" }) }
    return form.choice { simple, literal "null",
      form.sequence { literal "{", form.any_number(attribute), form.any_number(child), literal "}" } }
  end)
end

return wildcards
