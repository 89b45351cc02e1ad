-- Grammars and documents for the specs of the back ends. Each case has documents that are good XML, and DSL texts that
-- both ubnf and ANTLR must accept or refuse.
local support = require "spec.support"
local ubnf = require "ubnf"

local export = {}

export.NASTY = "say \"hi\" \\ \\n 'x' \n\r\t <b>&amp;]]> */ // ; {x} = é \u{85} \u{1F600}"
export.NASTY_XML = export.NASTY:gsub('[<>&"\n\r\t]', function(c) return ("&#%d;"):format(c:byte()) end)
local NASTY_UBNF = export.NASTY:gsub('[\\"]', "\\%0"):gsub("\n", "\\n"):gsub("\r", "\\r")

local XSI = support.XSI .. ' xmlns:xs="http://www.w3.org/2001/XMLSchema"'

local function numbered(format, count, separator)
  local parts = {}
  for i = 1, count do parts[i] = format:gsub("#", i) end
  return table.concat(parts, separator or " ")
end

export.CASES = {
  { name = "the order of children, and counts",
    rules = [[<r> := element r { element a { int }{2,3} (element b { string } | element c {})*
      element d { int }{0,40} };]],
    xml = { "<r><a>1</a><a>2</a></r>", "<r><a>1</a><a>2</a><a>3</a><c/><b/><b>null</b><d>-4</d></r>" },
    good = { "{ a = 1; a = +2; b = 12 Dock Road; b = a; b = null and void; } // done" },
    bad = { "{ a = 1; }", "{ a = 1; a = 1; a = 1; a = 1; }", "{ a = 1; b = x; a = 1; }", "{ a = 1; a = 1; z = 1; }",
      "{ a = 1; a = 1.5; }", "{ a = 1; a = 1; b = null; }", "{ a = 1; a = 1; c = x; }", "// root: z\n{ a = 1; a = 1; }",
      "{ a = 1; a = 1; b = [x]; }", "{ a = 1; a = 1; } {}" } },
  { name = "groups that can be empty",
    rules = [[<r> := element r { (element a {}? element b {}? element c {}?){0,2}
      element x {} (element d {}* | element e {}?)+
      (element f {} element g {})! element h { nothing? } element i { nothing }? };]],
    xml = { "<r><b/><c/><a/><c/><x/><e/><d/><g/><f/><h> </h></r>", "<r><x/><g/><h/></r>" },
    bad = { "{ c = {}; b = {}; a = {}; x = {}; f = {}; h = {}; }", "{ x = {}; h = {}; }",
      "{ x = {}; f = {}; f = {}; h = {}; }", "{ x = {}; f = {}; h = {}; i = {}; }" } },
  { name = "any-order groups and attributes",
    rules = [[<r> := element r { attribute id { int } attribute v [Fixed="01.50"] { decimal }?
      (element a {} & element b {}? & element c { ]] .. numbered("attribute n# { int }?", 6) .. [[ attribute m }) };]],
    xml = { '<r v="1.5" id="1"><c n6="1" m="" n2="2"/><a/></r>', '<r id="2"><b/><a/><c m="x"/></r>' },
    bad = { "{ a = {}; c = { @m = x; }; }", "{ @id = 1; a = {}; c = {}; }",
    "{ @id = 1; @v = 2; a = {}; c = { @m = x; }; }",
      "{ @id = 1; a = {}; a = {}; c = { @m = x; }; }", "{ @id = 1; @id = 1; a = {}; c = { @m = x; }; }",
      "{ a = {}; @id = 1; c = { @m = x; }; }" } },
  { name = "values",
    rules = [[(Namespace p) := "urn:p"; <r> := element r { (element e { token [Enumeration="on" | " a  b " | "7"] }
      | element n { integer [Enumeration="007" | "-1"] } | element big { decimal } | element f { double }
      | element l { list { union { int | boolean } } } | element h { hexBinary } | element s { base64Binary }
      | element q { QName } | element k { QName [Enumeration="p:x"] } | element qs { list { QName } }
      | element u { union { string | QName } } | element d { date }
      | element money { decimal [Pattern="\\d{3}\\.\\d\\d"] } | element bit { boolean [Pattern="0|1"] }
      | element low { hexBinary [Pattern="[0-9a-f]*"] })* };]],
    xml = { [[<r xmlns:z="urn:p"><e> a b</e><e>7</e><n>7</n><big>-123456789012345678901234567890.000000000000000000001
      </big>
      <f>1e300</f><f>-INF</f><f>NaN</f><f>-0</f><l>1 true 2</l><l/><h>0aFF</h><s>aGk=</s><q>z:a</q><q>b</q><q>xml:lang
        </q>
      <k>z:x</k><qs>z:a b</qs><u>{urn:p}a</u><d>2024-02-29Z</d><money>007.50</money><bit>1</bit><low>0aff</low></r>]] },
    good = { "{ e = on; e = 7; f = INF; l = [1, false]; }" },
    bad = { "{ e = off; }", "{ n = 8; }", "{ big = 1e3; }", "{ l = [x]; }", '{ k = "{urn:q}x"; }', "{ bit = yes; }" } },
  { name = "text of every kind",
    rules = ([[<r> := element r { attribute a element b { string } element c [Fixed="NASTY"] { string }
      element d { string [Enumeration="NASTY"; Pattern="[^`]*/?\\*?"] } element e { string [Pattern="a*/|\n"] }? };]])
      :gsub("NASTY", NASTY_UBNF),
    xml = { (('<r a="#"><b>#</b><c/><d>#</d></r>'):gsub("#", export.NASTY_XML)) },
    bad = { '{ @a = ""; b = ""; c = "x"; d = "x"; }', '{ @a = "\\q"; }' } },
  { name = "derived types and nil",
    rules = [[(Namespace t) := "urn:t";
      <r> := element t:r { element v [Nillable=true] { <Vehicle> }* element n [Nillable=true] { decimal }*
        element p [Nillable=true] { <Price> }* element b [Block=extension] { <Car> }? };
      <Vehicle> := type t:Vehicle [Abstract=true] { element wheels { int } };
      <Car> := type t:Car [Extends=<Vehicle>] { <Vehicle> };
      <Van> := type t:Van [Extends=<Car>] { <Car> attribute tall { boolean }? element t:load { decimal } };
      <Price> := type t:Price [Extends=decimal] { attribute unit decimal };]],
    xml = { "<t:r xmlns:t='urn:t' " .. XSI .. [[><v xsi:type="t:Van" tall="1"><wheels>4</wheels><t:load>2</t:load></v>
      <v xsi:type="t:Car" xsi:nil="true"/><n xsi:nil="1"/><n xsi:type="xs:int">3</n><n xsi:type="t:Price" unit="m">3</n>
      <p unit="x" xsi:nil="true"/><p unit="y">1.5</p><b><wheels>3</wheels></b></t:r>]] },
    bad = { "{ v = { wheels = 4; }; }", '{ v = { @xsi:type = "Car"; wheels = 4; load = 1; }; }',
      '{ v = { @xsi:type = "Price"; @unit = m; #text = 1; }; }', '{ n = { @xsi:type = "int"; #text = 1.5; }; }',
      '{ b = { @xsi:type = "Van"; wheels = 4; load = 1; }; }', "{ b = null; }", "{ p = 1; }",
      "{ p = { @unit = m; #text = 1; #text = 2; }; }" } },
  { name = "namespaces, wildcards and mixed content",
    rules = [[(Namespace a) := "urn:a"; (Namespace b) := "urn:b {odd} \\ \"é\"";
      <r> := element a:r { attribute xml:lang? attribute k { int }? attribute b:k { int }?
        any attribute [In="urn:w" | ""]
        element a:x { int } element b:x { string } element p { mixed element em { string }* }?
        any element [In="urn:w"]* element rest { anyType }?
        element out { any element [NotIn="urn:w"; Process=skip] }? };
      <g> := global element g { list { int } };]],
    xml = { [[<a:r xmlns:a="urn:a" xmlns:b='urn:b {odd} \ "é"' xmlns:w="urn:w" xml:lang="en" b:k="1" k="2" w:k="z" j="">
      <a:x>1</a:x><b:x>s</b:x><p>one <em>two</em><em/> three</p><w:x w:i="1"><w:y>t</w:y><y/>tail<g>1 2</g></w:x>
      <rest null="1"><null/><r>1</r></rest><out><a:x>free</a:x></out></a:r>]] },
    bad = { "{ x = 1; }",
    '{ {urn:a}x = 1; {urn:b\\u0020\\u007Bodd\\u007D\\u0020\\u005C\\u0020\\u0022é\\u0022}x = s; {urn:v}y = 1; }',
      '{ @k = x; {urn:a}x = 1; {urn:b\\u0020\\u007Bodd\\u007D\\u0020\\u005C\\u0020\\u0022é\\u0022}x = s; }' } },
  { name = "names that are taken",
    rules = "<r> := " .. ("class Class grammar rule getText EOF toString a-b a.b a_b é _x document null "
      .. "true state match everyRule stringValue reset")
      :gsub("[^ ]+", "global element %0 { element x { int }? } |"):sub(1, -2) .. ";",
    xml = { "<class/>", "<Class><x>1</x></Class>", "<é/>", "<a.b/>", "<null/>", "<document/>", "<EOF/>" },
    bad = { "{}", "// root: klass\n{}" } },
  { name = "more elements than one Java method can hold",
    rules = "<r> := element r { (" .. numbered("element c# {}", 150, " | ") .. ") " .. numbered("element s# {}?", 150)
    .. " };",
    xml = { "<r><c150/><s1/><s150/></r>" },
    bad = { "{ c1 = {}; s150 = {}; s1 = {}; }" } },
  { name = "any XML", rules = "<r> := any element [Process=skip];",
    xml = { "<a>text</a>", '<a xmlns="urn:a" xmlns:b="urn:b" b:c="1" c="2">x<b>\n</b> <b:b><c xmlns=""/></b:b></a>' },
    bad = { "{ a = 1; }" } },
}

-- Arrays, by name, that no XML document gives.
function export.odd_arrays()
  local made, inner = ubnf.array(), ubnf.array()
  inner:push("<&>", export.NASTY)
  for i, value in ipairs { inner, ubnf.array(), "\0\255", "", math.mininteger, 1 / 0, 0 / 0, 1e308, 0.1, true,
    ubnf.null,
    ubnf.decimal "0.12345678901234567890123" } do
    made:push(i == 1 and "\1" or "item", value)
  end
  local words = support.compile '{Letter} := [a-z]; <Words> := (<$word> | "<" | "\\u{1}")*; <$word> := {Letter}+;'
  return { empty = ubnf.array(), pushed = made, text = assert(words:parse "one < two \1") }
end

return export
