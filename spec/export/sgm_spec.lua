local export = require "spec.support.export"
local support = require "spec.support"
local ubnf = require "ubnf"

-- The arrays of an SGM text by address, each a list of { id, tag, text }.
local function read(sgm)
  local data, arrays = assert(ubnf.xml:decode(sgm)).data, {}
  for _, array in ipairs(data.arr) do
    local entries = {}
    for i, entry in ipairs(array.elem or {}) do
      assert.equal(tostring(i - 1), entry["@idx"])
      entries[i] = { entry.id and entry.id[1] or false }
      entry["@idx"], entry.id = nil, nil
      local tag, texts = next(entry)
      entries[i][2], entries[i][3] = tag, texts[1]
    end
    assert.equal(tostring(#entries), array["@size"])
    arrays[array["@addr"]] = entries
  end
  return arrays[data["@root"]], arrays
end

describe("SGM", function()
  for _, case in ipairs {
    { "boolean", "1", "bool", "true" }, { "byte", "-128", "char" }, { "unsignedByte", "255", "uchar" },
    { "short", "-3", "short" }, { "UShort", "65535", "ushort" }, { "WChar", "65", "wchar" }, { "long", "-5", "long" },
    { "integer", "-2147483648", "int" }, { "long", "4294967295", "uint" }, { "long", "4294967296", "string" },
    { "long", "-2147483649", "string" }, { "integer", "123456789012345678901234567890", "string" },
    { "decimal", "19.99", "double" }, { "decimal", "0.12345678901234567891", "string" }, { "float", "0.5", "float" },
    { "float", "0.1", "double" }, { "double", "INF", "string" }, { "double", "NaN", "string" },
    { "date", "2024-02-29", "string" }, { "hexBinary", "00FF", "string" }, { "string", " a ", "string" },
    { "string", export.NASTY_XML, "wstring", export.NASTY },
  } do
    it(("writes the %s %s as %s"):format(case[1], case[2], case[3]), function()
      local array = support.xml_grammar(("<v> := element v { %s };"):format(case[1])):parse("<v>" .. case[2] .. "</v>")
      assert.same({ { "v", case[3], case[4] or case[2] } }, (read(array:tosgm())))
    end)
  end

  it("refers to inner arrays and lists by address, from a part of an array too", function()
    local array = support.xml_grammar "<r> := element r { element l { list { int } } element e {} };"
      :parse "<r><l>4 5</l><e/></r>"
    local root, arrays = read(array[1]:tosgm())
    assert.same({ { false, "int", "4" }, { false, "int", "5" } }, arrays[root[1][3]])
    assert.same({ "e", "array", {} }, { root[2][1], root[2][2], arrays[root[2][3]] })
  end)

  it("writes arrays that were pushed or parsed from text, and loses no byte of a value", function()
    local odd = export.odd_arrays()
    assert.same({}, (read(odd.empty:tosgm())))
    local root, arrays = read(odd.pushed:tosgm())
    assert.same({ "\\x01", { { "<&>", "wstring", export.NASTY } } }, { root[1][1], arrays[root[1][3]] })
    assert.same({ { false, "uchar", "0" }, { false, "uchar", "255" } }, arrays[root[3][3]])
    assert.same({ "item", "nil", "" }, root[11])
    root, arrays = read(odd.text:tosgm())
    assert.same({ "<", "string", "<" }, arrays[root[1][3]][2])
  end)

  it("tells whether ids may repeat", function()
    support.contains(ubnf.array { unique = true }:tosgm(), 'duplicateIDs="false"')
    support.contains(ubnf.array():tosgm(), 'duplicateIDs="true"')
  end)

  it("writes a deep document", function()
    local sgm = ubnf.xml:parse(("<a>"):rep(9000) .. ("</a>"):rep(9000)):tosgm()
    assert.equal(9000, select(2, sgm:gsub("</arr>", "")))
  end)
end)
