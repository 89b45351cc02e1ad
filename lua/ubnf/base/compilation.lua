-- The context of one compilation: its limits, the problems that it has found, and its one budget.
--
-- A small schema can ask for much, since a group, a base type or a count stands for all that it holds. So whatever
-- expands or copies something charges for that first. Work in step with the input is free.
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"

local compilation = {}

-- A unit is about a tenth of a microsecond, and the budget has two for each step of limits.automaton_size.
local COSTS = {
  byte = 0.25, -- of a text that is copied or compared
  link = 1, -- followed from one thing to another
  item = 2, -- put in a list or a set
  node = 8, -- of a tree that is made
  definition = 64, -- a rule, a line of an export, a file that is included again
}

---Names and namespaces below this many bytes are copied for free.
compilation.LONG_NAME = 256

local SPARE_BUDGET = 400 -- so that the lowest limit leaves room for a small grammar
local STOPPED = {}
local LONGEST_QUOTE = 1000

---@class ubnf.Context: ubnf.ProblemLog
---@field limits ubnf.Limits
---@field budget number what is left
---@field work string what is being done, as a message says it
---@field at ubnf.Site? what it is being done to
---@field xsd_1_1 boolean? the rules are those of XSD 1.1
---@field meets_1_1 boolean? a file uses an element, an attribute or a type that only that version has
---@field lenient boolean? faults whose meaning is plain are forgiven
---@field forgiven ubnf.ProblemLog those faults, and other warnings
local Context = setmetatable({}, { __index = problems.Log })
Context.__index = Context

---Names the work that follows, for the message if the budget runs out.
---@param work string such as "checking the schema"
---@param at ubnf.Site?
function Context:begin(work, at)
  self.work = work
  self.at = at or self.at
end

---Ends the compilation with a last problem.
---@param problem ubnf.Problem
function Context:stop(problem)
  self[#self + 1] = problem
  error(STOPPED)
end

---Charges for work before it is done, or ends the compilation.
---@param unit "byte"|"link"|"item"|"node"|"definition"
---@param count number
---@param at ubnf.Site? in place of the context's own
function Context:charge(unit, count, at)
  self.budget = self.budget - COSTS[unit] * count
  if self.budget >= 0 then return end
  self:stop(problems.new("limit", at or self.at, "%s takes too many steps (limits.automaton_size)", self.work))
end

---Charges for copies of a name or a namespace, if it is a long one.
---@param name string
---@param copies number? one, if it is not given
function Context:charge_name(name, copies)
  if #name >= compilation.LONG_NAME then self:charge("byte", #name * (copies or 1) / 2) end
end

---The same problem can be met any number of times, so one that adds nothing is charged for.
---@param problem ubnf.Problem
function Context:put(problem)
  local count = #self
  problems.Log.put(self, problem)
  if #self > self.limits.problems then error(STOPPED) end
  if #self > count then return end
  self:charge("definition", 1, problem)
  self:charge("byte", #problem.message + #(problem.file or ""), problem)
end

---@param at ubnf.Site?
---@param format string
function Context:add(at, format, ...)
  local values = table.pack(...)
  for i = 1, values.n do
    if type(values[i]) == "string" then values[i] = problems.shortened(values[i], LONGEST_QUOTE) end
  end
  problems.Log.add(self, at, format, table.unpack(values, 1, values.n))
end

---Adds a fault whose meaning is plain: a warning if the compilation is lenient, and otherwise a problem.
---@param at ubnf.Site?
---@param format string
function Context:forgive(at, format, ...)
  if not self.lenient then return self:add(at, format .. core.enums.lenient_hint, ...) end
  self:warn(at, format, ...)
end

---@param at ubnf.Site?
---@param format string
function Context:warn(at, format, ...)
  self:charge("definition", 1, at)
  if #self.forgiven <= self.limits.problems then Context.add(self.forgiven, at, format, ...) end
end

---Runs `job` in a new context, until it returns, has too many problems or has used up the budget.
---@generic Result
---@param limits ubnf.Limits
---@param at ubnf.Site? the input as a whole
---@param job fun(context: ubnf.Context): Result
---@return Result?, ubnf.Problems?
function compilation.run(limits, at, job)
  local context = problems.log()
  context.limits, context.budget = limits, 2.0 * limits.automaton_size + SPARE_BUDGET
  context.forgiven = problems.log()
  setmetatable(context, Context):begin("compiling", at)
  local finished, result = pcall(job, context)
  if not finished and type(result) == "string" and result:find("stack overflow", 1, true) then
    return nil, problems.one("limit", at, "definitions build on each other too deeply for Lua's stack")
  end
  if not finished and result ~= STOPPED then error(result, 0) end
  if context:has_problems() then return nil, context:list(limits) end
  return result
end

return compilation
