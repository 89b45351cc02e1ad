local everyday = require "spec.support.everyday"
local parser_module = require "ubnf.parser"
local routes = require "spec.support.routes"
local support = require "spec.support"
local ubnf = require "ubnf"

local PARSER = support.compile(everyday.SCHEMA)

local FEATURES = {}
for feature in pairs(everyday.PIECES) do FEATURES[#FEATURES + 1] = feature end
table.sort(FEATURES)

local DAMAGE = { "", "<", "&", '"', ":", "#", "%", "9", "0", " ", "=", ".", "-", "e", "a", "é", "\n", "&#9;",
  " e:k='1'", ' xmlns=""', ' xmlns:e="urn:o"', ' xsi:nil="true"', ' xsi:type="Ints"', ' id="a"', "<p/>", "<!---->" }

local function damaged(random, text)
  local at = random(#text)
  return text:sub(1, at - 1) .. DAMAGE[random(#DAMAGE)] .. text:sub(at + random(0, 1))
end

local function agrees(parser, text, namespaces)
  local wanted, is_valid = routes.general_outcome(parser, text, namespaces)
  assert.equal(wanted, (routes.outcome(parser, function() return text end, namespaces)), text)
  return is_valid
end

for _, portable in ipairs { false, true } do
  describe(("the %s fast path"):format(portable and "portable" or "vector"), function()
    local was_portable = parser_module.portable
    setup(function() parser_module.portable = portable end)
    teardown(function() parser_module.portable = was_portable end)

    for number, feature in ipairs(FEATURES) do
      local piece = everyday.PIECES[feature]

      it("takes every tag of " .. feature, function()
        local text = everyday.document(piece)
        assert.is_true(agrees(PARSER, text))
        assert.equal(0, parser_module.general_tags(PARSER, text, false))
        assert.equal(0, parser_module.general_tags(PARSER, text, true))
      end)

      it("agrees with the general code on damaged " .. feature, function()
        local random, valid_count = support.random(number), 0
        for round = 1, tonumber(os.getenv "UBNF_ROUNDS") or 300 do
          local text = everyday.document(damaged(random, round % 4 == 0 and damaged(random, piece) or piece))
          if agrees(PARSER, text, round % 5 == 0 and "ignore" or nil) then valid_count = valid_count + 1 end
          if round % 6 == 0 then agrees(ubnf.xml, text) end
        end
        assert.is_true(valid_count > 0)
      end)
    end

    it("waits for the rest of a long value", function()
      local text = everyday.document(("<base64Binary>%s</base64Binary><reals>%s</reals>")
        :format(("QUJD"):rep(50000), ("1.5 "):rep(50000)))
      assert.equal(0, parser_module.general_tags(PARSER, text, true))
      local data = PARSER:decode(text).r
      assert.equal(("ABC"):rep(50000), data.base64Binary[1])
      assert.equal(50000, #data.reals[1])
    end)
  end)
end

describe("the fast path", function()
  it("leaves what is on none of its lists to the general code", function()
    local parser = support.xml_grammar "<r> := element r { ~element a { int } element b { int } };"
    assert.equal(2, parser_module.general_tags(parser, "<r><a>1</a><b>2</b></r>", true))
  end)

  it("leaves to the general code only the elements that a DTD has attributes for", function()
    local body = "<r><a/><b><a/></b></r>"
    for _, dtd in ipairs { "", '<!DOCTYPE r [<!ATTLIST b k CDATA "1">]>', '<!DOCTYPE r [<!ATTLIST a k CDATA "2">]>' } do
      assert.is_true(agrees(ubnf.xml, dtd .. body))
    end
    assert.equal(1, parser_module.general_tags(ubnf.xml, '<!DOCTYPE r [<!ATTLIST b k CDATA "1">]>' .. body, true))
  end)

  it("can be left out", function()
    parser_module.general_only = true
    finally(function() parser_module.general_only = false end)
    assert.equal(3, parser_module.general_tags(ubnf.xml, "<r><a/></r>", false))
  end)

  it("carries nothing over from one document that is wrong for the next", function()
    for _ = 1, 2 do
      assert(PARSER:validate '<x:r xmlns:x="urn:e"><x:node id="a"/></x:r>')
      assert.is_nil(PARSER:validate '<x:r xmlns:x="urn:other"><x:node id="a"/></x:r>')
      assert(PARSER:validate("<r><node/></r>", { namespaces = "ignore" }))
      assert.is_nil(PARSER:validate "<r><node/></r>")
      assert.is_nil(PARSER:validate('<x:r xmlns:x="urn:e"><x:node/></x:r>', { limits = { name_length = 5 } }))
      assert.same({ a = { b = { "1" } } }, ubnf.xml:decode "<a><b>1</b></a>")
      assert.same({ c = { ["@d"] = "", b = { "1" } } }, ubnf.xml:decode "<c d=''><b>1</b></c>")
    end
  end)

  it("goes on when a document has more names than its cache holds", function()
    local parts = {}
    for i = 1, 30000 do parts[i] = ("<n%d xmlns:p%d='u' k='%d'><i/></n%d>"):format(i, i, i, i) end
    local text = "<r>" .. table.concat(parts) .. "</r>"
    assert.equal("29999", ubnf.xml:decode(text).r.n29999[1]["@k"])
    assert.is_true(parser_module.general_tags(ubnf.xml, text, false) < 100)
  end)
end)

describe("a reference that matches nothing", function()
  it("is reported with its own place and path, wherever it stood", function()
    local problems = support.problems(PARSER:validate(everyday.document('<net><call v="1"><at>x</at></call>\n'
      .. '<net><stop id="a"/></net><net><call v="01"><at>y</at></call></net></net><node to="z"/>')))
    local found = {}
    for i, problem in ipairs(problems) do
      found[i] = ("%d:%d %s %s"):format(problem.line, problem.column, problem.path, problem.message:match '".*"')
    end
    assert.same({ '4:31 /r/net[1]/net[2]/call[1] "y", "01"', '3:8 /r/net[1]/call[1] "x", "1"',
      '4:31 /r/net[1]/net[2]/call[1] "y", "01"', '4:79 /r/node[1]/@to "z"' }, found)
  end)
end)

describe("a code page that needs no iconv", function()
  local function read(label, bytes)
    return ubnf.xml:decode(('<?xml version="1.0" encoding="%s"?><a>%s%s</a>'):format(label, ("x"):rep(40), bytes))
  end

  it("gives the characters that iconv would", function()
    assert.equal("é\u{80}", read("iso-8859-1", "\xE9\x80").a:sub(41))
    assert.equal("é€", read("windows-1252", "\xE9\x80").a:sub(41))
    assert.equal("the bytes here are not valid in the encoding CP1252", support.problem(read("CP1252", "\x81")).message)
    assert.equal(85, support.problem(read("US-ASCII", "\xE9")).column)
  end)
end)
