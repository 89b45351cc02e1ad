local support = require "spec.support"
local ubnf = require "ubnf"

local function json(body, document) return assert(support.xml_grammar(body):parse(document)):tojson() end

describe("decoded data", function()
  it("has a list wherever an element may repeat, and nothing for an absent one", function()
    local grammar = "<r> := element r { <a>* <b>? (<c> | <d> <c>) <e> <a>? <e>? }; "
      .. ("abcde"):gsub(".", "<%0> := element %0 { int }; ")
    assert.equal('{"r":{"a":[1,4],"c":2,"e":[3]}}', json(grammar, "<r><a>1</a><c>2</c><e>3</e><a>4</a></r>"))
  end)

  it("is a table wherever attributes are declared, with defaults filled in", function()
    assert.equal('{"r":{"@b":2,"#text":7}}', json(
      '<r> := element r [Default="7"] { attribute a { int }? attribute b [Default="2"] { int }? int };', "<r/>"))
  end)

  it("qualifies names only where they clash", function()
    assert.equal('{"r":{"{u}a":1,"a":2,"b":3}}', json(
      '(Namespace p) := "u"; <r> := element r { element p:a { int } element a { int } element p:b { int } };',
      '<r xmlns:q="u"><q:a>1</q:a><a>2</a><q:b>3</q:b></r>'))
  end)

  it("has null for nil, under #text where attributes are declared", function()
    local parser = support.xml_grammar [[<r> := element r {
      element a [Nillable=true] { element x { int } } element b [Nillable=true] { attribute k { int }? int } };]]
    local document = ('<r %s><a xsi:nil="true"/><b xsi:nil="1"></b></r>'):format(support.XSI)
    assert.equal('{"r":{"a":null,"b":{"#text":null}}}', parser:parse(document):tojson())
    assert.equal(ubnf.null, parser:decode(document).r.a)
  end)

  it("keeps mixed content in order", function()
    assert.equal('{"p":{"@k":1,"#content":["a ",{"b":1}," ",{"b":2}]}}',
      json("<p> := element p { attribute k { int } mixed element b { int }* };", "<p k='1'>a <b>1</b> <b>2</b></p>"))
  end)

  it("gives undeclared content as strings and tables, each child a list", function()
    assert.same({ a = { ["@k"] = "1", ["@{u}k"] = "2", b = { "1", { c = { "" } } },
      d = { { ["@e"] = "", ["#text"] = "t" } } } },
      ubnf.xml:decode '<a xmlns:p="u" p:k="2" k="1">\n <b>1</b>\n <d e="">t</d> <b><c/></b>\n</a>')
  end)

  it("is exact in JSON", function()
    assert.equal('{"r":{"@d":0.0000000000000000000001,"@f":"-INF","@h":"0AFF","@b":"YQ==","@l":[],'
      .. '"#text":"\\"\\n\\u0085é"}}', json(
      [[<r> := element r { attribute d { decimal } attribute f { double } attribute h { hexBinary }
        attribute b { base64Binary } attribute l { list { int } } string };]],
      '<r d=".00000000000000000000010" f="-INF" h="0aff" b="Y Q==" l=" ">"\n&#x85;é</r>'))
  end)
end)

describe("what a wildcard matched", function()
  it("never takes the key of a declared child", function()
    local parser = support.compile(support.schema([[<xs:element name="r"><xs:complexType><xs:sequence>
      <xs:element name="a" type="xs:int" form="qualified"/><xs:element name="a" type="xs:int"/>
      <xs:any processContents="skip" maxOccurs="3"/></xs:sequence></xs:complexType></xs:element>]],
      'targetNamespace="t"'))
    assert.same({ r = { ["{t}a"] = 1, a = 2, ["*{t}a"] = { "3" }, ["{}a"] = { "4" }, ["{u}a"] = { "5" } } },
      parser:decode '<t:r xmlns:t="t"><t:a>1</t:a><a>2</a><t:a>3</t:a><a>4</a><a xmlns="u">5</a></t:r>')
  end)
end)
