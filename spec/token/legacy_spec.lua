-- Legacy files: entities that are not declared, forbidden characters, compression and encodings.
local support = require "spec.support"
local ubnf = require "ubnf"

-- The JSON and the problems, which must be the same byte by byte.
local function read(parser, text, options)
  local results = {}
  for i, source in ipairs { text, support.chunks(text, function() return 1 end) } do
    local array, found = parser:parse(source, options)
    results[i] = { array and array:tojson() or false, tostring(found or "") }
  end
  assert.same(results[1], results[2])
  return table.unpack(results[1])
end

local function wide(text, format)
  return (text:gsub(utf8.charpattern, function(c) return format:pack(utf8.codepoint(c)) end))
end

describe("the option entities", function()
  it("knows those of HTML 4, in text and in attributes", function()
    assert.equal('{"a":{"@t":"Æ€","#text":"ϑ\u{200C}ÿ"}}',
      read(ubnf.xml, '<a t="&AElig;&euro;">&thetasym;&zwnj;&yuml;</a>', { entities = "html" }))
    support.contains(select(2, read(ubnf.xml, "<a>&check;</a>", { entities = "html" })), "&check; is not declared")
    support.contains(select(2, read(ubnf.xml, "<a>&alefsym;</a>")), "--entities html")
  end)

  it("supplies plain text, and gives way to the document", function()
    local options = { entities = { a = "<&b;", b = "no", none = "", lt = "no" } }
    assert.equal('{"r":{"@t":"<&b;","#text":"<&b;own<"}}',
      read(ubnf.xml, '<!DOCTYPE r [<!ENTITY b "own&none;">]><r t="&a;&none;">&a;&b;&lt;</r>', options))
  end)

  it("counts against the limits", function()
    local options = { entities = { a = ("x"):rep(100) }, limits = { entity_bytes = 150 } }
    support.contains(select(2, read(ubnf.xml, "<r>&a;&a;</r>", options)), "limits.entity_bytes")
  end)

  it("refuses what is no name, or no text of XML", function()
    for _, entities in ipairs { { "x" }, { ["&a;"] = "x" }, { a = 1 }, { a = "\1" }, { a = "\xFF" } } do
      assert.error_matches(function() ubnf.xml:validate("<a/>", { entities = entities }) end, "entity")
    end
  end)
end)

describe("a tolerant parse", function()
  local TOLERANT = { tolerant = true }

  it("keeps a reference that it cannot resolve as it was written", function()
    local json, found = read(ubnf.xml, '<a t="&x;&#1;">\n&y;<b>&#0;</b></a>', TOLERANT)
    assert.equal('{"a":{"@t":"&x;&#1;","#text":"\\n&y;","b":["&#0;"]}}', json)
    assert.matches("^input:1:7: [^\n]*\ninput:1:10: [^\n]*\ninput:2:1: [^\n]*\ninput:2:7: [^\n]*$", found)
  end)

  it("replaces forbidden characters in any encoding, and says so once", function()
    local text = '<a t="\2">x\1\0y\u{FFFE}</a>'
    for _, bytes in ipairs { text, wide("\u{FEFF}" .. text, "<I2") } do
      assert.same({ '{"a":{"@t":"\u{FFFD}","#text":"x\u{FFFD}\u{FFFD}y\u{FFFD}"}}',
        "input:1:7: the character U+0002 is not allowed in XML; such characters were read as U+FFFD" },
        { read(ubnf.xml, bytes, TOLERANT) })
      assert.is_false((read(ubnf.xml, bytes)))
    end
  end)
end)

describe("the input", function()
  local line = support.compile "<$all> := {%Any}+; <S> := <$all>;"

  it("is called compressed if it is", function()
    for name, start in pairs { gzip = "\x1F\x8B\8\0\0", zip = "PK\3\4\20\0", xz = "\xFD7zXZ\0" } do
      support.contains(select(2, read(ubnf.xml, start)), "compressed with " .. name)
      support.contains(select(2, read(line, start)), "compressed with " .. name)
    end
    support.contains(tostring(select(2, ubnf.compile "\x1F\x8B\8\0\0")), "gzip")
    assert.matches("BZh9", (read(line, "BZh9")))
  end)

  it("may be in an encoding by any name that iconv has for it", function()
    for name, format in pairs { ["UCS-2LE"] = "<I2", UNICODEBIG = ">I2", ["UCS-4LE"] = "<I4", ["UTF16BE//"] = ">I2" } do
      assert.equal('{"a":"é"}', (read(ubnf.xml, wide("<a>é</a>", format), { encoding = name })), name)
    end
    support.contains(select(2, read(ubnf.xml, wide("<a/>", ">I2"), { encoding = "KOI8-R" })), "the bytes are UTF-16")
    support.contains(select(2, read(ubnf.xml, "<a/>", { encoding = "ASCII//IGNORE" })), "not supported")
  end)

  it("is big-endian without a mark, unless its bytes say otherwise", function()
    for _, case in ipairs { { "日本", ">I2" }, { "一, two", ">I2" }, { "日本語, two", "<I2" } } do
      assert.matches(case[1], (read(line, wide(case[1], case[2]), { encoding = "UTF-16" })), 1, true)
    end
  end)
end)
