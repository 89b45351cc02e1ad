-- Writes the packed form of a grammar, which csrc/table/unpack.c reads: the parts that all grammars have.
local ascii = require "ubnf.base.ascii"
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"
local types = require "ubnf.grammar.types"

local packer = {}

-- Raise this whenever a released version would pack some grammar differently, or read a packed one differently.
-- A saved parser with another number is rebuilt from its text.
packer.VERSION = 3

local INPUTS, KINDS = core.enums.inputs, core.enums.node_kinds
local VARIETIES, FACETS = core.enums.varieties, core.enums.facets
local DEEPEST_EXPRESSION = 500
local BATCH = 200
local BATCH_FORMAT = "<" .. ("I4"):rep(BATCH)

---A list of 32-bit words.
---@class ubnf.Words
---@field n integer
local Words = {}
Words.__index = Words

---@return ubnf.Words
function packer.words() return setmetatable({ n = 0 }, Words) end

---Appends up to four words.
---@param a integer
---@param b integer?
---@param c integer?
---@param d integer?
function Words:put(a, b, c, d)
  local n = self.n
  self[n + 1], self[n + 2], self[n + 3], self[n + 4] = a, b or 0, c or 0, d or 0
  self.n = n + (d and 4 or c and 3 or b and 2 or 1)
end

local function add_bytes(parts, words)
  local count = words.n or #words
  for first = 1, count, BATCH do
    local last = math.min(first + BATCH - 1, count)
    parts[#parts + 1] = BATCH_FORMAT:sub(1, 1 + 2 * (last - first + 1)):pack(table.unpack(words, first, last))
  end
end

---@class ubnf.Packer
---@field context ubnf.Context
---@field type_numbers table<ubnf.Type, integer>
---@field sites ubnf.Site[] by the numbers that the core's problems have
local Packer = {}
Packer.__index = Packer

---@param context ubnf.Context
---@param namespaces ubnf.Bindings? the grammar's, which a value has unless it has its own
---@return ubnf.Packer
function packer.new(context, namespaces)
  local pack = setmetatable({
    context = context, sites = {},
    strings = {}, string_numbers = { [""] = 0 },
    sets = {}, set_numbers = {},
    binding_words = packer.words(), binding_count = 0, binding_numbers = {},
    types = packer.words(), type_count = 0, type_numbers = {},
  }, Packer)
  pack:bindings(namespaces or {})
  return pack
end

---@param text string
---@return integer
function Packer:string(text)
  local number = self.string_numbers[text]
  if not number then
    number = #self.strings + 1
    self.strings[number], self.string_numbers[text] = ("<s4"):pack(text), number
  end
  return number
end

---@param at ubnf.Site?
---@return integer
function Packer:site(at)
  if not at then return 0 end
  local number = #self.sites + 1
  self.sites[number] = at
  return number
end

---Sets of the same characters have one number.
---@param set ubnf.Charset
---@return integer
function Packer:set(set)
  local numbers = self.set_numbers
  if not numbers[set] then
    local parts = { ("<I4"):pack(#set) }
    add_bytes(parts, set)
    local bytes = table.concat(parts)
    if not numbers[bytes] then numbers[bytes], self.sets[#self.sets + 1] = #self.sets, bytes end
    numbers[set] = numbers[bytes]
  end
  return numbers[set]
end

---The number of some namespace bindings. The grammar's own are number 0.
---@param bindings ubnf.Bindings?
---@return integer
function Packer:bindings(bindings)
  if not bindings then return 0 end
  if not self.binding_numbers[bindings] then
    local prefixes = ascii.sorted_keys(bindings)
    local lacks_xml = self.binding_count > 0 and not bindings.xml
    self.binding_words:put(#prefixes + (lacks_xml and 1 or 0))
    if lacks_xml then self.binding_words:put(self:string "xml", self:string(types.XML)) end
    for _, prefix in ipairs(prefixes) do self.binding_words:put(self:string(prefix), self:string(bindings[prefix])) end
    self.binding_numbers[bindings] = self.binding_count
    self.binding_count = self.binding_count + 1
  end
  return self.binding_numbers[bindings]
end

local function put_node(self, words, node, depth)
  local kind = node.kind
  if depth >= DEEPEST_EXPRESSION then return false end
  if kind == "leaf" then
    words:put(KINDS.leaf, node.leaf or self:set(node.set))
  elseif kind == "repeat" then
    local max = node.max == math.huge and -1 or node.max
    words:put(KINDS[node.lazy and "lazy" or kind])
    words:put(node.min & 0xFFFFFFFF, node.min >> 32, max & 0xFFFFFFFF, max >> 32)
    return put_node(self, words, node.item, depth + 1)
  else
    words:put(KINDS[node.interleaves and "interleave" or kind], #node)
    for i = 1, #node do
      if not put_node(self, words, node[i], depth + 1) then return false end
    end
  end
  return true
end

---@param words ubnf.Words
---@param expression ubnf.Expression
---@param at ubnf.Site? for the problem, if it is too deep
function Packer:expression(words, expression, at)
  if put_node(self, words, expression, 0) then return end
  self.context:put(problems.new("limit", at, "groups that nest more than %d deep are not supported",
    DEEPEST_EXPRESSION))
end

local function put_facets(self, facets)
  self.types:put(#facets)
  for _, facet in ipairs(facets) do
    self.types:put(self:site(facet.at), FACETS[types.TAG_OF_FACET[facet.name]], self:string(facet.value),
      self:bindings(facet.bindings))
    if facet.name == "Assertion" then self.types:put(facet.number or 0) end
    if facet.expression then self:expression(self.types, facet.expression, facet.at) end
  end
end

---The number of a type, which is packed after those it is made from.
---@param simple ubnf.Type
---@return integer
function Packer:type(simple)
  if self.type_numbers[simple] then return self.type_numbers[simple] end
  local parts = {}
  for i, part in ipairs(simple.members or { simple.facets and simple.base or simple.item }) do
    parts[i] = self:type(part)
  end
  self.types:put(self:site(simple.at), self:string(simple.name), VARIETIES[simple.variety], simple.members and #parts)
  for _, part in ipairs(parts) do self.types:put(part) end
  if simple.facets then put_facets(self, simple.facets) end
  self.type_numbers[simple], self.type_count = self.type_count, self.type_count + 1
  return self.type_count - 1
end

---@param input "text"|"xml"|"none" the last for types alone
---@param rest (ubnf.Words|string)[] what only that kind of grammar has
---@return string
function Packer:finish(input, rest)
  local dialect = 0
  for name, flag in pairs(core.enums.dialects) do
    if self.context[name] then dialect = dialect | flag end
  end
  local parts = { ("<I4I4I4"):pack(INPUTS[input], dialect, #self.strings), table.concat(self.strings),
    ("<I4"):pack(#self.sets), table.concat(self.sets) }
  parts[#parts + 1] = ("<I4"):pack(self.binding_count)
  add_bytes(parts, self.binding_words)
  parts[#parts + 1] = ("<I4"):pack(self.type_count)
  add_bytes(parts, self.types)
  for _, part in ipairs(rest) do
    if type(part) == "string" then parts[#parts + 1] = part else add_bytes(parts, part) end
  end
  return table.concat(parts)
end

return packer
