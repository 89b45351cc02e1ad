-- Exit statuses.
local status = { GOOD = 0, BAD_DOCUMENT = 1, USAGE = 2, BAD_GRAMMAR = 3, INTERRUPTED = 130 }

---The status for some problems.
---@param found ubnf.Problems?
---@param otherwise integer for problems that are neither an unreadable file nor a bad grammar
---@return integer
function status.of(found, otherwise)
  local worst = status.GOOD
  for _, problem in ipairs(found or {}) do
    worst = math.max(worst, problem.kind == "io" and status.USAGE or problem.kind == "grammar" and status.BAD_GRAMMAR
      or otherwise)
  end
  return worst
end

return status
