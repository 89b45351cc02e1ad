-- Times validation with an assertion on each record, beside libxml2 on the same schema without it.
-- Usage: lua5.4 spec/bench/assertions.lua PEERS-PROGRAM
local support = require "spec.support"
local ubnf = require "ubnf"
local workloads = require "spec.bench.workloads"

local PEERS = assert(arg[1], "usage: assertions.lua PEERS-PROGRAM")
local SIZE, RUNS = 16e6, 5

local SCHEMA = support.schema [[<xs:element name="orders"><xs:complexType><xs:sequence>
  <xs:element name="order" maxOccurs="unbounded"><xs:complexType>
    <xs:sequence>
      <xs:element name="placed" type="xs:date"/><xs:element name="due" type="xs:date"/>
      <xs:element name="line" maxOccurs="unbounded"><xs:complexType><xs:sequence>
        <xs:element name="article" type="xs:string"/><xs:element name="amount" type="xs:decimal"/>
      </xs:sequence></xs:complexType></xs:element>
      <xs:element name="total" type="xs:decimal"/>
    </xs:sequence>
    <xs:attribute name="boxes" type="xs:int"/><xs:attribute name="pallets" type="xs:int"/>
    %s
  </xs:complexType></xs:element></xs:sequence></xs:complexType></xs:element>]]

local TESTS = { "@pallets le @boxes", "placed le due", "sum(line/amount) eq total" }

local function money(cents) return ("%d.%02d"):format(cents // 100, cents % 100) end

local orders = { head = "<orders>\n", tail = "</orders>\n" }

function orders.item(random)
  local lines, total = {}, 0
  for i = 1, random(3) do
    local cents = random(99999)
    total = total + cents
    lines[i] = ("    <line><article>Rye flour %d</article><amount>%s</amount></line>\n")
      :format(random(99), money(cents))
  end
  return ('  <order boxes="%d" pallets="%d">\n    <placed>2026-03-%02d</placed><due>2026-04-%02d</due>\n%s'
    .. "    <total>%s</total>\n  </order>\n"):format(random(10, 99), random(9), random(28), random(28),
    table.concat(lines), money(total))
end

local function peak_megabytes()
  local status <close> = assert(io.open "/proc/self/status")
  return status:read "a":match "VmHWM:%s*(%d+)" / 1024
end

-- This comes first, while the process holds no document.
local function measure_memory()
  local parser = assert(ubnf.compile(SCHEMA:format('<xs:assert test="' .. TESTS[#TESTS] .. '"/>')))
  local chunk = workloads.items(orders, 50e3)
  for _, chunks in ipairs { 20, 4000 } do
    assert(parser:validate(coroutine.wrap(function()
      coroutine.yield(orders.head)
      for _ = 1, chunks do coroutine.yield(chunk) end
      coroutine.yield(orders.tail)
    end)))
    print(("peak memory after streaming %3.0f MB %6.1f MB"):format(chunks * #chunk / 1e6, peak_megabytes()))
  end
end

measure_memory()

local folder <close> = support.folder()
local document = workloads.document(orders, SIZE)
local status, libxml2 = support.run(("%s validate %s %s %d"):format(PEERS, folder:write("schema.xsd", SCHEMA:format ""),
  folder:write("document.xml", document), RUNS))
assert(status == 0, "the peer failed")

for _, test in ipairs(TESTS) do
  local parser, least = assert(ubnf.compile(SCHEMA:format('<xs:assert test="' .. test .. '"/>'))), math.huge
  for _ = 1, RUNS do
    local start = os.clock()
    assert(parser:validate(document))
    least = math.min(least, os.clock() - start)
  end
  print(("%-28s validate/libxml2 %6.2f   (%.1f ms against %.1f ms)"):format(test, libxml2 / least, least * 1e3,
    libxml2 * 1e3))
end
