local parsers = require "ubnf.parser"
local saved = require "ubnf.saved"
local support = require "spec.support"
local ubnf = require "ubnf"

local GRAMMAR = [[(Single Line Comment) := "#"; (Keep Comments) := true;
  <$word> := [a-z]+; <$int> := [0-9]+; <$note> := "<" {%Any}*? ">";
  <S; StaticContent="1"; StaticContentName="s"> := (<Pair> | <Sum> | <$note>){1,9} (<Tail> & ~"<="?);
  <Pair; ArrayIdRef="word"; ValueRef="N"> := <$word> ~"=" <N>;
  <Sum; Alias=true> := <Sum> "+" <Sum> | <N>;
  <N; Type=Int; MaxInclusive=50> := <$int>;
  <Tail; Type=NMTOKENS; EscapeCharacters=true> := "." <$word>?;]]
local INPUTS = { "a = 1 # c\n2 + 3 + 99 <n> b = 4 <= . z", "1 + 2 + a", "" }

local function exercise(parser, input)
  local array = parser:parse(input, { tolerant = true })
  if array then array:tojson() end
  parser:validate(input)
  local good, failure = pcall(function()
    for item in parser:each(input, "N") do tostring(item) end
  end)
  assert.is_true(good or failure[1].kind ~= nil)
end

describe("a packed text grammar", function()
  it("is refused or runs safely, whichever of its words are changed", function()
    local packed, random, refused, run = parsers.compiled(support.compile(GRAMMAR)).packed, support.random(5), 0, 0
    for _ = 1, tonumber(os.getenv "UBNF_ROUNDS") or 3000 do
      local damaged = packed
      for _ = 1, random(3) do
        local at = #packed - 4 * random(#packed // 4 - 1)
        damaged = damaged:sub(1, at) .. ("<I4"):pack(random(0, random(random(24)))) .. damaged:sub(at + 5)
      end
      local parser = ubnf.compile(saved.write(damaged, GRAMMAR, {}), { limits = { automaton_size = 20000 } })
      for _, input in ipairs(parser and INPUTS or {}) do exercise(parser, input) end
      refused, run = refused + (parser and 0 or 1), run + (parser and 1 or 0)
    end
    assert.is_true(math.min(refused, run) > 100)
  end)
end)
