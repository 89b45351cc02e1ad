local support = require "spec.support"
local ubnf = require "ubnf"

describe("array:xpath", function()
  local array = assert(support.xml_grammar [[<r> := element r {
    element i { attribute id { ID } element n { decimal } element d { date } }* element h { hexBinary } };]]:parse [[
    <r><i id="a"><n>0.10</n><d>2026-01-02</d></i><i id="b"><n>0.2</n><d>2026-03-01</d></i><h>0AFF</h></r>]])

  for expression, wanted in pairs {
    ["sum(//n)"] = 0.3, ["//n"] = { 0.1, 0.2 }, ["//gone"] = {}, ["//n = '0.10'"] = true, ["1 = 2"] = false,
    ["//i[d > '2026-02-01']/@id"] = { "b" }, ["id('b z')/n/text()"] = { 0.2 }, ["string(//h)"] = "0AFF",
    ["substring('aéiou', 1.5, 2.6)"] = "éio", ["round(-2.5)"] = -2, ["string(-1 div 0)"] = "-Infinity",
    ["translate('café', 'éa', 'e')"] = "cfe", ["count(div) * 2 div 1"] = 0, ["normalize-space(' a  b ')"] = "a b",
    ["'true' >= true()"] = false, ["true() < '2'"] = true,
  } do
    it("evaluates " .. expression, function() assert.same(wanted, array:xpath(expression)) end)
  end

  it("takes chains of any length", function()
    assert.same({ "b" }, array:xpath("r" .. ("/i/.."):rep(5000) .. "/i[2]" .. ("[1][n]"):rep(5000) .. "/@id"))
    assert.is_false(array:xpath("1" .. (" = 0"):rep(10001)))
    assert.is_true(array:xpath("3 > 2" .. (" >= 1"):rep(10000) .. " = 1 < 2"))
  end)

  it("counts only brackets as nesting, not the operators between them", function()
    local opening = "0 or 1 and 1 = 0 < 1 + 1 * gone | r["
    assert.is_false(array:xpath(opening:rep(100) .. "1" .. ("]"):rep(100)))
  end)

  it("finds ids that are no names in XML", function()
    assert.equal(7, ubnf.array():push("°C", 5):push("m²", 2):xpath "°C + m²")
    support.contains(support.problem(ubnf.xpath "m²").message, "U+00B2")
  end)

  it("finds a number among texts, and a text among numbers, however long the list", function()
    local parser = support.xml_grammar "<r> := element r { element k { int }* element s { string }* };"
    local lists = parser:parse("<r><k>07</k>" .. ("<k>1</k>"):rep(9) .. "<s>7.0</s>" .. ("<s>x</s>"):rep(9) .. "</r>")
    assert.same({ { 7 }, { "7.0" } }, { lists:xpath "//k[. = //s]", lists:xpath "//s[. = //k]" })
  end)

  it("starts from a part of an array", function()
    assert.same({ "a" }, array:xpath "//i"[2]:xpath "preceding-sibling::i[1]/@id")
  end)

  it("sees what has been pushed since it last looked", function()
    local grown = ubnf.xml:parse "<r><a><b>1</b></a><c>2</c></r>"
    assert.same({ "r", {} }, { grown:xpath "name(//c/..)", grown:xpath "//a/@k" })
    local a = grown:get("r", "a")
    a:push("d", 3)
    a:push("@k", "v")
    assert.same({ "r", "a", { "v" }, 6 },
      { grown:xpath "name(//c/..)", grown:xpath "name(//d/..)", grown:xpath "//a/@k", grown:xpath "sum(//*[not(*)])" })
  end)

  it("matches namespaces and languages", function()
    local other = ubnf.xml:parse '<r xmlns:p="u" xml:lang="en-GB"><a>1</a><p:a>2</p:a></r>'
    assert.same({ "1", "2" }, other:xpath "//a[lang('EN')]")
    assert.same({ { "2" }, {} }, { other:xpath("//q:a", { q = "u" }), other:xpath("//q:a", { q = "v" }) })
  end)

  it("gives a problem for what it cannot read or does not support", function()
    for expression, words in pairs { ["//i["] = "expected", ["namespace::a"] = "not supported", ["$x"] = "not defined",
      ["//comment()"] = "not supported", ["cont(a)"] = "did you mean", ["1/a"] = "node",
      [("("):rep(100000)] = "nested" } do
      support.contains(support.problem(array:xpath(expression)).message, words)
    end
  end)
end)

describe("XPath on random trees #external", function()
  local random = support.random(20260)
  local function pick(list) return list[random(#list)] end

  local function element(depth)
    local name, parts, after_text = pick { "a", "b", "c" }, {}, false
    for i = 1, depth > 0 and random(depth == 3 and 3 or 0, 4) or random(0, 1) do
      after_text = not after_text and (depth == 0 or random(4) == 1)
      parts[i] = after_text and pick { "1", "2", "3", "25", "x", "y z" } or depth > 0 and element(depth - 1) or ""
    end
    return ("<%s%s%s>%s</%s>"):format(name, pick { "", ' p="1"', ' p="2"' }, pick { "", "", ' q="x"' },
      table.concat(parts), name)
  end

  local AXES = { "child", "child", "descendant", "descendant-or-self", "self", "parent", "ancestor", "ancestor-or-self",
    "following", "following-sibling", "preceding", "preceding-sibling" }
  local path

  local function predicate(depth)
    local form = pick { "1", "2", "last()", "position() > 1", "position() mod 2 = 0", "@p = 1", "%s", "not(%s)",
      "%s = .",
      "%s > 1", "%s != 'x'", "count(%s)", "@p <= %s", "contains(., '2') or %s" }
    return "[" .. form:format(path(depth - 1)) .. "]"
  end

  -- Attributes come last only: libxml2 leaves an element's children out of its attributes' following axis.
  function path(depth)
    local steps = {}
    for i = 1, random(2) do
      steps[i] = pick(AXES) .. "::" .. pick { "a", "b", "*", "*", "node()", "text()" }
      for _ = 1, depth > 0 and random(0, 2) or 0 do steps[i] = steps[i] .. predicate(depth) end
    end
    return table.concat(steps, pick { "/", "/", "//" }) .. pick { "", "", "", "", "/@p", "/@*" }
  end

  local FORMS = { "count(%s)", "count(%s)", "string(%s)", "name((%s)[last()])", "count(%s | %s)", "%s = %s", "%s < %s",
    "%s != %s", "sum((%s)[. < 99])", "string((%s)[2])", "substring(%s, 2, 3)", "translate(%s, '12x', 'ab')",
    "substring-after(%s, '2')", "string-length(%s) * 3 mod 4 - 1", "floor(count(%s) div 4)" }

  it("agrees with xmllint", function()
    local folder <close> = support.folder()
    for _ = 1, 40 do
      local document, expressions = element(3), {}
      for i = 1, 50 do expressions[i] = pick(FORMS):format("//" .. path(1), "//" .. path(1)) end
      folder:write("d.xml", document)
      local all = ("concat(%s, '|')"):format(table.concat(expressions, ", '|', "))
      local status, output = folder:run("xmllint --xpath " .. support.quote(all) .. " d.xml")
      assert.equal(0, status)
      local array, theirs = ubnf.xml:parse(document), output:gmatch "([^|]*)|"
      for _, expression in ipairs(expressions) do
        assert.equal(theirs(), array:xpath(("string(%s)"):format(expression)), expression .. " on " .. document)
      end
    end
  end)
end)
