-- The levels of precedence in a text grammar. csrc/table/text/precedence.c settles conflicts with them.
local problems = require "ubnf.base.problems"

local precedence = {}

---@class ubnf.Precedence
---@field level integer the higher binds tighter
---@field associativity "Left"|"Right"|"Nonassociative"
---@field text string
---@field used boolean?
---@field at ubnf.Site

---Adds the level that a directive lists.
---@param model ubnf.TextModel
---@param directive ubnf.Definition
function precedence.add_level(model, directive)
  model.level_count = model.level_count + 1
  for _, value in ipairs(directive.values) do
    local text = value.kind == "literal" and value.text or value.kind == "word" and value.name
    local key = text and model.terminals:key_of(text)
    if not text then
      model.context:add(value.at, '(%s) takes literals and labels, such as "+" "-"', directive.name)
    elseif model.listed[key] then
      model.context:add(value.at, '"%s" already has a precedence, on line %d', text, model.listed[key].at.line)
    else
      model.listed[key] = { level = model.level_count, associativity = directive.name, text = text, at = value.at }
      table.insert(model.listed_in_order, model.listed[key])
    end
  end
end

local function level_of(model, param)
  local listed = model.listed[model.terminals:key_of(param.value)]
  if listed then
    listed.used = true
    return listed.level
  end
  local known = {}
  for i, other in ipairs(model.listed_in_order) do known[i] = other.text end
  model.context:charge("item", #known, param.at)
  model.context:add(param.at, '"%s" is not listed in (Left), (Right) or (Nonassociative)%s', param.value,
    problems.suggest(param.value, known))
end

---Gives tokens, rules and leaves their precedence.
---@param model ubnf.TextModel
function precedence.apply(model)
  for _, token in ipairs(model.literals) do
    token.precedence = model.listed[token.key]
    if token.precedence then token.precedence.used = true end
  end
  for _, rule in ipairs(model.rules) do
    rule.level = rule.precedence and level_of(model, rule.precedence)
    for _, leaf in ipairs(rule.leaves) do
      leaf.level = leaf.token and leaf.token.precedence and leaf.token.precedence.level
    end
  end
end

local function has_only_literals(node)
  if node.kind == "leaf" then return node.token and node.token.literal end
  if node.item then return has_only_literals(node.item) end
  for _, item in ipairs(node) do
    if not has_only_literals(item) then return false end
  end
  return true
end

-- The level of a token, of a rule of operators, or of some literals such as "not"? "in". It is 0 for none, and nil for
-- any other expression.
local function operator_level(node)
  if node.kind == "leaf" then return (node.token or node.rule.is_operator) and (node.level or 0) or nil end
  if node.kind ~= "sequence" or not node[1] or not has_only_literals(node) then return nil end
  for i = #node, 1, -1 do
    if node[i].kind ~= "leaf" then return nil end
    if node[i].level then return node[i].level end
  end
  return 0
end

local function add_alternatives(list, node)
  if node.kind ~= "choice" then table.insert(list, node) end
  for _, item in ipairs(node.kind == "choice" and node or {}) do add_alternatives(list, item) end
  return list
end

-- The alternatives of a rule that only chooses among operators, by level; nil for any other rule.
local function operators_of(rule)
  local groups, by_level = {}, {}
  for _, alternative in ipairs(add_alternatives({}, rule.body)) do
    local level = operator_level(alternative)
    if not level or rule.recover then return nil end
    if not by_level[level] then
      by_level[level] = { level = level > 0 and level or nil }
      table.insert(groups, by_level[level])
    end
    table.insert(by_level[level], alternative)
  end
  return groups
end

local function copy_of(original)
  local copy = {}
  for field, value in pairs(original) do copy[field] = value end
  return copy
end

-- Copies an expression, and gives its leaves to a rule.
local function copy_into(rule, node)
  local copy = copy_of(node)
  if node.kind == "leaf" then
    copy.leaf = #rule.leaves
    table.insert(rule.leaves, copy)
  end
  copy.item = node.item and copy_into(rule, node.item)
  for i, item in ipairs(node) do copy[i] = copy_into(rule, item) end
  return copy
end

-- A rule like the given one for each of its levels.
local function variants_of(rule, groups)
  local variants = {}
  for i, group in ipairs(groups) do
    local variant = copy_of(rule)
    variant.body, variant.leaves, variant.gives_level = { kind = "choice" }, {}, group.level
    for j, alternative in ipairs(group) do variant.body[j] = copy_into(variant, alternative) end
    variants[i] = variant
  end
  return variants
end

-- Turns a leaf into a choice among the variants of its rule.
local function spread(user, leaf, variants)
  for i, variant in ipairs(variants) do
    local number = i == 1 and leaf.leaf or #user.leaves
    leaf[i] = { kind = "leaf", leaf = number, rule = variant, level = variant.gives_level, dropped = leaf.dropped,
      at = leaf.at }
    user.leaves[number + 1] = leaf[i]
  end
  leaf.kind, leaf.rule = "choice", nil
end

---A literal keeps its precedence when it is moved into a rule of operators, such as <Op> := "+" | "*". Such a rule is
---replaced by one for each level.
---@param model ubnf.TextModel
function precedence.split_operator_rules(model)
  if model.level_count == 0 then return end
  local variants, rules = {}, {}
  for _, rule in ipairs(model.order) do
    for i = 1, #rule.leaves do
      local leaf = rule.leaves[i]
      local choices = leaf.rule and variants[leaf.rule]
      if choices then
        model.context:charge("node", #choices, leaf.at)
        spread(rule, leaf, choices)
      end
    end
    local groups = rule ~= model.start and operators_of(rule)
    rule.is_operator = groups and true
    if groups and (groups[2] or groups[1].level) then variants[rule] = variants_of(rule, groups) end
  end
  for _, rule in ipairs(model.rules) do
    for _, kept in ipairs(variants[rule] or { rule }) do table.insert(rules, kept) end
  end
  model.rules = rules
end

return precedence
