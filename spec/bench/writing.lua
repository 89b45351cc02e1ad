-- Writes a large document from a function, and prints the time and the peak memory of the process.
-- lua5.4 spec/bench/writing.lua [MEGABYTES] [FILE]
local support = require "spec.support"

local parser = support.xml_grammar [[
<entry> := element entry {
  attribute id { long } element day { date } element amount { decimal } element note { string }
};
<bank>  := element bank { <entry>* };
(Start Rule) := <bank>;]]

local wanted, written, count = (tonumber(arg[1]) or 1000) * 1e6, 0, 0
local file <close> = assert(io.open(arg[2] or "/dev/null", "wb"))

local function entries()
  if written >= wanted then return nil end
  count = count + 1
  return { ["@id"] = count, day = "2026-03-14", amount = count % 100000 / 100, note = "Payment & receipt " .. count }
end

local function write(chunk)
  written = written + #chunk
  return file:write(chunk)
end

local start = os.clock()
assert(parser:encode({ bank = { entry = entries } }, { write = write }))
local peak = tonumber(support.read "/proc/self/status":match "VmHWM:%s*(%d+)")
print(("encode: %.0f MB, %d entries, %.1f s, peak memory %.1f MB"):format(written / 1e6, count, os.clock() - start,
  peak * 1024 / 1e6))
