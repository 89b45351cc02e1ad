local antlr = require "spec.support.antlr"
local export = require "spec.support.export"
local support = require "spec.support"
local ubnf = require "ubnf"

local contains = support.contains

local SUBSTITUTION = support.schema [[
  <xs:element name="shape" type="xs:string" abstract="true"/>
  <xs:element name="circle" type="xs:token" substitutionGroup="shape"/>
  <xs:element name="spare" type="xs:int"/>
  <xs:element name="sheet"><xs:complexType><xs:sequence>
    <xs:element ref="shape" maxOccurs="2"/>
  </xs:sequence></xs:complexType></xs:element>]]

describe("an ANTLR grammar", function()
  it("starts with a rule for the document, and has one for each global element", function()
    local grammar = support.compile(SUBSTITUTION):grammar "antlr"
    assert.equal("document", grammar:match "\n([a-z_]+) :")
    for _, name in ipairs { "shape", "circle", "spare", "sheet" } do contains(grammar, "\n" .. name .. " :") end
  end)

  it("leaves out what the roots cannot hold", function()
    assert.is_nil(support.compile(SUBSTITUTION, { roots = "sheet" }):grammar "antlr":find "spare")
  end)

  it("is named after the schema's file", function()
    contains(ubnf.load "examples/order/order.xsd":grammar "antlr", "\ngrammar order;")
  end)

  it("is the same from a saved parser", function()
    local parser = support.xml_grammar(export.CASES[1].rules)
    assert.equal(parser:grammar "antlr", support.compile(parser:save()):grammar "antlr")
  end)

  it("gives up a code list that would make the lexer too large", function()
    local codes = {}
    for i = 1, 3000 do codes[i] = ('"code-number-%d"'):format(i) end
    local grammar = support.xml_grammar(([[<r> := element r { attribute a { token [Enumeration="on"] }
      token [Enumeration=%s] };]]):format(table.concat(codes, " | "))):grammar "antlr"
    contains(grammar, "// Not checked: enumeration, with 3000 values\n")
    contains(grammar, "'\"on\"'")
  end)

  it("notes on a rule what it does not check", function()
    local grammar = support.xml_grammar [[<r> := element r { element a { int [MaxInclusive=9] }{40,50} }
      key k "a" (".");]]
      :grammar "antlr"
    contains(grammar, "// Not checked: the key k\n// Not checked: that a comes at least 40 times\n"
      .. "// Not checked: that a comes at most 50 times\nr :")
    contains(grammar, '// Not checked: that it is a valid int\n// Not checked: maxInclusive "9"\nint_value :')
  end)
end)

describe("with the real ANTLR #external", function()
  local jobs, complaints = {}, nil

  local function add_job(name, parser, case)
    local job = { name = name, grammar = parser:grammar "antlr", documents = {}, wanted = {} }
    local function add(text, wanted)
      job.wanted[#job.documents + 1], job.documents[#job.documents + 1] = wanted, text
    end
    for _, xml in ipairs(case.xml) do add(assert(parser:parse(xml)):todsl(), "accepted") end
    for _, text in ipairs(case.good or {}) do add(text, "accepted") end
    for _, text in ipairs(case.bad) do add(text, "refused") end
    jobs[#jobs + 1] = job
  end

  for _, case in ipairs(export.CASES) do add_job(case.name, support.xml_grammar(case.rules), case) end
  add_job("substitution", support.compile(SUBSTITUTION),
    { xml = { "<sheet><circle>o</circle></sheet>", "<spare>1</spare>" }, bad = { "// root: sheet\n{ shape = o; }" } })
  add_job("the order example", assert(ubnf.load "examples/order/order.xsd"),
    { xml = { ubnf.file "examples/order/order.xml" }, bad = { "{ customer = Kim; }" } })

  lazy_setup(function() complaints = antlr.run(jobs) end)

  for _, job in ipairs(jobs) do
    it("builds a parser for " .. job.name, function()
      assert.equal("accepted", job.verdict, complaints)
      for i, wanted in ipairs(job.wanted) do
        assert.equal(wanted, job.verdicts[i]:match "^[a-z]+", job.documents[i] .. "\n" .. job.verdicts[i])
      end
    end)
  end
end)
