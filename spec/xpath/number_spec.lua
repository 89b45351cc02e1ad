local support = require "spec.support"
local ubnf = require "ubnf"

describe("the short cuts for small numbers", function()
  local random = support.random(5)
  local TEXTS = { "0", "1", "-1", "0.10", ".1", "+3", " 2 ", "1e1", "2147483647", "-2147483648", "21474836.47",
    "0.00000001", "0.000000001", "999999999999999999", "0.999999999999999999", "9223372036854775807" }
  local function pick(list) return list[random(#list)] end

  it("give the verdicts and sums of the full evaluation", function()
    local rows, total = {}, ubnf.decimal(0)
    for i = 1, 400 do
      local a = pick(TEXTS)
      rows[i], total = ("<i><a>%s</a><b>%s</b><c>%s</c></i>"):format(a, pick(TEXTS), pick(TEXTS)), total + a
    end
    local array = ubnf.xml:parse("<r>" .. table.concat(rows) .. "</r>")
    local function failures(condition)
      local rules, paths = assert(ubnf.rules(("FORALL i IN #//i# { CHECK %s }"):format(condition))), {}
      for i, problem in ipairs(select(2, rules:check(array)) or {}) do paths[i] = problem.path end
      return paths
    end
    for _, condition in ipairs { "i#a# == i#b#", "i#a# * i#b# >= i#c#", "i#a# - i#b# < i#c# * 0.5",
      "round(i#a# * i#b#, 1) > round(i#c#)", "round(i#a# * -0.5) == i#b#", "round(i#a# * 0.5) == i#b#",
      "i#a# + i#b# + i#c# != 2", "#sum(//i[last()]/*)# > i#a#", "i#sum(*)# != i#a# + i#b# + i#c#" } do
      assert.same(failures(condition .. " AND true"), failures(condition))
    end
    assert.equal(0, #failures "i#a# * i#b# - i#c# == i#a[1]# * i#b[1]# - i#c[1]# AND true")
    assert.equal(400, #failures "i#sum(*)# != i#a# + i#b# + i#c#")
    assert.equal(0, #failures("#sum(//a)# == " .. tostring(total)))
  end)
end)

describe("the arithmetic of rules #external", function()
  local random = support.random(34)

  local function digits(count)
    local parts, common = {}, ({ 0, 9 })[random(5)]
    for i = 1, count do parts[i] = random(4) > 1 and common or random(0, 9) end
    return table.concat(parts)
  end

  -- The lengths lie around those at which the representation changes.
  local function operand()
    local lengths = { 0, 0, 1, 2, 8, 9, 10, 17, 18, 19, 30 }
    local whole, fraction = digits(lengths[random(#lengths)]), digits(lengths[random(#lengths)])
    local text = (whole == "" and "0" or whole) .. (fraction == "" and "" or "." .. fraction)
    return text:find "[1-9]" and ("(%s%s)"):format(random(3) == 1 and "-" or "", text) or operand()
  end

  -- r(x) rounds to 34 digits, and m(a, b) is the remainder of a whole quotient.
  local PRELUDE = [[scale = 300
    define w(x) { auto s; s = scale; scale = 0; x /= 1; scale = s; return x; }
    define m(a, b) { return a - w(a / b) * b; }
    define r(x) { auto p; if (x < 0) return -r(-x); p = 1
      while (x * p < 10^33) p *= 10; while (x * p >= 10^34) p /= 10; return w(x * p + .5) / p; }
  ]]
  local FORMS = { ["+"] = "%s + %s", ["-"] = "%s - %s", ["*"] = "%s * %s", ["/"] = "r(%s / %s)", ["%"] = "m(%s, %s)" }

  it("agrees with bc", function()
    local ours, theirs = {}, {}
    for i = 1, 2000 do
      local a, b, sign = operand(), operand(), ({ "+", "-", "*", "/", "%" })[random(5)]
      ours[i], theirs[i] = a .. sign .. b, FORMS[sign]:format(a, b)
    end
    local folder <close> = support.folder { input = PRELUDE .. table.concat(theirs, "\n") .. "\n" }
    local next_result = select(2, folder:run "BC_LINE_LENGTH=0 bc <input"):gmatch "[^\n]+"
    for i, expression in ipairs(ours) do ours[i] = ("CHECK %s == %s"):format(expression, assert(next_result())) end
    assert.is_true(assert(assert(ubnf.rules(table.concat(ours, "\n"))):check "<r/>"))
  end)
end)
