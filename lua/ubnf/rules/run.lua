-- One check of an array by CheckXML or rules in Lua: its problems, and the way out of a statement that cannot go on.
-- Its budget is that of its query, which runs the paths.
local core = require "ubnf.core"
local exact = require "ubnf.xpath.exact"
local place = require "ubnf.rules.place"
local problems = require "ubnf.base.problems"

local run = {}

local checkxml = core.checkxml

---@class ubnf.Run
---@field query userdata
---@field start integer the node of the array that it was given
---@field limits ubnf.Limits
---@field budget integer in the steps of limits.rule_steps
---@field bound table<integer, any> what each of the query's variables was last set to
---@field declined table<integer, boolean> the entries of short cuts that have met other values than they take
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

local PROBLEM_STEPS = 1000 -- besides those for its bytes, which stay in memory
local MOST_LOOPS_NAMED = 64

run.LONGEST_MESSAGE = 10000

---While the run is open, the array gives its decimals exactly, also to Lua functions.
---@param program ubnf.LoadedProgram
---@param array userdata
---@param limits ubnf.Limits
---@return ubnf.Run
function run.new(program, array, limits)
  local query, start, budget = exact.open(program, array, limits)
  return setmetatable({ query = query, start = start, limits = limits, budget = budget, bound = {}, declined = {},
    path_steps = {}, namesakes = {}, problems = {}, depth = 0, array = array, names = program.names,
    was_exact = core.is_exact(array, true) }, Run)
end

function Run:__close()
  local _ <close> = self.query
  core.is_exact(self.array, self.was_exact)
end

---Takes in what a host's function has pushed into the array. The nodes that the run holds stay good.
function Run:follow_pushes()
  if not self.query:is_outgrown() then return end
  self.query:follow(self.array, self.names)
  self.bound = {}
  self.path_steps = {}
  self.namesakes = {}
end

-- Gives the steps that the problem has taken.
local function add(self, kind, message)
  local problem = problems.new(kind, nil, "%s", problems.shortened(message, run.LONGEST_MESSAGE))
  local node, work = self.pass and self.pass.node or self.seen, 0
  if node then
    problem.path, work = place.path(self, node)
    problem.line, problem.column = checkxml.position(self.query, node)
  end
  if self.rule then problem.rule_file, problem.rule_line = self.rule.file, self.rule.line end
  if kind == "rule" then problem.severity = self.rule and self.rule.severity or "error" end
  self.problems[#self.problems + 1] = problem
  return PROBLEM_STEPS + 10 * #problem.message + work
end

local function finish(self, message)
  if self.query:steps() < 0 then message = exact.OUT_OF_STEPS:format(self.budget) end
  add(self, "limit", message)
  self.ended = true
end

---Ends the whole run with a problem.
---@param format string
function Run:exceed(format, ...)
  finish(self, format:format(...))
  error(Stop)
end

---Counts work that the query cannot see, in its own steps.
---@param steps integer
function Run:charge(steps) checkxml.charge(self.query, steps) end

---The words that name the passes of the open loops, the innermost first.
---@return string
function Run:iteration()
  local words, pass = {}, self.pass
  while pass and #words < MOST_LOOPS_NAMED do
    words[#words + 1], pass = (" %s iteration %d"):format(words[1] and "of" or "on", pass.number), pass.outer
  end
  return table.concat(words) .. (pass and " of ..." or "")
end

---@param message string
function Run:report(message)
  if #self.problems >= self.limits.problems then
    self:exceed("there are more than %d problems, and the rest are not shown (limits.problems)", self.limits.problems)
  end
  self:charge(add(self, "rule", message))
end

---Leaves the statement, for a reason that has been reported.
function run.abandon() error(Stop) end

---Reports a problem, and leaves the statement.
---@param format string
function Run:fail(format, ...)
  self:report(format:format(...) .. self:iteration())
  error(Stop)
end

---Reports what the query gave in place of a path's value, and leaves the statement.
---@param source string the path's words
---@param message string
---@param is_limit boolean
function Run:fail_path(source, message, is_limit)
  if is_limit then self:exceed("%s", message) end
  self:fail("%s cannot be evaluated: %s", source, message)
end

---The nodes that a path finds, or nil if it gives other values.
---@param entry integer
---@param context integer
---@param source string
---@return integer[]?
function Run:nodes(entry, context, source)
  local found, types, is_limit = self.query:evaluate(entry, context)
  if not found then self:fail_path(source, types, is_limit) end
  self:charge(10 * #found)
  for _, each in ipairs(types) do
    if each ~= "node" then return nil end
  end
  return found
end

---The text of a node.
---@param node integer
---@return string
function Run:text(node)
  local text, message = self.query:text(node)
  if not text then self:exceed("%s", message) end
  self:charge(#text)
  return text
end

---Calls `action(self, argument)`, and tells whether it came to its end.
---@param action function
---@param argument any
---@return boolean
function Run:attempt(action, argument)
  local pass, depth = self.pass, self.depth
  local good, reason = pcall(action, self, argument)
  if good then return true end
  if reason == checkxml.OUT_OF_STEPS then
    finish(self, "")
  elseif type(reason) == "string" and reason:find("stack overflow", 1, true) then
    finish(self, "definitions call each other too deeply for Lua's stack; is there an endless recursion?")
  elseif reason ~= Stop then
    error(reason, 0)
  end
  self.pass, self.depth = pass, depth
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
