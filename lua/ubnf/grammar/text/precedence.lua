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

-- The leaves of a rule that only chooses among tokens, by level; nil for any other rule, or if none has a level.
local function operators_of(rule)
  local groups, by_level, has_level = {}, {}, false
  for _, leaf in ipairs(rule.body.kind == "choice" and rule.body or { rule.body }) do
    if not leaf.token or rule.recover then return nil end
    local level = leaf.level or 0
    if not by_level[level] then
      by_level[level] = { level = leaf.level }
      table.insert(groups, by_level[level])
    end
    table.insert(by_level[level], leaf)
    has_level = has_level or level > 0
  end
  return has_level and groups or nil
end

local function copy_of(original)
  local copy = {}
  for field, value in pairs(original) do copy[field] = value end
  return copy
end

-- A rule like the given one for each of its levels.
local function variants_of(rule, groups)
  local variants = {}
  for i, group in ipairs(groups) do
    local variant = copy_of(rule)
    variant.body, variant.leaves, variant.gives_level = { kind = "choice" }, {}, group.level
    for j, leaf in ipairs(group) do
      variant.leaves[j] = copy_of(leaf)
      variant.leaves[j].leaf = j - 1
      variant.body[j] = variant.leaves[j]
    end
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
  for _, rule in ipairs(model.rules) do
    local groups = rule ~= model.start and operators_of(rule)
    variants[rule] = groups and variants_of(rule, groups)
    for _, kept in ipairs(variants[rule] or { rule }) do table.insert(rules, kept) end
  end
  for _, rule in ipairs(rules) do
    for i = 1, #rule.leaves do
      local leaf = rule.leaves[i]
      local choices = leaf.rule and variants[leaf.rule]
      if choices then
        model.context:charge("node", #choices, leaf.at)
        spread(rule, leaf, choices)
      end
    end
  end
  model.rules = rules
end

return precedence
