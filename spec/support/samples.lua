-- A schema that uses most of XSD, and documents for it: seeds for the fuzzers, and work for the hosts.
local support = require "spec.support"

local samples = {}

local function schema(body)
  return support.schema(body, 'xmlns="urn:s" xmlns:s="urn:s" targetNamespace="urn:s" elementFormDefault="qualified"')
end

local function restriction(name, base, facets)
  return ('<xs:simpleType name="%s"><xs:restriction base="%s">%s</xs:restriction></xs:simpleType>')
    :format(name, base, (facets:gsub("([A-Za-z]+)=([^ ]+)", '<xs:%1 value="%2"/>')))
end

local VALUES = {
  string = " a &amp; é ", token = "a  b", normalizedString = "a\tb", language = "en-GB", NMTOKENS = "a b",
  anyURI = "a:b%20#c", QName = "s:a", hexBinary = "0aFF", base64Binary = "YWI=", boolean = "true", decimal = "-12.50",
  integer = "123456789012345678901", byte = "-128", unsignedLong = "42", float = "1.5", double = "-1.25e-3",
  duration = "-P1Y2M3DT4H5M6.7S", dateTime = "2024-02-29T23:59:59.5+01:00", date = "2024-12-31Z", time = "24:00:00",
  gYearMonth = "2024-01", gMonthDay = "--02-29", ID = "i", IDREFS = "i i", ENTITY = false,
}
local OWN_VALUES = { Code = "AB-12", Wide = "abbbbbbbbbbbbbbbbbb", Price = "9.99", Ratio = "0.5", Day = "2024-06-01",
  Span = "P1D", Size = "small", Sizes = "1 large" }

local function values(list, type_prefix)
  local names, declarations, elements = {}, {}, {}
  for name in pairs(list) do names[#names + 1] = name end
  require "ubnf.base.ascii".sort(names)
  for i, name in ipairs(names) do
    declarations[i] = ('<xs:element name="%s" type="%s%s"/>'):format(name, type_prefix, name)
    elements[i] = list[name] and ("<%s>%s</%s>"):format(name, list[name], name) or ""
  end
  return table.concat(declarations), table.concat(elements, "\n")
end

local built_in_declarations, built_in_elements = values(VALUES, "xs:")
local own_declarations, own_elements = values(OWN_VALUES, "")

local TYPES = restriction("Code", "xs:token", "pattern=[A-Z]{2}-\\d+ maxLength=6")
  .. restriction("Wide", "xs:string", "pattern=[ab]*a[ab]{18}")
  .. restriction("Price", "xs:decimal", "minExclusive=0 maxInclusive=99.99 totalDigits=4 fractionDigits=2")
  .. restriction("Ratio", "xs:float", "minInclusive=0.1 maxExclusive=1")
  .. restriction("Day", "xs:date", "minInclusive=2024-01-01Z")
  .. restriction("Span", "xs:duration", "maxInclusive=P1M")
  .. restriction("Size", "xs:string", "enumeration=small enumeration=large whiteSpace=collapse") .. [[
<xs:simpleType name="Sizes"><xs:list><xs:simpleType><xs:union memberTypes="xs:int Size"/></xs:simpleType></xs:list>
</xs:simpleType>]]

local DERIVED = [[
<xs:complexType name="Part"><xs:sequence><xs:element name="n" type="xs:int" default="1" maxOccurs="3"/></xs:sequence>
<xs:attributeGroup ref="marks"/></xs:complexType>
<xs:attributeGroup name="marks"><xs:attribute name="code" type="xs:int" use="required"/>
<xs:attribute name="unit" type="xs:token" default="kg"/><xs:attribute name="v" type="xs:decimal" fixed="1.0"/>
</xs:attributeGroup>
<xs:complexType name="Kit"><xs:complexContent><xs:extension base="Part"><xs:sequence>
<xs:element ref="part" minOccurs="0"/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>
<xs:complexType name="One"><xs:complexContent><xs:restriction base="Part"><xs:sequence>
<xs:element name="n" type="xs:byte"/></xs:sequence></xs:restriction></xs:complexContent></xs:complexType>
<xs:element name="part" type="Part" nillable="true"/><xs:element name="kit" type="Kit" substitutionGroup="part"/>]]

local MODELS = [[
<xs:group name="pair"><xs:sequence><xs:element name="a" type="xs:int" minOccurs="2" maxOccurs="3"/>
<xs:element name="b" minOccurs="0"><xs:complexType/></xs:element></xs:sequence></xs:group>
<xs:element name="counted"><xs:complexType><xs:group ref="pair" minOccurs="2" maxOccurs="3"/></xs:complexType>
</xs:element>
<xs:element name="all"><xs:complexType><xs:all><xs:element name="a" type="xs:int"/>
<xs:element name="b" minOccurs="0"/></xs:all></xs:complexType></xs:element>
<xs:attribute name="g" type="xs:boolean"/>
<xs:element name="mixed"><xs:complexType mixed="true"><xs:choice minOccurs="0" maxOccurs="unbounded">
<xs:element ref="mixed"/><xs:any namespace="##other" processContents="lax"/>
<xs:any namespace="##local" processContents="skip"/></xs:choice><xs:anyAttribute processContents="lax"/>
</xs:complexType></xs:element>
<xs:element name="sum"><xs:complexType><xs:simpleContent><xs:extension base="xs:decimal">
<xs:attribute name="of" type="xs:string"/></xs:extension></xs:simpleContent></xs:complexType></xs:element>]]

local KEYS = [[
<xs:element name="keys"><xs:complexType><xs:choice maxOccurs="unbounded"><xs:element ref="keys"/>
<xs:element name="k"><xs:complexType><xs:attribute name="id" type="xs:decimal"/></xs:complexType></xs:element>
<xs:element name="use" type="xs:int"/></xs:choice></xs:complexType>
<xs:key name="ids"><xs:selector xpath="s:k"/><xs:field xpath="@id"/></xs:key>
<xs:keyref name="uses" refer="ids"><xs:selector xpath=".//s:use"/><xs:field xpath="."/></xs:keyref></xs:element>]]

local ROOT = ([[
<xs:element name="r"><xs:complexType><xs:choice minOccurs="0" maxOccurs="unbounded">%s%s<xs:element ref="r"/>
<xs:element ref="part"/><xs:element ref="counted"/><xs:element ref="all"/><xs:element ref="mixed"/>
<xs:element ref="sum"/><xs:element ref="keys"/></xs:choice></xs:complexType></xs:element>]])
  :format(built_in_declarations, own_declarations)

samples.SCHEMA = schema(TYPES .. DERIVED .. MODELS .. KEYS .. ROOT)
samples.SMALL_SCHEMAS = {
  schema(TYPES:gsub("{18}", "{2}") .. '<xs:element name="r" type="Sizes"/>'), schema(DERIVED), schema(MODELS),
  schema(KEYS),
}

local function document(body, prolog)
  return ('%s<r xmlns="urn:s" xmlns:s="urn:s" %s>\r\n%s</r>'):format(prolog or "", support.XSI, body)
end

local BODIES = {
  built_in_elements,
  own_elements,
  '<part code="1" v="1.0"><n>2</n><n/></part><kit code="2"><n>3</n><part code="3" xsi:nil="true"/></kit>'
    .. '<part xsi:type="One" code="4" unit="g"><n>4</n></part><s:sum of="a&lt;b">1.5</s:sum>',
  "<counted><a>1</a><a>2</a><b/><a>3</a><a>4</a><a>5</a></counted><r><all><b x='1'>t<c/></b><a>1</a></all></r>",
  "<mixed s:g='1' h='2'>a<mixed/><![CDATA[<]]><o:x xmlns:o='urn:o' o:y='1'><sum>1</sum></o:x><z xmlns=''>&#xE9;</z>"
    .. "<!-- c --><?p i?></mixed>",
  "<keys><use>2</use><k id='1.0'/><keys><k id='2'/></keys><use>1</use></keys>",
}

local function standing_alone(element)
  return (element:gsub("^<[a-z]+", '%0 xmlns="urn:s" xmlns:s="urn:s" ' .. support.XSI))
end

-- One for each of the small schemas.
samples.SMALL_DOCUMENTS = {
  standing_alone "<r>1 large</r>", standing_alone(BODIES[3]:match "<kit.*</kit>"),
  standing_alone(BODIES[4]:match "<counted.*</counted>"), standing_alone(BODIES[6]),
}

samples.VALID = {}
for i, body in ipairs(BODIES) do samples.VALID[i] = document(body) end
table.insert(samples.VALID, document("&e;<sum>&#49;</sum>", [[<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE r [<!ELEMENT r (a|(b,c)*)+><!ENTITY % p "<!ENTITY v '1'>">%p;<!ENTITY e "<byte>&v;</byte>">
<!ATTLIST sum of NMTOKENS " &v; x "><!NOTATION n PUBLIC "n"><!ENTITY u SYSTEM "u" NDATA n>]>]]))
samples.WHOLE = document(table.concat(BODIES, "\n"))
samples.FAULTY = document("<Size>smal</Size><prat/>text<part cod='1'/><counted><b/><a>1,5</a></counted>"
  .. "<IDREFS>z</IDREFS><keys><k id='1'/><k id='1'/><use>3</use></keys><date>1.2.2024<a/></date>\xE9")

samples.DOCUMENTS = { samples.FAULTY, support.wide(samples.VALID[4], 2, "<"), table.unpack(samples.VALID) }

samples.TEXT = {
  { input = "1 + 2 * 3 + 4 x x x y /* c */ 5", grammar = [[
(Multi Line Comment) := "/*" "*/";
(Keep Comments) := true;
<$int> := {%Digit}+;
<S> := <E> (<X>{1,2} <X>?){1,3} <Empty> ("y" & "z"? & <N>);
<E> := <E> "+" <E> | <E> "*" <E> | <N>;
<X> := "x" | <Empty> "x";
<Empty> := <Empty> | ;
<N; Type=UShort; MaxInclusive=99> := <$int>;]] },
  { input = "a = 'b\\n'; é = 1.5 -- x\n<<= !", grammar = [[
(Single Line Comment) := "--";
{Ch} := {%Any} - [a-c] + [b];
<$name> := {%Letter}{1,8};
<$text> := "'" {Ch}*? "'";
<$real> := [0-9]+ ("." [0-9]+)?;
<All; StaticContent="1"; StaticContentName="v"> := (<Pair> ~";"?)* <Tail>;
<Pair; ArrayIdRef="name"; ValueRef="Value"> := <$name> ~"=" <Value>;
<Value> := <Either>;
<Either; Alias=true> := <Text> | <Real>;
<Text; RemoveEnclosures=true; EscapeCharacters=true; Merge=true> := <$text>;
<Real; Type=Double> := <$real>;
<Tail; Merge=true> := ("<" "<=" "<<" "!")!;]] },
  { input = "Let a = 1 + -2 ^ 3;\nbegin let b = (a); x y; END, rem why\nlet c = 'q';", grammar = [[
(Ignore Case) := true;
(Single Line Comment) := "rem ";
(Word) := <$name>;
(Reserved) := "let" "end";
(Nonassociative) := "<" "<=";
(Left) := "+" "-";
(Right) := "sign" "^";
<$name> := ({%Letter} + [_])+;
<$text> := "'" ({%Any} - ['\r])* "'";
<Script; List=true> := (<Step> | <Block> ~",")*;
<Block; Recover=","> := ~"begin" <Step>{0,9} ~"end";
<Step; Recover=";"> := ~"let" <$name> ~"=" <E> ~";" | <$name>+ ~";";
<E; List=true> := <E> <Op> <E> | <Minus> | [0-9] | <$name> | <$text> | ~"(" <E> ~")";
<Minus; Precedence="sign"> := ~"-" <E>;
<Op; Merge=true> := "<" | "<=" | "+" | "-" | "^";]] },
}
for name in ("csv expression ini json log lua"):gmatch "%S+" do
  table.insert(samples.TEXT, { grammar = support.read("examples/text/" .. name .. ".ubnf"),
    input = support.read("examples/text/sample." .. name) })
end

samples.RULES = [[
NAMESPACE s = "urn:s"
DEFINITION twice(x) { RETURN round(x * 2.5, 1) / 3 }
total = #sum(//s:n)#
FORALL a IN #//counted/a# EXCEPTFIRST {
  IF NOT a#.# > 4 AND pow(2, 0.5) < pi { CHECK twice(a#.# - PREV a#.#) > total % 7 ELSE "under {total}" }
}
CHECK #/r/dateTime# - #/r/dateTime# == max(0, -1) OR #string(/r/token)# != "a b"]]

return samples
