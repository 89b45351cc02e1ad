local support = require "spec.support"
local ubnf = require "ubnf"

local function run(expression, variables, steps)
  return assert(ubnf.xpath(expression)):run(nil, { variables = variables, limits = { rule_steps = steps } })
end

local function replace(text, pattern, replacement, flags)
  return run("replace($t, $p, $r, $f)", { t = text, p = pattern, r = replacement, f = flags or "" })
end

local function matches(text, pattern, steps) return run("matches($t, $p)", { t = text, p = pattern }, steps) end

describe("XPath's patterns", function()
  for _, case in ipairs {
    { "tea, milk", "(\\w+), (\\w+)", "$2 \\$ $1$3", "milk $ tea" }, { "<a><b>", "<.+?>", "x", "xx" },
    { "aaaaa", "a{2,3}", "x", "xx" }, { "aaaaa", "a{2,3}?", "x", "xxa" }, { "abc", "a|ab", "x", "xbc" },
    { "ab", "(a)(b)", "$10$02", "a0b" }, { "door", "(.)\\1", "$1", "dor" }, { "abcde", "[a-z-[aeiou]]", "", "ae" },
    { "aβ٣", "\\p{IsGreek}|\\d", "-", "a--" }, { "a\nb", "a.b", "x", "a\nb" }, { "a\nb", "a.b", "x", "x", "s" },
    { "a\nb\n", "^.$", "x", "x\nx\n", "m" }, { "a\nb", "^.$", "x", "a\nb" }, { "a b", "a [ ] b", "x", "x", "x" },
    { "Éé\u{212A}", "[éa-k]", "x", "xxx", "i" }, { "aA", "\\p{Lu}", "x", "ax", "i" }, { "aA", "(a)\\1", "x", "x", "i" },
  } do
    it(("replace %q in %q under %q"):format(case[2], case[1], case[5] or ""), function()
      assert.same({ case[4] }, replace(case[1], case[2], case[3], case[5]))
    end)
  end

  it("are refused with a reason", function()
    for pattern, words in pairs { ["(a"] = "has no )", ["a)"] = "has no (", ["[a"] = "has no ]",
      ["a**"] = "out of place", ["[z-a]"] = "backwards",
      ["a{2,1}"] = "backwards", ["\\q"] = "backslash", ["(a\\1)"] = "back-reference",
      ["\\p{Xx}"] = "category", [("("):rep(1000)] = "nest", ["(a{2000}){2000}"] = "too large" } do
      support.contains(support.problem(matches("a", pattern)).message, words)
    end
  end)

  it("take linear time", function()
    for _, pattern in ipairs { "(a*)*b", "(a|aa)+b", "a*a*a*a*b" } do
      assert.same({ false }, matches(("a"):rep(20000), pattern, 2000000))
    end
  end)

  it("end at the limit with a back-reference", function()
    assert.equal("limit", support.problem(matches(("a"):rep(60), "(a*)*\\1b", 100000)).kind)
  end)
end)

describe("Unicode", function()
  it("changes case, also where the length changes", function()
    assert.same({ "STRASSE FFI Ǆ 𐐀", "i\u{307} οδος σ" },
      run "upper-case('straße ﬃ ǆ 𐐨'), lower-case('İ ΟΔΟΣ Σ')")
  end)

  it("normalises in the four forms", function()
    local text = "e\u{301}\u{323} \u{212B} ﬁ 한"
    assert.same({ "\u{1EB9}\u{301} \u{C5} ﬁ 한", "e\u{323}\u{301} A\u{30A} ﬁ \u{1112}\u{1161}\u{11AB}",
      "\u{1EB9}\u{301} \u{C5} fi 한", "e\u{323}\u{301} A\u{30A} fi \u{1112}\u{1161}\u{11AB}" },
      run("for $form in ('NFC', 'NFD', 'NFKC', 'NFKD') return normalize-unicode($t, $form)", { t = text }))
  end)
end)
