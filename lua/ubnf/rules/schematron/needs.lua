-- Works out which names a document must have for a query to be true, or to be false. An assertion that cannot fail
-- without a name is settled, for a document that lacks the name, without being evaluated.
--
-- `not(a/(b | c))` can be false only if there is an a, and also a b or a c: its needs are { {"a"}, {"b", "c"} }.
-- No needs means that nothing is known.
local build = require "ubnf.rules.schematron.build"

local needs = {}

---Clauses that must all be met, each by one of its local names. An attribute's name starts with @.
---@alias ubnf.sch.Needs string[][]

local MOST_CLAUSES_JOINED, LONGEST_CLAUSE = 3, 32
local NOTHING_KNOWN, IMPOSSIBLE = {}, { {} }

local function append(list, more) return table.move(more, 1, #more, #list + 1, list) end

-- Dropping a clause only loses knowledge, so the result is kept small. The last names of a path are the rarest.
local function either(left, right)
  local clauses = {}
  for i = math.max(1, #left - MOST_CLAUSES_JOINED + 1), #left do
    for j = math.max(1, #right - MOST_CLAUSES_JOINED + 1), #right do
      if #left[i] + #right[j] <= LONGEST_CLAUSE then clauses[#clauses + 1] = append(append({}, left[i]), right[j]) end
    end
  end
  return clauses
end

local function of_any(tree, needs_of, is_xpath1)
  local clauses = needs_of(tree[1], is_xpath1)
  for i = 2, #tree do
    if not clauses[1] then break end
    clauses = either(clauses, needs_of(tree[i], is_xpath1))
  end
  return clauses
end

local function of_all(tree, needs_of, is_xpath1)
  local clauses = {}
  for _, child in ipairs(tree) do append(clauses, needs_of(child, is_xpath1)) end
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
  if not test.name then return nil end
  if test.node == "element" then return test.name end
  return test.node == "attribute" and "@" .. test.name or nil
end

---The needs for a tree to give any item.
---@param tree ubnf.sch.Tree
---@param is_xpath1 boolean
---@return ubnf.sch.Needs
function needs.to_find(tree, is_xpath1)
  local kind = tree.kind
  if kind == "union" then return of_any(tree, needs.to_find, is_xpath1) end
  if kind == "step" then
    local clauses, name = of_all(tree, needs.to_hold, is_xpath1), needs.name_of(tree)
    clauses[#clauses + 1] = name and { name }
    return clauses
  elseif kind == "path" or kind == "filter" then
    local clauses = {}
    for i, part in ipairs(tree) do
      local is_predicate = kind == "filter" and i > 1
      append(clauses, (is_predicate and needs.to_hold or needs.to_find)(part, is_xpath1))
      if not is_predicate and not stays(part) then break end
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

-- For `count(x) <= 1` and the like: x, and the result if x is empty.
local function counted(comparison)
  local count, number, with_zero = comparison[1], comparison[2], WITH_ZERO[comparison.operator]
  if with_zero and build.is_call(count, "count") and #count == 1 and number.type == "integer" then
    return count[1], with_zero(number.value:find "[1-9]" and 1 or 0)
  end
end

local function comparison_to_hold(tree, is_xpath1)
  local items, holds_if_empty = counted(tree)
  if items then return holds_if_empty and NOTHING_KNOWN or needs.to_find(items, is_xpath1) end
  -- In XPath 1.0, no nodes are equal to false().
  if is_xpath1 and tree[2].kind ~= "string" and tree[2].kind ~= "number" then return NOTHING_KNOWN end
  return of_all(tree, needs.to_find, is_xpath1)
end

---The needs for a tree to be true.
---@param tree ubnf.sch.Tree
---@param is_xpath1 boolean
---@return ubnf.sch.Needs
function needs.to_hold(tree, is_xpath1)
  local kind = tree.kind
  if kind == "and" then return of_all(tree, needs.to_hold, is_xpath1) end
  if kind == "or" then return of_any(tree, needs.to_hold, is_xpath1) end
  if kind == "compare" then return comparison_to_hold(tree, is_xpath1) end
  if kind == "some" then return needs.to_find(tree[1], is_xpath1) end
  if kind ~= "call" then return needs.to_find(tree, is_xpath1) end
  if #tree == 0 and build.is_call(tree, "false") then return IMPOSSIBLE end
  if #tree ~= 1 then return NOTHING_KNOWN end
  if build.is_call(tree, "not") then return needs.to_fail(tree[1], is_xpath1) end
  if build.is_call(tree, "exists") then return needs.to_find(tree[1], is_xpath1) end
  if build.is_call(tree, "boolean") then return needs.to_hold(tree[1], is_xpath1) end
  return NOTHING_KNOWN
end

---The needs for a tree to be false.
---@param tree ubnf.sch.Tree
---@param is_xpath1 boolean
---@return ubnf.sch.Needs
function needs.to_fail(tree, is_xpath1)
  local kind = tree.kind
  if kind == "or" then return of_all(tree, needs.to_fail, is_xpath1) end
  if kind == "and" then return of_any(tree, needs.to_fail, is_xpath1) end
  if kind == "every" then return needs.to_find(tree[1], is_xpath1) end
  if kind == "compare" then
    local items, holds_if_empty = counted(tree)
    return holds_if_empty and needs.to_find(items, is_xpath1) or NOTHING_KNOWN
  end
  if #tree == 0 and build.is_call(tree, "true") then return IMPOSSIBLE end
  if #tree ~= 1 then return NOTHING_KNOWN end
  if build.is_call(tree, "not") then return needs.to_hold(tree[1], is_xpath1) end
  if build.is_call(tree, "empty") then return needs.to_find(tree[1], is_xpath1) end
  return NOTHING_KNOWN
end

return needs
