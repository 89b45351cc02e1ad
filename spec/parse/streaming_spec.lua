local support = require "spec.support"
local ubnf = require "ubnf"

local parser = support.xml_grammar [[
  <r> := element r { element head { string } element group { element row { attribute n { int } element ok { boolean }?
    }* }* };]]

local function rows(first, last)
  local parts = {}
  for n = first, last do parts[#parts + 1] = ('<row n="%d"/>'):format(n) end
  return table.concat(parts)
end

local DOCUMENT = "<r><head/><group>" .. rows(1, 3) .. "</group><group>" .. rows(4, 5000) .. "</group></r>"

describe("each", function()
  it("gives the elements of a name at any depth, from any input", function()
    for _, source in ipairs { DOCUMENT, support.chunks(DOCUMENT, function() return 999 end) } do
      local count = 0
      for row in parser:each(source, "row") do
        count = count + 1
        assert.same({ ["@n"] = count }, row)
      end
      assert.equal(5000, count)
    end
  end)

  it("gives simple values, false among them, and takes a name with its namespace", function()
    local seen = {}
    for ok in parser:each('<r><head/><group><row n="1"><ok>0</ok></row><row n="2"><ok>1</ok></row></group></r>',
      "ok") do
      seen[#seen + 1] = ok
    end
    for text in ubnf.xml:each('<r><a>1</a><a xmlns="u">2</a></r>', "{u}a") do seen[#seen + 1] = text end
    assert.same({ false, true, "2" }, seen)
  end)

  it("gives what comes before a problem, and then raises it", function()
    for document, wanted in pairs { ['<r><head/><group><row n="1"/><row n="x"/><row n="3"/></group></r>'] = "invalid",
      ['<r><head/><group><row n="1"/>'] = "syntax" } do
      local count = 0
      local good, problems = pcall(function()
        for _ in parser:each(document, "row") do count = count + 1 end
      end)
      assert.same({ false, 1, wanted }, { good, count, problems[1].kind })
    end
  end)

  it("reads no further than it has to", function()
    local source, calls = support.chunks(DOCUMENT, function() return 100 end), 0
    local next_row = parser:each(function()
      calls = calls + 1
      return source()
    end, "row")
    assert.same({ { ["@n"] = 1 }, 1 }, { next_row(), calls })
  end)
end)

describe("a chunk function", function()
  it("may yield, while another coroutine uses the same parser", function()
    local function start(document)
      local source = support.chunks(document, function() return 5 end)
      return coroutine.wrap(function()
        return parser:decode(function()
          coroutine.yield()
          return source()
        end)
      end)
    end
    local first, second = start "<r><head>1</head></r>", start "<r><head>2</head></r>"
    local a, b
    repeat a, b = first(), second() until a
    assert.same({ "1", "2" }, { a.r.head, b.r.head })
  end)

  it("reports a failure as a file does", function()
    local problem = support.problem(parser:validate(function() return nil, "line is down" end))
    assert.equal("io", problem.kind)
    support.contains(problem.message, "line is down")
  end)
end)

describe("a stream", function()
  it("finishes as parse returns", function()
    local stream = parser:stream()
    for chunk in support.chunks(DOCUMENT, function() return 4097 end) do assert.is_true(stream:feed(chunk)) end
    assert.equal(parser:parse(DOCUMENT):tojson(), stream:finish():tojson())
    assert.error_matches(function() stream:feed "" end, "finished")
  end)

  it("says when more input is of no use, and keeps its problems for finish", function()
    local stream = parser:stream()
    assert.equal("syntax", support.problem(stream:feed "<r><head></r>").kind)
    assert.equal("syntax", support.problem(stream:feed "more").kind)
    assert.equal("syntax", support.problem(stream:finish()).kind)
  end)
end)

describe("the collector", function()
  it("frees dropped arrays although Lua has allocated little", function()
    local alive, big = setmetatable({}, { __mode = "v" }), "<r><head>" .. ("x"):rep(4000000) .. "</head></r>"
    for i = 1, 100 do alive[i] = parser:parse(big) end
    local count = 0
    for _ in pairs(alive) do count = count + 1 end
    assert.is_true(count < 30, count)
  end)
end)
