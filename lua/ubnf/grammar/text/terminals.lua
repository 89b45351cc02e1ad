-- The sets and terminals of a text grammar, written out as expressions over characters.
local charset = require "ubnf.grammar.syntax.charset"
local core = require "ubnf.core"
local names = require "ubnf.grammar.syntax.names"
local problems = require "ubnf.base.problems"

local terminals = {}

---An expression, with what is known of the texts that it matches.
---@class ubnf.Pattern: ubnf.Expression
---@field sample string? a short one; nil if there is none
---@field nullable boolean? whether the empty text is one
---@field blanks integer the whitespace that it starts with on purpose, as bits
---@field size number its nodes, once every terminal in it is written out

local DIGIT = { 0x30, 0x39 }
local NEWLINE = { 0x0A, 0x0A } -- what a carriage return in the input is read as
local BUILT_IN = {
  ["%Letter"] = function() return charset.property "L" end,
  ["%Digit"] = function() return DIGIT end,
  ["%Number"] = function() return DIGIT end,
  ["%AlphaNumeric"] = function() return charset.union { charset.property "L", DIGIT } end,
  ["%Whitespace"] = function() return charset.WHITESPACE end,
  ["%Any"] = function() return charset.ANY end,
}
local BUILT_IN_NAMES = { "%Letter", "%Digit", "%Number", "%AlphaNumeric", "%Whitespace", "%Any" }

-- As ub_blank_bit in csrc/table/text/tables.h.
local BLANKS = { [0x20] = 1, [0x0A] = 2, [0x09] = 4, [0x0D] = 0 }
local LONGEST_SAMPLE = 20
local OPEN = {}

---@class ubnf.Terminals
---@field index ubnf.Names
---@field parts table<table, boolean> the terminals that others are made of
local Terminals = {}
Terminals.__index = Terminals

-- Works a definition out once. Gives nil for one that is faulty, which has been reported by then.
function Terminals:resolve(definition, shown, at, work_out)
  if self.known[definition] == OPEN then
    self.context:add(at, "%s is defined in terms of itself; only a rule can be recursive", shown)
    return nil
  elseif self.known[definition] == nil then
    self.known[definition] = OPEN
    self.known[definition] = work_out(self, definition) or false
  end
  return self.known[definition] or nil
end

-- The terms of a run with one sign are joined at once, so that a long sum does not copy itself for each.
function Terminals:combine(definition)
  local function charge(items) self.context:charge("item", items, definition.at) end
  local set, run, whole = {}, {}, true
  for i, term in ipairs(definition.terms) do
    local other, following = self:set(term.item), definition.terms[i + 1]
    run[#run + 1], whole = other, whole and other
    if whole and (not following or following.sign ~= term.sign) then
      if term.sign == "+" then run[#run + 1] = set end
      local joined = charset.union(run, charge)
      set, run = term.sign == "+" and joined or charset.subtract(set, joined, charge), {}
    end
  end
  return whole and set
end

function Terminals:set(node)
  if node.kind == "sum" then return self:combine(node) end
  if node.names_return then return charset.union { node.set, NEWLINE } end
  if node.kind == "class" then return node.set end
  if BUILT_IN[node.name] then
    self.known[node.name] = self.known[node.name] or BUILT_IN[node.name]()
    return self.known[node.name]
  elseif node.name:find "^%%" then
    return self.context:add(node.at, "there is no built-in set {%s}%s", node.name,
      problems.suggest(node.name, BUILT_IN_NAMES))
  end
  local definition = self.sets:find(node.name, node.at)
  return definition and self:resolve(definition, "{" .. node.name .. "}", node.at, self.combine)
end

local function sample_of(set)
  for _, wanted in utf8.codes "a1A" do
    for i = 1, #set, 2 do
      if set[i] > wanted then break end
      if wanted <= set[i + 1] then return utf8.char(wanted) end
    end
  end
  for _, least in ipairs { 0x21, 0 } do
    for i = 1, #set, 2 do
      local code = math.max(set[i], least)
      if code & ~0x7FF == 0xD800 then code = 0xE000 end
      if code <= set[i + 1] then return utf8.char(code) end
    end
  end
end

local function blanks_of(set)
  local blanks = 0
  for i = 1, #set, 2 do
    for code = set[i], set[i + 1] do
      if not BLANKS[code] then return 0 end
      blanks = blanks | BLANKS[code]
    end
  end
  return blanks
end

-- Leaves are shared: by set, or by the code of one character.
function Terminals:leaf(set_or_code)
  if not self.leaves[set_or_code] then
    local set = math.type(set_or_code) and { set_or_code, set_or_code } or set_or_code
    self.leaves[set_or_code] = { kind = "leaf", set = set, sample = sample_of(set), blanks = blanks_of(set),
      size = 1.0 }
  end
  return self.leaves[set_or_code]
end

local function shortened(sample) return sample:sub(1, (utf8.offset(sample, LONGEST_SAMPLE + 1) or 0) - 1) end

local function sequence(items)
  items.kind, items.sample, items.nullable, items.blanks, items.size = "sequence", "", true, 0, 1.0
  for _, item in ipairs(items) do
    items.blanks = items.blanks | (items.nullable and item.blanks or 0)
    items.nullable, items.size = items.nullable and item.nullable, items.size + item.size
    items.sample = items.sample and item.sample and shortened(items.sample .. item.sample)
  end
  return items
end

local function choice(items)
  items.kind, items.blanks, items.size = "choice", 0, 1.0
  for _, item in ipairs(items) do
    items.blanks, items.size = items.blanks | item.blanks, items.size + item.size
    items.nullable, items.sample = items.nullable or item.nullable, items.sample or item.sample
  end
  return items
end

---The input's line ends reach the parser as newlines, so those of a literal become newlines too.
---@param text string
---@return string
function terminals.plain_lines(text) return (text:gsub("\r\n?", "\n")) end

-- A character in lower case and in upper case, where each of those is one character.
local function cases_of(character)
  local lower, upper = core.cases(character)
  if utf8.len(lower) ~= 1 then lower = character end
  if utf8.len(upper) ~= 1 then upper = character end
  return lower, upper
end

local function folded(character)
  local _, upper = cases_of(character)
  return (cases_of(upper))
end

---What literals that match the same texts have in common.
---@param text string
---@return string
function Terminals:key_of(text)
  text = terminals.plain_lines(text)
  if not self.ignores_case then return text end
  return (text:gsub(utf8.charpattern, folded))
end

-- The code of a literal's character, or the set of its cases.
function Terminals:character(code)
  if not self.ignores_case then return code end
  if not self.cases[code] then
    local lower, upper = cases_of(utf8.char(code))
    local sets = { { code, code } }
    for _, other in utf8.codes(lower .. upper .. folded(upper)) do table.insert(sets, { other, other }) end
    self.cases[code] = charset.union(sets)
  end
  return self.cases[code]
end

local PATTERN = {}

function PATTERN.literal(self, node)
  local text, items = terminals.plain_lines(node.text), {}
  for _, code in utf8.codes(text) do items[#items + 1] = self:leaf(self:character(code)) end
  items.kind, items.sample, items.nullable, items.size = "sequence", shortened(text), text == "", #items + 1.0
  items.blanks = items[1] and items[1].blanks or 0
  return items
end

function PATTERN.set(self, node)
  local set = self:set(node)
  return set and self:leaf(set)
end

PATTERN.class = PATTERN.set
PATTERN.sum = PATTERN.set

function PATTERN.sequence(self, node)
  local items, whole = {}, true
  for i, item in ipairs(node) do
    items[i] = self:pattern(item)
    whole = whole and items[i]
  end
  return whole and (node.kind == "choice" and choice or sequence)(items) or nil
end

PATTERN.choice = PATTERN.sequence

PATTERN["repeat"] = function(self, node)
  local item = self:pattern(node.item)
  return item and { kind = "repeat", item = item, min = node.min, max = node.max, lazy = node.lazy,
    size = item.size + 1,
    nullable = node.min == 0 or item.nullable, blanks = node.max > 0 and item.blanks or 0,
    sample = node.min == 0 and "" or item.sample and shortened(item.sample:rep(math.min(node.min, LONGEST_SAMPLE))) }
end

function PATTERN.terminal(self, node)
  local definition = self:find(node)
  if not definition then return nil end
  self.parts[definition] = true
  return self:of(definition, node.at)
end

---The definition that a terminal's name stands for. If there is none, that is reported.
---@param node ubnf.Node
---@return table?
function Terminals:find(node)
  if not self.index.defined[node.name] and self.rule_names[node.name] then
    return self.context:add(node.at, "<$%s> is not defined; did you mean the rule <%s>?", node.name, node.name)
  end
  return self.index:find(node.name, node.at)
end

---Reports a rule's name that only a terminal has, and tells whether it is one.
---@param node ubnf.Node
---@return boolean
function Terminals:lacks_dollar(node)
  if node.kind ~= "rule" or self.rule_names[node.name] or not self.index.defined[node.name] then return false end
  self.context:add(node.at, "<%s> is not defined; did you mean the terminal <$%s>?", node.name, node.name)
  return true
end

local REFUSALS = {
  rule = "a terminal cannot hold a rule; it is made of literals, sets and other terminals",
  drop = "a terminal is one token, so ~ cannot drop a part of it; use a rule with Merge=true",
  all = "& is not supported in a terminal; use a rule",
  some = "( )! is not supported in a terminal; use a rule",
}

---Says what is wrong with a node that belongs in no text grammar.
---@param node ubnf.Node
---@param context ubnf.Context
function terminals.refuse(node, context)
  if node.kind == "word" then
    context:add(node.at, 'a bare word means nothing here; write "%s" for a literal, or <%s> for a rule', node.name,
      node.name)
  elseif node.kind == "restrict" then
    context:add(node.at, "in a text grammar, parameters go in the head of a rule, as in <Name; Type=Int>")
  else
    context:add(node.at, "%s is for XML grammars, which start with (Input) := XML;", node.kind)
  end
end

---@param node ubnf.Node
---@return ubnf.Pattern? pattern nil after a report
function Terminals:pattern(node)
  if PATTERN[node.kind] then return PATTERN[node.kind](self, node) end
  if self:lacks_dollar(node) then return nil end
  if REFUSALS[node.kind] then return self.context:add(node.at, "%s", REFUSALS[node.kind]) end
  return terminals.refuse(node, self.context)
end

local function body_of(self, definition) return self:pattern(definition.body) end

---@param definition table of a terminal
---@param at ubnf.Site where it is used
---@return ubnf.Pattern? pattern nil after a report
function Terminals:of(definition, at) return self:resolve(definition, "<$" .. definition.name .. ">", at, body_of) end

---Checks every set and terminal.
---@param grammar ubnf.Grammar
---@param context ubnf.Context
---@param ignores_case boolean
---@return ubnf.Terminals
function terminals.new(grammar, context, ignores_case)
  local self = setmetatable({ context = context, known = {}, parts = {}, leaves = {}, rule_names = {},
    ignores_case = ignores_case, cases = {},
    sets = names.index(grammar.sets, "{%s}", context), index = names.index(grammar.terminals, "<$%s>", context) },
    Terminals)
  for _, rule in ipairs(grammar.rules) do self.rule_names[rule.name] = true end
  for _, set in ipairs(grammar.sets) do
    if set.name:find "^%%" then context:add(set.at, "names that start with %% are kept for the built-in sets") end
    self:resolve(set, "{" .. set.name .. "}", set.at, self.combine)
  end
  for _, definition in ipairs(grammar.terminals) do self:of(definition, definition.at) end
  return self
end

return terminals
