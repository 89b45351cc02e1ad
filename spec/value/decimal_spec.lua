local support = require "spec.support"
local ubnf = require "ubnf"

local D = ubnf.decimal

describe("ubnf.decimal", function()
  it("adds, subtracts and multiplies exactly, with numbers on either side", function()
    assert.equal("0.3", tostring(D "0.1" + 0.2))
    assert.equal("-0.000000000000000000001", tostring(1 - D "1.000000000000000000001"))
    assert.equal("99999999999999999980000000000000000001", tostring(D "9999999999999999999" * D "9999999999999999999"))
  end)

  it("divides to 34 digits, and floors as Lua does", function()
    assert.equal("0.6666666666666666666666666666666667", tostring(D "2" / 3))
    assert.equal("0.125", tostring(D "1" / 8))
    assert.same({ "-4", "0.5" }, { tostring(D "-7.5" // 2), tostring(D "-7.5" % 2) })
    assert.has_error(function() return D "1" / 0 end)
  end)

  it("compares by value", function()
    assert.is_true(D "1.50" == D "15e-1" and D "-2" < 1 and D "1e30" < math.huge and D "1e30" >= D "1e30")
    assert.is_false(D "0.1000000000000000000001" <= D "0.1")
  end)

  it("rounds halves away from zero", function()
    assert.same({ "2.68", "-3", "1200" }, { tostring(D "2.675":round(2)), tostring(D "-2.5":round()),
      tostring(D "1150":round(-2)) })
  end)

  it("gives a problem for text that is no number", function()
    support.contains(support.problem(D "1,5").message, "1,5")
  end)
end)
