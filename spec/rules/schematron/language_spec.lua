local schematron = require "spec.support.schematron"
local support = require "spec.support"
local ubnf = require "ubnf"

local messages, rule, schema, show = schematron.messages, schematron.rule, schematron.schema, schematron.show

describe("a Schematron context", function()
  local WHO = "concat(name(), '#', count(preceding::* | ancestor::*))"

  -- A context matches what // before it finds.
  for _, context in ipairs {
    "box", "*", "@id", "@*", "box/@on", "shelf//size", "/shelf/box", "//size", "box[@id = 'b']/size", "size[2]",
    "size[last()]", "box[1]/size", "size[position() = 1]", "box[size = 'big'] | size", "(box | shelf)/size", "node()",
    "text()", "comment()", "processing-instruction('mark')", "box//@id", "*/*/*", "/*", "box[$second]", "/size", "gone",
    "*[not(*)]", "box except box[1]", "child::box/attribute::node()", "shelf/node()/size", "size[count(../size)]",
    "*[ends-with(name(), 'x') and @id = 'b']", "@*[name() = 'id' or . = 'z']", "*[not(local-name() = 'box')][size]",
    "size[. = 'big']", "size[normalize-space() = 'small']", "box[@on = ('y', 'z')]", "*[. = '23.50']", "shelf/@id",
  } do
    it("matches " .. context, function()
      local all = ("(//(%s))/%s"):format(context, WHO)
      local let = '<let name="second" value="2"/>'
      local wanted = messages(let .. show("/", ("concat('.', string-join(%s, '; '))"):format(all)))
      assert.equal(wanted, "." .. messages(let .. show(context, WHO)))
    end)
  end

  it("gives a node to the first rule of each pattern", function()
    assert.equal("first; other; later; other", messages([[<pattern>
      <rule context="box[@id = 'a']"><report test="true()">first</report></rule>
      <rule context="*[@id]"><report test="true()">later</report></rule>
      <rule context="box"><report test="true()">never</report></rule></pattern>]] .. show("box", "'other'")))
  end)

  it("passes over a node whose value does not suit the test", function()
    assert.equal("3.50", messages(show("size[. > 2]", ".")))
  end)

  it("reports any other error", function()
    support.contains(messages(show("shelf[doc('gone.xml')/a]", ".")), "the context cannot be evaluated")
  end)

  it("has current() as the node that is tried", function()
    assert.equal("a", messages(show("box[../box/@id = current()/@on]", "@id")))
  end)
end)

describe("a Schematron assertion", function()
  -- Most of these are settled by the names in the document, and each must come out as if it were evaluated.
  for _, binding in ipairs { "xslt", "xslt2" } do
    for _, test in ipairs {
      "not(gone)", "not(box)", "gone", "not(box/gone | box/size)", "count(gone) = 0", "count(gone) &lt;= 1",
      "count(box) &lt;= 1", "count(gone) > 0", "count(gone) >= 0", "count(gone) != 1", "count(gone) &lt; 0",
      "gone = false()", "not(gone = false())", "gone != 'x'", "not(gone) and box/@gone", "not(gone) or gone",
      "not(box[not(gone)])", "not($tree/leaf)", "$tree/leaf", "$tree[leaf]", "not(@kind)", "not(kind)", "not(@box)",
      "boolean(gone) = false()", "box/size = 'big'", "not(box/size = 'small')", "box/size != 'small'", "box = '23.50'",
      "box[normalize-space(size[1]) = 'big']", "box/size[. = '2']", "normalize-space(gone) = ''", "$tree/leaf = 'x'",
      "box/@id[../@on = 'z']", "box[@id[. = 'z']]", "count(gone) + count(box) = 0", "count(box) - count(gone) > 0",
    } do
      it(("%s is judged rightly under %s"):format(test, binding), function()
        local attributes = ('queryBinding="%s"'):format(binding)
        local let = '<let name="tree"><leaf xmlns="">x</leaf></let>'
        local body = ('<assert test="%s">false</assert><report test="%s">true</report>'):format(test, test)
        assert.equal(messages(let .. show("shelf", ("boolean(%s)"):format(test)), nil, attributes),
          messages(let .. rule("shelf", body), nil, attributes))
      end)
    end
  end

  it("finds a value that blanks, a comment or a reference are mixed with", function()
    for _, text in ipairs { " AB\n", "A<!---->B", "A&#66;", "<i>A</i>B", "<![CDATA[A]]>B" } do
      assert.equal("found", messages(rule("/", [[<report test="r[normalize-space(c) = 'AB']">found</report>]]),
        ("<r><c a='1'>%s</c></r>"):format(text)))
    end
  end)

  it("gives a problem with its id, its place and its rule's", function()
    local found = schematron.problems(schema("\n" .. rule("@on[. = 'z']",
      '<assert id="A" role="r" flag="f" test="false()"> <name path=".."/> is\n <emph>on</emph> <name/>. </assert>')))
    assert.same({ kind = "rule", id = "A", role = "r", flag = "f", severity = "error", message = "box is on on.",
      line = 3, column = 1, path = "/shelf/box[2]/@on", rule_line = 2 }, found[1])
    assert.equal("input:3:1: box is on on. [A]", tostring(found))
  end)

  for attributes, severity in pairs {
    ['flag="fatal"'] = "error", ['role="WARN"'] = "warning", ['flag="information"'] = "info",
    ['severity="info" flag="fatal"'] = "info", ['flag="totals" role="Warning"'] = "warning",
  } do
    it(("has the severity %s for %s"):format(severity, attributes), function()
      local text = schema(rule("/", ('<assert %s test="false()"/>'):format(attributes)))
      local good, found = assert(ubnf.rules(text)):check "<r/>"
      assert.same({ severity ~= "error" or nil, severity }, { good, found[1].severity })
    end)
  end

  it("has its own error, and lets the others run", function()
    local found = schematron.problems(schema(rule("box[2]", [[<let name="n" value="xs:decimal(size)"/>
      <assert id="A" test="$n > 1"/><assert id="B" test="size = 'big' or $n > 1"/><report id="C" test="size"/>]])))
    assert.same({ 2, "A", "C" }, { #found, found[1].id, found[2].id })
    support.contains(found[1].message, "FORG0001")
  end)

  it("has XPath 1.0's meaning unless the binding says otherwise", function()
    assert.equal("2 NaN", messages(show("/", "concat(//size, ' ', //box[2]/size + 1)"), nil, ""))
  end)

  it("sees the text as it was written, also with a schema", function()
    local parser = support.compile(support.schema [[<xs:element name="n"><xs:complexType><xs:simpleContent>
      <xs:extension base="xs:decimal"><xs:attribute name="a" default="x"/></xs:extension>
      </xs:simpleContent></xs:complexType></xs:element>]])
    local body = show("n", "string-length(), count(@a), data(.) instance of xs:untypedAtomic")
    assert.equal("6 0 true", messages(body, "<n> 3.500</n>", nil, { parser = parser }))
    assert.equal("invalid", schematron.problems(schema(body), "<n>x</n>", { parser = parser })[1].kind)
  end)

  it("is not hidden by many warnings, which do not fail a document", function()
    local warning = rule("i", '<assert role="warning" test="false()"/>')
    local document, limits = "<r>" .. ("<i/>"):rep(9) .. "<e/></r>", { limits = { problems = 2 } }
    local good, found = assert(ubnf.rules(schema(warning), limits)):check(document)
    assert.same({ true, 3, "limit" }, { good, #found, found[3].kind })
    found = schematron.problems(schema(warning .. rule("e", '<assert id="E" test="false()"/>')), document, limits)
    assert.equal("E", found[4].id)
  end)

  it("stops at the limit on steps", function()
    local text = schema(rule("*", '<assert test="every $a in 1 to 9999, $b in 1 to 9999 satisfies $a * $b > 0"/>'))
    local found = schematron.problems(text, nil, { limits = { rule_steps = 10000 } })
    assert.same({ 1, "limit" }, { #found, found[1].kind })
    support.contains(found[1].message, "limits.rule_steps")
  end)
end)

describe("a Schematron schema", function()
  local PHASES = [[<phase id="one"><let name="v" value="'phase'"/><active pattern="p"/></phase>
    <phase id="two"><active pattern="q"/></phase>
    <pattern id="p"><rule context="/"><report test="true()">p</report></rule></pattern>
    <pattern id="q"><rule context="/"><report test="true()">q</report></rule></pattern>]]

  for phase, wanted in pairs { one = "p", ["#DEFAULT"] = "q", ["#ALL"] = "p; q" } do
    it("runs the phase " .. phase, function()
      assert.equal(wanted, messages(PHASES, nil, 'defaultPhase="two"', { phase = phase }))
    end)
  end

  it("gives each instance of an abstract pattern its own parameters and variables", function()
    assert.equal("2 box; 3 size", messages [[<pattern abstract="true" id="a"><let name="n" value="count(//$e)"/>
      <rule context="/"><report test="$n"><value-of select="$n, '$e-name'"/></report></rule></pattern>
      <pattern is-a="a"><param name="e" value="box"/><param name="e-name" value="box"/></pattern>
      <pattern is-a="a"><param name="e " value="size"/><param name="e-name" value="size"/></pattern>]])
  end)

  it("shares abstract rules and variables between patterns", function()
    assert.equal("1 wood", messages(rule("shelf", '<let name="own" value="@kind"/><extends rule="base"/>') .. [[
      <pattern><let name="shared" value="$later"/><rule abstract="true" id="base">
      <report test="true()"><value-of select="$shared, $own"/></report></rule></pattern>
      <let name="later" value="1"/>]]))
  end)

  it("lets a rule's variable hide a global one from there on", function()
    local report = '<report test="true()"><value-of select="$v"/></report>'
    assert.equal("1; 2", messages('<let name="v" value="1"/>'
      .. rule("/", report .. '<let name="v" value="$v + 1"/>' .. report)))
  end)

  for body, words in pairs {
    [rule("a", '<assert id="X" test="1 +"/>')] = "in the test of X",
    [rule("a", '<assert test="$gone"/>')] = "gone", [rule("a", "<assert/>")] = "needs the attribute test",
    [rule("a", '<asert test="1"/>')] = "did you mean assert?", [rule("a = 1", "")] = "not nodes",
    [rule("p:a", "")] = "prefix", [rule("a", '<extends rule="gone"/>')] = "no abstract rule gone",
    ['<pattern is-a="x"/>'] = "no abstract pattern",
    [rule("a", '<let name="v" value="1"/><let name="v" value="1"/>')] = "already has a variable v",
    ['<let name="v" value="1"/><pattern><let name="v" value="1"/></pattern>'] = "already a variable v",
    ['<pattern><rule abstract="true" id="r"><extends rule="r"/></rule><rule context="a"><extends rule="r"/></rule>'
      .. "</pattern>"] = "leads back to itself",
    [rule("a", "<xsl:if test='1'/>")] = "xsl:if is not supported", [""] = "no pattern", ["<pattern>"] = "pattern",
    [rule("a", [[<assert test="key('k', 1)"/>]])] = "no xsl:key k",
  } do
    it("is refused for " .. body, function()
      local found = support.problems(ubnf.rules(schema(body)))[1]
      assert.same({ "grammar", 1 }, { found.kind, found.line })
      support.contains(found.message, words)
    end)
  end

  it("is refused for a binding, a phase or an edition that there is not", function()
    support.contains(support.problem(ubnf.rules(schema(PHASES, 'queryBinding="xquery"'))).message, "xquery")
    support.contains(support.problem(ubnf.rules(schema(PHASES), { phase = "tow" })).message, "no phase tow")
    support.contains(support.problem(ubnf.rules '<schema xmlns="http://www.ascc.net/xml/schematron"/>').message, "1.5")
    support.contains(support.problem(ubnf.rules("CHECK true", { phase = "one" })).message, "phase")
  end)

  it("has a warning for a diagnostic or an active pattern that is missing", function()
    local phase = '<phase id="p"><active pattern="gone"/><active pattern="here"/></phase>'
    local text = schema(phase
      .. '<pattern id="here"><rule context="/"><assert test="1" diagnostics="d"/></rule></pattern>')
    local warnings = assert(ubnf.rules(text, { phase = "p" })).warnings
    assert.same({ "there is no pattern gone", "there is no diagnostic d" },
      { warnings[1].message, warnings[2].message })
    text = text:gsub('id="here"', "")
    support.contains(support.problem(ubnf.rules(text, { phase = "p" })).message, "names no pattern")
  end)

  it("is told by its content, after any prolog and in UTF-16", function()
    local text = '<!-- <a> --><!DOCTYPE schema [<!ENTITY e "box">]>' .. schema(show("&e;[1]", "@id"))
    assert.equal("a", schematron.problems(text)[1].message)
    assert.equal("a", schematron.problems("\255\254" .. text:gsub(".", "%0\0"))[1].message)
  end)

  it("cannot grow without bound through abstract rules", function()
    local rules = { '<rule abstract="true" id="r0"><assert test="1"/></rule>' }
    for i = 1, 40 do
      local base = ('<extends rule="r%d"/>'):format(i - 1)
      rules[i + 1] = ('<rule abstract="true" id="r%d">%s</rule>'):format(i, base:rep(2))
    end
    local text = schema("<pattern>" .. table.concat(rules)
      .. '<rule context="a"><extends rule="r40"/></rule></pattern>')
    assert.equal("limit", support.problem(ubnf.rules(text, { limits = { automaton_size = 50000 } })).kind)
  end)
end)
