-- Bounds the work on a schema or a grammar: its steps by limits.automaton_size, and its faults by limits.problems.
local limits = require "ubnf.base.limits"
local problems = require "ubnf.base.problems"

local budget = {}

local STOPPED = {}
local LONGEST_QUOTE = 1000
local COST_OF_FAULT = 20

---The steps that are left to one pass.
---@class ubnf.Budget
---@field at ubnf.Site? what the pass is working on
local Budget = {}
Budget.__index = Budget

---@param bounds ubnf.Limits
---@param faults ubnf.Faults
---@param job string? what the steps are for, unless it is building automata
---@return ubnf.Budget
function budget.new(bounds, faults, job)
  return setmetatable({ left = limits.lua_budget(bounds), bounds = bounds, faults = faults, job = job }, Budget)
end

---Pays for work before it is done, or ends the run. A step is worth some tenths of a microsecond.
---@param steps number
---@param at ubnf.Site? in place of the budget's own
function Budget:spend(steps, at)
  self.left = self.left - steps
  if self.left >= 0 then return end
  at = at or self.at
  self:stop(self.job and problems.new("limit", at, "%s takes too many steps (limits.automaton_size)", self.job)
    or limits.too_large(at, self.bounds))
end

---Ends the run with a last fault.
---@param problem ubnf.Problem
function Budget:stop(problem)
  self.faults[#self.faults + 1] = problem
  error(STOPPED)
end

---Names and namespaces below this many bytes cost nothing.
budget.LONG_NAME = 256

---The steps that one more copy of a name or a namespace costs.
---@param name string
---@return integer
function budget.cost_of_name(name) return #name < budget.LONG_NAME and 0 or #name // 32 end

-- The same fault can be met any number of times, so those that add nothing are paid for.
local function bounded_faults(bounds)
  local faults = problems.faults()
  local put, add, repeats = faults.put, faults.add, budget.new(bounds, faults)
  function faults.put(_, problem)
    local count = #faults
    put(faults, problem)
    if #faults > bounds.problems then error(STOPPED) end
    if #faults > count then return end
    repeats:spend(COST_OF_FAULT + (#problem.message + #(problem.file or "")) // 8, problem)
  end
  function faults.add(_, at, format, ...)
    local values = table.pack(...)
    for i = 1, values.n do
      if type(values[i]) == "string" then values[i] = problems.shortened(values[i], LONGEST_QUOTE) end
    end
    add(faults, at, format, table.unpack(values, 1, values.n))
  end
  return faults
end

---Runs `work` until it returns, has too many faults or has spent a budget.
---@param bounds ubnf.Limits
---@param work fun(faults: ubnf.Faults, ...): any
---@return any result, ubnf.Problems? faults
function budget.run(bounds, work, ...)
  local faults = bounded_faults(bounds)
  local finished, result = pcall(work, faults, ...)
  if not finished and result ~= STOPPED then error(result, 0) end
  if #faults > 0 then return nil, faults:list(bounds) end
  return result
end

return budget
