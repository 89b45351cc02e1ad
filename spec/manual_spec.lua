local manual = require "spec.support.manual"
local support = require "spec.support"
local ubnf = require "ubnf"

local PAGES = {}
for path in select(2, support.run "ls README.md docs/*.md"):gmatch "[^\n]+" do PAGES[#PAGES + 1] = path end

for _, path in ipairs(PAGES) do
  local text = support.read(path)

  describe(path .. (text:find "\n%$ antlr4" and " #external" or ""), function()
    local page
    setup(function() page = manual.page() end)
    teardown(function() local _ <close> = page end)

    for _, example in ipairs(manual.examples(path)) do
      if example.file then
        setup(function() page:run(example) end)
      else
        it("is right about the example at line " .. example.line, function() assert.same(page:run(example)) end)
      end
    end
  end)
end

describe("the manual", function()
  local function names_all(page, format, names)
    local text, missing = support.read(page), {}
    for name in pairs(names) do
      if not text:find(format:format(name), 1, true) then missing[#missing + 1] = name end
    end
    assert.is_not_nil(next(names))
    assert.same({}, missing)
  end

  it("has examples of each kind", function()
    local counts = { lua = 0, console = 0, ubnf = 0 }
    for _, path in ipairs(PAGES) do
      for _, example in ipairs(manual.examples(path)) do
        counts[example.language] = (counts[example.language] or 0) + 1
      end
    end
    assert.is_true(math.min(counts.lua, counts.console, counts.ubnf) > 8)
  end)

  it("lists each page in the README", function()
    local pages = {}
    for _, path in ipairs(PAGES) do pages[path] = path ~= "README.md" or nil end
    names_all("README.md", "(%s)", pages)
  end)

  it("links only to files and headings that are there", function()
    local broken = {}
    for _, path in ipairs(PAGES) do
      for file, anchor in support.read(path):gmatch "%]%(([%w./-]*)#?([%w-]*)%)" do
        local target = file == "" and path or path:gsub("[^/]*$", file, 1)
        local exists, text = pcall(support.read, target)
        if not exists or anchor ~= "" and not manual.anchors(text)[anchor] then
          broken[#broken + 1] = ("%s: %s#%s"):format(path, file, anchor)
        end
      end
    end
    assert.same({}, broken)
  end)

  it("gives every public name", function()
    local function methods(value) return getmetatable(value).__index end
    names_all("docs/api.md", "`ubnf.%s", ubnf)
    names_all("docs/api.md", "`parser:%s(", methods(ubnf.xml))
    names_all("docs/arrays.md", "`array:%s(", require "ubnf.core".array_methods)
    names_all("docs/arrays.md", "`decimal:%s(", methods(ubnf.decimal(1)))
    names_all("docs/api.md", "`rules:%s(", methods(ubnf.rules {}))
  end)

  it("gives every option of the commands", function()
    local options = {}
    for command in support.read "docs/command-line.md":gmatch "\n| `ubnf (%l+)" do
      local _, help = support.run(("%s %s --help"):format(support.UBNF, command))
      for option in help:gmatch "%-%-%l[%l-]+" do options[option] = true end
    end
    names_all("docs/command-line.md", "%s", options)
  end)
end)
