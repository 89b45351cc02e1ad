local core = require "ubnf.core"
local parsers = require "ubnf.parser"
local support = require "spec.support"
local ubnf = require "ubnf"

local function on_both_paths(test)
  test()
  parsers.general_only = true
  local good, failure = pcall(test)
  parsers.general_only = false
  assert(good, failure)
end

local LINE = ("QUJD"):rep(16)

local SPELLINGS = {
  integer = { "7", "007", "+7", "-0", "0", "-12", "123456789012345678901234567890", "+123456789012345678901234567890" },
  decimal = { "3.500", "3.", ".5", "+1.0", "-0.0", "-0.50", "00.5", "12", "1.0000000000000000", "1.00000000000000000",
    "123456789012345678901234567890.10" },
  double = { "1.50", "1e3", "1E-07", "-0", "-0.000", "0.1234567890123456789", "100", "INF", "NaN", "01", "1.",
    "0.30000000000000004", "999999999999999", "0.00000000000001", "9.9999999999999" },
  float = { "0.1", "16777217" },
  boolean = { "1", "0", "true", "false" },
  hexBinary = { "0AFF", "0aff", "0aFF", "0011", "00112233445566778899aA", "00112233445566778899ab" },
  base64Binary = { "QUJD", "QU JD", LINE .. "\n  " .. LINE .. "\nQQ==", LINE .. "\n" .. LINE, LINE .. " QU JD",
    LINE .. " " .. LINE .. "QUJD" },
  QName = { "p:name", "name" },
  token = { "a  b" },
}

describe("the text of a typed value", function()
  for name, spellings in pairs(SPELLINGS) do
    it("is as written, for " .. name, function()
      local parser = support.compile(support.schema(([[
        <xs:element name="r"><xs:complexType><xs:sequence>
          <xs:element name="v" type="xs:%s"/>
          <xs:element name="l"><xs:simpleType><xs:list itemType="xs:%s"/></xs:simpleType></xs:element>
        </xs:sequence><xs:attribute name="a" type="xs:%s"/></xs:complexType></xs:element>]]):format(name, name, name)))
      on_both_paths(function()
        for _, spelling in ipairs(spellings) do
          for _, written in ipairs { spelling, " " .. spelling .. "\t" } do
            local item = spelling:find "%s" and "QUJD" or spelling
            local array = assert(parser:parse(("<r xmlns:p='u' a='%s'><v>%s</v><l>%s  %s</l></r>")
              :format(written, written, item, item)))
            local text = spelling:gsub("%s+", " ")
            assert.equal(("%s|%s|%s %s"):format(text, text, item, item),
              array:xpath "concat(r/@a, '|', r/v, '|', r/l)")
            assert.same({ 1, 16 }, { array[1]:position(1) })
          end
        end
      end)
    end)
  end

  it("is as written, for doubles of any length", function()
    local random, items = support.random(3), {}
    for i = 1, 5000 do
      local digits = { random(1, 9) }
      for place = 2, random(12, 19) do digits[place] = ({ 0, 9 })[i % 7] or random(0, 9) end
      local text = ("0"):rep(random(0, 1) * random(5)) .. table.concat(digits)
      local point = text:sub(1, 1) == "0" and 1 or random(#text - 1)
      items[i] = text:sub(1, point) .. "." .. text:sub(point + 1)
    end
    local parser = support.xml_grammar "<r> := element r { element v { double }* };"
    on_both_paths(function()
      local array = assert(parser:parse("<r><v>" .. table.concat(items, "</v><v>") .. "</v></r>"))
      assert.equal(table.concat(items), array:xpath "string(r)")
    end)
  end)

  it("moves with its cell, and is copied with it", function()
    local parser = support.compile(support.record '<xs:element name="v" type="xs:integer"/>')
    local array = assert(parser:parse "<r><v>+01</v></r>")
    local copy = ubnf.array()
    copy:push("first", array[1])
    array:push("again", array[1])
    assert.equal("+01", copy:xpath "string(first/v)")
    assert.equal("+01+01", array:xpath "string(/)")
  end)
end)

describe("an array with markup", function()
  local function parse(parser, text, general_only)
    local compiled = parsers.compiled(parser)
    local settings = core.options { limits = compiled.limits.packed, keep_markup = true, general_only = general_only }
    local found, array = core.read(compiled.tables, settings, true, text)
    assert.is_nil(found)
    return array
  end

  local TYPED = support.compile(support.record [[
    <xs:element name="n" type="xs:int" nillable="true" maxOccurs="9"/>
    <xs:element name="l" type="xs:NMTOKENS"/><xs:element name="any"/>]])

  local DOCUMENT = [[<!--first--><r xmlns:x="http://www.w3.org/2001/XMLSchema-instance"
    > <n>1<!--in-->2</n> <?go now?> <n x:nil="true"/><n xmlns:q="u"> 3 </n><l>a <!---->b</l
    ><any>t<?p?>u</any></r><?last?>]]

  it("has the same data", function()
    local plain, marked = assert(TYPED:parse(DOCUMENT)), parse(TYPED, DOCUMENT)
    assert.same(plain:totable(), marked:totable())
    assert.equal(plain:tojson(), marked:tojson())
    assert.equal(tostring(plain), tostring(marked))
    assert.same({ 1, 5 }, { #marked, #marked[1] })
    for i = 5, 1, -1 do
      local expected, actual = plain[1], marked[1]
      assert.same({ expected:id(i), expected:type(i), expected[i], expected:position(i) },
        { actual:id(i), actual:type(i), actual[i], actual:position(i) })
    end
    assert.equal(12, marked:get("r", "n"))
  end)

  it("has each comment, instruction and blank as a node", function()
    for _, parser in ipairs { TYPED, ubnf.xml } do
      for _, general_only in ipairs { false, true } do
        local array = parse(parser, DOCUMENT, general_only)
        assert.same({ 3, 9, 3, 1, "in", "now", "true" }, {
          array:xpath "count(/node())", array:xpath "count(r/node())", array:xpath "count(r/n[1]/node())",
          array:xpath "count(//@*)", array:xpath "string(r/n[1]/node()[2])", array:xpath "string(r/node()[4])",
          array:xpath "string(r/n[2]/@*)" })
      end
    end
  end)
end)
