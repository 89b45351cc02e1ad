-- Rules written in Lua: a list of { context = path, check = function }.
local options = require "ubnf.base.options"
local problems = require "ubnf.base.problems"
local runs = require "ubnf.rules.run"
local exact = require "ubnf.xpath.exact"

local lua_rules = {}

local FIELDS = { context = { "a string" }, check = { "a function" } }

local function site_of(check)
  local info = debug and debug.getinfo(check, "S")
  return info and info.linedefined > 0 and { file = info.short_src, line = info.linedefined } or {}
end

local function compile_rule(rule, number, unit)
  if type(rule) ~= "table" or not options.check(rule, FIELDS).check then
    problems.misuse("rule %d must be a table with a function `check`", number)
  end
  local site, context = site_of(rule.check), rule.context or "/"
  local function report(_, format, ...) unit.log:add(site, "the context of rule %d: %s", number, format:format(...)) end
  local scope = { namespaces = unit.namespaces, report = report }
  local entry, tree = exact.compile(unit.paths, context, scope)
  if tree and exact.is_atomic(tree) then report(1, "%s finds no nodes", context) end
  if tree and unit.checker then unit.checker:check(tree, unit.checker.root, scope) end
  return { site = site, check = rule.check, number = number, context = context, entry = entry }
end

-- Following a push takes a pass over the document. So after the first, all items are fetched: arrays keep up.
local function items_of(run, nodes)
  local items = {}
  run:follow_pushes()
  for i, node in ipairs(nodes) do items[i] = run.query:entry(node) end
  return items
end

local function run_rule(run, rule)
  run:follow_pushes()
  local nodes = run:nodes(rule.entry, run.start, rule.context) or run:fail("%s finds no nodes", rule.context)
  local pass, previous, items = {}, nil, nil
  run.pass = pass
  for i, node in ipairs(nodes) do
    pass.node, pass.number = node, i
    if not items and run.query:is_outgrown() then items = items_of(run, nodes) end
    local item
    if items then item = items[i] else item = run.query:entry(node) end
    local good, holds, message = pcall(rule.check, item, previous)
    if not good or not holds then run:follow_pushes() end
    if not good then
      run:report(("rule %d failed with an error%s: %s"):format(rule.number, run:iteration(),
        runs.describe_error(holds)))
    elseif not holds then
      run:report(message ~= nil and runs.describe_error(message)
        or ("Failed rule %d for %s%s"):format(rule.number, rule.context, run:iteration()))
    end
    previous = item
  end
  run.pass = nil
end

---@param list table[] may have `namespaces`, by prefix
---@param unit { paths: table, checker: ubnf.PathChecker?, log: ubnf.ProblemLog }
---@return fun(run: ubnf.Run) code not to be run if there are log
function lua_rules.compile(list, unit)
  local rules = {}
  unit.namespaces = list.namespaces or {}
  exact.check_namespaces(unit.namespaces)
  for i, rule in ipairs(list) do rules[i] = compile_rule(rule, i, unit) end
  for key in pairs(list) do
    if not rules[key] and key ~= "namespaces" then
      problems.misuse("rules must be a list, but it has the key %s", key)
    end
  end
  return function(run)
    for _, rule in ipairs(rules) do
      run.rule = rule.site
      if not run:attempt(run_rule, rule) and run.ended then return end
    end
  end
end

return lua_rules
