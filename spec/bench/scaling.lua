-- scaling.lua [NAME...]: how time and memory grow from one size to ten times that size. In step, a ratio is about 10.
-- Each measurement is a process of its own, whose peak memory is read from Linux's /proc.
local numbered = require "spec.support.limits".numbered
local support = require "spec.support"
local ubnf = require "ubnf"

local ROOMY = { limits = { attributes = math.huge, namespaces = math.huge, problems = math.huge } }

-- Each shape has a name, its smaller size, and a function that prepares the work for a size.
local shapes = {}

local function shape(name, size, prepare) shapes[#shapes + 1] = { name = name, size = size, prepare = prepare } end

local function parsing(rules, text)
  local parser = rules and support.xml_grammar(rules) or ubnf.xml
  return function() assert(parser:parse(text, ROOMY)) end
end

local function compiling(schema, text) return function() assert(support.compile(schema):parse(text)) end end

local function simple_type(name, base, facets)
  return ('<xs:simpleType name="%s"><xs:restriction base="%s">%s</xs:restriction></xs:simpleType>')
    :format(name, base, facets)
end

shape("attributes", 20000, function(n) return parsing(nil, "<r" .. numbered(n, " a%d='1'") .. "/>") end)
shape("prefixes", 20000, function(n)
  return parsing(nil, "<r" .. numbered(n, " xmlns:p%d='u%d'") .. ">" .. numbered(n, "<p%d:a/>") .. "</r>")
end)
shape("keys", 30000, function(n)
  return parsing([[<r> := element r { element u { int }* element k { int }* }
    key ks "k" (".") keyref us "u" (".") refers ks;]],
    "<r>" .. numbered(n, "<u>%d</u>") .. numbered(n, "<k>%d</k>") .. "</r>")
end)
shape("references", 3000, function(n)
  return parsing("<r> := element r { element u { attribute a { IDREF } IDREF }* element k { ID } };",
    "<r><!--" .. (" "):rep(n * 50) .. "-->" .. ("<u a='x'>x</u>"):rep(n) .. "<k>x</k></r>")
end)
shape("problems", 10000, function(n)
  local parser, text = support.xml_grammar "<r> := element r { element i { int }* };", ("<i>x</i><j/>"):rep(n // 2)
  return function() assert(#support.problems(parser:validate("<r>" .. text .. "</r>", ROOMY)) == n) end
end)
shape("chunked-value", 500000, function(n)
  local text = ("<r a='%s'><!--%s-->%s</r>"):gsub("%%s", ("x"):rep(n))
  return function() assert(ubnf.xml:parse(support.chunks(text, function() return 16 end))) end
end)
shape("long-numbers", 1000000, function(n)
  local parser = support.xml_grammar [[
    <r> := element r { element i { integer [MinInclusive=0] } element d { decimal } element f { double } };]]
  local text = ("<r><i>%s</i><d>%s.%s</d><f>0.%s</f></r>"):gsub("%%s", ("7"):rep(n))
  return function() assert(parser:decode(text)) end
end)
shape("pattern", 100000, function(n)
  return parsing('<r> := element r { string [Pattern="[ab]*a[ab]{30}"] };', "<r>" .. ("ab"):rep(n // 2) .. "b</r>")
end)
shape("enumeration", 5000, function(n)
  return compiling(support.record('<xs:element name="e" type="T" maxOccurs="unbounded"/>', "",
    simple_type("T", "xs:string", numbered(n, '<xs:enumeration value="v%d"/>'))),
    "<r>" .. numbered(n, "<e>v%d</e>") .. "</r>")
end)
shape("all", 2000, function(n)
  return compiling(support.schema('<xs:element name="r"><xs:complexType><xs:all>'
    .. numbered(n, '<xs:element name="e%d" type="xs:string"/>') .. "</xs:all></xs:complexType></xs:element>"),
    "<r>" .. numbered(n, "<e%d/>") .. "</r>")
end)
shape("simple-chain", 1000, function(n)
  return compiling(support.schema('<xs:element name="r" type="t1"/>' .. simple_type("t" .. n + 1, "xs:int", "")
    .. numbered(n, simple_type("t%d", "t%d", '<xs:maxInclusive value="9"/>'))), "<r>1</r>")
end)
shape("complex-chain", 1000, function(n)
  local links = numbered(n, [[<xs:complexType name="t%d"><xs:complexContent><xs:restriction base="t%d"><xs:sequence>
    <xs:element name="a" type="xs:int"/></xs:sequence></xs:restriction></xs:complexContent></xs:complexType>]])
  return compiling(support.schema('<xs:element name="r" type="t1"/>'
    .. links:gsub('"t' .. n + 1 .. '"', '"xs:anyType"')),
    "<r><a>1</a></r>")
end)

local function kilobytes(field) return tonumber(support.read "/proc/self/status":match(field .. ":%s*(%d+)")) end

-- Prints the least time of five runs, and what the first added to the memory in use.
local function measure(chosen, size)
  local work, least, memory = chosen.prepare(size), math.huge, nil
  for _ = 1, 5 do
    collectgarbage()
    local peak <close> = assert(io.open("/proc/self/clear_refs", "w"))
    assert(peak:write "5":flush())
    local before, start = kilobytes "VmRSS", os.clock()
    work()
    least, memory = math.min(least, os.clock() - start), memory or kilobytes "VmHWM" - before
  end
  print(least, memory)
end

if arg[1] == "--measure" then return measure(shapes[tonumber(arg[2])], tonumber(arg[3])) end

local function measured(number, size)
  local status, output, complaints = support.run(("%s %s --measure %d %d"):format(arg[-1], arg[0], number, size))
  assert(status == 0, complaints)
  local seconds, memory = output:match "(%S+)%s+(%S+)"
  return seconds * 1000, memory / 1024
end

local wanted = {}
for _, name in ipairs(arg) do wanted[name] = true end
print(("%-14s %9s %9s %9s %6s %8s %8s %6s"):format("shape", "size", "ms", "ms x10", "ratio", "MB", "MB x10", "ratio"))
for number, each in ipairs(shapes) do
  if wanted[each.name] or not arg[1] then
    local time, memory = measured(number, each.size)
    local more_time, more_memory = measured(number, each.size * 10)
    print(("%-14s %9d %9.1f %9.1f %6.1f %8.1f %8.1f %6.1f"):format(each.name, each.size, time, more_time,
      more_time / time, memory, more_memory, more_memory / memory))
  end
end
