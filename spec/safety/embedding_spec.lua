local samples = require "spec.support.samples"
local support = require "spec.support"
local ubnf = require "ubnf"

local parser = support.compile(samples.SCHEMA)
local JSON = assert(parser:parse(samples.WHOLE)):tojson()

-- An input that calls `between` before each chunk.
local function interrupted(between)
  local next_chunk = support.chunks(samples.WHOLE, function() return 200 end)
  return function()
    between()
    return next_chunk()
  end
end

local function collect()
  collectgarbage()
  collectgarbage()
end

describe("a user's function", function()
  it("may raise an error, which comes through as it is", function()
    local raised = {}
    local function fail() error(raised) end
    assert.equal(raised, select(2, pcall(parser.parse, parser, interrupted(fail))))
    assert.equal(raised, select(2, pcall(parser:each(interrupted(fail), "part"), nil)))
    assert.equal(raised,
      select(2, pcall(ubnf.compile, support.schema '<xs:include schemaLocation="a"/>', { resolve = fail })))
    assert.equal(JSON, parser:parse(samples.WHOLE):tojson())
  end)

  it("may yield, while other coroutines use the same parser", function()
    local function reader()
      return coroutine.wrap(function() return parser:parse(interrupted(coroutine.yield)):tojson() end)
    end
    local first, second = reader(), reader()
    local a, b
    repeat a, b = first(), second() until a
    assert.same({ JSON, JSON }, { a, b })
  end)

  it("may yield while a schema loads", function()
    local load = coroutine.wrap(ubnf.compile)
    assert.equal("a", load(support.schema '<xs:include schemaLocation="a"/>', { resolve = coroutine.yield }))
    assert(load(support.schema '<xs:element name="r"/>'):validate "<r/>")
  end)

  it("may use the parser that is calling it", function()
    local function again() assert.equal(JSON, parser:parse(samples.WHOLE):tojson()) end
    assert.equal(JSON, parser:parse(interrupted(again)):tojson())
  end)

  it("may close the walk that is calling it", function()
    local step, walk, _
    step, _, _, walk = parser:each(interrupted(function() local _ <close> = walk end), "part")
    assert.error_matches(step, "the parse has ended")
  end)
end)

describe("what is left behind", function()
  it("by a dropped coroutine is collected", function()
    local alive = setmetatable({}, { __mode = "k" })
    do
      local thread = coroutine.create(function() return parser:parse(interrupted(coroutine.yield)) end)
      for _ = 1, 3 do assert(coroutine.resume(thread)) end
      alive[thread] = true
    end
    collect()
    assert.is_nil(next(alive))
  end)

  it("by dropped streams makes the collector run", function()
    local alive, text, most = setmetatable({}, { __mode = "k" }), "<r>" .. ("<a>1</a>"):rep(200000), 0
    collect()
    for _ = 1, 100 do
      local stream, count = ubnf.xml:stream(), 0
      alive[stream] = assert(stream:feed(text))
      for _ in pairs(alive) do count = count + 1 end
      most = math.max(most, count)
    end
    assert.is_true(most < 50)
  end)

  it("by a coroutine, as a stream, can be finished in another", function()
    local stream = coroutine.wrap(function()
      local started = parser:stream()
      assert(started:feed(samples.WHOLE:sub(1, 500)))
      return started
    end)()
    collect()
    assert(stream:feed(samples.WHOLE:sub(501)))
    assert.equal(JSON, stream:finish():tojson())
  end)

  it("as a view keeps its array and its parser's names", function()
    local view = support.compile(samples.SCHEMA):parse(samples.WHOLE):get("r", "kit")
    collect()
    assert.same({ "@code", 2 }, { view:id(1), view[1] })
  end)

  it("as a view of a closed array raises an error", function()
    local view, step
    do
      local array <close> = parser:parse(samples.WHOLE)
      view, step = array[1], array[1]:each()
    end
    for _, use in ipairs { step, view.totable, view.tojson, tostring, function() return view[1] end } do
      assert.error_matches(function() use(view) end, "the array is closed")
    end
  end)
end)

describe("a finaliser", function()
  -- Calls `work` while the collector runs without pause, and closes `value` at the `nth` finaliser.
  local function closing(value, nth, work)
    local seen, live = 0, true
    local function plant()
      setmetatable({}, { __gc = function()
        seen = seen + 1
        if live and seen == nth then local _ <close> = value elseif live then plant() end
      end })
    end
    collectgarbage("generational", 1, 100)
    plant()
    local good, result = pcall(work)
    live = false
    collectgarbage "incremental"
    return good, result, seen >= nth
  end

  it("may close a stream while its problems are handed over", function()
    local limits = { problems = 20000 }
    local stream = parser:stream { limits = limits }
    assert(stream:feed('<r xmlns="urn:s">' .. ("<byte>x</byte>"):rep(20000) .. "</r>"))
    collect()
    local good, count, closed = closing(stream, 2, function() return #select(2, stream:finish()) end)
    assert.same({ true, 20000, true }, { good, count, closed })
  end)

  it("may close an array while it is read", function()
    local array = ubnf.xml:parse("<r>" .. ("<a b='1'/>"):rep(20000) .. "</r>")
    collect()
    local good, reason = closing(array, 2, function()
      -- How much garbage brings the second collection depends on the size of the heap.
      for _ = 1, 500 do
        for _, item in array[1]:each() do tostring(item) end
      end
    end)
    assert.is_false(good)
    support.contains(reason, "the array is closed")
  end)
end)

describe("the deepest document", function()
  it("is decoded and written without recursion", function()
    local DEPTH = 100000
    local array = assert(ubnf.xml:parse(("<a>"):rep(DEPTH) .. ("</a>"):rep(DEPTH), { limits = { depth = DEPTH } }))
    assert.equal(DEPTH, select(2, array:tojson():gsub('"a"', "")))
    local levels, data = 1, array:totable().a
    while type(data) == "table" do levels, data = levels + 1, data.a[1] end
    assert.equal(DEPTH, levels)
  end)
end)

describe("left recursion", function()
  it("is decoded however deep its data", function()
    local levels, data = 0, support.compile '<S> := <S> "x" | "y";':decode("y" .. ("x"):rep(600000)).S
    while data.x do levels, data = levels + 1, data.S end
    assert.same({ 600000, { y = "y" } }, { levels, data })
  end)
end)

describe("the deepest definition", function()
  local DEPTH = 9000

  for name, text in pairs {
    pattern = '(Input) := XML; <r> := element r { string [Pattern="' .. ("("):rep(DEPTH) .. (")"):rep(DEPTH) .. '"] };',
    ["class of characters"] = '(Input) := XML; <r> := element r { string [Pattern="' .. ("[a-"):rep(DEPTH) .. '"] };',
    rule = "(Input) := XML; <r> := element r {" .. ("("):rep(DEPTH) .. "<r>" .. (")"):rep(DEPTH) .. "};",
    schema = support.record(('<xs:choice minOccurs="0">'):rep(DEPTH) .. ("</xs:choice>"):rep(DEPTH)),
  } do
    it("gives a problem for a " .. name, function()
      assert.matches("deep", support.problem(ubnf.compile(text)).message)
    end)
  end
end)

describe("the deepest expression", function()
  local DEPTH = 100000

  for _, form in ipairs { { "(", ")" }, { "-", "" }, { "1 + ", "" }, { "abs(", ")" }, { "NOT ", "" } } do
    it("is an answer and no error in a rule program: " .. form[1], function()
      local rules, problems = ubnf.rules("CHECK 0 < " .. form[1]:rep(DEPTH) .. "1" .. form[2]:rep(DEPTH))
      if rules then problems = select(2, rules:check "<r/>") end
      assert.is_true(not problems or problems[1].kind == "grammar" or problems[1].kind == "limit")
    end)
  end

  for _, form in ipairs { { "(", ")" }, { "-", "" }, { "r | ", "" }, { "r[", "]" }, { "r/", "" }, { "not(", ")" } } do
    it("is an answer and no error in XPath: " .. form[1], function()
      local value, problems = ubnf.xml:parse "<r/>":xpath(form[1]:rep(DEPTH) .. "r" .. form[2]:rep(DEPTH))
      assert.is_true(value ~= nil or problems[1].kind == "grammar" or problems[1].kind == "limit")
    end)
  end
end)

describe("a schema", function()
  it("cannot include a device or a pipe", function()
    local folder <close> = support.folder()
    folder:run "mkfifo pipe"
    for _, path in ipairs { "/dev/zero", folder.path .. "/pipe" } do
      local loaded = support.compile(support.schema(('<xs:include schemaLocation="%s"/>'):format(path)))
      support.contains(loaded.warnings[1].message, "cannot be read")
    end
  end)
end)
