-- However the input is cut, and whichever code reads it, the data and the problems are the same.
local parser_module = require "ubnf.parser"
local routes = require "spec.support.routes"
local support = require "spec.support"
local ubnf = require "ubnf"

local PARSER = support.xml_grammar [[
  (Namespace p) := "urn:p";
  <log> := element log { attribute by { token } <entry>* }
    unique ids "entry/p:tag" ("@id");
  <entry> := element entry {
    attribute n { unsignedShort } attribute level [Default="3"] { int }? attribute xml:lang { language }?
    element at { dateTime }
    (element amount { attribute unit { token [Enumeration="kg" | "m"] }? decimal [MinInclusive=0; FractionDigits=3] }
      | element ratio { double [MaxExclusive=1e9] } | element done { boolean } | element none {}){1,4}
    element p:tag { attribute id { int } }?
    element a-rather-long-name-that-fills-more-than-one-vector { string [MaxLength=40; Pattern="[^#]*"] }*
    element note {
      attribute id { ID }? attribute see { IDREF }? mixed (element b { list { int } [MaxLength=3] }
        | element i { <entry>? })*
    }?
    (element extra { any element [Process=skip]* } | element inner { <entry>? })?
  };]]

local TEXTS = { "", "plain", "größe €😀", "a &amp; b &lt;]", "x<![CDATA[<]]>y", "1<!-- c -->2", "&#xE9;\r\n",
  ("w"):rep(33) }
local VALUES = {
  '<amount unit="kg">12.500</amount>', "<amount>0</amount>", "<amount unit=' m '> 7.25 </amount>", "<none/>",
  "<none></none>",
  "<ratio>-0.12345678901234567</ratio>", "<ratio>1e3</ratio>", "<done>true</done>", "<done >0</done >",
}
local DAMAGE = { "<", ">", "&", '"', "#", "9", " ", "/", "\xE9", "\0", "]]>", "<x/>", "</entry>", "-", ":" }

local function undeclared(random, depth)
  local name = ({ "u", "v", "q:u", "länge" })[random(4)]
  local attributes = ({ "", ' k="1"', " k='&lt;' q:k=\"2\" j='\t'", ' xmlns="urn:d"', ' q:z=""' })[random(5)]
  local inside = {}
  for i = 1, random(0, depth) do
    inside[i] = random(3) == 1 and TEXTS[random(#TEXTS)] or "\n " .. undeclared(random, depth - 1)
  end
  return ("<%s%s"):format(name, attributes) .. (inside[1] and (">%s</%s>"):format(table.concat(inside), name) or "/>")
end

local function entry(random, number)
  local long = "a-rather-long-name-that-fills-more-than-one-vector"
  local parts = { ('<entry n="%d"%s>'):format(number, ({ "", " level='1'", ' xml:lang="nl"' })[random(3)]),
    "<at>2026-02-28T10:00:00" .. ({ "", "Z", ".5+01:00" })[random(3)] .. "</at>" }
  local function sometimes(text) parts[#parts + 1] = random(3) == 1 and text or nil end
  for _ = 1, random(4) do parts[#parts + 1] = VALUES[random(#VALUES)] end
  sometimes(('<q:tag id="%d"/>'):format(number))
  sometimes(("<%s>%s</%s>"):format(long, TEXTS[random(#TEXTS)], long))
  local inner = random(6) == 1 and ("<i> %s </i>"):format(entry(random, number + 1000)) or "<i/> <b/>"
  sometimes(('<note id="n%d" see="n%d">%s<b>1\n 2 </b>%s%s</note>'):format(number, random(40) == 1 and 1 or number,
    TEXTS[random(#TEXTS)], inner, TEXTS[random(#TEXTS)]):gsub(' see="n%d*[1-8]"', ""))
  sometimes(random(4) == 1 and "<inner>" .. entry(random, number + 2000) .. "</inner>"
    or "<extra>" .. undeclared(random, 4) .. "</extra>")
  return table.concat(parts, ({ "", "\n    ", "\r\n\t" })[random(3)]) .. "</entry>"
end

local function document(random, entries)
  local parts = { '<?xml version="1.0"?>', '<log by="é" xmlns:q="urn:p">' }
  for number = 1, entries do parts[#parts + 1] = entry(random, number) end
  local text = table.concat(parts, "\n  ") .. "\n</log>\n"
  for _ = 1, math.max(0, random(-2, 3)) do
    local at = random(#text)
    text = text:sub(1, at - 1) .. DAMAGE[random(#DAMAGE)] .. text:sub(at + random(0, 1))
  end
  return utf8.len(text) and random(6) == 1 and support.wide(text, 2, "<") or text
end

describe("a document cut into chunks", function()
  local was_portable = parser_module.portable
  teardown(function() parser_module.portable = was_portable end)

  for _, portable in ipairs { false, true } do
    it("reads as it does whole, on the " .. (portable and "portable" or "vector") .. " path", function()
      parser_module.portable = portable
      local random, valid_count = support.random(portable and 61 or 62), 0
      for round = 1, 160 do
        local text = document(random, round % 40 == 0 and 500 or random(1, 8))
        local parser = round % 3 == 0 and ubnf.xml or PARSER
        local wanted, is_valid = routes.general_outcome(parser, text)
        valid_count = valid_count + (is_valid and 1 or 0)
        for _, most in ipairs { math.huge, 1, 7, 300, 40000 } do
          local function source()
            return most > #text and text or support.chunks(text, function() return random(most) end)
          end
          assert.equal(wanted, (routes.outcome(parser, source)),
            ("round %d, chunks of up to %s bytes"):format(round, most))
        end
      end
      assert.is_true(valid_count > 40 and valid_count < 140, valid_count)
    end)
  end
end)
