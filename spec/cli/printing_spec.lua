local support = require "spec.support"
local ubnf = require "ubnf"

describe("Lua's own prompt prints", function()
  it("what a parser reads", function()
    assert.equal("ubnf.parser for XML, from any element", tostring(ubnf.xml))
    assert.equal("ubnf.parser for XML, from a, b, c, d or 2 more",
      tostring(support.compile(support.schema((("abcdef"):gsub(".", '<xs:element name="%0"/>'))))))
    local parser = support.compile '<S> := "a";\n<Unused> := "b";'
    assert.equal("ubnf.parser for text, from <S>, with 4 states; 1 warning", tostring(parser))
    assert.equal(tostring(parser), tostring(support.compile(parser:save())))
  end)

  it("how far a stream has come", function()
    local stream = ubnf.xml:stream()
    stream:feed "<a>"
    assert.equal("ubnf.stream, open after 3 bytes", tostring(stream))
    stream:feed "</b>"
    assert.equal("ubnf.stream, stopped after 7 bytes", tostring(stream))
    stream:finish()
    assert.equal("ubnf.stream, finished after 7 bytes", tostring(stream))
  end)

  it("where rules come from, and what they check", function()
    assert.equal("ubnf.rules in CheckXML, on any well-formed XML", tostring(ubnf.rules "CHECK 1 < 2"))
    assert.equal("ubnf.rules in Lua (1), on ubnf.parser for XML, from r",
      tostring(ubnf.rules({ { context = "/r", check = print } }, { parser = support.compile(support.record "") })))
  end)

  it("arrays, decimals and problems", function()
    local folder <close> = support.folder { typed = [[
ubnf = require "ubnf"
ubnf.xml:parse "<a><b>1</b></a>"
ubnf.decimal "0.1" * 3
ubnf.xml:parse "<a>"
]] }
    local _, output = support.run(("env LD_PRELOAD=%s lua5.4 -i <%s/typed"):format(
      support.quote(os.getenv "UBNF_PRELOAD" or ""), folder.path))
    for _, part in ipairs { 'a\n  b = "1"', "0.3\n", "nil\tinput:1:4: the document ends too early" } do
      support.contains(output, part)
    end
  end)
end)
