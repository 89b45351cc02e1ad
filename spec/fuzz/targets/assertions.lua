-- Documents under a grammar with what XSD 1.1 adds. An assertion holds its element, whatever else the run is building.
local common = require "spec.fuzz.common"

local parser = assert(common.compile [[(Input) := XML; (XSD) := "1.1";
<r> := element r {
  attribute unit [Inheritable=true] { token }?
  (<a> | <group> | <field> | <note> | <set>)*
  open element [In="u"]
}
  unique ids ".//a" ("@id");
<a> := element a [Nillable=true] {
  attribute id { int }? attribute most [Default="9"] { int }? decimal assert "empty($value) or $value le @most"
};
<group> := element group {
  attribute sum { decimal }? (<a> | <group> | <note>)* assert "empty(@sum) or @sum eq sum(.//a)"
};
<field> := element field { attribute kind? string }
  when "@kind = 'n'" { attribute kind list { int [Assertion="$value mod 2 eq 0"] } }
  when "@unit = 'kg'" { attribute kind? <a>+ assert "count(a) lt 3" };
<note> := element note { mixed any element* assert "string-length(.) lt 30 and not(.//*[name() = 'u:bad'])" };
<set> := element set {
  attribute low { int }? interleave { <a>{0,2} <field>? } assert "not(@low lt 0)"
};]])

local function document(content) return '<r unit="kg" xmlns:u="u">' .. content .. "</r>" end

local SEEDS = {
  '<a id="1">007.50</a>\n<group sum="3"><a>1</a>\n<group><a id="2">2.0</a></group></group><a>1</a>',
  '<field kind="n">2 4</field><field><a>1</a><a most="20">12</a></field><u:x y="1">t</u:x>',
  "<note>one <b>two</b>\n<i><u:c/>\n<u:c/></i><!-- c --></note><group><note><?p i?>t</note></group>",
  '<set low="1"><a>1</a><field><a>2</a></field><a>3</a></set><set/>',
  '<a xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="true"/><group sum="0"/>',
}
for _, seed in ipairs(SEEDS) do assert(parser:validate(document(seed))) end

return {
  seeds = SEEDS,
  run = function(bytes) common.compare_ways(parser, document(bytes), { tolerant = #bytes % 2 == 0 }) end,
}
