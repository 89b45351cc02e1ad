-- A plain Earley recogniser, and the plain productions of a grammar with regular operators.
-- Tokens are one-letter strings, and every other symbol is a table: the list of its productions.
local earley = {}

local function copies(symbol, count)
  local production = {}
  for i = 1, count do production[i] = symbol end
  return production
end

-- Every order of the members that are left. With `may_stop`, each prefix of one too.
local function orders(members, may_stop)
  local symbol = {}
  for i, member in ipairs(members) do
    local others = { table.unpack(members) }
    table.remove(others, i)
    if may_stop or not others[1] then symbol[#symbol + 1] = { member } end
    if others[1] then symbol[#symbol + 1] = { member, orders(others, may_stop) } end
  end
  return symbol
end

local function symbol_of(node, rules)
  if node.kind == "token" then return node.text end
  if node.kind == "rule" then return rules[node.number] end
  local parts, symbol = {}, {}
  for i, item in ipairs(node) do parts[i] = symbol_of(item, rules) end
  if node.kind == "sequence" or node.kind == "drop" then return { parts } end
  if node.kind == "all" or node.kind == "some" then return orders(parts, node.kind == "some") end
  if node.kind == "choice" then
    for i, part in ipairs(parts) do symbol[i] = { part } end
  elseif node.max then
    for count = node.min, node.max do symbol[#symbol + 1] = copies(parts[1], count) end
  else
    symbol[1], symbol[2] = copies(parts[1], node.min), { symbol, parts[1] }
  end
  return symbol
end

-- The start symbol of a list of rule bodies.
function earley.grammar(bodies)
  local rules = {}
  for i in ipairs(bodies) do rules[i] = {} end
  for i, body in ipairs(bodies) do rules[i][1] = { symbol_of(body, rules) } end
  return rules[1]
end

local function add(set, symbol, production, dot, origin)
  set[production] = set[production] or {}
  local seen, key = set[production], dot * 1000 + origin
  if not seen[key] then seen[key], set[#set + 1] = true, { symbol, production, dot, origin } end
end

local function process(sets, place, token)
  local set, empty = sets[place], {}
  for _, item in ipairs(set) do
    local symbol, production, dot, origin = table.unpack(item)
    local wanted = production[dot]
    if wanted == nil then
      if origin == place then empty[symbol] = true end
      for _, other in ipairs(sets[origin]) do
        if other[2][other[3]] == symbol then add(set, other[1], other[2], other[3] + 1, other[4]) end
      end
    elseif type(wanted) == "table" then
      for _, its in ipairs(wanted) do add(set, wanted, its, 1, place) end
      if empty[wanted] then add(set, symbol, production, dot + 1, origin) end
    elseif wanted == token then
      add(sets[place + 1], symbol, production, dot + 1, origin)
    end
  end
end

-- True, or false and the place of the first token that no sentence has there.
function earley.accepts(start, input)
  local whole, sets = { start, "$" }, { {} }
  add(sets[1], {}, whole, 1, 1)
  for place = 1, #input + 1 do
    sets[place + 1] = {}
    process(sets, place, (input .. "$"):sub(place, place))
    if not sets[place + 1][1] then return false, place end
  end
  return true
end

return earley
