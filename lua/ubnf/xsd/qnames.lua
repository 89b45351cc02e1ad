-- Writes a schema's defaults, fixed values and enumerations for its grammar. A QName in one means what its file says,
-- but a grammar has one set of prefixes and no default namespace. So a QName may need another prefix, while a word that
-- only looks like one, such as `true` in a union of boolean and QName, must stay as it is.
local core = require "ubnf.core"
local trials = require "ubnf.xsd.trials"

local qnames = {}

local NONE = {}
local WORD = "[^ \t\r\n]+"
local COST_OF_TRY = 4
local LENGTH_FITS = {
  length = function(count, bound) return count == bound end,
  minLength = function(count, bound) return count >= bound end,
  maxLength = function(count, bound) return count <= bound end,
}

---How a type takes a text.
---@class ubnf.xsd.Reading
---@field text string for the grammar
---@field key string? the value, if it is a QName or a list
---@field count integer? of a list's items
---@field taker ubnf.xsd.Component? the type that gives it its value, if it has no key

---@class ubnf.xsd.Speller
---@field added_patterns table<ubnf.xsd.Component, string[]> alternatives that the patterns of a type need
local Speller = {}
Speller.__index = Speller

---@param schema ubnf.xsd.Schema
---@param naming ubnf.xsd.Naming
---@param work ubnf.Budget
---@return ubnf.xsd.Speller
function qnames.speller(schema, naming, work)
  return setmetatable({ schema = schema, naming = naming, work = work, known = {}, added_patterns = {} }, Speller)
end

local function parts_of(simple)
  if simple.builtin then return NONE end
  return simple.form == "union" and simple.members or { simple.form == "list" and simple.item or simple.base }
end

-- False for a type that cannot hold a QName. One that `is_plain` has nothing but QNames, and no patterns.
function Speller:facts(simple)
  if self.known[simple] ~= nil then return self.known[simple] end
  local holds, is_plain = simple.primitive == "QName" or simple.primitive == "NOTATION", simple.form ~= "union"
  for _, part in ipairs(parts_of(simple)) do
    local inner = self:facts(part)
    holds, is_plain = holds or inner, is_plain and inner and inner.is_plain
  end
  local patterns = {}
  for _, facet in ipairs(holds and simple.facets or NONE) do
    patterns[#patterns + 1] = facet.tag == "pattern" and facet or nil
  end
  self.known[simple] = holds and { is_plain = is_plain and not patterns[1], patterns = patterns } or false
  return self.known[simple]
end

-- Few schemas need the core here, and those that do get all their types built at once.
function Speller:takes(tried, text, other)
  if not self.trials then
    local whole, patterned, listed = {}, {}, {}
    local function list(simple)
      local facts = simple and self:facts(simple)
      if not facts or listed[simple] then return end
      listed[simple], patterned[#patterned + 1] = true, facts.patterns[1] and facts or nil
      for _, part in ipairs(parts_of(simple)) do
        if not self:facts(part) and not listed[part] then listed[part], whole[#whole + 1] = true, part end
      end
    end
    for _, simple in ipairs(self.schema.all.simpleType) do list(simple) end
    for _, complex in ipairs(self.schema.all.complexType) do list(complex.value) end
    self.trials = trials.new(whole, patterned, self.work)
  end
  self.work:spend(COST_OF_TRY + (#text + #(other or "")) // 8)
  return self.trials:takes(tried, text, other)
end

-- Gives a word as the grammar must have it, and its value; or nothing if it is no QName.
function Speller:name(written, value)
  local prefix, name = written:match "^([^:]+):(.*)$"
  local namespace = value.node.scope[prefix or ""]
  -- The core looks for a prefix among all that the grammar has.
  self.work:spend(COST_OF_TRY + #(namespace or "") // 32 + #self.naming.declared // 32)
  if not core.is_ncname(name or written) or prefix and not namespace then return nil end
  name, namespace = name or written, namespace or ""
  local spelled = namespace == "" and name or prefix and self.naming:bind(prefix, namespace) and written
    or value.reserved and self.naming:bind("xmlns", namespace) and "xmlns:" .. name
    or self.naming:qualify(namespace, name)
  return spelled, "{" .. namespace .. "}" .. name
end

-- Each takes a type, a text, and the `value` that the text is part of: its `node`, whether it may have the `reserved`
-- prefix, and the `clashes` with patterns that are found. Each gives a reading, or nil.
local READ = {}

-- `is_member` tells that another member would get a text that this type refuses. Otherwise the core will do that.
function Speller:read(simple, text, value, is_member)
  if not self:facts(simple) then return self:takes(simple, text) and { text = text, taker = simple } or nil end
  self.work:spend(COST_OF_TRY + #text // 8)
  return READ[simple.builtin and "name" or simple.form](self, simple, text, value, is_member)
end

local function only_word(text)
  local first, last = text:find(WORD)
  return first and not text:find(WORD, last + 1) and text:sub(first, last)
end

function READ.name(self, _, text, value)
  local spelled, key = self:name(only_word(text) or "", value)
  return spelled and { text = spelled, key = key }
end

function READ.union(self, union, text, value)
  for _, member in ipairs(union.members) do
    local reading = self:read(member, text, value, true)
    if reading then return reading end
  end
end

function READ.list(self, list, text, value, is_member)
  local words, keys = {}, {}
  for word in text:gmatch(WORD) do
    local reading = self:read(list.item, word, value, is_member)
    if not reading then return nil end
    words[#words + 1], keys[#keys + 1] = reading.text, reading.key or word
  end
  return { text = table.concat(words, " "), key = " " .. table.concat(keys, " "), count = #words }
end

-- The enumerations and the lengths of a restriction, which are read once.
function Speller:bounds_of(simple)
  local facts = self:facts(simple)
  if facts.lengths then return facts end
  facts.lengths = {}
  for _, facet in ipairs(simple.facets) do
    if LENGTH_FITS[facet.tag] then
      facts.lengths[facet.tag] = tonumber(facet["@value"])
    elseif facet.tag == "enumeration" then
      local reading = self:read(simple.base, facet["@value"], { node = facet, clashes = {} }) or NONE
      facts.keys, facts.others = facts.keys or {}, facts.others or {}
      if reading.key then facts.keys[reading.key] = true else facts.others[#facts.others + 1] = reading.text end
    end
  end
  return facts
end

function Speller:is_within(simple, reading)
  local facts = self:bounds_of(simple)
  for tag, bound in pairs(reading.count and facts.lengths or NONE) do
    if not LENGTH_FITS[tag](reading.count, bound) then return false end
  end
  if not facts.keys or facts.keys[reading.key] then return true end
  for _, other in ipairs(reading.taker and facts.others or NONE) do
    if self:takes(reading.taker, reading.text, other) then return true end
  end
  return false
end

function READ.restriction(self, simple, text, value, is_member)
  local facts, reading = self:facts(simple), self:read(simple.base, text, value, is_member)
  if not reading or is_member and not self:is_within(simple, reading) then return nil end
  if not facts.patterns[1] then return reading end
  if not self:takes(facts, text) then return nil end
  if not self:takes(facts, reading.text) then table.insert(value.clashes, { type = simple, text = reading.text }) end
  return reading
end

-- A pattern is about the text, so it can take a QName as the schema has it and refuse it with another prefix. Such a
-- QName gets the prefix xmlns, and the pattern gets that text as an alternative. No document can declare that prefix,
-- so the type takes no more QNames than it did.
function Speller:past_patterns(simple, text, node)
  local value = { node = node, reserved = true, clashes = {} }
  local reading = self:read(simple, text, value)
  for _, clash in ipairs(value.clashes) do
    if not (" " .. clash.text):find(" xmlns:", 1, true) then
      self.work.faults:add(node, 'the QName in "%s" needs a prefix that its pattern refuses; that is supported for one '
        .. "namespace only", text)
    end
    self.work:spend(#clash.text)
    self.added_patterns[clash.type] = self.added_patterns[clash.type] or {}
    table.insert(self.added_patterns[clash.type], (clash.text:gsub("[][\\|.?*+(){}^-]", "\\%0")))
  end
  return reading.text
end

---@param text string
---@param node ubnf.xsd.Node where it is written
---@param simple ubnf.xsd.Component its type
---@return string
function Speller:spell(text, node, simple)
  simple = simple.value or simple
  local facts = simple.kind == "simpleType" and self:facts(simple)
  if not facts then return text end
  local value = { node = node, clashes = {} }
  local all_as_names = text:gsub(WORD, function(written)
    local prefix, name = written:match "^([^:]+):(.*)$"
    if prefix and not node.scope[prefix] and not (simple.item or simple).members and core.is_ncname(name) then
      self.work.faults:add(node, "the prefix of %s is not declared", written)
    end
    return (self:name(written, value))
  end)
  if facts.is_plain or all_as_names == text then return all_as_names end
  local reading = self:read(simple, text, value)
  if reading and value.clashes[1] then return self:past_patterns(simple, text, node) end
  local spelled = reading and reading.text or all_as_names
  local in_grammar = self:read(simple, spelled, { node = { scope = self.naming.namespaces }, clashes = {} })
  if in_grammar and not reading then
    self.work.faults:add(node, 'the value "%s" is not valid for its type', text)
  elseif in_grammar and (in_grammar.key ~= reading.key or in_grammar.taker ~= reading.taker) then
    self.work.faults:add(node, 'the value "%s" would be a QName without the default namespace; that is not supported',
      text)
  end
  return spelled
end

return qnames
