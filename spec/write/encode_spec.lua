local samples = require "spec.support.samples"
local support = require "spec.support"
local ubnf = require "ubnf"

local HEAD = '<?xml version="1.0" encoding="UTF-8"?>\n'
local XSI = support.XSI

-- The document without its declaration and last newline.
local function written(parser, data, options)
  local text = assert(parser:encode(data, options))
  assert.equal(HEAD, text:sub(1, #HEAD))
  assert.equal("\n", text:sub(-1))
  return text:sub(#HEAD + 1, -2)
end

local function refusals(parser, data, options)
  local lines = {}
  for i, problem in ipairs(support.problems(parser:encode(data, options))) do
    assert.is_nil(problem.line)
    lines[i] = ("%s %s"):format(problem.path, problem.message)
  end
  return lines
end

-- A parser whose root r has that content. A capital letter stands for an element that holds an int.
local function content(body)
  local elements = body:gsub("%f[%w]%u%f[%W]", function(name) return ("element %s { int }"):format(name:lower()) end)
  return support.xml_grammar(("<r> := element r { %s };"):format(elements))
end

local function simple(definition)
  return support.compile(support.schema(
    '<xs:simpleType name="T">' .. definition .. '</xs:simpleType><xs:element name="r" type="T"/>'))
end

local function restricted(base, facet, value)
  local facets = facet and ('<xs:%s value="%s"/>'):format(facet, value) or ""
  return ('<xs:restriction base="xs:%s">%s</xs:restriction>'):format(base, facets)
end

local function text_of(parser, value) return written(parser, { r = value }):match "^<r[^>]*>(.*)</r>$" end

local function counting(last)
  local count = 0
  return function()
    count = count + 1
    return count <= last and count or nil
  end
end

local function numbers(last)
  local list = {}
  for number in counting(last) do list[number] = number end
  return list
end

local function order(parser, counts, list_of)
  local children = {}
  for name, count in pairs(counts) do children[name] = (list_of or numbers)(count) end
  local names = {}
  for name in written(parser, { r = children }):gmatch "<(%l)>%d" do names[#names + 1] = name end
  return table.concat(names)
end

describe("encode", function()
  it("writes back every sample, from either shape, and from a saved parser", function()
    local parser = support.compile(support.compile(samples.SCHEMA):save())
    for _, document in ipairs(samples.VALID) do
      local data = assert(parser:decode(document, { lossless = true }))
      for _, indent in ipairs { false, true } do
        assert.same(data, parser:decode(assert(parser:encode(data, { indent = indent })), { lossless = true }))
      end
    end
    local plain = assert(parser:decode(samples.VALID[1]))
    assert.same(plain, parser:decode(assert(parser:encode(plain))))
  end)

  it("puts attributes in the schema's order, and closes an empty element at once", function()
    local parser = content "attribute z { int } attribute a { int }? element e { string }"
    assert.equal('<r z="1" a="2"><e/></r>', written(parser, { r = { e = "", ["@a"] = 2, ["@z"] = 1 } }))
  end)

  it("takes one child for a list of them, and an empty table for none", function()
    assert.equal("<r><a>1</a></r>", written(content "A* B*", { r = { a = 1, b = {} } }))
  end)

  it("refuses a text grammar", function()
    assert.equal("grammar", support.problem(support.compile '<S> := "a";':encode { S = "a" }).kind)
  end)

  describe("orders the children of", function()
    for _, case in ipairs {
      { "(K V)*", { k = 3, v = 3 }, "kvkvkv" },
      { "(K V?)*", { k = 3, v = 2 }, "kvkvk" },
      { "(B | A)*", { a = 2, b = 2 }, "bbaa" },
      { "B & A? & C", { a = 1, b = 1, c = 1 }, "bac" },
      { "(A+ B)*", { a = 3, b = 2 }, "aabab" },
      { "(A{2,3} B)* C*", { a = 7, b = 3, c = 2 }, "aaabaabaabcc" },
      { "A (B A)*", { a = 3, b = 2 }, "ababa" },
      { "(A B | C A)*", { a = 3, b = 1, c = 2 }, "abcaca" },
      { "A B? | B C* A{2}", { a = 2, b = 1, c = 1 }, "bcaa" },
      { "A B{0,1000000000} | (C D?){1,1000000000}", { c = 2, d = 1 }, "cdc" },
    } do
      it(case[1], function()
        assert.equal(case[3], order(content(case[1]), case[2]))
        assert.equal(case[3], order(content(case[1]), case[2], counting))
      end)
    end

    it("long lists whose names have several places", function()
      local found = order(content "(A B | C A{2,3} D)* (E A)?", { a = 30001, b = 9000, c = 8000, d = 8000, e = 1 })
      assert.equal(55002, #found)
    end)

    it("a function that turns out to be empty", function()
      assert.equal("ba", order(content "F+ A B | B A", { f = 0, a = 1, b = 1 }, counting))
    end)

    it("#content as they are given", function()
      local data = { r = { ["#content"] = { { b = 1 }, { a = 2 }, { b = 3 } } } }
      assert.equal("<r><b>1</b><a>2</a><b>3</b></r>", written(content "(A | B)*", data))
    end)
  end)

  it("gives up on an order that only a long search could rule out", function()
    local parser = support.xml_grammar(("(Lenient) := true; <a> := element a { int }; <b> := element b { int };"
      .. "<r> := element r { %s }; (Start Rule) := <r>;"):format(("(<a> <a> <b> <b>)* "):rep(40)))
    local problems = support.problems(parser:encode { r = { a = numbers(201), b = numbers(201) } })
    assert.equal("limit", problems[1].kind)
    support.contains(problems[1].message, "#content")
  end)

  describe("spells", function()
    for _, case in ipairs {
      { restricted("decimal", "pattern", [[\d+\.\d{2}]]), 19.9, "19.90" },
      { restricted("decimal", "pattern", [[\d+\.\d{2}]]), ubnf.decimal "7", "7.00" },
      { restricted("int", "pattern", [[\+\d{4}]]), 7, "+0007" },
      { restricted("double", "pattern", [[\d\.\d{2}E[+\-]\d{2}]]), 1500.0, "1.50E+03" },
      { restricted("double", "pattern", [[\dE-\d{3}]]), 2e-300, "2E-300" },
      { restricted("boolean", "pattern", "[01]"), true, "1" },
      { restricted("hexBinary", "pattern", "[0-9a-f]*"), "\171\1", "ab01" },
      { restricted "decimal", 1e-7, "0.0000001" },
      { restricted "decimal", "+1.50", "+1.50" },
      { restricted "integer", 1e21, "1000000000000000000000" },
      { restricted "int", 3.0, "3" },
      { restricted "double", -math.huge, "-INF" },
      { restricted "base64Binary", "\0\1\2\255", "AAEC/w==" },
      { restricted "base64Binary", "\0\1\2\255\254", "AAEC//4=" },
      { restricted "string", "<a>&]]>\r\n\"", "&lt;a&gt;&amp;]]&gt;&#13;\n\"" },
      { '<xs:union memberTypes="xs:int xs:double"/>', 3.0, "3.0" },
      { '<xs:union memberTypes="xs:int xs:hexBinary"/>', "\255", "FF" },
      { '<xs:union memberTypes="xs:string xs:double"/>', 1.5, "1.5" },
      { '<xs:list itemType="xs:int"/>', { 1, 2 }, "1 2" },
      { '<xs:list itemType="xs:int"/>', counting(3), "1 2 3" },
      { ("<xs:list><xs:simpleType>%s</xs:simpleType></xs:list>"):format(restricted("decimal", "pattern", [[\d\.\d\d]])),
        { 1, 1.5, 1.25 }, "1.00 1.50 1.25" },
      { [[<xs:restriction><xs:simpleType><xs:list itemType="xs:boolean"/></xs:simpleType>
        <xs:pattern value="true 1 0|1 true false"/></xs:restriction>]], { true, true, false }, "true 1 0" },
      { [[<xs:restriction><xs:simpleType><xs:list itemType="xs:boolean"/></xs:simpleType>
        <xs:pattern value="true 1 1|1 true false"/></xs:restriction>]], { true, true, false }, "1 true false" },
    } do
      it(case[3], function() assert.equal(case[3], text_of(simple(case[1]), case[2])) end)
    end
  end)

  it("never changes a value to fit", function()
    local cents = simple(restricted("decimal", "fractionDigits", 2))
    support.contains(refusals(cents, { r = 0.1 + 0.2 })[1], "0.30000000000000004")
    support.contains(refusals(simple(restricted "int"), { r = 1.5 })[1], '"1.5"')
    support.contains(refusals(simple(restricted("string", "pattern", [[\d{5}]])), { r = 123 })[1], '"123"')
    assert.same({ "/r element r: an item of a list cannot be empty or hold blanks" },
      refusals(simple '<xs:list itemType="xs:string"/>', { r = { "a b" } }))
  end)

  it("keeps an empty value from becoming the default", function()
    local parser = content 'element s [Default="x"] { string }? element t [Default="x"] { token }?'
    assert.same({ r = { t = "" } }, parser:decode(assert(parser:encode { r = { t = "" } })))
    support.contains(refusals(parser, { r = { s = "" } })[1], 'would be read as "x"')
  end)

  it("keeps the blanks of attributes", function()
    local data = { a = { ["@b"] = ' x\t"\r\ny ' } }
    assert.same(data, ubnf.xml:decode(assert(ubnf.xml:encode(data))))
  end)

  it("writes nil, and a chosen type by either form of its name", function()
    local parser = support.compile(samples.SCHEMA, { roots = { "part" } })
    for _, name in ipairs { "One", "{urn:s}One" } do
      assert.equal(('<part xmlns="urn:s" %s xsi:type="One" code="1"><n>2</n></part>'):format(XSI),
        written(parser, { part = { ["@xsi:type"] = name, ["@code"] = 1, n = 2 } }))
    end
    assert.equal(('<part xmlns="urn:s" %s code="1" xsi:nil="true"/>'):format(XSI),
      written(parser, { part = { ["@code"] = 1, ["#text"] = ubnf.null } }))
  end)

  it("indents only where blanks do not count", function()
    local parser = content "element p { mixed element b { A }* } element q { A } element t { string }"
    local data = { r = { p = { ["#content"] = { { b = { a = 1 } } } }, q = { a = 2 }, t = " " } }
    assert.equal("<r>\n  <p><b><a>1</a></b></p>\n  <q>\n    <a>2</a>\n  </q>\n  <t> </t>\n</r>",
      written(parser, data, { indent = true }))
    assert.equal('<a xml:space="preserve"><b/></a>',
      written(ubnf.xml, { a = { ["@xml:space"] = "preserve", b = "" } }, { indent = true }))
  end)

  describe("declares namespaces", function()
    it("on the root, whose own is the default", function()
      assert.equal('<a xmlns="u" xmlns:ns1="v"><b ns1:k="1"/><ns1:c/></a>',
        written(ubnf.xml, { ["{u}a"] = { ["{u}b"] = { ["@{v}k"] = 1 }, ["{v}c"] = "" } }))
    end)

    it("with no default if a name or a QName is in none", function()
      local children = { { ["{u}b"] = "1" }, { c = "" } }
      assert.equal('<ns1:a xmlns:ns1="u"><ns1:b>1</ns1:b><c/></ns1:a>',
        written(ubnf.xml, { ["{u}a"] = { ["#content"] = children } }))
      local parser = support.compile(support.schema('<xs:element name="r" type="xs:QName"/>', 'targetNamespace="u"'))
      assert.equal('<r xmlns="u">q</r>', written(parser, { r = "{u}q" }))
      assert.equal('<ns1:r xmlns:ns1="u">q</ns1:r>', written(parser, { r = "q" }))
    end)

    it("with the prefixes that it is given", function()
      assert.equal('<p:a xmlns="v" xmlns:ns1="w" xmlns:p="u" xmlns:ns2="x"><b/><ns2:c/></p:a>', written(ubnf.xml,
        { ["{u}a"] = { ["{v}b"] = "", ["{x}c"] = "" } }, { prefixes = { p = "u", [""] = "v", ns1 = "w" } }))
      for prefix, uri in pairs { ["a b"] = "u", xml = "u", xmlns = "u", p = "" } do
        assert.error_matches(function() ubnf.xml:encode({ a = "" }, { prefixes = { [prefix] = uri } }) end, "prefix")
      end
    end)

    it("where they are needed, once the root has been written", function()
      local late = { ["@xsi:type"] = "T", ["#content"] = { { c = "" }, { ["{u}d"] = "" }, { ["{v}e"] = "" } } }
      local children = { { ["{u}b"] = ("x"):rep(70000) }, { ["{u}b"] = late }, { ["{u}b"] = "" } }
      local data = { ["{u}a"] = { ["#content"] = children } }
      local text = written(ubnf.xml, data)
      assert.equal('<a xmlns="u"><b>x', text:sub(1, 17))
      assert.equal("<b/></a>", text:sub(-8))
      local again = assert(ubnf.xml:decode(text, { lossless = true }))
      assert.same(late["#content"], again["{u}a"]["#content"][2]["{u}b"]["#content"])
    end)

    it("however many there are", function()
      local children = {}
      for i = 1, 3000 do children[i] = { [("{u%d}b"):format(i)] = "" } end
      local data = { a = { ["#content"] = children } }
      assert.same(data, ubnf.xml:decode(written(ubnf.xml, data), { lossless = true }))
    end)
  end)

  it("finds the namespace of a bare key under a wildcard, or asks for it", function()
    local function wild(namespace)
      return support.compile(support.schema(([[<xs:element name="g" type="xs:hexBinary"/><xs:element name="r">
        <xs:complexType><xs:sequence><xs:any namespace="%s" processContents="lax"/></xs:sequence></xs:complexType>
        </xs:element>]]):format(namespace), 'targetNamespace="u"'))
    end
    assert.equal('<r xmlns="u"><g>01</g></r>', written(wild "##any", { r = { g = "\1" } }))
    assert.equal('<r xmlns="u" xmlns:ns1="v"><ns1:x/></r>', written(wild "v", { r = { x = "" } }))
    support.contains(refusals(wild "##other", { r = { x = "" } })[1], "write {namespace}name")
  end)

  describe("refuses", function()
    local order_parser = assert(ubnf.load "examples/order/order.xsd")

    it("with every problem once, at its path", function()
      assert.same({
        "/order/@placed attribute placed: expected a value, not null",
        "/order/customer element customer: XML cannot hold the character U+0000",
        '/order/line[1]/titel the key "titel" is not allowed in line; did you mean title?',
        '/order/line[1]/price element price: "x" is not a valid decimal (type Money)',
        '/order/line[2]/code the key "code" is not allowed in line; did you mean @code?',
        "/order/line[2]/title element title: the text is not UTF-8 at byte 2 (0xFF)",
        "/order/line[3] element line: it holds no text, so expected a table with keys, not a number",
      }, refusals(order_parser, { order = { ["@placed"] = ubnf.null, customer = "a\0", line = {
        { ["@code"] = "TEA-07", titel = "Tea", quantity = 1, price = "x" },
        { code = "TEA-07", title = "T\255", quantity = 1, price = 1 },
        5,
      } } }))
    end)

    it("a problem after a long value at its own path", function()
      local data = { a = { ["@k"] = ("x"):rep(100000), b = { "", { c = ("y"):rep(100000) .. "\1" } } } }
      assert.equal("/a/b[2]/c[1]", support.problem(ubnf.xml:encode(data)).path)
    end)

    it("data that has no one root", function()
      for _, data in ipairs { {}, { a = 1, b = 2 }, "text", { ordr = {} } } do
        assert.equal("invalid", support.problem(order_parser:encode(data)).kind)
      end
    end)

    it("a repeated key and a dangling reference", function()
      local parser = content "element e { attribute id { ID } attribute to { IDREF }? }*"
      local found = refusals(parser, { r = { e = { { ["@id"] = "a" }, { ["@id"] = "a", ["@to"] = "b" } } } })
      assert.equal(2, #found)
      support.contains(found[1], "/r/e[2]/@id")
    end)

    it("keys that would be markup", function()
      for _, key in ipairs { "b/><c", '@a="1" b', "@xmlns", "@xmlns:p", "p:c", "{\0}d", "", "@", "!--", "\255", 2 } do
        assert.equal("invalid", support.problem(ubnf.xml:encode { a = { [key] = "x" } }).kind)
      end
      assert.equal('<a xmlns="&quot;&gt;"/>', written(ubnf.xml, { ['{">}a'] = "" }))
    end)

    it("what it would otherwise drop", function()
      local proxy = setmetatable({}, { __pairs = function() return next, { c = 1 } end })
      for _, value in ipairs { { 1, 2, x = 3 }, { 1, nil, 3 }, proxy, io.stdout, { ["#content"] = { "t" }, c = 1 } } do
        assert.equal("/a/b[1]", support.problem(ubnf.xml:encode { a = { b = value } }).path)
      end
    end)

    it("a table that holds itself, however wide", function()
      local node = {}
      node.a = { node, node }
      assert.equal("limit", support.problem(ubnf.xml:encode { a = node }).kind)
      for i = 1, 100 do node["k" .. i] = i end
      assert.equal("limit", support.problem(ubnf.xml:encode { a = node }).kind)
    end)

    it("past its limits", function()
      assert.truthy(ubnf.xml:encode({ a = { b = "" } }, { limits = { depth = 2 } }))
      local deeper = { a = { b = { c = "" } } }
      assert.equal("limit", support.problem(ubnf.xml:encode(deeper, { limits = { depth = 2 } })).kind)
      local found = support.problems(content "A*":encode({ r = { a = function() return "\0" end } },
        { limits = { problems = 9 } }))
      assert.equal("limit", found[#found].kind)
      assert.equal("limit", support.problems(simple '<xs:list itemType="xs:int"/>':encode(
        { r = counting(math.huge) }, { limits = { value_length = 1000 } }))[1].kind)
    end)
  end)

  describe("with write", function()
    local parser = content "A*"

    it("gives the same text in chunks, as the items come", function()
      local chunks, taken, taken_at_first = {}, 0, nil
      local next_number = counting(30000)
      local function items()
        taken = taken + 1
        return next_number()
      end
      assert.is_true(parser:encode({ r = { a = items } }, { write = function(chunk)
        taken_at_first = taken_at_first or taken
        chunks[#chunks + 1] = chunk
      end }))
      assert.is_true(taken_at_first < 10000)
      assert.equal(parser:encode { r = { a = numbers(30000) } }, table.concat(chunks))
    end)

    it("gives nothing from the first problem on, so never a whole document", function()
      local list, chunks = numbers(30000), {}
      list[20000], list[30000] = "x", "y"
      local found = refusals(parser, { r = { a = list } }, { write = function(chunk) chunks[#chunks + 1] = chunk end })
      assert.equal(2, #found)
      assert.is_nil(table.concat(chunks):find "<a>x")
      assert.equal("syntax", support.problem(parser:validate(table.concat(chunks))).kind)
    end)

    it("stops when that fails", function()
      local problem = support.problem(parser:encode({ r = { a = counting(math.huge) } },
        { write = function() return nil, "the disk is full" end }))
      assert.same({ "io", "cannot write the output: the disk is full" }, { problem.kind, problem.message })
    end)

    it("lets both functions yield, and raises their errors", function()
      local resume = coroutine.wrap(function()
        return parser:encode({ r = { a = coroutine.yield } }, { write = coroutine.yield })
      end)
      resume()
      resume(7)
      assert.equal(HEAD .. "<r><a>7</a></r>\n", resume(nil))
      assert.is_true(resume())
      assert.error(function() parser:encode { r = { a = function() return nil, "gone" end } } end, "gone")
    end)

    it("outlives a function that empties the tables", function()
      local data, next_number = { a = {} }, counting(2)
      data.a[("z"):rep(50)] = ("v"):rep(50)
      data.a.b = function()
        for key in pairs(data.a) do data.a[key] = nil end
        collectgarbage()
        return next_number()
      end
      support.contains(written(ubnf.xml, data), ("<b>2</b><%s>%s<"):format(("z"):rep(50), ("v"):rep(50)))
    end)
  end)
end)

describe("encode, for an element with a default,", function()
  it("refuses a #content that would be read as the default", function()
    local parser = support.compile(support.schema [[<xs:element name="r" default="x"><xs:complexType mixed="true">
      <xs:sequence><xs:element name="b" minOccurs="0"/></xs:sequence></xs:complexType></xs:element>]])
    for _, items in ipairs { {}, { "" }, function() end } do
      assert.same({ '/r element r: an empty value would be read as "x", which the schema fills in' },
        refusals(parser, { r = { ["#content"] = items } }))
    end
    assert.equal("<r><b/></r>", written(parser, { r = { ["#content"] = { { b = "" } } } }))
  end)
end)
