local earley = require "spec.support.earley"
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

-- A body without recursion, any-order groups or repeats of what can be empty, so that backtracking defines its parse.
local function simple_node(random, rule, depth, solid)
  if depth == 0 or random(5) == 1 then
    return rule < 3 and not solid and random(2) == 1 and { kind = "rule", number = random(rule + 1, 3) }
      or { kind = "token", text = LETTERS[random(2)] }
  end
  local node = { kind = KINDS[random(solid and 5 or 7)] }
  if node.kind == "repeat" then node.min, node.max = table.unpack(COUNTS[random(5)]) end
  for i = 1, node.kind == "repeat" and 1 or 2 do
    node[i] = simple_node(random, rule, depth - 1, node.kind == "repeat" or solid and (i == 1 or node.kind == "choice"))
  end
  return node
end

-- The outline of the first parse that backtracking finds.
local function backtrack(bodies, input)
  local function match(node, at, outline, go_on, done)
    done = done or 0
    local function again(after, longer) return match(node, after, longer, go_on, done + 1) end
    if node.kind == "token" then return input:sub(at, at) == node.text and go_on(at + 1, outline .. node.text) end
    if node.kind == "rule" then
      return match(bodies[node.number], at, outline .. "R" .. node.number .. "[",
        function(after, longer) return go_on(after, longer .. "]") end)
    end
    if node.kind == "choice" then return match(node[1], at, outline, go_on) or match(node[2], at, outline, go_on) end
    if node.kind == "sequence" and done == #node then return go_on(at, outline) end
    if node.kind == "sequence" then return match(node[done + 1], at, outline, again) end
    return done ~= node.max and match(node[1], at, outline, again) or done >= node.min and go_on(at, outline)
  end
  return match({ kind = "rule", number = 1 }, 1, "", function(at, outline) return at > #input and outline end)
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

  it("choose the parse that backtracking finds first", function()
    local compared = 0
    for seed = 1, tonumber(os.getenv "UBNF_ROUNDS") or 250 do
      local random, bodies, lines = support.random(seed), {}, {}
      for i = 1, 3 do
        bodies[i] = simple_node(random, i, 3)
        lines[i] = ("<R%d> := %s;"):format(i, show(bodies[i]))
      end
      local grammar = table.concat(lines, "\n")
      local parser = support.compile(grammar)
      for bits = 1, 63 do
        local input = ""
        for shift = 0, math.floor(math.log(bits + 0.5, 2)) - 1 do input = input .. LETTERS[1 + (bits >> shift & 1)] end
        local array, wanted = parser:parse(input), backtrack(bodies, input)
        assert.same({ grammar, input, wanted or nil },
          { grammar, input, array and (text.outline(array):gsub(" ", "")) })
        compared = compared + (array and 1 or 0)
      end
    end
    assert.is_true(compared > 1000)
  end)
end)
