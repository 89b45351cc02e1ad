-- XPath 2.0 that reaches every part of the evaluator, for the fuzz targets and the jobs.
local queries = {}

queries.DOCUMENT = '<?p i?><r xmlns:m="urn:m" xml:lang="en" xml:base="a/b"><!--c-->'
  .. ('<n m:k="a" xml:id="i">1.50</n><n m:k="b">2<b>é</b></n> '):rep(30) .. "<m:d>2026-01-31</m:d></r>"
queries.NAMESPACES = { m = "urn:m" }
queries.VARIABLES = { v = { 1, "a", 2.5 } }

queries.EXPRESSIONS = {
  "count(for $k in //@m:k[. = 'a'] return //n[@m:k = $k][last()]), //@* = ('a', 'b', 'c', 'd', 'e', 'f'), //n != //b",
  "count((//b/ancestor::* | //n[40]/preceding::n[1] | //n/following-sibling::m:*) except /r/n[position() < 3])",
  "sum(//n[not(b)]/xs:decimal(.)) div 7 * 99999999999999999999 idiv 3 mod 5, -1e-7, round-half-to-even(2.25e0, 1)",
  "xs:date(//m:d) + xs:yearMonthDuration('P1M') - xs:date('2026-01-01Z'), xs:dayTimeDuration('PT1.5S') * xs:float(3)",
  "adjust-dateTime-to-timezone(dateTime(xs:date('-0004-02-29'), xs:time('24:00:00+14:00'))) cast as xs:gYear?",
  "replace('abab', '(a)(b)\\1?', '$2'), tokenize(upper-case('é ß'), '\\s+'), matches('a', '[a-z-[b]]{1,2}', 'ix')",
  "translate(normalize-unicode(substring(/, 2, 9), 'NFKD'), 'é1', 'x'), concat($v[2], 1, normalize-space(' a  b'))",
  "distinct-values(($v, //@*)), index-of($v, 1), reverse(subsequence(remove(insert-before(1 to 9, 2, $v), 3), 2))",
  "deep-equal(//n[2], //n[4]), name(id('i')), /r/lang('en'), base-uri(/r), in-scope-prefixes(/r), //comment()",
  "if (some $n in //n satisfies $n instance of element(n, xs:untyped)) then max((1, 2e0)) else (/) treat as item()+",
  "resolve-uri('../a?b', 'x://y/z/'), resolve-QName('m:a', /r) eq xs:QName('m:a'), (//n)[1] << (//n)[2], avg(1 to 3)",
  "xs:base64Binary(xs:hexBinary('0aff')), '1' castable as xs:byte, xs:NCName(' a ')",
  "string-to-codepoints(encode-for-uri('é')), string-join(//b, '-'), substring-after('a.b', '.'), idref('i')",
}

return queries
