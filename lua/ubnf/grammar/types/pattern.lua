-- Reads the pattern language of XSD into an expression whose leaves are sets of characters.
local charset = require "ubnf.grammar.syntax.charset"
local lpeg = require "lpeg"
local precompile = require "ubnf.base.precompile"

local pattern = {}

---A regular expression over characters, tokens or elements. A group has its items as its list.
---@class ubnf.Expression: { [integer]: ubnf.Expression }
---@field kind "leaf"|"sequence"|"choice"|"all"|"some"|"repeat"
---@field leaf integer? a leaf has this number, from 0, or a set
---@field set ubnf.Charset?
---@field item ubnf.Expression? of a repeat, like the rest
---@field min integer?
---@field max number? math.huge for no bound
---@field lazy boolean?

local P, R, S, C, Cc, Cp = lpeg.P, lpeg.R, lpeg.S, lpeg.C, lpeg.Cc, lpeg.Cp
local DEEPEST = 150

local NAME_START = "3A 41-5A 5F 61-7A C0-D6 D8-F6 F8-2FF 370-37D 37F-1FFF 200C-200D 2070-218F 2C00-2FEF 3001-D7FF "
  .. "F900-FDCF FDF0-FFFD 10000-EFFFF"

local CLASSES = {
  s = function() return charset.WHITESPACE end,
  i = function() return charset.of_ranges(NAME_START) end,
  c = function() return charset.of_ranges(NAME_START .. " 2D 2E 30-39 B7 300-36F 203F-2040") end,
  d = function() return charset.property "Nd" end,
  w = function()
    return charset.complement(charset.union { charset.property "P", charset.property "Z", charset.property "C" })
  end,
}
local NOT_LINE_END = charset.complement(charset.of_ranges "A D")

local known_classes = {}

-- A capital letter means all other characters.
local function class_of(letter)
  if not known_classes[letter] then
    local small = string.char(letter:byte() | 0x20)
    known_classes[letter] = letter == small and CLASSES[letter]() or charset.complement(class_of(small))
  end
  return known_classes[letter]
end

local complements = {}

local function complement_of(property)
  complements[property] = complements[property] or charset.complement(property)
  return complements[property]
end

local function count_of(digits)
  digits = digits:match "^0*(.+)$"
  return #digits > 18 and math.maxinteger or tonumber(digits, 10)
end

local character = C(P(1) * R "\128\191" ^ 0) / utf8.codepoint
local single_escape = "\\" * (C(S "\\|.?*+(){}-[]^") / string.byte + "n" * Cc(10) + "r" * Cc(13) + "t" * Cc(9))
local class_escape = "\\" * (C(S "sSiIcCdDwW") / class_of)
local count = C(R "09" ^ 1) / count_of

local SINGLE = (single_escape + -S ".\\?*+()|[]{" * character) * Cp()
local SINGLE_IN_CLASS = (single_escape + -S "\\[]" * character) * Cp()
local CLASS = class_escape * Cp()
local PROPERTY = "\\" * C(S "pP") * "{" * C((1 - P "}") ^ 0) * "}" * Cp()
local QUANTIFIER = ("?" * Cc(0, 1) + "*" * Cc(0, math.huge) + "+" * Cc(1, math.huge)
  + "{" * (count * "," * (count + Cc(math.huge)) + count / function(n) return n, n end) * "}") * Cp()

-- Characters that stand for themselves, and have no quantifier or range.
local PLAIN_RUN = (-S ".\\?*+()|[]{" * P(1) * R "\128\191" ^ 0 * -S "?*+{") ^ 0
local PLAIN_RUN_IN_CLASS = (-S "\\[]-" * P(1) * R "\128\191" ^ 0 * -P "-") ^ 0

for _, lexeme in ipairs { SINGLE, SINGLE_IN_CLASS, CLASS, PROPERTY, QUANTIFIER, PLAIN_RUN, PLAIN_RUN_IN_CLASS } do
  precompile(lexeme)
end

---What the patterns of one grammar have in common.
---@class ubnf.PatternStore
---@field context ubnf.Context
---@field leaves table<ubnf.Charset|integer, ubnf.Expression> by set, or by the code of one character
---@field classes table<string, ubnf.Charset> by their text
---@field forgives boolean? the grammar is of a kind that can be lenient

---@param context ubnf.Context
---@return ubnf.PatternStore
function pattern.store(context) return { context = context, leaves = {}, classes = {} } end

local Reader = {}
Reader.__index = Reader

function Reader:fail(format, ...)
  self.message = ("at character %d, " .. format):format(utf8.len(self.text, 1, self.at - 1) + 1, ...)
  error(self, 0)
end

function Reader:sees(text) return self.text:sub(self.at, self.at + #text - 1) == text end

function Reader:take(text)
  local next_up = self:sees(text)
  if next_up then self.at = self.at + #text end
  return next_up
end

function Reader:match(lexeme)
  local value, after = lexeme:match(self.text, self.at)
  self.at = after or self.at
  return value
end

function Reader:enter()
  self.depth = self.depth + 1
  if self.depth > DEEPEST then self:fail("brackets nest more than %d deep, which is not supported", DEEPEST) end
end

function Reader:leaf(set_or_code)
  local leaves = self.store.leaves
  leaves[set_or_code] = leaves[set_or_code]
    or { kind = "leaf", set = math.type(set_or_code) and { set_or_code, set_or_code } or set_or_code }
  return leaves[set_or_code]
end

-- The codes of a run of characters, for a loop.
function Reader:run(lexeme)
  local first = self.at
  self.at = lexeme:match(self.text, first)
  return utf8.codes(self.text:sub(first, self.at - 1))
end

-- An escape that stands for a set, if one comes next.
function Reader:escaped_set()
  local letter, name, after = PROPERTY:match(self.text, self.at)
  if not letter then return self:match(CLASS) end
  -- XSD 1.1 lets a block that it does not know stand for any character.
  local is_any_block = self.store.context.xsd_1_1 and name:find "^Is[0-9A-Za-z-]+$"
  if is_any_block and not charset.property(name) then
    self.at = after
    return charset.complement {}
  end
  local set = charset.property(name) or self:fail("%s is no Unicode category or block", name)
  self.at = after
  return letter == "P" and complement_of(set) or set
end

-- The code of one character, or nil. Other pattern languages let a backslash protect any punctuation.
function Reader:single(lexeme)
  local code = self:match(lexeme)
  local punctuation = not code and self.store.forgives and self.text:match("^\\([ -/:-@[-`{-~])", self.at)
  if not punctuation then return code end
  self.store.context:forgive(self.site, "the pattern %s is not valid: \\%s is not an escape of XSD patterns", self.text,
    punctuation)
  self.at = self.at + 2
  return punctuation:byte()
end

function Reader:unexpected()
  local next_up = self.text:match("^\\?" .. utf8.charpattern, self.at)
  if not next_up then self:fail "the pattern ends too early" end
  if #next_up > 1 and next_up:sub(1, 1) == "\\" then self:fail("%s is not an escape of XSD patterns", next_up) end
  self:fail("%s cannot come here; write \\%s for the character itself", next_up, next_up)
end

-- A plain hyphen may stand only first or last in a class, or in XSD 1.1 wherever it is no part of a range.
function Reader:class_item(is_first)
  local set = self:escaped_set()
  if set then return set end
  local is_hyphen = self:sees "-"
  local is_free = is_first
  if self.store.context.xsd_1_1 then is_free = not self:sees "--" or self:sees "--]" end
  if is_hyphen and not (is_free or self:sees "-]" or self:sees "--[") then self:unexpected() end
  local first = self:single(SINGLE_IN_CLASS) or self:unexpected()
  if is_hyphen or self:sees "-]" or self:sees "-[" or self:sees "--[" or not self:take "-" then
    return self:leaf(first).set
  end
  local last = not self:sees "-" and self:single(SINGLE_IN_CLASS) or self:unexpected()
  if last < first then self:fail "the range runs backwards" end
  return { first, last }
end

function Reader:class()
  self:enter()
  local start, negated, items = self.at, self:take "^", {}
  repeat
    items[#items + 1] = self:class_item(#items == 0)
    for _, code in self:run(PLAIN_RUN_IN_CLASS) do items[#items + 1] = self:leaf(code).set end
  until self:sees "]" or self:sees "-["
  local removed = self:take "-[" and self:class()
  if not self:take "]" then self:unexpected() end
  self.depth = self.depth - 1
  local text, classes = self.text:sub(start, self.at - 1), self.store.classes
  if not classes[text] then
    local set = charset.union(items, self.charge)
    if negated then set = charset.complement(set, self.charge) end
    classes[text] = removed and charset.subtract(set, removed, self.charge) or set
  end
  return classes[text]
end

function Reader:atom()
  if self:take "(" then
    self:enter()
    local group = self:choice()
    if not self:take ")" then self:unexpected() end
    self.depth = self.depth - 1
    return group
  end
  return self:leaf(self:take "[" and self:class() or self:take "." and NOT_LINE_END or self:escaped_set()
    or self:single(SINGLE) or self:unexpected())
end

function Reader:piece()
  local item = self:atom()
  local min, max, after = QUANTIFIER:match(self.text, self.at)
  if not min and self:sees "{" then self:fail "a count has the form {n}, {m,} or {m,n}" end
  if not min then return item end
  if min > max then self:fail "the count runs backwards" end
  self.at = after
  return { kind = "repeat", item = item, min = min, max = max }
end

function Reader:choice()
  local choice = { kind = "choice" }
  repeat
    local sequence = { kind = "sequence" }
    while self.at <= #self.text and not self:sees "|" and not self:sees ")" do
      sequence[#sequence + 1] = self:piece()
      for _, code in self:run(PLAIN_RUN) do sequence[#sequence + 1] = self:leaf(code) end
    end
    choice[#choice + 1] = #sequence == 1 and sequence[1] or sequence
  until not self:take "|"
  return #choice == 1 and choice[1] or choice
end

---@param text string
---@param store ubnf.PatternStore
---@param at ubnf.Site? for the problem, if the store's budget runs out
---@return ubnf.Expression?, string? message
function pattern.read(text, store, at)
  local function charge(items) store.context:charge("item", items, at) end
  local reader = setmetatable({ text = text, at = 1, depth = 0, store = store, charge = charge, site = at }, Reader)
  charge(#text)
  local good, result = pcall(function()
    local expression = reader:choice()
    return reader.at > #text and expression or reader:unexpected()
  end)
  if good then return result end
  if result ~= reader then error(result, 0) end
  return nil, reader.message
end

return pattern
