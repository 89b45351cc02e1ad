local support = require "spec.support"
local ubnf = require "ubnf"

describe("the budget of the path checker", function()
  local names = {}
  for i = 1, 300 do names[i] = ("element e%d { <r>? }"):format(i) end
  local parser = support.xml_grammar(("<r> := element r { (%s)* };"):format(table.concat(names, " | ")))
  local MISSPELT = "CHECK #count(//nothing)# > 0\n"

  it("is a limit, which is reported once, at the path that passes it", function()
    local program = "CHECK #count(//e1)# > 0\nCHECK #count(" .. ("//*"):rep(200) .. ")# > 0\n" .. MISSPELT
    local problem = support.problem(ubnf.rules(program, { parser = parser, limits = { automaton_size = 100000 } }))
    assert.same({ "limit", 2 }, { problem.kind, problem.line })
    support.contains(problem.message, "(limits.automaton_size)")
    assert.equal(3, support.problem(ubnf.rules(program, { parser = parser })).line)
  end)

  it("is reported too where a saved parser's grammar is past it", function()
    local rules = {}
    for i = 1, 400 do
      rules[i] = ('<R%d> := element r { string [Pattern="[\\\\w%s]"] };'):format(i, utf8.char(0x2190 + i))
    end
    local saved = support.xml_grammar(table.concat(rules)):save()
    local low = support.compile(saved, { limits = { automaton_size = 100000 } })
    assert.equal("limit", support.problem(ubnf.rules(MISSPELT, { parser = low })).kind)
  end)

  it("lasts for thousands of paths that search the whole schema", function()
    local program = ("CHECK #count(//e7/r/e8//e9)# > 0\n"):rep(3000) .. MISSPELT
    assert.equal(3001, support.problem(ubnf.rules(program, { parser = parser })).line)
  end)

  it("is not used up by a long chain of simple types", function()
    local elements, types = {}, { "<T1> := string;" }
    for i = 1, 1500 do
      elements[i] = ("element e%d { <T%d> }"):format(i, i)
      types[i + 1] = ("<T%d> := <T%d> [MinLength=0];"):format(i + 1, i)
    end
    local chained = support.xml_grammar(("<r> := element r { %s }; %s"):format(table.concat(elements, " "),
      table.concat(types)))
    support.contains(support.problem(ubnf.rules(MISSPELT, { parser = chained })).message, "no element nothing")
  end)
end)
