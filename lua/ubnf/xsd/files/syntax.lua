-- XSD itself, as a UBNF grammar for each version. Schema files are read by the parser that is built from it.
-- The QNames of memberTypes are left to tree.lua, which can charge for each copy of a namespace before it is made.
local COMMON = [==[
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
  <Defaults>
  (<include> | <import> | <redefine> | <override> | <annotation>)*
  <DefaultOpenContent>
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
<local> := <name>? <ref>? attribute form { <Form> }? <targetNamespace>;

<Form> := type Form { token [Enumeration="qualified" | "unqualified"] };
<All> := token [Enumeration="#all"];
<Final> := union { <All> | list { token [Enumeration="extension" | "restriction"] } };
<AnyFinal> := union { <All> | list { token [Enumeration="extension" | "restriction" | "list" | "union"] } };
<Blocked> := union { <All> | list { token [Enumeration="extension" | "restriction" | "substitution"] } };

<topElement> := element xs:element {
  <name> attribute substitutionGroup { <Heads> }? attribute abstract { boolean }? attribute final { <Final> }? <Element>
};
<localElement> := element xs:element { <local> <occurs> <Element> };
<Element> := <declared> attribute nillable { boolean }? attribute block { <Blocked> }? <annotated>
  (<localSimpleType> | <localComplexType>)? <Alternatives> (<unique> | <key> | <keyref>)*;

<unique> := element xs:unique { <Constraint> };
<key> := element xs:key { <Constraint> };
<keyref> := element xs:keyref { <refer> <Constraint> };
<Paths> := element xs:selector { <Path> } element xs:field { <Path> }+;
<Path> := attribute xpath { token } <xpathDefaultNamespace> <annotated>;

<topAttribute> := element xs:attribute { <name> <declared> <inheritable> <annotated> <localSimpleType>? };
<localAttribute> := element xs:attribute {
  <local> <declared> attribute use { token [Enumeration="optional" | "required" | "prohibited"] }?
  <inheritable> <annotated> <localSimpleType>?
};
<topAttributeGroup> := element xs:attributeGroup { <name> <annotated> <Attributes> };
<Attributes> := (<localAttribute> | element xs:attributeGroup { <ref> <annotated> })*
  element xs:anyAttribute { <Wildcard> <NotAttributes> }?;

<Wildcard> := attribute namespace {
  union { token [Enumeration="##any" | "##other"] | <Namespaces> }
}? attribute processContents { token [Enumeration="strict" | "lax" | "skip"] }? <annotated>;
<Namespaces> := list { union { token [Enumeration="##targetNamespace" | "##local"] | anyURI } };

<topComplexType> := element xs:complexType {
  <name> attribute abstract { boolean }? attribute final { <Final> }? attribute block { <Final> }? <ComplexType>
};
<localComplexType> := element xs:complexType { <ComplexType> };
<ComplexType> := attribute mixed { boolean }? <defaultAttributesApply> <annotated>
  (<simpleContent> | <complexContent> | <Model>);
<Model> := <OpenContent> (<groupRef> | <all> | <choice> | <sequence>)? <Attributes> <Asserts>;
<simpleContent> := element xs:simpleContent {
  <annotated>
  (element xs:restriction { <base> <annotated> <Facets> <Attributes> <Asserts> }
    | element xs:extension { <base> <annotated> <Attributes> <Asserts> })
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
<any> := element xs:any { <occurs> <Wildcard> <NotElements> };
<Particles> := <annotated> (<localElement> | <groupRef> | <choice> | <sequence> | <any>)*;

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
  | <NewFacet>
)*;
<Facet> := attribute fixed { boolean }? <Value>;
<Value> := attribute value { string } <annotated>;
]==]

-- An empty rule allows nothing more at its place, and `nothing` is a choice that cannot be taken.
local ONLY_1_0 = [==[
<Defaults> := ; <DefaultOpenContent> := ; <OpenContent> := ; <Alternatives> := ; <Asserts> := ;
<NotElements> := ; <NotAttributes> := ;
<targetNamespace> := ; <inheritable> := ; <defaultAttributesApply> := ; <xpathDefaultNamespace> := ;
<override> := nothing;
<NewFacet> := nothing;

<Heads> := QName;
<SimpleFinal> := union { <All> | list { token [Enumeration="list" | "union" | "restriction"] } };
<Constraint> := <name> <annotated> <Paths>;
<refer> := attribute refer { QName };
<Members> := <annotated> <localElement>*;
]==]

local ONLY_1_1 = [==[
(XSD) := "1.1";

<Defaults> := attribute defaultAttributes { QName }? <xpathDefaultNamespace>;
<override> := element xs:override {
  attribute schemaLocation { token } <common>
  (<annotation> | <definition> | <topElement> | <topAttribute> | <notation>)*
};
<targetNamespace> := attribute targetNamespace { anyURI }?;
<inheritable> := attribute inheritable { boolean }?;
<defaultAttributesApply> := attribute defaultAttributesApply { boolean }?;

<Mode> := token [Enumeration="interleave" | "suffix"];
<Open> := element xs:any { <Wildcard> <NotElements> };
<DefaultOpenContent> := (
  element xs:defaultOpenContent { attribute appliesToEmpty { boolean }? attribute mode { <Mode> }? <annotated> <Open> }
  <annotation>*
)?;
<OpenContent> := element xs:openContent {
  attribute mode { union { <Mode> | token [Enumeration="none"] } }? <annotated> <Open>?
}?;
<notNamespace> := attribute notNamespace { <Namespaces> [MinLength=1] }?;
<NotElements> := <notNamespace>
  attribute notQName { list { union { token [Enumeration="##defined" | "##definedSibling"] | <Prefixed> } } }?;
<NotAttributes> := <notNamespace>
  attribute notQName { list { union { token [Enumeration="##defined"] | <Prefixed> } } }?;
<Prefixed> := Name [Pattern="[^:]+(:[\\i-[:]][^:]*)?"];

<xpathDefaultNamespace> := attribute xpathDefaultNamespace { anyURI }?;
<Test> := attribute test { string } <xpathDefaultNamespace> <annotated>;
<Asserts> := element xs:assert { <Test> }*;
<NewFacet> := element xs:assertion { <Test> } | element xs:explicitTimezone { <Facet> };
<Alternatives> := element xs:alternative {
  attribute test { string }? attribute type { QName }? <xpathDefaultNamespace> <annotated>
  (<localSimpleType> | <localComplexType>)?
}*;

<Heads> := list { <Prefixed> };
<SimpleFinal> := <AnyFinal>;
<Constraint> := <name>? <ref>? <annotated> <Paths>?;
<refer> := attribute refer { QName }?;
<Members> := <annotated> (<localElement> | <any> | <groupRef>)*;
]==]

return { ["1.0"] = COMMON .. ONLY_1_0, ["1.1"] = COMMON .. ONLY_1_1 }
