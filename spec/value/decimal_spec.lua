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

  it("formats with exactly so many places", function()
    assert.same({ "7.00", "-0.13", "0.00", "10", "0.500" },
      { D "7":format(2), D "-0.125":format(2), D "-0.001":format(2), D "9.5":format(0), D ".5":format(3) })
    assert.equal("1" .. ("0"):rep(30) .. ".0", D(("9"):rep(30) .. ".96"):format(1))
    for _, places in ipairs { -1, 1.5, "2", 1 << 40 } do assert.has_error(function() D "1":format(places) end) end
  end)

  it("passes the ends of the integers", function()
    assert.equal("9223372036854775808", tostring(-D(math.mininteger)))
    assert.equal("9223372036854775808", tostring(D(math.mininteger) // -1))
    assert.equal("-9223372036854775809", tostring(D(math.mininteger) - 1))
  end)

  it("gives a problem for text that is no number", function()
    support.contains(support.problem(D "1,5").message, "1,5")
  end)
end)

describe("the short cuts of decimals", function()
  local random = support.random(18)

  -- Runs of nines and zeros make carries, and powers of two make quotients that end late.
  local function any(longest)
    local digits, common = {}, ({ 0, 9 })[random(4)]
    for i = 1, random(longest) do digits[i] = random(5) > 1 and common or random(0, 9) end
    local units = random(8) == 1 and 1 << random(0, 59) or table.concat(digits)
    return D(("%s%se-%d"):format(random(3) == 1 and "-" or "", units, random(2) == 1 and random(0, 3) or random(0, 40)))
  end

  local function each_pair(longest, test)
    for _ = 1, 5000 do
      local a, b = any(longest), any(longest)
      if b ~= D(0) and not test(a, b) then error(("wrong for %s and %s"):format(a, b)) end
    end
  end

  -- Operands that are this much longer never fit the processor's integers.
  local LARGE = D "1e40"

  it("add, subtract, multiply and take remainders as long numbers do", function()
    each_pair(19, function(a, b)
      local x, y = a * LARGE, b * LARGE
      return (a + b) * LARGE == x + y and (a - b) * LARGE == x - y and a * b * LARGE == x * b
        and a % b * LARGE == x % y and a / b == x / y
    end)
  end)

  it("divide to within half of the 34th digit", function()
    each_pair(50, function(a, b)
      local quotient = a / b
      local miss, bound = quotient * b - a, a * D "5.1e-34"
      local digits = tostring(quotient):gsub("[-.]", ""):match "^0*(.-)0*$"
      return miss * miss <= bound * bound and #digits <= 34
    end)
  end)

  it("compare as a subtraction does", function()
    each_pair(30, function(a, b)
      b = ({ b, a, a + b * D "1e-30" })[random(3)]
      local difference = tostring(a - b)
      return (a < b) == (difference:sub(1, 1) == "-") and (a <= b and b <= a) == (difference == "0")
    end)
  end)

  it("round as a division does", function()
    each_pair(30, function(a)
      local places = random(-3, 22)
      local unit, size = D("1e" .. -places), a < 0 and -a or a
      local nearest = (size + unit * D "0.5") // unit * unit
      return a:round(places) == (a < 0 and 0 - nearest or nearest)
    end)
  end)

  it("divide long numbers into a whole quotient and a rest that is less than the divisor", function()
    each_pair(80, function(a, b)
      b = b < 0 and -b or b
      local rest = a % b
      return rest >= 0 and rest < b and a * b // b == a // 1
    end)
  end)

  it("convert to floats as their digits do", function()
    each_pair(25, function(a)
      local float = tonumber(a.units .. "e-" .. a.scale)
      return a:tonumber() == float and D(float):tonumber() == float
    end)
  end)
end)
