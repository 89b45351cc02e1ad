-- Schemas. One that compiles must print a grammar that means the same.
local common = require "spec.fuzz.common"
local samples = require "spec.support.samples"
local support = require "spec.support"
local ubnf = require "ubnf"

-- Every location gives the same file, so no input reads the disk.
local INCLUDED = support.schema [[<xs:simpleType name="T"><xs:restriction base="xs:int"/></xs:simpleType>
<xs:group name="G"><xs:sequence><xs:element name="e" type="T"/></xs:sequence></xs:group>]]
local OPTIONS = { limits = common.LIMITS, resolve = function() return INCLUDED end }

local INCLUDER = support.schema [[<xs:redefine schemaLocation="a"><xs:group name="G"><xs:sequence>
<xs:group ref="G"/></xs:sequence></xs:group></xs:redefine><xs:include schemaLocation="a"/>
<xs:notation name="n" public="p"/><xs:element name="r" type="T" block="#all" final="extension" abstract="false"/>]]

-- In XSD 1.1, and with the root that the documents have.
local NEWER = support.schema([[<xs:override schemaLocation="a"><xs:simpleType name="T"><xs:restriction base="xs:int">
<xs:assertion test="$value gt 0"/></xs:restriction></xs:simpleType></xs:override>
<xs:complexType name="B" mixed="true"><xs:openContent><xs:any notQName="##defined n" processContents="lax"/>
</xs:openContent><xs:all><xs:element name="e" type="T" minOccurs="0" maxOccurs="3"/></xs:all>
<xs:attribute name="a" inheritable="true"/><xs:anyAttribute processContents="skip"/>
<xs:assert test="count(*) lt 9 or name(*[1]) = @a" vc:minVersion="1.1"/></xs:complexType>
<xs:element name="r" type="B"><xs:alternative test="@a"><xs:complexType><xs:complexContent><xs:restriction base="B">
<xs:sequence><xs:element name="e" type="T"/></xs:sequence></xs:restriction></xs:complexContent></xs:complexType>
</xs:alternative></xs:element>]], 'xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning"')

local WSDL = '<w:definitions xmlns:w="http://schemas.xmlsoap.org/wsdl/"><w:import location="a"/><w:types>'
  .. support.schema '<xs:element name="r" type="T"/>' .. '</w:types><w:message name="m"/></w:definitions>'

return {
  is_lua = true,
  seeds = { INCLUDER, WSDL, NEWER, table.unpack(samples.SMALL_SCHEMAS) },
  run = function(bytes)
    local parser = common.answered(ubnf.compile(bytes, OPTIONS))
    if not parser then return end
    common.exercise(parser, samples.SMALL_DOCUMENTS)
    common.round_trip(parser, samples.SMALL_DOCUMENTS)
  end,
}
