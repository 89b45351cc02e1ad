-- Rules written in Lua: a list of { context = path, check = function }.
local options = require "ubnf.base.options"
local problems = require "ubnf.base.problems"
local runs = require "ubnf.rules.old_xpath.run"
local xpath = require "ubnf.rules.old_xpath"

local lua_rules = {}

local FIELDS = { context = { "a string" }, check = { "a function" } }

local function site_of(check)
  local info = debug and debug.getinfo(check, "S")
  return info and info.linedefined > 0 and { file = info.short_src, line = info.linedefined } or {}
end

local function compile_rule(rule, number, namespaces, checker, log)
  if type(rule) ~= "table" or not options.check(rule, FIELDS).check then
    problems.misuse("rule %d must be a table with a function `check`", number)
  end
  local site, context = site_of(rule.check), rule.context or "/"
  local function report(_, format, ...) log:add(site, "the context of rule %d: %s", number, format:format(...)) end
  local compiled, read = xpath.compile(context, { namespaces = namespaces, report = report })
  if compiled and compiled.type ~= "nodes" and compiled.type ~= "any" then report(1, "%s finds no nodes", context) end
  if compiled and checker then checker:check(read, checker.root, report) end
  return { site = site, check = rule.check, number = number, context = context, find = compiled and compiled.evaluate }
end

local function run_rule(run, rule)
  local nodes, pass, previous = rule.find(run, run.start, 1, 1), {}, nil
  run.pass = pass
  for i, node in ipairs(nodes) do
    pass.node, pass.number = node, i
    local item = run.tree:entry(node)
    local good, holds, message = pcall(rule.check, item, previous)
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
---@param checker ubnf.PathChecker?
---@param log ubnf.ProblemLog
---@return fun(run: ubnf.Run) code not to be run if there are log
function lua_rules.compile(list, checker, log)
  local rules, namespaces = {}, list.namespaces or {}
  local prefixes = xpath.prefixes(namespaces)
  for i, rule in ipairs(list) do rules[i] = compile_rule(rule, i, namespaces, checker, log) end
  for key in pairs(list) do
    if not rules[key] and key ~= "namespaces" then
      problems.misuse("rules must be a list, but it has the key %s", key)
    end
  end
  return function(run)
    run.prefixes = prefixes
    for _, rule in ipairs(rules) do
      run.rule = rule.site
      if not run:attempt(run_rule, rule) then return end
    end
  end
end

return lua_rules
