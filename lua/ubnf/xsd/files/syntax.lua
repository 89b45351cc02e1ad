-- XSD 1.0 itself, as a UBNF grammar. Schema files are read by the parser that is built from it.
-- The QNames of memberTypes are left to tree.lua, which can charge for each copy of a namespace before it is made.
return [==[
(Input) := XML;
(Namespace xs) := "http://www.w3.org/2001/XMLSchema";

<schema> := element xs:schema {
  <common>
  attribute targetNamespace { anyURI [MinLength=1] }?
  attribute version { token }?
  attribute elementFormDefault { <Form> }?
  attribute attributeFormDefault { <Form> }?
  attribute blockDefault { <Blocked> }?
  attribute finalDefault { <AnyFinal> }?
  (<include> | <import> | <redefine> | <annotation>)*
  ((<definition> | <topElement> | <topAttribute> | <notation>) <annotation>*)*
};

<common> := attribute id { ID }? <foreign>;
<foreign> := ~any attribute [NotIn="http://www.w3.org/2001/XMLSchema" | ""];
<annotated> := <common> <annotation>?;
<annotation> := ~element xs:annotation {
  <common> (element xs:appinfo { <Note> } | element xs:documentation { <Note> })*
};
<Note> := attribute source { anyURI }? <foreign> mixed any element [Process=skip]*;
<lang> := global attribute xml:lang { union { language | string [Length=0] } };

<include> := element xs:include { attribute schemaLocation { token } <annotated> };
<import> := element xs:import {
  attribute namespace { anyURI [MinLength=1] }? attribute schemaLocation { token }? <annotated>
};
<redefine> := element xs:redefine { attribute schemaLocation { token } <common> (<annotation> | <definition>)* };
<definition> := <topSimpleType> | <topComplexType> | <topGroup> | <topAttributeGroup>;
<notation> := element xs:notation { <name> attribute public { token }? attribute system { anyURI }? <annotated> };

<name> := attribute name { NCName };
<ref> := attribute ref { QName };
<base> := attribute base { QName };
<occurs> := attribute minOccurs { nonNegativeInteger }?
  attribute maxOccurs { union { nonNegativeInteger | token [Enumeration="unbounded"] } }?;
<declared> := attribute type { QName }? attribute default { string }? attribute fixed { string }?;
<local> := <name>? <ref>? attribute form { <Form> }?;

<Form> := type Form { token [Enumeration="qualified" | "unqualified"] };
<All> := token [Enumeration="#all"];
<Final> := union { <All> | list { token [Enumeration="extension" | "restriction"] } };
<SimpleFinal> := union { <All> | list { token [Enumeration="list" | "union" | "restriction"] } };
<AnyFinal> := union { <All> | list { token [Enumeration="extension" | "restriction" | "list" | "union"] } };
<Blocked> := union { <All> | list { token [Enumeration="extension" | "restriction" | "substitution"] } };

<topElement> := element xs:element {
  <name> attribute substitutionGroup { QName }? attribute abstract { boolean }? attribute final { <Final> }? <Element>
};
<localElement> := element xs:element { <local> <occurs> <Element> };
<Element> := <declared> attribute nillable { boolean }? attribute block { <Blocked> }? <annotated>
  (<localSimpleType> | <localComplexType>)? (<unique> | <key> | <keyref>)*;

<unique> := element xs:unique { <Constraint> };
<key> := element xs:key { <Constraint> };
<keyref> := element xs:keyref { attribute refer { QName } <Constraint> };
<Constraint> := <name> <annotated> element xs:selector { <Path> } element xs:field { <Path> }+;
<Path> := attribute xpath { token } <annotated>;

<topAttribute> := element xs:attribute { <name> <declared> <annotated> <localSimpleType>? };
<localAttribute> := element xs:attribute {
  <local> <declared> attribute use { token [Enumeration="optional" | "required" | "prohibited"] }?
  <annotated> <localSimpleType>?
};
<topAttributeGroup> := element xs:attributeGroup { <name> <annotated> <Attributes> };
<Attributes> := (<localAttribute> | element xs:attributeGroup { <ref> <annotated> })*
  element xs:anyAttribute { <Wildcard> }?;

<Wildcard> := attribute namespace {
  union {
    token [Enumeration="##any" | "##other"]
    | list { union { token [Enumeration="##targetNamespace" | "##local"] | anyURI } }
  }
}? attribute processContents { token [Enumeration="strict" | "lax" | "skip"] }? <annotated>;

<topComplexType> := element xs:complexType {
  <name> attribute abstract { boolean }? attribute final { <Final> }? attribute block { <Final> }? <ComplexType>
};
<localComplexType> := element xs:complexType { <ComplexType> };
<ComplexType> := attribute mixed { boolean }? <annotated> (<simpleContent> | <complexContent> | <Model>);
<Model> := (<groupRef> | <all> | <choice> | <sequence>)? <Attributes>;
<simpleContent> := element xs:simpleContent {
  <annotated>
  (element xs:restriction { <base> <annotated> <Facets> <Attributes> }
    | element xs:extension { <base> <annotated> <Attributes> })
};
<complexContent> := element xs:complexContent {
  attribute mixed { boolean }? <annotated> (element xs:restriction { <Derived> } | element xs:extension { <Derived> })
};
<Derived> := <base> <annotated> <Model>;

<topGroup> := element xs:group {
  <name> <annotated>
  (element xs:all { <Members> } | element xs:choice { <Particles> } | element xs:sequence { <Particles> })
};
<groupRef> := element xs:group { <ref> <occurs> <annotated> };
<all> := element xs:all { <occurs> <Members> };
<choice> := element xs:choice { <occurs> <Particles> };
<sequence> := element xs:sequence { <occurs> <Particles> };
<Members> := <annotated> <localElement>*;
<Particles> := <annotated>
  (<localElement> | <groupRef> | <choice> | <sequence> | element xs:any { <occurs> <Wildcard> })*;

<topSimpleType> := element xs:simpleType { <name> attribute final { <SimpleFinal> }? <SimpleType> };
<localSimpleType> := element xs:simpleType { <SimpleType> };
<SimpleType> := <annotated> (
  element xs:restriction { <base>? <annotated> <Facets> }
  | element xs:list { attribute itemType { QName }? <annotated> <localSimpleType>? }
  | element xs:union { attribute memberTypes { list { Name } }? <annotated> <localSimpleType>* }
);
<Facets> := <localSimpleType>? (
  element xs:length { <Facet> } | element xs:minLength { <Facet> } | element xs:maxLength { <Facet> }
  | element xs:totalDigits { <Facet> } | element xs:fractionDigits { <Facet> }
  | element xs:minInclusive { <Facet> } | element xs:minExclusive { <Facet> }
  | element xs:maxInclusive { <Facet> } | element xs:maxExclusive { <Facet> }
  | element xs:whiteSpace { <Facet> } | element xs:enumeration { <Value> } | element xs:pattern { <Value> }
)*;
<Facet> := attribute fixed { boolean }? <Value>;
<Value> := attribute value { string } <annotated>;
]==]
