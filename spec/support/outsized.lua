-- Schemas and grammars that ask for work out of step with their size `n`. `limits.automaton_size` must end them all.
-- `over` is a size that is past the default, and `notation` tells that it is an export that asks for too much.
local numbered = require "spec.support.limits".numbered
local support = require "spec.support"

local schema = support.schema

local function symbols(n, format)
  return (numbered(n, format):gsub("@(%d+)", function(number) return utf8.char(0x2190 + tonumber(number)) end))
end

local function derived(n, method)
  return numbered(n, ('<xs:complexType name="t%%d"><xs:complexContent><xs:%s base="b"/></xs:complexContent>')
    :format(method) .. "</xs:complexType>")
end

local function enumeration(n)
  return '<xs:simpleType name="s"><xs:restriction base="xs:string">' .. numbered(n, '<xs:enumeration value="v%d"/>')
    .. "</xs:restriction></xs:simpleType>"
end

return {
  { what = "optional elements", over = 3000, make = function(n)
    return support.record(numbered(n, '<xs:element name="e%d" minOccurs="0"/>'))
  end },
  { what = "a count of counts", over = 9999, make = function(n)
    return ('(Input) := XML; <r> := element r { string [Pattern="(.{1,%d}){1,%d}"] };'):format(n, n)
  end },
  { what = "Unicode classes", over = 5000, make = function(n)
    return '(Input) := XML; <r> := element r { string [Pattern="' .. symbols(n, "[\\\\w@%d]") .. '"] };'
  end },
  { what = "classes in a union with QName", over = 40000, make = function(n)
    return schema('<xs:simpleType name="p"><xs:restriction base="xs:string"><xs:pattern value="'
      .. symbols(n, "[\\w@%d]") .. '"/></xs:restriction></xs:simpleType>'
      .. '<xs:simpleType name="u"><xs:union memberTypes="p xs:QName"/></xs:simpleType>'
      .. '<xs:element name="r" type="u" default="a"/>', 'xmlns="urn:t" targetNamespace="urn:t"')
  end },
  { what = "sets of letters", over = 10000, make = function(n)
    return "<S> := {A1};" .. symbols(n, "{A%d} := {%%Letter} + [@%d];")
  end },
  { what = "a chain of aliases", over = 8000, make = function(n)
    return numbered(n, '<R%d; Alias=true> := <R%d> | "x";'):gsub('<R(%d+)> | "x"', '<R%1> | "x%1"')
      .. ('<R%d> := "z";'):format(n + 1)
  end },
  { what = "inherited attributes", over = 1000, make = function(n)
    return schema('<xs:complexType name="b">' .. numbered(n, '<xs:attribute name="a%d"/>') .. "</xs:complexType>"
      .. derived(n, "restriction"))
  end },
  { what = "constraints: one long enumeration", over = 3000, notation = "constraints", make = function(n)
    return schema(enumeration(n) .. numbered(n, '<xs:element name="e%d" type="s"/>'))
  end },
  { what = "ANTLR: derived types", over = 1000, notation = "antlr", make = function(n)
    return schema('<xs:complexType name="b"/>' .. derived(n, "extension")
      .. numbered(n, '<xs:element name="e%d" type="b" nillable="true"/>'))
  end },
  { what = "ANTLR: attribute wildcards", over = 2000, notation = "antlr", make = function(n)
    return schema(numbered(n, '<xs:element name="e%d"><xs:complexType><xs:attribute name="a%d"/><xs:anyAttribute/>'
      .. "</xs:complexType></xs:element>"))
  end },
}
