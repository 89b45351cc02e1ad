local support = require "spec.support"
local ubnf = require "ubnf"

local function element(name, type, more)
  return ('<xs:element name="%s" type="xs:%s" %s/>'):format(name, type, more or "")
end

local ANY = '<xs:any processContents="lax" minOccurs="0" maxOccurs="unbounded"/>'

local function restricted(base_facets, facets)
  return support.schema(([[<xs:simpleType name="B"><xs:restriction base="xs:int">%s</xs:restriction></xs:simpleType>
    <xs:element name="r"><xs:simpleType><xs:restriction base="B">%s</xs:restriction></xs:simpleType></xs:element>]])
    :format(base_facets, facets))
end

-- Loads a schema that only lenient takes, and that has one fault.
local function forgiven(schema, fault)
  local refusal = support.problem(ubnf.compile(schema))
  support.contains(refusal.message, fault)
  support.contains(refusal.message, "--lenient")
  local parser = support.compile(schema, { lenient = true })
  assert.equal(1, #parser.warnings)
  support.contains(parser.warnings[1].message, fault)
  assert.equal(refusal.line, parser.warnings[1].line)
  return parser
end

describe("lenient", function()
  it("gives an element to a declaration before a wildcard", function()
    local parser = forgiven(support.record(element("size", "int", 'minOccurs="0"') .. ANY), "ambiguous")
    assert.same({ r = { size = 4, other = { "x" } } }, parser:decode "<r><size>4</size><other>x</other></r>")
    support.accepts(parser, "<r><size>4</size><size>big</size></r>")
  end)

  it("makes a list of a declared element that a wildcard before it could take too", function()
    local parser = forgiven(support.record(ANY .. element("last", "int")), "ambiguous")
    assert.same({ r = { last = { 1, 2 } } }, parser:decode "<r><last>1</last><last>2</last></r>")
    support.refuses(parser, "<r><last>1</last><x/></r>")
  end)

  it("gives an element to the earlier of two declarations", function()
    local schema = support.record("<xs:choice>" .. element("n", "int") .. element("n", "string") .. "</xs:choice>")
    assert.same({ r = { n = 7 } }, support.compile(schema, { lenient = true }):decode "<r><n>7</n></r>")
  end)

  it("takes a restriction of elements as what it says", function()
    local parser = forgiven(support.schema(([[
      <xs:complexType name="B"><xs:sequence>%s</xs:sequence></xs:complexType>
      <xs:element name="r"><xs:complexType><xs:complexContent><xs:restriction base="B">
        <xs:sequence>%s</xs:sequence></xs:restriction></xs:complexContent></xs:complexType></xs:element>]])
      :format(element("a", "int"), element("b", "int"))), "not a valid restriction")
    support.accepts(parser, "<r><b>1</b></r>")
    support.refuses(parser, "<r><a>1</a></r>")
  end)

  it("takes a facet that widens as what it says", function()
    for _, facet in ipairs { "maxInclusive", "enumeration" } do
      local written = "<xs:" .. facet .. ' value="%d"/>'
      local parser = forgiven(restricted(written:format(5), written:format(50)), facet)
      support.accepts(parser, "<r>50</r>")
      support.refuses(parser, "<r>51</r>")
    end
    local parser = forgiven(restricted('<xs:totalDigits value="1"/>', '<xs:totalDigits value="2"/>'), "totalDigits")
    support.accepts(parser, "<r>50</r>")
    support.refuses(parser, "<r>500</r>")
  end)

  it("reads a backslash before punctuation as that character", function()
    local parser = forgiven(restricted("", [[<xs:pattern value="[\,1]2"/>]]), [[\, is not an escape]])
    support.accepts(parser, "<r>12</r>")
    support.refuses(parser, "<r>22</r>")
  end)

  it("still refuses what has no plain meaning", function()
    for _, facet in ipairs { [[<xs:pattern value="\b1"/>]], '<xs:enumeration value="x"/>' } do
      local problem = support.problem(ubnf.compile(restricted("", facet), { lenient = true }))
      assert.is_nil(problem.message:find "lenient")
    end
  end)
end)
