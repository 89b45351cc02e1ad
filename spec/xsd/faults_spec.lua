local support = require "spec.support"
local ubnf = require "ubnf"

local schema, record = support.schema, support.record

local function simple(base, facets)
  return schema(('<xs:simpleType name="T"><xs:restriction base="%s">%s</xs:restriction></xs:simpleType>'):format(base,
    facets))
end

local function restriction(base, derived)
  return schema(([[<xs:complexType name="B">%s</xs:complexType><xs:complexType name="D"><xs:complexContent>
<xs:restriction base="B">%s</xs:restriction></xs:complexContent></xs:complexType>]]):format(base, derived))
end

-- Each fault is on line 2.
local FAULTS = {
  ["unique particle attribution"] = record '<xs:element name="a" minOccurs="0"/>\n<xs:element name="a"/>',
  ["both a declaration and a wildcard"] = record '<xs:element name="a" maxOccurs="2"/>\n<xs:any/>',
  ["two different types"] = record '<xs:element name="a" type="xs:int"/>\n<xs:element name="a" type="xs:date"/>',
  ["may occur more often"] = restriction('<xs:sequence><xs:element name="a"/></xs:sequence>',
  '<xs:sequence><xs:element name="a" maxOccurs="2"/></xs:sequence>'),
  ["must stay required"] = restriction('<xs:attribute name="a" use="required"/>', '<xs:attribute name="a"/>'),
  ['must stay "1"'] = restriction('<xs:attribute name="a" type="xs:int" fixed="1"/>',
  '<xs:attribute name="a" type="xs:int" fixed="2"/>'),
  ["allow no value"] = "\n" .. simple("xs:int", '<xs:minInclusive value="5"/><xs:maxExclusive value="5"/>'),
  ["does not apply to int"] = simple("xs:int", '\n<xs:length value="5"/>'),
  ["must be at most 127"] = simple("xs:byte", '\n<xs:enumeration value="200"/>'),
  ["is not an escape"] = simple("xs:string", '\n<xs:pattern value="\\b"/>'),
  ["in terms of itself"] = "\n" .. simple("T", ""),
  ["prefix of p:a is not declared"] = schema '<xs:simpleType name="T">\n<xs:union memberTypes="p:a"/></xs:simpleType>',
  ["already defined"] = schema '<xs:element name="a"/>\n<xs:element name="a"/>',
  ["the default value"] = schema '\n<xs:element name="a" type="xs:int" default="many"/>',
  ["did you mean element?"] = schema '\n<xs:elemnt name="a"/>',
  ["not a schema"] = "\n<order id='1'/>",
  ["the document ends too early"] = schema("\n"):gsub("</xs:schema>", ""),
}

describe("a bad schema", function()
  for says, text in pairs(FAULTS) do
    it("is refused at its line with: " .. says, function()
      local problem = support.problem(ubnf.compile(text))
      support.contains(problem.message, says)
      assert.same({ "grammar", 2 }, { problem.kind, problem.line })
    end)
  end

  it("is not one whose counts settle which particle is meant", function()
    local parser = support.compile(record [[
      <xs:element name="a" minOccurs="2" maxOccurs="2"/><xs:element name="a" minOccurs="0"/>]])
    support.accepts(parser, "<r><a/><a/></r>", "<r><a/><a/><a/></r>")
    support.refuses(parser, "<r><a/></r>", "<r><a/><a/><a/><a/></r>")
  end)
end)
