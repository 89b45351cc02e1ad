local samples = require "spec.support.samples"
local support = require "spec.support"
local ubnf = require "ubnf"

local HEAD = '<?xml version="1.0" encoding="UTF-8"?>\n'
local LOSSLESS = { lossless = true }

local function kept(parser, document) return assert(parser:parse(document, LOSSLESS)) end

describe("toxml", function()
  local parser = support.compile(samples.SCHEMA)

  it("writes every sample so that it reads as the same data", function()
    for _, document in ipairs(samples.VALID) do
      for _, options in ipairs { {}, LOSSLESS } do
        local array = assert(parser:parse(document, options))
        for _, indent in ipairs { false, true } do
          assert.equal(array:tojson(), assert(parser:parse(array:toxml { indent = indent }, options)):tojson())
        end
      end
    end
  end)

  it("gives back the markup of a lossless array", function()
    local document = '<!--a-->\n<?p q?>\n<p:m xmlns:p="u" xmlns="v" p:k="&#9;&quot;">\n'
      .. ' <s>x<!--c-->y&#13;</s><?r?></p:m>\n<!--z-->'
    assert.equal(HEAD .. document .. "\n", kept(ubnf.xml, document):toxml())
  end)

  it("leaves names in the namespaces that they were written in, when those are ignored", function()
    local body = [[<xs:element name="r"><xs:complexType><xs:sequence><xs:element name="a" maxOccurs="2"/></xs:sequence>
      <xs:attribute name="k"/><xs:assert test="@k"/></xs:complexType></xs:element>]]
    local qualified = body:gsub('name="a"', '%0 form="qualified"')
    for _, text in ipairs { support.schema(body), support.schema(qualified, 'targetNamespace="urn:t"') } do
      for _, document in ipairs { '<r xmlns="urn:z" k="1"><a/><a xmlns=""/></r>', '<r k="1"><a/></r>',
        '<p:r xmlns:p="urn:z" p:k="1"><p:a/></p:r>' } do
        local array = assert(support.compile(text):parse(document, { lossless = true, namespaces = "ignore" }))
        assert.equal(HEAD .. document .. "\n", array:toxml())
      end
    end
  end)

  it("indents nothing where blanks are preserved", function()
    local array = assert(ubnf.xml:parse '<a><b xml:space="preserve"><c><d/></c></b></a>')
    assert.equal(HEAD .. '<a>\n  <b xml:space="preserve"><c><d/></c></b>\n</a>\n', array:toxml { indent = true })
    assert.equal("<c><d/></c>", array:get("a", "b")[2]:toxml { indent = true })
  end)

  it("refuses an attribute that has been pushed a second time", function()
    for _, options in ipairs { {}, LOSSLESS } do
      local array = assert(ubnf.xml:parse('<a xml:lang="en" k="1"><b n="1"/></a>', options))
      array:get "a":push("@lang", "de"):push("@n", 2)
      array:get("a", "b"):push("@k", 3)
      support.contains(array:toxml(), '<a xml:lang="en" k="1" lang="de" n="2"><b n="1" k="3"/>')
      array:get "a":push("@k", 4)
      assert.error_matches(function() array:toxml() end, "cannot hold the attribute k twice")
    end
  end)

  it("gives back typed values as they were written, and adds no defaults", function()
    local typed = support.xml_grammar [[<r> := element r {
      attribute u [Default="kg"] { token }? element d [Default="1.5"] { decimal }*
      element n [Nillable=true] { int } };]]
    local document = ('<r xmlns:i="%s">\n <d> +01.50 </d><d/><d><!--c--></d><d>1<!--c-->2</d><n i:nil="1"/></r>')
      :format(support.XSI:match '"(.*)"')
    assert.equal(HEAD .. document .. "\n", kept(typed, document):toxml())
  end)

  it("leaves out what the grammar drops, also from a lossless array", function()
    local xsi = (' %s xsi:noNamespaceSchemaLocation="s"'):format(support.XSI)
    local document = '<r%s pin="1" id="2" other="3"><!--c--><b><!--d-->4</b><c/></r>'
    for attributes, written in pairs {
      ["~attribute pin attribute id any attribute"] = 'id="2" other="3"',
      ["attribute pin attribute id ~any attribute"] = 'pin="1" id="2"',
    } do
      local rule = ("<r> := element r { %s ~element b { int } element c {} };"):format(attributes)
      local array = kept(support.xml_grammar(rule), document:format(xsi))
      assert.equal(HEAD .. ("<r%s %s><!--c--><c/></r>\n"):format(xsi, written), array:toxml())
    end
  end)

  it("gives an inner element the declarations that its names and values use", function()
    local array = kept(ubnf.xml, '<m xmlns="w" xmlns:d="u" xmlns:q="v" xmlns:x="y"><d:s to="q:a"><d:v/></d:s></m>')
    assert.equal('<d:s xmlns:d="u" xmlns:q="v" to="q:a"><d:v/></d:s>', array:get("{w}m", "{u}s"):toxml())
    array = kept(ubnf.xml, '<m xmlns="w" xmlns:d="u"><n xmlns:d="v"><s d:k="1"><t xmlns=""/></s></n></m>')
    assert.equal('<s xmlns:d="v" xmlns="w" d:k="1"><t xmlns=""/></s>', array:get("{w}m", "{w}n", "{w}s"):toxml())
  end)

  it("makes up prefixes for any other array, or takes those given", function()
    local array = assert(ubnf.xml:parse '<p:m xmlns:p="u" xmlns:q="v"><!--c--><q:s q:k="1"/></p:m>')
    assert.equal('<m xmlns="u" xmlns:ns1="v"><ns1:s ns1:k="1"/></m>', array[1]:toxml())
    assert.equal('<m xmlns="u" xmlns:z="v">\n  <z:s z:k="1"/>\n</m>',
      array[1]:toxml { prefixes = { z = "v" }, indent = true })
    assert.error_matches(function() kept(ubnf.xml, "<a/>"):toxml { prefixes = { z = "v" } } end, "its own prefixes")
  end)

  it("writes what was pushed, in its parent's namespace", function()
    for _, options in ipairs { {}, LOSSLESS } do
      local array = assert(ubnf.xml:parse('<m xmlns="u"><a/></m>', options))
      array[1]:push("b", "1 < 2"):push("@k", true)
      assert.equal('<m xmlns="u" k="true"><a/><b>1 &lt; 2</b></m>', array[1]:toxml())
    end
  end)

  it("keeps the types, nils and QNames of an element that is pushed from another document", function()
    local schema = [[<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t"
        elementFormDefault="qualified">
      <simpleType name="Names"><list itemType="QName"/></simpleType>
      <complexType name="Base"><sequence><element name="q" type="QName" minOccurs="0"/>
        <element name="n" nillable="true" minOccurs="0"><complexType><attribute name="k"/></complexType></element>
        <element name="s" type="decimal" minOccurs="0"/></sequence></complexType>
      <complexType name="More"><complexContent><extension base="t:Base"><attribute name="d" type="t:Names"/>
      </extension></complexContent></complexType>
      <element name="r"><complexType><sequence><element name="i" type="t:Base" maxOccurs="9"/></sequence></complexType>
      </element></schema>]]
    local document = [[<r xmlns="urn:t" xmlns:t="urn:t" xmlns:p="%s" xmlns:x="http://www.w3.org/2001/XMLSchema" %s><i
      xsi:type="t:More" d="p:a b"><q>p:c</q><n k="1" xsi:nil="true"/><s xsi:type="x:int">3</s></i></r>]]
    local own, other = document:format("urn:own", support.XSI), document:format("urn:other", support.XSI)
    local typed = support.compile(schema)
    local expected = { typed:decode(own).r.i[1], typed:decode(other).r.i[1] }
    assert.equal("{urn:other}c", expected[2].q)
    for _, source in ipairs { typed, support.compile(schema) } do
      for _, options in ipairs { { {}, {} }, { {}, LOSSLESS }, { LOSSLESS, {} }, { LOSSLESS, LOSSLESS } } do
        local array = assert(typed:parse(own, options[1]))
        array:get "r":push("i", assert(source:parse(other, options[2]))[1][1])
        assert.same(expected, assert(typed:decode(array:toxml())).r.i)
      end
    end
  end)

  it("raises an error for what XML cannot hold", function()
    for id, value in pairs { ["a><b"] = "x", ["@xmlns"] = "u", c = "\0", ["@d"] = ubnf.array() } do
      local array = ubnf.array():push("r", ubnf.array():push(id, value))
      assert.error_matches(function() array:toxml() end, "XML cannot hold")
    end
    assert.error_matches(function() ubnf.array():push("a", 1):push("b", 2):toxml() end, "only entry")
  end)

  it("hands the text to write", function()
    local chunks = {}
    assert.is_true(assert(ubnf.xml:parse "<a/>"):toxml { write = function(chunk) chunks[#chunks + 1] = chunk end })
    assert.equal(HEAD .. "<a/>\n", table.concat(chunks))
  end)

  it("keeps the markup of a stream", function()
    local stream = ubnf.xml:stream(LOSSLESS)
    assert(stream:feed "<a><!--c--></a>")
    assert.equal(HEAD .. "<a><!--c--></a>\n", stream:finish():toxml())
  end)
end)
