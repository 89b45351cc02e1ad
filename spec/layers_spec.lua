-- The order of the source's folders, in both languages. docs/architecture.md says what each holds.
local support = require "spec.support"

-- A layer is a folder or a module, and uses only itself and those before it. A folder that is not listed is part of the
-- one around it.
local C_LAYERS = {
  "base", "token/input", "token/unicode",
  "token/regex", "token/xml", "value", "table", "table/xml", "table/text", "array", "xpath",
  "write", "write/xml", "parse", "parse/xml", "parse/text", "parse/dsl", "binding",
}
local LUA_LAYERS = {
  "core", "version", "base", "xpath", "grammar/syntax", "grammar/types", "grammar/packer", "grammar/order",
  "grammar/xml", "grammar/text",
  "grammar", "xsd/files", "xsd", "export", "encode", "array", "saved", "parser", "query", "load",
  "rules", "init", "cli",
}
local MOST_MODULES = 16

local function find(command)
  local paths = {}
  for path in select(2, support.run(command)):gmatch "[^\n]+" do paths[#paths + 1] = path end
  assert(paths[1], command)
  return paths
end

local function rank_of(module, layers)
  local found, longest = nil, 0
  for rank, layer in ipairs(layers) do
    if #layer > longest and (module .. "/"):sub(1, #layer + 1) == layer .. "/" then found, longest = rank, #layer end
  end
  return found or error(module .. " is in no layer")
end

-- For each module, those that it uses.
local function c_uses()
  local uses = {}
  for _, path in ipairs(find "find csrc -name '*.[ch]'") do
    local used = {}
    for header in support.read(path):gmatch '#include "([^"]+)"' do used[#used + 1] = header end
    uses[path:match "^csrc/(.*)"] = used
  end
  return uses
end

local function lua_uses()
  local paths, uses = find "find lua/ubnf -name '*.lua'", { core = {} }
  for _, path in ipairs(paths) do uses[path:match "^lua/ubnf/(.*)%.lua$"] = {} end
  for _, path in ipairs(paths) do
    local used = uses[path:match "^lua/ubnf/(.*)%.lua$"]
    for name, after in support.read(path):gmatch 'require ?%(?"ubnf%.?([^"]*)"( ?%.?%.?)' do
      local module = name:gsub("%.", "/")
      -- The command names its subcommands by joining strings, and none of those uses it.
      if after ~= " .." then used[#used + 1] = uses[module] and module or (module .. "/init"):gsub("^/", "") end
    end
  end
  return uses
end

local function upward_uses(uses, layers)
  local found = {}
  for module, used in pairs(uses) do
    for _, other in ipairs(used) do
      if rank_of(other, layers) > rank_of(module, layers) then found[#found + 1] = module .. " uses " .. other end
    end
  end
  return found
end

-- A depth-first search. Gives a circle of modules, or nil.
local function find_circle(uses)
  local done, path = {}, {}
  local function visit(module)
    if done[module] then return nil end
    if path[module] then return table.concat(path, " > ", path[module]) .. " > " .. module end
    path[#path + 1] = module
    path[module] = #path
    for _, other in ipairs(assert(uses[module], module)) do
      local circle = visit(other)
      if circle then return circle end
    end
    path[module], path[#path], done[module] = nil, nil, true
  end
  for module in pairs(uses) do
    local circle = visit(module)
    if circle then return circle end
  end
end

describe("the source", function()
  it("uses only the layers before its own, in C", function() assert.same({}, upward_uses(c_uses(), C_LAYERS)) end)

  it("uses only the layers before its own, in Lua", function() assert.same({}, upward_uses(lua_uses(), LUA_LAYERS)) end)

  it("has no circle of requires or includes", function()
    assert.equal("a > a", find_circle { a = { "a" } })
    assert.is_nil(find_circle(lua_uses()))
    assert.is_nil(find_circle(c_uses()))
  end)

  it("shows Lua to the binding alone", function()
    for _, path in ipairs(find "grep -rlE '<(lua|lauxlib)\\.h>' csrc") do assert.matches("^csrc/binding/", path) end
  end)

  it("has no folder of more than 16 modules", function()
    local counts, seen = {}, {}
    for _, path in ipairs(find "find csrc lua -name '*.[ch]' -o -name '*.lua'") do
      local module, folder = path:match "^((.*)/[^/]*)%.%a+$"
      if not seen[module] then counts[folder] = (counts[folder] or 0) + 1 end
      seen[module] = true
      assert.is_true(counts[folder] <= MOST_MODULES, folder)
    end
  end)
end)
