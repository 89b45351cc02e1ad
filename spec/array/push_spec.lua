local support = require "spec.support"
local text = require "spec.support.text"
local ubnf = require "ubnf"

local function refuses(part, ...) support.contains(select(2, pcall(...)), part) end

describe("an array made from Lua", function()
  it("keeps values in order, each with its type", function()
    local array = ubnf.array():push("s", "x\0\xFF"):push("i", math.mininteger):push("f", 0.5):push("b", false)
    array:push("d", ubnf.decimal "1.00000000000000000001"):push("n", ubnf.null)
    local got = {}
    for id, value, i in array:each() do got[i] = { id, value, array:type(i), array:position(i) } end
    assert.same({ { "s", "x\0\xFF", "String" }, { "i", math.mininteger, "Long" }, { "f", 0.5, "Double" },
      { "b", false, "Bool" }, { "d", ubnf.decimal "1.00000000000000000001", "decimal" }, { "n", ubnf.null, "Null" } },
        got)
  end)

  it("converts a value to a named type, and refuses one that does not fit", function()
    local array = ubnf.array():push("a", "12", "UChar"):push("b", 3, "Double"):push("c", "x y", "NMTOKENS")
    assert.same({ "integer", "UChar", "float", { "x", "y" } },
      { math.type(array[1]), array:type(1), math.type(array[2]), array[3] })
    refuses("256", array.push, array, "a", 256, "UChar")
    refuses("did you mean UShort?", array.push, array, "a", 1, "UShrt")
    refuses("cannot be pushed as Array", array.push, array, "a", 1, "Array")
    refuses("not table", array.push, array, "a", {})
    refuses("not nil", array.push, array, "a")
    refuses("must be a string", array.push, array, 1, 1)
    assert.equal(3, #array)
  end)

  it("decodes an id that repeats as a list", function()
    assert.equal('{"a":[1,3],"b":2}', ubnf.array():push("a", 1):push("b", 2):push("a", 3):tojson())
  end)

  it("refuses a repeated id if it is unique, also inside another", function()
    local unique = ubnf.array { unique = true }:push("a", 1)
    refuses('already has the id "a"', unique.push, unique, "a", 2)
    local outer = ubnf.array():push("u", unique):push("u", 0)
    outer[1]:push("b", 2)
    refuses('already has the id "b"', unique.push, unique, "b", 3)
    assert.equal("u[a=1 b=2] u=0", text.outline(outer))
  end)

  it("stays part of the array that it is pushed into", function()
    local top, middle, low = ubnf.array(), ubnf.array(), ubnf.array()
    middle:push("first", 1):push("low", low)
    local view = middle[2]
    top:push("zero", 0):push("middle", middle):push("last", 9)
    collectgarbage()
    low:push("x", 2)
    view:push("y", 3)
    assert.equal("zero=0 middle[first=1 low[x=2 y=3]] last=9", text.outline(top))
    assert.is_true(top:get("middle", "low") == low)
  end)

  it("takes a copy of itself, and of an array that is part of another", function()
    local array = ubnf.array():push("a", "x")
    array:push("self", array)
    local other = ubnf.array():push("copy", array[2])
    array[2]:push("b", 1)
    assert.same({ "a=x self[a=x b=1]", "copy[a=x]" }, { text.outline(array), text.outline(other) })
  end)

  it("agrees with plain tables after random pushes through old and new views", function()
    local random, arrays, models = support.random(7), { ubnf.array() }, { {} }
    local function outline(model)
      local parts = {}
      for i, value in ipairs(model) do
        parts[i] = math.type(value) and "n=" .. value or "a[" .. outline(value) .. "]"
      end
      return table.concat(parts, " ")
    end
    for step = 1, 1500 do
      local which = random(random(#arrays))
      local array, model = arrays[which], models[which]
      if random(8) == 1 then
        local child = ubnf.array()
        table.insert(model, {})
        array:push("a", child)
        arrays[#arrays + 1], models[#models + 1] = random(2) == 1 and child or array[#array], model[#model]
      else
        table.insert(model, step)
        array:push("n", step)
      end
      local probe = random(#model)
      assert.equal(math.type(model[probe]) and model[probe] or #model[probe], tonumber(array[probe]) or #array[probe])
    end
    for i, array in ipairs(arrays) do assert.equal(outline(models[i]), text.outline(array)) end
  end)
end)

describe("a parsed array", function()
  it("takes pushes at any level while it is walked, and keeps its positions", function()
    local rows = text.example "csv":parse "a,b\nc,d\n"[1]
    for _, row, number in rows:each() do row:push("number", number) end
    assert.equal("Row[Field=a Field=b number=1] Row[Field=c Field=d number=2]", text.outline(rows))
    assert.same({ 2, 3 }, { rows[2]:position(2) })
  end)

  it("is still a list when it is pushed into another", function()
    local parser = assert(ubnf.compile [[<$n> := [0-9]+; <$w> := [a-z]+; <L; List=true> := (<$n> | <K>)*;
      <K; ArrayIdRef="w"; ValueRef="n"> := <$w> ~"=" <$n>;]])
    assert.same({ x = { "1", "2", "3", "4" } }, ubnf.array():push("x", parser:parse "1 a=2 3 a=4"[1]):totable())
  end)

  it("loses no pushed value when it is decoded", function()
    local root = support.xml_grammar "<r> := element r { element n { int } };":parse "<r><n>1</n></r>"[1]
    assert.same({ n = { 1, 2 }, ["@k"] = "v" }, root:push("n", 2):push("@k", "v"):totable())
  end)
end)
