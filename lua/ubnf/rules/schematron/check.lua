-- One check of a document: drives the core's walk, and makes problems of what that finds.
local ascii = require "ubnf.base.ascii"
local core = require "ubnf.core"
local files = require "ubnf.rules.schematron.files"
local place = require "ubnf.rules.place"
local problems = require "ubnf.base.problems"

local check = {}

local LONGEST_MESSAGE = 10000
local FIRED_STEPS = 200 -- for what SVRL keeps of each rule that fires

-- A larger document gets a larger budget, so that only rules whose work outgrows the document meet the limit.
local NODES_PER_BUDGET = 40000

local SEVERITIES = {
  fatal = "error", error = "error",
  warning = "warning", warn = "warning", caution = "warning",
  info = "info", information = "info", informational = "info", informative = "info", note = "info", notice = "info",
  hint = "info",
}

local function severity_of(element)
  for _, attribute in ipairs { "@severity", "@flag", "@role" } do
    local severity = element[attribute] and SEVERITIES[ascii.lower(element[attribute]):match "[^ ]+"]
    if severity then return severity end
  end
end

local function normalised(text)
  local words = text:gsub("[ \t\r\n]+", " "):gsub("^ ", ""):gsub(" $", "")
  return problems.printable(problems.shortened(words, LONGEST_MESSAGE))
end

---@class ubnf.sch.Checker
---@field run userdata of XPath
---@field limits ubnf.Limits
---@field budget integer
---@field found ubnf.Problem[]
---@field counts { errors: integer, lesser: integer }
---@field trace ubnf.sch.Trace?
---@field has_ended boolean
---@field places table what place.path keeps
local Checker = {}
Checker.__index = Checker

function Checker:exceed(at, format, ...)
  self.found[#self.found + 1] = problems.new("limit", at, format, ...)
  self.has_ended = true
end

-- An error in a part of a message must not hide the finding.
function Checker:text(message, node)
  local texts, length = {}, 0
  for i, part in ipairs(message) do
    if type(part) == "string" then
      texts[i] = part
    else
      local values, reason = self.run:evaluate(part, node)
      texts[i] = values and values[1] or ("(%s)"):format(reason)
    end
    length = length + #texts[i]
    if length > 10 * LONGEST_MESSAGE then break end
  end
  return normalised(table.concat(texts))
end

function Checker:texts(messages, node)
  if not messages then return nil end
  local texts = {}
  for i, message in ipairs(messages) do texts[i] = self:text(message, node) end
  return texts
end

-- Errors and lesser problems are counted apart, so that many warnings neither hide an error nor become one.
function Checker:has_room(problem)
  local most, group = self.limits.problems, problems.is_error(problem) and "errors" or "lesser"
  self.counts[group] = self.counts[group] + 1
  if self.counts[group] <= most then return true end
  if group == "errors" then
    self:exceed(nil, "there are more than %d problems, and the rest are not shown (limits.problems)", most)
  elseif self.counts[group] == most + 1 then
    local note = problems.new("limit", nil,
      "there are more than %d warnings, and the rest are not shown (limits.problems)", most)
    note.severity = "warning"
    self.found[#self.found + 1] = note
  end
  return false
end

local function new_problem(element, rule)
  return { kind = "rule", id = element["@id"], role = element["@role"] or rule["@role"],
    flag = element["@flag"] or rule["@flag"], severity = severity_of(element) or severity_of(rule) or "error",
    rule_file = element.file, rule_line = element.line }
end

function Checker:add(problem, node, file)
  problem.file = file
  problem.path = place.path(self.places, node)
  problem.line, problem.column = core.rules_position(self.run, node)
  self.found[#self.found + 1] = problem
end

function Checker:location(made, node)
  local values, types = self.run:evaluate(made.subject, node)
  return values and types[1] == "node" and values[1] or node
end

function Checker:add_finding(made, fired, node, reason)
  local assertion = made.assertion
  local problem = new_problem(assertion.element, fired.rule.element)
  if not self:has_room(problem) then return end
  if reason then
    problem.message = normalised("the test cannot be evaluated: " .. reason)
  else
    problem.message = self:text(made.message, node)
    problem.diagnostics = self:texts(made.diagnostics, node)
  end
  if problem.message == "" then
    local words = assertion.element.tag == "report" and "Successful report " or "Failed assertion "
    problem.message = normalised(words .. assertion.test.text)
  end
  self:add(problem, node, fired.document)
  if not self.trace then return end
  self.trace.findings[problem] = true
  fired[#fired + 1] = { problem = problem, assertion = assertion, diagnostics = problem.diagnostics,
    properties = self:texts(made.properties, node),
    location = core.rules_location(self.run, made.subject and self:location(made, node) or node) }
end

function Checker:add_failure(element, node, file, format, ...)
  local problem = new_problem(element, element)
  problem.severity = "error"
  problem.message = normalised(format:format(...))
  if self:has_room(problem) then self:add(problem, node, file) end
end

function Checker:stop(element, node, file, reason)
  if self.run:steps() <= 0 then
    reason = ("the rules take more than %d steps (limits.rule_steps)"):format(self.budget)
  end
  self:add({ kind = "limit", message = normalised(reason), rule_file = element.file, rule_line = element.line }, node,
    file)
  self.has_ended = true
end

function Checker:fire(owner, file)
  local fired = { rule = owner.rule, document = file }
  if not self.trace then return fired end
  self.run:steps(self.run:steps() - FIRED_STEPS)
  local lists = self.trace.fired
  lists[owner.pattern] = lists[owner.pattern] or {}
  table.insert(lists[owner.pattern], fired)
  return fired
end

function Checker:walk(pass, root, file)
  local walk <close> = core.rules_walk(self.run, pass.plan, root, self.trace ~= nil)
  local fired
  while not self.has_ended do
    local event, node, rule_number, check_number, reason = core.rules_next(self.run, walk)
    if not event then return end
    local owner, made = pass.rules[rule_number], pass.checks[check_number]
    if event == "limit" then
      self:stop(made and made.assertion.element or owner.rule.element, node, file, reason)
    elseif event == "fired" then
      fired = self:fire(owner, file)
    elseif event == "context" then
      self:add_failure(owner.rule.element, node, file, "the context cannot be evaluated: %s", reason)
    else
      self:add_finding(made, self.trace and fired or self:fire(owner, file), node, reason)
    end
  end
end

function Checker:walk_others(pass, root, open)
  local element = pass.pattern.element
  local names, reason, is_limit = self.run:evaluate(pass.documents, root)
  if is_limit then return self:stop(element, root, nil, reason) end
  if not names then return self:add_failure(element, root, nil, "the documents cannot be evaluated: %s", reason) end
  for _, written in ipairs(names) do
    if self.has_ended then return end
    local array, name = open(written)
    if array then
      self:walk(pass, self.run:document(array, false, files.uri(name)), name)
    else
      self:add_failure(element, root, nil, "the document %s cannot be read: %s", written, name)
    end
  end
end

---Adds the problems of a document to `found`.
---@param compiled ubnf.sch.Compiled
---@param documents ubnf.sch.Documents
---@param array userdata
---@param job { limits: ubnf.Limits, found: ubnf.Problem[], file: string?, trace: ubnf.sch.Trace? }
function check.run(compiled, documents, array, job)
  local opened, limits = {}, job.limits
  local function open(uri) return documents:open_for_query(uri, opened) end
  local function open_beside(written) return documents:open(written, job.file or documents.file, opened) end
  local run <close> = core.xpath_run(compiled.program, limits.rule_steps, open, limits.value_length)
  local root, size = run:document(array, false, job.file and files.uri(job.file))
  local shares = 1 + size // NODES_PER_BUDGET
  local budget = math.min(limits.rule_steps, math.maxinteger // shares) * shares
  run:steps(budget)
  local checker = setmetatable({ run = run, limits = limits, budget = budget, found = job.found, trace = job.trace,
    counts = { errors = 0, lesser = 0 }, has_ended = false,
    places = { query = run, path_steps = {}, namesakes = {} } }, Checker)
  if job.trace then job.trace.schema = compiled.schema end
  for _, pass in ipairs(compiled.passes) do
    if checker.has_ended then return end
    if pass.documents then
      checker:walk_others(pass, root, open_beside)
    else
      checker:walk(pass, root)
    end
  end
end

return check
