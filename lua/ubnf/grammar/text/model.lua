-- Checks a grammar for text, and resolves it into tokens and rules.
local names = require "ubnf.grammar.syntax.names"
local pattern = require "ubnf.grammar.types.pattern"
local precedence = require "ubnf.grammar.text.precedence"
local printer = require "ubnf.grammar.syntax.print"
local problems = require "ubnf.base.problems"
local terminals = require "ubnf.grammar.text.terminals"
local text_results = require "ubnf.grammar.text.results"

local text_model = {}

---@class ubnf.Token
---@field id string
---@field shown string
---@field literal string?
---@field key string? of a literal: see Terminals:key_of
---@field pattern ubnf.Pattern
---@field reserved boolean?
---@field precedence ubnf.Precedence?
---@field closer ubnf.Token? if it opens a bracket
---@field skips_to string? if it stands for what a rule skips after an error
---@field at ubnf.Site

---One place in a rule where a token or a rule may come. After a problem it has neither.
---@class ubnf.TextLeaf
---@field token ubnf.Token?
---@field rule ubnf.TextRule?
---@field dropped boolean?
---@field level integer? the precedence that it gives to a match of its rule
---@field at ubnf.Site

---@class ubnf.TextRule: ubnf.Result
---@field name string
---@field body ubnf.Expression
---@field size integer the nodes of its body
---@field leaves ubnf.TextLeaf[]
---@field users ubnf.TextRule[] the rules that have it as a leaf
---@field nullable boolean?
---@field has_words boolean? it holds more than kept tokens of one character
---@field used boolean?
---@field level integer? of its own precedence
---@field is_operator boolean? it only chooses among operators
---@field at ubnf.Site

---@class ubnf.TextModel
---@field rules ubnf.TextRule[]
---@field order ubnf.TextRule[] each after those that it uses, as far as recursion allows
---@field tokens ubnf.Token[] those in use, in the order in which they win
---@field word ubnf.Token? the terminal of (Word)
---@field listed table<string, ubnf.Precedence> by the key of a literal or a label
---@field ignores_case boolean
---@field start ubnf.TextRule
---@field comments { opener: string, closer: string }[]
---@field skips_blanks boolean
---@field keeps_comments boolean
---@field context ubnf.Context
---@field unused ubnf.TextRule[]
local Model = {}
Model.__index = Model

local function flag(field)
  return function(self, directive)
    local value = #directive.values == 1 and directive.values[1].kind == "word" and directive.values[1].name
    if value ~= "true" and value ~= "false" then
      self.context:add(directive.at, "(%s) is true or false", directive.name)
    end
    self[field] = value == "true"
  end
end

local function comments(size, form)
  return function(self, directive)
    local texts = {}
    for _, value in ipairs(directive.values) do
      texts[#texts + 1] = value.kind == "literal" and value.text ~= "" and terminals.plain_lines(value.text) or nil
    end
    if #texts < #directive.values or #texts % size > 0 then
      return self.context:add(directive.at, "(%s) takes %s", directive.name, form)
    end
    for i = 1, #texts, size do
      table.insert(self.comments, { opener = texts[i], closer = size == 2 and texts[i + 1] or "" })
    end
  end
end

local DIRECTIVES = {
  ["Input"] = function() end,
  ["Ignore Case"] = function() end, -- it is read first, since all literals depend on it
  ["Left"] = precedence.add_level,
  ["Right"] = precedence.add_level,
  ["Nonassociative"] = precedence.add_level,
  ["Word"] = function(self, directive)
    local value = directive.values[1]
    self.has_word = true
    if self.terminals:lacks_dollar(value) then return end
    if #directive.values > 1 or value.kind ~= "terminal" then
      return self.context:add(directive.at, "(Word) is one terminal, such as <$name>")
    end
    self.word = self.token_of[self.terminals:find(value) or false]
    if not self.word then return end
    self.word.used = true
    self:check_token(self.word)
  end,
  ["Reserved"] = function(self, directive)
    self.reserves_at = directive.at
    for _, value in ipairs(directive.values) do
      if value.kind ~= "literal" then
        return self.context:add(value.at, '(Reserved) takes literals, such as "if" "end"')
      end
      local token = self:plain_token(value)
      token.reserved, token.used = true, true
    end
  end,
  ["Skip Whitespace"] = flag "skips_blanks",
  ["Keep Comments"] = flag "keeps_comments",
  ["Single Line Comment"] = comments(1, 'the text that opens a comment, such as "//"'),
  ["Multi Line Comment"] = comments(2, 'the texts that open and close a comment, such as "/*" "*/"'),
  ["Start Rule"] = function(self, directive)
    local value = directive.values[1]
    if #directive.values > 1 or value.kind ~= "rule" then
      return self.context:add(directive.at, "the start rule is one rule, such as <Document>")
    end
    self.start = self.index:find(value.name, value.at)
  end,
}
local DIRECTIVE_NAMES = { "Start Rule", "Single Line Comment", "Multi Line Comment", "Keep Comments", "Skip Whitespace",
  "Input", "Word", "Reserved", "Ignore Case", "Left", "Right", "Nonassociative" }

function Model:apply(directive)
  if DIRECTIVES[directive.name] then return DIRECTIVES[directive.name](self, directive) end
  self.context:add(directive.at, "a text grammar has no directive (%s)%s", directive.name,
    problems.suggest(directive.name, DIRECTIVE_NAMES))
end

function Model:check_token(token)
  if token.pattern and not token.pattern.sample then
    self.context:add(token.at, "%s can match nothing at all, since a set in it is empty", token.shown)
  elseif token.pattern and token.pattern.nullable then
    self.context:add(token.at, "%s can match nothing, but a token needs a character; make it optional where it is used",
      token.shown)
  end
end

-- A literal, a set or a class in a rule is a token without a definition.
function Model:plain_token(node)
  local literal = node.kind == "literal" and terminals.plain_lines(node.text) or nil
  local shown = literal and printer.literal(literal) or printer.node(node)
  local key = literal and self.terminals:key_of(literal)
  local name = key and '"' .. key or shown
  if not self.token_of[name] then
    local token = { id = literal or node.name or shown, shown = shown, literal = literal, key = key,
      pattern = self.terminals:pattern(node), at = node.at }
    self.token_of[name] = token
    table.insert(literal and self.literals or self.unnamed, token)
    self:check_token(token)
  end
  return self.token_of[name]
end

---The token of a literal, if the grammar has one.
---@param text string
---@return ubnf.Token?
function Model:literal_of(text) return self.token_of['"' .. self.terminals:key_of(text)] end

local GROUPS = { sequence = true, choice = true, all = true, some = true }

function Model:leaf(rule, node, dropped)
  local leaf = { kind = "leaf", leaf = #rule.leaves, dropped = dropped, at = node.at }
  rule.leaves[#rule.leaves + 1] = leaf
  if self.terminals:lacks_dollar(node) then return leaf end
  if node.kind == "rule" then
    leaf.rule = self.index:find(node.name, node.at)
    if leaf.rule then table.insert(leaf.rule.users, rule) end
    leaf.dropped = dropped or leaf.rule and leaf.rule.removed
  elseif node.kind == "terminal" then
    leaf.token = self.token_of[self.terminals:find(node) or false]
    if leaf.token then self:check_token(leaf.token) end
  elseif node.kind == "literal" or node.kind == "set" or node.kind == "class" or node.kind == "sum" then
    leaf.token = self:plain_token(node)
  else
    terminals.refuse(node, self.context)
  end
  return leaf
end

function Model:expression(rule, node, dropped)
  rule.size = rule.size + 1
  if node.kind == "drop" then return self:expression(rule, node.item, true) end
  if node.kind == "repeat" then
    if node.lazy then self.context:add(node.at, "a repeat can take as few as possible only in a terminal") end
    return { kind = "repeat", min = node.min, max = node.max, item = self:expression(rule, node.item, dropped) }
  end
  if not GROUPS[node.kind] then return self:leaf(rule, node, dropped) end
  local group = { kind = node.kind }
  for i, item in ipairs(node) do group[i] = self:expression(rule, item, dropped) end
  return group
end

---Whether an expression can be matched by leaves that all pass a test.
---@param node ubnf.Expression
---@param passes fun(leaf: ubnf.TextLeaf): any
---@param known table<ubnf.Expression, boolean>? keeps the answers for groups
---@return any
function text_model.can_match(node, passes, known)
  if node.kind == "leaf" then return passes(node) end
  if node.kind == "repeat" then return node.min == 0 or text_model.can_match(node.item, passes, known) end
  if known and known[node] ~= nil then return known[node] end
  local needs_one = node.kind == "choice" or node.kind == "some"
  local answer = not needs_one
  for _, item in ipairs(node) do
    answer = text_model.can_match(item, passes, known) and true or false
    if answer == needs_one then break end
  end
  if known then known[node] = answer end
  return answer
end

-- Each rule comes after those that it uses, as far as recursion allows, so that most are settled by one update.
local function used_first(rules)
  local order, seen = {}, {}
  local function visit(rule)
    if not rule or seen[rule] then return end
    seen[rule] = true
    for _, leaf in ipairs(rule.leaves) do visit(leaf.rule) end
    order[#order + 1] = rule
  end
  for _, rule in ipairs(rules) do visit(rule) end
  return order
end

---Updates each rule, and then the users of those that changed, until none does.
---@param update fun(rule: ubnf.TextRule): any tells whether the rule changed
function Model:settle(update)
  self.order = self.order or used_first(self.rules)
  local queue, waiting, done = {}, {}, 0
  local function add(rule)
    if not waiting[rule] then queue[#queue + 1], waiting[rule] = rule, true end
  end
  for _, rule in ipairs(self.order) do add(rule) end
  while done < #queue do
    done = done + 1
    local rule = queue[done]
    waiting[rule] = nil
    if done > #self.order then self.context:charge("item", rule.size + #rule.users, rule.at) end
    for _, user in ipairs(update(rule) and rule.users or {}) do add(user) end
  end
end

function Model:mark(field, passes)
  self:settle(function(rule)
    if rule[field] then return false end
    rule[field] = text_model.can_match(rule.body, passes)
    return rule[field]
  end)
end

local function finishes(leaf) return not leaf.rule or leaf.rule.finishes end

-- A rule that only uses an endless one has no mistake of its own. Following such uses must come round to one that has.
function Model:check_finishing()
  self:mark("finishes", finishes)
  local visitor = {}
  for _, first in ipairs(self.rules) do
    local rule = first
    while rule and not rule.finishes and not visitor[rule] do
      visitor[rule] = first
      local needed
      text_model.can_match(rule.body, function(leaf)
        needed = not finishes(leaf) and leaf.rule or needed
        return finishes(leaf)
      end)
      if visitor[needed or false] == first then
        self.context:add(needed.at, "the rule <%s> can never finish: each way through it leads to an endless recursion",
          needed.name)
      end
      rule = needed
    end
  end
end

function Model:mark_used()
  local pending = { self.start }
  self.start.used = true
  while pending[1] do
    for _, leaf in ipairs(table.remove(pending).leaves) do
      if leaf.token then leaf.token.used = true end
      if leaf.rule and not leaf.rule.used then leaf.rule.used, pending[#pending + 1] = true, leaf.rule end
    end
  end
  for _, rule in ipairs(self.rules) do
    if not rule.used then table.insert(self.unused, rule) end
  end
end

function Model:define(grammar)
  local patterns = pattern.store(self.context)
  for i, definition in ipairs(grammar.rules) do
    local rule = text_results.of(definition, self.context, patterns)
    rule.name, rule.at, rule.leaves, rule.users, rule.size = definition.name, definition.at, {}, {}, 0
    self.rules[i] = rule
  end
  self.index, self.start = names.index(self.rules, "<%s>", self.context), self.rules[1]
  for i, definition in ipairs(grammar.terminals) do
    self.named[i] = { id = definition.name, shown = "<$" .. definition.name .. ">", at = definition.at,
      pattern = self.terminals:of(definition, definition.at) }
    self.token_of[definition] = self.named[i]
    if not self.terminals.parts[definition] then self:check_token(self.named[i]) end
  end
  for i, rule in ipairs(self.rules) do rule.body = self:expression(rule, grammar.rules[i].body) end
end

---@param grammar ubnf.Grammar
---@param context ubnf.Context
---@return ubnf.TextModel
function text_model.build(grammar, context)
  local model = setmetatable({ context = context, unused = {}, rules = {},
    tokens = {}, token_of = {}, literals = {}, named = {}, unnamed = {}, comments = {}, skips_blanks = true,
    keeps_comments = false, ignores_case = false, listed = {}, listed_in_order = {}, level_count = 0 }, Model)
  for _, directive in ipairs(grammar.directives) do
    if directive.name == "Ignore Case" then flag "ignores_case"(model, directive) end
  end
  model.terminals = terminals.new(grammar, context, model.ignores_case)
  model:define(grammar)
  for _, directive in ipairs(grammar.directives) do model:apply(directive) end
  if model.reserves_at and not model.has_word then
    context:add(model.reserves_at, "(Reserved) needs the terminal that these words are not, as in (Word) := <$name>;")
  end
  precedence.apply(model)
  if not model.rules[1] then context:add(grammar.at, "the grammar has no rules") end
  model:check_finishing()
  model:mark("nullable", function(leaf) return leaf.rule and leaf.rule.nullable end)
  if model.start then model:mark_used() end
  for _, list in ipairs { model.literals, model.named, model.unnamed } do
    for _, token in ipairs(list) do model.tokens[#model.tokens + 1] = token.used and token or nil end
  end
  return model
end

return text_model
