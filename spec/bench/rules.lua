-- rules.lua [LINES]: `ubnf check` on an invoice, as a whole process, beside xmllint checking the schema alone.
local support = require "spec.support"
local ubnf = require "ubnf"

local LINES = math.tointeger(tonumber(arg[1] or "50000"))
local ROUNDS = 3
local RULES, SCHEMA = "examples/rules/invoice.cxml", "examples/rules/invoice.xsd"

-- With its remarks, a line has about as many bytes and elements as one of a real invoice.
local LINE = [[
  <line>
    <quantity>%d</quantity>
    <amount currency="EUR">%s</amount>
    <item>
      <name>part %d</name>
      <price currency="EUR">%s</price>
]] .. ("      <remark>packed in boxes of twelve</remark>\n"):rep(9) .. "    </item>\n  </line>\n"

local function money(cents) return ("%d.%02d"):format(cents // 100, cents % 100) end

local function invoice(lines, wrong_cents)
  local random, parts, total = support.random(7), {}, wrong_cents
  for i = 1, lines do
    local quantity, price = random(20), random(99999)
    parts[i], total = LINE:format(quantity, money(quantity * price), i, money(price)), total + quantity * price
  end
  return ('<invoice>\n%s  <total currency="EUR">%s</total>\n</invoice>\n'):format(table.concat(parts), money(total))
end

-- The least processor time, user and system, of some runs.
local function seconds(command)
  local least = math.huge
  for _ = 1, ROUNDS do
    local status, _, times = support.run("bash -c " .. support.quote("TIMEFORMAT='%U %S'; LC_ALL=C; time " .. command))
    assert(status == 0, times)
    local user, system = times:match "(%S+) (%S+)\n$"
    least = math.min(least, user + system)
  end
  return least
end

local folder <close> = support.folder()
local text = invoice(LINES, 0)
local large, small = folder:write("large.xml", text), folder:write("small.xml", invoice(LINES // 10, 0))

local function check(path, flags)
  return ("%s check %s %s %s"):format(support.UBNF, RULES, support.quote(path), flags)
end

assert(support.run(check(folder:write("wrong.xml", invoice(LINES, 1)), "")) == 1, "a wrong cent was not caught")

local peer = seconds(("xmllint --noout --schema %s %s"):format(SCHEMA, support.quote(large)))
print(("an invoice of %d lines, %.1f MB; xmllint --schema takes %.2f s"):format(LINES, #text / 1e6, peer))
for _, way in ipairs { { "with the schema", "--schema " .. SCHEMA }, { "without a schema", "" } } do
  local ours = seconds(check(large, way[2]))
  print(("ubnf check %-17s %.2f s, %.2f of xmllint's time"):format(way[1], ours, ours / peer))
end

-- Inside the process, since starting one would hide how the time grows.
local rules = assert(ubnf.rules(ubnf.file(RULES), { parser = assert(ubnf.load(SCHEMA)) }))

local function checking_seconds(path)
  local least = math.huge
  for _ = 1, ROUNDS do
    collectgarbage()
    local start = os.clock()
    assert(rules:check(ubnf.file(path)))
    least = math.min(least, os.clock() - start)
  end
  return least
end

print(("ten times the lines take %.1f times as long"):format(checking_seconds(large) / checking_seconds(small)))
