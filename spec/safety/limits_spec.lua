local cases = require "spec.support.limits"
local limits = require "ubnf.base.limits"
local support = require "spec.support"
local ubnf = require "ubnf"

local numbered = cases.numbered

local function refuses(limit, result, problems)
  assert.is_nil(result)
  local last = problems[#problems]
  assert.equal("limit", last.kind)
  support.contains(last.message, "(limits." .. limit .. ")")
end

describe("the limit", function()
  for _, case in ipairs(cases) do
    it(("%s is exact for %s"):format(case.limit, case.what), function()
      for _, most in ipairs({ 5, 70 }) do
        assert(case.call(most, { limits = { [case.limit] = most } }))
        refuses(case.limit, case.call(most + 1, { limits = { [case.limit] = most } }))
      end
    end)
  end

  it("automaton_size is exact, also for a saved parser", function()
    local saved = support.xml_grammar("<r> := element r {" .. numbered(40, " element e%d {}?") .. "};"):save()
    local function load(most) return ubnf.compile(saved, { limits = { automaton_size = most } }) end
    local needed = 1
    while not load(needed) do needed = needed + 1 end
    assert.is_true(needed > 40 * 41 / 2 and needed < 40 * 40)
    refuses("automaton_size", load(needed - 1))
  end)

  -- What a step or a level is here is for the implementation to say, so the size that just fits is searched for.
  for limit, call in pairs {
    depth = function(n, options)
      return support.compile '<S> := "x" | "(" <S> ")";':validate(("("):rep(n) .. "x" .. (")"):rep(n), options)
    end,
    forks = function(n, options)
      return support.compile '<S> := <S> <S> | "x";':validate(("x"):rep(n), options)
    end,
    rule_steps = function(n, options)
      return ubnf.rules "FORALL a IN #//a# { CHECK 1 < 2 }":check("<r>" .. ("<a/>"):rep(n) .. "</r>", options)
    end,
  } do
    it(limit .. " has a sharp edge for text and rules", function()
      local needed = 0
      while not call(30, { limits = { [limit] = needed } }) do needed = needed + 1 end
      assert.is_true(needed > 20)
      refuses(limit, call(30, { limits = { [limit] = needed - 1 } }))
      refuses(limit, call(40, { limits = { [limit] = needed } }))
    end)
  end

  it("of each kind is in the manual, with its default", function()
    local manual = support.read "docs/limits.md":gsub("(%d),(%d%d%d)", "%1%2"):gsub("(%d),(%d%d%d)", "%1%2")
    for name, default in pairs(limits.DEFAULTS) do
      if name ~= "packed" then support.contains(manual, ("| `%s` | %d |"):format(name, default)) end
    end
  end)

  it("on markup holds for whatever the scanner has to keep whole", function()
    local options = { limits = { value_length = 10 } }
    for head, filling in pairs { [""] = " ", ["<r>&#"] = "0", ["<r><!--"] = "x", ["<!DOCTYPE r []"] = " ",
      ["<r "] = " " } do
      local given = 0
      refuses("value_length", ubnf.xml:validate(function()
        given = given + 1
        assert(given < 100, "it is still reading")
        return (given == 1 and head or "") .. filling:rep(65536)
      end, options))
    end
  end)

  it("on keys counts a long one for its size, in each scope that holds it", function()
    local parser = support.xml_grammar '<r> := element r { <r> | element k { string } } unique ks ".//k" (".");'
    local function nested(key) return ("<r>"):rep(100) .. "<k>" .. key .. "</k>" .. ("</r>"):rep(100) end
    assert(parser:validate(nested "short", { limits = { keys = 100 } }))
    refuses("keys", parser:validate(nested(("x"):rep(10000)), { limits = { keys = 10000 } }))
  end)

  it("on keys forgets those of an element that has ended", function()
    local parser = support.xml_grammar '<r> := element r { element g { element k { string }* } unique ks "k" (".")* };'
    local group = "<g><k>" .. ("x"):rep(200) .. "</k><k>y</k></g>"
    assert(parser:validate("<r>" .. group:rep(100) .. "</r>", { limits = { keys = 10 } }))
  end)
end)

describe("at the defaults", function()
  it("a sequence of 2,000 optional elements compiles", function()
    local parser = support.compile(support.record(numbered(2000, '<xs:element name="e%d" minOccurs="0"/>')))
    assert(parser:validate "<r><e7/><e2000/></r>")
    assert.equal("/r/e7", support.problem(parser:validate "<r><e8/><e7/></r>").path)
  end)

  it("a pattern with a large count, or whose DFA would explode, matches", function()
    local counted = support.xml_grammar '<r> := element r { string [Pattern=".{1,100000}"] };'
    assert(counted:validate("<r>" .. ("x"):rep(100000) .. "</r>"))
    assert.is_nil(counted:validate("<r>" .. ("x"):rep(100001) .. "</r>"))
    local explosive = support.xml_grammar '<r> := element r { string [Pattern="[ab]*a[ab]{40}"] };'
    assert(explosive:validate("<r>" .. ("ab"):rep(5000) .. "b</r>"))
    assert.is_nil(explosive:validate("<r>" .. ("ab"):rep(5000) .. "</r>"))
  end)

  -- Forty definitions, in each of which @ stands for the number of the next.
  local function levels(format, uses) return (numbered(40, format):gsub("@(%d+)", uses)) end

  it("entities that multiply are refused", function()
    local entities = levels("<!ENTITY e%d '@%d'>", ("&e%1;"):rep(10)) .. "<!ENTITY e41 ''>"
    for _, root in ipairs { "<r>&e1;</r>", "<r a='&e1;'/>" } do
      refuses("entity_ratio", ubnf.xml:validate("<!DOCTYPE r [" .. entities .. "]>" .. root))
    end
  end)

  it("groups that double are refused", function()
    local groups = levels('<xs:group name="g%d"><xs:sequence>@%d</xs:sequence></xs:group>',
      ('<xs:group ref="g%1"/>'):rep(2))
    refuses("automaton_size", ubnf.compile(support.record('<xs:group ref="g1"/>', "",
      groups .. '<xs:group name="g41"><xs:sequence><xs:element name="a"/></xs:sequence></xs:group>')))
  end)

  it("unions that double are refused, wherever they are used", function()
    local unions = levels('<xs:simpleType name="u%d"><xs:union memberTypes="@%d"/></xs:simpleType>', "u%1 u%1")
      .. '<xs:simpleType name="u41"><xs:restriction base="xs:int"/></xs:simpleType>'
    local function problem(more) return support.problem(ubnf.compile(support.schema(unions .. more))) end
    assert.equal("limit", problem '<xs:element name="a" type="u1" default="1"/>'.kind)
    local group = '<xs:element name="a" type="u1"/><xs:element name="b" type="xs:date" substitutionGroup="a"/>'
    support.contains(problem(group).message, "cannot substitute")
  end)
end)

describe("a chain whose links each repeat what they inherit", function()
  local options = { limits = { automaton_size = 20000 } }

  it("is refused for substitution groups", function()
    refuses("automaton_size", ubnf.compile(support.schema(
      numbered(300, '<xs:element name="e%d" substitutionGroup="e%d"/>') .. '<xs:element name="e301"/>'), options))
  end)

  it("is refused for the attributes and wildcards of a grammar's rules", function()
    for _, item in ipairs { "attribute a%1", 'any attribute [In="u%1"]' } do
      local rules = numbered(3000, "<g%d> := @%d;"):gsub("@(%d+)", item .. " <g%1>")
      refuses("automaton_size",
        ubnf.compile("(Input) := XML; <r> := element r { <g1> };" .. rules .. "<g3001> := attribute z;"))
    end
  end)

  it("is refused for a file that many namespaces include", function()
    local shared = support.schema(numbered(100, '<xs:element name="e%d"/>'))
    local function resolve(_, _, namespace)
      return namespace and support.schema('<xs:include schemaLocation="shared"/>',
        ('targetNamespace="%s"'):format(namespace)) or shared
    end
    local imports = support.schema(numbered(20, '<xs:import namespace="u%d" schemaLocation="%d"/>'))
    assert(ubnf.compile(imports, { resolve = resolve }))
    refuses("automaton_size", ubnf.compile(imports, { resolve = resolve, limits = options.limits }))
  end)

  it("is refused for attribute groups", function()
    local groups = numbered(300, '<xs:attributeGroup name="g%d">@%d</xs:attributeGroup>')
      :gsub("@(%d+)", '<xs:attribute name="a%1"/><xs:attributeGroup ref="g%1"/>')
    refuses("automaton_size", ubnf.compile(support.schema(groups .. '<xs:attributeGroup name="g301"/>'), options))
  end)
end)

describe("a problem stays small", function()
  local parser = support.xml_grammar "<r> := element r { <r> | element i { int } };"

  it("however deep its place", function()
    local problem = support.problem(parser:validate(("<r>"):rep(5000) .. "<i/>" .. ("</r>"):rep(5000)))
    assert.equal(("/r"):rep(100) .. "/..." .. ("/r"):rep(19) .. "/i", problem.path)
  end)

  it("however long the value", function()
    local problem = support.problem(parser:validate("<r><i>x" .. ("é"):rep(100000) .. "</i></r>"))
    assert.equal("x" .. ("é"):rep(4999), problem.found)
    assert.is_true(#problem.message < 300)
  end)
end)
