local support = require "spec.support"

local contains = support.contains

local optional = {}
for i = 1, 40 do optional[i] = ('<xs:element name="e%d" type="xs:int" minOccurs="0"/>'):format(i) end

local FILES = {
  ["list.ubnf"] = '<$n> := [0-9]+ "."?;\n<List> := "(" <Item>{2,5} ")";\n<Item> := <$n>;\n',
  ["odd.ubnf"] = [[<S> := "\"" | "\\" | "\\N" | "&amp;" | "\n" | "é}" | "\u{1}";]],
  ["vast.ubnf"] = '<$v> := [ab]* "a" [ab]{24};\n<S> := <$v>;',
  ["same.ubnf"] = "(Input) := XML;\n<R> := element r { <Inner> };\n"
    .. "<Inner> := type T { <T> };\n<T> := element t { int };",
  ["plain.xsd"] = support.record '<xs:element name="n" type="xs:int" maxOccurs="2"/>',
  ["wide.xsd"] = support.record(table.concat(optional)),
  ["two.xsd"] = support.schema [[
    <xs:element name="a" type="A"/>
    <xs:complexType name="A"><xs:all><xs:element name="x" type="Code"/><xs:element name="y"/></xs:all></xs:complexType>
    <xs:complexType name="B"><xs:sequence><xs:any/></xs:sequence></xs:complexType>
    <xs:simpleType name="Code"><xs:restriction base="xs:string"><xs:pattern value='[^"]\d?'/></xs:restriction>
      </xs:simpleType>]],
}

local function graph(arguments)
  local folder <close> = support.folder(FILES)
  local status, output, complaints = folder:run("ubnf graph " .. arguments)
  assert.equal(0, status, complaints)
  return output
end

local function count(text, pattern) return select(2, text:gsub(pattern, "")) end

describe("ubnf graph", function()
  it("draws the states of a text grammar, whole or for one rule", function()
    local whole, item = graph "list.ubnf", graph "list.ubnf --rule Item"
    for _, part in ipairs { 'label="<Item> {2,5}", style=bold', "\\nreduce <List>", "\\naccept", 'label="\\"(\\""' } do
      contains(whole, part)
      assert.is_nil(item:find(part, 1, true))
    end
    contains(item, "\\nreduce <Item>")
  end)

  it("draws the terminal machine of each state, or of one terminal", function()
    contains(graph "list.ubnf --machine terminal", 'label="in state 0"')
    local number = graph "list.ubnf --machine terminal --rule n"
    assert.same({ 2, 1, 2 }, { count(number, '"%[0%-9%]"'), count(number, '"\\"%.\\""'), count(number, "peripheries") })
    assert.equal(number, graph "list.ubnf --machine terminal --rule '<$n>'")
  end)

  it("draws the NFA of a terminal whose DFA would be too large", function()
    local drawn = graph "vast.ubnf --machine terminal"
    assert.equal(25, count(drawn, '"%[ab%]"'))
    contains(drawn, "dashed")
  end)

  it("draws each content of a schema, also one that only xsi:type reaches", function()
    local whole = graph "two.xsd"
    for _, part in ipairs { '"<Document>"', '"<A>"', '"<B>"', "x (any order)", "any element" } do
      contains(whole, part)
    end
    assert.equal(1, count(graph "two.xsd --rule A", "subgraph"))
    assert.equal(graph "two.xsd --rule A", graph "two.xsd --rule a")
  end)

  it("takes a name for a type's when the rule of that name has no machine", function()
    contains(graph "same.ubnf --rule T", '"<Inner>"')
  end)

  it("draws a run of optional children with a few edges for each", function()
    local drawn = graph "wide.xsd --rule r"
    for i = 1, 40 do contains(drawn, ('m1_%d -> m1_%d [label="e%d"]'):format(i - 1, i, i)) end
    assert.is_true(count(drawn, "%->") <= 2 * 40 + 2)
  end)

  it("draws the patterns of a schema as its terminal machine", function()
    contains(graph "two.xsd --machine terminal", '[label="[^\\"]"]')
    assert.equal(graph "two.xsd --machine terminal", graph "two.xsd --machine terminal --rule Code")
  end)

  it("draws a saved parser as its schema", function()
    assert.equal(graph "two.xsd", graph "two.xsd >/dev/null && ubnf build two.xsd -o p && ubnf graph p")
  end)

  for arguments, complaint in pairs {
    ["plain.xsd --machine terminal"] = "has no patterns", ["list.ubnf --rule Itme"] = "did you mean Item?",
    ["two.xsd --rule Code"] = "has no machine of its own", ["list.ubnf --rule n"] = "use --machine terminal",
  } do
    it("says why it draws nothing for: " .. arguments, function()
      local folder <close> = support.folder(FILES)
      local status, output, complaints = folder:run("ubnf graph " .. arguments)
      assert.same({ 2, "" }, { status, output })
      contains(complaints, complaint)
    end)
  end

  it("writes labels that Graphviz shows as the grammar has them #external", function()
    for _, machine in ipairs { "grammar", "terminal" } do
      local picture = graph(("odd.ubnf --machine %s | dot -Tsvg"):format(machine)):gsub("&quot;", '"')
      for _, label in ipairs { [["\""]], [["\\"]], [["\\N"]], '"&amp;amp;"', [["\n"]], '"é}"', [["\u{1}"]] } do
        contains(picture, ">" .. label .. "<")
      end
    end
  end)
end)
