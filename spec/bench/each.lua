-- `ubnf parse --each` on a file of a gigabyte, beside libxml2 only validating it as a stream. Linux only.
-- Usage: lua5.4 spec/bench/each.lua [MEGABYTES [WORKLOAD]]
local support = require "spec.support"
local workloads = require "spec.bench.workloads"

local MEGABYTES = tonumber(arg[1]) or 1000
local workload = workloads[arg[2] or "payments"]

-- Gives the number of items in the document.
local function write_document(path)
  local items = workloads.items(workload, 1000000)
  local _, count = items:gsub("</" .. workload.item_name .. ">", "")
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(workload.head))
  for _ = 1, MEGABYTES do assert(file:write(items)) end
  assert(file:write(workload.tail))
  return count * MEGABYTES
end

-- Gives the seconds of processor time, the peak of memory in MB, and the lines printed.
local function measure(folder, command)
  local code, lines = folder:run(("env time -o used -f '%%x %%U %%S %%M' %s | wc -l"):format(command))
  local user, system, kilobytes = support.read(folder.path .. "/used"):match "^0 (%S+) (%S+) (%d+)"
  assert(code == 0 and user, command)
  return user + system, kilobytes * 1024 / 1e6, tonumber(lines)
end

local folder <close> = support.folder { ["s.xsd"] = workload.schema }
local count = write_document(folder.path .. "/d.xml")
local seconds, peak, lines = measure(folder, "ubnf parse s.xsd d.xml --each " .. workload.item_name)
assert(lines == count, "a line for each item")
local peer_seconds = measure(folder, "xmllint --noout --sax --schema s.xsd d.xml")
print(("%-10s --each on %d MB: %.2f s, %.1f MB at the peak; libxml2 validates it in %.2f s, %.1f times as long")
  :format(workload.name, MEGABYTES, seconds, peak, peer_seconds, peer_seconds / seconds))
