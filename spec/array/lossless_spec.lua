-- The shape of lossless data, and the things that the default shape must not lose.
local ubnf = require "ubnf"
local parsers = require "ubnf.parser"

local LOSSLESS = { lossless = true }
local XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'

local function xml(rules) return assert(ubnf.compile("(Input) := XML;\n" .. rules)) end

-- Reads with the fast path and without, which must agree.
local function read(parser, text, options, show)
  local results = {}
  for i, general_only in ipairs { true, false, false } do
    parsers.general_only = general_only
    results[i] = show(assert(parser:parse(text, options)))
  end
  assert.same({ results[1], results[1], results[1] }, results)
  return results[1]
end

local function json(parser, text, options) return read(parser, text, options, function(a) return a:tojson() end) end
local function words(text) return read(ubnf.xml, text, nil, function(a) return a:xpath "string(/*)" end) end

describe("lossless data", function()
  local function is_listed(body)
    local parser = xml(("<r> := element r { %s }; <a> := element a { int }; <b> := element b { int };"):format(body))
    return parser:decode("<r><a>1</a></r>", LOSSLESS).r["#content"] ~= nil
  end

  it("lists the children wherever keys would not tell their order", function()
    for _, body in ipairs { "(<a> | <b>)*", "(<a> <b>?){1,2}", "<a> (<b> <a>)?", "<a> & <b>?",
      "<a> any element [Process=lax]?" } do
      assert.is_true(is_listed(body), body)
    end
  end)

  it("keeps the keys elsewhere", function()
    for _, body in ipairs { "<a> <b>*", "<a> | <b>", "<a> <a>?", "(<a>+)* <b>?", "<a> <b>? | <b>" } do
      assert.is_false(is_listed(body), body)
    end
  end)

  it("has a list even of no children, beside the attributes", function()
    local parser = xml "<r> := element r { attribute n { decimal } (element a { int } | element b { int })* };"
    assert.equal('{"r":{"@n":0.5,"#content":[]}}', json(parser, '<r n="0.5"/>', LOSSLESS))
    assert.equal(ubnf.decimal "0.5", parser:decode('<r n="0.5"/>', LOSSLESS).r["@n"])
    assert.equal('{"r":{"@n":1,"b":[2,4],"a":[3]}}', json(parser, '<r n="1"><b>2</b><a>3</a><b>4</b></r>'))
  end)

  it("keeps all the text and the namespaces of undeclared elements", function()
    assert.equal('{"{u}p":{"@{v}k":"1","#content":["\\n",{"{v}b":"x"},"\\n",{"i":{"@k":"2","#text":"y"}}]}}',
      json(ubnf.xml, '<p xmlns="u" xmlns:v="v" v:k="1">\n<v:b>x</v:b>\n<i xmlns="" k="2">y</i></p>', LOSSLESS))
  end)

  it("always names the type that xsi:type chose", function()
    local parser = xml "<r> := element r { element v [Nillable=true] { decimal }* };"
    local text = ('<r %s xmlns:s="http://www.w3.org/2001/XMLSchema"><v xsi:type="s:int">1</v>'
      .. '<v xsi:type="s:int" xsi:nil="1"/></r>'):format(XSI)
    local int = '"@xsi:type":"{http://www.w3.org/2001/XMLSchema}int"'
    assert.equal(('{"r":{"v":[{%s,"#text":1},{%s,"#text":null}]}}'):format(int, int), json(parser, text, LOSSLESS))
    assert.equal('{"r":{"v":[1,null]}}', json(parser, text))
    assert.matches(int, json(ubnf.xml, text, LOSSLESS), 1, true)
  end)

  it("holds for text grammars, through aliases and recursion", function()
    local function decoded(rules, text)
      return json(assert(ubnf.compile(rules .. "<$n> := [0-9]; <$w> := [a-z];")), text, LOSSLESS)
    end
    assert.equal('{"S":{"w":"f","n":["1","2"]}}', decoded('<S> := <$w> <$n> (~"," <$n>)*;', "f 1, 2"))
    assert.equal('{"S":{"#content":[{"n":"1"},{"w":"a"},{"n":"2"}]}}',
      decoded("<S> := <L>; <L; Alias=true> := <$n> | <L> <$w> <$n>;", "1 a 2"))
    assert.equal('{"S":{"#content":[{"a":"1"},{"a":"2"}]}}',
      decoded('<S> := <P>*; <P; ArrayIdRef="w"; ValueRef="n"> := <$w> <$n>;', "a 1 a 2"))
  end)
end)

describe("undeclared content", function()
  it("keeps apart children that differ only by namespace", function()
    local text = '<i xmlns="u" xmlns:m="m"><m:t>1</m:t><t>2</t><m:t>3</m:t><t xmlns="">4</t><m:by>5</m:by></i>'
    assert.equal('{"i":{"{m}t":["1","3"],"t":["2"],"{}t":["4"],"by":["5"]}}', json(ubnf.xml, text))
    assert.same({ i = { ["{m}t"] = { "1", "3" }, t = { "2" }, ["{}t"] = { "4" }, by = { "5" } } },
      ubnf.xml:decode(text))
  end)

  it("gives attributes the same keys in any order, however many they are", function()
    for _, more in ipairs { "", 'c="" d="" e="" f="" g="" h="" i=""' } do
      for _, pair in ipairs { 'x:id="1" y:id="2"', 'y:id="2" x:id="1"' } do
        local a = ubnf.xml:decode(('<a xmlns:x="x" xmlns:y="y" %s %s/>'):format(pair, more)).a
        assert.same({ "1", "2" }, { a["@{x}id"], a["@{y}id"], a["@id"] })
      end
    end
  end)

  it("keeps the line breaks of prose", function()
    assert.equal("\nAnn\nLee wrote", words "<p>\n<b>Ann</b>\n<i>Lee</i> wrote</p>")
    assert.equal("Ann\nLee", words "<p><b>Ann</b>\n<i>Lee</i></p>")
    assert.equal("\nab\n c\n\n!", words "<p>\n<b>\n<u>a</u>\n<u>b</u>\n</b>\n <i>c</i>\n<!-- -->\n!</p>")
  end)

  it("keeps them however deep the prose is", function()
    assert.equal(("\n"):rep(150) .. ("x"):rep(150), words(("<a>\n"):rep(150) .. "<b/>" .. ("x</a>"):rep(150)))
  end)

  it("drops indentation, unless xml:space says otherwise", function()
    assert.equal("ab", words "<r>\n <b>a</b>\n <i>b</i>\n</r>")
    assert.equal("ab", words "<r><b>a</b>\n<i>b</i>\n</r>")
    assert.equal("\na\nb",
      words '<r xml:space="preserve"><p>\n<b>a</b>\n</p><p xml:space="default">\n<b>b</b>\n</p></r>')
  end)

  it("keeps xsi:nil under a lax wildcard, as under one that skips", function()
    for _, process in ipairs { "lax", "skip" } do
      local parser = xml(("<r> := element r { any element [Process=%s] };"):format(process))
      assert.equal('{"r":{"a":[{"@nil":"true"}]}}', json(parser, ('<r %s><a xsi:nil="true"/></r>'):format(XSI)))
    end
  end)
end)
