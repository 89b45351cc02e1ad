local support = require "spec.support"
local text = require "spec.support.text"
local ubnf = require "ubnf"

local TOKENS = "<$k> := [a-z]+; <$v> := [0-9]+;"
local TOLERANT = { tolerant = true }

local function says(part, grammar, input) support.contains(text.read(grammar, input), part) end

describe("a rule that recovers", function()
  local LINES = TOKENS .. [[<L; Alias=true> := <E>*; <E; Recover="\n"> := <$k> ~"=" ~<$v> ~"\n";]]

  -- The outline, and the places of the problems. `text.read` checks them byte by byte too.
  local function recovers(outline, places, grammar, input)
    assert.equal(outline, text.read(grammar, input, TOLERANT))
    local found = {}
    for i, problem in ipairs(support.problems(support.compile(grammar):validate(input))) do
      found[i] = problem.line .. ":" .. problem.column
    end
    assert.equal(places, table.concat(found, " "))
    text.read(grammar, input)
  end

  it("leaves out an entry with an error, or what stands where one could start", function()
    recovers("E[k=a] E[k=d]", "2:3 3:1", LINES, "a=1\nb==2\n=3\nd=4")
    recovers("E[k=b]", "1:5", LINES, "a=1 x\n\n\nb=2")
  end)

  it("does not blame the line after one that is cut short", function()
    recovers("E[k=b]", "1:3", LINES, "a=\nb=2\n")
    recovers("E[k=a]", "2:3", LINES, "a=1\nb=")
  end)

  it("goes on at a separator, and reports the end of the input once", function()
    local grammar = TOKENS .. '<L> := ~"[" <E> (~"," <E>)* ~"]"; <E; Recover=","> := <$k> ~"=" ~<$v>;'
    recovers("L[E[k=b] E[k=d]]", "1:4 1:9 1:14", grammar, "[a=,b=2,,c=3 x,d=4]")
    recovers("L[E[k=a]]", "1:8", grammar, "[a=1,b=]")
    recovers("L[E[k=a] E[k=b]]", "1:9", grammar, "[a=1,b=2")
  end)

  it("is the innermost that can", function()
    recovers("P[B[k=a S[k=x] S[k=z]] B[k=c]]", "1:9 1:20", TOKENS .. [[<P> := <B>*;
      <B; Recover="}"> := <$k> ~"{" (<S> | <B>)* ~"}"; <S; Recover=";"> := <$k> ~"=" ~<$v> ~";";]],
      "a{x=1;y==2;z=3;} b ? {x=1;} c{}")
  end)

  it("does not take an error that follows it", function()
    recovers("P[H[k=a]]", "1:4", TOKENS .. '<P> := <H> <$v>; <H; Recover=";"> := <$k> ~";";', "a; b; 1")
  end)

  it("works among conflicts and counts", function()
    recovers("L[E[T[T[T[1] + T[1]] + T[1]]] E[T[1]]]", "1:11",
      '<L> := <E>{3}; <E; Recover=";"> := <T> ~";"; <T> := <T> "+" <T> | "1";', "1+1+1;1+1++;1;")
  end)

  local function walk(parser, input, wanted, options)
    local items = {}
    local _, found = pcall(function()
      for item, _, line in parser:each(input, wanted, options) do table.insert(items, line .. (item.k or item)) end
    end)
    return items, found
  end

  it("lets each give the good entries and nothing of a bad one, or stop at the first if it is not tolerant", function()
    local parser, input = support.compile(LINES), "a=1\nb=2\nc==3\nd=4\n"
    for _, wanted in ipairs { "E", "k" } do
      local items, found = walk(parser, input, wanted, TOLERANT)
      assert.same({ { "1a", "2b", "4d" }, 1 }, { items, #found })
      items, found = walk(parser, input, wanted)
      assert.same({ { "1a", "2b" }, 3 }, { items, found[1].line })
    end
  end)

  it("goes on past the limit on problems, and skips more than a token may hold", function()
    local input = ("a=1\n?\n"):rep(20000) .. ("?"):rep(200000) .. "\nz=1"
    local options = { tolerant = true, limits = { problems = 5, value_length = 100 } }
    local items, found = walk(support.compile(LINES), input, "E", options)
    assert.same({ 20001, "40002z", 6 }, { #items, items[#items], #found })
  end)

  it("reads the good lines of the example log", function()
    local data, found = text.example "log":decode(ubnf.file "examples/text/sample.log", TOLERANT)
    assert.same({ 2, 5120, "zoe", 1, 2 }, { #data.Log, data.Log[1].size, data.Log[2].user, #found, found[1].line })
  end)
end)

describe("a tolerant parse", function()
  it("gives what came before an open comment, also among several readings", function()
    local grammar = '(Multi Line Comment) := "{" "}"; <S> := <A>*; <A> := ~"-"? ("a"* | "b");'
    assert.equal("S[A[] A[b]]", text.read(grammar, "- b {", TOLERANT))
  end)
end)

describe("the message for a syntax error", function()
  it("shows the place inside a terminal", function()
    local grammar = [[<$s> := "'" ([a-z\n] | "\\n")* "'"; <S> := <$s>+;]]
    says('2:3: unexpected "é" in S, inside the <$s> that starts at 1:5', grammar, "'a' 'b\nc\\é'")
    says("1:4: the input ends too early in S, inside the <$s> that starts at 1:1", grammar, "'ab")
  end)

  it("names a rule that was entered, whichever way the input was to go on", function()
    says('"z" in S;', '<S> := <A> | <B>; <A> := "1" "x"; <B> := "1" "y";', "1 z")
    says('"z" in A;', '<S> := <A>*; <A> := <K> "x"; <K> := "1";', "1 z")
    says('"z" in L;', '<S> := <L>*; <L> := <E> ";"; <E> := <Add> | "1"; <Add> := <E> "+" "1";', "1 z")
    says('"z" in Expression;', text.example "expression", "(1 + 2) z")
  end)

  it("names the opener of a missing closer", function()
    local lua = text.example "lua"
    says('the "(" at 2:2 is not closed', lua, "do\nf(g(1), {}\nend")
    says('the "if" at 1:1 is not closed', lua, "if a then\n" .. ("f(1)\n"):rep(20000) .. "do end")
    says('the "(" at 1:3 is not closed', '<E> := <E> "+" <E> | "(" <E> ")" | "1";', "1+((1)+1+1")
    says('the "[" at 1:1 is not closed', '<S> := "[" "1" ("]" | "," "]");', "[1")
    says('the "do" at 1:1 is not closed', '<S> := "do" "1" ("end" | "until" "1");', "do 1")
    assert.is_nil(text.read(lua, "f(1 +"):find "not closed")
  end)
end)

describe("a rule's path over text", function()
  local function faults(grammar, path)
    local _, found = ubnf.rules(("CHECK #count(%s)# < 9"):format(path), { parser = text.example(grammar) })
    return found and found[1].message
  end

  it("is refused if the grammar can never give it", function()
    assert.equal("this path can never match: the grammar allows no element stats here; did you mean status?",
      faults("log", "/Log/Entry/stats"))
    support.contains(faults("log", "//Request"), "no element Request")
    support.contains(faults("csv", "/Table/Field"), "no element Field")
  end)

  it("may go through aliases, the values of children and ids from the input", function()
    assert.is_nil(faults("log", "//Entry[method]/status/../size"))
    assert.is_nil(faults("lua", "/Chunk/Statement/Local//Function/Block"))
    assert.is_nil(faults("json", "/Json/anything/item"))
    assert.is_nil(faults("ini", "//port"))
  end)
end)

describe("a text grammar", function()
  for grammar, hint in pairs {
    ['<S> ::= "a";'] = "a definition is written <Name> := ...;",
    ['S = "a";'] = "write <S> := ...;",
    ["<S> := 'a';"] = "double quotes",
    ['<S> := "a" / "b";'] = "separated by |",
    ["<$n> := \\d+; <S> := <$n>;"] = "for \\d write {%Digit}",
    ["<$n> := [\\w]+; <S> := <$n>;"] = "for \\w write",
    ["<$w> := \\p{L}+; <S> := <$w>;"] = "write {%Letter}",
    ['%left "+"'] = '(Left) := "+" "-";',
    ["<$w> := [a-z]+; <S> := <w>;"] = "did you mean the terminal <$w>?",
    ['<S> := <$T>; <T> := "t";'] = "did you mean the rule <T>?",
    ['(Reserved) := "a"; <S> := "a";'] = "(Word) := <$name>;",
    ['(Left) := "a"; (Right) := "a"; <S> := "a";'] = "already has a precedence",
    ['(Left) := "sign"; <S; Precedence="sing"> := "a";'] = "did you mean sign?",
    ['<S; Recover=""> := "a";'] = "the text that ends an entry",
    ['<S; List=true; Merge=true> := "a";'] = "cannot both be given",
  } do
    it("gets a hint for " .. grammar, function()
      support.contains(tostring(support.problems(ubnf.compile(grammar))), hint)
    end)
  end

  for grammar, spelling in pairs {
    ["{C} := [^;]; <S> := {C};"] = "({%Any} - [;])",
    ["<$n> := [0-9]+; <S> := <$n>[Type=Int];"] = "<Name; Type=Int>",
    ['<S> := [<S>] "a";'] = "(<S>)?",
    ['<S> := &"a" "a";'] = "no lookahead",
    ["<S; Type=Int> := <D>+; <D> := [0-9];"] = "put the repeat in a terminal",
    ["<S; Type=Int> := <Digits>; <Digits> := [0-9]+;"] = "put the repeat in a terminal",
    ['<S; Type=Int> := <D> | <S> <D>; <D> := "0" | "1";'] = "put the repeat in a terminal",
    ['<S; Type=Int> := "minus"? <Ds>; <Ds> := [0-9] <Ds>?;'] = "put the repeat in a terminal",
    ['<$d> := [0-9] | [a-f]; <S; Merge=true> := (<$d> "_"?)+;'] = "put the repeat in a terminal",
    ['<S> := "a" [";"];'] = '(";")?',
    ["<$blank> := [ \\t\\r]+; <S> := <$blank>;"] = "includes the line end",
    ['(Left) := "+"; <S> := "a";'] = "no rule uses it",
  } do
    it("gets a warning for " .. grammar, function()
      support.contains(tostring(support.compile(grammar).warnings), spelling)
    end)
  end

  it("gets no warning for what is spelt on purpose", function()
    assert.equal("", tostring(support.compile "<S> := [\\^,] [^] [<>] [A-Z=] [\\r] [ \\r\\n];".warnings))
    assert.equal("", tostring(support.compile '<S; Merge=true> := "ab" <S>? | "-"? <D>; <D> := [0-9];'.warnings))
    assert.equal("", tostring(support.compile "(Skip Whitespace) := false; <S; Type=Int> := [0-9]+;".warnings))
  end)

  it("has its warnings shown by the command once, and only when a parse fails", function()
    local folder <close> = support.folder { g = "<S> := [^,];", good = "^", bad = "a" }
    local _, _, quiet = folder:run "ubnf validate g good"
    local _, _, errors = folder:run "ubnf parse g bad bad"
    assert.same({ "", 1 }, { quiet, select(2, errors:gsub("warning: ", "")) })
  end)
end)
