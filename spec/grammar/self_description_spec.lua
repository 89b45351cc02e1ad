local problems = require "ubnf.base.problems"
local read = require "ubnf.grammar.syntax.read"
local source = require "ubnf.base.source"
local support = require "spec.support"
local text = require "spec.support.text"
local ubnf = require "ubnf"

local parser = text.example "ubnf"

local function reader_accepts(grammar)
  local log = problems.log()
  read.grammar(source.read(grammar), log)
  return #log == 0
end

local function files(pattern)
  return select(2, support.run("find docs examples lua spec -name " .. support.quote(pattern))):gmatch "[^\n]+"
end

local function accepts(grammar, name)
  local good, found = parser:validate(grammar)
  if not good then error(name .. ": " .. tostring(found), 2) end
  return 1
end

describe("the UBNF grammar of UBNF", function()
  it("has no conflicts", function() assert.equal("", tostring(parser.warnings)) end)

  it("accepts itself, and every grammar in the examples, the docs and the library", function()
    local count = accepts(ubnf.xml:grammar(), "xml")
    for version, xsd in pairs(require "ubnf.xsd.files.syntax") do count = count + accepts(xsd, "XSD " .. version) end
    for path in files "*.ubnf" do count = count + accepts(support.read(path), path) end
    for path in files "*.md" do
      for block in support.read(path):gmatch "```ubnf\n(.-)```" do count = count + accepts(block, path) end
    end
    for path in files "*.lua" do
      for _, block in support.read(path):gmatch "%[(=*)%[(.-)%]%1%]" do
        if block:find(":=", 1, true) and reader_accepts(block) then count = count + accepts(block, path) end
      end
    end
    assert.is_true(count > 20)
  end)

  it("accepts what the converter prints", function()
    local schema = support.record([[<xs:element name="a" type="xs:int" nillable="true" maxOccurs="7"/>
      <xs:element name="b"><xs:simpleType><xs:union memberTypes="xs:date xs:NMTOKENS"/></xs:simpleType>
        <xs:key name="k"><xs:selector xpath="."/><xs:field xpath="."/></xs:key></xs:element>
      <xs:any namespace="##other" processContents="lax"/>]], '<xs:attribute name="c" default="x&#10;"/>')
    accepts(support.compile(schema):grammar(), "the schema")
    accepts(assert(ubnf.load "examples/order/order.xsd"):grammar(), "order.xsd")
  end)

  it("refuses the syntax errors that the reader refuses", function()
    for _, grammar in ipairs {
      '<A> := "a"', '<A> = "a";', '<A> := "a;', '<A> := ("a";', '<A> := "a");', '<A := "a";', '<A> := "\\q";',
      '<A> := "a"**;', '<A> := "a"{,2};', '<A> := ~~"a";', '<A; Type> := "a";', '<A; Type=> := "a";', "<A> := [a;",
      '<A> := "a" <B> := "b";', "{S} := ;", "{S} := [a] + ;", '{S} := "a";', "(Start Rule) := ;",
      "<A> := \u{201C}a\u{201D};",
      '<A> := "a"; /* open', "<A> := element a;", "<A> := any;", "<A> := <B> [Type=];", '<$t; Type=Int> := "1";', ";",
    } do
      assert.same({ grammar, false, false }, { grammar, reader_accepts(grammar), parser:validate(grammar) or false })
    end
  end)

  it("agrees with the reader when tokens are dropped, swapped or added at random", function()
    local tokens, random, refused = {}, support.random(3), 0
    for token in ([[(Start_Rule) := <A> ; {S} := [a-z] + {%Digit} ; <$t> := "a" *? {S} {2,3} ;
      < A ; Type = Int | "x" > := ~ ( <B> <$t> ) ! & "b" ? | ; < B > := element e [Nillable= true ] { attribute n
      any element * list { int } } key k "." ( "a" , "b" ) ;]]):gmatch "[^ \n]+" do
      tokens[#tokens + 1] = token
    end
    accepts(table.concat(tokens, " "), "the sample")
    for _ = 1, 1000 do
      local changed, place = { table.unpack(tokens) }, random(#tokens)
      if random(2) == 1 then table.remove(changed, place) end
      if random(3) > 1 then table.insert(changed, place, tokens[random(#tokens)]) end
      local grammar = table.concat(changed, " ")
      if not reader_accepts(grammar) then
        refused = refused + 1
        assert.same({ grammar }, { grammar, (parser:validate(grammar)) })
      end
    end
    assert.is_true(refused > 500)
  end)
end)
