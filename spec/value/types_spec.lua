local support = require "spec.support"
local ubnf = require "ubnf"

-- A type, values that it takes, and values that it refuses. Values are separated by |.
local CASES = {
  { "boolean", "true|false|1|0| true ", "TRUE|yes|01|" },
  { "int", "0|-2147483648|+7| 007 ", "2147483648|1.0|1 2|-|1e3|" },
  { "unsignedLong", "18446744073709551615|-0", "18446744073709551616|-1" },
  { "nonNegativeInteger", "0|123456789012345678901234567890", "-1" },
  { "decimal", "1.|.5|-0.0|+12.50", ".|1e2|1,5|1.2.3|--1" },
  { "double", "1e10|-1.5E-3|INF|-INF|NaN|5.", "+INF|inf|1e|e1|0x10" },
  { "date", "2024-02-29|-0044-03-15|12026-01-01|2026-01-02+14:00",
  "2026-02-29|0000-01-01|2026-1-2|2026-01-02+14:01|2026-13-01" },
  { "dateTime", "2026-01-02T24:00:00|2026-01-02T10:00:00.5Z",
  "2026-01-02T24:00:01|2026-01-02 10:00:00|2026-01-02T10:00|2026-01-02T10:00:00." },
  { "gMonthDay", "--02-29", "--02-30|02-03" },
  { "duration", "P1Y|-PT0.5S|P1Y2M3DT4H5M6S", "P|PT|P1YT|P1.5Y|1Y|P1M1Y" },
  { "hexBinary", "|0aFF", "a|0g" },
  { "base64Binary", "|YQ==|Y Q = =|YWI=|YWJj", "YQ|YR==|YQ=|=|YQ==YQ==" },
  { "language", "en|en-GB-1996", "en_GB|toolongword|1a|en-" },
  { "NCName", "a.b-c|é", "a:b|1a|" },
  { "QName", "a|xml:a", "none:a|a:|:a" },
  { "anyURI", "|a b|http://h/p?q#f", "a#b#c|%zz|:x" },
  { "string [MinLength=3; MaxLength=4]", "abc|äöüß| a ", "ab|abcde|äö" },
  { "string [MaxLength=2]", "", "abc" },
  { "token [Length=3]", " a  b ", "ab" },
  { "string [WhiteSpace=replace; Enumeration=\"a b\"]", "a\tb", "a  b" },
  { "base64Binary [Length=2]", "YWI=", "YWJj" },
  { "decimal [TotalDigits=3; FractionDigits=1]", "12.50|0123|0.1", "1234|1.25|123.4" },
  { "decimal [MinExclusive=0.1; MaxInclusive=1]", "0.1000000000000000000001|1.000", "0.1|1.0000000000000000000001" },
  { "int [MinInclusive=-5; MaxExclusive=5]", "-5|4", "-6|5" },
  { "double [Enumeration=1.5 | NaN]", "15e-1|NaN", "1.6" },
  { "dateTime [MaxInclusive=\"2026-01-02T00:00:00Z\"]", "2026-01-02T01:00:00+01:00|2026-01-01T09:00:00",
  "2026-01-01T11:00:00" },
  { "duration [MaxInclusive=P1M]", "P27D|P1M|-PT99999999999999999999S", "P30D|P32D" },
  { "duration [MaxInclusive=P1000000Y]", "P999999Y", "PT99999999999999999999S" },
  { 'duration [MinInclusive="-P1000000Y"]', "PT99999999999999999999S", "-PT99999999999999999999S" },
  { "list { int } [MinLength=1; MaxLength=2]", "1| 1\n 2 ", "|1 2 3|1 x" },
  { "union { int | date } [Pattern=\"2.*\"]", "2|2026-01-02", "3|2x" },
  { [[string [Pattern="[a-z-[aeiou]\u{5D}+\\d{2,3}"] ]], "xyz12|b١٢٣", "abc12|x1|x1234" },
  { [[string [Pattern="^\\p{Lu}\\P{IsBasicLatin}$" | "(a|ab)(c|bcd)"] ]], "^Äé$|abcd|ac", "Äé|^Aa$" },
  { [[string [Pattern="[ab]*a[ab]{30}"] ]], "ba" .. ("b"):rep(30), ("b"):rep(40) },
}

local function documents(values)
  local list = {}
  for value in (values .. "|"):gmatch "(.-)|" do list[#list + 1] = ("<r><v>%s</v></r>"):format(value) end
  return table.unpack(list)
end

local function parser_for(written)
  return support.xml_grammar(("<r> := element r { element v { %s } };"):format(written))
end

local function decoded(written, text, options)
  return assert(parser_for(written):decode(documents(text), options)).r.v
end

describe("the simple type", function()
  for _, case in ipairs(CASES) do
    it(case[1] .. " takes its values and no others", function()
      support.accepts(parser_for(case[1]), documents(case[2]))
      support.refuses(parser_for(case[1]), documents(case[3]))
    end)
  end
end)

describe("a decoded value", function()
  it("is an integer up to 64 bits, and exact beyond", function()
    assert.equal(math.mininteger, decoded("integer", "-9223372036854775808"))
    assert.equal(ubnf.decimal "9223372036854775808", decoded("integer", "9223372036854775808"))
  end)

  it("is a float for a decimal, unless a digit would be lost or exactness is asked for", function()
    assert.equal("float", math.type(decoded("decimal", "100")))
    assert.equal(0.30000000000000004, decoded("decimal", "0.30000000000000004"))
    assert.equal(ubnf.decimal "0.30000000000000005", decoded("decimal", "0.30000000000000005"))
    assert.equal(ubnf.decimal "19.9", decoded("decimal", "19.90", { decimal = "exact" }))
  end)

  it("is the nearest double, and comes back from JSON the same", function()
    local random, parser = support.random(1), parser_for "double"
    for _ = 1, 3000 do
      local digits = ("%09d%09d%d"):format(random(0, 999999999), random(0, 999999999), random(0, 9)):sub(1,
        random(2, 19))
      local point = random(1, #digits - 1)
      local text = digits:sub(1, point) .. "." .. digits:sub(point + 1)
        .. (random(4) == 1 and "e" .. random(-320, 280) or "")
      local array = assert(parser:parse(documents(text)))
      assert.equal(tonumber(text), array:get("r", "v"), text)
      assert.equal(tonumber(text), tonumber((array:tojson():match '"v":(.-)}':gsub("^%d+$", "%0.0"))), text)
    end
  end)

  it("is bytes for binary types, a list for lists, and the first member that fits for unions", function()
    assert.equal("\0\255", decoded("hexBinary", "00ff"))
    assert.equal("ab", decoded("base64Binary", "YWI="))
    assert.same({ 1, true, "x" }, decoded("list { union { int | boolean | token } }", "1 true x"))
    assert.equal("{http://www.w3.org/XML/1998/namespace}lang", decoded("QName", "xml:lang"))
  end)
end)
