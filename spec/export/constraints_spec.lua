local support = require "spec.support"

local function lines(rules)
  local list = {}
  for line in support.xml_grammar(rules):grammar "constraints":gmatch "\n({[^\n]*})" do list[#list + 1] = line end
  return list
end

describe("a constraint list", function()
  it("gives each element and attribute with its type, counts and merged facets", function()
    assert.same({
      '{"kind":"element","name":"r","namespace":"urn:a","global":true,"type":"r#type","content":"elements"}',
      '{"kind":"attribute","name":"unit","parent":"r#type","min":0,"max":1,"type":"token","base":"token",'
        .. '"facets":{"enumeration":["m","\\"\\\\\\n<"]},"default":"m"}',
      '{"kind":"element","name":"n","parent":"r#type","min":1,"max":"unbounded","type":"Small","content":"simple",'
        .. '"base":"int","facets":{"minExclusive":"1","maxInclusive":"9","pattern":["2|3","\\\\d"]},"nillable":true}',
    }, lines [[(Namespace a) := "urn:a";
      <r> := element a:r { attribute unit [Default="m"] { token [Enumeration="m" | "\"\\\n<"] }?
        element n [Nillable=true] { <Small> [MinExclusive=1; Pattern="2" | "3"] }+ };
      <Small> := type Small { int [MinInclusive=0; MaxInclusive=9; Pattern="\\d"] };]])
  end)

  it("counts an element over the whole of its parent", function()
    local counts = {}
    for _, line in ipairs(lines [[<r> := element r { (<a>{2,3} (<b> | <b> <c>)){2,4} <a>? (<d> <e>)! };
      <a> := element a {}; <b> := element b {}; <c> := element c {}; <d> := element d {}; <e> := element e {};]]) do
      local name, min, max = line:match '"name":"(.)".*"min":(%d+),"max":(%d+)'
      if name then counts[name] = min .. "-" .. max end
    end
    assert.same({ a = "4-13", b = "2-4", c = "0-4", d = "0-1", e = "0-1" }, counts)
  end)

  it("describes lists, unions and keys, and lists a recursive type once", function()
    local list = lines [[<r> := element r { attribute v { list { union { int | date } } } <r>? } unique u "r" ("@v");]]
    assert.equal(3, #list)
    support.contains(list[1], '"keys":[{"kind":"unique","name":"u","selector":"r","fields":["@v"]}]')
    support.contains(list[2],
      '"item":{"type":"union","members":[{"type":"int","base":"int"},{"type":"date","base":"date"}]}')
  end)
end)
