local support = require "spec.support"
local ubnf = require "ubnf"

-- Each rule copies all the common attributes, and the last is reached only after more copies than the default allows.
local function many_copies()
  local attributes, rules = {}, {}
  for i = 1, 1100 do attributes[i] = ("attribute a%d { text }?"):format(i) end
  for i = 1, 4000 do rules[i] = ("<g%d> := <common> attribute own%d { text };"):format(i, i) end
  return ("(Input) := XML; <r> := element r { element c { <last> } }; <common> := %s; %s"):format(
    table.concat(attributes, " "), table.concat(rules)) .. "<last> := <common> attribute z { text };"
end

describe("a grammar that needs a raised limit", function()
  it("keeps that limit for the back ends and for the paths of rules", function()
    local grammar = many_copies()
    support.contains(support.problem(ubnf.compile(grammar)).message, "limits.automaton_size")
    local parser = assert(ubnf.compile(grammar, { limits = { automaton_size = 8000000 } }))
    support.contains(assert(parser:grammar "constraints"), '"name":"z"')
    local rules = assert(ubnf.rules('CHECK #/r/c/@z# == "a"', { parser = parser }))
    assert.is_true(rules:check '<r><c z="a"/></r>')
  end)
end)
