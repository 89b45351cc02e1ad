local runaways = require "spec.support.runaways"
local support = require "spec.support"
local ubnf = require "ubnf"

describe("the budget of a rule program", function()
  local function check(program, count)
    return ubnf.rules(program, { limits = { rule_steps = 2000000 } }):check("<r>" .. ("<i>1</i>"):rep(count) .. "</r>")
  end

  it("grows with the document, so a loop over a large one fits", function()
    assert.is_true(check("FORALL i IN #/r/i# { CHECK i > 0 }", 450000))
  end)

  for _, condition in ipairs { "r#sum(i/k)# == 3000", "#sum($r/i/k)# == 3000", "k#sum(../../i/k)# == 3000",
    "k#count(ancestor::r/i[k > 0])# == 1", "i#s = /r/i/k#" } do
    it("is ample for " .. condition .. " on each line", function()
      local parser = support.xml_grammar "<r> := element r { element i { element k { int } element s { string } }* };"
      local lines = ("<i><k>0</k><s>3000</s></i>"):rep(2999) .. "<i><k>3000</k><s>0</s></i>"
      local program = "r = #/r# FORALL i IN #/r/i# { k = i#k# CHECK " .. condition .. " }"
      local rules = assert(ubnf.rules(program, { parser = parser, limits = { rule_steps = 3000 * 100 } }))
      assert.is_true(assert(rules:check("<r>" .. lines .. "</r>")))
    end)
  end

  it("still ends work that outgrows the document", function()
    local problem = support.problem(check("FORALL i IN #/r/i# { FORALL j IN #/r/i# { CHECK i == j } }", 150000))
    support.contains(problem.message, "more than 8000000 steps (limits.rule_steps)")
  end)
end)

describe("the steps of a rule program", function()
  local function numbered(count, format)
    local parts = {}
    for i = 1, count do parts[i] = format:gsub("@", i) end
    return table.concat(parts)
  end

  local function check(program, document, steps, parser)
    return assert(ubnf.rules(program, { limits = { rule_steps = steps }, parser = parser })):check(document)
  end

  local function is_refused(...)
    local problems = support.problems(...)
    support.contains(problems[#problems].message, "(limits.rule_steps)")
  end

  for _, runaway in ipairs(runaways) do
    it("end " .. runaway.what, function() is_refused(check(runaway.program, runaway.document, 200000)) end)
  end

  local ATTRIBUTES = numbered(5000, " k@=''")
  local LONG = ("a"):rep(20000)
  local function text(body) return ('x = "%s"'):format(body) end

  -- Each is a statement, what comes before its loop, and what else the document holds.
  for what, case in pairs {
    ["the digits of an exponent"] = { "CHECK r#count(n[. > $a/@z or . > 0])# == 1", "", "<n>1e9999</n>" },
    ["the digits of a literal"] = { "y = 1e9999" },
    ["a comparison of long numbers"] = { "CHECK x > a#count(*)#", "x = " .. ("9"):rep(300000) },
    ["a long number as a double"] = { "y = arctan(x)", "x = " .. ("9"):rep(20000) },
    ["a long number as text"] = { "y = pow(x, 0.5)", "x = 0." .. ("9"):rep(20000) },
    ["a truth among blanks"] = { "CHECK x", text((" "):rep(20000) .. "true") },
    ["a long date"] = { "y = min(x)", text("2020-01-01T00:00:00." .. ("1"):rep(20000)) },
    ["the words of id()"] = { "y = #count(id($x))#", text(("a "):rep(1000)) },
    ["attributes before a child"] = { "y = #count($n/*[$a])#", "n = #/r/n#", "<n" .. ATTRIBUTES .. "><z/></n>" },
    ["attributes among descendants"] = { "y = #count($n/descendant::node()[$a])#", "n = #/r/n#",
      "<n" .. ATTRIBUTES .. "><z/></n>" },
    ["a long message"] = { ('CHECK false ELSE "%s"'):format(LONG) },
    ["the path of a problem"] = { "FORALL z IN n#.# { CHECK false }", "n = #//z#",
      ("<b>"):rep(2000) .. "<z/>" .. ("</b>"):rep(2000) },
  } do
    it("count " .. what, function()
      local program = ("%s r = #/r# FORALL a IN #/r/a# { %s }"):format(case[2] or "", case[1])
      local function passes(count)
        return check(program, "<r>" .. (case[3] or "") .. ("<a/>"):rep(count) .. "</r>", 100000)
      end
      local _, problems = passes(1)
      assert.not_equal("limit", problems and problems[#problems].kind)
      is_refused(passes(2000))
    end)
  end

  it("leave room for the arithmetic of an invoice of any length", function()
    local lines, line = 1000, "<line><quantity>3</quantity><net>17.99</net><gross>65.30</gross></line>"
    assert.is_true(assert(check([[
      DEFINITION withTax(net, percent) { RETURN round(net * (1 + percent / 100), 2) }
      FORALL l IN #/r/line# { CHECK l#gross# == withTax(l#quantity# * l#net#, #/r/@tax#) }]],
      "<r tax='21'>" .. line:rep(lines) .. "</r>", lines * 300)))
    assert.is_true(assert(check("FORALL l IN #/r/line# { CHECK round(l#gross# / 1.21 / l#quantity#, 2) == l#net# }",
      "<r>" .. line:rep(lines) .. "</r>", lines * 450)))
  end)

  it("are few for numbering many failures among many siblings", function()
    local problems = support.problems(check("FORALL a IN #/r/a# { CHECK false }",
      "<r>" .. ("<b/>"):rep(50000) .. ("<a/>"):rep(500) .. "</r>", 300000))
    assert.equal("/r/a[500]", problems[500].path)
    assert.equal(500, #problems)
  end)
end)

describe("the size of a rule's problem", function()
  local function problem(program, document) return support.problem(ubnf.rules(program):check(document or "<r/>")) end

  it("has a path that is cut as a parser's is", function()
    for _, case in ipairs { { "b", 119 }, { "b", 120 }, { "b", 500 }, { "b" .. ("é"):rep(200), 2 } } do
      local start, ending = ("<" .. case[1] .. ">"):rep(case[2]), ("</" .. case[1] .. ">"):rep(case[2])
      local numbered = support.problem(ubnf.xml:validate(start .. "<a>&;</a>" .. ending)).path
      assert.equal(numbered:gsub("%[1%]", ""),
        problem("FORALL a IN #//a# { CHECK false }", start .. "<a/>" .. ending).path)
    end
  end)

  it("has a message that is cut between characters", function()
    local own = problem(('CHECK false ELSE "a%s"'):format(("é"):rep(9000)))
    assert.equal("a" .. ("é"):rep(4999) .. "...", own.message)
    local holes = problem(('x = "%s" CHECK false ELSE "%s"'):format(("x"):rep(200), ("{x}"):rep(1000)))
    assert.equal(("x"):rep(10000) .. "...", holes.message)
  end)

  it("names only the innermost loops of a recursion", function()
    local found = problem [[
      DEFINITION f(n) { CHECK n > 0 IF n > 0 { FORALL r IN #/r# { RETURN f(n - 1) } } RETURN 1 } x = f(500)]]
    assert.equal("Failed CHECK n(0) > 0(0) on iteration 1" .. (" of iteration 1"):rep(63) .. " of ...", found.message)
  end)
end)
