local support = require "spec.support"

describe("a reference to the keys of elements within its own", function()
  local parser = support.xml_grammar [[
    <r> := element r { <s>* element use { int } } keyref uses "use" (".") refers ks;
    <s> := element s { element k { int }? <s>* } key ks "k" (".");]]
  local ONE = "<s><k>1</k></s>"
  local function using(sections) return "<r>" .. sections .. "<use>1</use></r>" end

  it("takes that of the outer one, where one holds the others", function()
    support.accepts(parser, using(ONE), using("<s><k>1</k>" .. ONE .. "</s>"),
      using("<s><k>1</k>" .. ONE:rep(2) .. "</s>"))
  end)

  it("matches none where two stand side by side", function()
    support.refuses(parser, using(ONE:rep(2)), using("<s>" .. ONE:rep(2) .. "</s>"),
      using(ONE .. "<s><k>1</k>" .. ONE .. "</s>"))
  end)
end)

describe("a repeated key", function()
  it("is reported at the start of its element, however long that is", function()
    local parser = support.xml_grammar '<r> := element r { element k { attribute a string }* } unique ks "k" ("@a");'
    for _, text in ipairs { "", ("x\n"):rep(50000) } do
      local problem = support.problem(parser:validate("<r><k a='1'/>\n  <k a='1'>" .. text .. "</k></r>"))
      assert.same({ 2, 3, "/r/k[2]" }, { problem.line, problem.column, problem.path })
    end
  end)
end)

describe("a fixed value", function()
  it("holds whatever type xsi:type chooses", function()
    local parser = support.compile(support.schema [[<xs:element name="r" fixed="a"/>
      <xs:complexType name="c"><xs:sequence><xs:element name="x" minOccurs="0"/></xs:sequence></xs:complexType>]])
    support.accepts(parser, "<r>a</r>")
    local typed = "<r " .. support.XSI .. ' xsi:type="c">%s</r>'
    support.refuses(parser, typed:format "<x/>", typed:format "")
  end)
end)
