-- The option convert.
local support = require "spec.support"
local ubnf = require "ubnf"

local function tagged(tag) return function(value) return tag .. ":" .. tostring(value) end end

describe("convert, with a schema,", function()
  local parser = support.compile [[<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="t" targetNamespace="t">
    <simpleType name="Size"><restriction base="int"/></simpleType>
    <simpleType name="Small"><restriction base="t:Size"><maxInclusive value="9"/></restriction></simpleType>
    <simpleType name="Sizes"><list itemType="t:Size"/></simpleType>
    <complexType name="Money"><simpleContent><extension base="decimal"><attribute name="in" type="token"/></extension>
    </simpleContent></complexType>
    <element name="r"><complexType><choice maxOccurs="9">
      <element name="small" type="t:Small" nillable="true"/><element name="sizes" type="t:Sizes"/>
      <element name="when"><simpleType><union memberTypes="date boolean"/></simpleType></element>
      <element name="fee"><complexType><simpleContent><extension base="t:Money"/></simpleContent></complexType>
      </element>
    </choice></complexType></element></schema>]]
  local function document(children)
    return ('<t:r xmlns:t="t" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">%s</t:r>'):format(children)
  end
  local function decoded(children, convert)
    return assert(parser:decode(document(children), { convert = convert })).r
  end

  it("takes the function of the nearest type, and leaves nil alone", function()
    local text = '<small>1</small><small xsi:nil="true"/>'
    assert.same({ "S:1", ubnf.null }, decoded(text, { Size = tagged "S", decimal = tagged "d" }).small)
    assert.same({ "d:1", ubnf.null }, decoded(text, { decimal = tagged "d" }).small)
    assert.same({ false, ubnf.null }, decoded(text, { Small = function() return false end }).small)
  end)

  it("converts inner values first", function()
    assert.same({ "S:1S:2" }, decoded("<sizes>1 2</sizes>", { Size = tagged "S", Sizes = table.concat }).sizes)
    assert.same({ "d:2.5 t:EUR" }, decoded('<fee in="EUR">2.5</fee>', { decimal = tagged "d", string = tagged "t",
      Money = function(fee) return fee["#text"] .. " " .. fee["@in"] end }).fee)
  end)

  it("goes by the member of a union", function()
    assert.same({ "d:2024-02-29", true }, decoded("<when>2024-02-29</when><when>1</when>", { date = tagged "d" }).when)
  end)

  it("makes a problem of a refusal, and spares the functions around it", function()
    local text = document "<sizes>1</sizes>\n <sizes>2 1</sizes>"
    local function only_one(n) return n == 1 and 10 or nil, "too big" end
    local options = { convert = { Size = only_one, Sizes = table.unpack } }
    assert.equal("input:2:2: sizes: too big", tostring(select(2, parser:decode(text, options))))
    local seen = {}
    local _, found = pcall(function()
      for value in parser:each(text, "sizes", options) do seen[#seen + 1] = value end
    end)
    assert.same({ { 10 }, "input:2:2: sizes: too big" }, { seen, tostring(found) })
    options.tolerant = true
    local data, lesser = parser:decode(text, options)
    assert.same({ { 10, { 2, 10 } }, 1 }, { data.r.sizes, #lesser })
  end)

  it("gives a refusal the path of its element or attribute", function()
    local function refuse() return nil, "no" end
    local text = document '<small>1</small><fee in="a">1</fee><sizes>1</sizes><fee in="b">2</fee>'
    local paths = {}
    local found = support.problems(parser:decode(text, { convert = { token = refuse, decimal = refuse } }))
    for i, problem in ipairs(found) do paths[i] = problem.path end
    table.sort(paths)
    assert.same({ "/r/fee[1]", "/r/fee[1]/@in", "/r/fee[2]", "/r/fee[2]/@in", "/r/sizes[1]", "/r/small[1]" }, paths)
  end)

  it("passes on an error, and works afterwards", function()
    assert.error_matches(function() decoded("<small>1</small>", { int = function() error "mine" end }) end, "mine")
    assert.same({ 1 }, decoded("<small>1</small>", {}).small)
  end)

  it("refuses what it would ignore", function()
    assert.error_matches(function() decoded("", { Szie = print }) end, "did you mean Size")
    assert.error_matches(function() decoded("", { Size = 1 }) end, "must be a function")
    assert.error_matches(function() parser:parse("", { convert = {} }) end, "for decode and each")
  end)
end)

describe("convert, with a text grammar,", function()
  local parser = support.compile [[<$n> := [0-9]+; <$w> := [a-z]+; <All> := <Pair>*;
    <Pair; ArrayIdRef="w"; ValueRef="Value"> := <$w> ~"=" <Value>; <Value; ValueRef="Sum"> := <Sum>;
    <Sum> := <Term> (~"+" <Term>)*; <Term; Alias=true> := <$n>;]]
  local convert = { n = tonumber, Sum = function(sum) return sum.n[1] + (sum.n[2] or 0) end, Pair = tagged "P" }

  it("takes every rule that gave a value, by its name and not its id", function()
    assert.same({ All = { a = "P:3", b = "P:4" } }, parser:decode("a = 1 + 2 b = 4", { convert = convert }))
    assert.same({ "P:4", "b", 2 }, { parser:each("a = 1 + 2\nb = 4", "b", { convert = convert })() })
  end)

  it("locates a refusal", function()
    local function digit(n) return n:match "[1-9]", "zero" end
    local _, found = parser:decode("a = 1\nb = 2 + 0", { convert = { n = digit } })
    assert.equal("input:2:9: n: zero", tostring(found))
  end)

  it("refuses an alias, which has no value", function()
    assert.error_matches(function() parser:decode("", { convert = { Term = print } }) end, "gives a value")
  end)
end)
