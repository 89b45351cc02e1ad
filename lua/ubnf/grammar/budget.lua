-- Stops the work on a grammar once it has taken too many steps, or found too many faults.
local limits = require "ubnf.limits"
local problems = require "ubnf.problems"

local budget = {}

local STOP = {}

-- A fault costs steps too: one that repeats another is not counted as a problem, and one may quote a long name.
local STEPS_OF_FAULT, BYTES_A_STEP = 8, 8

---The steps that are left to one pass.
---@class ubnf.Budget
local Budget = {}
Budget.__index = Budget

---@param bounds ubnf.Limits
---@param faults ubnf.Faults gets the refusal
---@return ubnf.Budget
function budget.new(bounds, faults)
  return setmetatable({ left = limits.lua_budget(bounds), bounds = bounds, faults = faults }, Budget)
end

---Takes steps from the budget. If there are not so many, it does not return: `budget.run` does.
---@param steps number
---@param at ubnf.Site?
function Budget:spend(steps, at)
  self.left = self.left - steps
  if self.left >= 0 then return end
  self.faults:put(limits.too_large(at, self.bounds))
  error(STOP)
end

---Calls `step` with a list for its faults, and then the other arguments. Gives its result, or else the faults.
---@param bounds ubnf.Limits
---@param step fun(faults: ubnf.Faults, ...): any
---@return any, ubnf.Problems?
function budget.run(bounds, step, ...)
  local faults = problems.faults()
  local put, for_faults = faults.put, budget.new(bounds, faults)
  function faults.put(_, problem)
    put(faults, problem)
    if #faults > bounds.problems then error(STOP) end
    if problem.kind ~= "limit" then for_faults:spend(STEPS_OF_FAULT + #problem.message // BYTES_A_STEP, problem) end
  end
  local good, result = pcall(step, faults, ...)
  if not good and result ~= STOP then error(result, 0) end
  if #faults > 0 then return nil, faults:list(bounds) end
  return result
end

return budget
