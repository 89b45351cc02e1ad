local support = require "spec.support"
local text = require "spec.support.text"

local WORD = "<$word> := {%Letter}+;\n"
local INT = '<$int> := "-"? {%Digit}+;\n'
local STRICT = "(Skip Whitespace) := false;\n"

local function gives(wanted, grammar, input, options) assert.equal(wanted, text.read(grammar, input, options)) end
local function says(part, grammar, input, options) support.contains(text.read(grammar, input, options), part) end

describe("the tokeniser", function()
  it("prefers a literal to a terminal of its length, and an earlier terminal to a later", function()
    gives("S[if word=iffy hex=face]", "<$hex> := [a-f]+;" .. WORD .. '<S> := ("if" | <$word> | <$hex>)*;',
      "if iffy face")
  end)

  it("takes no token that only a merged state would allow", function()
    local grammar = WORD .. '<S> := "1" <A> <$word> | "2" <A> "x" "y"; <A> := "-";'
    gives("S[2 A[-] x y]", grammar, "2-xy")
    gives("S[1 A[-] word=xy]", grammar, "1-xy")
  end)

  it("takes no token that a count forbids", function()
    gives("S[D[d=a] D[d=b] word=c]", "<$d> := [a-f];" .. WORD .. "<S> := <D>{2} <$word>; <D> := <$d>;", "abc")
  end)

  it("falls back to a shorter literal only if nothing can follow the longest", function()
    local grammar = '<S> := "<" "=x" | "<=" "y" | "<=" "xz" "!";'
    gives("S[< =x]", grammar, "<=x")
    gives("S[<= y]", grammar, "<=y")
    says("1:3: unexpected", grammar, "<=q")
  end)

  it("ends a lazy repeat as early as it can, and leaves the rest of the terminal greedy", function()
    gives("S[t=<a>> >]", '<$t> := "<" {%Any}*? ">>"; <S> := <$t> ">";', "<a>>>")
    gives("S[t=a-b12 t=ab]", '<$t> := "a" {%Any}*? "b" {%Digit}*; <S> := <$t>*;', "a-b12ab")
    gives("S[t=a t=a t=== t=x]", '<$t> := "a"+? | "=" | "==" | "x" "y"??; <S> := <$t>* ~"y";', "aa==xy")
  end)

  it("runs a terminal whose DFA would be too large", function()
    local input = ("ab"):rep(20) .. "b"
    gives("S[t=" .. input .. " c]", '<$t> := [ab]* "a" [ab]{30}; <S> := <$t> "c";', input .. "c")
  end)

  it("does not scan the same dead end again", function()
    local parser = support.compile '<$t> := "a"+ "b"; <S> := (<$t> | ~"a")* "c";'
    assert.equal("S[c]", text.outline(parser:parse(("a"):rep(200000) .. "c")))
  end)

  it("skips whitespace before a terminal that merely allows it, but not where one asks for it", function()
    gives("S[= rest=a b]", '{C} := {%Any} - [\\n]; <$rest> := {C}+; <S> := "=" <$rest>;', "=  a b")
    gives("S[L[a a] L[a]]", '<$eol> := ";" | "\\n"; <S> := <L>+; <L> := "a"+ ~<$eol>;', "a a \n a;")
  end)

  it("skips comments, the longest opener first, and reports one that is left open", function()
    local grammar = '(Single Line Comment) := "--"; (Multi Line Comment) := "--[" "]"; <S> := ("a" | "-")*;'
    gives("S[a - a a]", grammar, "a - --[ a\n] a -- a\na -- a")
    says("2:2: the comment that starts here is not closed", grammar, "a\n --[ a")
  end)

  it("keeps comments outside the rule that follows, and out of values", function()
    local grammar = '(Multi Line Comment) := "(" ")"; (Keep Comments) := true;'
      .. '<S> := <A> <M>; <A> := "a"; <M; Merge=true> := "m" "n";'
    gives("S[Comment=(1) A[a] Comment=(2) M=mn Comment=(4)]", grammar, "(1) a (2) m (3) n (4)")
  end)
end)

describe("text input", function()
  it("is read alike with any line ends, and with or without the last", function()
    for grammar, wanted in pairs {
      ['<S> := (<$word> ~"\\n")*;'] = "S[word=a word=b]",
      ['<S> := <$word> (~"\\r\\n" <$word>?)*;'] = "S[word=a word=b]",
      ["<$all> := {%Any}+; <S> := <$all>;"] = "S[all=a\nb]",
      ['<$line> := <$word> "\\n"; <S> := <$line>*;'] = "S[line=a\n line=b\n]",
    } do
      for _, input in ipairs { "a\nb", "a\nb\n", "a\r\nb\r\n", "a\rb" } do
        gives(wanted, STRICT .. WORD .. grammar, input)
      end
    end
  end)

  it("has the encoding of its byte-order mark, or the one that is named", function()
    local grammar = WORD .. "<S> := <$word>;"
    for _, input in ipairs { "\u{FEFF}né", support.wide("né", 2, ">"), support.wide("né", 4, "<") } do
      gives("S[word=né]", grammar, input)
    end
    assert.equal("né", support.compile(grammar):decode("n\xE9", { encoding = "ISO-8859-1" }).S.word)
    says("1:2: the byte 0xE9 is not valid in UTF-8", grammar, "n\xE9 ")
  end)

  it("may hold NUL", function() gives("S[a \0 a]", '<S> := "a" "\\u{0}" "a";', "a\0a") end)
end)

describe("a rule's parameters", function()
  it("join the tokens as they were written, whatever inner rules make of them", function()
    gives("S=2026-01-02", '<$n> := {%Digit}+; <S; Type=date> := <N> "-" <N> ~"/"? "-" <N>; <N; Type=Int> := <$n>;',
      "2026-01/-02")
  end)

  it("check values that are left out of the result", function()
    says("256", INT .. "<S> := ~<N>; <N; Type=UChar> := <$int>;", "256")
  end)

  it("set and take ids and values", function()
    gives("S[x=yes y=2]",
      INT .. '<S> := <A> <B> <C> <D>; <A; ArrayId="x"; Value="yes"> := "a"; <B; AddToResult=false> := "b";'
      .. '<C; RemoveFromResult=true> := "c"; <D; ArrayId="y"; ValueRef="int"; ElementType=Short> := "d" <$int>;',
        "a b c d 02")
    gives("a[word=b]", WORD .. '<S; ArrayIdRef="word"> := <$word>+;', "a b")
    gives("k=12", WORD .. INT .. '<S; ArrayIdRef="word"; Type=Int> := <$word> ~"=" <$int>;', "k = 012")
    gives("S[word=a word=b]", WORD .. '<S; ValueRef="L"> := "(" <L> ")"; <L> := <$word>*;', "(a b)")
    gives("S=null", WORD .. '<S; ValueRef="word"> := "-" <$word>?;', "-")
  end)

  it("resolve escapes", function()
    local grammar = '<$q> := {%Any}+; <S; RemoveEnclosures=true; EscapeCharacters=true> := <$q>;'
    gives('S=\t"/é😀😀\\d', grammar, '«\\t\\"\\/\\u00e9\\uD83D\\uDE00\\u{1F600}\\d»')
    says("names no Unicode character", grammar, '"\\uD83D"')
  end)

  it("give lists, and report every value that is not valid where its rule starts", function()
    assert.same({ S = { "a", "b" } }, support.compile "<$t> := {%Any}+; <S; Type=NMTOKENS> := <$t>;":decode "a b")
    local found = support.problems(support.compile(INT .. '<S> := <N>*; <N; Type=UChar> := ~"(" <$int> ~")";'):validate(
      "(1)\n (300" .. (" "):rep(200000) .. ")\n(-1)"))
    assert.same({ 2, 2, 2, "N", "300", 3 }, { #found, found[1].line, found[1].column, found[1].rule, found[1].found,
      found[2].line })
  end)
end)

describe("decoded text", function()
  it("has a list wherever the grammar allows an id to repeat", function()
    local parser = support.compile(WORD
      .. [[<S> := <One> <Many> ("+" | "-" "+"); <One> := <Word>; <Many> := <Word>+ ~";";
      <Word; Alias=true> := ~"'" <$word>;]])
    assert.same({ S = { One = { word = "a" }, Many = { word = { "b" } }, ["+"] = "+" } }, parser:decode "'a 'b; +")
    assert.equal('{"word":["a"]}', support.compile(WORD .. "<S; Alias=true> := <$word> <S>?;"):parse "a":tojson())
  end)
end)

describe("a grammar with conflicts", function()
  it("gives the reading with the earlier alternative", function()
    gives("E[E[E[1] + E[1]] + E[1]]", '<E> := <E> "+" <E> | "1";', "1+1+1")
    gives("S[if S[if S[x] else S[x]]]", '<S> := "if" <S> ("else" <S>)? | "x";', "if if x else x")
    gives("S[B[k]]", '<S> := <B> | "k"; <B> := "k";', "k")
    gives("S[k]", '<S> := "k" | <B>; <B> := "k";', "k")
    gives("S[A[a] B[a a]]", '<S> := <A> <B>; <A> := "a" | "a" "a"; <B> := "a"+;', "aaa")
    gives("S[A[] A[a]]", '<S> := <A> <A>; <A> := | "a";', "a")
    gives("S[B[y]]", '<S> := ("x"? | <A>) <B>?; <A> := "y"; <B> := "y";', "y")
    gives("S[A[a]]", '<S> := <A>; <A> := <S> | <A> | "a";', "a")
  end)

  it("leaves out optional parts that would match nothing", function()
    local empty = ' <A> := "a"?; <B> := "b"?;'
    gives("S[x]", '<S> := (<A> <B>)* "x";' .. empty, "x")
    gives("S[A[] B[b] x]", '<S> := (<A> <B>){0,1000000} "x";' .. empty, "bx")
    gives("S[A[]]", "<S> := <A>? <A>;" .. empty, "")
    gives("S[B[b]]", "<S> := <A> & <B>;" .. empty, "b")
  end)

  it("lets a left-recursive rule take all that it can", function()
    gives("E[E[E[x] - E[x]] - E[x]]", '<E> := "x" | <E> "-" <E>;', "x-x-x")
    gives("S[C[P[C[P[C[P[f] A[a]]] A[a]]] A[a]]]", '<S> := <C>*; <C> := <P> <A>; <P> := "f" | <A> | <C>; <A> := "a";',
      "faaa")
  end)

  it("stops at an error among rules that begin with each other and with nothing", function()
    says("ends too early",
      '<S> := <D>*; <B> := | "b" | <D> "a" | "a"; <C> := | <B> <D> "b" (<B> | "a"); <D> := (<C> <C>)*;', "a")
  end)

  it("takes polynomial time", function()
    assert.truthy(support.compile '<S> := <S> <S> | "a" | ;':parse(("a"):rep(120)))
  end)

  it("goes back to one stack after each fork", function()
    local parser = support.compile '<S> := (<A> "x" "y" | <B> "x" "z")*; <A> := "k"; <B> := "k";'
    assert.equal(60000, #parser:parse(("kxykxz"):rep(10000), { limits = { forks = 2 } })[1])
  end)
end)

describe("a syntax error in text", function()
  it("lists exactly the tokens that could come", function()
    local problem = support.problem(text.example "expression":parse "(1 2")
    table.sort(problem.expected)
    assert.same({ "syntax", 4, "2", { ")", "*", "+", "-", "/", "^" } },
      { problem.kind, problem.column, problem.found, problem.expected })
    gives('input:1:3: the input ends too early in S; expected <$word>', WORD .. '<S> := "to" <$word>;', "to\n")
    gives('input:1:3: unexpected "a" in S; expected the end of the input', '<S> := "a"{2};', "aaa")
  end)

  it("leaves a tolerant parse with what came before it", function()
    local array, found = text.example "json":parse('{"a": [1, 2 x', { tolerant = true })
    assert.same({ '{"Json":{"a":[1,2]}}', 1 }, { array:tojson(), #found })
  end)
end)

describe("the limits on text", function()
  local function at_limit(grammar, name, value, within, beyond)
    local parser, options = support.compile(grammar), { limits = { [name] = value } }
    assert.truthy(parser:parse(within, options))
    says("(limits." .. name .. ")", parser, beyond, options)
  end

  it("bound the open rules, but not repeats or left recursion", function()
    at_limit('<S> := "(" <S>? ")";', "depth", 3, "((()))", "(((())))")
    assert.is_true(support.compile '<S> := <S> "a" | "b"*;':validate("bbbbbaaaaa", { limits = { depth = 2 } }))
  end)

  it("bound tokens, comments and joined values", function()
    at_limit(WORD .. "<S> := <$word>*;", "value_length", 4, "abcd abcd", "abcd abcde a")
    at_limit('(Single Line Comment) := "#"; <S> := "a";', "value_length", 4, "#bcd\na", "#bcde\na")
    at_limit('<S; Merge=true> := "a"*;', "value_length", 4, "aaaa", "aaaaa")
  end)

  it("bound the readings", function() at_limit('<S> := <S> <S> | "a";', "forks", 10, "aaaaa", ("a"):rep(20)) end)

  it("bound the work of following readings, in proportion to the input", function()
    local parser = support.compile '<E> := <E> "+" <E> | "x";'
    assert.truthy(parser:validate(("x+"):rep(480) .. "x"))
    says("(limits.forks)", parser, ("x+"):rep(520) .. "x")
    local lasting = support.compile '<S> := <A>*; <A> := "a" ("a" | "b")*;'
    assert.is_true(lasting:validate(("a"):rep(30) .. ("b"):rep(60000)))
  end)

  it("count the work of readings that differ only in their counts", function()
    local parser = support.compile '<S> := <A>{1,5000}; <A> := "a"{1,5000};'
    assert.equal(100, #parser:parse(("a"):rep(100))[1][1])
    says("the input is too ambiguous", parser, ("a"):rep(520))
  end)

  it("leave room for comparing two long readings at every token", function()
    local parser = support.compile '<S> := (<A>* | <B>*) <C>*; <A> := "a"; <B> := "a"; <C> := "a";'
    local array = parser:parse(("a"):rep(50000))
    assert.same({ 50000, "A", "A" }, { #array[1], array[1]:id(1), array[1]:id(50000) })
  end)

  it("bound a result that comes from no input", function()
    local rules = {}
    for i = 1, 40 do rules[i] = ("<R%d> := <R%d> <R%d>;"):format(i, i + 1, i + 1) end
    local parser = support.compile(table.concat(rules) .. "<R41> := ;")
    assert.equal("limit", support.problem(parser:parse("", { limits = { automaton_size = 10000 } })).kind)
  end)
end)

describe("each, over text,", function()
  local function items(parser, input, name)
    local list = {}
    local good, failure = pcall(function()
      for item in parser:each(support.chunks(input, function() return 3 end), name) do list[#list + 1] = item end
    end)
    return list, not good and tostring(failure) or nil
  end

  it("gives the outermost entries with an id", function()
    local csv = text.example "csv"
    assert.same({ { { Field = { "a", "b" } }, { Field = { "c" } } } }, { items(csv, "a,b\nc", "Row") })
    assert.same({ { "a", "b", "c" } }, { items(csv, "a,b\nc", "Field") })
    assert.same({ { { L = { {} } }, {} } },
      { items(support.compile '<S> := <L>*; <L> := ~"(" <L>* ~")";', "(())()", "L") })
    assert.same({ { "x", "y" } }, { items(text.example "expression", "x + y", "name") })
    assert.same({ { 1, 2 } }, { items(text.example "ini", "port = 1\nname = x\nport = 2", "port") })
  end)

  it("gives the items before a mistake, and then raises it", function()
    local list, failure = items(support.compile(WORD .. '<S> := <L>*; <L> := <$word> ~";";'), "a; b; 1", "L")
    assert.same({ { word = "a" }, { word = "b" } }, list)
    support.contains(failure, "1:7: unexpected")
  end)

  it("agrees with decode on an input of many pieces", function()
    local csv, input = text.example "csv", ('12,"x""y",zzzzzzzz\n'):rep(20000)
    local rows = {}
    for row in csv:each(input, "Row") do rows[#rows + 1] = row end
    assert.same(csv:decode(input).Table.Row, rows)
  end)
end)
