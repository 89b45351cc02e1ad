-- Reads UBNF into a tree. LPeg matches the lexemes; the nesting is read by descent, which can say what it expected.
local charset = require "ubnf.grammar.syntax.charset"
local habits = require "ubnf.grammar.syntax.habits"
local lpeg = require "lpeg"
local precompile = require "ubnf.base.precompile"

local read = {}

---A part of a definition. A sequence, choice, all, some or union has its items as its list.
---@class ubnf.Node: { [integer]: ubnf.Node }
---@field kind string one of those, or of the kinds named below
---@field at ubnf.Site
---@field item ubnf.Node? of a repeat, drop, list or restrict
---@field min integer? of a repeat, like the next two
---@field max number? math.huge for no bound
---@field lazy boolean?
---@field name string? of a rule, terminal, set, word, element, attribute or type
---@field text string? of a literal
---@field set ubnf.Charset? of a class, like the next two
---@field warning string? if it looks like something else
---@field names_return boolean? whether it lists \r, outside any range
---@field terms { sign: string, item: ubnf.Node }[]? of a sum of sets
---@field params ubnf.Param[]? of a restrict, any, element, attribute or type
---@field body ubnf.Node? of an element, attribute or type
---@field global boolean?
---@field constraints ubnf.ConstraintNode[]? of an element
---@field of "element"|"attribute"|nil of an any
---@field is_open boolean? of an any: it is open content
---@field interleaves boolean? of an all: its members are counted elements that may alternate
---@field test ubnf.Test? of an assert
---@field alternatives { test: ubnf.Test?, body: ubnf.Node, at: ubnf.Site }[]? of an element

---An XPath expression that is true or false.
---@alias ubnf.Test { value: string, bindings: ubnf.Bindings?, at: ubnf.Site }

---@class ubnf.ConstraintNode
---@field kind "unique"|"key"|"keyref"|"constraint" the last stands for the one of that name on another element
---@field name string
---@field selector string?
---@field fields string[]
---@field refers string?
---@field at ubnf.Site

---Namespaces by prefix. The default namespace is under "".
---@alias ubnf.Bindings table<string, string>

---@class ubnf.Param
---@field name string
---@field value string
---@field form "literal"|"word"|"rule"
---@field bindings ubnf.Bindings? for the QNames in the value, in place of the grammar's
---@field at ubnf.Site

---@class ubnf.Definition
---@field name string
---@field at ubnf.Site
---@field body ubnf.Node? of a rule or a terminal
---@field params ubnf.Param[]? of a rule
---@field values ubnf.Node[]? of a directive
---@field terms { sign: string, item: ubnf.Node }[]? of a set

---Sums in brackets, and a class's \r as a line end, came with packing 3. In a text that is older, replacing the bytes
---from `from` up to `to` keeps what it meant.
---@alias ubnf.Respelling { from: integer, to: integer, text: string }

---@class ubnf.Grammar
---@field directives ubnf.Definition[]
---@field sets ubnf.Definition[]
---@field terminals ubnf.Definition[]
---@field rules ubnf.Definition[]
---@field at ubnf.Site
---@field first_interleave { at: ubnf.Site }? which a grammar for text may not have
---@field respellings ubnf.Respelling[]? in the order of the text; a schema's grammar has none
---@field from_schema boolean?
---@field value_checks ubnf.ValueCheck[]? what a schema leaves for the core to check

local P, R, S, C, Cc, Cp = lpeg.P, lpeg.R, lpeg.S, lpeg.C, lpeg.Cc, lpeg.Cp
-- Enough for the grammar of any schema: a content has groups up to 500 deep, and three tags make a level of elements.
local DEEPEST_GROUP, DEEPEST_BODY = 500, 4000

local blank = S " \t\r\n" ^ 0
local spacing = S " \t\r\n" ^ 1 + "//" * (1 - P "\n") ^ 0
local SKIP = (spacing + "/*" * (1 - P "*/") ^ 0 * "*/") ^ 0
local SKIP_SPACING = spacing ^ 0
local typographic = "\xE2\x80" * R "\x98\x9F" + "\xC2\xA0"
local letter = R("az", "AZ") + "_" + (R "\128\255" - typographic)
local name = letter * (letter + R "09" + S ".-" + ":" * #letter) ^ 0
local count = C(R "09" ^ 1) / function(digits) return #digits > 18 and math.maxinteger or tonumber(digits, 10) end

local function lexeme(value) return value * Cp() end

local NAME = lexeme(C(name))
local WORD_VALUE = lexeme(C(name + S "+-" ^ -1 * (R("az", "AZ", "09") + S ".:+-") ^ 1))
local BINDING = lexeme("xmlns" * (":" * C(name) + Cc "") * blank * "=")
local RULE = lexeme("<" * blank * C(name) * blank * ">")
local TERMINAL = lexeme("<" * blank * "$" * C(name) * blank * ">")
local SET = lexeme("{" * blank * C(P "%" ^ -1 * name) * blank * "}")
local DIRECTIVE = lexeme("(" * blank * C(name * (S " \t" ^ 1 * name) ^ 0) * blank * ")")
local quoted_text = (P "\\" * (1 - P "\n") + (1 - S '"\n')) ^ 0
local QUOTED = lexeme('"' * C(quoted_text) * '"')
local CLASS = lexeme("[" * C((P "\\" * (1 - P "\n") + (1 - S "]\n")) ^ 0) * "]")
local PARAMS_AHEAD = "[" * blank * R "AZ" * R("az", "AZ") ^ 0 * blank * "="
local COUNT_AHEAD = "{" * blank * R "09"
local QUANTIFIER = ("?" * Cc(0, 1) + "*" * Cc(0, math.huge) + "+" * Cc(1, math.huge)
  + "{" * blank * (count * blank * "," * blank * (count + Cc(math.huge)) + count / function(n) return n, n end) * blank
    * "}") * Cp()
local definition = S " \t" ^ 0 * S "<({" * (1 - P "\n" - ":=") ^ 0 * ":="
local NEXT_DEFINITION = (1 - "\n" * definition) ^ 0
-- A head ends at whatever could start another, so that no text is looked through again and again.
local rule_head = "<" * ('"' * quoted_text * '"' + "<" * blank * name * blank * ">" + (1 - S '<>"\\\n')) ^ 0 * ">"
local DEFINITION_AHEAD = (rule_head + S "({" * (1 - S "<>(){}\n") ^ 0 * S ")}") * blank * ":="

-- A sum of sets in brackets. Without a minus, each plus needs a space before it, since ([a-z]+ [0-9]) is a repeat.
local function sum_ahead()
  local DEEPEST_SUM = 8
  local sign = SKIP * S "+-" * SKIP
  local rules = { "sum", term0 = SET + CLASS }
  for depth = 1, DEEPEST_SUM do
    local inner = lpeg.V("term" .. depth - 1)
    rules["term" .. depth] = SET + CLASS + "(" * SKIP * inner * (sign * inner) ^ 0 * SKIP * ")"
  end
  local term = lpeg.V("term" .. DEEPEST_SUM)
  local with_minus = (SKIP * "+" * SKIP * term) ^ 0 * SKIP * "-" * SKIP * term * (sign * term) ^ 0
  local spaced = (#S " \t\r\n" * SKIP * "+" * SKIP * term) ^ 1
  rules.sum = "(" * SKIP * term * (with_minus + spaced) * SKIP * ")" * -(SKIP * "!")
  return P(rules) / 0
end
local SUM_AHEAD = sum_ahead()

precompile(SUM_AHEAD)

for _, pattern in ipairs { SKIP, SKIP_SPACING, typographic, NAME, WORD_VALUE, BINDING, RULE, TERMINAL, SET, DIRECTIVE,
  QUOTED, CLASS, PARAMS_AHEAD, COUNT_AHEAD, QUANTIFIER, NEXT_DEFINITION, DEFINITION_AHEAD } do
  precompile(pattern)
end

local Reader = {}
Reader.__index = Reader

-- Nodes that start together share a site.
function Reader:site()
  if self.last_site.offset ~= self.at then self.last_site = self.source:site(self.at) end
  return self.last_site
end

local STARTS_SKIP = { [" "] = true, ["\t"] = true, ["\r"] = true, ["\n"] = true, ["/"] = true }

-- Past the last closer of a comment, each opener would look through the rest of the text in vain.
function Reader:move(to)
  self.gap = to
  local first = self.text:sub(to, to)
  if STARTS_SKIP[first] then
    to = (to < self.last_closer and SKIP or SKIP_SPACING):match(self.text, to)
    first = self.text:sub(to, to)
  end
  self.at, self.next_byte = to, first
end

function Reader:sees(pattern) return pattern:match(self.text, self.at) ~= nil end
function Reader:peek() return self.next_byte end

function Reader:respell(from, to, text)
  table.insert(self.grammar.respellings, { from = from, to = to, text = text })
end

function Reader:fail_at(at, format, ...)
  self.context:add(at, format, ...)
  error(self, 0)
end

function Reader:expected(what)
  local found = self.text:match("^[0-9A-Za-z_]+", self.at) or self.text:match(utf8.charpattern, self.at)
  local hint = self:sees(typographic) and ", which is a typographic character; use plain quotes and spaces"
    or found == '"' and not self:sees(QUOTED) and ", which is not closed on its line"
    or self:sees(P "/*") and ", which starts a comment that is not closed" or ""
  local advice = hint == "" and habits.hint(self.text, self.at, what)
  if advice then hint = "; " .. advice end
  self:fail_at(self:site(), "expected %s, but found %s%s", what, found or "the end of the grammar", hint)
end

function Reader:take(text)
  if (#text == 1 and self.next_byte or self.text:sub(self.at, self.at + #text - 1)) ~= text then return false end
  self:move(self.at + #text)
  return true
end

function Reader:need(text, what) return self:take(text) or self:expected(what or text) end

function Reader:match(pattern)
  local value, after = pattern:match(self.text, self.at)
  if value then self:move(after) end
  return value
end

function Reader:take_word(word)
  return NAME:match(self.text, self.at) == word and self:take(word)
end

local ESCAPES = { n = "\n", r = "\r", t = "\t", ['"'] = '"', ["\\"] = "\\" }

-- The character that starts at `at`, and where the next does. In a class, a backslash protects any punctuation.
function Reader:character(raw, at, site, in_class)
  local plain, after = raw:match("^(" .. utf8.charpattern .. ")()", at)
  if plain ~= "\\" then return plain, after end
  local digits, after_code = raw:match("^u{(%x+)}()", after)
  if digits then
    local code = #digits <= 8 and tonumber(digits, 16) or math.huge
    if code > 0x10FFFF or code & ~0x7FF == 0xD800 then self:fail_at(site, "\\u{%s} is no Unicode character", digits) end
    return utf8.char(code), after_code
  end
  local escaped, after_escape = raw:match("^(" .. utf8.charpattern .. ")()", after)
  local meant = ESCAPES[escaped] or in_class and not escaped:find "[0-9A-Za-z]" and escaped
  if meant then return meant, after_escape end
  self:fail_at(site, "\\%s is not an escape; %s", escaped, habits.for_escape(escaped) or "write \\\\ for a backslash")
end

function Reader:literal()
  local site = self:site()
  local raw = self:match(QUOTED)
  if not raw or not raw:find("\\", 1, true) then return raw end
  local characters, at = {}, 1
  while at <= #raw do characters[#characters + 1], at = self:character(raw, at, site) end
  return table.concat(characters)
end

function Reader:class()
  local site = self:site()
  local raw = self:match(CLASS)
  if not raw then return nil end
  local class = { kind = "class", warning = habits.for_class(raw), at = site }
  local ranges, at = {}, 1
  while at <= #raw do
    local first, last
    first, at = self:character(raw, at, site, true)
    if raw:find("^%-.", at) then last, at = self:character(raw, at + 1, site, true) end
    local range = { utf8.codepoint(first), utf8.codepoint(last or first) }
    if range[2] < range[1] then
      self:fail_at(site, "the range %s-%s runs backwards; write \\- for a hyphen", first, last)
    end
    ranges[#ranges + 1] = range
    if first == "\r" and not last then
      class.names_return = true
      self:respell(site.offset + at, site.offset + at, "-\\r")
    end
  end
  class.set = charset.union(ranges)
  return class
end

-- Sets that are added and subtracted, from left to right.
function Reader:terms()
  local terms, sign = {}, "+"
  while sign do
    if not (self:peek() == "[" or self:peek() == "(" or self:sees(SET)) then
      self:expected "a set such as [a-z] or {%Letter}"
    end
    table.insert(terms, { sign = sign, item = self:peek() == "(" and self:sum() or self:primary() })
    if self.groups > 0 and self:peek() == "+" then
      self:respell(self.gap, self.at + 1, "+" .. self.text:sub(self.gap, self.at - 1))
    end
    sign = self:take "+" and "+" or self:take "-" and "-"
  end
  return terms
end

function Reader:sum() return { kind = "sum", at = self:site(), terms = self:enclosed(")", Reader.terms) } end

-- The xmlns="uri" and xmlns:p="uri" after a value, or nil if it has none.
function Reader:bindings()
  local bindings
  while self:peek() == "x" and self:sees(BINDING) do
    local at, prefix = self:site(), self:match(BINDING)
    bindings = bindings or {}
    if bindings[prefix] then self:fail_at(at, "this namespace binding is given twice") end
    bindings[prefix] = self:literal() or self:expected "a quoted namespace"
    if prefix ~= "" and bindings[prefix] == "" then self:fail_at(at, "the prefix %s needs a namespace", prefix) end
  end
  return bindings
end

-- `Name = a | b` is short for giving the parameter twice.
function Reader:add_param(params)
  local at = self:site()
  local param = self:match(NAME) or self:expected "the name of a parameter"
  self:need "="
  repeat
    local form = self:peek() == '"' and "literal" or self:peek() == "<" and "rule" or "word"
    local value = form == "literal" and self:literal() or self:match(form == "rule" and RULE or WORD_VALUE)
    params[#params + 1] = { name = param, value = value or self:expected("a value for " .. param), form = form,
      at = at, bindings = self:bindings() }
  until not self:take "|"
end

function Reader:bracketed_params()
  local params = {}
  if not self:sees(PARAMS_AHEAD) then return params end
  self:take "["
  repeat self:add_param(params) until not self:take ";" or self:peek() == "]"
  self:need("]", "; or ]")
  return params
end

function Reader:enclosed(closer, read_inner)
  local opener = self:site()
  local groups, bodies = self.groups, self.bodies
  self.groups = closer == ")" and groups + 1 or 0
  self.bodies = closer == "}" and bodies + 1 or bodies
  local passed = self.groups > DEEPEST_GROUP and DEEPEST_GROUP or self.bodies > DEEPEST_BODY and DEEPEST_BODY
  if passed then self:fail_at(opener, "brackets nest more than %d deep, which is not supported", passed) end
  self:move(self.at + 1)
  local inner = (read_inner or Reader.choice)(self)
  if not self:take(closer) then
    self:expected(("%s to close the bracket opened on line %d"):format(closer, opener.line))
  end
  self.groups, self.bodies = groups, bodies
  return inner
end

function Reader:body() return self:peek() == "{" and not self:sees(COUNT_AHEAD) and self:enclosed "}" or nil end
function Reader:needed_body() return self:body() or self:expected "{" end

local CONSTRAINTS = { unique = true, key = true, keyref = true, constraint = true }

function Reader:constraint()
  local constraint = { at = self:site(), kind = self:match(NAME), fields = {} }
  constraint.name = self:match(NAME) or self:expected "the name of the constraint"
  if constraint.kind == "constraint" then return constraint end
  constraint.selector = self:literal() or self:expected "a quoted path"
  self:need "("
  repeat table.insert(constraint.fields, self:literal() or self:expected "a quoted path") until not self:take ","
  self:need(")", ", or )")
  if constraint.kind == "keyref" then
    constraint.refers = self:take_word "refers" and self:match(NAME) or self:expected "refers and the name of a key"
  end
  return constraint
end

function Reader:test()
  local at = self:site()
  local value = self:literal() or self:expected "a quoted XPath expression"
  return { value = value, bindings = self:bindings(), at = at }
end

function Reader:alternatives()
  local alternatives = {}
  repeat
    local at = self:site()
    local test = self:take_word "when" and self:test() or nil
    if not test and not self:take_word "otherwise" then break end
    table.insert(alternatives, { test = test, body = self:needed_body(), at = at })
  until not test
  return alternatives[1] and alternatives
end

-- The forms of XML grammars, by their first word.
local FORMS = {}

function FORMS.attribute(self, node)
  node.name = self:match(NAME) or self:expected("the name of the " .. node.kind)
  node.params = self:bracketed_params()
  node.body = self:body()
end

function FORMS.element(self, node)
  FORMS.attribute(self, node)
  node.body, node.constraints = node.body or self:expected "{", {}
  if self:peek() == "w" or self:peek() == "o" then node.alternatives = self:alternatives() end
  while CONSTRAINTS[NAME:match(self.text, self.at)] do table.insert(node.constraints, self:constraint()) end
end

function FORMS.type(self, node)
  node.name = self:match(NAME)
  node.params = self:bracketed_params()
  node.body = self:needed_body()
end

function Reader:declaration_word()
  return self:take_word "element" and "element" or self:take_word "attribute" and "attribute"
    or self:expected "element or attribute"
end

function FORMS.global(self, node)
  node.kind, node.global = self:declaration_word(), true
  FORMS[node.kind](self, node)
end

function FORMS.any(self, node)
  node.of = self:declaration_word()
  node.params = self:bracketed_params()
end

function FORMS.open(self, node)
  if not self:take_word "element" then self:expected "element" end
  node.kind, node.of, node.is_open = "any", "element", true
  node.params = self:bracketed_params()
end

function FORMS.assert(self, node) node.test = self:test() end

function FORMS.interleave(self, node)
  local members = self:needed_body()
  if members.kind ~= "sequence" then members = { members } end
  node.kind, node.interleaves = "all", true
  self.grammar.first_interleave = self.grammar.first_interleave or { at = node.at }
  table.move(members, 1, #members, 1, node)
end

function FORMS.list(self, node) node.item = self:needed_body() end

function FORMS.union(self, node)
  local members = self:needed_body()
  if members.kind ~= "choice" then members = { members } end
  table.move(members, 1, #members, 1, node)
end

local NAMED = { ["<"] = { { RULE, "rule" }, { TERMINAL, "terminal" } }, ["{"] = { { SET, "set" } } }
local NONE = {}

function Reader:primary()
  local at, first = self:site(), self:peek()
  if first == "(" then
    if self:sees(SUM_AHEAD) then return self:sum() end
    local inner = self:enclosed ")"
    if not self:take "!" then return inner end
    local members = inner.kind == "sequence" and inner or { inner }
    return table.move(members, 1, #members, 1, { kind = "some", at = at })
  end
  if first == '"' then return { kind = "literal", text = self:literal() or self:expected "a literal", at = at } end
  if first == "[" then return self:class() or self:expected "a class such as [a-z]" end
  for _, form in ipairs(NAMED[first] or NONE) do
    local named = self:match(form[1])
    if named then return { kind = form[2], name = named, at = at } end
  end
  local word = self:match(NAME) or self:expected "a rule, a terminal, a literal or ;"
  if not FORMS[word] then return { kind = "word", name = word, at = at } end
  local node = { kind = word, at = at }
  FORMS[word](self, node)
  return node
end

local RESTRICTED = { rule = true, word = true, list = true, union = true, type = true, restrict = true }

function Reader:item()
  local at = self:site()
  local dropped = self:take "~"
  local node = self:primary()
  while RESTRICTED[node.kind] and self:sees(PARAMS_AHEAD) do
    node = { kind = "restrict", item = node, at = node.at, params = self:bracketed_params() }
  end
  local min, max, after = QUANTIFIER:match(self.text, self.at)
  if min then
    if min > max then self:fail_at(self:site(), "the count runs backwards") end
    local lazy = self.text:sub(after, after) == "?"
    node = { kind = "repeat", item = node, min = min, max = max, lazy = lazy or nil, at = node.at }
    self:move(lazy and after + 1 or after)
  end
  return dropped and { kind = "drop", item = node, at = at } or node
end

local ENDS_SEQUENCE = { [""] = true, [";"] = true, ["|"] = true, ["&"] = true, [")"] = true, ["}"] = true }

function Reader:sequence()
  local at, first, sequence = self:site(), nil, nil
  while not ENDS_SEQUENCE[self:peek()] do
    if self:sees(DEFINITION_AHEAD) then self:expected "; before the next definition" end
    local item = self:item()
    sequence = sequence or first and { first, kind = "sequence", at = at }
    if sequence then sequence[#sequence + 1] = item else first = item end
  end
  return sequence or first or { kind = "sequence", at = at }
end

function Reader:separated(kind, separator, read_item)
  local at, first = self:site(), read_item(self)
  if self:peek() ~= separator then return first end
  local node = { first, kind = kind, at = at }
  while self:take(separator) do node[#node + 1] = read_item(self) end
  return node
end

function Reader:all() return self:separated("all", "&", Reader.sequence) end
function Reader:choice() return self:separated("choice", "|", Reader.all) end

function Reader:directive(directive)
  directive.name, directive.values = self:match(DIRECTIVE):gsub("[ \t]+", " "), {}
  self:need ":="
  repeat table.insert(directive.values, self:primary()) until ENDS_SEQUENCE[self:peek()] or self:sees(DEFINITION_AHEAD)
  return "directives"
end

function Reader:set(set)
  set.name = self:match(SET)
  self:need ":="
  set.terms = self:terms()
  return "sets"
end

function Reader:rule(rule)
  rule.name = self:match(TERMINAL)
  if not rule.name then
    self:need("<", "a definition such as <Name> := ...;")
    rule.name, rule.params = self:match(NAME) or self:expected "the name of a rule", {}
    while self:take ";" and self:peek() ~= ">" do self:add_param(rule.params) end
    self:need(">", "; or >")
  end
  self:need ":="
  rule.body = self:choice()
  return rule.params and "rules" or "terminals"
end

function Reader:definition(grammar)
  local defined = { at = self:site() }
  self.groups, self.bodies = 0, 0
  local list = self:sees(DIRECTIVE) and self:directive(defined) or self:sees(SET) and self:set(defined)
    or self:rule(defined)
  self:need ";"
  table.insert(grammar[list], defined)
end

---Reads all that it can: after a problem it goes on at the next line that starts a definition.
---@param source ubnf.Source
---@param context ubnf.Context
---@return ubnf.Grammar
function read.grammar(source, context)
  local grammar = { directives = {}, sets = {}, terminals = {}, rules = {}, respellings = {}, at = source:site(1) }
  local reader = setmetatable({ source = source, text = source.text, context = context, last_site = grammar.at,
    last_closer = source.text:match "^.*()%*/" or 0 }, Reader)
  reader.grammar = grammar
  reader:move(1)
  while reader.at <= #reader.text do
    local start = reader.at
    local good, failure = pcall(reader.definition, reader, grammar)
    if not good and failure ~= reader then error(failure, 0) end
    if not good and not (reader.at > start and reader:sees(DEFINITION_AHEAD)) then
      reader:move(NEXT_DEFINITION:match(reader.text, reader.at))
    end
  end
  return grammar
end

---The text of a grammar from before packing 3, as it is written now.
---@param text string
---@param grammar ubnf.Grammar what was read from it
---@return string
function read.respelt(text, grammar)
  local parts, at = {}, 1
  for i, respelling in ipairs(grammar.respellings) do
    parts[i] = text:sub(at, respelling.from - 1) .. respelling.text
    at = respelling.to
  end
  return table.concat(parts) .. text:sub(at)
end

return read
