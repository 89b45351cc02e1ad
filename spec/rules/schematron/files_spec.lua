local schematron = require "spec.support.schematron"
local support = require "spec.support"
local ubnf = require "ubnf"

local rule, schema, show = schematron.rule, schematron.schema, schematron.show

local function part(tag, rest) return ("<%s %s %s</%s>"):format(tag, schematron.NAMESPACES, rest, tag) end

-- The problems of the rules in rules/main.sch, or else of checking doc.xml.
local function problems_in(files, options)
  files["doc.xml"] = files["doc.xml"] or schematron.DOCUMENT
  local folder <close> = support.folder(files)
  local rules, found = ubnf.rules(ubnf.file(folder.path .. "/rules/main.sch"), options)
  if rules then found = select(2, rules:check(ubnf.file(folder.path .. "/doc.xml"))) end
  for _, problem in ipairs(found or {}) do
    problem.file = problem.file:sub(#folder.path + 2)
  end
  return found or {}
end

describe("the files of Schematron", function()
  it("are found from the file that names them", function()
    local found = problems_in {
      ["rules/main.sch"] = schema '<include href="parts/all.sch#p"/><xsl:include href="lib.xsl"/>',
      ["rules/lib.xsl"] = part("xsl:stylesheet", '><xsl:variable name="v" select="7"/>'),
      ["rules/parts/all.sch"] = schema '<pattern id="p"><rule context="/"><extends href="rule.sch"/></rule></pattern>',
      ["rules/parts/rule.sch"] = part("rule",
        [[><report test="true()"><value-of select="$v, document('../../codes.xml')"/></report>]]),
      ["codes.xml"] = "<c>codes</c>",
    }
    assert.equal("7 codes", found[1].message)
    support.contains(found[1].rule_file, "rules/parts/rule.sch")
  end)

  it("have a mistake reported in the abstract pattern or the parameter that holds it", function()
    local found = problems_in {
      ["rules/main.sch"] = schema '<include href="abstract.sch"/><include href="instance.sch"/>',
      ["rules/abstract.sch"] = part("pattern", [[abstract="true" id="a"><rule context="a">
        <assert test="$good and gone()"/>
        <assert test="1 and $bad and 1"/></rule>]]),
      ["rules/instance.sch"] = part("pattern", [[is-a="a"><param name="good" value="a/b/c/d/e/f"/>


        <param name="bad" value="p:a"/>]]),
    }
    assert.same({ 2, "rules/abstract.sch", 2, "rules/instance.sch", 4 },
      { #found, found[1].file, found[1].line, found[2].file, found[2].line })
  end)

  for href, words in pairs {
    ["gone.sch"] = "gone.sch", ["main.sch"] = "leads back to itself", ["main.sch#x"] = "no element with the id x",
    ["https://example.org/a.sch"] = "nothing is fetched",
  } do
    it("are refused for an include of " .. href, function()
      local found = problems_in { ["rules/main.sch"] = schema(('<include href="%s"/>'):format(href)) }
      assert.same({ "grammar", "rules/main.sch" }, { found[1].kind, found[1].file })
      support.contains(found[1].message, words)
    end)
  end

  for name, is_read in pairs { ["in/a.xml"] = true, ["../out.xml"] = false, ["in/../../out.xml"] = false,
    ["%2e%2e/out.xml"] = false, ["../rules2/a.xml"] = false } do
    it(("%s %s when a document names it"):format(is_read and "include" or "do not include", name), function()
      local found = problems_in { ["rules/main.sch"] = schema(show("r", "doc(@at), document(string(@at))")),
        ["doc.xml"] = ('<r at="%s"/>'):format(name), ["rules/in/a.xml"] = "<a>marker</a>",
        ["out.xml"] = "<a>marker</a>", ["rules2/a.xml"] = "<a>marker</a>" }
      support.contains(found[1].message, is_read and "marker marker" or "must stay under the folder")
    end)
  end

  it("are found by document() from the node that names them", function()
    local found = problems_in {
      ["rules/main.sch"] = schema(show("r", "document(@at), document(document(@at)/a/@next), document('b.xml', .)")
        .. show("r", "document(@out)")),
      ["doc.xml"] = '<r xml:base="rules/my%20part/" at="../in/a.xml" out="../../out.xml"/>',
      ["rules/in/a.xml"] = '<a next="b.xml">A</a>', ["rules/in/b.xml"] = "<b>B</b>",
      ["rules/my part/b.xml"] = "<b>C</b>", ["rules/b.xml"] = "<b>wrong</b>", ["out.xml"] = "<a>wrong</a>",
    }
    assert.equal("A B C", found[1].message)
    support.contains(found[2].message, "must stay under the folder")
  end)

  it("are one document under any name", function()
    local shown = "doc('a.xml') is doc('./a.xml'), count(document(('a.xml', 'b/../a.xml')))"
    local found = problems_in { ["rules/a.xml"] = "<a/>", ["rules/main.sch"] = schema(show("/", shown)) }
    assert.equal("true 1", found[1].message)
  end)

  it("come from resolve, which gets each name as it is written", function()
    local texts = { ["p.sch"] = part("pattern", [[documents="//@on"><rule context="t"><report test="true()">
      <value-of select="., doc('../c.xml')"/></report></rule>]]),
      b = "<t>B</t>", z = "\n<t>Z</t>", ["../c.xml"] = "<c>C</c>" }
    local found = schematron.problems(schema '<include href="p.sch"/>', nil,
      { resolve = function(name) return texts[name] end })
    assert.equal("b:1:1: B C\nz:2:1: Z C", tostring(found))
  end)
end)

describe("ubnf check with Schematron", function()
  local FILES = {
    ["r.sch"] = support.read "examples/rules/delivery.sch", ["d.xml"] = support.read "examples/rules/delivery.xml",
    ["w.cxml"] = "WARN false",
    ["s.sch"] = schema(rule("@limit[. = 40]", '<assert test="false()" diagnostics="d" properties="p">&lt;</assert>')
      .. '<diagnostics><diagnostic id="d">why</diagnostic></diagnostics>'
      .. '<properties><property id="p"><value-of select="."/></property></properties>'),
  }

  local function run(command)
    local folder <close> = support.folder(FILES)
    return folder:run("ubnf check " .. command)
  end

  local function query(expression, document) return assert(assert(ubnf.xpath(expression)):run(document)) end

  it("shows each finding's id, message and line", function()
    local status, _, said = run "r.sch d.xml"
    assert.equal(1, status)
    support.contains(said, 'd.xml:3:3: Pallet A carries 44.5 kg, and its limit is 40 kg. [L-1]\n    <pallet id="A"')
    support.contains(said, "d.xml:7:3: 2000000000031 is not a barcode. [P-1]")
  end)

  it("exits with 0 for warnings alone", function()
    local folder <close> = support.folder(FILES)
    local status, _, said = folder:run "sed s/0031/0039/ d.xml | ubnf check r.sch - --phase packing"
    assert.equal(0, status)
    support.contains(said, "stdin:6:3: warning: This parcel needs two people")
  end)

  it("writes SVRL", function()
    local status, report, said = run "r.sch d.xml --report svrl"
    assert.same({ 1, "" }, { status, said })
    assert.same({ "parcels", "P-3", "P-1", "loads", "L-1" }, query("/*/*/@id", report))
    assert.same({ 5, 1 }, query("count(//*:fired-rule), count(//*:successful-report)", report))
  end)

  it("gives locations, diagnostics and properties in SVRL", function()
    local _, report = run "s.sch d.xml --report svrl"
    assert.same({ "why", "40", "<" }, query("//*:text", report))
    assert.same({ "40" }, query(query("//@location", report)[1], FILES["d.xml"]))
  end)

  it("writes SVRL for CheckXML too, and for one document at a time", function()
    assert.same({ "warning" }, query("//*:failed-assert/@role", (select(2, run "w.cxml d.xml --report svrl"))))
    assert.equal(2, (run "r.sch d.xml d.xml --report svrl"))
  end)
end)
