-- Works out which names a document must have for a query to be true, or to be false. An assertion that cannot fail
-- without a name is settled, for a document that lacks the name, without being evaluated.
--
-- `not(a/(b | c))` can be false only if there is an a, and also a b or a c: its needs are { {"a"}, {"b", "c"} }.
-- `a[@code = 'X']` can be true only if some code is X: { {"@code"}, {"@code=X"}, {"a"} }.
-- No needs means that nothing is known.
local build = require "ubnf.rules.schematron.build"

local needs = {}

---Clauses that must all be met, each by one of its facts. csrc/xpath/rules/plan.h says what a fact is.
---@alias ubnf.sch.Needs string[][]

---@alias ubnf.sch.NeedsPlace { is_xpath1: boolean, focus: string? } with the name of the context node, if it is known

local MOST_CLAUSES_JOINED, LONGEST_CLAUSE = 3, 32
local NOTHING_KNOWN, IMPOSSIBLE = {}, { {} }

local function append(list, more) return table.move(more, 1, #more, #list + 1, list) end

local function asks_value(clause)
  for _, fact in ipairs(clause) do
    if not fact:find("=", 1, true) then return false end
  end
  return true
end

-- Those that are least often met: the ones about values, and then the last names of a path.
local function rarest(clauses)
  if #clauses <= MOST_CLAUSES_JOINED then return clauses end
  local kept = {}
  for _, wants_value in ipairs { true, false } do
    for i = #clauses, 1, -1 do
      if #kept < MOST_CLAUSES_JOINED and asks_value(clauses[i]) == wants_value then kept[#kept + 1] = clauses[i] end
    end
  end
  return kept
end

-- Dropping a clause only loses knowledge, so the result is kept small.
local function either(left, right)
  local clauses, others = {}, rarest(right)
  for _, clause in ipairs(rarest(left)) do
    for _, other in ipairs(others) do
      if #clause + #other <= LONGEST_CLAUSE then clauses[#clauses + 1] = append(append({}, clause), other) end
    end
  end
  return clauses
end

local function of_any(tree, needs_of, place)
  local clauses = needs_of(tree[1], place)
  for i = 2, #tree do
    if not clauses[1] then break end
    clauses = either(clauses, needs_of(tree[i], place))
  end
  return clauses
end

local function of_all(tree, needs_of, place)
  local clauses = {}
  for _, child in ipairs(tree) do append(clauses, needs_of(child, place)) end
  return clauses
end

-- Whether a tree gives only nodes of the document that its focus is in.
local function stays(tree)
  local kind = tree.kind
  if kind == "step" or kind == "root" or kind == "context" then return true end
  if kind == "filter" then return stays(tree[1]) end
  if kind ~= "path" and kind ~= "union" then return false end
  for _, child in ipairs(tree) do
    if not stays(child) then return false end
  end
  return true
end

---The name that a step asks for, as a clause has it.
---@param step ubnf.sch.Tree
---@return string?
function needs.name_of(step)
  local test = step.test
  if not test or not test.name then return nil end
  if test.node == "element" then return test.name end
  return test.node == "attribute" and "@" .. test.name or nil
end

-- The place of what follows a part of a path, or stands in its predicates.
local function after(part, place) return { is_xpath1 = place.is_xpath1, focus = needs.name_of(part) } end

---The needs for a tree to give any item.
---@param tree ubnf.sch.Tree
---@param place ubnf.sch.NeedsPlace
---@return ubnf.sch.Needs
function needs.to_find(tree, place)
  local kind = tree.kind
  if kind == "union" then return of_any(tree, needs.to_find, place) end
  if kind == "step" then
    local clauses = tree[1] and of_all(tree, needs.to_hold, after(tree, place)) or {}
    local name = needs.name_of(tree)
    clauses[#clauses + 1] = name and { name }
    return clauses
  elseif kind == "path" or kind == "filter" then
    local clauses = {}
    for i, part in ipairs(tree) do
      local is_predicate = kind == "filter" and i > 1
      append(clauses, (is_predicate and needs.to_hold or needs.to_find)(part, place))
      if not is_predicate and not stays(part) then break end
      if not is_predicate and tree[i + 1] then place = after(part, place) end
    end
    return clauses
  end
  return NOTHING_KNOWN
end

-- For each comparison, whether it holds between 0 and a whole number.
local WITH_ZERO = {
  ["="] = function(number) return number == 0 end,
  ["!="] = function(number) return number ~= 0 end,
  ["<"] = function(number) return number > 0 end,
  ["<="] = function() return true end,
  [">"] = function() return false end,
  [">="] = function(number) return number == 0 end,
}
for word, sign in pairs { eq = "=", ne = "!=", lt = "<", le = "<=", gt = ">", ge = ">=" } do
  WITH_ZERO[word] = WITH_ZERO[sign]
end

-- For `count(x)` or `count(x) + count(y)`: a tree that is empty just when that is 0.
local function counted_items(tree)
  if build.is_call(tree, "count") and #tree == 1 then return tree[1] end
  if tree.kind ~= "arithmetic" then return nil end
  local all = { kind = "union" }
  for i, term in ipairs(tree) do
    all[i] = (i == 1 or tree.operators[i - 1] == "+") and counted_items(term)
    if not all[i] then return nil end
  end
  return all
end

-- For `count(x) <= 1` and the like: x, and the result if x is empty.
local function counted(comparison)
  local number, with_zero = comparison[2], WITH_ZERO[comparison.operator]
  local items = with_zero and number.type == "integer" and counted_items(comparison[1])
  if items then return items, with_zero(number.value:find "[1-9]" and 1 or 0) end
end

-- The name of the nodes whose texts a tree gives, perhaps with their blanks trimmed.
local function source_of_text(tree, place)
  if tree.kind == "context" then return place.focus end
  if tree.kind == "step" then return needs.name_of(tree) end
  if build.is_call(tree, "normalize-space", "string") then
    if tree[1] then return source_of_text(tree[1], place) end
    return place.focus
  end
  if tree.kind ~= "path" then return nil end
  for i = 1, #tree - 1 do
    if not stays(tree[i]) then return nil end
  end
  return source_of_text(tree[#tree], after(tree[#tree - 1], place))
end

-- The clause for `a = 'word'`, or for a list of words.
local function value_clause(comparison, place)
  local name, words = source_of_text(comparison[1], place), comparison[2]
  local is_equality = comparison.operator == "=" or comparison.operator == "eq"
  if not name or not is_equality or #words > LONGEST_CLAUSE then return nil end
  local clause = {}
  for i, word in ipairs(words.kind == "sequence" and words or { words }) do
    if word.kind ~= "string" or not word.value:find "^[^ \t\r\n]+$" then return nil end
    clause[i] = name .. "=" .. word.value
  end
  return clause
end

local function comparison_to_hold(tree, place)
  local items, holds_if_empty = counted(tree)
  if items then return holds_if_empty and NOTHING_KNOWN or needs.to_find(items, place) end
  -- In XPath 1.0, no nodes are equal to false().
  if place.is_xpath1 and tree[2].kind ~= "string" and tree[2].kind ~= "number" then return NOTHING_KNOWN end
  local clauses = of_all(tree, needs.to_find, place)
  clauses[#clauses + 1] = value_clause(tree, place)
  return clauses
end

---The needs for a tree to be true.
---@param tree ubnf.sch.Tree
---@param place ubnf.sch.NeedsPlace
---@return ubnf.sch.Needs
function needs.to_hold(tree, place)
  local kind = tree.kind
  if kind == "and" then return of_all(tree, needs.to_hold, place) end
  if kind == "or" then return of_any(tree, needs.to_hold, place) end
  if kind == "compare" then return comparison_to_hold(tree, place) end
  if kind == "some" then return needs.to_find(tree[1], place) end
  if kind ~= "call" then return needs.to_find(tree, place) end
  if #tree == 0 and build.is_call(tree, "false") then return IMPOSSIBLE end
  if #tree ~= 1 then return NOTHING_KNOWN end
  if build.is_call(tree, "not") then return needs.to_fail(tree[1], place) end
  if build.is_call(tree, "exists") then return needs.to_find(tree[1], place) end
  if build.is_call(tree, "boolean") then return needs.to_hold(tree[1], place) end
  return NOTHING_KNOWN
end

---The needs for a tree to be false.
---@param tree ubnf.sch.Tree
---@param place ubnf.sch.NeedsPlace
---@return ubnf.sch.Needs
function needs.to_fail(tree, place)
  local kind = tree.kind
  if kind == "or" then return of_all(tree, needs.to_fail, place) end
  if kind == "and" then return of_any(tree, needs.to_fail, place) end
  if kind == "every" then return needs.to_find(tree[1], place) end
  if kind == "compare" then
    local items, holds_if_empty = counted(tree)
    return holds_if_empty and needs.to_find(items, place) or NOTHING_KNOWN
  end
  if #tree == 0 and build.is_call(tree, "true") then return IMPOSSIBLE end
  if #tree ~= 1 then return NOTHING_KNOWN end
  if build.is_call(tree, "not") then return needs.to_hold(tree[1], place) end
  if build.is_call(tree, "empty") then return needs.to_find(tree[1], place) end
  return NOTHING_KNOWN
end

return needs
