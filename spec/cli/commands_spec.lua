local support = require "spec.support"

local contains = support.contains

local FILES = {
  ["s.xsd"] = support.record '<xs:element name="n" type="xs:int" maxOccurs="2"/>',
  ["broken.xsd"] = support.schema '<xs:element name="r" type="Gone"/>',
  ["good.xml"] = "<r><n>1</n></r>",
  ["bad.xml"] = "<r>\r\n\t<n>é</n></r>",
  ["cut.xml"] = "<r><n>1",
}

describe("the command", function()
  for command, wanted in pairs {
    ["validate s.xsd good.xml"] = 0, ["validate xml bad.xml"] = 0, ["validate s.xsd - <good.xml"] = 0,
    ["validate s.xsd good.xml bad.xml"] = 1, ["parse s.xsd cut.xml"] = 1,
    ["validate s.xsd"] = 2, ["frobnicate"] = 2, ["parse s.xsd good.xml --to yaml"] = 2, ["validate s.xsd gone.xml"] = 2,
    ["validate gone.xsd good.xml"] = 2, ["parse s.xsd ."] = 2, ["parse s.xsd good.xml >/dev/full"] = 2,
    ["validate xml good.xml --limit dept=1"] = 2, ["validate xml good.xml --limit depth"] = 2,
    ["validate broken.xsd good.xml"] = 3, ["convert cut.xml"] = 3,
  } do
    it(("exits with %d for: %s"):format(wanted, command), function()
      local folder <close> = support.folder(FILES)
      local status, output, complaints = folder:run("ubnf " .. command)
      assert.same({ wanted, "", wanted ~= 0 }, { status, output, complaints ~= "" })
    end)
  end

  it("prints data as JSON or as a tree", function()
    local folder <close> = support.folder(FILES)
    assert.same({ 0, '{"r":{"n":[1]}}\n', "" }, { folder:run "ubnf parse s.xsd good.xml" })
    assert.same({ 0, "r\n  n = 1  (int)\n", "" }, { folder:run "ubnf parse s.xsd good.xml --to tree" })
  end)

  it("shows a problem's source line with a caret, for a file and for a pipe", function()
    local folder <close> = support.folder(FILES)
    local rest = ':2:2: element n: "é" is not a valid int\n   <n>é</n></r>\n   ^\n'
    assert.same({ 1, "", "bad.xml" .. rest }, { folder:run "ubnf validate s.xsd bad.xml" })
    assert.same({ 1, "", "stdin" .. rest }, { folder:run "cat bad.xml | ubnf validate s.xsd -" })
  end)

  it("shows the source of a problem on a long line, in UTF-8 or Latin-1", function()
    local LATIN = '<?xml version="1.0" encoding="ISO-8859-1"?>'
    local folder <close> = support.folder { ["s.xsd"] = FILES["s.xsd"],
      ["long.xml"] = "<r><n>€€</n><!--" .. ("€"):rep(400000) .. "--></r>",
      ["longer.xml"] = "<r><n>€€</n> <!--" .. ("€"):rep(400000) .. "--></r>",
      ["latin.xml"] = LATIN .. "<r><n>\xE9</n><!--" .. ("\xE9"):rep(1200000) .. "--></r>" }
    for file, shown in pairs { long = "<n>€€</n>", longer = "<n>€€</n>", latin = "<n>é</n><!--éé" } do
      contains(select(3, folder:run(("ubnf validate s.xsd %s.xml"):format(file))), shown)
    end
  end)

  it("takes limits for loading, for reading and for rules", function()
    local folder <close> = support.folder { ["s.xsd"] = FILES["s.xsd"], ["good.xml"] = FILES["good.xml"],
      ["loop.cxml"] = "FORALL n IN #//n# { CHECK n > 0 }", ["deep.xml"] = ("<a>"):rep(10001) .. ("</a>"):rep(10001) }
    for command, limit in pairs {
      ["validate xml deep.xml"] = "depth", ["parse s.xsd good.xml --limit keys=9 --limit depth=1"] = "depth",
      ["convert s.xsd --limit schema_files=0"] = "schema_files",
      ["check loop.cxml good.xml --limit rule_steps=1"] = "rule_steps",
    } do
      contains(select(3, folder:run("ubnf " .. command)), "(limits." .. limit .. ")")
    end
    local status, _, complaints = folder:run "ubnf convert s.xsd --to antlr --limit automaton_size=200"
    assert.equal(3, status)
    contains(complaints, "conversion to ANTLR takes too many steps")
    assert.same({ 0, "", "" }, { folder:run "ubnf validate xml deep.xml --limit depth=10001" })
    contains(select(3, folder:run "ubnf validate xml good.xml --limit dept=1"), "did you mean depth?")
  end)

  it("reports as JSON, and gives data beside problems when tolerant", function()
    local folder <close> = support.folder(FILES)
    local status, output, complaints = folder:run "ubnf parse s.xsd bad.xml --tolerant --report json"
    assert.same({ 1, '{"r":{"n":["é"]}}\n' }, { status, output })
    contains(complaints,
      '[{"kind":"invalid","message":"element n: \\"é\\" is not a valid int","file":"bad.xml","line":2,')
  end)

  it("converts a schema to a grammar, and builds a saved parser, that both do its job", function()
    local folder <close> = support.folder(FILES)
    assert.equal(0, (folder:run "ubnf convert s.xsd >s.ubnf && ubnf build s.xsd -o s.parser"))
    contains(support.read(folder.path .. "/s.ubnf"), "element n { int }{1,2}")
    for _, grammar in ipairs { "s.ubnf", "s.parser" } do
      assert.same({ 0, '{"r":{"n":[1]}}\n', "" }, { folder:run("ubnf parse " .. grammar .. " good.xml") })
    end
  end)

  it("leaves no file behind when it cannot build one", function()
    local folder <close> = support.folder(FILES)
    assert.same({ 0, "2\ntarget\n" },
      { table.unpack({ folder:run "mkdir target; ubnf build s.xsd -o target; echo $?; ls -d t*" }, 1, 2) })
  end)
end)
