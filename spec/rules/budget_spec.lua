local support = require "spec.support"
local ubnf = require "ubnf"

describe("the budget of a rule program", function()
  local function check(program, count)
    return ubnf.rules(program, { limits = { rule_steps = 2000000 } }):check("<r>" .. ("<i>1</i>"):rep(count) .. "</r>")
  end

  it("grows with the document, so a loop over a large one fits", function()
    assert.is_true(check("FORALL i IN #/r/i# { CHECK i > 0 }", 450000))
  end)

  it("still ends work that outgrows the document", function()
    local problem = support.problem(check("FORALL i IN #/r/i# { FORALL j IN #/r/i# { CHECK i == j } }", 150000))
    support.contains(problem.message, "more than 4000000 steps (limits.rule_steps)")
  end)
end)
