-- What each thread of threads.c does: every job, with the same result each time.
for _, job in ipairs(require "spec.support.jobs") do
  local first = job.run()
  for _ = 1, 5 do assert(job.run() == first, job.name) end
end
