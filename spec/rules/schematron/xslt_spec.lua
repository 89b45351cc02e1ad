local schematron = require "spec.support.schematron"
local support = require "spec.support"
local ubnf = require "ubnf"

local messages, rule, schema, show = schematron.messages, schematron.rule, schematron.schema, schematron.show

describe("XSLT in Schematron", function()
  local DECLARATIONS = [[
    <xsl:key name="box" match="box" use="@id"/><xsl:key name="box" match="shelf" use="@kind"/>
    <xsl:key name="size" match="size"><xsl:value-of select="../@id"/></xsl:key>
    <xsl:key name="word" match="w" use="tokenize(current()/@keys, ' ')"/>
    <xsl:variable name="words"><w xmlns="" keys="a b">one</w><w xmlns="" keys="b">two</w></xsl:variable>
    <xsl:variable name="list" as="element()*"><f:w xmlns:f="urn:f" at="{{1}}"/><f:w xmlns:f="urn:f"/></xsl:variable>
    <xsl:decimal-format name="eu" decimal-separator="," grouping-separator="." NaN="none"/>
    <xsl:function name="f:factorial" as="xs:integer"><xsl:param name="n" as="xs:integer"/>
      <xsl:choose><xsl:when test="$n = 0">1</xsl:when>
      <xsl:otherwise><xsl:sequence select="$n * f:factorial($n - 1)"/></xsl:otherwise></xsl:choose></xsl:function>
    <xsl:function name="f:neighbours"><xsl:param name="boxes"/>
      <xsl:variable name="text"><xsl:for-each select="$boxes"><xsl:text>/</xsl:text>
        <xsl:if test="@id = 'a'"><xsl:value-of select="../box[@id = current()/@on]/size"/></xsl:if></xsl:for-each>
      </xsl:variable><xsl:value-of select="$text, 1" separator="+"/></xsl:function>
    <xsl:function name="f:stop"><xsl:message terminate="yes">no more</xsl:message></xsl:function>
    <xsl:function name="f:endless"><xsl:sequence select="1 + f:endless()"/></xsl:function>]]

  for query, wanted in pairs {
    ["key('box', 'b')/@on"] = "z", ["key('box', ('wood', 'a', 'a'))/name()"] = "shelf box",
    ["key('size', 'a')"] = "2 3.50",
    ["count(key('size', ('a', 'b'), //box[2]))"] = "1", ["key(concat('b', 'ox'), //@on)/@id"] = "b",
    ["key('word', 'b', $words)"] = "one two", ["$words/w[2]"] = "two", ["count($list), $list/@at"] = "2 {1}",
    ["f:factorial(5) + 1"] = "121", ["f:factorial(//box[1]/size[1])"] = "2", ["f:neighbours(//box)"] = "/big/+1",
    ["generate-id(//box[1]) = generate-id(key('box', 'a')), generate-id(*) = generate-id()"] = "true false",
    ["generate-id(()) = '', generate-id() castable as xs:NCName"] = "true true",
    ["let $a := 1, $b := $a + 1 return $a || $b + 1 || 'x' = '13x'"] = "true", ["//box ! @id ! upper-case(.)"] = "A B",
    ["' a  b' => tokenize() => string-join()"] = "ab", ["head(1 to 3), tail(4 to 6)"] = "1 5 6",
    ["contains-token(('a b', 'c'), 'b'), contains-token('ab', 'b')"] = "true false", ["round(2.345, 2)"] = "2.35",
    ["round(-1250, -2), round(1.45e0, 1), for $places in 2 return round(1.235, $places)"] = "-1200 1.4 1.24",
    ["count(document('')/*/*:ns)"] = "1",
    ["format-number(1234567.891, '#,##0.00')"] = "1,234,567.89", ["format-number(0.125, '0.00')"] = "0.12",
    ["format-number(99.995, '0.00')"] = "100.00", ["format-number(-0.5, '#.#')"] = "-.5",
    ["format-number(0, '#.#')"] = "0", ["format-number(-3, '0;(0)')"] = "(3)",
    ["format-number(0.256, '0.#%')"] = "25.6%",
    ["format-number(1.5e21, '0')"] = "1500000000000000000000", ["format-number(1e-9, '0.00')"] = "0.00",
    ["format-number(1234567, '##,##,##0')"] = "12,34,567", ["format-number(7, 'No 000')"] = "No 007",
    ["format-number(1234.5, '#.##0,00', 'eu')"] = "1.234,50", ["format-number((), '0', 'eu')"] = "none",
    ["format-number(-1e0 div 0, '0')"] = "-Infinity", ["format-number(//size[. = '3.50'], '0.0')"] = "3.5",
    ["format-date(xs:date('2027-01-02'), '[F], [D1o] [MNn] [Y], week [W]')"] = "Saturday, 2nd January 2027, week 53",
    ["format-date(xs:date('2024-12-31Z'), '[[[d]]] [MN,*-3] [Y01] [MI][Z]')"] = "[366] DEC 24 XII+00:00",
    ["format-time(xs:time('00:05:09.25-05:30'), '[h]:[m]:[s].[f001] [PN] [z]')"] = "12:05:09.250 AM GMT-05:30",
    ["format-dateTime(xs:dateTime('2026-03-04T15:00:00'), '[MNn] [H01]', 'de', (), ())"] = "[Language: en]March 15",
  } do
    it(("gives %s for %s"):format(wanted, query), function()
      assert.equal(wanted, messages(DECLARATIONS .. show("/", query)))
    end)
  end

  for query, words in pairs {
    ["format-number(1, '0.0.0')"] = "XTDE1310", ["format-date(xs:date('2026-01-01'), '[H]')"] = "a part of a time",
    ["format-time(xs:time('10:00:00'), '[H')"] = "brackets", ["f:factorial('x')"] = "XPTY0004",
    ["key(string(1), 1)"] = "no xsl:key 1", ["f:endless()"] = "deep", ["f:stop()"] = "no more",
  } do
    it("has an error for " .. query, function()
      support.contains(messages(DECLARATIONS .. rule("/", ('<assert test="%s"/>'):format(query))), words)
    end)
  end

  for body, words in pairs {
    ['<xsl:analyze-string select="." regex="a"/>'] = "xsl:analyze-string is not supported",
    ['<xsl:for-each select="1"><xsl:sort/></xsl:for-each>'] = "xsl:sort is not supported",
    ['<f:a xmlns:f="urn:f" b="{1}"/>'] = "making the element a", ['<xsl:sequence select="$gone"/>'] = "gone",
    ['<xsl:sequence select="current()"/>'] = "current()", ['<xsl:variable name="v" as="xs:gone" select="1"/>'] = "gone",
    ['<xsl:text use-when="false()">a</xsl:text>'] = "the attribute use-when is not supported",
    ['<xsl:variable name="v" expand-text="yes">{1}</xsl:variable>'] = "the attribute expand-text",
    ['<xsl:choose xpath-default-namespace="u"><xsl:when test="$a/b"/></xsl:choose>'] = "xpath-default-namespace",
  } do
    it("is refused at its line in a function: " .. body, function()
      local text = schema('<xsl:function name="f:f"><xsl:variable name="a" select="1"/>\n' .. body .. "</xsl:function>"
        .. show("/", "f:f()"))
      local found = support.problem(ubnf.rules(text))
      support.contains(found.message, words)
      assert.equal(2, found.line)
    end)
  end

  it("is refused for a key that would compare in another way", function()
    local text = schema('<xsl:key name="k" match="a" use="@b" collation="urn:caseless"/>' .. show("/", "key('k', 'B')"))
    support.contains(support.problem(ubnf.rules(text)).message, "the attribute collation is not supported")
  end)

  it("lends XPath itself none of its additions", function()
    for _, query in ipairs { "1 || 2", "1 ! 2", "let $a := 1 return $a", "1 => abs()", "head(1)", "generate-id()" } do
      assert.matches("XPST00", support.problem(ubnf.xpath(query)).message)
    end
  end)

  it("runs in a message, or is left out of it with a warning", function()
    local rules = assert(ubnf.rules(schema(rule("shelf", [[<report test="true()" diagnostics="d">
      <xsl:for-each select="box"><xsl:value-of select="@id"/></xsl:for-each></report>]])
      .. '<diagnostics><diagnostic id="d">see <xsl:number/><name/></diagnostic></diagnostics>')))
    support.contains(tostring(rules.warnings), "xsl:number is not supported")
    local found = support.problem(rules:check(schematron.DOCUMENT))
    assert.same({ "ab", { "see shelf" } }, { found.message, found.diagnostics })
  end)
end)
