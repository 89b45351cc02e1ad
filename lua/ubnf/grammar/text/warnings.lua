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
  if pattern.kind == "sequence" then return #pattern == 1 and is_one_character(pattern[1]) end
  return pattern.kind == "leaf"
end

-- Whether an expression is only a choice among kept tokens of one character. `known` has the answers for rules.
local function is_character(node, known)
  if node.dropped then return false end
  if node.token then return is_one_character(node.token.pattern) end
  if node.rule then
    if known[node.rule] == nil then
      known[node.rule] = false
      known[node.rule] = is_character(node.rule.body, known)
    end
    return known[node.rule]
  end
  if node.kind ~= "choice" then return false end
  for _, item in ipairs(node) do
    if not is_character(item, known) then return false end
  end
  return true
end

local function repeats_characters(node, known)
  if node.kind == "repeat" then
    return node.max > 1 and is_character(node.item, known) or repeats_characters(node.item, known)
  end
  for _, item in ipairs(node) do
    if repeats_characters(item, known) then return true end
  end
  return false
end

---Checks a grammar that has no problems.
---@param grammar ubnf.Grammar
---@param model ubnf.TextModel
---@param warn fun(at: ubnf.Site, format: string, ...: any)
function warnings.check(grammar, model, warn)
  for _, set in ipairs(grammar.sets) do check_spelling(set, warn) end
  for _, terminal in ipairs(grammar.terminals) do check_spelling(terminal.body, warn) end
  for _, rule in ipairs(grammar.rules) do check_spelling(rule.body, warn) end
  local known = {}
  for _, rule in ipairs(model.skips_blanks and model.rules or {}) do
    if rule.gives == "text" and repeats_characters(rule.body, known) then
      warn(rule.at, "<%s> joins single characters and skips whitespace between them, so 1 2 3 gives 123; "
        .. "put the repeat in a terminal, as in <$digits> := {%%Digit}+;", rule.name)
    end
  end
  for _, listed in ipairs(model.listed_in_order) do
    if not listed.used then warn(listed.at, '"%s" has a precedence, but no rule uses it', listed.text) end
  end
end

return warnings
