-- An array with more ids than a cell's head can number. It takes a few gigabytes, so `make test` leaves it to CI.
local ubnf = require "ubnf"

local COUNT = (1 << 24) + 1000

local parser = assert(ubnf.compile [[
  <$id> := "k" [0-9]+;
  <$n> := [0-9]+;
  <All> := <Pair>*;
  <Pair; ArrayIdRef="id"; ValueRef="N"> := <$id> ~"=" <N>;
  <N; Type=Int> := <$n>;]])

local made = 0
local function chunk()
  local lines = {}
  while made < COUNT and #lines < 1000 do
    made = made + 1
    lines[#lines + 1] = "k" .. made .. (made == COUNT and "=007\n" or "=1\n")
  end
  return lines[1] and table.concat(lines)
end

local array <close> = assert(parser:parse(chunk))
local all = array:get "All"
all:push("more", 8)
assert(#all == COUNT + 1)
assert(all:id(COUNT) == "k" .. COUNT and all[COUNT] == 7 and all:position(COUNT) == COUNT)
assert(all:get "more" == 8)
assert(array:xpath("string(/All/k" .. COUNT .. ")") == "007")
print "1 passed, 0 failed: many ids"
