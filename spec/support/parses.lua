-- Lists every parse of a text, and picks one by the rule in docs/ubnf-languages.md. It shares nothing with the parser.
-- Grammars are lists of bodies, as in earley.lua.
local parses = {}

local TAKE, STOP = 1, 2
local MOST_PARSES = 3000
local TOO_MANY = {}

local function is_nullable(node, nullable)
  if node.kind == "token" then return false end
  if node.kind == "rule" then return nullable[node.number] or false end
  if node.kind == "repeat" then return node.min == 0 or is_nullable(node[1], nullable) end
  local needs_one = node.kind == "choice"
  for _, item in ipairs(node) do
    if is_nullable(item, nullable) == needs_one then return needs_one end
  end
  return not needs_one
end

local function add_firsts(node, grammar, firsts)
  if node.kind == "rule" and not firsts[node.number] then
    firsts[node.number] = true
    add_firsts(grammar.bodies[node.number], grammar, firsts)
  end
  for _, item in ipairs(node) do
    add_firsts(item, grammar, firsts)
    if node.kind == "sequence" and not is_nullable(item, grammar.nullable) then break end
  end
  return firsts
end

-- The uses of rules in an option or a repeat, where all around them in it can match nothing.
local function find_optional(node, grammar, is_optional)
  is_optional = is_optional and is_nullable(node, grammar.nullable)
  grammar.optional[node] = is_optional
  for _, item in ipairs(node) do find_optional(item, grammar, is_optional or node.kind == "repeat") end
end

-- Adds the rules that can match all that a node does.
local function add_wholes(node, grammar, wholes)
  if node.kind == "rule" and not wholes[node.number] then
    wholes[node.number] = true
    add_wholes(grammar.bodies[node.number], grammar, wholes)
  end
  local needed = 0
  for _, item in ipairs(node) do
    if not is_nullable(item, grammar.nullable) then needed = needed + (node.min or 1) end
  end
  for _, item in ipairs(node) do
    local is_needed = not is_nullable(item, grammar.nullable)
    if node.kind == "choice" or needed == 0 or needed == 1 and is_needed then add_wholes(item, grammar, wholes) end
  end
  return wholes
end

-- `is_cyclic` tells that a rule can consist of itself alone, so that there is no end to the parses.
function parses.grammar(bodies)
  local grammar = { bodies = bodies, nullable = {}, left_recursive = {}, optional = {} }
  for _ = 1, #bodies do
    for i, body in ipairs(bodies) do grammar.nullable[i] = is_nullable(body, grammar.nullable) end
  end
  for i, body in ipairs(bodies) do
    grammar.left_recursive[i] = add_firsts(body, grammar, {})[i]
    grammar.is_cyclic = grammar.is_cyclic or add_wholes(body, grammar, {})[i]
    find_optional(body, grammar, false)
  end
  return grammar
end

local function joined(a, b) return table.move(b, 1, #b, #a + 1, table.move(a, 1, #a, 1, {})) end

-- A way to match is the list of its steps: the number of each choice that it makes, its letters, and its matches of
-- rules. Each function gives all the ways in which a node matches the input from `from` up to `to`.
local ways_of

local function add_pairs(search, ways, heads, tails)
  search.count = search.count + #heads * #tails
  if search.count > MOST_PARSES then error(TOO_MANY) end
  for _, head in ipairs(heads) do
    for _, tail in ipairs(tails) do table.insert(ways, joined(head, tail)) end
  end
  return ways
end

local WAYS = {}

function WAYS.token(search, node, from, to)
  return to == from + 1 and search.input:sub(from, from) == node.text and { { node.text } } or {}
end

function WAYS.rule(search, node, from, to)
  local key = ("%d %d %d"):format(node.number, from, to)
  if search.open[key] then return {} end -- no match holds itself
  search.open[key] = true
  local ways = {}
  for i, steps in ipairs(ways_of(search, search.grammar.bodies[node.number], from, to)) do
    ways[i] = { { rule = node.number, length = to - from, steps = steps, use = node } }
  end
  search.open[key] = nil
  return ways
end

function WAYS.choice(search, node, from, to)
  local ways = {}
  for i, item in ipairs(node) do add_pairs(search, ways, { { i } }, ways_of(search, item, from, to)) end
  return ways
end

function WAYS.sequence(search, node, from, to, done)
  if done == #node then return from == to and { {} } or {} end
  local ways = {}
  for middle = from, to do
    local tails = ways_of(search, node, middle, to, done + 1)
    if tails[1] then add_pairs(search, ways, ways_of(search, node[done + 1], from, middle), tails) end
  end
  return ways
end

WAYS["repeat"] = function(search, node, from, to, done)
  local has_enough = done >= node.min or is_nullable(node[1], search.grammar.nullable)
  if from == to then return has_enough and { { STOP } } or {} end
  local ways = {}
  for middle = from + 1, done ~= node.max and to or 0 do
    local tails = ways_of(search, node, middle, to, done + 1)
    if tails[1] then
      add_pairs(search, ways, add_pairs(search, {}, { { TAKE } }, ways_of(search, node[1], from, middle)), tails)
    end
  end
  return ways
end

function ways_of(search, node, from, to, done)
  search.count = search.count + 0.05
  if search.count > MOST_PARSES then error(TOO_MANY) end
  return WAYS[node.kind](search, node, from, to, done or 0)
end

-- Whether the first letter or match from a step on is an optional rule that matches nothing.
local function is_needless(grammar, steps, first)
  for i = first, #steps do
    local step = steps[i]
    if type(step) ~= "number" then return type(step) == "table" and step.length == 0 and grammar.optional[step.use] end
  end
  return false
end

-- Below 0 if the first of two matches of a rule wins. They start at the same place.
local function compare(grammar, a, b)
  if grammar.left_recursive[a.rule] and a.length ~= b.length then return b.length - a.length end
  for i, step in ipairs(a.steps) do
    local a_loses, b_loses = is_needless(grammar, a.steps, i), is_needless(grammar, b.steps, i)
    if a_loses ~= b_loses then return a_loses and 1 or -1 end
    local order = 0
    if type(step) == "number" then order = step - b.steps[i] end
    if type(step) == "table" then order = compare(grammar, step, b.steps[i]) end
    if order ~= 0 then return order end
  end
  return 0
end

local function outline(match)
  local parts = {}
  for _, step in ipairs(match.steps) do
    if type(step) ~= "number" then table.insert(parts, type(step) == "table" and outline(step) or step) end
  end
  return ("R%d[%s]"):format(match.rule, table.concat(parts, " "))
end

-- The number of parses, and the outline of the one that wins. Gives nothing if they are too many to list.
function parses.best(grammar, input)
  local search = { grammar = grammar, input = input, open = {}, count = 0 }
  local finished, ways = pcall(ways_of, search, { kind = "rule", number = 1 }, 1, #input + 1)
  if not finished and ways ~= TOO_MANY then error(ways, 0) end
  if not finished then return nil end
  local best = ways[1] and ways[1][1]
  for _, way in ipairs(ways) do
    if compare(grammar, way[1], best) < 0 then best = way[1] end
  end
  return #ways, best and outline(best)
end

return parses
