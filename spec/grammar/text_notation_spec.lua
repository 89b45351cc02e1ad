local support = require "spec.support"
local text = require "spec.support.text"
local ubnf = require "ubnf"

local function faults(grammar, options) return tostring(support.problems(ubnf.compile(grammar, options))) end
local function warnings(grammar) return tostring(support.compile(grammar).warnings) end

describe("a text grammar", function()
  it("has all its faults reported together, each at its place", function()
    assert.equal(table.concat({
      "input:1:8: <Itme> is not defined; did you mean Item?",
      "input:2:13: <$a> is defined in terms of itself; only a rule can be recursive",
      "input:3:1: <$b> can match nothing, but a token needs a character; make it optional where it is used",
      "input:4:1: the rule <Item> can never finish: each way through it leads to an endless recursion",
      "input:5:5: a rule takes no parameter Alais; did you mean Alias?",
      "input:6:17: Alias and Type=Int cannot both be given",
    }, "\n"), faults('<S> := <Itme> <Item>;\n<$a> := "a" <$a>;\n<$b> := "b"*;\n<Item> := "i" <Item>;\n'
      .. '<C; Alais=true> := "c";\n<D; Alias=true; Type=Int> := "1";'))
  end)

  for grammar, part in pairs {
    ['{E} := [a] - [a]; <$t> := {E}; <S> := <$t>;'] = "can match nothing at all",
    ['<S> := "";'] = "a token needs a character",
    ['{A} := {B}; {B} := {A}; <S> := "a";'] = "in terms of itself",
    ["<S> := {%Leter};"] = "did you mean %Letter?",
    ['<$t> := <S>; <S> := "a";'] = "cannot hold a rule",
    ['<$t> := "a" & "b"; <S> := <$t>;'] = "not supported in a terminal",
    ['<S> := "a"*?;'] = "only in a terminal",
    ["<S> := word;"] = "a bare word",
    ["<S> := element a {};"] = "is for XML grammars",
    ['(Start Rul) := <S>; <S> := "a";'] = "did you mean Start Rule?",
    ['(Multi Line Comment) := "/*"; <S> := "a";'] = "open and close",
    ['(Keep Comments) := yes; <S> := "a";'] = "true or false",
    ['<S> := "a"; <S> := "b";'] = "already defined",
    ['<$t> := "a";'] = "has no rules",
    ['<S; Type=Itn> := "a";'] = "there is no type Itn",
    ['<S; Value="a"; ValueRef="a"> := "a";'] = "cannot both be given",
    ['<S; RemoveFromResult=true; AddToResult=true> := "a";'] = "contradict",
    ['<S; StaticContent="a"> := "a";'] = "come in pairs",
    ['<S; ValueRef="Nmae"> := <Name>; <Name> := "a";'] = "did you mean Name?",
    ['<S; ArrayIdRef="A"> := <A>; <A> := "a";'] = "needs a value",
    ['<S; Length=1; MaxLength=2> := <T>;'] = "Length",
  } do
    it("is refused for " .. grammar, function() support.contains(faults(grammar), part) end)
  end

  it("is refused if its tables would be too large", function()
    local lines = { '<S> := <$t40>; <$t0> := "a";' }
    for i = 1, 40 do lines[i + 1] = ("<$t%d> := <$t%d> <$t%d>;"):format(i, i - 1, i - 1) end
    for _, grammar in ipairs { table.concat(lines), '<$t> := "a"{100000000}; <S> := <$t>;',
      '<S> := ("a" | "b")* "a"' .. (' ("a" | "b")'):rep(30) .. ";" } do
      support.contains(faults(grammar, { limits = { automaton_size = 100000 } }), "limits.automaton_size")
    end
  end)

  it("gets a warning for each conflict, with an example and both readings, which a saved parser keeps", function()
    local parser = support.compile '<S> := "if" <S> ("else" <S>)? | "x";\n<T> := "t";'
    assert.equal("input:2:1: the rule <T> is never used\n"
      .. "input:1:13: conflict in the input [ if if x • else ]: one reading ends <S> at the mark, as [ if x ], "
      .. 'and the other goes on with "else" in <S>; the parser follows both', tostring(parser.warnings))
    assert.equal(tostring(parser.warnings), tostring(support.compile(parser:save()).warnings))
    support.contains(warnings '<S> := <A> | <B>; <A> := "k"; <B> := "k";',
      "ends <B> at the mark, as [ k ], and the other ends <A>")
    support.contains(warnings '<S> := "a" | ~"a";', "either of two places in <S>")
  end)

  it("has no conflict that LALR would invent, or that ~, counts or optional empty rules settle", function()
    assert.equal("", warnings '<S> := "a" <E> "c" | "a" <F> "d" | "b" <F> "c" | "b" <E> "d"; <E> := "e"; <F> := "e";')
    assert.equal("", warnings '<S> := "a" "b" | ~"a" "c";')
    assert.equal("", warnings '<S> := <Y> <D>; <Y> := <D>{4}; <D> := "1";')
    assert.equal("", warnings '<S> := <A>? "x"; <A> := <B>; <B> := "b"*;')
  end)

  it("may have a thousand rules with tokens of their own", function()
    local rules = {}
    for i = 1, 1000 do
      rules[i] = ('<E%d> := ~"(%d" (<E%d> <E%d>*)? ~"%d)";'):format(i, i, math.min(2 * i, 1000), i // 2 + 1, i)
    end
    local parser = support.compile(table.concat(rules, "\n"))
    assert.equal("E1[E2[E4[]]]", text.outline(parser:parse "(1 (2 (4 4) 2) 1)"))
    assert.equal("3)", support.problem(parser:parse "(1 (2 3)").found)
  end)

  it("is packed the same way each time", function()
    assert.equal(text.example "ubnf":save(), text.example "ubnf":save())
  end)

  it("may have tags as literals, and optional aliases in one another", function()
    local parser = support.compile [[
      ( Start Rule ) := <Root>; ( Multi Line Comment ) := "<!--" "-->"; (Keep Comments) := false;
      {TextCh} := {%AlphaNumeric} + [*+\%_\-?!.,\[\]{}()];
      <$word> := {TextCh}+; <$string> := <$word> (" "+ <$word>)*; <$integer> := "-"? {%Digit}+;
      <Root> := <Prolog>? <shelf>;
      <Prolog; ArrayId = "Metadata"> := ~"<?xml" <Version> ~"?>";
      <Version; ValueRef = "string"> := "version=" "\"" <$string> "\"";
      <label_Content; ArrayId="Content"; Type=WString> := <$string>;
      <label; Alias=true> := <label_Core>?;
      <label_Core; ArrayId="label"> := <Simple_label> | <Complex_label>;
      <Simple_label; Alias=true> := ~"<label/>";
      <Complex_label; Alias=true> := ~"<label>" <label_Content>? ~"</label>";
      <box_Attribute_kg; Type=UInt; ArrayId="kg"> := ~"kg=" ~"\"" <$integer> ~"\"";
      <Sequence1; Alias=true> := <label>? <box>?;
      <box; Alias=true> := <box_Core>*;
      <box_Core; ArrayId="box"> := <Simple_box> | <Complex_box>;
      <Simple_box; Alias=true> := ~"<box" (<box_Attribute_kg>)* ~"/>";
      <Complex_box; Alias=true> := ~"<box" (<box_Attribute_kg>)* ~">" <Sequence1> ~"</box>";
      <Sequence2; Alias=true> := <box>?;
      <shelf; ArrayId="shelf"> := ~"<shelf>" <Sequence2> ~"</shelf>";]]
    assert.equal("", tostring(parser.warnings))
    assert.equal("Root[Metadata[Version=1.0] shelf[box[kg=3 label[Content=old maps] box[]] box[]]]", text.read(parser,
      '<?xml version="1.0"?>\n<shelf> <!-- top -->\n <box kg="3">'
      .. '<label>old maps</label><box/></box>\n <box></box>\n</shelf>\n'))
  end)
end)

describe("the example grammars", function()
  for name, wanted in pairs {
    json = "Json[name=Zoë age=41 height=1.72 tags[item=a item=b\n] retired=false partner=null]",
    csv = 'Table[Row[Field=name Field=remark] Row[Field=Zoë Field=says "hello", twice] Row[Field=Yusuf Field=]]',
    ini = "Settings[title=Orders and returns server[port=8080 secure=true banner=]]",
    expression = "Expression[Subtract[Multiply[Number=2.0 Power[Add[name=x Number=1.0] Number=2.0]] "
      .. "Call[name=max Number=1.0 Negate[name=y]]]]",
  } do
    it("read the sample of " .. name .. ", and have no conflicts", function()
      local parser = text.example(name)
      assert.equal("", tostring(parser.warnings))
      assert.equal(wanted, text.read(parser, support.read("examples/text/sample." .. name)))
    end)
  end
end)
