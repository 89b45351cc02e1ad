-- Workloads that each lean on one thing that real files have. They have the form of those in workloads.lua.
local support = require "spec.support"

local function workload(name, item_type, item, more)
  local root = ('<xs:element name="all"><xs:complexType><xs:sequence><xs:element name="item" maxOccurs="unbounded"%s'
    .. "</xs:element></xs:sequence></xs:complexType>%s</xs:element>"):format(item_type, more and more.keys or "")
  return {
    name = name,
    head = ('<all xmlns="urn:w" %s>\n'):format(support.XSI),
    tail = "</all>\n",
    schema = support.schema(root .. (more and more.types or ""),
      'targetNamespace="urn:w" xmlns="urn:w" xmlns:w="urn:w" elementFormDefault="qualified"'),
    item = item,
  }
end

local function complex(content) return ("><xs:complexType>%s</xs:complexType>"):format(content) end

local PARTY = [[<xs:complexType name="Party"><xs:sequence><xs:element name="name" type="xs:string"/>
  <xs:element name="city" type="xs:string"/></xs:sequence></xs:complexType>
  <xs:complexType name="Firm"><xs:complexContent><xs:extension base="Party"><xs:sequence>
  <xs:element name="staff" type="xs:int" nillable="true"/></xs:sequence></xs:extension></xs:complexContent>
  </xs:complexType>]]

local declarations = workload("xmlns", ' type="Party">', function(random, number)
  local item = '  <p:item xmlns:p="urn:w"><name xmlns="urn:w">Baker %d</name><p:city>Ghent</p:city></p:item>\n'
  return (item:format(number):gsub("p%f[:=]", "ns" .. random(4)))
end, { types = PARTY })

local types = workload("xsi:type", ' type="Party">', function(random, number)
  local staff = random(4) == 1 and '<staff xsi:nil="true"/>' or ("<staff>%d</staff>"):format(random(500))
  return ('  <item xsi:type="Firm"><name>Mill %d</name><city>Leiden</city>%s</item>\n'):format(number, staff)
end, { types = PARTY })

local ids = workload("IDs", complex [[<xs:attribute name="id" type="xs:ID"/><xs:attribute name="from" type="xs:IDREF"/>
  <xs:attribute name="source" type="xs:anyURI"/><xs:attribute name="kind" type="xs:QName"/>]], function(random, number)
  return ('  <item id="task-%07d" from="task-%07d" source="http://example.org/plans#%d" kind="manual"/>\n')
    :format(number, random(number), random(99))
end)

local base64 = workload("base64", ' type="xs:base64Binary">', function(random)
  local line = ("U2NhbiBvZiBhIHNpZ25lZCBub3RlLCBwYWdl"):rep(2) .. "IDE+\n"
  return ("  <item>%s</item>\n"):format(line:rep(random(5, 2000)))
end)

local lists = workload("lists", '><xs:simpleType><xs:list itemType="xs:double"/></xs:simpleType>', function(random)
  local numbers = {}
  for i = 1, random(6, 900) do numbers[i] = ("%d.%06d"):format(random(-999, 999), random(0, 999999)) end
  return ("  <item>%s</item>\n"):format(table.concat(numbers, " "))
end)

local lax = workload("lax", complex '<xs:sequence><xs:any processContents="lax"/></xs:sequence>', function(random)
  return ('  <item>\n    <r:result xmlns:r="urn:r" rule="rule-%d">\n      <r:verdict>pass</r:verdict>\n'
    .. '      <r:check system="local" name="test-%d"/>\n    </r:result>\n  </item>\n'):format(random(999), random(999))
end)

local KINDS, KEY = 200, [[<xs:key name="key#"><xs:selector xpath=".//w:thing#"/><xs:field xpath="@id"/></xs:key>
  <xs:keyref name="ref#" refer="key#"><xs:selector xpath=".//w:use#"/><xs:field xpath="@id"/></xs:keyref>]]

local function for_each_kind(text)
  local parts = {}
  for kind = 1, KINDS do parts[kind] = text:gsub("#", kind) end
  return table.concat(parts)
end

local keys = workload("keys", complex(("<xs:choice>%s</xs:choice>"):format(for_each_kind [[<xs:sequence>
  <xs:element name="use#" type="Named"/><xs:element name="thing#" type="Named"/></xs:sequence>]])),
  function(random, number)
    local item = '  <item>\n    <use# id="net:stop:%d"/>\n    <thing# id="net:stop:%d"/>\n  </item>\n'
    return (item:format(number, number):gsub("#", random(KINDS)))
  end, {
    keys = for_each_kind(KEY),
    types = '<xs:complexType name="Named"><xs:attribute name="id" type="xs:token"/></xs:complexType>',
  })

return { declarations, types, ids, base64, lists, lax, keys }
