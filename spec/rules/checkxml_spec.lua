local support = require "spec.support"
local ubnf = require "ubnf"

local contains, problem = support.contains, support.problem

local DOCUMENT = [[<r open="true">
<i id="007"><n>1.10</n><t>2026-01-31T23:00:00-01:00</t></i>
<i id="7"><n>1.1</n><t>2026-02-01T00:00:00.5Z</t></i>
<i id="x"><n>ten</n></i>
</r>]]

local function check(text, options, document) return assert(ubnf.rules(text, options)):check(document or DOCUMENT) end

describe("CheckXML", function()
  for _, condition in ipairs {
    "0.1 + 0.2 == 0.3", "9223372036854775807 + 1 == 9223372036854775808", "-7 % 4 == -3", "7.5 % -2 == 1.5",
    "2 / 3 == 0.6666666666666666666666666666666667", "pow(1.1, 2) == 1.21", "pow(4, 0.5) == 2", "sqrt(2) * 0 == 0",
    "round(-2.675, 2) == -2.68", "floor(-1.5) == -2 AND ceil(1.01) == 2", "abs(-3) == max(1, 3, min(2, 9))",
    "sin(90) == 1 AND degrees(arcsin(1)) == 90 AND radians(180) == pi AND pi() == pi", "log(exp(0)) == 0",
    "#//i[1]/n# == #//i[2]/n#", '#//i[1]/@id# != "7"', '"9" < "10" AND "a" < "b"', "#/r/@open#",
    "NOT 1 > 2 OR 1 / 0 > 1",
    "#//i[2]/t# - #//i[1]/t# == 0.5", '#//i[1]/t# >= "2026-02-01"', "#count(//i[@id != '#'])# == 3",
    'max("2026-01-02", "2026-03-01") == "2026-03-01"',
  } do
    it("holds that " .. condition, function()
      assert.is_true(assert(check("CHECK " .. condition)))
      assert.equal("rule", problem(check(("CHECK NOT (%s)"):format(condition))).kind)
    end)
  end

  for text, words in pairs {
    ["CHECK #//i[3]/n# != 1"] = '#//i[3]/n# is "ten", which is not a number', ["CHECK #sum(//n)# != 1"] = "gives NaN",
    ["x = #//gone# CHECK x > 1 CHECK x < 1"] = "#//gone# finds nothing", ["CHECK #//n# > 1"] = "finds 3 nodes",
    ["CHECK 1 % 0.0 != 1"] = "division by zero", ["CHECK sqrt(-1) != 1"] = "sqrt(-1) has no result",
    ["CHECK 1"] = "not true or false", ["x = 1 CHECK x#a# > 1"] = "x is no node",
    ['x = 2 CHECK false ELSE "\\{x} is \\"{x}\\""'] = '{x} is "2"',
  } do
    it("gives one problem for " .. text, function() contains(problem(check(text)).message, words) end)
  end

  for text, words in pairs {
    ["FORALL a IN #//i# { CHECK PREV a#n# > 1 }"] = "needs EXCEPTFIRST", ["RETURN 1"] = "belongs in a DEFINITION",
    ["DEFINITION f() { x = 1 }"] = "must end with a RETURN", ["total = 1 CHECK totl > 1"] = "did you mean total?",
    ["CHECK 1 = 1"] = "write ==", ["CHECK 1 < 2 < 3"] = "join them with AND", ["CHECK #p:a# > 1"] = "NAMESPACE p",
    ["CHECK 1 > 2 ELSE “no”"] = "typographic", ['CHECK 1 > 2 ELSE "no”'] = "typographic",
    ["CHECK #//i[@id=‘7’]# > 1"] = "typographic", ["FORALL a IN #count(a)# { }"] = "needs a path that finds nodes",
    ['CHECK true ELSE "{gone}"'] = "gone is not defined", ["IF true { x = 1 } CHECK x > 1"] = "x is not defined",
  } do
    it("refuses " .. text, function()
      local fault = problem(ubnf.rules(text))
      assert.equal("grammar", fault.kind)
      contains(fault.message, words)
    end)
  end

  it("compares untyped text as numbers, and the schema's strings as text", function()
    local document = '<r a="1.0"><s b="01">1.00</s><t>1</t></r>'
    local text = "FORALL r IN #/r# { CHECK r#@a# == r#t# CHECK r#s# == r#t# CHECK r#s/@b# == r#@a# }"
    local parser = support.xml_grammar [[
      <r> := element r { attribute a { string } element s { attribute b { string } string } element t { string } };]]
    assert.is_true(assert(check(text, nil, document)))
    assert.equal(3, #support.problems(check(text, { parser = parser }, document)))
  end)

  it("checks text that a grammar has read", function()
    local options = { parser = assert(ubnf.load "examples/text/ini.ubnf") }
    local found = problem(check("CHECK #/Settings/server/port# > 1024", options, "[server]\nport = 80\n"))
    assert.same({ "/Settings/server/port", 2 }, { found.path, found.line })
  end)

  it("counts the passes of nested loops, and gives both places", function()
    local found = problem(check "FORALL a IN #//i# EXCEPTFIRST {\n FORALL n IN a#n# {\n CHECK n != PREV a#n# } }")
    assert.same({ "Failed CHECK n(1.1) != PREV a#n#(1.10) on iteration 1 of iteration 1", "/r/i[2]/n", 3, 11, 3 },
      { found.message, found.path, found.line, found.column, found.rule_line })
  end)

  it("lets paths use its names, and definitions recurse", function()
    assert.is_true(assert(check [[
      DEFINITION factorial(n) { IF n <= 1 { RETURN 1 } RETURN n * factorial(n - 1) }
      CHECK factorial(25) == 15511210043330985984000000
      FORALL a IN #//i# { id = a#@id# CHECK #count(//i[@id = $id])# == 1 }]]))
  end)

  it("reads a byte-order mark, CRLF and UTF-16, with an inline schema", function()
    local text = '<?xml version="1.0" encoding="UTF-16"?>\r\n<!-- </a> -->\r\n'
      .. support.record '<xs:element name="n" type="xs:int"/>' .. "\r\nCHECK #/r/n# > 1"
    for _, bytes in ipairs { "\u{FEFF}" .. text, support.wide(text, 2, "<"), support.wide(text, 2, ">") } do
      assert.equal(4, problem(check(bytes, nil, "<r><n>1</n></r>")).rule_line)
      assert.equal("invalid", problem(check(bytes, nil, "<r><n>x</n></r>")).kind)
    end
  end)

  it("calls the host's functions, and reports their errors at the rule", function()
    local options = { functions = { twice = function(x) return x * 2 end, broken = function() error "no rates" end } }
    local found = problem(check("CHECK twice(0.1) + 0.1 == 0.3\nCHECK broken() > 1", options))
    assert.equal(2, found.rule_line)
    contains(found.message, "no rates")
  end)

  it("sees decimals exactly in an array that gives floats, and leaves it so", function()
    local array = support.xml_grammar "<r> := element r { element n { decimal }* };":parse "<r><n>.1</n><n>.2</n></r>"
    assert.is_true(assert(check("CHECK #sum(//n)# == 0.3", nil, array)))
    assert.is_true(assert(check({ { context = "/r", check = function(r) return r[1] + r[2] <= 0.3 end } }, nil, array)))
    assert.equal(0.1, array:get("r", "n"))
  end)
end)

describe("the limits of rules", function()
  for text, words in pairs {
    ["DEFINITION f(n) { RETURN f(n + 1) } CHECK f(1) > 1"] = "limits.depth",
    ["DEFINITION f(n) { RETURN " .. ("-"):rep(60) .. "f(n) } CHECK f(1) > 1"] = "recursion",
    ["DEFINITION f(n) { IF n == 0 { RETURN 1 } RETURN f(n - 1) + f(n - 1) } CHECK f(99) > 1"] = "limits.rule_steps",
    ["DEFINITION f(n) { RETURN f(n * n) } CHECK f(0.1) > 1"] = "digits",
    ["DEFINITION f(s) { RETURN f(#concat($s, $s)#) } CHECK f(\"a\") > 1"] = "limits.rule_steps",
    ["CHECK #" .. ("every $a in ($a | //*) satisfies "):rep(20):gsub("%$a |", "", 1) .. "$a#"] = "limits.rule_steps",
  } do
    it("end " .. text:sub(1, 60), function()
      local found = problem(check("x = 1 " .. text, { limits = { rule_steps = 1000000 } }))
      assert.equal("limit", found.kind)
      contains(found.message, words)
    end)
  end

  it("refuse deep nesting, and take long chains", function()
    for _, opening in ipairs { "(", "-", "NOT ", "f(" } do
      contains(problem(ubnf.rules("CHECK " .. opening:rep(100000))).message, "nested")
    end
    contains(problem(ubnf.rules(("IF true {"):rep(100000))).message, "nested")
    assert.is_true(assert(check("CHECK 0" .. (" + 1"):rep(5000) .. " == #0" .. (" + 1"):rep(5000) .. "#")))
  end)

  it("are not met by a loop that looks back, up and from the root", function()
    assert.is_true(assert(check([[r = #/r# FORALL i IN r#i# EXCEPTFIRST {
      CHECK i#preceding-sibling::i[. > 0][1]# + i#../k# + PREV i#preceding::*[1]# + #/r/k# < #sum(//i)#
      CHECK r#k# < i#sum(../i)# }]],
      { limits = { rule_steps = 5000 * 400 } }, "<r><k>1</k>" .. ("<i>1</i>"):rep(5000) .. "</r>")))
  end)
end)

describe("XPath 2.0 in CheckXML", function()
  local parser = support.xml_grammar [[<r> := element r { element price { decimal } element code { int }
    element day { date }* element at { dateTime } element note { string } };]]
  local TYPED = "<r><price>2.500</price><code>042</code><day>2026-03-01</day><day>2026-03-02Z</day>"
    .. "<at>2026-03-02T01:00:00+01:00</at><note>Grüße</note></r>"

  for _, path in ipairs {
    "string-length(substring-after(//price, '.')) = 3", "matches(//code, '^0\\d\\d$')", "//code = (7, 42)",
    "every $d in //day satisfies xs:date($d) ge xs:date('2026-03-01')", "upper-case(//note) = 'GRÜSSE'",
    "sum(for $n in (//price, //code) return $n * 2) = 89", "count(//day except //day[1]) = 1",
    "string(/r) = '2.5000422026-03-012026-03-02Z2026-03-02T01:00:00+01:00Grüße'", "count(//day[last()]/..) = 1",
  } do
    it("holds, with and without a schema, that " .. path, function()
      assert.is_true(assert(check(("CHECK #%s#"):format(path), nil, TYPED)))
      assert.is_true(assert(check(("CHECK #%s#"):format(path), { parser = parser }, TYPED)))
    end)
  end

  it("orders dates in paths as statements do", function()
    assert.is_true(assert(check([[CHECK #//day[2] = //at# AND #//day[2]# == #//at#
      CHECK #//at > '2026-03-01'# AND #//at# > "2026-03-01"]], { parser = parser }, TYPED)))
  end)

  it("hashes a long list of dates", function()
    local days = TYPED:gsub("<day>2026%-03%-01</day>", ("<day>2026-03-01</day>"):rep(3000))
    local options = { parser = parser, limits = { rule_steps = 200000 } }
    assert.is_true(assert(check([[FORALL d IN #//day[position() < 3000]# {
      CHECK NOT d#. != /r/day[position() < 3000]# }]], options, days)))
  end)

  it("checks the paths inside its expressions against the schema", function()
    contains(problem(ubnf.rules("CHECK #some $d in /r/dya satisfies $d/any#", { parser = parser })).message, "dya")
  end)

  it("reports an error in a path, and goes on", function()
    local found = support.problems(check "CHECK #xs:date('x')# > 1 CHECK #(1, 2)# > 1")
    contains(found[1].message, "#xs:date('x')# cannot be evaluated: FORG0001")
    contains(found[2].message, "finds 2 values")
  end)

  it("refuses a program with no rule", function()
    for _, text in ipairs { "", "// to do", "DEFINITION f() { RETURN 1 }" } do
      contains(problem(ubnf.rules(text)).message, "there is no rule")
    end
  end)
end)

describe("paths against a schema", function()
  local parser = support.compile(support.record([[<xs:element name="item" type="Base"/><xs:element ref="head"/>
    <xs:element name="open"><xs:complexType><xs:sequence><xs:any namespace="urn:x" processContents="skip"/>
    </xs:sequence></xs:complexType></xs:element>]], nil, [[
    <xs:element name="head" type="xs:int"/><xs:element name="member" substitutionGroup="head"/>
    <xs:complexType name="Base"><xs:attribute name="code"/></xs:complexType>
    <xs:complexType name="More"><xs:complexContent><xs:extension base="Base"><xs:sequence>
    <xs:element name="extra" type="xs:int"/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>]]))

  local function compile(path)
    return ubnf.rules(('NAMESPACE y = "urn:y" FORALL r IN #/r# { CHECK r#count(%s)# > 0 }'):format(path),
      { parser = parser })
  end

  it("may go through xsi:type, substitution and wildcards", function()
    for _, path in ipairs { "item/extra", "member", "open/a/b", "//z", "item/@code/../../head",
      "head/node()/../../item",
      "item/following-sibling::open", "(item | head)/extra/ancestor::r" } do
      assert.is_table(assert(compile(path)))
    end
  end)

  it("are refused if they cannot match", function()
    for path, words in pairs { ["itme"] = "did you mean item?", ["item[@cod]"] = "did you mean code?",
      ["open/y:a"] = "no element y:a", ["y:item"] = 'not in "urn:y"', ["item//head"] = "no element head",
      ["item/../extra"] = "no element extra" } do
      contains(problem(compile(path)).message, words)
    end
  end)
end)

describe("WARN", function()
  it("gives a warning, and leaves the document good", function()
    local good, found = check 'WARN #count(//i)# > 3 ELSE "few"'
    assert.same({ true, "warning", "input: warning: few" }, { good, found[1].severity, tostring(found) })
  end)

  it("does not hide an error beside it", function()
    local good, found = check "WARN false CHECK false"
    assert.same({ nil, "warning", "error" }, { good, found[1].severity, found[2].severity })
  end)

  it("is still a name", function()
    assert.same({ true }, { check "WARN = 3 WARN WARN == 3 CHECK WARN > 2" })
  end)
end)

describe("a push during a check", function()
  local function numbered() return ubnf.xml:parse "<r><i><n>1</n></i><i><n>2</n></i><i><n>3</n></i></r>" end

  it("is seen by later paths, and leaves loops and names at their nodes", function()
    local function double(item, n) return item:push("twice", 2 * n) ~= nil end
    local found = problem(check([[
      last = #/r/i[3]#
      FORALL i IN #/r/i# {
        CHECK double(i, i#n#) AND i#twice# == 2 * i#n# AND #$last/n# == 3
        CHECK #sum(//twice)# < 12
      }]], { functions = { double = double } }, numbered()))
    assert.same({ "Failed CHECK #sum(//twice)#(12) < 12(12) on iteration 3", "/r/i[3]" }, { found.message, found.path })
  end)

  it("is seen by later rules in Lua", function()
    local array, marks = numbered(), {}
    local found = problem(check({
      { context = "//i", check = function(item) return item:push("@mark", item:get "n"):get "n" ~= "2" end },
      { context = "//@mark", check = function(mark) marks[#marks + 1] = mark return array:push("seen", mark) end },
    }, nil, array))
    assert.same({ "/r/i[2]", { "1", "2", "3" }, marks }, { found.path, marks, array:xpath "//seen" })
  end)
end)

describe("rules in Lua", function()
  it("get each node and the one before, and give located problems", function()
    local found = problem(check { { context = "//i", check = function(item, previous)
      return not previous or item:get "@id" ~= "x", "no x"
    end } })
    assert.same({ "rule", "no x", "/r/i[3]", 4 }, { found.kind, found.message, found.path, found.line })
  end)

  it("report an error with the rule's place", function()
    local rule = { context = "/r", check = function() error "broken" end }
    local found = problem(check { rule })
    contains(found.message, "broken")
    assert.equal(debug.getinfo(rule.check, "S").linedefined, found.rule_line)
  end)

  it("refuse a bad context, and raise for a wrong table", function()
    assert.equal("grammar", problem(ubnf.rules { { context = "//[", check = print } }).kind)
    assert.has_error(function() ubnf.rules { context = "/", check = print } end)
  end)
end)
