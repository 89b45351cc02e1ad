-- each with paths, lists and attributes, and the command's --each.
local everyday = require "spec.support.everyday"
local parsers = require "ubnf.parser"
local samples = require "spec.support.samples"
local support = require "spec.support"
local ubnf = require "ubnf"

local SHOP = [[<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:s="urn:s" targetNamespace="urn:s">
<element name="tool" type="token" abstract="true"/>
<element name="saw" type="token" substitutionGroup="s:tool"/>
<element name="fretsaw" type="token" substitutionGroup="s:saw"/>
<element name="shop"><complexType><sequence>
  <element name="name" type="token"/>
  <element name="shelf" maxOccurs="unbounded"><complexType>
    <sequence><element name="name" type="token" minOccurs="0"/><element ref="s:tool" minOccurs="0" maxOccurs="9"/>
    </sequence>
    <attribute name="row" type="int"/><attribute name="side" type="token" default="left"/>
  </complexType></element>
</sequence></complexType></element></schema>]]
local STOCK = [[<s:shop xmlns:s="urn:s"><name>Ash</name>
<shelf row="1"><name>top</name><s:saw>a</s:saw>
<s:fretsaw>b</s:fretsaw></shelf>
<shelf side="right"
  row="2"/></s:shop>]]

-- The same whole and byte by byte.
local function items(parser, input, wanted, options)
  local lists = {}
  for i, source in ipairs { input, support.chunks(input, function() return 1 end) } do
    lists[i] = {}
    for value, name, line in parser:each(source, wanted, options) do
      table.insert(lists[i], ("%s %s %s"):format(line, name, type(value) == "table" and "{}" or value))
    end
  end
  assert.same(lists[1], lists[2])
  return table.concat(lists[1], ", ")
end

local function refusal(parser, wanted) return (select(2, pcall(parser.each, parser, "", wanted))) end

describe("each, over XML,", function()
  local shop = support.compile(SHOP)

  it("follows paths", function()
    assert.equal("1 name Ash, 2 name top", items(shop, STOCK, "name"))
    assert.equal("2 name top", items(shop, STOCK, "shelf/name"))
    assert.equal("1 name Ash", items(shop, STOCK, "/{urn:s}shop/name"))
    assert.equal("2 name top, 2 saw a, 3 fretsaw b", items(shop, STOCK, "/*/*/*"))
  end)

  it("gives attributes, with their defaults, before what is inside", function()
    assert.equal("2 @row 1, 2 name top, 5 @row 2", items(shop, STOCK, { "shelf/name", "shelf/@row" }))
    assert.equal("2 @side left, 4 @side right", items(shop, STOCK, "@side"))
    assert.equal("2 @row 1, 2 @side left, 4 @side right, 5 @row 2", items(shop, STOCK, "shelf/@*"))
  end)

  it("takes the members of a substitution group, in a saved or printed parser too", function()
    for _, parser in ipairs { shop, support.compile(shop:save()), support.compile(shop:grammar()) } do
      assert.equal("2 saw a, 3 fretsaw b", items(parser, STOCK, "tool"))
      assert.equal("2 saw a, 3 fretsaw b", items(parser, STOCK, "{urn:s}saw"))
    end
  end)

  it("knows the namespace of each step without a schema", function()
    local text = '<p:a xmlns:p="http://x/1"><p:b xmlns:p="http://x/2">1</p:b><p:b>2</p:b></p:a>'
    assert.equal("1 b 1", items(ubnf.xml, text, "{http://x/1}a/{http://x/2}b"))
    assert.equal("", items(ubnf.xml, text, "{http://x/2}a/b"))
  end)

  it("shows an assertion the right prefixes after an item in an element that is left out", function()
    local parser = support.compile [[(Input) := XML; (XSD) := "1.1";
      <r> := element r { ~element d { element v { int } } any element [NotIn=""] assert "name(*) = 'p:u'" };]]
    assert.equal("1 v 1", items(parser, '<r xmlns:p="urn:p"><d><v>1</v></d><p:u/></r>', "v"))
  end)

  it("counts the lines of an input of many pieces", function()
    local last
    for value, _, line in ubnf.xml:each("<a>\n" .. ("<b>\n</b>\n"):rep(20000) .. "<b>z</b></a>", "a/b") do
      last = { value, line }
    end
    assert.same({ "z", 40002 }, last)
  end)

  it("gives the same items and problems from batches of any size as the general code does", function()
    local random = support.random(15)
    local function read(parser, source, wanted, options)
      local seen = {}
      local _, raised = pcall(function()
        for value, name, line in parser:each(source, wanted, options) do seen[#seen + 1] = { value, name, line } end
      end)
      seen.raised = tostring(raised)
      return seen
    end
    local function compare(parser, text)
      for i, wanted in ipairs { "/*", "/*/*", { "@*", "*/*/*" }, { "/*/@*", "*/*/*/*" } } do
        local options = { tolerant = random(2) == 1, lossless = i == 2, decimal = "exact" }
        parsers.general_only = true
        local general = read(parser, text, wanted, options)
        parsers.general_only = false
        assert.same(general, read(parser, text, wanted, options), text)
        local pieces = support.chunks(text, function() return random(90) end)
        assert.same(general, read(parser, pieces, wanted, options), text)
      end
    end
    local typed, usual = support.compile(samples.SCHEMA), support.compile(everyday.SCHEMA)
    for _, text in ipairs(samples.DOCUMENTS) do
      compare(typed, text)
      compare(ubnf.xml, text)
    end
    for _, piece in pairs(everyday.PIECES) do compare(usual, everyday.document(piece:rep(3))) end
    compare(ubnf.xml, "<r>\n" .. ("<p>\n<b/>\n<b/>\n</p>\n<p n='1' m='2'>\n<b/>\n<i/> so</p>\n"):rep(9) .. "</r>")
  end)

  it("refuses what can never come, with a hint", function()
    support.contains(refusal(shop, "shelv"), "the grammar has no element shelv; did you mean shelf?")
    support.contains(refusal(shop, { "name", "shop/saw" }), "shop has no element saw")
    support.contains(refusal(shop, "/shelf"), "the root is no element shelf")
    support.contains(refusal(shop, "shelf/@rwo"), "shelf has no attribute rwo; did you mean row?")
    support.contains(refusal(shop, "{urn:s}shelf"), "another namespace")
    support.contains(refusal(ubnf.xml, "s:saw"), "{uri}local")
    support.contains(refusal(ubnf.xml, "a//b"), "a path is")
    support.contains(refusal(ubnf.xml, {}), "each needs")
  end)
end)

describe("each, over text,", function()
  local notes = support.compile [[<$w> := [a-z]+; <$n> := [0-9]+;
    <File> := <Head> <Row>*; <Head> := ~"#" <$w>; <Row> := ~"(" (<$w> | <Count> | <Row>)* ~")";
    <Count; Type=Int> := <$n>;]]
  local TEXT = "# top\n(a 1\n(b\n2))\n(c)"

  it("follows paths, and gives lines", function()
    assert.equal("1 w top", items(notes, TEXT, "Head/w"))
    assert.equal("2 w a, 3 w b, 5 w c", items(notes, TEXT, "Row/w"))
    assert.equal("2 w a, 5 w c", items(notes, TEXT, "/File/Row/w"))
    assert.equal("3 w b, 4 Count 2", items(notes, TEXT, "Row/Row/*"))
    assert.equal("1 Head {}, 2 Count 1, 4 Count 2", items(notes, TEXT, { "Count", "/*/Head" }))
  end)

  it("gives the lines of numbers whose spelling is kept, when they outlast a chunk", function()
    local parser = support.compile [[<$w> := [a-z]+; <$n> := [0-9]+;
      <File> := <Row>*; <Row; Recover=";"> := <Count> <$w>+ ~";"; <Count; Type=Int> := <$n>;]]
    assert.equal("1 Count 7, 2 Count 8, 3 Count 9", items(parser, "007 a b;\n008 cd e;\n009 f ghi;", "Count"))
  end)

  it("gives the line of an entry that the input names like something in the grammar", function()
    local parser = support.compile [[<$name> := [a-z]+; <$n> := [0-9]+; <File> := <Key>*;
      <Key; ArrayIdRef="name"; ValueRef="n"; Type=Int> := <$name> ~"=" <$n>;]]
    assert.equal("2 name 2", items(parser, "other = 1\nname = 2", "name"))
  end)

  it("keeps the ids of an open entry while it forgets those before it", function()
    local parser = support.compile [[<$w> := [a-z] [a-z0-9]*; <$n> := [0-9]+; <File> := <Row>*;
      <Row> := <Key>+ ~";"; <Key; ArrayIdRef="w"; ValueRef="Count"> := <$w> ~"=" <Count>; <Count; Type=Int> := <$n>;]]
    local rows = {}
    for i = 1, 3000 do rows[i] = ("a%d=0%d b%d=1 c=2 d=3;\n"):format(i, i, i) end
    local count = 0
    for row in parser:each(support.chunks(table.concat(rows), function() return 101 end), "Row") do
      count = count + 1
      assert.same({ ["a" .. count] = count, ["b" .. count] = 1, c = 2, d = 3 }, row)
    end
    assert.equal(#rows, count)
  end)

  -- The sanitizers reserve more address space than any such limit allows.
  if (os.getenv "UBNF_PRELOAD" or "") == "" then
    it("forgets the ids of entries that are left out, as validate does", function()
      local folder <close> = support.folder { ["g.ubnf"] = [[<$w> := [a-z0-9]+; <File> := ~<Key>* <End>;
        <Key; ArrayIdRef="w"; MaxLength=9> := <$w> ~"=" <$w>; <End; Merge=true> := ".";]] }
      local feed = "ulimit -v 50000; { seq -f 'k%0200.0f=1' 300000; echo .; } | "
      assert.same({ 0, '"."\n', "" }, { folder:run(feed .. "ubnf parse g.ubnf - --each End") })
      assert.equal(0, (folder:run(feed .. "ubnf validate g.ubnf -")))
    end)
  end

  it("holds no more than it must, if the grammar implies the path", function()
    local source, calls = support.chunks("# top (a)" .. ("(b)"):rep(1000), function() return 10 end), 0
    local next_head = notes:each(function()
      calls = calls + 1
      return source()
    end, "/File/Head")
    assert.same({ { w = "top" }, 1 }, { next_head(), calls })
  end)

  it("refuses what can never come", function()
    support.contains(refusal(notes, "Rwo"), "the grammar has no entry Rwo; did you mean Row?")
    support.contains(refusal(notes, "Head/Count"), "Head has no entry Count")
  end)
end)

describe("ubnf parse", function()
  local FILES = { ["s.xsd"] = SHOP, ["a.xml"] = STOCK, ["bad.xml"] = STOCK:gsub('row="2"', 'row="x"'), e = "<e/>" }

  it("prints a line for each item, named if several kinds are wanted", function()
    local folder <close> = support.folder(FILES)
    assert.same({ 0, '"a"\n"b"\n"a"\n"b"\n', "" }, { folder:run "ubnf parse s.xsd a.xml a.xml --each tool" })
    assert.same({ 0, '{"@row":1}\n{"fretsaw":"b"}\n{"@row":2}\n', "" },
      { folder:run "ubnf parse s.xsd a.xml --each @row --each fretsaw" })
  end)

  it("stops before a bad item, and refuses a name that cannot come", function()
    local folder <close> = support.folder(FILES)
    local code, printed, said = folder:run "ubnf parse s.xsd bad.xml --each @row"
    assert.same({ 1, "1\n" }, { code, printed })
    support.contains(said, "bad.xml:5:3:")
    assert.same({ 2, "", "ubnf: each can never give nmae: the grammar has no element nmae; did you mean name?\n" },
      { folder:run "ubnf parse s.xsd a.xml --each nmae" })
  end)

  it("prints a line for each good file, and indents", function()
    local folder <close> = support.folder(FILES)
    local code, printed = folder:run "ubnf parse xml e gone e"
    assert.same({ 2, '{"e":""}\n{"e":""}\n' }, { code, printed })
    assert.same({ 0, '{\n  "a": {\n    "b": [\n      "1",\n      "2"\n    ]\n  }\n}\n', "" },
      { folder:run "echo '<a><b>1</b><b>2</b></a>' | ubnf parse xml - --pretty" })
  end)

  it("stops in silence when its pipe is closed", function()
    local folder <close> = support.folder {}
    assert.same({ 0, '""\n', "" },
      { folder:run "{ echo '<a>'; yes '<b/>' 2>/dev/null; } | ubnf parse xml - --each b | head -n 1" })
  end)
end)
