-- One evaluation over one array: its budget, its problems, and the way out of a statement that cannot go on.
local core = require "ubnf.core"
local place = require "ubnf.rules.old_xpath.place"
local problems = require "ubnf.base.problems"
local tree = require "ubnf.rules.old_xpath.tree"

-- Costs are set by measurement, so that any step takes about as long as any other: spec/support/runaways.lua has the
-- slowest kinds. A step also stands for at most a few dozen bytes of memory.
local run = {}

---@class ubnf.Run
---@field tree userdata
---@field start integer the node of the array that it was given
---@field limits ubnf.Limits
---@field budget integer the steps that it may take
---@field steps integer those that are left
---@field known table what does not change during the run, by the expression that gave it
---@field path_steps table<integer, string> by node, for the paths of problems
---@field namesakes table<string, integer[]> the children of one name, for those too
---@field problems ubnf.Problem[]
---@field rule ubnf.Site? the place of the rule being run
---@field pass { node: integer, number: integer, outer: table? }? of the innermost loop
---@field seen integer? the first node that the rule has read
---@field depth integer of calls
local Run = {}
Run.__index = Run

local Stop = {}

-- A larger document gets a larger budget, so that only rules whose work outgrows the document meet the limit.
local ENTRIES_PER_BUDGET = 40000

local BYTES_A_STEP = tree.BYTES_A_STEP
local PROBLEM_STEPS, ABANDON_STEPS = 150, 10
local MOST_LOOPS_NAMED = 64

run.LONGEST_MESSAGE = 10000

---@param array userdata
---@param limits ubnf.Limits
---@return ubnf.Run
function run.new(array, limits)
  local nodes, start, entries = core.tree(array)
  local shares = 1 + entries // ENTRIES_PER_BUDGET
  local budget = math.min(limits.rule_steps, math.maxinteger // shares) * shares
  return setmetatable({ tree = nodes, start = start, limits = limits, budget = budget, steps = budget, known = {},
    path_steps = {}, namesakes = {}, problems = {}, depth = 0 }, Run)
end

local function add(self, kind, message)
  message = problems.shortened(message, run.LONGEST_MESSAGE)
  local problem, node = problems.new(kind, nil, "%s", message), self.pass and self.pass.node or self.seen
  if node then problem.path, problem.line, problem.column = place.path(self, node), self.tree:position(node) end
  if self.rule then problem.rule_file, problem.rule_line = self.rule.file, self.rule.line end
  if kind == "rule" then problem.severity = self.rule and self.rule.severity or "error" end
  self.problems[#self.problems + 1] = problem
  local escapes = #problem.message - #message
  self.steps = self.steps - PROBLEM_STEPS - #message - 4 * escapes - #(problem.path or "") // BYTES_A_STEP
end

---Ends the whole run with a problem.
---@param format string
function Run:exceed(format, ...)
  add(self, "limit", format:format(...))
  self.ended = true
  error(Stop)
end

---@param steps integer
function Run:charge(steps)
  local left = self.steps - steps
  self.steps = left
  if left < 0 then self:exceed("the rules take more than %d steps (limits.rule_steps)", self.budget) end
end

---Charges for one pass over a string, and gives it back.
---@param text string
---@return string
function Run:charged(text)
  self:charge(2 + #text // BYTES_A_STEP)
  return text
end

---The words that name the passes of the open loops, the innermost first.
---@return string
function Run:iteration()
  local words, pass = {}, self.pass
  while pass and #words < MOST_LOOPS_NAMED do
    words[#words + 1], pass = (" %s iteration %d"):format(words[1] and "of" or "on", pass.number), pass.outer
  end
  self:charge(8 * #words)
  return table.concat(words) .. (pass and " of ..." or "")
end

---@param message string
function Run:report(message)
  if #self.problems >= self.limits.problems then
    self:exceed("there are more than %d problems, and the rest are not shown (limits.problems)", self.limits.problems)
  end
  self:charge(0) -- the last problem may have used up the budget
  add(self, "rule", message)
end

---Leaves the statement, for a reason that has been reported.
function run.abandon() error(Stop) end

---Reports a problem, and leaves the statement.
---@param format string
function Run:fail(format, ...)
  self:report(format:format(...) .. self:iteration())
  error(Stop)
end

---Calls `action(self, argument)`, and tells whether it came to its end.
---@param action function
---@param argument any
---@return boolean
function Run:attempt(action, argument)
  local pass, depth = self.pass, self.depth
  local good, reason = pcall(action, self, argument)
  if good then return true end
  if type(reason) == "string" and reason:find("stack overflow", 1, true) then
    add(self, "limit", "definitions call each other too deeply for Lua's stack; is there an endless recursion?")
    self.ended = true
  elseif reason ~= Stop then
    error(reason, 0)
  end
  self.pass, self.depth, self.steps = pass, depth, self.steps - ABANDON_STEPS
  return false
end

---The words of an error that a host's function raised.
---@param reason any
---@return string
function run.describe_error(reason)
  local good, text = pcall(tostring, reason)
  return good and text or "an error that cannot be shown"
end

return run
