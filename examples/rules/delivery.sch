<?xml version="1.0" encoding="UTF-8"?>
<!-- Try: ubnf check delivery.sch delivery.xml -->
<schema xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
        queryBinding="xslt2">
  <title>Delivery notes</title>
  <ns prefix="d" uri="urn:example:delivery"/>
  <ns prefix="f" uri="urn:example:functions"/>

  <xsl:key name="pallet" match="d:pallet" use="@id"/>

  <!-- The last digit of a barcode makes a weighted sum of all its digits end in 0. -->
  <xsl:function name="f:is-barcode" as="xs:boolean">
    <xsl:param name="code" as="xs:string"/>
    <xsl:variable name="digits" select="reverse(for $c in string-to-codepoints($code) return $c - 48)"/>
    <xsl:sequence select="matches($code, '^\d{13}$')
                          and (sum($digits) + 2 * sum($digits[position() mod 2 = 0])) mod 10 = 0"/>
  </xsl:function>

  <phase id="packing">
    <active pattern="parcels"/>
  </phase>

  <pattern id="parcels">
    <rule context="d:parcel">
      <assert id="P-1" test="f:is-barcode(@barcode)"><value-of select="@barcode"/> is not a barcode.</assert>
      <assert id="P-2" test="key('pallet', @on)">There is no pallet <value-of select="@on"/>.</assert>
      <report id="P-3" test="d:weight > 25" role="warning">This parcel needs two people to lift it.</report>
    </rule>
  </pattern>

  <pattern id="loads">
    <rule context="d:pallet">
      <let name="load" value="sum(//d:parcel[@on = current()/@id]/xs:decimal(d:weight))"/>
      <assert id="L-1" test="$load le xs:decimal(@limit)">
        Pallet <value-of select="@id"/> carries <value-of select="format-number($load, '#,##0.0')"/> kg,
        and its limit is <value-of select="@limit"/> kg.
      </assert>
    </rule>
  </pattern>
</schema>
