local support = require "spec.support"

local FILES = {
  ["s.xsd"] = support.record '<xs:element name="n" type="xs:int"/>',
  ["text.ubnf"] = '<S> := "a";',
  ["good.xml"] = "<r><n>1</n></r>",
  ["bad.dsl"] = "{\n  n = x;\n}\n",
  ["a.txt"] = "a",
}

describe("the command's back ends", function()
  for command, part in pairs {
    ["convert s.xsd --to antlr"] = "\ngrammar s;\n",
    ["convert s.xsd --to constraints"] = '"name":"n"',
    ["parse s.xsd good.xml --to dsl"] = "// root: r\n{\n  n = 1;\n}\n",
    ["parse s.xsd good.xml --to dsl | ubnf parse s.xsd - --from dsl"] = '{"r":{"n":1}}\n',
    ["parse text.ubnf a.txt --to sgm"] = "<id>a</id><string>a</string>",
  } do
    it("runs: " .. command, function()
      local folder <close> = support.folder(FILES)
      local status, output, complaints = folder:run("ubnf " .. command)
      assert.same({ 0, "" }, { status, complaints })
      support.contains(output, part)
    end)
  end

  it("shows a problem in the DSL text", function()
    local folder <close> = support.folder(FILES)
    assert.same({ 1, "", 'bad.dsl:2:3: element n: "x" is not a valid int\n    n = x;\n    ^\n' },
      { folder:run "ubnf validate s.xsd bad.dsl --from dsl" })
  end)

  for _, command in ipairs { "convert text.ubnf --to antlr", "convert text.ubnf --to constraints",
    "parse text.ubnf a.txt --to dsl", "parse text.ubnf a.txt --from dsl",
      "validate text.ubnf a.txt --ignore-namespaces" } do
    it("refuses: " .. command, function()
      local folder <close> = support.folder(FILES)
      local status, output, complaints = folder:run("ubnf " .. command)
      assert.same({ 2, "" }, { status, output })
      support.contains(complaints, "is not supported for a text grammar")
    end)
  end
end)
