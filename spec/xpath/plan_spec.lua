-- What the planner and the evaluator do for speed must change no result, and must keep honest work linear.
local core = require "ubnf.core"
local programs = require "ubnf.xpath.program"
local read = require "ubnf.xpath.read"
local support = require "spec.support"
local ubnf = require "ubnf"

local function document(count)
  local parts = {}
  for i = 1, count do
    parts[i] = ('<part id="p%d" of="p%d"><unit>kg</unit><n>%d</n></part>'):format(i, (i * 7) % count + 1, i)
  end
  return ubnf.xml:parse("<r>" .. table.concat(parts) .. "<total>5</total></r>")
end

local SCOPE = { report = function(_, format, ...) error(format:format(...)) end }

local function start(packed, array)
  local run = core.xpath_run(assert(core.xpath_program(packed)), math.maxinteger)
  return run, (run:document(array, false))
end

-- Gives the items, and the steps that they took.
local function evaluate(expression, array, dialect)
  local run <close>, root = start(programs.compile(expression, SCOPE, { dialect = dialect }), array)
  return assert(run:evaluate(0, root)), math.maxinteger - run:steps()
end

describe("the plan of an expression", function()
  local small, large = document(500), document(2000)

  -- Each comes with its value in the larger document.
  for _, case in ipairs {
    { "count(//part[n > avg(//n)])", 1000 },
    { "count(//part[n > number(../total)])", 1995 },
    { "count(//part[n > /r/total/number()][n < count(../part)])", 1994 },
    { "count(//part[@of = //part/@id])", 2000 },
    { "count(//unit[. != //unit])", 0 },
    { "count(for $p in //part return //part[unit = 'kg'][@id = $p/@of])", 2000 },
    { "count(//part[some $id in @of satisfies ../part[@id = $id]])", 2000 },
    { "count(for $i in 1 to count(//part) return (//part)[$i])", 2000 },
    { "count(//part[preceding-sibling::part[1]/n = n - 1])", 1999 },
    { "count(//part[following-sibling::total])", 2000 },
    { "count(//*//n) + count(//part/following::n) + count(//part/following-sibling::*)", 5999 },
    { "count(distinct-values(//@of))", 2000 },
    { "count(//n[. * 2001 <= sum(../../part/n)])", 1000 },
    { "count(//n[not(ancestor::r/part[n < 0])][ancestor::r/part[n > count(../part) - 1]])", 2000 },
    { "count(//n[. = (for $n in ../../part[last()]/n return $n - 1)])", 1 },
    { "count(//n[. + 1000 = //n])", 1000, "1.0" },
    { "//@id = //unit", false },
    { "count(//n[not(. < //n)])", 1, "1.0" },
  } do
    it("takes linear work for " .. case[1], function()
      local items, steps = evaluate(case[1], large, case[3])
      assert.same({ case[2] }, items)
      assert.is_true(steps < 5 * select(2, evaluate(case[1], small, case[3])))
    end)
  end

  it("does not make a range in order to count, index or search it", function()
    local items, steps = evaluate([[count(1 to 9000000000), (1 to 9000000000)[8000000000], 7e9 = 1 to 9000000000,
      count(subsequence(1 to 9000000000, 3)), some $n in 1 to 9000000000 satisfies $n = 2]], small)
    assert.same({ 9000000000, 8000000000, true, 8999999998, true }, items)
    assert.is_true(steps < 200)
  end)

  it("compares numbers as numbers in a list that it would hash as text", function()
    assert.same({ 2, 1, 2 }, (evaluate([[count(//n[. = ('1', '02', '3', 'a', 'b', 'c')]),
      count((1.0, 9)[. = (1, 2, 3, 4, 5, 6)]), count(for $i in (1, 2e0) return //part[n = $i])]], small)))
  end)

  it("keeps no value past the nodes that its path went on from", function()
    local function group(n) return "<g>" .. ("<i><n>" .. n .. "</n></i>"):rep(300) .. "</g>" end
    local groups = ubnf.xml:parse("<r>" .. group(1) .. group(2) .. group(1) .. "</r>")
    assert.same({ 300, 300, 600 }, (evaluate([=[count(//n[sum(../../i/n) = 600]), count(//n[ancestor::g/i[n = 2]]),
      count(//n[not(../../i/n = 2)])]=], groups)))
  end)

  it("keeps no value past the variable that it depends on", function()
    assert.same({ 1, 2, 3, 4, 6, 7 }, (evaluate([[for $a in (0, 2, 5), $b in (1, 2)
      return count(//n[. <= sum(for $c in ($a, $b) return $c) + 0 * $a])]], small)))
  end)

  it("packs joins inside joins in little time", function()
    local nested = "for $v in //part return " .. ("$v/../part[@id = "):rep(40) .. "$v/@id" .. ("]/@id"):rep(40)
    assert.is_true(support.instructions(programs.compile, nested, SCOPE) < 5000000)
  end)
end)

describe("the evaluator", function()
  local function problem_of(expression, limits)
    return support.problem(assert(ubnf.xpath(expression)):run(document(200), { limits = limits }))
  end

  it("stops any runaway at a limit", function()
    for _, expression in ipairs {
      "sum(1 to 9000000000)", "1 to 9000000000", "count(//*[count(following::*[count(preceding::*) > 1]) > 1])",
      "every $a in 1 to 99999, $b in 1 to 99999 satisfies $a + $b",
      "matches(string-join(//unit, ''), '^(.*)*(.*)*\\1\\2!')",
      "count(for $a in 1 to 9999 return upper-case(concat($a, /)))", "index-of(1 to 9000000000, 0)",
      "for $n in xs:integer(string-join(//n, '')), $a in $n * $n, $b in $a * $a, $c in $b * $b, $d in $c * $c,"
        .. " $e in $d * $d, $f in $e * $e, $g in $f * $f return $g * $g",
    } do
      local problem = problem_of(expression, { rule_steps = 200000 })
      assert.same({ "limit", true }, { problem.kind, problem.message:find "rule_steps" ~= nil }, expression)
    end
    support.contains(problem_of("concat(/, /)", { value_length = 1000 }).message, "limits.value_length")
  end)

  it("takes long chains, and refuses deep nesting", function()
    assert.same({ 20001, true }, ubnf.xpath(("1 + "):rep(20000) .. "1, " .. ("0 or "):rep(20000) .. "1"):run())
    assert.same({ "a" }, ubnf.xpath(("string("):rep(150) .. "'a'" .. (")"):rep(150)):run())
    for _, part in ipairs { "(", "a[", "-(", "for $a in ", "a except " } do
      support.contains(support.problem(ubnf.xpath(part:rep(5000) .. "a")).message, "nested more than")
    end
  end)

  it("takes any number of steps and predicates", function()
    local function run(expression) return assert(ubnf.xpath(expression)):run "<r><a>1</a><a>2</a><a>3</a></r>" end
    assert.same({ "1", "2", "3" }, run("r" .. ("/a/.."):rep(5000) .. "//a"))
    assert.same({ 102 }, run("(1 to 5000)" .. ("[position() > 1]"):rep(100) .. ("[position() < 9]"):rep(5000) .. "[2]"))
    assert.same({ "1" }, run("r/a[3]/preceding-sibling::a" .. ("[position() < 3]"):rep(5000) .. "[2]"))
    assert.same({ "3", "2" }, run("for $n in (3, 2) return r" .. ("/a[some $m in . satisfies $m = $n]/.."):rep(500)
      .. "/a[. = $n]"))
  end)

  it("runs recursive functions, and ends endless ones before the C stack does", function()
    local program = programs.new()
    local depth = program:declare(1)
    local scope = { report = SCOPE.report, call = function(name) return name:find "}depth$" and depth or nil end }
    program:implement(depth, { "n" }, read "if ($n = 0) then 0 else 1 + depth($n - 1)", scope)
    program:text("depth(300)", scope)
    program:text("depth(-1)", scope)
    local run <close>, root = start(program:pack(), document(1))
    assert.same({ nil, "the expression nests or recurses too deeply", true }, { run:evaluate(1, root) })
    assert.same({ 300 }, (run:evaluate(0, root)))
  end)

  it("refuses a damaged program, or runs it safely", function()
    local packed = programs.compile("for $p in //part return //*[@id = $p/@of][1]/concat(n * 2.5, name())", SCOPE)
    local array, refused = document(8), 0
    for at = 1, #packed do
      assert.is_nil((core.xpath_program(packed:sub(1, at - 1))))
      for _, change in ipairs { 1, 6, 255 } do
        local changed = string.char(packed:byte(at) ~ change)
        local program = core.xpath_program(packed:sub(1, at - 1) .. changed .. packed:sub(at + 1))
        local run <close> = program and core.xpath_run(program, 10000)
        if run then pcall(run.evaluate, run, 0, (run:document(array, false))) else refused = refused + 1 end
      end
    end
    assert.is_true(refused > 2 * #packed)
  end)
end)
