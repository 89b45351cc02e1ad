-- What a text grammar tells the parser about syntax errors: how to recover, and which tokens are brackets.
local text_model = require "ubnf.grammar.text.model"

local errors = {}

local function is_empty(leaf) return leaf.rule and leaf.rule.nullable end

-- Whether a match of an expression can end with a literal that ends with `text`.
local function can_end_with(node, text, seen, context)
  context:charge("link", 1, node.at)
  if node.kind == "repeat" then return can_end_with(node.item, text, seen, context) end
  if node.token then return (node.token.literal or ""):sub(-#text) == text end
  if node.rule then
    if seen[node.rule] then return false end
    seen[node.rule] = true
    return can_end_with(node.rule.body, text, seen, context)
  end
  for i = #node, 1, -1 do
    if can_end_with(node[i], text, seen, context) then return true end
    if node.kind == "sequence" and not text_model.can_match(node[i], is_empty) then break end
  end
  return false
end

local function add_recovery(model, rule)
  local text = rule.recover.text
  local token = { id = "", shown = "an error in <" .. rule.name .. ">", skips_to = text, at = rule.recover.at,
    pattern = model.terminals:pattern { kind = "literal", text = text } }
  local leaf = { kind = "leaf", leaf = #rule.leaves, token = token, dropped = true, at = token.at }
  rule.is_terminated = can_end_with(rule.body, text, {}, model.context)
  rule.separator = not rule.is_terminated and model:literal_of(text) or nil
  rule.recovery = token
  rule.body = { kind = "choice", rule.body, leaf }
  table.insert(rule.leaves, leaf)
  table.insert(model.tokens, token)
end

local OPENERS = { [")"] = "(", ["]"] = "[", ["}"] = "{", [">"] = "<", ["»"] = "«" }
local CLOSING_WORDS = { done = true, ["until"] = true, fi = true, esac = true, od = true }
local FARTHEST_OPENER = 16

local function is_pair(opener, closer, is_first)
  local bracket = OPENERS[closer:match(utf8.charpattern .. "$")]
  if bracket then return opener ~= closer and opener:find(bracket, 1, true) ~= nil end
  local ends_block = closer:find "^[Ee][Nn][Dd]" or CLOSING_WORDS[closer]
  return is_first and ends_block and opener:find "^[A-Za-z]"
end

-- Brackets are two literals of one sequence, such as "(" and ")", or a first word and "end". The closer may be in a
-- group there. `literals` are those that come before the node, and `first` is where the nearest sequence has its own.
local function find_brackets(node, literals, first)
  if node.item then return find_brackets(node.item, literals, first) end
  local closer, count = node.token and node.token.literal and node.token, #literals
  for i = closer and count or 0, math.max(1, count - FARTHEST_OPENER), -1 do
    if is_pair(literals[i].literal, closer.literal, i == first) then
      literals[i].closer = literals[i].closer or closer
      break
    end
  end
  local is_sequence = node.kind == "sequence"
  for _, item in ipairs(node) do
    find_brackets(item, literals, is_sequence and count + 1 or first)
    if is_sequence and item.token and item.token.literal then table.insert(literals, item.token) end
  end
  for i = #literals, count + 1, -1 do literals[i] = nil end
end

---Marks the brackets, and gives each rule with Recover the alternative that csrc/parse/text/recovery.c takes.
---@param model ubnf.TextModel
function errors.prepare(model)
  for _, rule in ipairs(model.rules) do
    if rule.used then find_brackets(rule.body, {}, 1) end
    if rule.used and rule.recover then add_recovery(model, rule) end
  end
end

return errors
