local support = require "spec.support"

describe("the rockspecs", function()
  local CHECK = "lua5.4 spec/tools/rockspecs.lua --check"

  it("list every source file", function() assert.same({ 0, "", "" }, { support.run(CHECK) }) end)

  it("are found stale once a module is added", function()
    local folder <close> = support.folder { ["lua/ubnf/new.lua"] = "" }
    assert.equal(0, (support.run("cp -R csrc lua rockspec " .. support.quote(folder.path))))
    folder:write("spec/tools/rockspecs.lua", support.read "spec/tools/rockspecs.lua")
    local status, _, complaints = folder:run(CHECK)
    assert.equal(1, status)
    support.contains(complaints, "make rockspecs")
  end)
end)
