local support = require "spec.support"
local text = require "spec.support.text"
local ubnf = require "ubnf"

local WORD = "<$w> := {%Letter}+; (Word) := <$w>;\n"

local function gives(wanted, grammar, input) assert.equal(wanted, text.read(grammar, input)) end
local function says(part, grammar, input) support.contains(text.read(grammar, input), part) end

describe("a keyword", function()
  it("is not the start of a longer word", function()
    local grammar = WORD .. '<S> := <$w> ("and" <$w> | "+" <$w>)*;'
    gives("S[w=rock and w=roll + w=x]", grammar, "rock and roll+x")
    says('1:6: unexpected "android"', grammar, "rock android")
    gives("S[if 2]", WORD .. '<S> := "if" "2" | "i" "f" "3";', "if2")
    says("1:3: unexpected", WORD .. '<S> := "if" "2" | "i" "f" "3";', "if3")
  end)

  it("is a word where it cannot come, unless it is reserved", function()
    gives("S[go w=go]", WORD .. '<S> := "go" <$w>;', "go go")
    local grammar = WORD .. '(Reserved) := "go"; (Reserved) := "spare"; <S> := "go" <$w>;'
    gives("S[go w=gone]", grammar, "go gone")
    says('expected <$w>; "go" is a reserved word', grammar, "go go")
    says('"spare" is a reserved word', grammar, "go spare")
  end)

  it("may still be another terminal when it is reserved", function()
    gives("S[any=if]", WORD .. '(Reserved) := "if"; <$any> := {%Any}+; <S> := <$w> | <$any>;', "if")
  end)
end)

describe("a grammar that ignores case", function()
  local CASE = "(Ignore Case) := true;"

  it("matches literals in either case, also in terminals and comments", function()
    gives("S[Größe=gRÖßE οδος=ΟΔΟΣ]", CASE .. '<S> := "Größe" "οδος";', "gRÖßE ΟΔΟΣ")
    gives("S[h=0Xff]", CASE .. '(Multi Line Comment) := "rem" "mer"; <$h> := "0x" [a-f]+; <S> := <$h>;',
      "REM a MeR 0Xff")
    says("unexpected", CASE .. "<S> := [a];", "A")
  end)

  it("has one token for all spellings, and keywords in either case", function()
    gives("S[A[e] B[e=E !]]", CASE .. '<S> := (<A> | <B>)*; <A> := "e"; <B> := "E" "!";', "e E!")
    local grammar = CASE .. WORD .. '(Reserved) := "END"; <S> := "do" <$w>;'
    says('unexpected "DOne"', grammar, "DOne")
    says('"End" is a reserved word', grammar, "DO End")
  end)
end)

describe("precedence", function()
  local LEVELS = '(Nonassociative) := "="; (Left) := "+" "-"; (Left) := "*"; (Right) := "sign"; (Right) := "^";'
  local TERM = '<E; Alias=true> := "x" | <B> | <N>; <N; Precedence="sign"> := ~"-" <E>;'
  local OPERATORS = '"=" | "+" | "-" | "*" | "^"'
  local STRENGTHS = { ["="] = 1, ["+"] = 2, ["-"] = 2, ["*"] = 3, ["^"] = 5 }

  -- Precedence climbing. Gives the outline and the next place, or nothing for a chain of comparisons.
  local function climb(input, at, least)
    local left, after = "x", at + 1
    if input:sub(at, at) == "-" then
      left, after = climb(input, at + 1, 4)
      left = "N[" .. left .. "]"
    end
    local has_compared = false
    while (STRENGTHS[input:sub(after, after)] or 0) >= least do
      local operator = input:sub(after, after)
      if operator == "=" and has_compared then return nil end
      has_compared = has_compared or operator == "="
      local right
      right, after = climb(input, after + 1, STRENGTHS[operator] + (operator == "^" and 0 or 1))
      left = ("B[%s %s %s]"):format(left, operator, right)
    end
    return left, after
  end

  for name, binary in pairs {
    ["a choice of literals"] = "<B> := <E> (" .. OPERATORS .. ") <E>;",
    ["alternatives"] = "<B> := " .. OPERATORS:gsub('"."', "<E> %0 <E>") .. ";",
    ["a rule of operators"] = "<B> := <E> <Op> <E>; <Op; Alias=true> := " .. OPERATORS .. ";",
    ["rules inside one"] = [[<B> := <E> <Op> <E>; <Op; Alias=true> := ("=" | <Sum>) | <Rest>;
      <Sum; Alias=true> := "+" | "-"; <Rest; Alias=true> := <Times> | "^"; <Times; Alias=true> := "*";]],
    ["operators of several literals"] = [[<B> := <E> <Op> <E>;
      <Op; Alias=true> := "="? "=" | "+" | "-" | "*" | "^" | "*" "%";]],
  } do
    it("settles every conflict among " .. name .. ", as precedence climbing does", function()
      local parser, random = support.compile(LEVELS .. TERM .. binary), support.random(5)
      assert.equal("", tostring(parser.warnings))
      for _ = 1, 300 do
        local input = "x"
        for _ = 1, random(6) do
          local place = random(5)
          input = input .. ("=+-*^"):sub(place, place) .. (random(4) == 1 and "-x" or "x")
        end
        local array = parser:parse(input)
        assert.same({ input, (climb(input, 1, 1)) }, { input, array and text.outline(array) })
      end
    end)
  end

  it("leaves the conflicts of what is not listed", function()
    local parser = support.compile '(Left) := "+"; <E> := "x" | <E> ("+" | "*") <E>;'
    support.contains(tostring(parser.warnings), "conflict")
  end)

  it("ends a rule only where the token can follow it", function()
    local grammar = '(Left) := "a"; <S> := "1" <A> "a" | "2" <A> "b"; <A> := "a" "a"?;'
    gives("S[1 A[a] a]", grammar, "1aa")
    gives("S[2 A[a a] b]", grammar, "2aab")
  end)
end)

describe("a rule with List", function()
  it("is decoded as its values in order, also through ValueRef and each", function()
    local parser = support.compile [[<$n> := [0-9]; <S> := <P>*; <P; ValueRef="L"> := <L> ~";";
      <L; List=true> := ~"(" (<$n> | <L> | <R>)* ~")"; <R> := "r";]]
    assert.same({ S = { P = { { "1", {}, { r = "r" }, "2" }, {} } } }, parser:decode "(1 () r 2); ();")
    assert.equal('{"S":{"P":[["1",[]],[]]}}', parser:parse("(1()); ();", { lossless = true }):tojson())
    local items = {}
    for item in parser:each("(1); ();", "P") do table.insert(items, item) end
    assert.same({ { "1" }, {} }, items)
  end)
end)

describe("sets", function()
  it("are added and subtracted in brackets, where a plus is no repeat", function()
    gives("S[t=ac t=d]", '<$t> := ([a-c] - ([b] + [x]) + [d])+; <S> := <$t> ~"b" <$t>;', "acbd")
    gives("S[t=a t=1]", "<$t> := ([a-z] + [0-9]); <S> := <$t>*;", "a1")
    gives("S[t=ab1]", "<$t> := ([a-z]+ [0-9]); <S> := <$t>*;", "ab1")
    gives("S[t=ab1!]", '<$t> := ([a-z] + [0-9] "!"); <S> := <$t>*;', "ab1!")
  end)

  it("take a carriage return as a line end, unless it is in a range", function()
    local STRICT = "(Skip Whitespace) := false;"
    gives("S[t=a t=b]", STRICT .. "<$t> := ({%Any} - [\\r])+; <S> := (<$t> ~[\\r])*;", "a\rb\r\n")
    gives("S[t=a t=b]", STRICT .. '<$t> := [\\u{B}-z]+; <S> := (<$t> ~"\\n")*;', "a\nb")
  end)
end)

describe("the grammar of Lua", function()
  local parser = text.example "lua"
  -- What Lua refuses only after it has read the syntax.
  local MEANINGS = { "outside a vararg", "no visible label", "const variable", "jumps into the scope",
    "already defined" }

  local function lua_accepts(source)
    local chunk, message = load((source:gsub("^#!", "--")))
    for _, meaning in ipairs(message and MEANINGS or {}) do
      if message:find(meaning, 1, true) then return nil end
    end
    return chunk ~= nil
  end

  it("has no conflicts", function() assert.equal("", tostring(parser.warnings)) end)

  it("gives Lua's verdict on the installed Lua files and our own, whole and with a word deleted", function()
    local busted = package.searchpath("busted.core", package.path):match "^(.*)/busted/"
    local _, paths = support.run("find -L lua " .. support.quote(busted) .. " -name '*.lua' | sort")
    local random, tally = support.random(1), { [true] = 0, [false] = 0 }
    for path in paths:gmatch "[^\n]+" do
      local source = support.read(path)
      for round = 0, 6 do
        local first, last = source:find(round % 2 == 0 and "%f[%w_][%w_]+" or "%f[%S]%S+", random(#source + 1))
        local changed = round > 0 and first and source:sub(1, first - 1) .. source:sub(last + 1) or source
        local verdict = lua_accepts(changed)
        if verdict ~= nil then
          local good = parser:validate(changed, { encoding = "ISO-8859-1" }) or false
          assert.same({ path, first, verdict }, { path, first, good })
          tally[verdict] = tally[verdict] + 1
        end
      end
    end
    assert.is_true(math.min(tally[true], tally[false]) > 200)
  end)

  it("takes a break only in a loop, and a number only whole", function()
    for _, source in ipairs {
      "break", "if a then break end", "do break end", "while a do f(function() break end) end", "a = 1x = 2",
      "while a do break end", "repeat if a then elseif b then do break end else break end until c", "a = #b",
      "for i = 1, 2 do break end", "for k in t do local function f() for j in k do break end end end",
    } do
      assert.same({ source, load(source) ~= nil }, { source, parser:validate(source) or false })
    end
    local inner = { Do = { Block = { { ["break"] = "break" } } } }
    assert.same({ { While = { Value = { name = "a" }, Block = { inner } } } },
      parser:decode "# a script\nwhile a do do break end end".Chunk)
  end)

  it("splits statements as Lua does", function()
    for source, count in pairs {
      ["f(a)(b)(c)"] = 1, ["a = b\n(c)(d)"] = 1, ["a = b; (c)(d)"] = 2, ["a = 1 (c)(d)"] = 2, ["f 'x' {} g()"] = 2,
      ["local a = b.c\n(d).e()"] = 1, ["a = function() end (b)()"] = 2, ["a = -b (c) d = e"] = 2,
    } do
      assert.same({ source, true, count }, { source, load(source) ~= nil, #parser:decode(source).Chunk })
    end
    assert.is_nil(parser:validate "a = b (c).d = 1")
  end)
end)

describe("the grammar of JSON", function()
  it("decodes to the value that the text holds", function()
    assert.same({ { 1, -2.5, {}, { {} } }, { item = true, Key = { "é\n" }, [""] = ubnf.null } },
      text.example "json":decode '[[1, -2.5, [], [{}]], {"item": true, "Key": ["\\u00e9\\n"], "": null}]'.Json)
  end)
end)
