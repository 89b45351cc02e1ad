-- The tokens of the DSL for ANTLR. Its lexer knows no context, so a literal such as 'Name' is never a NAME. Where any
-- token of a class will do, the literals of that class must be listed too.
local form = require "ubnf.export.antlr.form"

local tokens = {}

local LEXER = [==[
ROOT : '// root:' ;
COMMENT : '//' (~[ \r\n] LINE | ' ' (~[r\r\n] LINE | 'r' (~[o\r\n] LINE | 'o' (~[o\r\n] LINE
  | 'o' (~[t\r\n] LINE | 't' (~[:\r\n] LINE)?)?)?)?)?)? -> skip ;
BLANK : [ \t\r\n]+ -> skip ;
STRING : '"' (~["\\\r\n] | '\\' (["\\/bfnrt] | 'u' HEX HEX HEX HEX))* '"' ;
INTEGER : [+\-]? [0-9]+ ;
DECIMAL : [+\-]? ([0-9]+ '.' [0-9]* | '.' [0-9]+) ;
REAL : (INTEGER | DECIMAL) [eE] INTEGER ;
NAME : [A-Za-z_\u0080-\u{10FFFF}] [A-Za-z0-9_.\-\u0080-\u{10FFFF}]* ;
ATTRIBUTE : '@' NAME ;
OTHER_NAME : '{' ~[ \t\r\n{}"]* '}' NAME ;
OTHER_ATTRIBUTE : '@' OTHER_NAME ;
WORD : '/' | '/'? ~[ \t\r\n;=,{}"[\]/] ~[ \t\r\n;=,{}"[\]]* ;
fragment LINE : ~[\r\n]* ;
fragment HEX : [0-9A-Fa-f] ;
]==]

local BEYOND_16_BITS = "[\240-\255]"

-- ANTLR 4.7 reads \u{...} rightly only at the start of a literal, so such a character starts another.
local function quoted(text)
  local escaped = text:gsub("[\\']", "\\%0"):gsub("[\127-\255][\128-\191]*", function(character)
    local code = utf8.codepoint(character)
    return (code > 0xFFFF and "' '\\u{%X}" or "\\u%04X"):format(code)
  end)
  return (("'" .. escaped .. "'"):gsub("^'' ", ""))
end

---A namespace as the DSL puts it before a name.
---@param uri string
---@return string
function tokens.namespace(uri)
  return "{" .. uri:gsub('[\0- \127{}"\\]', function(c) return ("\\u%04X"):format(c:byte()) end) .. "}"
end

---@class ubnf.antlr.Tokens
---@field states integer about how many the lexer needs
local Tokens = {}
Tokens.__index = Tokens

---@return ubnf.antlr.Tokens
function tokens.new()
  return setmetatable({ literals = {}, by_class = {}, prefixes = {}, singled_out = {}, lexer = {}, states = 300 },
    Tokens)
end

local CLASSES = {
  { '^"', "STRING" }, { "^[+-]?[0-9]+$", "INTEGER" }, { "^[+-]?[0-9.]+$", "DECIMAL" }, { "^[+-]?[0-9.]", "REAL" },
  { "^@[^:]*$", "ATTRIBUTE" }, { "^[A-Za-z_\128-\255]", "NAME" },
}

-- The class of a name with a namespace is what comes before its local part.
local function class_of(text)
  local prefix = text:match "^@?{.*}"
  if prefix or text == "null" then return prefix end
  for _, class in ipairs(CLASSES) do
    if text:find(class[1]) then return class[2] end
  end
end

function Tokens:add_lexer_rule(stem, body)
  local name = ("%s_%d"):format(stem, #self.lexer + 1)
  table.insert(self.lexer, stem == "LITERAL" and 1 or #self.lexer + 1, ("%s : %s ;\n"):format(name, body))
  return form.atom(name)
end

---@param text string
---@return ubnf.antlr.Form
function Tokens:literal(text)
  if not self.literals[text] then
    self.literals[text] = text:find(BEYOND_16_BITS) and self:add_lexer_rule("LITERAL", quoted(text))
      or form.atom(quoted(text))
    self.states = self.states + #text + 3
    local class = class_of(text)
    if class then table.insert(self:class(class), self.literals[text]) end
  end
  return self.literals[text]
end

---The tokens of a class so far.
---@param class string the name of a lexer rule, or a namespace as it stands before a name
---@return ubnf.antlr.Form[]
function Tokens:class(class)
  if not self.by_class[class] then
    local is_prefix = class:find "}$"
    self.by_class[class] = is_prefix and {} or { form.atom(class) }
    if is_prefix then self.prefixes[#self.prefixes + 1] = class end
  end
  return self.by_class[class]
end

---Gives the names in a namespace a lexer rule of their own, so that a wildcard can tell them from others.
---@param prefix string
function Tokens:single_out(prefix)
  if self.singled_out[prefix] then return end
  self.singled_out[prefix] = true
  local token = self:add_lexer_rule(prefix:find "^@" and "ATTRIBUTE_IN" or "NAME_IN", quoted(prefix) .. " NAME")
  table.insert(self:class(prefix), token)
end

---@return string
function Tokens:lexer_rules() return table.concat(self.lexer) .. LEXER end

return tokens
