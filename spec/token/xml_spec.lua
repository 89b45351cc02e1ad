local support = require "spec.support"
local ubnf = require "ubnf"

local xml = ubnf.xml

-- A document, the line and column of its fault, and what the message says.
local FAULTS = {
  { "", 1, 1, "empty" },
  { "<a>\n <b></a>", 2, 5, "</b> to close the element opened on line 2" },
  { "<a>\n<b>tëxt", 2, 8, "ends too early" },
  { "<a><b c='1", 1, 4, "ends inside the start tag" },
  { "<a>R&D </a>", 1, 5, "bare &" },
  { "<a>&nbsp;</a>", 1, 4, "HTML entity" },
  { "<a>1 < 2</a>", 1, 6, "&lt;" },
  { "<a>]]></a>", 1, 4, "]]>" },
  { "<a b='1' b='2'/>", 1, 10, "twice" },
  { "<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''/>", 1, 35, "twice" },
  { "<a b=“1”/>", 1, 6, "typographic" },
  { "<p:a/>", 1, 1, "prefix p is not declared" },
  { "<a/><b/>", 1, 5, "one root" },
  { "<a>\1</a>", 1, 4, "U+0001" },
  { "<a>&#0;</a>", 1, 4, "does not allow" },
  { "<a><!-- a -- b --></a>", 1, 11, "--" },
  { '\n<?xml version="1.0"?><a/>', 2, 1, "blank line" },
  { "<a>caf\xE9</a>", 1, 7, "encoding label" },
  { '<?xml version="1.0" encoding="UTF-16"?><a/>', 1, 1, "label says UTF-16" },
  { '<?xml version="1.0" encoding="x-none"?><a/>', 1, 1, "x-none is not supported" },
  { "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.txt'>]><a>&e;</a>", 1, 45, "external entity" },
  { "<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", 1, 36, "refers to itself" },
  { "<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>", 1, 36, "entity ends inside" },
}

describe("the XML scanner", function()
  for _, fault in ipairs(FAULTS) do
    it(("refuses %q"):format(fault[1]), function()
      local problem = support.problem(xml:validate(fault[1]))
      support.contains(problem.message, fault[4])
      assert.same({ "syntax", fault[2], fault[3] }, { problem.kind, problem.line, problem.column })
    end)
  end

  it("joins text across references, sections and comments, and normalises line ends and attributes", function()
    assert.same({ a = { ["@b"] = "1 2\n3", ["#text"] = "<é\n\n<&>z" } },
      xml:decode "<a b='1\r\n2&#10;3'>&lt;&#xE9;\r\n\r<![CDATA[<&>]]><!-- c --><?p i?>z</a>")
  end)

  it("applies the entities and attribute defaults of the internal subset", function()
    assert.same({ a = { ["@k"] = "x y", ["@d"] = "co", b = { "co" } } }, xml:decode [[<!DOCTYPE a SYSTEM "a.dtd" [
      <!ENTITY % p "<!ENTITY who 'co'>"> %p; <!ENTITY b "<b>&who;</b>">
      <!ATTLIST a k NMTOKENS #IMPLIED d CDATA "&who;">]><a k=" x  y ">&b;</a>]])
  end)

  it("reads UTF-16, UTF-32 and legacy encodings", function()
    for _, form in ipairs { { 2, "<" }, { 2, ">" }, { 4, "<" }, { 4, ">" } } do
      assert.same({ a = "é😀" }, xml:decode(support.wide("<a>é😀</a>", table.unpack(form))))
    end
    assert.same({ a = "€" }, xml:decode '<?xml version="1.0" encoding="windows-1252"?><a>\x80</a>')
    assert.same({ a = "€" }, xml:decode("<a>\xA4</a>", { encoding = "ISO-8859-15" }))
  end)

  it("reads past leading blanks and a wrong label when tolerant, and says so", function()
    local data, problems = xml:decode(' <?xml version="1.0" encoding="UTF-8"?><a>caf\xE9</a>', { tolerant = true })
    assert.same({ a = "café" }, data)
    assert.equal(2, #problems)
    support.contains(problems[2].message, "read as Windows-1252")
  end)

  it("judges every short run of bytes as Lua's utf8 does, wherever it lies in a vector", function()
    local BYTES = { 0x41, 0x0D, 0x0A, 0x80, 0x9F, 0xA0, 0xBD, 0xBE, 0xBF, 0xC1, 0xC2, 0xDF, 0xE0, 0xE1, 0xED, 0xEF,
      0xF0, 0xF4 }
    local random = support.random(8)
    for _ = 1, 40000 do
      local run = ("x"):rep(random(4)):gsub(".", function() return string.char(BYTES[random(#BYTES)]) end)
      local text = ({ "x", "é", "東" })[random(3)]:rep(random(0, 70)) .. run .. ("y"):rep(random(2) == 1 and 70 or 0)
      local allowed = utf8.len(text) and not text:find "\xEF\xBF[\xBE\xBF]"
      local data = xml:decode("<a>" .. text .. "</a>")
      if (data and data.a) ~= (allowed and text:gsub("\r\n?", "\n") or nil) then error(("misread %q"):format(text)) end
    end
  end)

  it("refuses every truncation of a document", function()
    local text = '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY e "é">]><a b="&e;"><![CDATA[x]]><c/><!--é--></a>'
    assert.is_true(xml:validate(text))
    for length = 0, #text - 1 do assert.equal("syntax", support.problem(xml:validate(text:sub(1, length))).kind) end
  end)
end)
