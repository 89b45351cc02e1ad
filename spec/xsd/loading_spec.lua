-- Schemas as users find them: in a WSDL, behind catalogs, and with habits that only published ones have.
local location = require "ubnf.xsd.files.location"
local support = require "spec.support"
local ubnf = require "ubnf"

local XS = "http://www.w3.org/2001/XMLSchema"
local function schema(attributes, body) return ('<schema xmlns="%s" %s>%s</schema>'):format(XS, attributes, body) end
local function refusal(...) return tostring(support.problems(...)) end

describe("a WSDL", function()
  local TYPES = schema('targetNamespace="urn:a"', '<element name="ask" type="b:N"/>')
    .. schema('targetNamespace="urn:b"', '<simpleType name="N"><restriction base="int"/></simpleType>')
    .. schema("", '<element name="bare" type="boolean"/>')
  local function wsdl(version, body)
    local root, namespace = "definitions", "http://schemas.xmlsoap.org/wsdl/"
    if version == 2 then root, namespace = "description", "http://www.w3.org/ns/wsdl" end
    return ('<w:%s xmlns:w="%s" xmlns:b="urn:b" targetNamespace="urn:w">%s<w:service name="s"><x/></w:service></w:%s>')
      :format(root, namespace, body, root)
  end
  local SOAP = { "http://schemas.xmlsoap.org/soap/envelope/", "http://www.w3.org/2003/05/soap-envelope" }
  local function message(version, body)
    return ('<s:Envelope xmlns:s="%s"><s:Header><h xmlns="urn:h" s:mustUnderstand="1"/>'):format(SOAP[version])
      .. ("</s:Header><s:Body>%s</s:Body></s:Envelope>"):format(body)
  end

  for version = 1, 2 do
    it("of version " .. version .. " takes a payload, alone or in either envelope", function()
      local loaded = support.compile(wsdl(version, "<w:types>" .. TYPES .. "</w:types>"))
      for _, parser in ipairs { loaded, support.compile(loaded:grammar()) } do
        assert.same({ ask = 1 }, parser:decode '<ask xmlns="urn:a">1</ask>')
        for soap = 1, 2 do
          assert.same({ ask = { 1 }, bare = { true } },
            assert(parser:decode(message(soap, '<ask xmlns="urn:a">1</ask><bare>1</bare>'))).Envelope.Body)
          support.contains(refusal(parser:validate(message(soap, '<aks xmlns="urn:a"/>'))), "did you mean ask")
          support.contains(refusal(parser:validate(message(soap, "<bare>2</bare>"))), "boolean")
        end
      end
    end)
  end

  it("takes a fault", function()
    local parser = support.compile(wsdl(1, ""))
    local old = "<s:Fault><faultcode>s:Server</faultcode><faultstring>no</faultstring><detail><x/></detail></s:Fault>"
    assert.equal("no", assert(parser:decode(message(1, old))).Envelope.Body.Fault.faultstring)
    local new = '<s:Fault><s:Code><s:Value>s:Sender</s:Value></s:Code><s:Reason><s:Text xml:lang="en">no</s:Text>'
      .. "</s:Reason></s:Fault>"
    assert.equal("no", assert(parser:decode(message(2, new))).Envelope.Body.Fault.Reason.Text[1]["#text"])
    support.contains(refusal(parser:validate(message(2, old))), "faultcode")
  end)

  it("writes lossless data back in its own version of SOAP", function()
    local loaded = support.compile(wsdl(1, "<w:types>" .. TYPES .. "</w:types>"))
    local keys = { "Envelope", ("{%s}Envelope"):format(SOAP[2]) }
    for _, parser in ipairs { loaded, support.compile(loaded:save()) } do
      for soap, key in ipairs(keys) do
        local text = message(soap, '<ask xmlns="urn:a">1</ask>')
        local data = assert(parser:decode(text, { lossless = true }))
        assert.equal(key, (next(data)))
        assert.equal(key, assert(parser:parse(text, { lossless = true })):id(1))
        assert.equal("Envelope", (next(assert(parser:decode(text)))))
        local start = ('<Envelope xmlns="%s"'):format(SOAP[soap])
        support.contains(assert(parser:encode(data)), start)
        support.contains(assert(parser:encode { [("{%s}Envelope"):format(SOAP[soap])] = { Body = {} } }), start)
      end
    end
  end)

  it("needs no copy of the schema of an envelope", function()
    local import = ('<import namespace="%s" schemaLocation="%s"/>'):format(SOAP[1], SOAP[1])
    assert.equal(0, #support.compile(wsdl(1, "<w:types>" .. schema("", import) .. "</w:types>")).warnings)
  end)

  it("follows its imports of WSDL and of schemas, even in a circle", function()
    local folder <close> = support.folder {
      ["a.wsdl"] = wsdl(1, '<w:import location="in/b.wsdl"/><w:import namespace="urn:c" location="c.xsd"/>'),
      ["in/b.wsdl"] = wsdl(1, '<w:import location="../a.wsdl"/><w:types>' .. TYPES .. "</w:types>"),
      ["c.xsd"] = schema('targetNamespace="urn:c"', '<element name="c"/>'),
    }
    local parser = assert(ubnf.load(folder.path .. "/a.wsdl"))
    support.accepts(parser, '<c xmlns="urn:c"/>', "<bare>0</bare>")
    assert.equal(0, #parser.warnings)
  end)

  it("has its problems at their own lines", function()
    local text = wsdl(2, "<w:types>\n" .. schema("", '\n<element name="a" type="itn"/>') .. "</w:types>")
    assert.matches("^input:3:1: .*did you mean int", refusal(ubnf.compile(text)))
  end)
end)

describe("a local element as the root", function()
  local ORDER = schema('xmlns:o="http://o/1" targetNamespace="http://o/1"', [[
    <group name="G"><sequence><element name="line"><complexType><sequence>
      <element name="n" type="int" maxOccurs="9"/></sequence></complexType>
      <unique name="once"><selector xpath="n"/><field xpath="."/></unique></element></sequence></group>
    <complexType name="B"><group ref="o:G"/></complexType>
    <element name="order"><complexType><complexContent><extension base="o:B"/></complexContent></complexType>
    </element>]])

  it("is found through groups and bases, and keeps its constraints", function()
    local loaded = support.compile(ORDER, { roots = { "{http://o/1}order/line", "/order/line/n", "order/line" } })
    for _, parser in ipairs { loaded, support.compile(loaded:grammar()) } do
      support.accepts(parser, "<line><n>1</n></line>", "<n>1</n>")
      support.contains(refusal(parser:validate "<line><n>1</n><n>1</n></line>"), "once")
      support.contains(refusal(parser:validate '<order xmlns="http://o/1"/>'), "not allowed as the root")
    end
  end)

  it("may have steps in no namespace", function()
    support.accepts(support.compile(ORDER, { roots = "order/{}line/{}n" }), "<n>1</n>")
  end)

  it("cannot have the name of another root", function()
    local nested = schema("", '<element name="a"><complexType><all><element name="a"/></all></complexType></element>')
    support.contains(refusal(ubnf.compile(nested, { roots = { "a", "a/a" } })), "the roots a and a/a have one name")
  end)

  it("must be there", function()
    support.contains(refusal(ubnf.compile(ORDER, { roots = "order/lien" })), "order has no element lien; did you mean")
  end)
end)

describe("a published schema", function()
  it("may have xsi:type and xsi:nil on its own elements, where they mean nothing", function()
    local parser = support.compile(schema('xmlns:i="' .. XS .. '-instance"',
      '<element name="r" i:type="string" i:nil="true"><complexType i:type="gone"/></element>'))
    assert.same({ r = {} }, parser:decode "<r/>")
  end)

  it("may be the schema for schemas, which defines the built-in types again", function()
    local own = schema('targetNamespace="' .. XS .. '"', [[<complexType name="anyType" mixed="true"/>
      <simpleType name="int"><restriction base="anySimpleType"/></simpleType><element name="count" type="int"/>]])
    local user = schema("", ('<import namespace="%s" schemaLocation="own.xsd"/>'):format(XS)
      .. '<element name="r"><complexType><sequence><element ref="count"/></sequence></complexType></element>')
    local parser = support.compile(user, { resolve = function() return own end })
    assert.same({ r = { count = 2 } }, parser:decode(('<r><count xmlns="%s">2</count></r>'):format(XS)))
    support.contains(refusal(ubnf.compile(schema("", '<group name="g"><all><element ref="schema"/></all></group>'))),
      "XMLSchema.xsd")
    support.contains(refusal(ubnf.compile(user)), "own.xsd cannot be read")
    support.contains(refusal(ubnf.compile((user:gsub('ref="count"', 'name="n" type="itn"')))), "did you mean int")
  end)
end)

describe("a catalog", function()
  local REMOTE = "http://h.example/v 1/t.xsd"
  local function entry(tag, ...)
    local forms = { system = 'systemId="%s" uri="%s"', public = 'publicId="%s" uri="%s"', nextCatalog = 'catalog="%s"',
      delegateURI = 'uriStartString="%s" catalog="%s"', rewriteURI = 'uriStartString="%s" rewritePrefix="%s"' }
    return ("<%s %s/>"):format(tag, forms[tag]:format(...))
  end
  local function to(path) return entry("system", REMOTE, path) end

  -- The path of the schema that the import reaches, or else the problems.
  local function reached(catalogs, ...)
    local files = {}
    for path, body in pairs(catalogs) do
      files[path] = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">' .. body .. "</catalog>"
    end
    for _, path in ipairs { "t.xsd", "u.xsd", "c/t.xsd", "c/v 1/t.xsd", "5%41/t.xsd" } do
      files[path] = schema('targetNamespace="urn:t"', ('<attribute name="from" default="%s"/>'):format(path))
    end
    local folder <close>, paths = support.folder(files), {}
    for i, path in ipairs { ... } do paths[i] = folder.path .. "/" .. path end
    local parser, found = ubnf.compile(schema('xmlns:t="urn:t"', ('<import namespace="urn:t" schemaLocation="%s"/>')
      :format(REMOTE) .. '<element name="r"><complexType><attribute ref="t:from"/></complexType></element>'),
      { catalog = paths })
    return parser and parser:decode "<r/>".r["@from"] or tostring(found)
  end

  it("is tried in the order of its list", function()
    assert.equal("u.xsd", reached({ a = "", b = to "u.xsd", d = to "t.xsd" }, "a", "b", "d"))
  end)

  it("ignores what is foreign", function()
    assert.equal("t.xsd", reached({ a = ('<o:group xmlns:o="o">%s</o:group><group base="c/">%s</group>')
      :format(to "u.xsd", to "t.xsd") }, "a"))
  end)

  it("tries the longest delegate first, and nothing after the delegates", function()
    local delegating = entry("delegateURI", "http://", "short") .. entry("delegateURI", "http://h.example/", "long")
      .. entry("nextCatalog", "next")
    assert.equal("t.xsd", reached({ a = delegating, short = to "u.xsd", long = to "t.xsd" }, "a"))
    assert.equal("u.xsd", reached({ a = delegating, short = to "u.xsd", long = "" }, "a"))
    support.contains(reached({ a = delegating, short = "", long = "", next = to "t.xsd" }, "a", "next"), "network")
  end)

  it("skips a next catalog that is missing, broken or itself, and says so if that may matter", function()
    local skipping = entry("nextCatalog", "gone") .. entry("nextCatalog", "bad") .. entry("nextCatalog", "./a")
    assert.equal("t.xsd", reached({ a = skipping .. entry("nextCatalog", "b"), bad = "<", b = to "t.xsd" }, "a"))
    support.contains(reached({ a = skipping }, "a"), "/gone could not be read")
    support.contains(reached({}, "gone"), "cannot read")
  end)

  it("resolves dots and escapes", function()
    assert.equal("c/v 1/t.xsd", reached({ ["c/a"] = entry("rewriteURI", "http://h.example/", ".") }, "c/a"))
    assert.equal("t.xsd", reached({ ["c/a"] = entry("rewriteURI", "http://h.example/v%201/", "..") }, "c/a"))
    assert.equal("c/v 1/t.xsd", reached({ a = ('<group xml:base="c/v%%201/.">%s</group>'):format(to "t.xsd") }, "a"))
    assert.equal("5%41/t.xsd", reached({ ["5%41/a"] = to "t.xsd" }, "5%41/a"))
  end)

  it("takes a namespace as a public identifier, unless it prefers the location", function()
    local public = entry("public", " urn:t ", "t.xsd")
    assert.equal("t.xsd", reached({ a = public }, "a"))
    support.contains(reached({ a = '<group prefer="system">' .. public .. "</group>" }, "a"), "--with")
  end)

  it("names a mapped file that is missing", function()
    support.contains(reached({ a = to "lost.xsd" }, "a"), "/lost.xsd, which cannot be read")
  end)
end)

describe("a location", function()
  it("is joined to its base as RFC 3986 has it", function()
    for _, case in ipairs {
      { "x", "http://h", "http://h/x" }, { "//k/x", "https://h/a", "https://k/x" }, { "", "a/b", "a/b" },
      { "../../x", "http://h/a/b?c/d", "http://h/x" }, { "/a/../x?y/../z", "http://h/b", "http://h/x?y/../z" },
      { "..", "a/b/c", "a/" }, { ".", "c", "./" }, { "../../x", "a/b", "../x" }, { "file:///x", "http://h/", "/x" },
    } do
      assert.equal(case[3], location.join(case[1], case[2]))
    end
  end)
end)
