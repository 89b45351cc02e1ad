-- Packs the model of a text grammar for csrc/table/text/unpack.c.
local core = require "ubnf.core"
local errors = require "ubnf.grammar.text.errors"
local packer = require "ubnf.grammar.packer"
local precedence = require "ubnf.grammar.text.precedence"
local text_model = require "ubnf.grammar.text.model"
local types = require "ubnf.grammar.types"

local text_pack = {}

local RESULTS = core.enums.results
local RULE_FLAGS, LEAF_FLAGS = core.enums.rule_flags, core.enums.leaf_flags
local UNQUOTE, UNESCAPE, READS_CELLS = RULE_FLAGS.unquote, RULE_FLAGS.unescape, RULE_FLAGS.reads_cells
local KEEP_CELLS, KEEP_TEXT = LEAF_FLAGS.keep_cells, LEAF_FLAGS.keep_text
local SOFT, SKIPPABLE = LEAF_FLAGS.soft, LEAF_FLAGS.skippable

local function bit(set) return set and 1 or 0 end

local function is_empty(leaf) return leaf.rule and leaf.rule.nullable end

-- Each level of a body asks about all that is below it.
local known_nullable = setmetatable({}, { __mode = "k" })
local function nullable(node) return text_model.can_match(node, is_empty, known_nullable) end

-- A pass of a repeat, or a member of an any-order group, that would match nothing is left out. So where one can, it is
-- made optional, and the leaves in it are marked.
local function soften(node, flags)
  if node.kind == "leaf" then
    node.flags = is_empty(node) and flags or 0
  elseif node.kind == "repeat" then
    local is_soft = not (node.min == 1 and node.max == 1) and nullable(node.item)
    if is_soft then node.min = 0 end
    soften(node.item, is_soft and SOFT | SKIPPABLE or 0)
  else
    local in_any_order = node.kind == "all" or node.kind == "some"
    for i, item in ipairs(node) do
      if in_any_order and nullable(item) then node[i] = { kind = "repeat", min = 0, max = 1, item = item } end
      soften(node[i], nullable(item) and (node.kind == "choice" and flags or flags & SOFT) or 0)
    end
  end
end

-- Calls `visit` for each rule that can match all that the expression does.
local function each_whole(node, visit)
  if node.kind == "leaf" then return node.rule and visit(node.rule) end
  if node.kind == "repeat" then return (node.min <= 1 or nullable(node.item)) and each_whole(node.item, visit) end
  local needed = {}
  for _, item in ipairs((node.kind == "sequence" or node.kind == "all") and node or {}) do
    needed[#needed + 1] = not nullable(item) and item or nil
  end
  for _, item in ipairs(needed[2] and {} or needed[1] and needed or node) do each_whole(item, visit) end
end

-- The rules in use, each after those that can match the same text as its children.
local function ordered(model)
  local rules, seen = {}, {}
  local function visit(rule)
    if seen[rule] then return end
    seen[rule] = true
    each_whole(rule.body, visit)
    rules[#rules + 1] = rule
  end
  for _, rule in ipairs(model.rules) do
    if rule.used then visit(rule) end
  end
  return rules
end

-- What a rule needs of its kept leaves, given what its users need of it.
local function needs_of(rule)
  local passes = rule.gives == "entries" or rule.gives == "array"
  return rule.kept & (passes and KEEP_CELLS | KEEP_TEXT or KEEP_TEXT)
    | ((rule.gives == "child" or rule.id_child) and KEEP_CELLS or rule.gives == "text" and KEEP_TEXT or 0)
end

local function spread_needs(rules)
  local pending = table.move(rules, 1, #rules, 1, {})
  for _, rule in ipairs(rules) do rule.kept = rule.kept or 0 end
  while pending[1] do
    local rule = table.remove(pending)
    local needs = needs_of(rule)
    for _, leaf in ipairs(rule.leaves) do
      local child = not leaf.dropped and leaf.rule
      if child and needs & ~child.kept ~= 0 then child.kept, pending[#pending + 1] = child.kept | needs, child end
    end
  end
end

local Writer = {}
Writer.__index = Writer

function Writer:slot(id, type_name) self.words:put(self.pack:string(id), self.pack:string(type_name)) end

function Writer:layout(model)
  local words, comments = self.words, model.comments
  words:put(bit(model.skips_blanks), bit(model.keeps_comments), bit(model.ignores_case))
  self:slot("Comment", "String")
  for i, comment in ipairs(comments) do comment.rank = i - (#comment.opener << 32) end
  table.sort(comments, function(a, b) return a.rank < b.rank end)
  words:put(#comments)
  for _, comment in ipairs(comments) do
    words:put(self.pack:string(comment.opener), self.pack:string(comment.closer))
  end
end

-- The number of a token plus one, or 0 for none.
function Writer:optional(token) return self.numbers[token] and self.numbers[token] + 1 or 0 end

function Writer:prefix_of(token)
  for length = #token.key - 1, 1, -1 do
    local prefix = self.lengths[length] and self.literals[token.key:sub(1, length)]
    if prefix and #prefix.literal < #token.literal then return prefix end
  end
end

local NO_PRECEDENCE = { level = 0 }

function Writer:token(token)
  local words, pack = self.words, self.pack
  local prefix = token.literal and self:prefix_of(token)
  local listed = token.precedence or NO_PRECEDENCE
  words:put(pack:site(token.at), pack:string(token.shown),
    pack:string(token.literal or token.skips_to or token.pattern.sample))
  self:slot(token.id, "String")
  words:put(bit(token.literal), token.pattern.blanks, self:optional(prefix))
  words:put(bit(token.reserved), bit(token.skips_to), self:optional(token.closer))
  words:put(listed.level, bit(listed.associativity == "Left"), bit(listed.associativity == "Right"))
  pack:expression(words, token.pattern, token.at)
end

-- A string that no facet restricts needs no conversion.
local function converts(rule)
  local given = rule.type
  return given and given ~= types.named "string" and given ~= types.named "String" and given ~= types.named "WString"
end

function Writer:result(rule)
  local words, pack = self.words, self.pack
  words:put(bit(rule.is_list))
  self:slot(rule.id, rule.type and rule.type.name or rule.gives == "null" and "Null" or "String")
  words:put(RESULTS[rule.gives], bit(rule.unquote) * UNQUOTE | bit(rule.unescape) * UNESCAPE | bit(rule.id_child)
    * READS_CELLS)
  words:put(rule.id_child and pack:string(rule.id_child.value) + 1 or 0,
    pack:string(rule.value and rule.value.value or ""))
  words:put((converts(rule) or rule.type and rule.gives == "child") and pack:type(rule.type) + 1 or 0, #rule.statics)
  for _, static in ipairs(rule.statics) do
    self:slot(static.id, "String")
    words:put(pack:string(static.text))
  end
  words:put(bit(rule.is_ordered), #rule.lists)
  for _, id in ipairs(rule.lists) do words:put(pack:string(id)) end
end

function Writer:rule(rule)
  local words, pack, needs = self.words, self.pack, needs_of(rule)
  words:put(pack:string(rule.name))
  self:result(rule)
  words:put(rule.level or 0, self:optional(rule.recovery), self:optional(rule.separator), bit(rule.is_terminated))
  if rule.body then soften(rule.body, 0) end
  words:put(#rule.leaves)
  for _, leaf in ipairs(rule.leaves) do
    words:put(self.numbers[leaf.rule or leaf.token] or 0, (leaf.flags or 0) | (leaf.dropped and 0 or needs),
      pack:site(leaf.at), leaf.level or 0)
  end
  if rule.body then pack:expression(words, rule.body, rule.at) end
end

-- Rule 0: the start rule, and then the end of the input. The core knows its body.
local function root_of(start)
  return { name = start.name, id = "", gives = "entries", statics = {}, kept = KEEP_CELLS,
    lists = start.gives == "entries" and start.lists or {}, is_ordered = start.gives == "entries" and start.is_ordered,
    leaves = { { rule = start, dropped = start.removed, at = start.at }, { dropped = true, at = start.at } } }
end

---@param model ubnf.TextModel
---@param pack ubnf.Packer
---@return string
function text_pack.pack(model, pack)
  errors.prepare(model)
  precedence.split_operator_rules(model)
  for _, token in ipairs(model.tokens) do model.context:charge("item", token.pattern.size, token.at) end
  local writer = setmetatable({ pack = pack, words = packer.words(), numbers = {}, literals = {}, lengths = {} },
    Writer)
  local rules, leaf_count = ordered(model), 0
  table.insert(rules, 1, root_of(model.start))
  spread_needs(rules)
  for i, token in ipairs(model.tokens) do
    writer.numbers[token] = i
    if token.literal then writer.literals[token.key], writer.lengths[#token.key] = token, true end
  end
  for i, rule in ipairs(rules) do writer.numbers[rule], leaf_count = #model.tokens + i, leaf_count + #rule.leaves end
  writer:layout(model)
  writer.words:put(#model.tokens)
  for _, token in ipairs(model.tokens) do writer:token(token) end
  writer.words:put(writer:optional(model.word))
  writer.words:put(#rules, leaf_count)
  for _, rule in ipairs(rules) do writer:rule(rule) end
  for _, rule in ipairs(model.rules) do
    if converts(rule) then pack:type(rule.type) end
  end
  return pack:finish("text", { writer.words })
end

return text_pack
