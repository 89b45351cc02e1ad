-- Exit statuses.
local problems = require "ubnf.base.problems"

local status = { GOOD = 0, BAD_DOCUMENT = 1, USAGE = 2, BAD_GRAMMAR = 3, INTERRUPTED = 130 }

local BY_KIND = { io = status.USAGE, grammar = status.BAD_GRAMMAR }

---The status for some problems. A rule's warnings leave it good.
---@param found ubnf.Problems?
---@param otherwise integer for problems that are neither an unreadable file nor a bad grammar
---@return integer
function status.of(found, otherwise)
  local worst = status.GOOD
  for _, problem in ipairs(found or {}) do
    if problems.is_error(problem) then worst = math.max(worst, BY_KIND[problem.kind] or otherwise) end
  end
  return worst
end

return status
