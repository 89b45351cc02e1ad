local numbered = require "spec.support.limits".numbered
local support = require "spec.support"
local ubnf = require "ubnf"

local LOW = { limits = { automaton_size = 100000 } }

local function refuses(limit, result, problems)
  local last = support.problems(result, problems)[#problems]
  assert.equal("limit", last.kind)
  support.contains(last.message, "(limits." .. limit .. ")")
end

-- Thousands of Lua instructions.
local function work_of(...) return support.instructions(...) // 10 end

describe("reading a grammar", function()
  it("stops at the limit on problems", function()
    local options = { limits = { problems = 10 } }
    for _, line in ipairs { "<a> := /*\n", "<a> := ^;\n" } do
      refuses("problems", ubnf.compile(line:rep(11), options))
      assert.is_true(work_of(ubnf.compile, line:rep(2000), options) < 100)
    end
  end)

  it("gives no more warnings than problems", function()
    local parser = support.compile(numbered(50, '<R%d> := "a";'), { limits = { problems = 3 } })
    local warnings = parser.warnings
    assert.equal(4, #warnings)
    refuses("problems", nil, warnings)
    refuses("problems", nil, support.compile(parser:save()).warnings)
  end)

  it("stops where one fault comes again and again", function()
    refuses("automaton_size", ubnf.compile('<S; ArrayId=a' .. ("|a"):rep(10000) .. '> := "a";', LOW))
  end)

  it("gets through a long line of quotes that are not closed", function()
    assert.equal(9, support.problem(ubnf.compile("<S> := (" .. ('\\"'):rep(200000))).column)
  end)

  it("still sees a definition after a missing semicolon", function()
    for _, head in ipairs { "<B>", "<$b>", '<B; Value="<a>\\"">', "<B; Type=<T>>", "{B}", "(Start Rule)" } do
      local found = support.problems(ubnf.compile('<A> := "a"\n' .. head .. " := [b];"))
      support.contains(found[1].message, "; before the next definition")
    end
  end)

  it("takes no group for the head of a later definition on its line", function()
    support.accepts(support.compile [[<S> := <$s> <$w>; <$s> := ("a" | (["b] | "u"))* "\"";<$w> := ("0" | [1-9]);]],
      'ab" 1')
  end)

  it("counts the columns of a long line in characters", function()
    local found = support.problems(ubnf.compile('// é\n<S> := ' .. ('"é€😀" x '):rep(900) .. ";"))
    for i = 1, 900 do assert.same({ 2, 6 + 8 * i }, { found[i].line, found[i].column }) end
  end)
end)

describe("automaton_size ends", function()
  for _, case in ipairs(require "spec.support.outsized") do
    it(case.what, function()
      local function attempt(n)
        if not case.notation then return ubnf.compile(case.make(n), LOW) end
        return support.compile(case.make(n), LOW):grammar(case.notation)
      end
      assert(attempt(5))
      refuses("automaton_size", attempt(case.over // 5))
    end)
  end

  it("the updates of a rule whose leaves settle one by one", function()
    local chain = numbered(500, "<R%d> := <R%d>;"):gsub("<R(%d+)> := <R(%d+)>", "<R%2> := <R%1>")
    local grammar = '<R1> := <T> "x" | "a"; <T> := ' .. numbered(500, "<R%d> ") .. ";" .. chain
    assert.is_true(work_of(function() refuses("automaton_size", ubnf.compile(grammar, LOW)) end) < 3000)
  end)
end)

describe("a chain of aliases", function()
  it("compiles whichever end is written first", function()
    for _, users_first in ipairs { true, false } do
      local rules = { '<L0> := "z";' }
      for i = 1, 200 do
        table.insert(rules, users_first and 1 or i + 1, ('<L%d; Alias=true> := "k%d" | <L%d>;'):format(i, i, i - 1))
      end
      support.accepts(support.compile("<S> := <L200>;" .. table.concat(rules)), "k7", "z")
    end
  end)
end)

describe("character classes", function()
  it("are made once, however often they are written", function()
    local parser = support.compile('(Input) := XML; <r> := element r { string [Pattern="'
      .. ("[\\\\w.]\\\\P{L}"):rep(300) .. '"] };', LOW)
    support.accepts(parser, "<r>" .. ("é1"):rep(300) .. "</r>")
    support.refuses(parser, "<r>" .. ("1é"):rep(300) .. "</r>")
  end)

  it("join and subtract as sets of numbers do", function()
    local charset = require "ubnf.grammar.syntax.charset"
    local function set_of(bits)
      local singles = {}
      for code = 0, 6 do singles[#singles + 1] = bits >> code & 1 == 1 and { code, code } or nil end
      return charset.union(singles)
    end
    assert.same({ 0, 2, 4, 4 }, set_of(0x17))
    for a = 0, 127 do
      for b = 0, 127, 3 do
        assert(table.concat(charset.union { set_of(a), set_of(b) }, " ") == table.concat(set_of(a | b), " "))
        assert(table.concat(charset.subtract(set_of(a), set_of(b)), " ") == table.concat(set_of(a & ~b), " "))
      end
    end
  end)
end)
