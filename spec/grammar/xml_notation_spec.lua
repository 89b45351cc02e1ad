local support = require "spec.support"
local printer = require "ubnf.grammar.syntax.print"
local problems = require "ubnf.base.problems"
local read = require "ubnf.grammar.syntax.read"
local source = require "ubnf.base.source"
local ubnf = require "ubnf"

describe("an XML grammar", function()
  it("takes parameters on a rule as on its declaration", function()
    local parser = support.xml_grammar [[
      (Namespace s) := "urn:shop";
      <basket> := element s:basket { <line>{1,2} };
      <line> := element s:line { <Line> };
      <Line; Alias=true> := (<code> & <wrapped>?) <count> ~<remark>?;
      <code; Type=token; Pattern="[A-Z]+"> := attribute code;
      <wrapped; Type=Bool; ArrayId="gift"> := attribute wrapped;
      <count; Type=positiveInteger; MaxExclusive=10> := element s:count { text };
      <remark> := element s:remark { text };]]
    local function basket(line) return ('<basket xmlns="urn:shop"><line %s</line></basket>'):format(line) end
    assert.same({ basket = { line = { { ["@code"] = "AB", ["@gift"] = true, count = 9 } } } },
      parser:decode(basket 'wrapped="1" code=" AB "><count>9</count><remark>x</remark>'))
    support.refuses(parser, basket 'code="ab"><count>9</count>', basket 'code="AB"><count>10</count>')
  end)

  for says, rules in pairs {
    ["<b> is not defined"] = "<a> := element a {\n<b> };",
    ["did you mean integer?"] = "<a> := element a {\ninteger2 };",
    ["takes no parameter Nilable; did you mean Nillable?"] = "<a> := element a [\nNilable=true] {};",
    ["only through an element"] = "<a> := element a { <b> };\n<b> := element b {} <b>?;",
    ["is ambiguous"] = "<a> := element a { element b { int }?\nelement b { date } };",
    ["not supported for attributes"] = "<a> := element a { element b {} |\nattribute c };",
    ["no literals"] = '<a> := element a {\n"b" };',
    ["the prefix p is not declared"] = "\n<a> := element p:a {};",
    ["; before the next definition"] = "<a> := element a {}\n<b> := element b {};",
    ["to close the bracket opened on line 1"] = "<a> := element a {\n;",
  } do
    it("is refused at its line with: " .. says, function()
      local problem = support.problem(ubnf.compile("(Input) := XML; " .. rules))
      support.contains(problem.message, says)
      assert.same({ "grammar", 2 }, { problem.kind, problem.line })
    end)
  end

  it("warns of a rule that is never used", function()
    support.contains(support.xml_grammar "<a> := element a {}; <b> := element b {};".warnings[1].message,
      "<b> is never used")
  end)
end)

describe("the printer", function()
  local function without_sites(node)
    if type(node) ~= "table" then return node end
    local copy = {}
    for field, value in pairs(node) do copy[field] = field ~= "at" and without_sites(value) or nil end
    return copy
  end

  local function tree(text)
    local log = problems.log()
    local grammar = read.grammar(source.read(text), log)
    assert.equal(0, #log, log[1])
    return grammar
  end

  it("writes what reads back as the same tree", function()
    for _, text in ipairs { require "ubnf.xsd.files.syntax"["1.1"],
      [[<a> := (element a { interleave { <b>{2,3} <c>? } open element [Mode=suffix] assert "p:b" xmlns:p="u" }
        when "@k" xmlns="u" { int } otherwise { error } constraint k)*;]],
      [[(Keep Comments) := true; {S} := {%Letter} + [_\-\]é] - [a-c];
      <$t> := ("\"\u{1}" | {S})*? "x"{2,}; <R; A="x"; B=1> := ~("a" | <$t>)+ (<R> "b")! | ("c" "d")? & ~"e" | ;]] } do
      assert.same(without_sites(tree(text)), without_sites(tree(printer.grammar(tree(text)))))
    end
  end)
end)
