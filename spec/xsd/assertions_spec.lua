-- XSD 1.1's assertions and alternatives.
local support = require "spec.support"
local ubnf = require "ubnf"

local schema, accepts, refuses = support.schema, support.accepts, support.refuses

local function grammar(rules) return support.xml_grammar('(XSD) := "1.1";\n' .. rules) end

local function message(parser, document, options)
  return support.problem(parser:validate(document, options)).message
end

local RANGE = schema [[<xs:complexType name="Range">
    <xs:attribute name="min" type="xs:int"/><xs:attribute name="max" type="xs:int" default="10"/>
    <xs:assert test="@min le @max"/></xs:complexType>
  <xs:element name="r" type="Range"/>
  <xs:element name="wider"><xs:complexType><xs:complexContent><xs:extension base="Range">
    <xs:assert test="@min ne 3"/></xs:extension></xs:complexContent></xs:complexType></xs:element>
  <xs:element name="narrower"><xs:complexType><xs:complexContent><xs:restriction base="Range">
    <xs:assert test="@min ne 3"/></xs:restriction></xs:complexContent></xs:complexType></xs:element>]]

local LEDGER = [[
<ledger> := element ledger { <account>* };
<account> := element account {
  attribute total { decimal }
  <entry>*
  assert "sum(entry/amount) eq @total"
};
<entry> := element entry { attribute id { int }? element amount { decimal } assert "amount ne 0" };
]]

local function account(total, ...)
  local entries = {}
  for i, amount in ipairs { ... } do entries[i] = ('<entry id="%d"><amount>%s</amount></entry>'):format(i, amount) end
  return ('<account total="%s">%s</account>'):format(total, table.concat(entries))
end

local function ledger(accounts) return "<ledger>" .. accounts .. "</ledger>" end

describe("an assertion", function()
  it("compares typed values, with their defaults", function()
    local parser = support.compile(RANGE)
    accepts(parser, '<r min="9" max="10"/>', '<r min="010"/>')
    refuses(parser, '<r min="11"/>', "<r/>")
  end)

  it("holds for the types that derive from its own", function()
    local parser = support.compile(RANGE)
    for _, name in ipairs { "wider", "narrower" } do
      accepts(parser, ('<%s min="2"/>'):format(name))
      refuses(parser, ('<%s min="3"/>'):format(name), ('<%s min="11"/>'):format(name))
    end
  end)

  it("says which failed, where, and with what values", function()
    local document = ledger(account(1, 1) .. "\n" .. account("0.30", 0.1, 0.3))
    local problem = support.problem(grammar(LEDGER):validate(document))
    assert.equal('element account fails the assertion sum(entry/amount) eq @total: sum(entry/amount) is "0.4", '
      .. '@total is "0.30"', problem.message)
    assert.same({ "invalid", 2, 1, "/ledger/account[2]" }, { problem.kind, problem.line, problem.column, problem.path })
    support.contains(message(support.compile(RANGE), "<r/>"), "@min is absent")
    local every = grammar '<r> := element r { element n { int }* assert "every $n in n satisfies $n gt 0" };'
    support.contains(message(every, "<r><n>2</n><n>0</n></r>"), 'n is "2 0"')
  end)

  it("fails if it raises an error, and says so", function()
    support.contains(message(grammar '<r> := element r { int assert "1 idiv $value" };', "<r>0</r>"), "FOAR0001")
  end)

  it("is not tried on an element that is invalid already, but is around one that fails its own", function()
    support.contains(message(grammar(LEDGER), ledger(account(1, "one"))), "not a valid decimal")
    assert.equal(2, #support.problems(grammar(LEDGER):validate(ledger(account(1, 0)))))
  end)

  it("sees nothing outside its element", function()
    local parser = grammar '<r> := element r { element a {} element b { assert "empty(.. | preceding::*)" } };'
    accepts(parser, "<r><a/><b/></r>")
  end)

  it("has the value of simple content as $value, and the element itself untyped", function()
    local parser = grammar [[<r> := element r [Nillable=true] {
      attribute n { int }? list { int } assert "count($value) eq @n and data(.) instance of xs:untypedAtomic" };]]
    accepts(parser, '<r n="2">4 5</r>', ('<r n="0" %s xsi:nil="true"/>'):format(support.XSI))
    refuses(parser, '<r n="1">4 5</r>')
  end)

  it("has the prefixes and the default namespace of its place in the schema", function()
    local parser = support.compile(support.record('<xs:element name="a" type="xs:int"/>',
      '<xs:assert xmlns:p="urn:t" xpathDefaultNamespace="##targetNamespace" test="a + p:a eq 4"/>')
      :gsub("<xs:schema ", '%0targetNamespace="urn:t" elementFormDefault="qualified" '), nil)
    accepts(parser, '<r xmlns="urn:t"><a>2</a></r>')
    refuses(parser, '<r xmlns="urn:t"><a>3</a></r>')
  end)

  it("sees prefixes, declarations and the attributes of xsi, however the document is read", function()
    local parser = grammar [[(Namespace t) := "urn:t"; (Namespace i) := "http://www.w3.org/2001/XMLSchema-instance";
      <r> := element r { <box>* };
      <box> := element t:box { attribute t:n { int } element t:v [Nillable=true] { int }* any element [In=""]?
        assert "name() eq 'p:box' and name(@t:n) eq 'p:n' and count(t:v[@i:nil = true()]) eq @t:n"
        assert "sum(t:v) eq 5 and name(t:v[1]) eq 'q:v' and empty(comment() | text())"
        assert "namespace-uri-from-QName(resolve-QName('p:x', t:v[1])) eq 'urn:t'" };]]
    local box = '<p:box p:n="%d"> <!-- c --><q:v xmlns:q="urn:t">5</q:v><p:v xsi:nil="1"/><x><y/></x></p:box>'
    for count, is_valid in pairs { [1] = true, [2] = false } do
      local document = ('<r xmlns:p="urn:t" %s>%s</r>'):format(support.XSI, box:format(1) .. box:format(count))
      assert.equal(is_valid, parser:validate(document) or false)
      assert.equal(is_valid, parser:decode(document) ~= nil)
      assert.equal(is_valid, parser:parse(document, { lossless = true }) ~= nil)
      assert.equal(is_valid, (pcall(function()
        for _ in parser:each(document, "v") do end
      end)))
    end
  end)

  it("shares the limit on steps with all others, so that nesting cannot multiply the work", function()
    local parser = grammar '<a> := element a { <a>* assert "true() or a" };'
    local limits = { rule_steps = 5000 }
    assert.is_true(parser:validate("<a>" .. ("<a/>"):rep(200) .. "</a>", { limits = limits }))
    local nested = ("<a>"):rep(200) .. ("</a>"):rep(200)
    assert.equal("limit", support.problem(parser:validate(nested, { limits = limits })).kind)
  end)

  it("that is no good XPath is refused at its line", function()
    for _, test in ipairs { "1 +", "p:a", "$other", "nothing()" } do
      local problem = support.problem(ubnf.compile(support.record("", ('\n<xs:assert test="%s"/>'):format(test))))
      assert.equal(2, problem.line)
      support.contains(problem.message, "XPST")
    end
  end)

  it("stops at the limit on steps", function()
    local parser = grammar '<r> := element r { assert "every $a in 1 to 9999, $b in 1 to 9999 satisfies $a + $b" };'
    local problem = support.problem(parser:validate("<r/>", { limits = { rule_steps = 1000 } }))
    assert.equal("limit", problem.kind)
    support.contains(problem.message, "rule_steps")
  end)

  it("gives one verdict however the document is read and cut", function()
    local parser = grammar(LEDGER)
    for total, is_valid in pairs { [6] = true, [7] = false } do
      local document = ledger(account(1, 1) .. account(total, 1, 2, 3))
      for size = 1, 40, 3 do
        local function input() return support.chunks(document, function() return size end) end
        assert.equal(is_valid, parser:validate(input()) or false)
        assert.equal(is_valid, parser:decode(input()) ~= nil)
        assert.equal(is_valid, parser:parse(input(), { lossless = true }) ~= nil)
      end
    end
  end)

  it("lets each hand over the elements and attributes in its own", function()
    local function read(total, wanted)
      local got = {}
      for value in grammar(LEDGER):each(ledger(account(1, 1) .. account(total, 2, 3)), wanted) do
        table.insert(got, type(value) == "table" and value.amount or value)
      end
      return got
    end
    assert.same({ 1, 2, 3 }, read(5, "entry"))
    assert.same({ 1, 1, 5, 2, 3 }, read(5, { "account/@total", "amount" }))
    assert.same({ 1, 1, 2 }, read(5, "entry/@id"))
    for _, wanted in ipairs { "entry", "amount", "account/@total" } do
      support.contains(tostring(select(2, pcall(read, 6, wanted))), "fails the assertion")
    end
  end)

  it("is checked in what is left out of the result", function()
    local parser = grammar [[<r> := element r { ~element a { element n { int } assert "n gt 0" } element b { int }
      assert "b gt 0" };]]
    accepts(parser, "<r><a><n>1</n></a><b>1</b></r>")
    refuses(parser, "<r><a><n>0</n></a><b>1</b></r>", "<r><a><n>1</n></a><b>0</b></r>")
    assert.same({ r = { b = 1 } }, parser:parse("<r><a><n>1</n></a><b>1</b></r>", { lossless = true }):totable())
  end)

  it("is checked when data is written", function()
    local parser = grammar(LEDGER)
    local data = { ledger = { account = { { ["@total"] = 2, entry = { { amount = 2 } } } } } }
    assert.is_string(parser:encode(data))
    data.ledger.account[1]["@total"] = 3
    support.contains(support.problem(parser:encode(data)).message, "fails the assertion")
  end)

  it("stays on the fast path, which finds the same problems as the general code", function()
    local parser = grammar(LEDGER .. [[<box> := global element box { attribute n { int } <ledger>? assert "@n gt 0" };
      <leaf> := global element leaf [Nillable=true] { int assert ". ne '0'" };
      <all> := element all { (<box> | <leaf> | <ledger> | element p { mixed <leaf>* })* }; (Start Rule) := <all>;]])
    local parsers, random = require "ubnf.parser", support.random(19)
    local function document(least)
      local parts = {}
      for i = 1, 30 do
        local n = random(least, 9)
        local accounts = ledger(account(n + 1, 1, random(least, 5) == 0 and 7 or n) .. '<account total="0"/>')
        parts[i] = ({ accounts, ('<box n="%d"/>'):format(n), ('<box n="%d">%s</box>'):format(n, accounts),
          ("<leaf>%d</leaf>"):format(n), ("<p>a<leaf>%d</leaf>b</p>"):format(n) })[random(5)]
      end
      return "<all>" .. table.concat(parts, "\n") .. "</all>"
    end
    assert.equal(0, parsers.general_tags(parser, document(1), false))
    assert.equal(0, parsers.general_tags(parser, document(1), true))
    for _ = 1, 20 do
      local text = document(0)
      local function problems(method)
        local size = random(9, 400)
        return tostring(select(2, parser[method](parser, support.chunks(text, function() return size end))))
      end
      parsers.general_only = true
      local general = problems "validate"
      parsers.general_only = false
      support.contains(general, "fails the assertion")
      assert.equal(general, problems "validate")
      assert.equal(general, problems "decode")
    end
  end)
end)

describe("the assertion facet", function()
  local EVEN = schema [[<xs:simpleType name="Even"><xs:restriction base="xs:int">
      <xs:assertion test="$value mod 2 eq 0"/></xs:restriction></xs:simpleType>
    <xs:element name="r"><xs:simpleType><xs:restriction base="Even">
      <xs:assertion test="$value gt 0"/></xs:restriction></xs:simpleType></xs:element>
    <xs:element name="list"><xs:simpleType><xs:list itemType="Even"/></xs:simpleType></xs:element>
    <xs:element name="either"><xs:simpleType><xs:union memberTypes="Even xs:string"/></xs:simpleType></xs:element>]]

  it("holds with those of its base, and for each item of a list", function()
    local parser = support.compile(EVEN)
    accepts(parser, "<r>2</r>", "<list>2 -4</list>")
    refuses(parser, "<r>3</r>", "<r>-2</r>", "<list>2 3</list>")
    support.contains(message(parser, "<r>3</r>"), '"3" fails the assertion $value mod 2 eq 0')
  end)

  it("passes a value on to the next member of a union", function()
    assert.same({ either = 2 }, support.compile(EVEN):decode "<either>2</either>")
    assert.same({ either = "3" }, support.compile(EVEN):decode "<either>3</either>")
  end)

  it("is refused in a grammar for text", function()
    support.contains(support.problem(ubnf.compile '<$n> := [0-9]+; <S; Type=int; Assertion="1"> := <$n>;').message,
      "not supported")
  end)
end)

describe("alternatives", function()
  local SHAPES = schema [[<xs:complexType name="Shape" abstract="true"><xs:attribute name="kind"/></xs:complexType>
    <xs:complexType name="Circle"><xs:complexContent><xs:extension base="Shape">
      <xs:attribute name="radius" type="xs:int" use="required"/></xs:extension></xs:complexContent></xs:complexType>
    <xs:element name="r"><xs:complexType><xs:sequence><xs:element name="shape" type="Shape" maxOccurs="9">
      <xs:alternative test="@kind = ('circle', 'ring')" type="Circle"/>
      <xs:alternative test="xs:int(@kind) gt 2"><xs:complexType><xs:complexContent><xs:extension base="Shape">
        <xs:sequence><xs:element name="side" type="xs:int" maxOccurs="9"/></xs:sequence>
      </xs:extension></xs:complexContent></xs:complexType></xs:alternative>
      <xs:alternative type="xs:error"/>
    </xs:element></xs:sequence></xs:complexType></xs:element>]]
  local DRAWING = '<r><shape kind="ring" radius="2"/><shape kind="3"><side>4</side></shape></r>'

  it("give an element the first type whose test holds, and that type's shape", function()
    local parser = support.compile(SHAPES)
    accepts(parser, DRAWING)
    refuses(parser, '<r><shape kind="ring"/></r>', '<r><shape kind="blob"/></r>')
    support.contains(message(parser, '<r><shape kind="blob"><x/></shape></r>'), "the type error")
    local data = parser:decode(DRAWING)
    assert.same({ { ["@kind"] = "ring", ["@radius"] = 2 }, { ["@kind"] = "3", side = { 4 } } }, data.r.shape)
    assert.equal(DRAWING, assert(parser:encode(data)):match "<r>.*</r>")
    assert.equal(4, (parser:each(DRAWING, "side")()))
  end)

  it("see the inheritable attributes of the elements around, the nearest first", function()
    local parser = grammar [[
      <box> := element box { attribute unit [Inheritable=true]? attribute other? (<box> | <v>)* };
      <v> := element v { string } when "@other" { error } when "@unit = 'count'" { int };]]
    local document = '<box unit="count" other=""><box unit="word"><v>1</v></box><box><v>2</v></box><v>3</v></box>'
    local data = assert(parser:decode(document))
    assert.same({ "1", 2, 3 }, { data.box.box[1].v[1], data.box.box[2].v[1], data.box.v[1] })
    assert.same(data, parser:decode(assert(parser:encode(data))))
    accepts(parser, '<box><box unit="count"/><v>x</v></box>')
    refuses(parser, '<box unit="count"><box><v>x</v></box></box>')
  end)

  it("see inherited defaults and wildcards' attributes when a document is written", function()
    local parser = support.compile(schema [[<xs:attribute name="other" inheritable="true"/>
      <xs:element name="box"><xs:complexType><xs:sequence><xs:element name="v">
        <xs:alternative test="@other" type="xs:base64Binary"/><xs:alternative test="@form = 'hex'" type="xs:hexBinary"/>
      </xs:element></xs:sequence><xs:attribute name="form" inheritable="true" default="hex"/><xs:anyAttribute/>
      </xs:complexType></xs:element>]])
    support.contains(assert(parser:encode { box = { v = "12" } }), "<v>3132</v>")
    support.contains(assert(parser:encode { box = { v = "12", ["@form"] = "text" } }), "<v>12</v>")
    support.contains(assert(parser:encode { box = { v = "12", ["@other"] = "" } }), "<v>MTI=</v>")
  end)

  it("must derive from the element's type", function()
    support.contains(support.problem(ubnf.compile(schema [[<xs:element name="r" type="xs:int">
      <xs:alternative test="@a" type="xs:date"/></xs:element>]])).message, "does not derive")
  end)
end)

describe("an assertion over undeclared content", function()
  it("sees its line breaks, which the data still leaves out", function()
    local parser = grammar [[<r> := element r { <note>* };
      <note> := element note { any element [Process=lax] assert "string-length(.) eq 3" };]]
    local note = "<note><b>\n<c/>\n<c/>\n</b></note>"
    local document = "<r>" .. note:rep(3) .. "</r>"
    accepts(parser, document)
    assert.same({ b = { { c = { "", "" } } } }, assert(parser:decode(document)).r.note[3])
    assert.same({ c = { "", "" } }, (parser:each(document, "b")()))
    refuses(parser, "<r>" .. note .. "<note><b>abc<c/>\n</b></note></r>")
  end)
end)

describe("each, inside an element with an assertion,", function()
  it("keeps that element for its test, wherever a chunk ends", function()
    local parser = grammar(LEDGER)
    local function with_total(total)
      return ('<account total="%d"><entry><amount>1</amount></entry><entry><amount>2</amount></entry></account>')
        :format(total)
    end
    local document = "<ledger>" .. with_total(3):rep(3) .. with_total(4) .. "</ledger>"
    local counts = { entry = 8, amount = 8, ["@total"] = 4, ["ledger/account"] = 3 }
    for wanted, count in pairs(counts) do
      for cut = 1, #document - 1 do
        local chunks, given = { document:sub(cut + 1), document:sub(1, cut) }, 0
        local _, found = pcall(function()
          for _ in parser:each(function() return table.remove(chunks) end, wanted) do given = given + 1 end
        end)
        assert.same({ count, 1 }, { given, #found })
        support.contains(found[1].message, 'sum(entry/amount) is "3", @total is "4"')
      end
    end
  end)
end)
