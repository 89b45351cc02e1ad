-- Runs every job with each of its allocations failing in turn. allocations.c supplies the two globals.
-- JOBS, in the environment, is a pattern that picks some by name.
-- luacheck: read globals fail_at bytes_in_use

-- Lua collects and tries again, so it takes two refusals to fail one of its own. With all refused, so is the clean-up.
local REFUSALS = { 2, math.maxinteger }
-- The stack and the table of strings keep room that they once needed.
local SLACK = 32 * 1024

local function settled_bytes()
  for _ = 1, 8 do collectgarbage() end
  return bytes_in_use()
end

local function check(job)
  local wanted, first, failures = job.run(), 0, 0
  local before = settled_bytes()
  repeat
    first = first + 1
    if job.reset then job.reset() end
    local asked, returned, result = fail_at(first, REFUSALS[first % 2 + 1], job.run)
    if returned then
      assert(result == wanted, ("with allocation %d failing, the result was %s"):format(first, result))
    else
      failures = failures + 1
      assert(tostring(result):find "not enough memory$", ("allocation %d failed with: %s"):format(first, result))
    end
    assert(not job.reset or job.run() == wanted, ("allocation %d failed, and spoiled the next run"):format(first))
  until asked < first
  assert(failures > 0, "no allocation failed")
  assert(job.run() == wanted, "the result has changed since")
  local kept = settled_bytes() - before
  assert(kept < SLACK, kept .. " bytes were not given back")
  return failures
end

local passed, failed = 0, 0
for _, job in ipairs(require "spec.support.jobs") do
  if job.name:find(os.getenv "JOBS" or "") then
    local good, outcome = pcall(check, job)
    print(good and ("%s: %d clean failures"):format(job.name, outcome) or ("FAIL %s: %s"):format(job.name, outcome))
    if good then passed = passed + 1 else failed = failed + 1 end
  end
end
print(("%d passed, %d failed"):format(passed, failed))
assert(failed == 0, "some jobs failed")
