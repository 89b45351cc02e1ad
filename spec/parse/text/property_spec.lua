local earley = require "spec.support.earley"
local parses = require "spec.support.parses"
local support = require "spec.support"
local text = require "spec.support.text"
local ubnf = require "ubnf"

local LETTERS = { "a", "b", "c" }
local KINDS = { "sequence", "sequence", "sequence", "choice", "choice", "repeat", "repeat", "all", "some" }
local COUNTS = { { 0, 1 }, { 0 }, { 1 }, { 0, 1 }, { 0 }, { 2, 2 }, { 2, 3 }, { 0, 2 }, { 2 }, { 1, 3 } }
local SEPARATORS = { sequence = " ", some = " ", choice = " | ", all = " & " }

local function random_node(random, rule_count, depth, drops)
  if depth == 0 or random(4) == 1 then
    local leaf = random(3) == 1 and { kind = "rule", number = random(rule_count) }
      or { kind = "token", text = LETTERS[random(#LETTERS)] }
    return drops and random(4) == 1 and { kind = "drop", leaf } or leaf
  end
  local node = { kind = KINDS[random(#KINDS)] }
  if node.kind == "repeat" then node.min, node.max = table.unpack(COUNTS[random(#COUNTS)]) end
  local size = node.kind == "repeat" and 1 or node.kind == "sequence" and random(0, 3) or random(2, 3)
  for i = 1, size do node[i] = random_node(random, rule_count, depth - 1, drops) end
  return node
end

local function show(node)
  if node.kind == "token" then return '"' .. node.text .. '"' end
  if node.kind == "rule" then return "<R" .. node.number .. ">" end
  if node.kind == "drop" then return "~" .. show(node[1]) end
  if node.kind == "repeat" then return ("(%s){%d,%s}"):format(show(node[1]), node.min, node.max or "") end
  local parts = {}
  for i, item in ipairs(node) do parts[i] = show(item) end
  return "(" .. table.concat(parts, SEPARATORS[node.kind]) .. (node.kind == "some" and ")!" or ")")
end

local function random_grammar(random, drops)
  local bodies, lines, rule_count = {}, {}, random(4)
  for i = 1, rule_count do
    bodies[i] = random_node(random, rule_count, random(3), drops)
    lines[i] = ("<R%d> := %s;"):format(i, show(bodies[i]))
  end
  return table.concat(lines, "\n"), earley.grammar(bodies)
end

-- Grows a text letter by letter, mostly keeping to what some sentence starts with.
local function random_input(random, start)
  local input = ""
  for _ = 1, random(0, 12) do
    local longer = input .. LETTERS[random(#LETTERS)]
    local _, place = earley.accepts(start, longer)
    if place ~= #longer or random(12) == 1 then input = longer end
  end
  return input
end

local function letters_of(array)
  local letters = {}
  for _, value in array:walk() do letters[#letters + 1] = type(value) == "string" and value or nil end
  return table.concat(letters)
end

local function compare(parser, start, input, drops)
  local accepted, place = earley.accepts(start, input)
  local array, problems = parser:parse(input)
  if problems and problems[1].kind == "limit" then return "limited" end
  assert.equal(accepted, array ~= nil)
  if not array then assert.equal(place, problems[1].column) end
  if array and not drops then assert.equal(input, letters_of(array)) end
  text.read(parser, input, { tolerant = true })
  return accepted and "accepted" or "refused"
end

local AMBIGUOUS_COUNTS = { { 0, 1 }, { 0 }, { 1 }, { 1 }, { 1, 2 }, { 2, 3 } }

-- A body over few letters and many rules. It has no any-order group, and no count inside a repeat.
local function ambiguous_node(random, rule_count, depth, in_repeat)
  if depth == 0 or random(4) == 1 then
    if random(2) == 1 then return { kind = "rule", number = random(rule_count) } end
    return { kind = "token", text = random(3) == 1 and "b" or "a" }
  end
  if random(10) == 1 then return { kind = "sequence" } end
  local node = { kind = KINDS[random(2, 6)] }
  local repeats = node.kind == "repeat"
  if repeats then node.min, node.max = table.unpack(AMBIGUOUS_COUNTS[random(in_repeat and 4 or 6)]) end
  for i = 1, repeats and 1 or random(2, 3) do
    node[i] = ambiguous_node(random, rule_count, depth - 1, in_repeat or repeats)
  end
  return node
end

-- Gives the number of inputs that had several parses.
local function compare_choices(random, source, grammar)
  local parser = ubnf.compile(source)
  if not parser or not tostring(parser.warnings):find "conflict" then return 0 end
  local ambiguous = 0
  for _ = 1, 10 do
    local input = ""
    for _ = 1, random(6) do input = input .. (random(4) == 1 and "b" or "a") end
    local array = parser:parse(input)
    local count, best
    if array then count, best = parses.best(grammar, input) end
    if count then
      assert.same({ source, input, best }, { source, input, text.outline(array) })
      if count > 1 then ambiguous = ambiguous + 1 end
    end
  end
  return ambiguous
end

describe("random text grammars", function()
  it("accept what an Earley recogniser accepts, and fail at the same token", function()
    local tally = { accepted = 0, refused = 0, limited = 0, deterministic = 0, forking = 0 }
    for seed = 1, tonumber(os.getenv "UBNF_ROUNDS") or 400 do
      local random, drops = support.random(seed), seed % 3 == 0
      local grammar, start = random_grammar(random, drops)
      local parser, faults = ubnf.compile(grammar)
      if parser then
        local kind = tostring(parser.warnings):find "conflict" and "forking" or "deterministic"
        tally[kind] = tally[kind] + 1
      else
        support.contains(tostring(faults), "can never finish")
      end
      for _ = 1, parser and 8 or 0 do
        local input = random_input(random, start)
        local good, result = pcall(compare, parser, start, input, drops)
        if not good then error(("seed %d, input %q:\n%s\n%s"):format(seed, input, grammar, result)) end
        tally[result] = tally[result] + 1
      end
    end
    assert.is_true(math.min(tally.accepted, tally.refused) > 500 and tally.limited < tally.accepted / 50)
    assert.is_true(math.min(tally.deterministic, tally.forking) > 50)
  end)

  it("choose the parse that the manual's rule picks from a list of all", function()
    local ambiguous = 0
    for seed = 1, tonumber(os.getenv "UBNF_ROUNDS") or 5000 do
      local random, bodies, lines = support.random(seed), {}, {}
      local rule_count = random(4)
      for i = 1, rule_count do
        bodies[i] = ambiguous_node(random, rule_count, random(seed % 3 + 1))
        lines[i] = ("<R%d> := %s;"):format(i, show(bodies[i]))
      end
      local grammar = parses.grammar(bodies)
      if not grammar.is_cyclic then ambiguous = ambiguous + compare_choices(random, table.concat(lines), grammar) end
    end
    assert.is_true(ambiguous > 300)
  end)
end)
