local support = require "spec.support"
local ubnf = require "ubnf"

local SHOP = [[<?keep this?><shop xmlns:m="urn:m" xml:lang="en-GB" xml:base="http://example.org/a/b/">
  <item xml:id="t" m:size="2"><name>Tea</name><price>4.50</price></item><!--soon-->
  <item xml:id="c" xml:base="../c/"><name>Cocoa <b>dark</b></name><price>10</price></item>
  <m:note/>
</shop>]]

local function run(expression, input, options)
  local query, problems = ubnf.xpath(expression, { namespaces = { n = "urn:m" } })
  if not query then return nil, problems end
  return query:run(input, options)
end

local function strings(expression, input)
  local items, problems = run(("for $item in (%s) return string($item)"):format(expression), input)
  return items and table.concat(items, "|") or problems[1].message
end

local function check_all(cases, input)
  for expression, wanted in pairs(cases) do assert.equal(wanted, strings(expression, input), expression) end
end

describe("ubnf.xpath", function()
  it("walks every axis, over every kind of node", function()
    check_all({
      ["/node()/name()"] = "keep|shop", ["//comment(), /processing-instruction(keep)"] = "soon|this",
      ["//b/ancestor::*/name(), //b/ancestor::*[1]/name(), (//b/ancestor::*)[1]/name()"] = "shop|item|name|name|shop",
      ["//b/preceding::*/name()"] = "item|name|price", ["//b/following::*/name()"] = "price|m:note",
      ["//n:note/preceding-sibling::*[last()]/@xml:id"] = "t", ["//item[1]/following-sibling::*[2]/name()"] = "m:note",
      ["//@n:*, count(//*:note), count(//note), count(/shop/text())"] = "2|1|0|4", ["//item[2]/name"] = "Cocoa dark",
      ["(//price | //b) except //item[1]//*"] = "dark|10", ["//name intersect //*[b]"] = "Cocoa dark",
      ["//b >> //item[1], //b/../.. is id('c')"] = "true|true",
      ["//b[lang('en')]/base-uri()"] = "http://example.org/a/c/",
      ["/shop/in-scope-prefixes(.), namespace-uri-from-QName(resolve-QName('m:x', //b))"] = "xml|m|urn:m",
      ["(/) instance of document-node(element(shop)), deep-equal(//item[1], //item[2])"] = "true|false",
    }, SHOP)
  end)

  it("keeps decimals exact, and doubles as doubles", function()
    check_all {
      ["0.1 + 0.2, 0.1e0 + 0.2e0, 7 idiv -2, -7 mod 2, 1 div 8"] = "0.3|0.30000000000000004|-3|-1|0.125",
      ["9223372036854775807 + 1, 99999999999 * 99999999999"] = "9223372036854775808|9999999999800000000001",
      ["1e6, 123456.5e0, -1.5e-7, -0e0, 1e0 div 0, xs:float(0.1)"] = "1.0E6|123456.5|-1.5E-7|-0|INF|0.1",
      ["round(-2.5), round-half-to-even(2.5), round-half-to-even(0.125e0, 2), floor(-0.5)"] = "-2|2|0.12|-1",
      ["avg((1, 2)), max((1, 2.5e0)), min(('b', 'a')), sum((), 'none'), number(xs:anyURI('1'))"] = "1.5|2.5|a|none|NaN",
      ["distinct-values((1, 1.0, 1e0, '1', xs:untypedAtomic('1')))"] = "1|1",
    }
  end)

  it("works with dates and durations", function()
    check_all {
      ["xs:date('2028-01-31') + xs:yearMonthDuration('P1M')"] = "2028-02-29",
      ["xs:dateTime('2026-03-01T00:00:00.25Z') - xs:dateTime('2026-02-27T22:30:00+01:00')"] = "P1DT2H30M0.25S",
      ["adjust-time-to-timezone(xs:time('23:30:00Z'), xs:dayTimeDuration('PT5H45M'))"] = "05:15:00+05:45",
      ["xs:dayTimeDuration('-PT90M') div 4, xs:duration('P14M'), xs:gMonthDay(xs:date('1900-12-31'))"] =
        "-PT22M30S|P1Y2M|--12-31",
      ["xs:dateTime('2026-12-31T24:00:00'), current-date() eq xs:date(current-dateTime())"] =
        "2027-01-01T00:00:00|true",
    }
  end)

  it("agrees with the calendar on every day of four centuries", function()
    assert.equal("146097|97", strings [[count(distinct-values(for $n in 0 to 146096
        return string(xs:date('1800-01-01') + xs:dayTimeDuration('P1D') * $n) cast as xs:date)),
      count((1800 to 2199)[concat(., '-02-29') castable as xs:date])]])
  end)

  it("works on characters, not bytes", function()
    check_all {
      ["substring('aé😀z', 2, 2), string-length('é😀'), translate('aéb', 'éb', 'É')"] = "é😀|2|aÉ",
      ["upper-case('straße'), string-to-codepoints(normalize-unicode('é', 'NFD'))"] = "STRASSE|101|769",
      ["replace('2026-03', '(\\d+)-(\\d+)', '$2/$1'), tokenize(' a b', ' '), matches('Aa', '^(a)\\1$', 'i')"] =
        "03/2026||a|b|true",
      ["encode-for-uri('é /'), resolve-uri('../x?y', 'http://h/a/b/c'), 'it''s' (: a (: b :) :)"] =
        "%C3%A9%20%2F|http://h/a/x?y|it's",
    }
  end)

  it("gives each item as a Lua value", function()
    local items = assert(run("//item[1], //item[1]/price, //@n:size, 2, 2e0, 2.5, 1 = 1, xs:date('2026-01-02')", SHOP))
    assert.equal("Tea", table.remove(items, 1):get "name")
    assert.same({ "4.50", "2", 2, 2.0, ubnf.decimal "2.5", true, "2026-01-02" }, items)
    assert.same({ "integer", "float" }, { math.type(items[3]), math.type(items[4]) })
    assert.equal(ubnf.decimal "18446744073709551616", run "4294967296 * 4294967296"[1])
  end)

  it("takes variables of every kind, and a part of an array as the context", function()
    local array = ubnf.xml:parse(SHOP)
    local second = run("//item", array)[2]
    local variables = { s = "a", n = 2, d = ubnf.decimal "0.1", yes = true, list = { 1, "b" }, none = {},
      item = second }
    assert.same({ "a2", ubnf.decimal "0.3", true, 2, 0, "10", true },
      run("concat($s, $n), $d * 3, $yes, count($list), count($none), $item/price, $item is .", second,
        { variables = variables }))
  end)

  it("sees a schema's types, and the text as it was written", function()
    local typed = support.xml_grammar [[<r> := element r { attribute on { boolean } element n { decimal }*
      element d { date } element l { NMTOKENS } };]]:parse
      '<r on="1"><n>0.10</n><n>+2</n><d>2026-01-02</d><l>a b</l></r>'
    check_all({
      ["//n, sum(//n), //@on, data(//@on), data(//l)"] = "0.10|+2|2.1|1|true|a|b",
      ["//d + xs:dayTimeDuration('P1D'), //n[1] instance of element(n, xs:decimal), //l = 'b'"] =
        "2026-01-03|true|true",
      ["data(/r)"] = "FOTY0012: <r> holds only elements, so it has no typed value",
    }, typed)
  end)

  it("gives each error its code", function()
    for expression, code in pairs {
      ["1 +"] = "XPST0003", ["1 = 2 = 3"] = "XPST0003", ["x:a"] = "XPST0081", ["cont(1)"] = "XPST0017",
      ["$gone"] = "XPST0008", ["1 cast as xs:whole"] = "XPST0051", ["namespace::*"] = "XPST0010", ["."] = "XPDY0002",
      ["1 + 'a'"] = "XPTY0004", ["(1, 2) eq 1"] = "XPTY0004", ["1/a"] = "XPTY0019", ["1 div 0"] = "FOAR0001",
      ["xs:byte(200)"] = "FORG0001", ["not((1, 2))"] = "FORG0006", ["matches('a', '(')"] = "FORX0002",
      ["doc('a.xml')"] = "FODC0002", ["collection()"] = "FODC0002", ["compare('a', 'b', 'urn:c')"] = "FOCH0002",
    } do
      assert.equal(code, support.problem(run(expression)).message:sub(1, 8), expression)
    end
  end)

  it("places a mistake in the expression, or in the document", function()
    assert.equal("input:2:6: XPST0017: there is no function cont; did you mean count?",
      tostring(support.problem(ubnf.xpath "'é',\r\n'é', cont(1)")))
    assert.equal("input:1:2: the bytes here are not valid UTF-8", tostring(support.problem(ubnf.xpath "'\255'")))
    assert.equal("syntax", support.problem(run("1", "<a>")).kind)
  end)

  it("raises an error for a wrong call", function()
    local query, closed = ubnf.xpath "$v", ubnf.xml:parse "<a/>"
    getmetatable(closed).__close(closed)
    assert.error_matches(function() ubnf.xpath(1) end, "takes a string")
    assert.error_matches(function() query.run "<a/>" end, "with a colon")
    assert.error_matches(function() query:run(nil, { variable = {} }) end, "did you mean variables")
    assert.error_matches(function() query:run(nil, { variables = { v = print } }) end, "holds a function")
    for _, no_list in ipairs { { a = 1 }, { 1, a = 2 }, { 1, nil, 3 } } do
      assert.error_matches(function() query:run(nil, { variables = { v = no_list } }) end, "no list")
    end
    assert.error_matches(function() query:run(closed) end, "closed")
  end)
end)
