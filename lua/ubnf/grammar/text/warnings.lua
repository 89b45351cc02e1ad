-- Warnings about text grammars that compile, but mean what nobody meant.
local warnings = {}

local function check_spelling(node, warn)
  if node.warning then warn(node.at, "%s", node.warning) end
  for _, member in ipairs(node.kind == "all" and node or {}) do
    if member.kind == "sequence" and not member[1] then
      warn(member.at, "& stands between parts that come in any order, as in a & b; UBNF has no lookahead")
    end
  end
  if node.item then check_spelling(node.item, warn) end
  for _, item in ipairs(node) do check_spelling(item, warn) end
  for _, term in ipairs(node.terms or {}) do check_spelling(term.item, warn) end
end

local function is_one_character(pattern)
  if pattern.kind == "leaf" then return true end
  if pattern.kind == "repeat" or pattern.kind == "sequence" and #pattern ~= 1 then return false end
  for _, item in ipairs(pattern) do
    if not is_one_character(item) then return false end
  end
  return true
end

-- Whether an expression is made only of kept tokens of one character. Rules are known by `has_words`.
local function is_characters(node)
  if node.token then return not node.dropped and is_one_character(node.token.pattern) end
  if node.rule then return not node.dropped and not node.rule.has_words end
  if node.item then return is_characters(node.item) end
  for _, item in ipairs(node) do
    if not is_characters(item) then return false end
  end
  return true
end

-- Whether an expression repeats those, also by recursion. `known` has the answers for rules. One that makes a text of
-- its own gets its own warning.
local function repeats_characters(node, known)
  local rule = not node.dropped and node.rule
  if rule then
    if known[rule] == nil then
      known[rule] = not rule.has_words -- the answer if it is met again inside itself
      known[rule] = rule.gives ~= "text" and repeats_characters(rule.body, known)
    end
    return known[rule]
  end
  if node.item then return node.max > 1 and is_characters(node.item) or repeats_characters(node.item, known) end
  for _, item in ipairs(node) do
    if repeats_characters(item, known) then return true end
  end
  return false
end

local function check_joining(model, warn)
  model:settle(function(rule)
    if rule.has_words then return false end
    rule.has_words = not is_characters(rule.body)
    return rule.has_words
  end)
  local known = {}
  for _, rule in ipairs(model.rules) do
    if rule.gives == "text" then
      known[rule] = not rule.has_words
      if repeats_characters(rule.body, known) then
        warn(rule.at, "<%s> joins single characters and skips whitespace between them, so 1 2 3 gives 123; "
          .. "put the repeat in a terminal, as in <$digits> := {%%Digit}+;", rule.name)
      end
      known[rule] = false
    end
  end
end

---Checks a grammar that has no problems.
---@param grammar ubnf.Grammar
---@param model ubnf.TextModel
---@param warn fun(at: ubnf.Site, format: string, ...: any)
function warnings.check(grammar, model, warn)
  for _, set in ipairs(grammar.sets) do check_spelling(set, warn) end
  for _, terminal in ipairs(grammar.terminals) do check_spelling(terminal.body, warn) end
  for _, rule in ipairs(grammar.rules) do check_spelling(rule.body, warn) end
  if model.skips_blanks then check_joining(model, warn) end
  for _, listed in ipairs(model.listed_in_order) do
    if not listed.used then warn(listed.at, '"%s" has a precedence, but no rule uses it', listed.text) end
  end
end

return warnings
