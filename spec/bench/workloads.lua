-- Schemas and documents to time, each of a different character. The same size always gives the same bytes.
local support = require "spec.support"

local workloads = {}

local WORDS = { "flour", "crème", "yeast", "salt &amp; pepper", "oats", "rye", "butter", "honey", "malt", "seed" }

local function words(random)
  local chosen = {}
  for i = 1, random(2, 5) do chosen[i] = WORDS[random(#WORDS)] end
  return table.concat(chosen, " ")
end

local function money(random) return ("%d.%02d"):format(random(0, 9999), random(0, 99)) end

local function schema(namespace, body)
  return support.schema(body, ('targetNamespace="%s" xmlns="%s" elementFormDefault="qualified"'):format(namespace,
    namespace))
end

-- "a:T b:U? c:V*" as the children of a type.
local function complex(name, children, attributes)
  local elements = children:gsub("(%w+):([%w:]+)([?*]?)", function(child, type_name, count)
    return ('<xs:element name="%s" type="%s"%s%s/>'):format(child, type_name, count ~= "" and ' minOccurs="0"' or "",
      count == "*" and ' maxOccurs="unbounded"' or "")
  end)
  return ('<xs:complexType name="%s"><xs:sequence>%s</xs:sequence>%s</xs:complexType>'):format(name, elements,
    attributes or "")
end

local function simple(name, base, facets)
  return ('<xs:simpleType name="%s"><xs:restriction base="xs:%s">%s</xs:restriction></xs:simpleType>')
    :format(name, base, facets:gsub("(%w+)=(%S+)", '<xs:%1 value="%2"/>'))
end

local function valued(name, base, attribute)
  return ([[<xs:complexType name="%s"><xs:simpleContent><xs:extension base="%s"><xs:attribute %s/></xs:extension>
    </xs:simpleContent></xs:complexType>]]):format(name, base, attribute)
end

local payments = {
  name = "payments", item_name = "transfer", head = '<batch xmlns="urn:payments">', tail = "\n</batch>\n",
  schema = schema("urn:payments", '<xs:element name="batch" type="Batch"/>' .. complex("Batch", "transfer:Transfer*")
    .. complex("Transfer", "reference:Short amount:Amount payee:Party remark:Long?")
    .. complex("Party", "name:Long address:Address? account:Account")
      .. complex("Address", "street:Long country:Country")
    .. complex("Account", "number:Number bank:Bank") .. valued("Amount", "Sum", 'name="currency" type="Currency"')
    .. simple("Short", "string", "minLength=1 maxLength=35") .. simple("Long", "string", "minLength=1 maxLength=140")
    .. simple("Sum", "decimal", "minInclusive=0 totalDigits=18 fractionDigits=2")
      .. simple("Country", "string", "pattern=[A-Z]{2}")
    .. simple("Currency", "string", "enumeration=EUR enumeration=CHF")
      .. simple("Bank", "string", "pattern=[A-Z]{6}[A-Z0-9]{2}")
    .. simple("Number", "string", "pattern=[A-Z]{2}[0-9]{2}[A-Z0-9]{1,30}")),
  item = function(random, number)
    return ([[

  <transfer>
    <reference>R-%d</reference>
    <amount currency="EUR">%s</amount>
    <payee>
      <name>%s</name>
      <address>
        <street>%s</street>
        <country>BE</country>
      </address>
      <account>
        <number>BE%d%012d</number>
        <bank>BANKBE2%d</bank>
      </account>
    </payee>
    <remark>%s</remark>
  </transfer>]]):format(number, money(random), words(random), words(random), random(10, 99), random(0, 999999999),
      random(0, 9), words(random))
  end,
}

-- As in the large trade schemas: a thousand documented global elements, and types that are long runs of optional ones.
local function catalogue_schema()
  local parts = { valued("Text", "xs:normalizedString", 'name="language" type="xs:language"'),
    valued("Measure", "xs:decimal", 'name="unit" type="xs:token" use="required"') }
  local note = "<xs:annotation><xs:documentation>" .. ("<term>What it is for.</term>"):rep(6)
    .. "</xs:documentation></xs:annotation>"
  for i = 1, 1000 do
    parts[#parts + 1] = ([[<xs:element name="Field%d" type="Field%d"/><xs:complexType name="Field%d"><xs:simpleContent>
      <xs:extension base="%s"/></xs:simpleContent></xs:complexType>]]):format(i, i, i,
        i % 4 == 0 and "Measure" or "Text")
  end
  for group = 1, 200 do
    parts[#parts + 1] =
      ('<xs:element name="Group%d" type="Group%d"/><xs:complexType name="Group%d"><xs:sequence>'):format(group, group,
      group)
    for field = group * 4 - 3, group * 4 + 12 do
      parts[#parts + 1] = ('<xs:element ref="Field%d" minOccurs="0">%s</xs:element>'):format(field, note)
    end
    parts[#parts + 1] =
      ('<xs:element ref="Group%d" minOccurs="0" maxOccurs="unbounded"/></xs:sequence></xs:complexType>')
        :format(group % 200 + 1)
  end
  return schema("urn:catalogue", table.concat(parts, "\n"))
end

local catalogue = {
  name = "catalogue", head = '<cat:Group1 xmlns:cat="urn:catalogue">', tail = "\n</cat:Group1>\n",
  schema = catalogue_schema(),
  item = function(random, number)
    return ([[

  <cat:Group2>
    <cat:Field5>%d</cat:Field5>
    <cat:Field8 unit="EA">%d</cat:Field8>
    <cat:Field16 unit="EUR">%s</cat:Field16>
    <cat:Group3>
      <cat:Field11>%s</cat:Field11>
      <cat:Group4>
        <cat:Field14>S</cat:Field14>
        <cat:Field24 unit="percent">21</cat:Field24>
      </cat:Group4>
    </cat:Group3>
  </cat:Group2>]]):format(number, random(40), money(random), words(random))
  end,
}

local track = {
  name = "track", head = '<track xmlns="urn:track">', tail = "\n</track>\n",
  schema = schema("urn:track", '<xs:element name="track" type="Track"/>' .. complex("Track", "point:Point*")
    .. complex("Point", "time:xs:dateTime place:Place height:xs:double? pulse:xs:unsignedByte?")
    .. complex("Place", "latitude:Angle longitude:Angle")
      .. simple("Angle", "double", "minInclusive=-180 maxExclusive=180")),
  item = function(random, number)
    return ([[

  <point>
    <time>2026-05-17T%02d:%02d:%02dZ</time>
    <place>
      <latitude>%d.%08d</latitude>
      <longitude>%d.%08d</longitude>
    </place>
    <height>%s</height>
    <pulse>%d</pulse>
  </point>]]):format(number // 3600 % 24, number // 60 % 60, number % 60, random(-89, 89), random(0, 99999999),
      random(-179, 179), random(0, 99999999), money(random), random(40, 200))
  end,
}

local READINGS = {
  function(random) return ("<count>%d</count>"):format(random(-9999, 9999)) end,
  function(random) return ('<level unit="%d">%s</level>'):format(random(9), money(random)) end,
  function(random) return ("<open>%s</open>"):format(random(2) == 1) end,
  function(random) return ("<label>%s</label>"):format(words(random)) end,
}

local dense = {
  name = "dense", head = '<readings xmlns="urn:dense">', tail = "</readings>\n",
  schema = schema("urn:dense", '<xs:element name="readings" type="Readings"/>' .. complex("Readings", "at:At*") .. [[
    <xs:complexType name="At"><xs:choice><xs:element name="count" type="xs:int"/><xs:element name="level" type="Level"/>
      <xs:element name="open" type="xs:boolean"/><xs:element name="label" type="xs:string"/></xs:choice>
      <xs:attribute name="port" type="xs:unsignedInt" use="required"/></xs:complexType>]]
    .. valued("Level", "xs:double", 'name="unit" type="xs:unsignedByte"')),
  item = function(random, number)
    return ('<at port="%d">%s</at>'):format(number % 64, READINGS[random(#READINGS)](random))
  end,
}

workloads.ALL = { payments, catalogue, track, dense }
workloads.payments, workloads.catalogue = payments, catalogue

---Items that fill at least so many bytes.
---@param workload table
---@param size number
---@return string
function workloads.items(workload, size)
  local parts, random = {}, support.random(7)
  while size > 0 do
    parts[#parts + 1] = workload.item(random, #parts + 1)
    size = size - #parts[#parts]
  end
  return table.concat(parts)
end

---@param workload table
---@param size number
---@return string
function workloads.document(workload, size) return workload.head .. workloads.items(workload, size) .. workload.tail end

return workloads
