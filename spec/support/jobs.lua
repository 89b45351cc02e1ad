-- Whole jobs, one for each part of the library, that the hosts run short of memory, on two threads and in other
-- locales.
-- Each gives a string, which must be the same under all of those.
local encode = require "ubnf.encode"
local parsers = require "ubnf.parser"
local queries = require "spec.support.queries"
local samples = require "spec.support.samples"
local support = require "spec.support"
local ubnf = require "ubnf"

local jobs = {}

local function job(name, run) jobs[#jobs + 1] = { name = name, run = run } end

local function in_chunks(text) return support.chunks(text, function() return 61 end) end

local parser = support.compile(samples.SCHEMA)
local grammar, saved = support.compile(samples.SMALL_SCHEMAS[4]):grammar(), parser:save()

job("compile a schema", function() return support.compile(samples.SMALL_SCHEMAS[1]):grammar() end)
job("refuse a schema", function()
  return tostring(support.problems(ubnf.compile(support.record '<xs:element name="a" type="xs:Int"/>')))
end)
-- LPeg compiles a pattern at its first match, and keeps the half-made code if memory runs out meanwhile.
local function first_use(module, use)
  local fresh
  local function reset() fresh = assert(loadfile(package.searchpath(module, package.path)))() end
  reset()
  jobs[#jobs + 1] = { name = "first use of " .. module, reset = reset, run = function()
    return tostring(use(fresh))
  end }
end

first_use("ubnf.grammar.types.pattern", function(pattern)
  return pattern.read("a{1,2}[b]\\s", pattern.store { charge = function() end }).kind
end)
first_use("ubnf.grammar.syntax.key_path", function(key_path) return #key_path.read(".//a|b/@c", "field", {}) end)
job("compile a grammar", function() return support.compile(grammar):save() end)
job("load a saved parser", function() return support.compile(saved):save() end)
job("validate", function() return tostring(assert(parser:validate(samples.WHOLE))) end)
job("parse in chunks", function() return assert(parser:parse(in_chunks(samples.WHOLE))):tojson() end)
job("parse with a DTD and iconv", function() return tostring(assert(parser:parse(samples.VALID[#samples.VALID]))) end)
job("decode", function()
  local data = assert(parser:decode(samples.WHOLE, { decimal = "exact" })).r
  return tostring(data.decimal[1] * data.integer[1])
end)
job("report problems", function() return tostring(select(2, parser:parse(samples.FAULTY, { tolerant = true }))) end)
job("each", function()
  local sum = 0
  for item in parser:each(in_chunks(samples.WHOLE), "part") do sum = sum + item["@code"] end
  return tostring(sum)
end)
job("each with paths and convert", function()
  local seen, convert = {}, { decimal = tostring, anyType = function(value) return value end }
  for value, name in parser:each(in_chunks(samples.WHOLE), { "@*", "/*/*" }, { convert = convert, lossless = true }) do
    seen[#seen + 1] = name .. type(value)
  end
  return table.concat(seen)
end)
job("read a damaged feed", function()
  local text = '<p xmlns:m="m">\n<t>&a;&b;\1</t>\n<m:t/> so</p>'
  return ubnf.xml:parse(text, { tolerant = true, entities = { a = "x" } }):tojson()
end)
job("stream", function()
  local stream = ubnf.xml:stream()
  for chunk in in_chunks(support.wide(samples.WHOLE, 2, ">")) do assert(stream:feed(chunk)) end
  return assert(stream:finish()):tojson()
end)
job("assertions and alternatives", function()
  local tested = support.xml_grammar [[(XSD) := "1.1";
    <r> := element r { attribute k [Inheritable=true] <n>* assert "sum(n) gt 9 and name() eq 'r'" };
    <n> := element n { string } when "@k" { int [Assertion="$value gt 0"] };]]
  local good = '<r k=""><n>4</n><n>8</n></r>'
  local written = assert(tested:encode(assert(tested:decode(good))))
  return written .. tostring(support.problems(tested:validate '<r k=""><n>4</n></r>'))
end)
job("walk an array", function()
  local array, ids = assert(parser:parse(samples.WHOLE)), {}
  for id in array:walk() do ids[#ids + 1] = id end
  local root = array[1]
  for i = #root, 1, -1 do ids[#ids + 1] = root:type(i) .. root:position(i) end
  return table.concat(ids)
end)

for number, sample in ipairs { samples.TEXT[1], samples.TEXT[2], samples.TEXT[3] } do
  local text_parser = support.compile(sample.grammar)
  local text_saved = text_parser:save()
  job("load text parser " .. number, function() return tostring(support.compile(text_saved).warnings) end)
  job("parse text " .. number, function() return assert(text_parser:parse(in_chunks(sample.input))):tojson() end)
  job("refuse text " .. number, function()
    return tostring(support.problems(text_parser:parse(sample.input .. " =")))
  end)
end
job("compile a text grammar", function() return support.compile '<$n> := [0-9]+; <S> := <S> "+" <S> | <$n>;':save() end)
job("XPath", function()
  return assert(parser:parse(samples.VALID[3])):xpath "string(sum(//n[. > 1]/../@code) div 3)"
end)

local marked_up = assert(ubnf.xml:parse(queries.DOCUMENT, { lossless = true }))
for number, expression in ipairs(queries.EXPRESSIONS) do
  local query = assert(ubnf.xpath(("for $item in (%s) return string($item)"):format(expression),
    { namespaces = queries.NAMESPACES }))
  job("run query " .. number, function()
    return table.concat(assert(query:run(marked_up, { variables = queries.VARIABLES })), " ")
  end)
end
job("compile a query, and run it on a text", function()
  return assert(assert(ubnf.xpath "string(//a[@k = $k] * 1.5)"):run('<a k="x">2</a>', { variables = { k = "x" } }))[1]
end)

job("patterns, case and long decimals", function()
  local long = ubnf.decimal(("7"):rep(900)) / 3 * ubnf.decimal(("1"):rep(2000))
  return long:format(2) .. assert(ubnf.xml:parse "<a>Straße é</a>"):xpath
    "normalize-unicode(upper-case(replace(a, '([a-z-[x]])+?(.)', '$2$1', 'i')), 'NFD')"
end)

local rules = assert(ubnf.rules(samples.RULES, { parser = parser }))
job("compile rules", function()
  return tostring(support.problems(ubnf.rules("CHECK #/r/prat# > 1", { parser = parser })))
end)
job("check rules", function() return tostring(support.problems(rules:check(samples.WHOLE))) end)
job("write and read the DSL", function()
  local text = assert(parser:parse(samples.VALID[4])):todsl()
  return assert(parser:parse(text, { from = "dsl" })):tojson()
end)

local to_write = assert(parser:decode(samples.WHOLE, { lossless = true }))
job("encode", function() return assert(parser:encode(to_write, { indent = true, prefixes = { p = "urn:p" } })) end)
job("encode from functions, and refuse", function()
  local left = { 1, 2, 3, 4, "x" }
  local counted = { a = function() return table.remove(left) end, b = { {}, {} }, c = 1 }
  return tostring(support.problems(parser:encode({ counted = counted }, { write = function() end })))
end)
local json_parser = parsers.new(encode.json_syntax())
job("encode JSON", function()
  local json <close> = assert(json_parser:parse '{"all":{"b":{"c":[1e3]},"a":"x"}}')
  return tostring(support.problems(encode.json(parsers.compiled(parser), json, {})))
end)
job("encode an array", function()
  local array <close> = assert(parser:parse(samples.WHOLE, { lossless = true }))
  return array:toxml() .. array[1]:toxml() .. assert(parser:parse(samples.WHOLE)):toxml { indent = true }
end)

local SCHEMATRON = [[<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern>
  <rule context="i[2] | *[name() = 'r']">
  <assert test="@a = 'x'"><value-of select="format-number(1.5, '0.00')"/></assert></rule></pattern></schema>]]
local schematron = assert(ubnf.rules(SCHEMATRON))
job("compile Schematron", function() return tostring(assert(ubnf.rules(SCHEMATRON))) end)
job("check with Schematron", function() return tostring(support.problems(schematron:check '<r a="y"><i/><i/></r>')) end)

return jobs
