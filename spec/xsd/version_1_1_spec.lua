-- XSD 1.1, apart from what needs XPath. Each verdict is also tried on the printed grammar and the saved parser.
local support = require "spec.support"
local ubnf = require "ubnf"

local schema, accepts, refuses = support.schema, support.accepts, support.refuses
local V1_1 = { xsd = "1.1" }
local VC = 'xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning"'

local function element(name, more) return ('<xs:element name="%s" type="xs:int" %s/>'):format(name, more or "") end
local function counts(min, max) return ('minOccurs="%s" maxOccurs="%s"'):format(min, max) end
local function any(more) return ('<xs:any processContents="skip" %s/>'):format(more or "") end
local function group(tag, ...) return ("<xs:%s>%s</xs:%s>"):format(tag, table.concat { ... }, tag) end
local function root(body) return '<xs:element name="r"><xs:complexType>' .. body .. "</xs:complexType></xs:element>" end

local function open(mode, wildcard)
  return ('<xs:openContent mode="%s">%s</xs:openContent>'):format(mode, wildcard or any())
end

local function derived(method, base, own)
  return schema(('<xs:complexType name="B">%s</xs:complexType>'):format(base)
    .. root(('<xs:complexContent><xs:%s base="B">%s</xs:%s></xs:complexContent>'):format(method, own, method)))
end

-- The root with a child for each letter.
local function word(letters) return "<r>" .. letters:gsub(".", "<%0>1</%0>") .. "</r>" end

local function judges(text, good, bad)
  local parser = support.compile(text, V1_1)
  for letters in good:gmatch "%S+" do accepts(parser, word(letters)) end
  for letters in bad:gmatch "%S+" do refuses(parser, word(letters)) end
  return parser
end

local function refused(text, message, options)
  support.contains(support.problems(ubnf.compile(text, options or V1_1))[1].message, message)
end

local function simple(base, facets)
  return schema(('<xs:element name="r"><xs:simpleType><xs:restriction base="xs:%s">%s</xs:restriction></xs:simpleType>'
    .. "</xs:element>"):format(base, facets or ""))
end

local function takes(text, good, bad)
  local parser = support.compile(text, V1_1)
  accepts(parser, "<r>" .. good .. "</r>")
  if bad then refuses(parser, "<r>" .. bad .. "</r>") end
end

describe("the version of a schema", function()
  local OPEN = schema(root(open "suffix" .. group("sequence", element "a")))

  it("is 1.1 if a file has an element, an attribute or a type of that version", function()
    local with_attribute = schema(root(group("sequence", any 'notNamespace="urn:x"')))
    for _, text in ipairs { OPEN, with_attribute, simple "dateTimeStamp" } do
      support.contains(support.compile(text):grammar(), '(XSD) := "1.1";')
      refused(text, "is part of XSD 1.1", { xsd = "1.0" })
      refused(text, "--xsd 1.1", { xsd = "1.0" })
    end
  end)

  it("stays 1.0 for a schema that is good in that version", function()
    local marked = schema('<xs:element name="r" type="xs:gYear"/>', VC .. ' vc:minVersion="1.1"')
    refuses(support.compile(marked), "<r>0000</r>")
    accepts(support.compile(marked, V1_1), "<r>0000</r>")
  end)

  it("is named by a refusal only if the other would lift it", function()
    refused(schema(root(group("all", element("a", counts(0, 2))))), "--xsd 1.1", {})
    assert.is_nil(support.problem(ubnf.compile(simple "Int")).message:find "1%.1")
  end)

  it("does not make the host find a file twice", function()
    local calls = 0
    support.compile(schema '<xs:include schemaLocation="open.xsd"/>', { resolve = function()
      calls = calls + 1
      return OPEN
    end })
    assert.equal(1, calls)
  end)
end)

describe("in XSD 1.1", function()
  it("a declaration beats a wildcard, for as long as its count allows", function()
    local parser = judges(schema(root(group("sequence", element("a", counts(0, 2)), any(counts(0, 2))))), "a aaaa ba",
      "aaaaa baa")
    refuses(parser, "<r><a>1</a><a>x</a></r>")
    assert.same({ r = { a = { 1, 2 }, ["{}a"] = { "x" } } }, parser:decode "<r><a>1</a><a>2</a><a>x</a></r>")
    judges(schema(root(group("sequence", any(counts(0, 1)), element "a"))), "a ba", "aa")
    refused(schema(root(group("choice", any(), any()))), "two wildcards")
  end)

  it("a wildcard's element must have the type that its content declares for that name", function()
    local function with_global(type)
      return schema(root(group("sequence", element "a", "<xs:any/>"))
        .. ('<xs:element name="a" type="xs:%s"/>'):format(type))
    end
    judges(with_global "short", "aa", "")
    judges(with_global "string", "", "aa")
  end)

  it("an all group has counts, wildcards and groups, in any interleaving", function()
    local inner = '<xs:group name="G">' .. group("all", element("c", counts(0, 1))) .. "</xs:group>"
    local all = group("all", element("a", counts(2, 3)), element "b", '<xs:group ref="G"/>', any(counts(0, 1)))
    local parser = judges(schema(root(all) .. inner), "aab aba axbca aabaa", "ab aa aaabaa aabxy")
    assert.same({ r = { a = { 1, 1 }, b = 1 } }, parser:decode(word "aba"))
    parser = support.compile(schema(root(group("all", element("a", counts(0, 2))))), V1_1)
    support.contains(support.problem(parser:validate(word "aaa")).message, "at most 2 may come")
    refused('<S> := interleave { "a" "b" };', "for XML grammars", {})
  end)

  it("an all group extends another", function()
    judges(derived("extension", group("all", element "a", element "b"), group("all", element("c", counts(1, 2)))),
      "cab acbc", "ab cccab")
    local optional = '<xs:all minOccurs="0">%s</xs:all>'
    local both = derived("extension", optional:format(element "a"), optional:format(element "b"))
    accepts(judges(both, "ba", "a b"), "<r/>")
    refused(derived("extension", group("all", element "a"), group("sequence", element "b")), "only an all group")
  end)

  it("open content stands anywhere, or at the end, where no declaration can", function()
    local model = group("sequence", element("a", counts(2, 3)), element "b")
    local parser = judges(schema(root(open "interleave" .. model)), "aab xaxaxbx abaab aaaab", "xab aax")
    assert.same({ r = { a = { 1, 1 }, b = 1, x = { "1" } } }, parser:decode(word "axab"))
    assert.equal(word "aabx", assert(parser:encode(parser:decode(word "axab"))):match "<r>.*</r>")
    judges(schema(root(open "suffix" .. model)), "aab aabxa", "xaab aaxb")
    judges(derived("extension", open "suffix" .. model, group("sequence", element "c")), "aabcx", "aabxc")
  end)

  it("open content leaves the states of many counted elements few", function()
    local elements = {}
    for i = 1, 60 do elements[i] = element("e" .. i, counts(0, 3)) end
    judges(schema(root(open "interleave" .. group("sequence", table.unpack(elements)))), "xy", "")
  end)

  it("default open content passes over empty types and those with their own", function()
    local default = "<xs:defaultOpenContent %s>" .. any() .. "</xs:defaultOpenContent>"
    judges(schema(default:format "" .. root(group("sequence", element "a"))), "xa", "x")
    judges(schema(default:format "" .. root ""), "", "x")
    judges(schema(default:format 'appliesToEmpty="true"' .. root ""), "x", "")
    local closed = root('<xs:openContent mode="none"/>' .. group("sequence", element "a"))
    judges(schema(default:format "" .. closed), "a", "xa")
  end)

  it("a wildcard excludes namespaces, names, global declarations and siblings", function()
    local wildcard = any 'notNamespace="urn:x urn:y" notQName="n ##defined ##definedSibling"'
    local parser = judges(schema(root(group("sequence", element "a", wildcard)) .. element "g"), "ax", "an ag aa")
    refuses(parser, '<r><a>1</a><x xmlns="urn:y"/></r>')
    assert.same({ r = { a = 1, n = { "" } } }, parser:decode '<r><a>1</a><n xmlns="urn:z"/></r>')
    support.contains(support.problem(parser:validate(word "an")).message, "whose name is not excluded")
    parser = support.compile(schema(root '<xs:anyAttribute processContents="skip" notQName="n ##defined"/>'
      .. '<xs:attribute name="g"/>'))
    accepts(parser, '<r x="1"/>')
    refuses(parser, '<r n="1"/>', '<r g="1"/>')
  end)

  it("a restriction is good if the base allows all that it does", function()
    local a, b = element "a", element "b"
    local either = ("<xs:choice %s>%s</xs:choice>"):format(counts(0, 2), a .. b)
    local counted = group("all", element("a", counts(1, 500)), element("b", counts(0, 900)))
    for _, pair in ipairs {
      { group("choice", a, b), group("choice", b, a) },
      { either, group("all", a, b) },
      { group("sequence", element("a", counts(2, 4))), group("sequence", a, a, element("a", counts(0, 1))) },
      { counted, group("sequence", element("b", counts(0, 400)), a, element("b", counts(0, 500))) },
      { open "interleave" .. group("sequence", a), group("sequence", b, a) },
    } do
      support.compile(derived("restriction", pair[1], pair[2]), V1_1)
    end
    for message, pair in pairs {
      ["may come where the base does not"] = { either, group("sequence", a, b, a) },
      ["may end where the base may not"] = { group("sequence", a, b), group("sequence", a) },
      ["may occur more often"] = { counted,
        group("sequence", element("b", counts(0, 401)), a, element("b", counts(0, 500))) },
      ["no restriction of its type"] = { group("choice", a, b), group("choice", (b:gsub("int", "date")), a) },
      ["an element of a wildcard may come"] = { group("sequence", a),
        open("suffix", any 'notQName="a"') .. group("sequence", a) },
    } do
      refused(derived("restriction", pair[1], pair[2]), message)
    end
  end)

  it("override replaces a definition wherever it is used, and in what its file includes", function()
    local files = {
      outer = schema('<xs:include schemaLocation="inner"/><xs:element name="r" type="T"/>'),
      inner = schema '<xs:simpleType name="T"><xs:restriction base="xs:date"/></xs:simpleType>',
    }
    local parser = support.compile(schema [[<xs:override schemaLocation="outer">
      <xs:simpleType name="T"><xs:restriction base="xs:int"/></xs:simpleType><xs:element name="unmatched"/>
      </xs:override>]], { resolve = function(name) return files[name] end })
    accepts(parser, "<r>5</r>")
    refuses(parser, "<r>2026-01-01</r>", "<unmatched/>")
  end)

  it("default attributes join each type that does not decline them", function()
    local parser = support.compile(schema([[<xs:attributeGroup name="D"><xs:attribute name="by" use="required"/>
      </xs:attributeGroup><xs:element name="s"><xs:complexType defaultAttributesApply="false"/></xs:element>]]
      .. root "", 'defaultAttributes="D"'))
    accepts(parser, '<r by="me"/>', "<s/>")
    refuses(parser, "<r/>", '<s by="me"/>')
  end)

  it("attribute groups may refer to each other", function()
    local named = [[<xs:attributeGroup name="%s"><xs:attribute name="%s"/><xs:attributeGroup ref="%s"/>
      </xs:attributeGroup>]]
    accepts(support.compile(schema(named:format("A", "a", "B") .. named:format("B", "b", "A")
      .. root '<xs:attributeGroup ref="A"/>'), V1_1), '<r a="" b=""/>')
  end)

  it("an element substitutes for several heads", function()
    judges(schema(root(group("sequence", '<xs:element ref="a"/><xs:element ref="b"/>')) .. element "a" .. element "b"
      .. element("m", 'substitutionGroup="a b"')), "mm ab", "ba")
  end)

  it("an identity constraint is shared by ref, and its paths have a default namespace", function()
    local list = '<xs:element name="%s"><xs:complexType>' .. group("sequence", element("n", counts(0, 9)))
      .. "</xs:complexType>%s</xs:element>"
    local parser = support.compile(schema(list:format("first",
      '<xs:unique name="u"><xs:selector xpath="n"/><xs:field xpath="."/></xs:unique>')
      .. list:format("second", '<xs:unique ref="u"/>'),
      'targetNamespace="urn:t" xmlns="urn:t" elementFormDefault="qualified" xpathDefaultNamespace="##targetNamespace"'))
    accepts(parser, '<second xmlns="urn:t"><n>1</n><n>2</n></second>')
    refuses(parser, '<second xmlns="urn:t"><n>1</n><n>01</n></second>')
  end)

  it("a restriction declares local elements of another namespace", function()
    local parser = support.compile(derived("restriction", group("sequence", '<xs:any processContents="lax"/>'),
      group("sequence", element("a", 'targetNamespace="urn:o"'))))
    accepts(parser, '<r><a xmlns="urn:o">1</a></r>')
    refuses(parser, word "a")
    refused(schema(root(group("sequence", element("a", 'targetNamespace="urn:o"')))), "only in the restriction")
  end)

  it("an element may have several IDs, and a child's identifies it", function()
    local parser = support.compile(schema(root(group("sequence", [[<xs:element name="p" maxOccurs="2"><xs:complexType>
      <xs:sequence><xs:element name="i" type="xs:ID" minOccurs="0"/></xs:sequence>
      <xs:attribute name="a" type="xs:ID"/><xs:attribute name="b" type="xs:ID"/>
      </xs:complexType></xs:element>]]))), V1_1)
    accepts(parser, '<r><p a="x" b="x"><i>x</i></p><p a="y" b="z"/></r>')
    refuses(parser, '<r><p a="x"/><p><i>x</i></p></r>')
  end)

  it("a type may require xsi:type", function()
    local parser = support.compile(schema([[<xs:element name="r" type="T"/>
      <xs:complexType name="T"><xs:attribute ref="xsi:type" use="required"/></xs:complexType>]], support.XSI), V1_1)
    accepts(parser, ('<r %s xsi:type="T"/>'):format(support.XSI))
    refuses(parser, "<r/>")
  end)

  it("there are new types and facets, and the old take more", function()
    takes(simple "dateTimeStamp", "2026-01-01T00:00:00Z", "2026-01-01T00:00:00")
    takes(simple "dayTimeDuration", "P1DT5M", "P5M")
    takes(simple "yearMonthDuration", "P5M", "PT5M")
    takes(simple("date", '<xs:explicitTimezone value="prohibited"/>'), "0000-02-29", "2026-01-01Z")
    takes(simple "double", "+INF", "+NaN")
    takes(simple "anyURI", "100%")
    takes(simple("string", '<xs:pattern value="[a-c-x]"/>'), "-", "d")
    takes(schema '<xs:element name="r" type="xs:anyAtomicType"/>', "x", "<a/>")
    refuses(support.compile(schema '<xs:element name="r" type="xs:error"/>'), "<r/>")
    refused(simple("dateTimeStamp", '<xs:explicitTimezone value="optional"/>'), "must stay required")
  end)

  it("conditions leave out what is for other versions, whatever it holds", function()
    local parser = support.compile(schema([[<xs:element name="r" type="xs:date" vc:maxVersion="1.1"/>
      <xs:element name="r" type="xs:int" vc:minVersion="1.1" vc:typeAvailable="xs:error"/>
      <xs:future vc:minVersion="2"><xs:element name="f"/></xs:future>
      <xs:element name="g" vc:facetUnavailable="xs:assertion"/>
      <xs:element name="h" vc:typeUnavailable="xs:money"/>]], VC))
    accepts(parser, "<r>1</r>", "<h/>")
    refuses(parser, "<r>2026-01-01</r>", "<f/>", "<g/>")
    refused(schema('<xs:element name="r" vc:minVersion="new"/>', VC), "minVersion")
  end)

  it("the notations that cannot say a feature refuse it", function()
    local parser = support.compile(schema(root(open "suffix" .. group("sequence", element "a"))))
    support.contains(support.problem(parser:grammar "antlr").message, "does not support open content")
  end)
end)

describe("an ID that comes from a default", function()
  it("is what a problem has found, in the fast path and in the general code", function()
    local parser = support.xml_grammar [[(XSD) := "1.1";
      <r> := element r { element part { element id [Default="p1"] { ID } }* };]]
    local function found()
      return support.problem(parser:validate "<r><part><id/></part><part><id/></part></r>").found
    end
    local parsers = require "ubnf.parser"
    finally(function() parsers.general_only = false end)
    assert.equal("p1", found())
    parsers.general_only = true
    assert.equal("p1", found())
  end)
end)
