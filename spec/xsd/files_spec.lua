local support = require "spec.support"
local ubnf = require "ubnf"

local schema, contains = support.schema, support.contains

local function in_namespace(name, body)
  return schema(body, ('targetNamespace="urn:%s" xmlns:a="urn:a" xmlns:b="urn:b"'):format(name))
end

local USES_B = '<xs:element name="r"><xs:complexType><xs:sequence><xs:element ref="b:name"/></xs:sequence>'
  .. "</xs:complexType></xs:element>"
local B = in_namespace("b", '<xs:element name="name" type="xs:int"/>')
local DOCUMENT = '<r xmlns="urn:a"><name xmlns="urn:b">4</name></r>'

local function importing(location)
  return in_namespace("a", ('<xs:import namespace="urn:b" schemaLocation="%s"/>'):format(location) .. USES_B)
end

describe("a schema in several files", function()
  it("keeps one local name apart in two namespaces, and allows imported elements as the root", function()
    local folder <close> = support.folder {
      ["a.xsd"] = in_namespace("a",
      '<xs:import namespace="urn:b" schemaLocation="b.xsd"/><xs:element name="name" type="xs:date"/>' .. USES_B),
      ["b.xsd"] = in_namespace("b",
      '<xs:import namespace="urn:a" schemaLocation="a.xsd"/><xs:element name="name" type="xs:int"/>'),
    }
    local parser = assert(ubnf.load(folder.path .. "/a.xsd"))
    support.accepts(parser, DOCUMENT, '<name xmlns="urn:b">4</name>', '<name xmlns="urn:a">2026-01-02</name>')
    support.refuses(parser, '<name xmlns="urn:a">4</name>', "<name>4</name>")
  end)

  for _, location in ipairs { "my parts/b.xsd", "my%20parts/b.xsd", "my parts\\b.xsd", "./x/../my parts/b.xsd" } do
    it("finds " .. location, function()
      local folder <close> = support.folder { ["a.xsd"] = importing(location), ["my parts/b.xsd"] = B }
      support.accepts(assert(ubnf.load(folder.path .. "/a.xsd")), DOCUMENT)
    end)
  end

  it("gives an included file with no namespace that of its includer, and lets a redefinition build on it", function()
    local folder <close> = support.folder {
      ["main.xsd"] = in_namespace("a", [[<xs:redefine schemaLocation="old.xsd"><xs:simpleType name="T">
        <xs:restriction base="a:T"><xs:maxInclusive value="5"/></xs:restriction></xs:simpleType></xs:redefine>]]),
      ["old.xsd"] = schema [[<xs:element name="r" type="T"/>
        <xs:simpleType name="T"><xs:restriction base="xs:unsignedByte"/></xs:simpleType>]],
    }
    local parser = assert(ubnf.load(folder.path .. "/main.xsd"))
    support.accepts(parser, '<r xmlns="urn:a">5</r>')
    support.refuses(parser, '<r xmlns="urn:a">6</r>', '<r xmlns="urn:a">-1</r>', "<r>5</r>")
  end)

  it("follows the includes of one text from each place that it has", function()
    local relay = schema '<xs:include schemaLocation="part.xsd"/>'
    local folder <close> = support.folder {
      ["main.xsd"] = schema '<xs:include schemaLocation="a/relay.xsd"/><xs:include schemaLocation="b/relay.xsd"/>',
      ["a/relay.xsd"] = relay, ["a/part.xsd"] = schema '<xs:element name="a"/>',
      ["b/relay.xsd"] = relay, ["b/part.xsd"] = schema '<xs:element name="b"/>',
    }
    support.accepts(assert(ubnf.load(folder.path .. "/main.xsd")), "<a/>", "<b/>")
  end)

  it("says which import is not to be had offline, and how to map it", function()
    local problem = support.problem(ubnf.compile(importing "https://schemas.example/b.xsd"))
    assert.equal("grammar", problem.kind)
    contains(problem.message, "https://schemas.example/b.xsd")
    contains(problem.message, "catalog")
  end)

  it("only warns of a missing file that nothing needs", function()
    local parser = support.compile(in_namespace("a",
      '<xs:import namespace="urn:b" schemaLocation="gone.xsd"/><xs:element name="r"/>'))
    contains(parser.warnings[1].message, "gone.xsd")
    assert.is_nil(parser:save():find("gone.xsd", 1, true))
  end)

  it("maps locations through a catalog, and the catalogs that it names", function()
    local folder <close> = support.folder {
      ["catalog.xml"] = '<catalog><nextCatalog catalog="more/catalog.xml"/></catalog>',
      ["more/catalog.xml"] =
      '<catalog><rewriteSystem systemIdStartString="https://schemas.example/" rewritePrefix="copies/"/></catalog>',
      ["more/copies/b.xsd"] = B,
    }
    support.accepts(support.compile(importing "https://schemas.example/b.xsd",
      { catalog = folder.path .. "/catalog.xml" }), DOCUMENT)
  end)

  it("asks `resolve` with the location, the base and the namespace", function()
    local asked = {}
    local function resolve(location, base, namespace)
      asked[#asked + 1] = { location, base, namespace }
      return location == "served/a.xsd" and importing "b.xsd" or B
    end
    support.accepts(assert(ubnf.load("served/a.xsd", { resolve = resolve })), DOCUMENT)
    assert.same({ { "served/a.xsd" }, { "b.xsd", "served/a.xsd", "urn:b" } }, asked)
  end)

  it("has xml.xsd built in", function()
    local parser = support.compile(schema [[<xs:import namespace="http://www.w3.org/XML/1998/namespace"
      schemaLocation="http://www.w3.org/2001/xml.xsd"/>
      <xs:element name="r"><xs:complexType><xs:attribute ref="xml:lang"/></xs:complexType></xs:element>]])
    assert.same({ r = { ["@lang"] = "nl-BE" } }, parser:decode '<r xml:lang="nl-BE"/>')
    assert.equal(0, #parser.warnings)
  end)

  it("reports a fault at its own file and line", function()
    local folder <close> = support.folder { ["a.xsd"] = importing "b.xsd",
      ["b.xsd"] = in_namespace("b", '\n\n<xs:element name="name" type="xs:itn"/>') }
    local problem = support.problem(ubnf.load(folder.path .. "/a.xsd"))
    assert.same({ folder.path .. "/b.xsd", 3 }, { problem.file, problem.line })
    contains(problem.message, "did you mean int?")
  end)

  it("reports a missing file as io", function() assert.equal("io", support.problem(ubnf.load "no/such.xsd").kind) end)
end)

describe("two files with the same text", function()
  it("each answer for their own links", function()
    local twin = support.schema '<xs:include schemaLocation="types.xsd"/>'
    local files = { ["a/all.xsd"] = twin, ["b/all.xsd"] = twin }
    local parser = support.compile(support.schema [[<xs:include schemaLocation="a/all.xsd"/>
      <xs:include schemaLocation="b/all.xsd"/>]], { resolve = function(location, base)
        return files[location] or base == "a/all.xsd" and support.schema "" or nil
      end })
    assert.same({ 1, "b/all.xsd" }, { #parser.warnings, parser.warnings[1].file })
  end)
end)
