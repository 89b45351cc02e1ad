-- A Schematron rule set, a zero byte, and a document. Every file that it names is the rule set or the document.
local common = require "spec.fuzz.common"
local rules = require "ubnf.rules"
local support = require "spec.support"
local svrl = require "ubnf.rules.svrl"
local ubnf = require "ubnf"

local DOCUMENT = '<r a="1"><!--c--><i n="7">1.5</i><i n="x"><?p q?></i></r>'

local function seed(binding, body)
  return ('<schema xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"'
    .. ' queryBinding="%s"><ns prefix="f" uri="urn:f"/>%s</schema>\0%s'):format(binding, body, DOCUMENT)
end

return {
  is_lua = true,
  seeds = {
    support.read "examples/rules/delivery.sch" .. "\0" .. support.read "examples/rules/delivery.xml",
    seed("xslt", [[<pattern abstract="true" id="a"><rule abstract="true" id="b"><report test="$t" diagnostics="d">
      <name/></report></rule><rule context="$c | @*"><extends rule="b"/></rule></pattern><pattern is-a="a">
      <param name="c" value="r//i[2]"/><param name="t" value="count(..) = 1"/></pattern>
      <diagnostics><diagnostic id="d"><value-of select="generate-id()"/></diagnostic></diagnostics>]]),
    seed("xslt2", [[<xsl:variable name="v"><n id="7"/>t</xsl:variable><xsl:key name="k" match="n" use="@id"/>
      <xsl:function name="f:f" as="xs:integer"><xsl:param name="n"/><xsl:choose><xsl:when test="$n > 0">
      <xsl:for-each select="$n"><xsl:value-of select="f:f(current() - 1)"/></xsl:for-each></xsl:when>
      <xsl:otherwise>0</xsl:otherwise></xsl:choose></xsl:function><pattern documents="'d.xml'"><let name="l" value="1"/>
      <rule context="i"><assert test="key('k', @n, $v) and f:f(@n) = $l" role="info"><value-of select="
      format-number(1234.5, '#,##0.0#;(0%)'), format-dateTime(xs:dateTime('2026-01-02T10:00:00.5+01:00'),
      '[FNn,*-3] [D1o] [MI] [Y01] [W] [h]:[m]:[s].[f001][P] [z]')"/></assert></rule></pattern>]]),
    seed("xpath2", [[<phase id="p"><active pattern="q"/></phase><pattern id="q"><rule id="r" context="node()">
      <assert test="document('d.xml')/r/@a = ."/></rule></pattern><pattern><include href="a.sch#r"/></pattern>]]),
  },
  run = function(bytes)
    local text, document = bytes:match "^([^\0]*)\0?(.*)$"
    if not text:find "^<schema" and not text:find "^<%?xml" or text:find("schemaLocation", 1, true) then return end
    local function resolve(name) return name:find "%.sch$" and text or document end
    local compiled = common.answered(ubnf.rules(text, { limits = common.LIMITS, resolve = resolve }))
    if not compiled then return end
    local trace, parts = svrl.trace(), {}
    local good, found = compiled:check(document)
    common.answered(good, found)
    svrl.write(trace, select(2, rules.check(compiled, document, nil, { trace = trace })) or {},
      function(...) parts[#parts + 1] = table.concat { ... } end)
    assert(ubnf.xml:validate(table.concat(parts)))
  end,
}
