local support = require "spec.support"
local ubnf = require "ubnf"

local accepts, refuses, compile, schema, record = support.accepts, support.refuses, support.compile, support.schema,
  support.record

describe("a schema's structures", function()
  it("allow each global element as the root, or those in `roots`", function()
    local text = schema '<xs:element name="a" type="xs:int"/><xs:element name="b" type="xs:int"/>'
    accepts(compile(text), "<a>1</a>", "<b>2</b>")
    refuses(compile(text), "<c>1</c>")
    accepts(compile(text, { roots = { "b" } }), "<b>2</b>")
    refuses(compile(text, { roots = { "b" } }), "<a>1</a>")
    support.contains(support.problem(ubnf.compile(text, { roots = { "c" } })).message, "not a global element")
  end)

  it("keep the order and the counts of a sequence", function()
    local parser = compile(record [[
      <xs:element name="a"/><xs:element name="b" minOccurs="0"/><xs:element name="c" maxOccurs="unbounded"/>]])
    accepts(parser, "<r><a/><c/></r>", "<r><a/><b/><c/><c/><c/></r>")
    refuses(parser, "<r><b/><a/><c/></r>", "<r><a/><b/><b/><c/></r>", "<r><a/></r>", "<r><a/><a/><c/></r>",
      "<r><a/><c/><d/></r>")
  end)

  it("allow one branch of a choice, and not both", function()
    local parser = compile(record '<xs:choice><xs:element name="a"/><xs:element name="b"/></xs:choice>')
    accepts(parser, "<r><a/></r>", "<r><b/></r>")
    refuses(parser, "<r><a/><b/></r>", "<r/>")
  end)

  it("allow the members of an all group in any order, once each", function()
    local parser = compile(schema [[<xs:element name="r"><xs:complexType><xs:all>
      <xs:element name="a"/><xs:element name="b" minOccurs="0"/><xs:element name="c"/></xs:all></xs:complexType>
        </xs:element>]])
    accepts(parser, "<r><c/><a/></r>", "<r><b/><c/><a/></r>")
    refuses(parser, "<r><c/><b/></r>", "<r><a/><c/><a/></r>")
  end)

  it("count into the millions without unrolling", function()
    local parser = compile(record '<xs:element name="a" minOccurs="30000" maxOccurs="99999999999999999999999"/>')
    assert.is_true(parser:validate("<r>" .. ("<a/>"):rep(30000) .. "</r>"))
    support.contains(support.problem(parser:validate("<r>" .. ("<a/>"):rep(29999) .. "</r>")).message, "at least 30000")
  end)

  it("tell required, optional and undeclared attributes apart", function()
    local parser = compile(record("",
      '<xs:attribute name="id" use="required"/><xs:attribute name="x"/><xs:attribute name="y"/>'))
    accepts(parser, '<r id=""/>', '<r y="1" id="2" x="3"/>')
    refuses(parser, '<r x="1"/>', '<r id="" z=""/>')
  end)

  it("resolve forward, chained and recursive references, in separate name spaces", function()
    local parser = compile(schema [[<xs:element name="n" type="n"/>
      <xs:complexType name="n"><xs:group ref="n"/><xs:attributeGroup ref="n"/></xs:complexType>
      <xs:group name="n"><xs:sequence><xs:element ref="n" minOccurs="0" maxOccurs="unbounded"/></xs:sequence></xs:group>
      <xs:attributeGroup name="n"><xs:attribute ref="n"/></xs:attributeGroup><xs:attribute name="n" type="first"/>
      <xs:simpleType name="first"><xs:restriction base="second"><xs:maxInclusive value="9"/></xs:restriction>
        </xs:simpleType>
      <xs:simpleType name="second"><xs:restriction base="xs:nonNegativeInteger"/></xs:simpleType>]])
    assert.same({ n = { ["@n"] = 0, n = { { n = { {} } }, { ["@n"] = 9 } } } },
      parser:decode '<n n="0"><n><n/></n><n n="9"/></n>')
    refuses(parser, '<n n="10"/>', '<n><n n="-1"/></n>')
  end)

  it("have one rule for a named type, however many elements use it", function()
    local text = compile(record('<xs:element name="a" type="T"/><xs:element name="b" type="T"/>', "",
      '<xs:complexType name="T"><xs:sequence><xs:element name="inner"/></xs:sequence></xs:complexType>')):grammar()
    assert.equal(1, select(2, text:gsub("element inner", "")))
    support.contains(text, "element b { <T> }")
  end)

  local VEHICLES = [[
    <xs:complexType name="Vehicle"><xs:sequence><xs:element name="wheels" type="xs:int" minOccurs="0"/></xs:sequence>
      </xs:complexType>
    <xs:complexType name="Van"><xs:complexContent><xs:extension base="Vehicle">
      <xs:sequence><xs:element name="load" type="xs:int"/></xs:sequence></xs:extension></xs:complexContent>
        </xs:complexType>
    <xs:complexType name="Sled"><xs:complexContent><xs:restriction base="Vehicle"/></xs:complexContent>
      </xs:complexType>]]

  it("let substitutes stand in, with the head's type or their own", function()
    local parser = compile(record('<xs:element ref="vehicle" maxOccurs="3"/>', "", VEHICLES .. [[
      <xs:element name="vehicle" type="Vehicle" abstract="true"/><xs:element name="cart" substitutionGroup="vehicle"/>
      <xs:element name="van" type="Van" substitutionGroup="cart"/>]]))
    assert.same({ r = { cart = { { wheels = 2 } }, van = { { wheels = 4, load = 900 } } } },
      parser:decode "<r><cart><wheels>2</wheels></cart><van><wheels>4</wheels><load>900</load></van></r>")
    refuses(parser, "<r><vehicle/></r>", "<r><cart><load>1</load></cart></r>", "<r><van/></r>")
  end)

  it("let xsi:type choose a derived type, unless that is blocked", function()
    local parser = compile(schema(VEHICLES .. '<xs:element name="v" type="Vehicle" block="restriction"/>'))
    local function typed(name, content) return ('<v %s xsi:type="%s">%s</v>'):format(support.XSI, name, content) end
    assert.same({ v = { ["@xsi:type"] = "Van", load = 5 } }, parser:decode(typed("Van", "<load>5</load>")))
    refuses(parser, typed("Sled", ""), typed("Boat", ""), typed("Van", ""))
  end)

  it("check what wildcards admit strictly, laxly or not at all", function()
    local function wild(process)
      return compile(record(('<xs:any processContents="%s"/>'):format(process), "",
        '<xs:element name="n" type="xs:int"/>'))
    end
    accepts(wild "strict", "<r><n>1</n></r>")
    refuses(wild "strict", "<r><x/></r>", "<r><n>one</n></r>")
    accepts(wild "lax", "<r><x/></r>")
    refuses(wild "lax", "<r><x><n>one</n></x></r>")
    accepts(wild "skip", "<r><x><n>one</n></x></r>")
  end)

  it("restrict simple content through a type of its own", function()
    local parser = compile(schema [[<xs:element name="r" type="Short"/>
      <xs:complexType name="Text"><xs:simpleContent><xs:extension base="xs:string"/></xs:simpleContent></xs:complexType>
      <xs:complexType name="Short"><xs:simpleContent><xs:restriction base="Text">
        <xs:simpleType><xs:restriction base="xs:token"/></xs:simpleType><xs:length value="2"/>
      </xs:restriction></xs:simpleContent></xs:complexType>]])
    accepts(parser, "<r> ab </r>")
    refuses(parser, "<r>abc</r>")
  end)

  it("compare fixed values as values", function()
    local parser = compile(schema '<xs:element name="r" type="xs:decimal" fixed="1.50"/>')
    accepts(parser, "<r>01.5</r>", "<r/>")
    refuses(parser, "<r>1.51</r>")
  end)

  it("check keys, references to them, and IDs", function()
    local parser = compile(schema [[<xs:element name="r"><xs:complexType><xs:choice maxOccurs="unbounded">
        <xs:element name="part"><xs:complexType><xs:attribute name="n" type="xs:int"/>
          <xs:attribute name="id" type="xs:ID"/>
          <xs:attribute name="like" type="xs:IDREFS"/></xs:complexType></xs:element>
        <xs:element name="use" type="xs:int"/></xs:choice></xs:complexType>
      <xs:key name="parts"><xs:selector xpath="part"/><xs:field xpath="@n"/></xs:key>
      <xs:keyref name="uses" refer="parts"><xs:selector xpath=".//use"/><xs:field xpath="."/></xs:keyref>
        </xs:element>]])
    accepts(parser, '<r><use>02</use><part n="1" like="b"/><part n="2" id="b"/></r>')
    refuses(parser, '<r><part n="1"/><part n="01"/></r>', "<r><part/></r>", '<r><part n="1" like="b"/></r>',
      '<r><part n="1" id="a"/><part n="2" id="a"/></r>')
    local problem = support.problem(parser:validate '<r><part n="1"/>\n<use>1</use>\n <use>7</use></r>')
    assert.same({ 3, 2, "/r/use[2]" }, { problem.line, problem.column, problem.path })
  end)
end)
