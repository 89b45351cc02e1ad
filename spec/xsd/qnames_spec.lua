local support = require "spec.support"
local ubnf = require "ubnf"

local accepts, refuses = support.accepts, support.refuses

local function restriction(name, base, facet, ...)
  local facets = {}
  for i, value in ipairs { ... } do facets[i] = ('<xs:%s value="%s"/>'):format(facet, value) end
  return ('<xs:simpleType name="%s"><xs:restriction base="%s">%s</xs:restriction></xs:simpleType>'):format(name, base,
    table.concat(facets))
end

local function union(name, members)
  return ('<xs:simpleType name="%s"><xs:union memberTypes="%s"/></xs:simpleType>'):format(name, members)
end

local TYPES = union("flag", "xs:boolean xs:QName") .. union("first", "xs:QName xs:boolean")
  .. restriction("none", "xs:token", "enumeration", "none") .. union("keyword", "none xs:QName")
  .. restriction("short", "xs:string", "maxLength", "2") .. union("code", "short xs:QName")
  .. restriction("known", "xs:QName", "enumeration", "a", "xs:int") .. union("open", "known xs:token")
  .. restriction("lower", "xs:QName", "pattern", "[a-z.]+") .. union("lowerOrText", "lower xs:string")
  .. restriction("prefixed", "xs:QName", "pattern", "own:.*")
  .. restriction("yes", "flag", "enumeration", "1", "a") .. union("yesOrName", "yes xs:QName")
  .. '<xs:simpleType name="flags"><xs:list itemType="flag"/></xs:simpleType>'
  .. '<xs:simpleType name="lowers"><xs:list itemType="lower"/></xs:simpleType>'
  .. restriction("pair", "flags", "length", "2") .. union("pairOrText", "pair xs:string")

local function schema(body)
  return support.schema(TYPES .. body, 'xmlns="urn:t" xmlns:a="urn:t" xmlns:own="urn:t" targetNamespace="urn:t"')
end

local function root(attributes, more)
  return support.compile(schema(('<xs:element name="r" %s/>'):format(attributes) .. (more or "")))
end

local function document(text, attributes) return ('<r xmlns="urn:t" %s>%s</r>'):format(attributes or "", text) end

describe("a value that may be a QName, in a schema with a default namespace,", function()
  for _, case in ipairs {
    { "flag", "true", true }, { "flag", "maybe", "{urn:t}maybe" }, { "first", "true", "{urn:t}true" },
    { "keyword", "none", "none" }, { "keyword", "some", "{urn:t}some" },
    { "code", "ab", "ab" }, { "code", "abc", "{urn:t}abc" },
    { "open", "a", "{urn:t}a" }, { "open", "b", "b" }, { "open", "own:b", "own:b" },
    { "lower", "a.b", "{urn:t}a.b" }, { "lowerOrText", "abc", "{urn:t}abc" }, { "lowerOrText", "ABC", "ABC" },
    { "prefixed", "own:x", "{urn:t}x" },
    { "yesOrName", "true", true }, { "yesOrName", "false", "{urn:t}false" },
    { "flags", "true x", { true, "{urn:t}x" } }, { "lowers", "x y", { "{urn:t}x", "{urn:t}y" } },
    { "pairOrText", "x false", { "{urn:t}x", false } }, { "pairOrText", "x y z", "x y z" },
  } do
    local type_name, text, value = table.unpack(case)
    it(("means as a default or fixed value what it does in a document: %s in %s"):format(text, type_name), function()
      local written = document(text, 'xmlns:own="urn:t"')
      assert.same({ r = value }, root(('type="%s"'):format(type_name)):decode(written))
      local parser = root(('type="%s" default="%s"'):format(type_name, text))
      assert.same({ r = value }, parser:decode(document ""))
      assert.same({ r = value }, support.compile(parser:grammar()):decode(document ""))
      accepts(root(('type="%s" fixed="%s"'):format(type_name, text)), written)
    end)

    it(("can be enumerated: %s in %s"):format(text, type_name), function()
      local parser = root('type="one"', restriction("one", type_name, "enumeration", text))
      accepts(parser, document(text, 'xmlns:own="urn:t"'))
      refuses(parser, document "other")
    end)
  end

  it("lets no more through the pattern of its type", function()
    local parser = root 'type="lower" default="abc"'
    accepts(parser, document "xyz")
    refuses(parser, document "ABC", document "xmlns:abc", document("a:abc", 'xmlns:a="urn:t"'),
      document("xmlns:abc", 'xmlns:xmlns="urn:t"'))
  end)

  it("must still be one of its type", function()
    for type_name, text in pairs { lower = "ABC", known = "b", flag = "2" } do
      local element = ('<xs:element name="r" type="%s" default="%s"/>'):format(type_name, text)
      support.contains(support.problem(ubnf.compile(schema(element))).message, "the default value")
    end
  end)

  it("must match its pattern as it is written", function()
    local element = restriction("any", "xs:QName", "pattern", ".*:.*")
      .. '<xs:element name="r" type="any" default="x"/>'
    support.contains(support.problem(ubnf.compile(schema(element))).message, 'the default value "x"')
  end)

  it("is no QName where only the default namespace keeps it from being one", function()
    local plain = restriction("plain", "xs:QName", "enumeration", "x"):gsub("<xs:enumeration", '%0 xmlns=""')
    local parser = root('type="u" fixed="x"', plain .. union("u", "plain xs:NCName"))
    assert.same({ r = "x" }, parser:decode(document ""))
    accepts(parser, document "x")
    refuses(parser, '<t:r xmlns:t="urn:t">x</t:r>')
  end)

  it("has the prefixes of its own place", function()
    local parser = root('type="xs:QName" default="p:x" xmlns:p="urn:one"',
      '<xs:element name="s" type="xs:QName" default="p:x" xmlns:p="urn:two"/>')
    assert.same({ r = "{urn:one}x" }, parser:decode(document ""))
    assert.same({ s = "{urn:two}x" }, parser:decode '<s xmlns="urn:t"/>')
    support.contains(support.problem(ubnf.compile(schema([[<xs:element name="r" xmlns:p="urn:one"/>
      <xs:element name="s" type="xs:QName" default="p:x"/>]]))).message, "prefix that is not declared")
  end)

  it("may need another default namespace than the next value does", function()
    local parser = root('type="lower" default="x"',
      '<xs:element name="s" type="a:lowerOrText" default="x" xmlns="urn:other"/>')
    for _, each in ipairs { parser, support.compile(parser:grammar()) } do
      assert.same({ r = "{urn:t}x" }, each:decode(document ""))
      assert.same({ s = "{urn:other}x" }, each:decode '<s xmlns="urn:t"/>')
    end
  end)
end)

describe("a value in UBNF", function()
  local function grammar(params)
    return ('(Input) := XML; (Namespace p) := "urn:grammar"; <r> := element r [%s] { list { QName } };'):format(params)
  end

  it("has the grammar's prefixes, or else just its own", function()
    assert.same({ r = { "{urn:grammar}a", "b" } }, support.compile(grammar 'Default="p:a b"'):decode "<r/>")
    local own = support.compile(grammar 'Default="p:a b" xmlns:p="urn:own" xmlns = "urn:d"')
    assert.same({ r = { "{urn:own}a", "{urn:d}b" } }, support.compile(own:grammar()):decode "<r/>")
    support.contains(support.problem(ubnf.compile(grammar 'Default="p:a" xmlns=""')).message, "prefix")
  end)

  it("is refused with bindings that are wrong or mean nothing", function()
    for params, words in pairs {
      ['ArrayId="a" xmlns="u"'] = "takes no xmlns",
      ['Default="a" xmlns="u" xmlns="v"'] = "given twice",
      ['Default="a" xmlns:q=""'] = "needs a namespace",
      ['Default="a" xmlns:q=u'] = "expected a quoted namespace",
    } do
      support.contains(support.problem(ubnf.compile(grammar(params))).message, words)
    end
  end)
end)
