local support = require "spec.support"

describe("the C host #external", function()
  local HOST = support.quote((os.getenv "UBNF_BUILD" or ".build") .. "/embed/host")

  local function run(document, kilobytes)
    local folder <close> = support.folder { input = document }
    return folder:run(("env -i %s %s <input"):format(HOST, kilobytes or ""))
  end

  local function order(count) return "<order>" .. ("<quantity>12</quantity>"):rep(count) .. "</order>" end

  it("gives JSON with no module path and no schema on disk", function()
    assert.same({ 0, '{"order":{"quantity":[12,12]}}\n', "" }, { run(order(2)) })
  end)

  it("checks the facets of the imported schema", function()
    local status, output, complaints = run "<order><quantity>1000</quantity></order>"
    assert.same({ 1, "" }, { status, output })
    support.contains(complaints, "input:1:8:")
    support.contains(complaints, "999")
  end)

  it("holds the core to the cap", function()
    assert.same({ 2, "", "not enough memory\n" }, { run(order(500000), 6000) })
    assert.same({ 0, 0 }, { run(order(2), 6000), (run(order(500000), 100000)) })
  end)

  it("fails cleanly at whatever step memory runs out", function()
    for kilobytes = 0, 400, 25 do
      local status, output, complaints = run(order(2), kilobytes)
      assert.same({ 2, "" }, { status, output })
      support.contains(complaints, "not enough memory")
    end
  end)
end)
