local support = require "spec.support"

local contains = support.contains

local parser = support.xml_grammar [[
  (Namespace p) := "urn:p";
  <r> := element r { <Row> };
  <Row> := attribute code { int }? element a { int } element bb { date }? element city { string }{1,2}
    element p:d { int }? element e { attribute unit { token } decimal }?;]]

local function children(names) return "<r>" .. names:gsub("(%S+)", "<%1>1</%1>") .. "</r>" end

describe("a problem", function()
  it("says where, in which rule, what was found and what was expected", function()
    local problem = support.problem(parser:validate "<r>\n<a>1</a> <e unit=''>1</e></r>")
    assert.same({ "invalid", 2, 10, "/r/e", "Row", "e", { "bb", "city" } },
      { problem.kind, problem.line, problem.column, problem.path, problem.rule, problem.found, problem.expected })
    assert.equal("input:2:10: element e is not expected here; expected bb or city", tostring(problem))
  end)

  it("comes once for an element that is moved ahead of optional ones", function()
    local optional = support.xml_grammar "<r> := element r { element a {}? element b {}? element c {}? element d {} };"
    assert.equal("/r/a", support.problem(optional:validate "<r><d/><a/><b/><c/></r>").path)
  end)

  for mistake, names in pairs {
    missing = "city", ["missing at the end"] = "a", unknown = "a x city", ["put in another's place"] = "x city",
    misspelt = "a ctiy", swapped = "city a", doubled = "a a a city", ["too frequent"] = "a city city city city",
  } do
    it("comes once for an element that is " .. mistake, function()
      assert.equal("invalid", support.problem(parser:validate(children(names))).kind)
    end)
  end

  it("comes for each mistake, also after a misplaced element", function()
    local paths, document = {}, "<r code='x'><city/><a>one</a><city/>words<e>1</e></r>"
    for i, problem in ipairs(support.problems(parser:validate(document))) do paths[i] = problem.path end
    assert.same({ "/r/@code", "/r/city[1]", "/r/a", "/r", "/r/e" }, paths)
  end)

  for says, document in pairs {
    ["must be in the namespace urn:p"] = children "a city d",
    ["letter case"] = children "a City",
    ["did you mean unit?"] = "<r><a>1</a><city/><e unti=''>1</e></r>",
    ["decimal comma"] = "<r><a>1</a><city/><e unit=''>1,5</e></r>",
    ["local date format"] = "<r><a>1</a><bb>02/01/2026</bb><city/></r>",
    ["at most 2"] = children "a city city city",
  } do
    it("names the likely cause: " .. says, function()
      contains(support.problem(parser:validate(document)).message, says)
    end)
  end
end)

describe("a tolerant parse", function()
  it("skips strangers, keeps a bad value as its text, and reports both", function()
    local data, problems = parser:decode("<r><a> 1,5</a><x><a/></x><city>Ys</city></r>", { tolerant = true })
    assert.same({ r = { a = " 1,5", city = { "Ys" } } }, data)
    assert.equal(2, #problems)
  end)

  it("gives what came before the end of a truncated document", function()
    local data, problems = parser:decode("<r><a>1</a><city>Y", { tolerant = true })
    assert.same({ { r = { a = 1 } }, "syntax" }, { data, problems[1].kind })
  end)
end)

describe("ignoring namespaces", function()
  it("matches by local name, with undeclared prefixes", function()
    assert.same({ r = { ["@code"] = 3, a = 1, city = { "" }, d = 2 } },
      parser:decode("<r xmlns='urn:other' q:code='3'><q:a>1</q:a><city/><d>2</d></r>", { namespaces = "ignore" }))
  end)
end)
