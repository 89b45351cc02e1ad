local core = require "ubnf.core"
local support = require "spec.support"
local ubnf = require "ubnf"

local SCHEMA, DOCUMENT = "examples/order/order.xsd", ubnf.file "examples/order/order.xml"

local parser = assert(ubnf.load(SCHEMA))
local saved = parser:save()

local function with_body(body, format)
  return saved:sub(1, 8) .. ("<I4i8"):pack(format or 1, core.checksum(body, 1)) .. body
end

describe("a saved parser", function()
  it("gives the same data, problems and grammar, and saves as itself", function()
    local loaded = support.compile(saved)
    assert.same(parser:decode(DOCUMENT), loaded:decode(DOCUMENT))
    local faulty = ubnf.file "examples/order/faulty.xml"
    assert.same(support.problems(parser:validate(faulty)), support.problems(loaded:validate(faulty)))
    assert.equal(parser:grammar(), loaded:grammar())
    assert.equal(saved, loaded:save())
  end)

  it("is the same bytes in another process and from another folder", function()
    local folder <close> = support.folder { ["copy.xsd"] = support.read(SCHEMA) }
    assert.equal(saved, (select(2, folder:run "ubnf build copy.xsd -o -")))
  end)

  it("is refused with any byte changed, or cut short anywhere", function()
    for at = 6, #saved, 7 do
      local changed = saved:sub(1, at - 1) .. string.char(saved:byte(at) ~ 0x10) .. saved:sub(at + 1)
      assert.matches("saved parser", support.problem(ubnf.compile(changed)).message)
      assert.matches("damaged", support.problem(ubnf.compile(saved:sub(1, at - 1))).message)
    end
  end)

  it("is rebuilt from its text when its packed grammar is of another version", function()
    local loaded = support.compile(with_body(("<s4I4s4"):pack(parser:grammar(), 0, "not readable")))
    assert.same(parser:decode(DOCUMENT), loaded:decode(DOCUMENT))
  end)

  it("says so when it is from a newer release", function()
    support.contains(support.problem(ubnf.compile(with_body("", 2))).message, "upgrade")
  end)
end)

describe("a parser that was saved in format 1", function()
  local function loaded_and_rebuilt(name)
    local loaded = assert(ubnf.load("spec/fixtures/format-1-" .. name .. ".parser"))
    return ipairs { loaded, support.compile(loaded:grammar()) }
  end

  it("reads XML, and so does its UBNF", function()
    local order = '<order placed="2026-01-02"><customer>A</customer>'
      .. '<line code="%s"><title>T</title><quantity>2</quantity><price>1.50</price></line></order>'
    for _, old in loaded_and_rebuilt "xml" do
      assert.same({ order = { ["@placed"] = "2026-01-02", ["@currency"] = "EUR", customer = "A",
        line = { { ["@code"] = "ABC-12", title = "T", quantity = 2, price = 1.5 } } } },
        old:decode(order:format "ABC-12"))
      assert.equal("/order/line[1]/@code", support.problem(old:validate(order:format "abc")).path)
    end
  end)

  it("reads a text format, and so does its UBNF", function()
    for _, old in loaded_and_rebuilt "text" do
      assert.same({ List = { Item = { 1, 22 } } }, old:decode "1, 22")
      assert.equal("syntax", support.problem(old:validate "1,,2").kind)
    end
  end)
end)

describe("a parser that was saved with packing 2", function()
  it("keeps the QNames that its UBNF wrote with the stand-in prefix xmlns", function()
    local loaded = assert(ubnf.load "spec/fixtures/packing-2-qnames.parser")
    support.contains(loaded:grammar(), "xmlns:abc")
    for _, old in ipairs { loaded, support.compile(loaded:grammar()), support.compile(loaded:save()) } do
      assert.same({ r = { ["@kind"] = "{urn:t}one", ["#text"] = "{urn:t}abc" } }, old:decode '<r xmlns="urn:t"/>')
      assert.is_nil(old:validate '<r xmlns="urn:t" kind="three">abc</r>')
    end
  end)

  it("reads a text format", function()
    assert.same({ List = { Item = { 1, 22 } } }, ubnf.load "spec/fixtures/packing-2-text.parser":decode "1, 22")
  end)

  local function ways_to_open(text)
    local loaded = support.compile(with_body(("<s4I4s4"):pack(text, 2, "")))
    return ipairs { loaded, support.compile(loaded:grammar()), support.compile(loaded:save()) }
  end

  it("keeps a plus between sets in brackets as a repeat", function()
    local text = "{D} := [0-9] + [_]; <$t> := (([a] /* + */ + [b]) + {D}); <S> := <$t> ([x] + [y]);"
    for _, old in ways_to_open(text) do
      support.contains(old:grammar(), "{D} := [0-9] + [_];")
      assert.same({ S = { t = "aabab_", ["[x]"] = { "x", "x" }, ["[y]"] = "y" } }, old:decode "aabab_ xxy")
      assert.is_nil(old:validate "a x")
    end
  end)

  it("keeps a carriage return in a class apart from the line end", function()
    local text = '(Skip Whitespace) := false; <$t> := "é" [é\\r\\u{D}-]*; {C} := [a\\n] - [\\r]; <S> := <$t> {C}*;'
    for _, old in ways_to_open(text) do
      assert.same({ S = { t = "éé-", C = { "\n", "a" } } }, old:decode "éé-\na")
    end
  end)

  it("opens however deeply its schema nests", function()
    for _, level in ipairs {
      { '<element name="a" minOccurs="0"><complexType><sequence>', "</sequence></complexType></element>", 1000 },
      { '<sequence><element name="a"/>', "</sequence>", 450 },
    } do
      local schema = '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType><sequence>'
        .. level[1]:rep(level[3]) .. level[2]:rep(level[3]) .. "</sequence></complexType></element></schema>"
      local document = level[3] == 450 and "<r>" .. ("<a/>"):rep(450) .. "</r>" or "<r><a><a/></a></r>"
      for _, old in ways_to_open(support.compile(schema):grammar()) do assert.is_true(old:validate(document)) end
    end
  end)
end)

describe("the model of a parser", function()
  it("is built once, when it is first asked for", function()
    local loaded = support.compile(saved)
    local function check() assert(ubnf.rules("CHECK #/order/customer# == 1", { parser = loaded })) end
    assert.is_true(support.instructions(check) > 3 * support.instructions(check))
  end)
end)
