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
local function work_of(call, ...)
  local count = 0
  debug.sethook(function() count = count + 1 end, "", 1000)
  call(...)
  debug.sethook()
  return count
end

describe("reading a grammar", function()
  it("stops at the limit on problems", function()
    local options = { limits = { problems = 10 } }
    for _, line in ipairs { "<a> := /*\n", "<a> := ^;\n" } do
      refuses("problems", ubnf.compile(line:rep(11), options))
      assert.is_true(work_of(ubnf.compile, line:rep(2000), options) < 100)
    end
  end)

  it("gives no more warnings than problems", function()
    local warnings = support.compile(numbered(50, '<R%d> := "a";'), { limits = { problems = 3 } }).warnings
    assert.equal(4, #warnings)
    refuses("problems", nil, warnings)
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

  it("counts the columns of a long line in characters", function()
    local found = support.problems(ubnf.compile('// é\n<S> := ' .. ('"é€😀" x '):rep(900) .. ";"))
    for i = 1, 900 do assert.same({ 2, 6 + 8 * i }, { found[i].line, found[i].column }) end
  end)
end)
