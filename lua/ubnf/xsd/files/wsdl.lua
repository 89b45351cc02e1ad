-- WSDL 1.1 and 2.0: the grammar of the parts that hold schemas, and schemas for the SOAP envelopes around payloads.
local wsdl = {}

---Rules that follow those of XSD. A file is a schema or a WSDL.
wsdl.RULES = [[
(Start Rule) := <file>;
(Namespace w1) := "http://schemas.xmlsoap.org/wsdl/";
(Namespace w2) := "http://www.w3.org/ns/wsdl";

<file> := <schema> | <definitions> | <description>;
<definitions> := element w1:definitions {
  <anyAttributes>
  ( element w1:import { <Link> }
  | element w1:types { <anyAttributes> (<schema> | <import> | <otherType>)* }
  | ~element w1:documentation { <Unread> } | ~element w1:message { <Unread> } | ~element w1:portType { <Unread> }
  | ~element w1:binding { <Unread> } | ~element w1:service { <Unread> }
  | ~any element [NotIn="http://schemas.xmlsoap.org/wsdl/"; Process=skip])*
};
<description> := element w2:description {
  <anyAttributes>
  ( element w2:import { <Link> } | element w2:include { <Link> }
  | element w2:types { <anyAttributes> (<schema> | <import> | <otherType>)* }
  | ~element w2:documentation { <Unread> } | ~element w2:interface { <Unread> }
  | ~element w2:binding { <Unread> } | ~element w2:service { <Unread> }
  | ~any element [NotIn="http://www.w3.org/ns/wsdl"; Process=skip])*
};
<Link> := attribute namespace { token }? attribute location { token }? <anyAttributes> ~any element [Process=skip]*;
<otherType> := ~any element [NotIn="http://www.w3.org/2001/XMLSchema"; Process=skip];
<Unread> := <anyAttributes> mixed any element [Process=skip]*;
<anyAttributes> := ~any attribute [Process=skip];
]]

local PAYLOAD = [[<choice minOccurs="0" maxOccurs="unbounded">
  <any namespace="##other"/><any namespace="##local"/></choice>]]
local OTHERS = '<any namespace="##other" processContents="lax" minOccurs="0" maxOccurs="unbounded"/>'
local ATTRIBUTES = '<anyAttribute processContents="lax"/>'
local DETAIL = [[<complexType>
  <sequence><any processContents="lax" minOccurs="0" maxOccurs="unbounded"/></sequence>]] .. ATTRIBUTES
  .. "</complexType>"

local function envelope(namespace, parts)
  local text = [[
<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:soap="$NAMESPACE" targetNamespace="$NAMESPACE"
  elementFormDefault="qualified">
  $GLOBALS
  <attribute name="mustUnderstand" type="boolean"/>
  <element name="Envelope"><complexType>
    <sequence>
      <element name="Header" minOccurs="0"><complexType><sequence>$OTHERS</sequence>$ATTRIBUTES</complexType></element>
      <element name="Body"><complexType>$BODY $ATTRIBUTES</complexType></element>
      $TRAILER
    </sequence>
    $ATTRIBUTES
  </complexType></element>
</schema>]]
  parts.NAMESPACE, parts.OTHERS, parts.ATTRIBUTES = namespace, OTHERS, ATTRIBUTES
  return { namespace = namespace, text = text:gsub("%$([A-Z]+)", parts) }
end

---A body holds elements that the WSDL's schemas declare, or a fault. Headers and details are checked if declared.
---@type { namespace: string, text: string }[]
wsdl.ENVELOPES = {
  envelope("http://schemas.xmlsoap.org/soap/envelope/", {
    GLOBALS = '<attribute name="actor" type="anyURI"/><attribute name="encodingStyle" type="token"/>',
    BODY = ([[<sequence>%s<sequence minOccurs="0">
      <element name="Fault"><complexType><sequence>
        <element name="faultcode" type="QName" form="unqualified"/>
        <element name="faultstring" form="unqualified" type="anyType"/>
        <element name="faultactor" type="anyURI" form="unqualified" minOccurs="0"/>
        <element name="detail" form="unqualified" type="anyType" minOccurs="0"/>
      </sequence></complexType></element>%s</sequence></sequence>]]):format(PAYLOAD, PAYLOAD),
    TRAILER = OTHERS,
  }),
  envelope("http://www.w3.org/2003/05/soap-envelope", {
    GLOBALS = [[<import namespace="http://www.w3.org/XML/1998/namespace"/>
      <attribute name="role" type="anyURI"/><attribute name="relay" type="boolean"/>
      <attribute name="encodingStyle" type="anyURI"/>
      <complexType name="Code"><sequence>
        <element name="Value" type="QName"/><element name="Subcode" type="soap:Code" minOccurs="0"/>
      </sequence></complexType>]],
    BODY = ([[<choice>%s<element name="Fault"><complexType><sequence>
        <element name="Code" type="soap:Code"/>
        <element name="Reason"><complexType><sequence><element name="Text" maxOccurs="unbounded"><complexType>
          <simpleContent><extension base="string"><attribute ref="xml:lang" use="required"/></extension></simpleContent>
        </complexType></element></sequence></complexType></element>
        <element name="Node" type="anyURI" minOccurs="0"/>
        <element name="Role" type="anyURI" minOccurs="0"/>
        <element name="Detail" minOccurs="0">%s</element>
      </sequence></complexType></element></choice>]]):format(PAYLOAD, DETAIL),
    TRAILER = "",
  }),
}

---What a WSDL holds: its schemas, and its links to other files. Each link has its location as @schemaLocation.
---@param root ubnf.xsd.Node
---@return ubnf.xsd.Node[] schemas, ubnf.xsd.Node[] links
function wsdl.parts(root)
  local schemas, links = {}, {}
  for _, node in ipairs(root) do
    for _, part in ipairs(node.tag == "types" and node or { node }) do
      if part.tag == "schema" then
        table.insert(schemas, part)
      else
        part["@schemaLocation"] = part["@schemaLocation"] or part["@location"]
        table.insert(links, part)
      end
    end
  end
  return schemas, links
end

return wsdl
