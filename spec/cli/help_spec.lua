local support = require "spec.support"

describe("the command", function()
  it("tells its version", function()
    assert.same({ 0, ("ubnf %s\n"):format(require "ubnf.version"), "" }, { support.run(support.UBNF .. " --version") })
  end)

  it("has examples in its help, and in that of every command", function()
    local status, help = support.run(support.UBNF .. " --help")
    assert.equal(0, status)
    support.contains(help, "Examples:\n   ubnf ")
    local names = {}
    for name in help:match "Commands:(.-)\n\n":gmatch "\n   (%l+)" do
      names[#names + 1] = name
      support.contains(select(2, support.run(("%s %s --help"):format(support.UBNF, name))),
        "Examples:\n   ubnf " .. name)
    end
    assert.same({ "validate", "parse", "encode", "query", "check", "convert", "build", "graph", "repl" }, names)
  end)

  it("points to a command's own help after wrong usage", function()
    support.contains(select(3, support.run(support.UBNF .. " graph")), "Try 'ubnf graph --help'.")
  end)

  -- The sanitizers reserve more address space than any such limit allows.
  if (os.getenv "UBNF_PRELOAD" or "") == "" then
    for place, command in pairs {
      ["the core"] = "(echo '<a>'; yes '<b>some text</b>') | ubnf parse xml -",
      Lua = "yes | ubnf convert -",
    } do
      it("says so when memory runs out in " .. place, function()
        local folder <close> = support.folder()
        assert.same({ 2, "", "ubnf: not enough memory\n" },
          { folder:run("ulimit -v 100000; " .. command:gsub("yes", "yes 2>/dev/null")) })
      end)
    end
  end
end)
