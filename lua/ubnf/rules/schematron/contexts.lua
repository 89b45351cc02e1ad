-- The contexts of rules, which XSLT calls patterns, as tests of one node.
--
-- A node matches `a[x]/b` if `//a[x]/b` finds it. That is asked backwards, as `self::b/parent::a[x]`, of the nodes
-- named b alone. What cannot be turned round, such as a predicate that counts positions, is found once as a set.
local build = require "ubnf.rules.schematron.build"
local needs = require "ubnf.rules.schematron.needs"

local contexts = {}

---One alternative of a context.
---@class ubnf.sch.Matcher
---@field tree ubnf.sch.Tree true of a node that matches; or, for a set, all such nodes
---@field is_set boolean?
---@field node string the kind of node that can match, as a test names it; "child" for all that can be one
---@field name string? its name, as ubnf.sch.Needs have it
---@field parent string? the name of its parent
---@field name_test ubnf.sch.Tree? the part of the test that depends on its name alone
---@field needs ubnf.sch.Needs

local NO_NUMBER = { compare = true, ["or"] = true, ["and"] = true, step = true, root = true, union = true,
  intersect = true, except = true, some = true, every = true, instance = true, castable = true, string = true }

local function gives_no_number(tree)
  if tree.kind == "path" then return gives_no_number(tree[#tree]) end
  if tree.kind == "filter" then return gives_no_number(tree[1]) end
  return NO_NUMBER[tree.kind] or build.is_call(tree, "not", "exists", "empty", "boolean", "true", "false", "contains",
    "starts-with", "ends-with", "matches", "lang", "normalize-space", "string", "key", "id")
end

local function is_any_depth(step)
  return step.kind == "step" and step.axis == "descendant-or-self" and step.test.node == "node" and not step[1]
end

local function can_turn(step)
  if step.kind ~= "step" or step.axis ~= "child" and step.axis ~= "attribute" then return false end
  if step.test.node ~= "node" and (step.axis == "attribute") ~= (step.test.node == "attribute") then return false end
  for _, predicate in ipairs(step) do
    if not gives_no_number(predicate) or build.has_call(predicate, "position", "last") then return false end
  end
  return step.test.node ~= "document-node"
end

local function steps_of(tree) return tree.kind == "path" and tree or { tree } end

-- The path from a node back up through the steps, or nil if there is none.
local function turned(steps)
  local path, axis = { kind = "path" }, "self"
  for i = #steps, 1, -1 do
    local step = steps[i]
    if step.kind == "root" then
      if axis ~= "ancestor" then path[#path + 1] = build.step(axis, "document-node") end
    elseif is_any_depth(step) and axis ~= "self" then
      axis = "ancestor"
    elseif can_turn(step) and (axis == "self" or step.test.node == "element") then
      path[#path + 1] = table.move(step, 1, #step, 1, { kind = "step", axis = axis, test = step.test, at = step.at })
      axis = "parent"
    else
      return nil
    end
  end
  return path[2] and path or path[1]
end

local function add_alternatives(list, tree)
  if tree.kind ~= "union" then list[#list + 1] = tree end
  for _, child in ipairs(tree.kind == "union" and tree or {}) do add_alternatives(list, child) end
  return list
end

local function starts_anywhere(tree)
  if tree.kind == "path" or tree.kind == "filter" then return starts_anywhere(tree[1]) end
  if tree.kind ~= "union" then return tree.kind ~= "root" and tree.kind ~= "variable" and tree.kind ~= "call" end
  for _, child in ipairs(tree) do
    if starts_anywhere(child) then return true end
  end
  return false
end

---A tree that finds all the nodes of the focus's document that match.
---@param tree ubnf.sch.Tree
---@return ubnf.sch.Tree
function contexts.all(tree)
  local found = { kind = "union", at = tree.at }
  for i, alternative in ipairs(add_alternatives({}, tree)) do
    local path = { kind = "path", at = alternative.at, { kind = "root" } }
    if starts_anywhere(alternative) then path[2] = build.step("descendant-or-self", "node") end
    local steps = steps_of(alternative)
    local first = steps[1].kind == "root" and 2 or 1
    found[i] = table.move(steps, first, #steps, #path + 1, path)
    if not path[2] then found[i] = path[1] end
  end
  return found[2] and found or found[1]
end

local GIVES_NO_NODES = { compare = true, ["or"] = true, ["and"] = true, string = true, number = true,
  arithmetic = true, some = true, every = true, negate = true, range = true }

---@param tree ubnf.sch.Tree
---@return boolean
function contexts.can_match(tree) return not GIVES_NO_NODES[tree.kind] end

local function needs_only_name(tree)
  if build.is_call(tree, "name", "local-name", "namespace-uri") then return #tree == 0 or tree[1].kind == "context" end
  local is_plain = tree.kind == "string" or tree.kind == "number" or tree.kind == "sequence" or tree.kind == "compare"
    or tree.kind == "and" or tree.kind == "or"
    or #tree > 0 and build.is_call(tree, "not", "starts-with", "ends-with", "contains", "matches", "substring")
  for _, child in ipairs(tree) do is_plain = is_plain and needs_only_name(child) end
  return is_plain
end

local function name_test(step)
  local tests = { kind = "and" }
  for _, predicate in ipairs(step) do
    for _, condition in ipairs(predicate.kind == "and" and predicate or { predicate }) do
      tests[#tests + 1] = needs_only_name(condition) and condition or nil
    end
  end
  return tests[1] and tests
end

local function matcher(tree)
  local steps = steps_of(tree)
  local last, made = steps[#steps], { tree = turned(steps), node = "node" }
  if not made.tree and build.has_call(tree, "current") then
    made.tree = { kind = "intersect", { kind = "context" }, contexts.all(tree) }
  elseif not made.tree then
    made.tree = contexts.all(tree)
    made.is_set = true
  elseif last.kind == "root" then
    made.node = "document-node"
  elseif last.test.node == "node" then
    made.node = last.axis
  else
    made.node = last.test.node
    made.name = needs.name_of(last)
    made.parent = steps[2] and needs.name_of(steps[#steps - 1])
    made.name_test = (made.node == "element" or made.node == "attribute") and name_test(last) or nil
  end
  return made
end

---@param tree ubnf.sch.Tree
---@param is_xpath1 boolean
---@return ubnf.sch.Matcher[]
function contexts.matchers(tree, is_xpath1)
  local matchers = {}
  for i, alternative in ipairs(add_alternatives({}, tree)) do
    matchers[i] = matcher(alternative)
    matchers[i].needs = needs.to_find(alternative, { is_xpath1 = is_xpath1 })
  end
  return matchers
end

return contexts
