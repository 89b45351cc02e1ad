-- Runs the examples of the reference pages. A grammar may be followed by an input, and by the JSON or the problems
-- that come of it; without an input, the problems are the grammar's faults or warnings.
local support = require "spec.support"
local ubnf = require "ubnf"

local function examples_of(path)
  local examples = {}
  for language, block in support.read(path):gmatch "```(%l*)\n(.-)\n```" do
    if language == "ubnf" or language == "lua" then examples[#examples + 1] = {} end
    if examples[1] then examples[#examples][language] = block end
  end
  return examples
end

local function check(example)
  if example.lua then
    return assert(load(example.lua, "example", "t", setmetatable({ ubnf = ubnf }, { __index = _G })))()
  end
  local parser, found = ubnf.compile(example.ubnf)
  local array
  if parser and example.input then array, found = parser:parse(example.input) end
  assert.equal(example.problems or "", tostring(found or parser.warnings))
  assert.equal(example.json, array and array:tojson())
end

for _, page in ipairs { "docs/ubnf.md", "docs/ubnf-xml.md" } do
  describe(page, function()
    local examples = examples_of(page)
    it("has examples", function() assert.is_true(#examples > 3) end)
    for number, example in ipairs(examples) do
      it("is right about example " .. number, function() check(example) end)
    end
  end)
end
