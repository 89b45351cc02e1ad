-- How long each limit takes to refuse an input that is one over its default.
-- The time of making the input is included, unless that is given in chunks.
local cases = require "spec.support.limits"
local limits = require "ubnf.base.limits"
local support = require "spec.support"
local ubnf = require "ubnf"

local function timed(limit, what, call, ...)
  collectgarbage()
  cases.seconds_making_chunks = 0
  local start = os.clock()
  local problems = support.problems(call(...))
  local seconds = os.clock() - start - cases.seconds_making_chunks
  support.contains(problems[#problems].message, "(limits." .. limit .. ")")
  print(("%-15s %-36s %6.3f s"):format(limit, what, seconds))
end

for _, case in ipairs(cases) do timed(case.limit, case.what, case.call, limits.DEFAULTS[case.limit] + 1, {}) end
for _, case in ipairs {
  { "a sum that groups to the left", '<E> := <E> "+" <E> | "x";', "x+" },
  { "a sum that groups to the right", '<E> := "x" | <E> "+" <E>;', "x+" },
  { "pairs and triples", '<S> := <S> <S> <S> | <S> <S> | "a";', "a" },
  { "a palindrome", '<S> := "a" <S> "a" | "a";', "a" },
  { "a repeat of repeats", '<S> := <A>*; <A> := "a"+;', "a" },
  { "a count of counts", '<S> := <A>{1,5000}; <A> := "a"{1,5000};', "a" },
} do
  local parser = support.compile(case[2])
  timed("forks", case[1], parser.parse, parser, case[3]:rep(5000))
end
timed("rule_steps", "nested loops", function()
  return ubnf.rules "FORALL a IN #//a# { FORALL b IN #//a# { FORALL c IN #//a# { CHECK 1 < 2 } } }"
    :check("<r>" .. ("<a/>"):rep(1000) .. "</r>")
end)
for _, runaway in ipairs(require "spec.support.runaways") do
  local rules = assert(ubnf.rules(runaway.program))
  timed("rule_steps", runaway.what, rules.check, rules, runaway.document)
end
for _, case in ipairs(require "spec.support.outsized") do
  local text = case.make(case.over)
  local parser = case.notation and support.compile(text)
  if parser then
    timed("automaton_size", case.what, parser.grammar, parser, case.notation)
  else
    timed("automaton_size", case.what, ubnf.compile, text)
  end
end
