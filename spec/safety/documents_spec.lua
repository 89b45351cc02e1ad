-- Small documents that would ask for much more than their size, if nothing stood in the way.
local numbered = require "spec.support.limits".numbered
local support = require "spec.support"
local ubnf = require "ubnf"

local function last_message(...)
  local problems = support.problems(...)
  return problems[#problems].message
end

describe("a namespace", function()
  local function declaring(length) return "<r xmlns='" .. ("n"):rep(length) .. "'/>" end

  it("may have a tenth of name_length, and always 1,000 bytes", function()
    for limit, most in pairs { [10] = 1000, [10000] = 1000, [50000] = 5000 } do
      local options = { limits = { name_length = limit } }
      assert(ubnf.xml:validate(declaring(most), options))
      assert.equal(("a namespace is longer than %d bytes (limits.name_length)"):format(most),
        last_message(ubnf.xml:validate(declaring(most + 1), options)))
    end
  end)

  it("tells many attributes apart, whatever its prefix", function()
    local tag = "<r xmlns:p='u' xmlns:q='%s'" .. numbered(20, " p:a%d=''") .. " q:a7=''/>"
    assert(ubnf.xml:validate(tag:format "v"))
    assert.equal("the attribute q:a7 is given twice", last_message(ubnf.xml:validate(tag:format "u")))
  end)
end)

describe("a DTD", function()
  it("pays for a default as if it were written out", function()
    local document = "<!DOCTYPE r [<!ATTLIST r a CDATA 'xy'>]><r/>"
    assert(ubnf.xml:validate(document, { limits = { entity_bytes = #" a='xy'" } }))
    support.contains(last_message(ubnf.xml:validate(document, { limits = { entity_bytes = #" a='xy'" - 1 } })),
      "limits.entity_bytes")
  end)

  it("keeps the attributes of two elements apart", function()
    assert.same({ r = { ["@a"] = "1", s = { { ["@a"] = "2" } } } },
      ubnf.xml:decode "<!DOCTYPE r [<!ATTLIST r a CDATA '1'><!ATTLIST s a CDATA '2'><!ATTLIST t>]><r><s/></r>")
  end)
end)

describe("a tag that is costly to scan again", function()
  local prolog = "<!DOCTYPE r [<!ENTITY e 'x'><!ATTLIST r d CDATA \"&e;'>\" >]>"
  local function outcome(input)
    local array, problems = ubnf.xml:parse(input)
    return array and array:tojson() or tostring(problems)
  end

  it("gives the same in any chunks", function()
    for _, rest in ipairs { " b='>\"'/>", " b=\"'>\"></r>", " b='<'/>", " b='c/><s/>", " b=c/>", " b='" } do
      local document = prolog .. "<r a='&e;'" .. rest
      assert.equal(outcome(document), outcome(support.chunks(document, function() return 1 end)))
    end
  end)

  it("is taken as soon as it is whole", function()
    local document, given = prolog .. "<r><i a='&e;' b='>'/>", 0
    local next_item = ubnf.xml:each(function()
      given = given + 1
      assert(given <= #document, "it read on")
      return document:sub(given, given)
    end, "i")
    assert.same({ ["@a"] = "x", ["@b"] = ">" }, next_item())
  end)
end)

describe("a value", function()
  it("is as long as all its parts, when misplaced children part them", function()
    local parser, options = support.xml_grammar "<r> := element r { string };", { limits = { value_length = 9 } }
    support.contains(last_message(parser:validate("<r>abc<b/>def<b>123456789</b>ghi</r>", options)), "only text")
    support.contains(last_message(parser:validate("<r>abc<b/>def<b/>ghij</r>", options)), "limits.value_length")
  end)

  it("of a text grammar is cut short in a problem", function()
    local parser = support.compile "<$w> := [a-z]+; <N; Type=Int> := <$w>;"
    assert.equal(("x"):rep(10000), support.problem(parser:validate(("x"):rep(20000))).found)
  end)

  it("that is checked again at every level of a left recursion has a bound", function()
    local grammar, name = '<$w> := [a-z]+; <Name; %s> := <Name> "." <$w> | <$w>;', ("abc."):rep(20000) .. "d"
    local typed = support.compile(grammar:format "Type=token")
    assert.equal(name:sub(-2001), typed:decode(name:sub(-2001)).Name)
    support.contains(last_message(typed:validate(name)), "limits.automaton_size")
    assert.equal(name, support.compile(grammar:format "Merge=true"):decode(name).Name)
  end)
end)

describe("empty rules", function()
  local options = { limits = { automaton_size = 5000 } }
  local doubling = numbered(10, "<R%d> := @%d;"):gsub("@(%d+)", "<R%1> <R%1>")

  it("are counted over the whole input", function()
    local parser = support.compile('<S> := (<R1> "x")*;' .. doubling .. "<R11> := ;")
    assert(parser:parse("x", options))
    support.contains(last_message(parser:parse("xxxxxx", options)), "limits.automaton_size")
  end)

  it("are counted with their values", function()
    local parser = support.compile(('<S> := <R1> "x"; %s <R11; Value="%s"> := ;'):format(doubling, ("v"):rep(1000)))
    support.contains(last_message(parser:parse("x", options)), "limits.automaton_size")
  end)
end)

describe("an encoding that a document may not choose for itself", function()
  it("is refused in a label, however that is spelt", function()
    for _, label in ipairs { "UTF-7", "utf7", "UTF-7-IMAP", "ISO-2022-CN-EXT", "csISO2022CN" } do
      assert.equal(("the encoding %s is read only if the encoding option names it"):format(label),
        last_message(ubnf.xml:validate(("<?xml version='1.0' encoding='%s'?><r/>"):format(label))))
    end
  end)

  it("is read when the caller names it", function()
    assert.same({ r = "é" }, ubnf.xml:decode("<r>+AOk-</r>", { encoding = "UTF-7" }))
  end)
end)

describe("the list of what was expected", function()
  it("has a bound, though the message counts it all", function()
    local parser = support.xml_grammar("<r> := element r {" .. numbered(1500, " attribute a%d?") .. "};")
    local problem = support.problem(parser:validate "<r unheard=''/>")
    assert.equal(1000, #problem.expected)
    support.contains(problem.message, "or one of 1489 more")
  end)
end)

describe("past the limit on problems, a tolerant parse", function()
  it("still reads what follows unknown elements", function()
    local parser = support.xml_grammar "<r> := element r { element first { int } element last { int } };"
    local data = parser:decode("<r>" .. ("<other/>"):rep(5) .. "<frist/><last>2</last></r>",
      { tolerant = true, limits = { problems = 2 } })
    assert.same({ r = { last = 2 } }, data)
  end)
end)
