-- What the fuzz targets share. A target gives `seeds`, `run(bytes)`, which raises an error for a fault, and `is_lua`
-- if the fuzzer should steer by the lines of Lua that run.
local parsers = require "ubnf.parser"
local support = require "spec.support"
local ubnf = require "ubnf"

local common = {}

-- Low enough that an input which reaches one is still quick under the sanitizers.
common.LIMITS = { automaton_size = 50000, entity_bytes = 20000, forks = 50, problems = 20, rule_steps = 20000 }

-- Checks that a call gave a result or else problems, and that those are fit to print. Gives the result.
function common.answered(result, problems)
  assert(result ~= nil or problems and problems[1], "neither a result nor a problem")
  for _, problem in ipairs(problems or {}) do
    local line = tostring(problem)
    assert(problem.kind and utf8.len(line) and not line:find "[\0-\31\127]" and not line:find "\194[\128-\159]", line)
  end
  return result
end

-- All that a parse gave, as one string.
function common.outcome(array, problems)
  local _ <close> = array
  local parts = common.answered(array, problems) and { array:tojson(), tostring(array) } or {}
  for _, problem in ipairs(problems or {}) do
    parts[#parts + 1] = ("%s %s %s %s"):format(problem, problem.kind, problem.path, problem.found)
  end
  return table.concat(parts, "\n")
end

function common.same(what, a, b)
  if a ~= b then error(("%s differ:\n%s\n-- and --\n%s"):format(what, a, b), 2) end
end

-- The text in chunks whose sizes follow from its length, so that a finding can be repeated.
function common.chunks(text)
  local random = support.random(#text)
  return support.chunks(text, function() return random(1 + #text % 40) end)
end

function common.compile(text) return common.answered(ubnf.compile(text, { limits = common.LIMITS })) end

-- Runs a parser in each way, for the sanitizers to watch.
function common.exercise(parser, documents)
  for _, document in ipairs(documents) do
    common.answered(parser:validate(document))
    local array <close> = common.answered(parser:parse(document, { tolerant = true }))
    if array then assert(array:totable() and array:tojson() and tostring(array)) end
  end
end

local XML_PATHS = { "a", "/*/*", { "@*", "*/*/*" } }
local TEXT_PATHS = { "/*/*", "/*/*/*", "/*/*/*/*" }

-- Gives the items as text, whether there was no problem, and what was raised.
local function read_items(parser, bytes, options, paths, source)
  local wanted, items = paths[#bytes // 3 % 3 + 1], {}
  local good, raised = pcall(function()
    for value, name, line in parser:each(source or bytes, wanted, options) do
      items[#items + 1] = ("%s %s %s"):format(name, line, type(value) == "table" and "{}" or value)
    end
  end)
  return table.concat(items, "\n"), good, raised
end

-- Checks that an input gives the same whole and in chunks, and with or without data. Gives that, and the problems.
function common.compare_chunks(parser, bytes, options)
  local array, problems = parser:parse(bytes, options)
  assert(not array or array:totable())
  local whole = common.outcome(array, problems)
  common.same("validate and parse", tostring(select(2, parser:validate(bytes, options)) or ""),
    tostring(problems or ""))
  common.same("whole and chunked input", whole, common.outcome(parser:parse(common.chunks(bytes), options)))
  return whole, problems
end

-- The same for text, whose items are gathered at the end of each chunk.
function common.compare_text(parser, bytes, options)
  common.compare_chunks(parser, bytes, options)
  local items, good = read_items(parser, bytes, options, TEXT_PATHS)
  if not good then return end
  local chunked = read_items(parser, bytes, options, TEXT_PATHS, common.chunks(bytes))
  common.same("the items of whole and chunked input", items, chunked)
end

-- Checks that keeping the markup changes no verdict, and that the XML of what was kept reads the same.
-- If the grammar drops something, that XML may lack what it requires, and need only be well-formed.
local function compare_lossless(parser, bytes, options, is_good, drops)
  local keeping = { lossless = true, namespaces = options.namespaces, entities = options.entities,
    limits = options.limits }
  local array <close> = common.answered(parser:parse(bytes, keeping))
  common.same("the verdicts with and without lossless", is_good, array ~= nil)
  if not array or bytes:find "<!DOCTYPE" or bytes:find "\0" then return end
  if drops then return assert(ubnf.xml:validate(array:toxml())) end
  local again <close> = assert(parser:parse(array:toxml(), keeping))
  common.same("a document and its XML", array:tojson(), again:tojson())
end

-- Checks that every way through an XML document gives the same data and problems.
function common.compare_ways(parser, bytes, options, drops)
  options.limits = { entity_bytes = common.LIMITS.entity_bytes, problems = common.LIMITS.problems }
  local fast, problems = common.compare_chunks(parser, bytes, options)
  parsers.portable = true
  common.same("vector and portable code", fast, common.outcome(parser:parse(bytes, options)))
  parsers.portable = false
  local items, good, raised = read_items(parser, bytes, options, XML_PATHS)
  -- A grammar that the fuzzer has made may have nothing that the paths ask for.
  if type(raised) ~= "string" or not raised:find("each can never give", 1, true) then
    common.same("each and parse", good, not (problems and problems[1]))
    assert(good or type(raised) == "table", raised)
    local chunked, is_good = read_items(parser, bytes, options, XML_PATHS, common.chunks(bytes))
    common.same("the verdicts of each, whole and chunked", good, is_good)
    if good then common.same("the items of whole and chunked input", items, chunked) end
  end
  common.same("a second and a first reading", fast, common.outcome(parser:parse(bytes, options)))
  parsers.general_only = true
  local general_items = read_items(parser, bytes, options, XML_PATHS)
  local general = common.outcome(parser:parse(bytes, options))
  parsers.general_only = false
  common.same("the items of the fast path and of the general code", items, general_items)
  common.same("the fast path and the general code", fast, general)
  compare_lossless(parser, bytes, options, not (problems and problems[1]), drops)
end

-- Checks that a parser's printed grammar compiles, to a parser with the same verdicts.
function common.round_trip(parser, documents)
  local again, problems = ubnf.compile(parser:grammar())
  assert(again, ("its own grammar is refused: %s\n%s"):format(problems, parser:grammar()))
  for _, document in ipairs(documents) do
    common.same("the verdicts", parser:validate(document), (again:validate(document, { limits = common.LIMITS })))
  end
end

return common
