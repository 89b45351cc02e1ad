local support = require "spec.support"

local FILES = { ["big.xml"] = "<r>" .. ("<a>some text</a>"):rep(50000) .. "</r>", ["small.xml"] = "<r/>" }

describe("the command", function()
  for _, command in ipairs { "parse xml small.xml", "parse xml big.xml", "parse xml big.xml --to tree",
    "convert xml" } do
    it("fails on a full disk: " .. command, function()
      local folder <close> = support.folder(FILES)
      local status, _, complaints = folder:run("ubnf " .. command .. " >/dev/full")
      assert.equal(2, status)
      support.contains(complaints, "No space left")
    end)
  end

  it("fails on a closed pipe, without a message", function()
    local folder <close> = support.folder(FILES)
    local _, _, complaints = folder:run '{ ubnf parse xml big.xml; echo "status $?" >&2; } | true'
    assert.equal("status 2\n", complaints)
  end)

  it("escapes the control characters of a document, and of its name", function()
    local folder <close> = support.folder {
      ["g.ubnf"] = "(Input) := XML; <r> := element r { int };",
      ["a\27[2J.xml"] = "<r>\u{9B}2J&#13;&#10;\127</r>", ["b.xml"] = "<r>\27[2J\7\x9B</r>",
    }
    for _, flags in ipairs { "", "--report json" } do
      local status, output, complaints = folder:run("ubnf validate g.ubnf *.xml " .. flags)
      local shown = output .. complaints
      assert.equal(1, status)
      assert.is_truthy(utf8.len(shown))
      assert.is_nil(shown:find "[\0-\9\11-\31\127]" or shown:find "\194[\128-\159]")
    end
  end)
end)
