-- Peak memory while streaming a gigabyte, and the size of arrays. Each figure is taken in a process of its own. Linux
-- only.
-- Usage: lua5.4 spec/bench/memory.lua
local support = require "spec.support"
local workloads = require "spec.bench.workloads"

local function megabytes(field) return support.read "/proc/self/status":match(field .. ":%s*(%d+) kB") * 1024 / 1e6 end

local function repeated(workload, size)
  local items, next_chunk = workloads.items(workload, 60000), workload.head
  return function()
    local chunk = next_chunk
    size = size - #(chunk or "")
    next_chunk = size > 0 and items or chunk == items and workload.tail or nil
    return chunk
  end
end

local function stream(method)
  local parser, source = support.compile(workloads.payments.schema), repeated(workloads.payments, 1e9)
  if method == "validate" then
    assert(parser:validate(source))
  else
    for transfer in parser:each(source, workloads.payments.item_name) do assert(transfer.payee) end
  end
  print(("%-10s %-28s %6.1f MB at the peak"):format("payments", method .. " on 1 GB", megabytes "VmHWM"))
end

local function array_size(workload)
  local parser, source = support.compile(workload.schema), repeated(workload, 64e6)
  collectgarbage()
  local before = megabytes "VmRSS"
  local array <close> = assert(parser:parse(source))
  assert(#array == 1)
  print(("%-10s %-28s %6.2f"):format(workload.name, "array size/document size", (megabytes "VmRSS" - before) / 64))
end

if tonumber(arg[1]) then return array_size(workloads.ALL[tonumber(arg[1])]) end
if arg[1] then return stream(arg[1]) end
for _, job in ipairs { "validate", "each", "1", "2", "3", "4" } do
  assert(os.execute(("%s %s %s"):format(arg[-1], arg[0], job)))
end
