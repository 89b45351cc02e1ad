-- A host that runs for months. Finalisers show how much garbage is waiting, without a look at the process.
local support = require "spec.support"
local ubnf = require "ubnf"

local DOCUMENT = "<r>" .. ("<a n='1'>some words</a>"):rep(20000) .. "</r>"
local TEXT = ("x"):rep(1000000)

-- The most objects that were ever waiting to be collected, when each round drops the one before.
local function most_waiting(rounds, make)
  local waiting, most = 0, 0
  local Witness = { __gc = function() waiting = waiting - 1 end }
  local latest = {} -- luacheck: ignore 241 (it only keeps them alive until they are old)
  for round = 1, rounds do
    latest[round % 3] = setmetatable({ make() }, Witness)
    waiting = waiting + 1
    most = math.max(most, waiting)
  end
  return most
end

for _, mode in ipairs { "incremental", "generational" } do
  describe("memory of the core, under the " .. mode .. " collector", function()
    local earlier_mode
    setup(function() earlier_mode = collectgarbage(mode) end)
    teardown(function() collectgarbage(earlier_mode) end)

    local function is_bounded(megabytes_each, make)
      collectgarbage()
      local allowed = math.ceil((3 * collectgarbage "count" / 1024 + 30) / megabytes_each)
      assert.is_true(most_waiting(3 * allowed, make) < allowed)
    end

    it("counts for arrays", function() is_bounded(1, function() return ubnf.xml:parse(DOCUMENT) end) end)

    it("counts for pushed strings", function()
      is_bounded(1, function()
        local array = ubnf.array()
        array:push("s", TEXT)
        return array
      end)
    end)

    it("counts for streams that are dropped", function()
      local start = DOCUMENT:sub(1, 30000)
      is_bounded(0.1, function()
        local stream = ubnf.xml:stream()
        stream:feed(start)
        return stream
      end)
    end)
  end)
end

-- The sanitizers reserve more address space than any such limit allows.
if (os.getenv "UBNF_PRELOAD" or "") == "" then
  describe("an array that is kept", function()
    it("does not keep the indexes of views that are gone", function()
      local folder <close> = support.folder { ["search.lua"] = [[
        local document = require "ubnf".xml:parse("<r>" .. ("<a/>"):rep(10000) .. "</r>")
        for _ = 1, 1500 do
          local list = document:get "r"
          assert(list[10000] == list[9999])
        end]] }
      assert.same({ 0, "", "" }, { support.run(("ulimit -v 40000; %s %s/search.lua"):format(arg[-1], folder.path)) })
    end)
  end)
end
