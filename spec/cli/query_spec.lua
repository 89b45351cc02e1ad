local support = require "spec.support"

describe("ubnf query", function()
  local FILES = {
    ["a.xml"] = '<r xmlns="urn:r" xmlns:m="urn:m"><n m:k="1">1.50</n><!--note--><n m:k="2">2</n><t>a &amp; b</t></r>',
    ["b.xml"] = '<r xmlns="urn:other"><n>7</n></r>',
    ["bad.xml"] = "<r>",
    ["n.xml"] = "<n>0.10</n>",
    ["n.xsd"] = support.schema '<xs:element name="n" type="xs:decimal"/>',
  }

  local function run(command)
    local folder <close> = support.folder(FILES)
    return { folder:run("ubnf query " .. command) }
  end

  it("prints elements as XML, and anything else as its string", function()
    assert.same({ 0, '<t xmlns="urn:r">a &amp; b</t>\na & b\n2\nnote\n3.5\n1.0E7\ntrue\n', "" },
      run "'//t, //t/text(), //n[2]/@m:k, //comment(), sum(//n), 1e7, true()' a.xml")
  end)

  it("takes the namespaces of each file's own root, under those that it is given", function()
    assert.same({ 0, "2\n1\n", "" }, run "'count(//n)' a.xml b.xml")
    assert.same({ 0, "0\n1\n", "" }, run "'count(//m:n)' a.xml b.xml --namespace m=urn:other")
    assert.same({ 0, "0\n", "" }, run "'count(//n)' a.xml --namespace =")
  end)

  it("gives the nodes a schema's types, and keeps their text", function()
    assert.same({ 0, "0.3\n0.10\n", "" }, run "'n + 0.2, string(n)' n.xml --schema n.xsd")
    assert.same({ 0, "0.30000000000000004\n", "" }, run "'n + 0.2' n.xml")
  end)

  it("points at a mistake in the expression, before it reads a file", function()
    assert.same({ 3, "", "expression:1:5: XPST0003: expected an operand, but found ]\n  //n[]\n      ^\n" },
      run "'//n[]' gone.xml")
  end)

  it("goes on to the next file after a bad one, or an error", function()
    local status, printed, said = table.unpack(run "'string(exactly-one(//n))' bad.xml a.xml b.xml")
    assert.same({ 1, "7\n" }, { status, printed })
    support.contains(said, "bad.xml:1:")
    support.contains(said, "a.xml: FORG0005")
  end)

  it("refuses options that need a schema", function()
    assert.same({ 2, "", "ubnf: --with, --root and --catalog need --schema\n" }, run ". a.xml --root r")
  end)
end)
