local export = require "spec.support.export"
local support = require "spec.support"
local ubnf = require "ubnf"

local contains, DSL = support.contains, { from = "dsl" }

local FIRM = [[(Namespace f) := "urn:firm";
  <Firm> := element f:Firm { attribute since { gYear }? element f:Name { string } <Team>* }
    unique teams "f:Team" ("f:Name");
  <Team> := element f:Team { element f:Name { string } element f:Pay { decimal [MinInclusive=0] } };]]

local TEXT = [[
// root: Firm
{
  @since = "1999";
  Name = "Bolt & \"Nut\"";
  Team = { Name = "é"; Pay = 3000.5; };
}]]

local function place(problem) return { problem.kind, problem.line, problem.column } end

describe("the DSL", function()
  local firm = support.xml_grammar(FIRM)

  it("is written with the root's name in a comment", function()
    assert.equal(TEXT, firm:parse [[<Firm xmlns="urn:firm" since="1999"><Name>Bolt &amp; "Nut"</Name>
      <Team><Name>é</Name><Pay>3000.5</Pay></Team></Firm>]]:todsl())
  end)

  for _, case in ipairs(export.CASES) do
    it("carries " .. case.name, function()
      local parser = support.xml_grammar(case.rules)
      for _, xml in ipairs(case.xml) do
        local array = assert(parser:parse(xml))
        assert.equal(array:tojson(), assert(support.compile(parser:save()):parse(array:todsl(), DSL)):tojson())
      end
      for _, text in ipairs(case.good or {}) do assert(parser:validate(text, DSL)) end
      for _, text in ipairs(case.bad) do assert.is_nil(parser:validate(text, DSL), text) end
    end)
  end

  for _, case in ipairs {
    { 'int [Pattern="[+][0-9]{4}"]', "+0120" }, { 'decimal [Pattern="-[.][0-9]{3}"]', "-.050" },
    { 'decimal [Pattern="0[.]00"]', "0.00" }, { 'double [Pattern="[0-9][.][0-9]{3}E[+-][0-9][0-9]"]', "1.250E+03" },
    { 'float [Pattern="[0-9][0-9]e-[0-9]+"]', "25e-31" }, { 'double [Pattern="[0-9]+"]', "1" .. ("0"):rep(30) },
    { "union { boolean | int }", "+1" }, { 'union { int [Pattern="[0-9]{3}"] | string }', "007" },
    { 'list { boolean } [Pattern="1 0"]', "1 0", "[1, 0]" },
  } do
    it(("spells %s as %s needs it"):format(case[2], case[1]), function()
      local array = support.xml_grammar(("<v> := element v { %s };"):format(case[1])):parse("<v>" .. case[2] .. "</v>")
      assert.equal("// root: v\n" .. (case[3] or case[2]), array:todsl())
    end)
  end

  it("takes bare words, comments and JSON's escapes", function()
    assert.same({ Firm = { Name = "Bolt and <Nut> http://x/", Team = { { Name = "/\u{1F600}é", Pay = 1.0 } } } },
      firm:decode('{ Name = Bolt  and // why not\n <Nut> http://x/; Team={Name="\\/\\ud83d\\uDE00\\u00e9";Pay=1;}; }',
        DSL))
  end)

  it("gives positions in the DSL text", function()
    local array = firm:parse(TEXT, DSL)
    assert.same({ { 2, 1 }, { 3, 3 }, { 4, 3 }, { 5, 24 } },
      { { array:position(1) }, { array[1]:position(1) }, { array[1]:position(2) }, { array[1][3]:position(2) } })
  end)

  for _, case in ipairs {
    { "3000.5", "-1", { "invalid", 5, 24 }, "Pay" },
    { "Pay", "Pai", { "invalid", 5, 24 }, "did you mean Pay?" },
    { " Pay = 3000.5;", "", { "invalid", 5, 24 }, "Pay" },
    { "1999", "x", { "invalid", 3, 3 }, "gYear" },
    { "3000.5;", "3000.5", { "syntax", 5, 37 }, ";" },
    { '"é"', '"\\u0000"', { "syntax", 5, 19 }, "U+0000" },
    { '"é"', '"\\ud800"', { "syntax", 5, 19 }, "U+D800" },
    { '"é"', '"\\x"', { "syntax", 5, 19 }, "backslash" },
    { '"é"', "[a]", { "invalid", 5, 19 }, "a list is not expected" },
    { "Pay", "a><b", { "syntax", 5, 24 }, "is not a name" },
    { "@since", "@xmlns", { "syntax", 3, 3 }, "no @xmlns" },
    { '"1999"', "null", { "invalid", 3, 3 }, "cannot be null" },
    { "root: Firm", "root: Farm", { "invalid", 2, 1 }, "Farm" },
    { "\n}", '\n\n  Team = { Name = "é"; Pay = 1; };\n}', { "invalid", 7, 3 }, "must be unique" },
  } do
    it("locates a problem that says: " .. case[4], function()
      local from, to = TEXT:find(case[1], 1, true)
      local problem = support.problem(firm:validate(TEXT:sub(1, from - 1) .. case[2] .. TEXT:sub(to + 1), DSL))
      assert.same(case[3], place(problem))
      contains(problem.message, case[4])
    end)
  end

  it("locates several problems on one line, and gives the data when tolerant", function()
    local data, problems = firm:decode("{ Name = é; Team = { Name = é; Pay = x; }; Team = { Name = ü; Pay = y; }; }",
      { from = "dsl", tolerant = true })
    assert.same({ "y", { "invalid", 1, 32 }, { "invalid", 1, 63 }, "/Firm/Team[2]/Pay" },
      { data.Firm.Team[2].Pay, place(problems[1]), place(problems[2]), problems[2].path })
  end)

  it("asks for the namespace of a type whose local name is not enough", function()
    local parser = support.xml_grammar [[(Namespace a) := "urn:a"; (Namespace b) := "urn:b"; <r> := element r { int };
      <A> := type a:T [Restricts=int] { int [MaxInclusive=1] }; <B> := type b:T [Restricts=int] { int };]]
    contains(support.problem(parser:validate("{ @xsi:type = T; #text = 5; }", DSL)).message,
      "several types are called T")
    assert.same({ r = 5 }, parser:decode('{ @xsi:type = "{urn:b}T"; #text = 5; }', DSL))
    assert.is_nil(parser:validate('{ @xsi:type = "{urn:a}T"; #text = 5; }', DSL))
  end)

  it("is read from chunks, from a stream and in other encodings", function()
    local wanted, stream = firm:parse(TEXT, DSL):tojson(), firm:stream(DSL)
    for byte in TEXT:gmatch "." do assert(stream:feed(byte)) end
    assert.equal(wanted, stream:finish():tojson())
    assert.equal(wanted, firm:parse(support.chunks(support.wide(TEXT, 2, "<"), function() return 3 end), DSL):tojson())
    assert.equal(wanted, firm:parse(TEXT:gsub("é", "\xE9"), { from = "dsl", encoding = "ISO-8859-1" }):tojson())
  end)

  it("goes as deep as XML does, and no deeper", function()
    local function nested(depth)
      return "// root: a\n" .. ("{ a = "):rep(depth - 1) .. '""' .. ("; }"):rep(depth - 1)
    end
    local array = assert(ubnf.xml:parse(nested(10000), DSL))
    assert.equal(array:tojson(), ubnf.xml:parse(array:todsl(), DSL):tojson())
    assert(ubnf.xml:validate("// root: a\n{ a = { @b = 1; }; }", { from = "dsl", limits = { depth = 2 } }))
    assert.equal("limit", support.problem(ubnf.xml:validate(nested(10001), DSL)).kind)
    assert.equal("limit", support.problem(ubnf.xml:validate(nested(200000), DSL)).kind)
  end)

  it("gives data or located problems for damaged text", function()
    local random = support.random(7)
    local pieces = { "{", "}", "[", "]", ";", '"', "\\", "@", "#text", "=", "null", "\n", "//", "{}", "\0", "\xFF", "" }
    for _, case in ipairs(export.CASES) do
      local parser = support.xml_grammar(case.rules)
      local whole = parser:parse(case.xml[#case.xml]):todsl()
      for _ = 1, 200 do
        local at = random(#whole)
        local text = whole:sub(1, at - 1) .. pieces[random(#pieces)] .. whole:sub(at + random(0, 4))
        local data, problems = parser:decode(text, { from = "dsl", tolerant = random(2) == 1 })
        assert(data or problems[1].line > 0, text)
      end
    end
  end)

  it("writes entries that were pushed, if their ids are names", function()
    local array = firm:parse("{ Name = Bolt; }", DSL)
    local team = ubnf.array()
    team:push("Name", "Yard")
    team:push("Pay", 12)
    array[1]:push("Team", team)
    array[1]:push("@since", "2001")
    assert.same({ Firm = { ["@since"] = "2001", Name = "Bolt", Team = { { Name = "Yard", Pay = 12.0 } } } },
      assert(firm:decode(array:todsl(), DSL)))
    array[1]:push("a; b", 1)
    assert.error_matches(function() array:todsl() end, "not an XML name")
  end)

  it("says what it is not for", function()
    local text = support.compile '<S> := "a";'
    assert.error_matches(function() firm:each(TEXT, "Team", DSL) end, "not supported by each")
    assert.error_matches(function() text:parse("a", DSL) end, "not supported for a text grammar")
    assert.error_matches(function() text:parse("a", { namespaces = "ignore" }) end, "not supported for a text grammar")
    assert.error_matches(function() text:parse "a":todsl() end, "for XML documents")
    assert.error_matches(function() firm:parse(TEXT, DSL)[1]:todsl() end, "whole document")
  end)
end)
