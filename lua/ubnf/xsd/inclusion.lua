-- Whether one content is a valid restriction of another in XSD 1.1: all that it allows, the base allows.
--
-- Both are run side by side on every sequence of names, by Antimirov's partial derivatives, until a pair of states
-- repeats. Counts multiply the states, so shorter proofs are tried first.
local derive = require "ubnf.xsd.derive"
local particles = require "ubnf.xsd.particles"
local wildcard = require "ubnf.grammar.xml.wildcard"

local inclusion = {}

local NONE = {}
local MOST_PAIRS = 2000

---What is left to match: a particle with its remaining counts, or an all group with what it has seen; then the rest.
---@class ubnf.xsd.Remainder
---@field id integer
---@field term ubnf.xsd.Component? nil at the end
---@field min integer
---@field max number
---@field seen integer[]? for each member of an all group that has begun
---@field rest ubnf.xsd.Remainder

local END = { id = 0 }

local function is_leaf(term) return term.kind == "element" or term.kind == "any" end

-- The particles of an all group, with those of the groups in it.
local function members_of(group, members)
  for _, particle in ipairs(group) do
    local term = derive.term_of(particle)
    if is_leaf(term) then table.insert(members, particle) else members_of(term, members) end
  end
  return members
end

---One of the two contents.
local Side = {}
Side.__index = Side

function Side:survey(term)
  if self.numbers[term] then return end
  self.context:charge("node", 1 + #(term.substitutes or NONE))
  self.count = self.count + 1
  self.numbers[term] = self.count
  if term.kind == "any" then table.insert(self.wildcards, term) end
  if term.kind == "all" then self.members[term] = members_of(term, {}) end
  for _, particle in ipairs(term) do self:survey(derive.term_of(particle)) end
  if term.kind ~= "element" then return end
  self.declarations[term] = {}
  for i = 0, #(term.substitutes or NONE) do
    local element = i == 0 and term or term.substitutes[i]
    self.declarations[term][derive.key_of(element)] = element
    self.declared[derive.key_of(element)] = true
    table.insert(self.elements, element)
  end
end

local function new_side(content, context)
  local side = setmetatable({ context = context, particle = content.particle, open = content.open, count = 0,
    numbers = {}, members = {}, wildcards = { content.open }, elements = {}, declarations = {}, declared = {},
    remainders = {} }, Side)
  side:survey(derive.term_of(content.particle))
  return side
end

-- The declaration or wildcard by which a leaf takes a name, or nil.
function Side:match(term, symbol)
  if term.kind == "element" then return self.declarations[term][symbol.key] end
  if term.not_global and symbol.global or term.not_sibling and self.declared[symbol.key] then return nil end
  return wildcard.admits_name(term, symbol) and term or nil
end

function Side:remainder(term, min, max, rest, seen)
  if max == 0 then return rest end
  local key = ("%d %d %s %d %s"):format(self.numbers[term], min, max, rest.id, table.concat(seen or NONE, " "))
  if not self.remainders[key] then
    self.count = self.count + 1
    self.remainders[key] = { id = self.count, term = term, min = min, max = max, rest = rest, seen = seen }
  end
  return self.remainders[key]
end

function Side:before(particle, rest)
  local min = derive.is_emptiable(particle) and 0 or particle.min
  return self:remainder(derive.term_of(particle), min, particle.max, rest)
end

function Side:may_skip(left)
  if not left.seen then return left.min == 0 end
  for i, member in ipairs(self.members[left.term]) do
    if left.seen[i] < member.min then return false end
  end
  return true
end

function Side:add_member_moves(moves, group, seen, rest)
  local members = self.members[group]
  self.context:charge("link", #members * #members / 4)
  for i, member in ipairs(members) do
    if (seen[i] or 0) < member.max then
      local after = {}
      for j = 1, #members do after[j] = seen[j] or 0 end
      if member.max ~= math.huge or after[i] < member.min then after[i] = after[i] + 1 end
      table.insert(moves, { term = derive.term_of(member), to = self:remainder(group, 1, 1, rest, after) })
    end
  end
end

-- Adds the moves that take a first element of `term`, which `rest` follows.
function Side:add_moves(moves, term, rest)
  self.context:charge("node", 1 + #term)
  if is_leaf(term) then return table.insert(moves, { term = term, to = rest }) end
  if term.kind == "all" then return self:add_member_moves(moves, term, NONE, rest) end
  local rests = { [#term] = rest }
  for i = #term - 1, 1, -1 do rests[i] = term.kind == "choice" and rest or self:before(term[i + 1], rests[i + 1]) end
  for i, particle in ipairs(term) do
    self:add_own_moves(moves, self:before(particle, rests[i]))
    if term.kind == "sequence" and not derive.is_emptiable(particle) then break end
  end
end

function Side:add_own_moves(moves, left)
  if left.seen then return self:add_member_moves(moves, left.term, left.seen, left.rest) end
  self:add_moves(moves, left.term, self:remainder(left.term, math.max(left.min - 1, 0), left.max - 1, left.rest))
end

-- Gives the moves of a remainder, and whether the content may end there.
function Side:explore(left)
  if left == END then return NONE, true end
  if not left.moves then
    local moves, at = {}, left
    while at ~= END do
      self:add_own_moves(moves, at)
      if not self:may_skip(at) then break end
      at = at.rest
    end
    left.moves, left.final = moves, at == END
  end
  return left.moves, left.final
end

function Side:may_end(state)
  for _, left in ipairs(state) do
    if select(2, self:explore(left)) then return true end
  end
  return false
end

local function by_id(a, b) return a.id < b.id end

-- A state is a sorted set of remainders. Gives what takes the symbol and the next state, or nil.
function Side:step(state, symbol)
  for _, kind in ipairs { "element", "any" } do
    local taker, after, seen = nil, {}, {}
    for _, left in ipairs(state) do
      local moves = self:explore(left)
      self.context:charge("link", 1 + #moves / 2)
      for _, move in ipairs(moves) do
        local found = move.term.kind == kind and self:match(move.term, symbol)
        if found and not seen[move.to] then
          taker, seen[move.to] = taker or found, true
          table.insert(after, move.to)
        end
      end
    end
    table.sort(after, by_id)
    if taker then return taker, after end
  end
  if not (self.open and self:match(self.open, symbol)) then return nil end
  if self.open.mode == "interleave" then return self.open, state end
  if self:may_end(state) then return self.open, { END } end
end

-- Names that stand for all others: those that either side mentions, and for each namespace one that neither does.
local function alphabet(sides, globals)
  local symbols, seen, tells_globals = {}, {}, false
  local function add(ns, name, global)
    local key = ("%s %s"):format(name or (global and "*" or ""), ns)
    if seen[key] then return end
    seen[key] = true
    table.insert(symbols, { key = key, ns = ns, name = name, global = global or name and globals(ns, name) })
  end
  for _, side in ipairs(sides) do
    for _, element in ipairs(side.elements) do add(element.ns, element.name) end
    for _, set in ipairs(side.wildcards) do
      side.context:charge("node", wildcard.size(set))
      for _, named in ipairs(set.names or NONE) do add(named.ns, named.name) end
      for _, namespace in ipairs(set.namespaces) do add(namespace) end
      tells_globals = tells_globals or set.not_global
    end
  end
  add(nil)
  for i = 1, tells_globals and #symbols or 0 do add(symbols[i].ns, nil, NONE) end
  return symbols
end

local function describe(symbol) return symbol.name and "the element " .. symbol.name or "an element of a wildcard" end

-- Why what takes an element in the restriction checks less than what takes it in the base, or nil.
local function weakness(taker, base_taker, symbol, checker)
  if base_taker.kind == "any" then
    local strength = particles.STRENGTH
    local is_weaker = taker.kind == "any" and base_taker.node and strength[taker.process] < strength[base_taker.process]
    return is_weaker and "a wildcard is processed less strictly than that of the base" or nil
  end
  local element = taker
  if taker.kind == "any" then element = taker.process ~= "skip" and symbol.global end
  if not element then return ("a wildcard takes %s, which the base declares"):format(describe(symbol)) end
  if element == base_taker then return nil end
  return select(2, particles.element_fits(element, base_taker, checker))
end

local function key_of_pair(own, base)
  local ids = {}
  for i, left in ipairs(own) do ids[i] = left.id end
  table.insert(ids, "/")
  for _, left in ipairs(base) do table.insert(ids, left.id) end
  return table.concat(ids, " ")
end

-- Gives nil if there are too many states to tell.
local function simulate(own, base, symbols, checker)
  local queue, seen = { { { own:before(own.particle, END) }, { base:before(base.particle, END) } } }, {}
  for i, pair in ipairs(queue) do
    if i > MOST_PAIRS then return nil end
    if own:may_end(pair[1]) and not base:may_end(pair[2]) then return false, "it may end where the base may not" end
    for _, symbol in ipairs(symbols) do
      local taker, after = own:step(pair[1], symbol)
      if taker then
        local base_taker, base_after = base:step(pair[2], symbol)
        if not base_taker then return false, describe(symbol) .. " may come where the base does not allow it" end
        local why = weakness(taker, base_taker, symbol, checker)
        if why then return false, why end
        local key = key_of_pair(after, base_after)
        if not seen[key] then table.insert(queue, { after, base_after }) end
        seen[key] = true
      end
    end
  end
  return true
end

local function times(a, b) return (a == 0 or b == 0) and 0 or a * 1.0 * b end

-- The fewest and the most elements of a particle that go to one member. `shares` has both for each leaf.
local function occurrences(particle, shares, context)
  context:charge("link", 1)
  local term = derive.term_of(particle)
  local least, most = 0, 0
  if is_leaf(term) then least, most = table.unpack(shares[term] or { 0, 0 }) end
  for i, inner in ipairs(term) do
    local min, max = occurrences(inner, shares, context)
    if term.kind == "choice" then
      least, most = i == 1 and min or math.min(least, min), math.max(most, max)
    else
      least, most = least + min, most + max
    end
  end
  return times(particle.min, least), times(particle.max, most)
end

local function member_for(base, members, symbol)
  base.context:charge("link", #members)
  for _, kind in ipairs { "element", "any" } do
    for _, member in ipairs(members) do
      local term = derive.term_of(member)
      local taker = term.kind == kind and base:match(term, symbol)
      if taker then return member, taker end
    end
  end
  return NONE, base.open and base.open.mode == "interleave" and base:match(base.open, symbol)
end

-- For each member of an all group, which leaves of the restriction may give it an element, and which must.
local function share_out(own, base, members, symbols, checker)
  local shares, leaves = {}, table.move(own.wildcards, 1, #own.wildcards, 1, {})
  for _, element in ipairs(own.elements) do leaves[#leaves + 1] = own.declarations[element] and element end
  checker.context:charge("link", #leaves * #symbols)
  for _, leaf in ipairs(leaves) do
    local share, first = { 1, 1 }, nil
    for _, symbol in ipairs(symbols) do
      local taker = own:match(leaf, symbol)
      if taker then
        local member, base_taker = member_for(base, members, symbol)
        if not base_taker then return nil, describe(symbol) .. " has no counterpart in the base" end
        local why = weakness(taker, base_taker, symbol, checker)
        if why then return nil, why end
        first = first or member
        if member ~= first then share[1] = 0 end
        shares[member] = shares[member] or {}
        shares[member][leaf] = share
      end
    end
  end
  return shares
end

-- An all group cares for nothing but how often each member comes.
local function count_members(own, base, members, symbols, checker)
  local shares, why = share_out(own, base, members, symbols, checker)
  if not shares then return false, why end
  local whole = own.particle
  if base.particle.min == 0 and whole.min == 0 then whole = { min = 1, max = whole.max, term = whole.term } end
  for _, member in ipairs(members) do
    local share = shares[member] or NONE
    local least, most = occurrences(whole, share, checker.context)
    if share[own.open or NONE] then most = math.huge end
    if least < member.min or most > member.max then
      return false, ("%s may occur %s often than in the base"):format(describe(derive.term_of(member)),
        least < member.min and "less" or "more")
    end
  end
  return true
end

---@param content { particle: ubnf.xsd.Particle, open: ubnf.Wildcard? }
---@param base_content { particle: ubnf.xsd.Particle, open: ubnf.Wildcard? }
---@param checker { context: ubnf.Context, keeps_fixed: function, global_element: function }
---@return boolean?, string? why not
function inclusion.holds(content, base_content, checker)
  local own, base = new_side(content, checker.context), new_side(base_content, checker.context)
  local members = base.members[derive.term_of(base.particle)]
  local is_plain = not base.wildcards[1] and not own.open
  if is_plain and not members and particles.restricts(own.particle, base.particle, checker) then return true end
  local symbols = alphabet({ own, base }, checker.global_element)
  -- Counting is exact unless a wildcard takes what a member has had enough of, or the group itself is optional.
  if members and (is_plain and base.particle.min > 0 or #members > 8) then
    return count_members(own, base, members, symbols, checker)
  end
  local fits, why = simulate(own, base, symbols, checker)
  if fits ~= nil then return fits, why end
  if members then return count_members(own, base, members, symbols, checker) end
  local keeps_open = not own.open or base.open and wildcard.is_subset(own.open, base.open)
    and (own.open.mode == "suffix" or base.open.mode == "interleave")
  if keeps_open and particles.restricts(own.particle, base.particle, checker) then return true end
  return false, "its counts are too large to compare in full, and its particles do not match those of the base in turn"
end

return inclusion
