local support = require "spec.support"

local parser = support.xml_grammar [[
  <r> := element r { attribute k { int } element a { element n { int } }* element t { date } };]]
local DOCUMENT = '<r k="1">\n  <a><n>2</n></a><!--é--><a><n>3</n></a>\n  <t>2026-01-02</t></r>'

describe("an array", function()
  it("gives each entry's value, id, type and position", function()
    local whole = assert(parser:parse(DOCUMENT))
    local root = whole[1]
    assert.same({ 1, "r", "Array", 4 }, { #whole, whole:id(1), whole:type(1), #root })
    assert.same({ 1, "@k", "int" }, { root[1], root:id(1), root:type(1) })
    assert.same({ 2, 26 }, { root:position(3) })
    assert.same({ 3, 3 }, { root:position(4) })
    assert.same({}, { root[0], root[5], root[1.5], root:id(5) })
  end)

  it("finds the first value with an id, level by level", function()
    local array = parser:parse(DOCUMENT)
    assert.equal(2, array:get("r", "a", "n"))
    assert.is_nil(array:get("r", "t", "n"))
    assert.is_nil(array:get "never")
  end)

  it("iterates over one level or all", function()
    local array, seen = parser:parse(DOCUMENT), {}
    for id, value, index in array[1]:each "a" do seen[#seen + 1] = id .. value[1] .. index end
    for id, _, level in array:walk() do seen[#seen + 1] = id .. level end
    assert.equal("a22 a33 r1 @k2 a2 n3 a2 n3 t2", table.concat(seen, " "))
  end)

  it("is read in any order", function()
    local root = parser:parse("<r k='0'>" .. ("x"):rep(200):gsub("()x", "<a><n>%1</n></a>")
      .. "<t>2026-01-02</t></r>")[1]
    for i = 200, 1, -1 do assert.equal(i, root[i + 1]:get "n") end
  end)

  it("prints as a tree, and converts any part of itself", function()
    local root = parser:parse(DOCUMENT)[1]
    assert.equal('@k = 1  (int)\na\n  n = 2  (int)\na\n  n = 3  (int)\nt = "2026-01-02"  (date)', tostring(root))
    assert.same({ { n = 3 }, '{"n":3}' }, { root[3]:totable(), root[3]:tojson() })
  end)

  it("is freed when closed, and its parts then say so", function()
    local part
    do
      local array <close> = parser:parse(DOCUMENT)
      part = array[1]
    end
    assert.error_matches(function() return #part end, "closed")
  end)
end)
