local support = require "spec.support"

local HEAD = '<?xml version="1.0" encoding="UTF-8"?>\n'
local GRAMMAR = [[(Input) := XML;
<r> := element r { attribute id { int }? element d { decimal }* element i { int }? element f { double }*
  element h { hexBinary }? element s [Nillable=true] { string }* };]]

local function run(json, flags)
  local folder <close> = support.folder { ["g.ubnf"] = GRAMMAR, ["d.json"] = json }
  return folder:run("ubnf encode g.ubnf d.json " .. (flags or ""))
end

describe("ubnf encode", function()
  it("keeps every digit, and spells numbers to fit", function()
    local xml = "<r><d>12345678901234567.890</d><d>0.00001</d><i>300</i><f>1E400</f><f>INF</f><h>0a</h></r>\n"
    assert.same({ 0, HEAD .. xml, "" },
      { run '{"r":{"h":"0a","f":[1E400,"INF"],"i":3.0e2,"d":[12345678901234567.890,1e-5]}}' })
  end)

  it("reads escapes and null, and indents", function()
    assert.same({ 0, HEAD .. "<r " .. support.XSI .. '>\n  <s>é😀/\\</s>\n  <s xsi:nil="true"/>\n  <s/>\n</r>\n', "" },
      { run([[{"r":{"s":["\u00e9\ud83d\ude00\/\\",null,{}],"d":[]}}]], "--pretty") })
  end)

  it("prints no XML for bad data, and places each problem in the JSON", function()
    local status, printed, said = run '{"r":{\n"s":["a\\nb",\n  "\\u0000"],\n"d":[1,\n "x"],\n"id":1}}'
    assert.same({ 1, "" }, { status, printed })
    local places = {}
    for place in said:gmatch "d%.json:(%d+:%d+): " do places[#places + 1] = place end
    assert.same({ "3:3", "5:2", "6:1" }, places)
  end)

  it("refuses what is not JSON, a key given twice, and nesting past the limit", function()
    support.contains(select(3, run '{"r":{},}'), "d.json:1:9: ")
    support.contains(select(3, run '{"r":{"@id":1,"@id":2}}'), "twice")
    support.contains(select(3, run(("["):rep(100000))), "limits.depth")
  end)

  it("takes what ubnf parse prints, which can also print XML", function()
    local document = '<a xmlns="u" xmlns:ns1="v"><b>1</b>t<ns1:c/><b>2</b></a>'
    local folder <close> = support.folder { ["a.xml"] = "<!--c-->" .. document }
    assert.same({ 0, HEAD .. document .. "\n", "" },
      { folder:run "ubnf parse xml a.xml --lossless | ubnf encode xml -" })
    assert.same({ 0, HEAD .. document .. "\n", "" }, { folder:run "ubnf parse xml a.xml --to xml" })
    assert.same({ 0, HEAD .. "<!--c-->\n" .. document .. "\n", "" },
      { folder:run "ubnf parse xml a.xml --to xml --lossless" })
  end)

  it("is wrong usage with a text grammar", function()
    local folder <close> = support.folder { ["g.ubnf"] = '<S> := "a";', a = "a" }
    assert.equal(2, (folder:run "ubnf encode g.ubnf a"))
    assert.equal(2, (folder:run "ubnf parse g.ubnf a --to xml"))
  end)
end)
