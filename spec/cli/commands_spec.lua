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
