local support = require "spec.support"

local contains = support.contains

local FILES = {
  ["sum.ubnf"] = '<$n> := [0-9]+;\n<Sum> := <Term> (~"+" <Term>)*;\n<Term; Type=integer> := <$n>;\n',
  ["twins.ubnf"] = '(Multi Line Comment) := "(" ")";\n'
    .. '<S> := <A> "x" "y" "1" | <B> "x" "y" "2";\n<A> := "a";\n<B> := "a";\n',
  ["s.xsd"] = support.record('<xs:element name="n" type="xs:int" maxOccurs="2"/>', '<xs:attribute name="k"/>'),
  ["good.xml"] = '<r k="v">\n <n>1</n><n>2</n></r>',
  ["small.cxml"] = "CHECK #sum(/r/n)# < 3",
}

-- The output, with runs of spaces made one, and the complaints. The prompt must end well.
local function repl(arguments, typed, folder)
  local own <close> = not folder and support.folder(FILES) or nil
  folder = folder or own
  folder:write("typed", typed)
  local status, output, complaints = folder:run(("ubnf repl %s <typed"):format(arguments))
  assert.equal(0, status, complaints)
  return output:gsub(" +", " "), complaints
end

describe("the prompt", function()
  it("runs Lua over several lines, with ubnf, parser and result in scope", function()
    assert.same({ "3\n{ r = { n = { 7 } } }\n2\tnil\n1\n2\n1.5\n", "" }, { repl("s.xsd", [[
1 +
2
parser:decode "<r><n>7</n></r>"
x = 2
x, result
for i = 1, x do
  print(i)
end
ubnf.decimal "1.5"]]) })
  end)

  it("reads commands that were saved on Windows", function()
    assert.same({ '1:1 <$n> "1"\n2\n', "" }, { repl("sum.ubnf", "\u{FEFF}:tokens <<END\r\n1\r\nEND\r\n1 + 1\r\n") })
  end)

  it("shows a table that holds itself", function()
    assert.equal('{ "a\\n", me = {...} }\n', (repl("", 't = { "a\\n" } t.me = t\nt')))
  end)

  for typed, complaint in pairs {
    ["x = = 1"] = "unexpected symbol", ["error { code = 7 }"] = "{ code = 7 }", [":lod"] = "did you mean :load?",
    ["error(setmetatable({}, { __tostring = error }))"] = "cannot be shown", [":parse 1"] = "no parser yet",
    ["local function f() return 1 + f() end f()"] = "stack overflow", [":load gone.xsd"] = "cannot read the file",
    [":load good.xml"] = "good.xml:1:1", [":load -"] = "standard input", [":reload"] = "nothing has been loaded",
    [":export"] = "no result", [":export yaml"] = "must be json", [":quit now"] = "takes no argument",
    ["parser = 1\n:show"] = "holds no parser", [":load xml\n:parse gone.xml"] = "gone.xml: cannot read",
    [":load xml\n:trace"] = "no earlier document", [":rules small.cxml"] = "no document to check",
    [":load sum.ubnf\n:show Trem"] = "did you mean Term?",
    ['for _ in ubnf.xml:each("<a>", "a") do end'] = "input:1:4: the document ends too early",
  } do
    it("goes on after: " .. typed, function()
      local output, complaints = repl("", typed .. "\n6 * 7\n")
      assert.equal("42\n", output)
      contains(complaints, complaint)
    end)
  end

  it("tells of input that ends in the middle, and reads nothing after :quit", function()
    contains(select(2, repl("", "if x then")), "'end' expected")
    contains(select(2, repl("xml", ":parse <<END\n<a/>")), "before a line with END")
    assert.same({ "", "" }, { repl("", ":quit\n1") })
  end)

  it("parses a file, typed text or a block, and points at faults", function()
    assert.same({ "Sum\n Term = 1 (integer)\n Term = 2 (integer)\nSum\n Term = 3 (integer)\n"
      .. 'r\n @k = "v" (anySimpleType)\n n = 1 (int)\n n = 2 (int)\n',
      'text:1:3: unexpected "+" in Sum; expected <$n>\n  1++\n    ^\n' },
      { repl("sum.ubnf", ":parse 1+2\n:parse 1++\n:parse <<END\n3\nEND\n:load s.xsd\n:parse good.xml") })
  end)

  it("reloads a grammar, and keeps the old parser if the new one is bad", function()
    local write = 'io.open("sum.ubnf", "w"):write(%q):close();\n:reload\n:show\n'
    local output, complaints = repl("sum.ubnf", write:format '<A> := "a";' .. write:format "<A> := <B>;")
    assert.equal('true\n<A> := "a";\ntrue\n<A> := "a";\n', output)
    contains(complaints, "sum.ubnf:1:8")
  end)

  it("shows one definition, also of a saved parser", function()
    local folder <close> = support.folder(FILES)
    folder:run "ubnf build sum.ubnf -o sum.parser"
    assert.equal('<Sum> := <Term> (~"+" <Term>)*;\n<$n> := [0-9]+;\n',
      (repl("sum.parser", ":show <Sum>\n:show n", folder)))
  end)

  it("lists the tokens of text and of XML", function()
    assert.equal('1:1 <$n> "12"\n1:4 literal "+"\n1:5 <$n> "3"\n', (repl("sum.ubnf", ":tokens 12 +3")))
    assert.equal('1:1 start tag <a>\n1:4 attribute @b=c\n1:10 text "x&y"\n1:17 end tag </a>\n',
      (repl("xml", ':tokens <a b="c">x&amp;y</a>')))
  end)

  it("traces text, with the states that the graph has", function()
    local folder <close> = support.folder(FILES)
    local output = repl("sum.ubnf", ":trace 1+2", folder)
    assert.equal('1:1 shift <$n> "1"\n reduce <Term>\n1:2 shift "+"\n1:3 shift <$n> "2"\n reduce <Term>\n'
      .. " reduce <Sum>\n accept\n", (output:gsub(" state %d+", "")))
    local number, term, plus = output:match "state (%d+).-state (%d+).-state (%d+)"
    local graph = select(2, folder:run "ubnf graph sum.ubnf")
    contains(graph, ('m1_0 -> m1_%d [label="<$n>"'):format(number))
    contains(graph, ('m1_0 -> m1_%d [label="<Term>"'):format(term))
    contains(graph, ('m1_%d -> m1_%d [label="\\"+\\""'):format(term, plus))
  end)

  it("traces the reading that wins a conflict, and the one that is kept at an error", function()
    local steps = repl("twins.ubnf", ":trace axy2"):gsub(" state %d+", "")
    assert.equal('1:1 shift "a"\n reduce <B>\n1:2 shift "x"\n1:3 shift "y"\n1:4 shift "2"\n reduce <S>\n accept\n',
      steps)
    steps = repl("twins.ubnf", ":trace axy("):gsub(" state %d+", "")
    contains(steps, '1:1 shift "a"\n reduce <A>\n1:2 shift "x"\n1:3 shift "y"\n1:4 error the comment')
  end)

  it("traces XML, and accepts only what is valid", function()
    assert.equal('1:1 shift <r> state 1 of <Document>\n1:4 shift <n> state 1 of <r>\n1:7 shift "1"\n1:8 shift </n>\n'
      .. " reduce <int>\n1:12 shift </r>\n reduce <r>\n accept\n", (repl("s.xsd", ":trace <r><n>1</n></r>")))
    local output = repl("s.xsd", ":trace <r/>")
    contains(output, "1:1 error element r ends too early; expected n\n")
    assert.is_nil(output:find "accept")
  end)

  it("traces input of many windows, and leaves the same result as parsing does", function()
    for grammar, text in pairs { ["sum.ubnf"] = ("1 +\n"):rep(20000) .. "2",
      xml = "<a>" .. ("<b/>\n"):rep(20000) .. "</a>" } do
      local folder <close> = support.folder(FILES)
      folder:write("long", text)
      local output = repl(grammar, ':trace long\nresult:tojson() == parser:parse(ubnf.file "long"):tojson()', folder)
      contains(output:sub(-200), "\n20001:1 shift")
      contains(output:sub(-20), "accept\ntrue\n")
    end
  end)

  it("runs rules from a file or a line on the last document", function()
    local output, complaints = repl("s.xsd", ":tokens good.xml\n:rules small.cxml\n:rules CHECK #count(//n)# == 2")
    contains(complaints, "Failed CHECK #sum(/r/n)#(3) < 3(3)\n  rule: small.cxml:1\n")
    contains(output, "</r>\nevery check holds\n")
  end)

  it("exports the last result as the command does", function()
    local folder <close> = support.folder(FILES)
    local output, complaints = repl("s.xsd",
      ":parse good.xml\n:export\n:export a.json\n:export a.dsl\n:export sgm a.sgm\n:export a.tree\n:export a.xml\n"
        .. ":export no/a.json", folder)
    contains(output, '\n{"r":{"@k":"v","n":[1,2]}}\n')
    contains(complaints, "no/a.json: cannot write the file")
    for _, format in ipairs { "json", "dsl", "sgm", "tree", "xml" } do
      assert.equal(select(2, folder:run("ubnf parse s.xsd good.xml --to " .. format)),
        support.read(folder.path .. "/a." .. format))
    end
  end)

  it("answers as the manual shows", function()
    local sessions = 0
    for grammar, shown in support.read "docs/workbench.md":gmatch "\n%$ ubnf repl (%S+)(\n.-)\n```" do
      local typed = {}
      local answers = shown:gsub("\n> ([^\n]*)", function(line) return table.insert(typed, line) or "" end)
      local _, output = support.run(("printf %%s %s | %s repl %s"):format(support.quote(table.concat(typed, "\n")),
        support.UBNF, grammar))
      assert.equal(answers:sub(2) .. "\n", output)
      sessions = sessions + 1
    end
    assert.equal(3, sessions)
  end)
end)
