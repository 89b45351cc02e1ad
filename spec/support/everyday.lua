-- A schema with what real formats use, and pieces of documents for it, by the feature that each shows.
local support = require "spec.support"

local everyday = {}

local VALUE_TYPES = { "base64Binary", "hexBinary", "anyURI", "QName", "NCName", "NMTOKEN", "Name", "language", "time",
  "gYear", "gYearMonth", "double", "long", "decimal", "duration", "IDREFS" }

everyday.SCHEMA = support.schema(([[
  <xs:element name="r"><xs:complexType><xs:choice minOccurs="0" maxOccurs="unbounded">%s
    <xs:element name="reals"><xs:simpleType><xs:list itemType="xs:double"/></xs:simpleType></xs:element>
    <xs:element name="shares"><xs:simpleType><xs:list><xs:simpleType><xs:restriction base="xs:float">
      <xs:minInclusive value="0"/><xs:maxExclusive value="1"/></xs:restriction></xs:simpleType></xs:list>
    </xs:simpleType></xs:element>
    <xs:element name="either"><xs:simpleType><xs:union memberTypes="xs:byte xs:date xs:NMTOKENS"/></xs:simpleType>
    </xs:element>
    <xs:element name="even"><xs:simpleType><xs:restriction base="xs:int"><xs:pattern value="\d*[02468]"/>
      </xs:restriction></xs:simpleType></xs:element>
    <xs:element name="fixed" type="xs:int" fixed="7"/><xs:element name="preset" type="xs:token" default="none"/>
    <xs:element name="shape" type="Shape" nillable="true"/><xs:element name="count" type="xs:decimal" nillable="true"/>
    <xs:element name="node"><xs:complexType><xs:attribute name="id" type="xs:ID"/>
      <xs:attribute name="to" type="xs:IDREF"/><xs:attribute name="path" type="Ints"/>
      <xs:attribute name="kind" type="xs:QName" fixed="xs:int"/><xs:anyAttribute processContents="lax"/>
    </xs:complexType></xs:element>
    <xs:element name="lax"><xs:complexType><xs:sequence><xs:any processContents="lax" maxOccurs="3"/></xs:sequence>
    </xs:complexType></xs:element>
    <xs:element name="any"/><xs:element ref="net"/><xs:element ref="p"/>
  </xs:choice></xs:complexType></xs:element>
  <xs:element name="p"><xs:complexType mixed="true"><xs:all><xs:element ref="p" minOccurs="0"/>
    <xs:element name="n" type="xs:int" minOccurs="0"/></xs:all></xs:complexType></xs:element>
  <xs:element name="net"><xs:complexType><xs:choice maxOccurs="unbounded"><xs:element ref="net"/>
    <xs:element name="stop"><xs:complexType><xs:attribute name="id" type="xs:token"/>
      <xs:attribute name="v" type="xs:int" default="1"/></xs:complexType></xs:element>
    <xs:element name="call"><xs:complexType><xs:sequence><xs:element name="at" type="xs:token"/></xs:sequence>
      <xs:attribute name="v" type="xs:int"/></xs:complexType></xs:element></xs:choice></xs:complexType>
    <xs:key name="stops"><xs:selector xpath="e:stop"/><xs:field xpath="@id"/><xs:field xpath="@v"/></xs:key>
    <xs:keyref name="calls" refer="e:stops"><xs:selector xpath=".//e:call"/><xs:field xpath="e:at"/>
      <xs:field xpath="@v"/></xs:keyref>
    <xs:unique name="names"><xs:selector xpath="e:net/*"/><xs:field xpath="@id"/></xs:unique>
  </xs:element>
  <xs:attribute name="weight" type="xs:int"/>
  <xs:simpleType name="Ints"><xs:list itemType="xs:int"/></xs:simpleType>
  <xs:complexType name="Shape" abstract="true"><xs:attribute name="name"/></xs:complexType>
  <xs:complexType name="Ring"><xs:complexContent><xs:extension base="Shape">
    <xs:sequence><xs:element name="radius" type="xs:double"/></xs:sequence><xs:attribute name="gap" type="xs:int"/>
  </xs:extension></xs:complexContent></xs:complexType>]])
  :format((table.concat(VALUE_TYPES, " "):gsub("%S+", '<xs:element name="%0" type="xs:%0"/>'))),
  'xmlns="urn:e" xmlns:e="urn:e" targetNamespace="urn:e" elementFormDefault="qualified"')

local BASE64 = "QUJDREVGR0hJSktMTU5PUFFSU1RVVldYWVphYmNkZWZnaGlqa2xtbm9wcXJzdHV2d3h5ejAx+/+/"

everyday.PIECES = {
  ["namespace declarations"] = '<q:p xmlns:q="urn:e"><q:n xmlns:q="urn:e" xmlns="">1</q:n></q:p><p xmlns:z = \'u\'/>',
  ["xsi:type"] = '<shape gap="1" xsi:type="Ring" name="a"><radius>1.5</radius></shape>'
    .. '<count xmlns:s="http://www.w3.org/2001/XMLSchema" xsi:type="s:int">4</count><any xsi:type="Ints">1 2</any>',
  ["xsi:nil"] = '<count xsi:nil="true"/><count xsi:nil="0">1</count><shape xsi:type="e:Ring" xsi:nil="1"></shape>',
  ["IDs and references"] = '<node to="b"/><IDREFS>a b</IDREFS><node id="a" to="a"/><node\n  id=" b "/>',
  ["binary values"] = ("<base64Binary>\n%s\n  %s&#13;\nQQ==</base64Binary><hexBinary>%s0aF9</hexBinary>")
    :format(BASE64, BASE64, ("0123456789abcdefABCDEF"):rep(3)),
  ["names and URIs"] = "<anyURI>http://a/b%20c#d</anyURI><QName>e:x</QName><QName>y</QName><NMTOKEN>1:a</NMTOKEN>"
    .. "<NCName>a-long_name.that-fills-more-than-1-vector</NCName><Name>é:a</Name><language>nl-BE</language>",
  ["numbers and dates"] = "<double>-1.25E-3</double><double>12345678901234567e2</double><double>5.</double>"
    .. "<long>-12345678901234567</long><decimal>0.50</decimal><even>128</even><time>23:59:01.5Z</time>"
    .. "<gYear>2026</gYear><gYearMonth>2026-12+01:00</gYearMonth><duration>P1D</duration>",
  lists = "<reals> 1 -2.5\n\t3e10 0.12345678901234567 INF&#13;.5 </reals><shares>0 0.5</shares><reals/>"
    .. '<node path="1 2\n3"/><reals>' .. ("7 "):rep(400) .. "</reals>",
  unions = "<either>1</either><either>300</either><either>2026-01-01</either><either>a b</either>",
  defaults = "<fixed>7</fixed><fixed/><preset></preset><preset>x</preset>"
    .. '<node kind="xs:int" xmlns:xs="http://www.w3.org/2001/XMLSchema"/>',
  ["lax wildcards"] = '<lax><o:a xmlns:o="urn:o" o:k="1" e:weight="2">\n <o:b/> <p>t</p><c k="&lt;">u</c>\n</o:a><p/>'
    .. '</lax><any k="1">t<any/></any><node e:weight="1" other="x" xsi:schemaLocation="a\n b"/>',
  ["mixed content"] = "<p>a<n>1</n>b<!-- c -->&#xE9;<![CDATA[<]]>]<p/> </p><!-- between --><p><![CDATA[]]></p>",
  keys = '<net><call v="1"><at>b</at></call><stop id="a"/><stop id="b"/><stop id=" a" v="02"/>'
    .. '<net><stop id="c"/><call v="+1"><at>c</at></call></net><call v="2"><at>a</at></call></net>',
}

function everyday.document(body)
  return ('<?xml version="1.0"?>\n<r xmlns="urn:e" xmlns:e="urn:e" %s>\n  %s\n</r>\n'):format(support.XSI, body)
end

return everyday
