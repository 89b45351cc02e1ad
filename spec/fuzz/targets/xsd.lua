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

return {
  is_lua = true,
  seeds = { INCLUDER, table.unpack(samples.SMALL_SCHEMAS) },
  run = function(bytes)
    local parser = common.answered(ubnf.compile(bytes, OPTIONS))
    if not parser then return end
    common.exercise(parser, samples.SMALL_DOCUMENTS)
    common.round_trip(parser, samples.SMALL_DOCUMENTS)
  end,
}
