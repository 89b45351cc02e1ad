-- Programs: expressions, functions and variables, packed together for the evaluator.
-- Equal operations are packed once, and so share their caches. csrc/xpath/program.c has the format.
local core = require "ubnf.core"
local check = require "ubnf.xpath.check"
local plan = require "ubnf.xpath.plan"
local read = require "ubnf.xpath.read"

local programs = {}

local enums = core.enums.xpath
local OPCODES = enums.opcodes
local NONE = 0xFFFFFFFF
local pack, rank_of = string.pack, plan.rank

---"1.0" has XPath 1.0's conversions. So has "exact", with exact numbers, and a bare name in any namespace.
---@alias ubnf.Dialect "2.0"|"1.0"|"exact"

---@class ubnf.XPathSettings
---@field dialect ubnf.Dialect?
---@field libraries table<string, boolean>? of functions, besides XPath's own
---@field runs_once boolean? each entry is evaluated once in a run, so only its loops need caches
---@field repeats_focus boolean? an entry may be evaluated many times running for one node

---@class ubnf.XPathVariable
---@field number integer
---@field lasts "document"|"current"|nil for a definition: what its value is worked out once for

---@class ubnf.XPathFunction
---@field number integer
---@field arity integer

---@class ubnf.XPathProgram
local Program = {}
Program.__index = Program

---@param settings ubnf.XPathSettings?
---@return ubnf.XPathProgram
function programs.new(settings)
  settings = settings or {}
  local libraries = { "fn" }
  for name in pairs(settings.libraries or {}) do libraries[#libraries + 1] = name end
  return setmetatable({ dialect = settings.dialect or "2.0", libraries = libraries, runs_once = settings.runs_once,
    repeats_focus = settings.repeats_focus, strings = {}, string_numbers = {}, operations = {}, operation_numbers = {},
    caches = {}, cache_count = 0, variable_count = 0, entries = {}, functions = {}, definitions = {} }, Program)
end

local function string_number(self, text)
  local number = self.string_numbers[text]
  if not number then
    number = #self.strings
    self.strings[number + 1], self.string_numbers[text] = pack("<s4", text), number
  end
  return number
end

local FORMATS = setmetatable({}, { __index = function(formats, count)
  formats[count] = "<" .. ("I4"):rep(count)
  return formats[count]
end })

local MOST_WORDS_AT_ONCE = 64

local function packed_words(words)
  if #words <= MOST_WORDS_AT_ONCE then return pack(FORMATS[#words], table.unpack(words)) end
  for i, word in ipairs(words) do words[i] = pack("<I4", word) end
  return table.concat(words)
end

local function operation_number(self, words)
  local bytes = packed_words(words)
  local number = self.operation_numbers[bytes]
  if not number then
    number = #self.operations
    self.operations[number + 1], self.operation_numbers[bytes] = bytes, number
  end
  return number
end

---What changes from one evaluation of an operation to the next. One that needs less is worth caching.
---@class ubnf.Loop
---@field need integer of the focus
---@field rank number see plan.rank
---@field highest number no rank above this stays the same from one to the next
---@field depth integer how many local variables are in scope

local function new_loop(need, rank, highest, depth)
  return { need = need, rank = rank, highest = highest, depth = depth }
end

local function is_cheap(node) return not node[1] and (node.code ~= "STEP" or node.fields[1] == enums.axes.parent) end

local function is_worth_caching(node, loop)
  if node.need > plan.ITEM or (node.need >= loop.need and loop.rank == 0) or is_cheap(node) then return false end
  local rank = rank_of(node)
  return rank <= loop.highest and (node.need < loop.need or rank < loop.rank)
end

local BINDS = { FOR = true, SOME = true, EVERY = true, LET = true }

local function loop_for_operand(node, i, loop)
  local depth = loop.depth
  -- The base of a join is always cached, since that is where its index is kept.
  if node.code == "JOIN" or i >= (plan.FIRST_INNER[node.code] or math.huge) then
    return new_loop(plan.ITEM, 0, depth + 1, depth)
  elseif i >= 2 and node.code == "LET" then
    return new_loop(loop.need, loop.rank, loop.highest, depth + 1)
  elseif i == 2 and BINDS[node.code] then
    return new_loop(plan.NO_FOCUS, depth + 2, depth + 1, depth + 1)
  end
  return loop
end

-- Whether it finds other nodes for each context node.
local function goes_only_down(node)
  if node.code == "STEP" then return node.fields[1] <= enums.axes["descendant-attribute"] end
  if node.code == "PATH" then return goes_only_down(node[1]) and goes_only_down(node[2]) end
  return node.code == "CONTEXT" or node.code == "FILTER" and goes_only_down(node[1])
end

-- In a loop, a path such as ../../line or $order/line is likely to go on from the same nodes many times.
local function meets_same_origins(path, loop)
  local is_in_loop = loop.need >= plan.PARENT or loop.rank > 0
  return is_in_loop and rank_of(path[2]) == 0 and not goes_only_down(path[1])
end

local function cache_for(self, key)
  if not self.caches[key] then
    self.caches[key] = self.cache_count
    self.cache_count = self.cache_count + 1
  end
  return self.caches[key]
end

local emit

local function emit_plain(self, node, loop)
  local fields, words = node.fields, { OPCODES[node.code] }
  for i = 1, #fields do
    local field = fields[i]
    words[i + 1] = type(field) == "string" and string_number(self, field) or field or NONE
  end
  local before = #fields + 2
  words[before] = #node
  for i = 1, #node do words[before + i] = emit(self, node[i], loop_for_operand(node, i, loop)) end
  if node.code == "PATH" and meets_same_origins(node, loop) then words[2] = cache_for(self, packed_words(words)) end
  return operation_number(self, words)
end

local function emit_cached(self, node, loop)
  if not is_worth_caching(node, loop) then return emit_plain(self, node, loop) end
  local rank = rank_of(node)
  local body = emit_plain(self, node, new_loop(node.need, rank, rank, loop.depth))
  local innermost_local = math.max(rank - 1, 0)
  return operation_number(self, { OPCODES.CACHED, cache_for(self, body), node.need, innermost_local,
    node.is_volatile and 1 or 0, 1, body })
end

-- The key and the probe of a join are also inside its condition, so joins in joins would be met ever more often.
function emit(self, node, loop)
  if node.code ~= "JOIN" then return emit_cached(self, node, loop) end
  local key = table.concat({ loop.need, loop.rank, loop.highest }, " ")
  node.numbers = node.numbers or {}
  node.numbers[key] = node.numbers[key] or emit_cached(self, node, loop)
  return node.numbers[key]
end

local function checked(self, tree, scope, locals, current)
  return check.tree(tree, { scope = scope, dialect = self.dialect, libraries = self.libraries, locals = locals,
    current = current })
end

local function routine(self, planned, depth, repeats, detail)
  local loop = new_loop(repeats and plan.ITEM or plan.NO_FOCUS, self.repeats_focus and 1 or 0, 1, depth)
  return pack("<I4I4", emit(self, planned, loop), detail)
end

---Adds an entry. Gives its number, or nil if it has reported a mistake.
---@param tree ubnf.XPathTree
---@param scope ubnf.XPathScope
---@return integer?
function Program:expression(tree, scope)
  local planned = checked(self, tree, scope, {})
  if not planned then return nil end
  self.entries[#self.entries + 1] = routine(self, planned, 0, not self.runs_once, 0)
  return #self.entries - 1
end

---A variable that the host sets. One that a function or a definition for the document uses must be set only once.
---@return ubnf.XPathVariable
function Program:variable()
  self.variable_count = self.variable_count + 1
  return { number = self.variable_count - 1 }
end

local function placeholder(self, detail) return routine(self, plan.new("SEQUENCE", {}), 0, false, detail) end

---A variable whose value is worked out when it is first needed: once for the first document, with its root as the
---focus, or once for each current item.
---@param lasts "document"|"current"
---@return ubnf.XPathVariable
function Program:definition(lasts)
  self.definitions[#self.definitions + 1] = placeholder(self, 0)
  return { number = #self.definitions - 1, lasts = lasts }
end

---@param definition ubnf.XPathVariable
---@param tree ubnf.XPathTree
---@param scope ubnf.XPathScope
---@return boolean? nil if it has reported a mistake
function Program:define(definition, tree, scope)
  local planned, uses_current = checked(self, tree, scope, {})
  if not planned then return nil end
  local is_for_current = definition.lasts == "current"
  if not is_for_current and uses_current then
    local body = checked(self, tree, scope, { false }, plan.variable(0))
    planned = plan.binding("LET", 0, { plan.context(), body })
  end
  self.definitions[definition.number + 1] = routine(self, planned, 0, is_for_current, is_for_current and 1 or 0)
  return true
end

---A function that expressions may call before it is implemented.
---@param arity integer
---@return ubnf.XPathFunction
function Program:declare(arity)
  self.functions[#self.functions + 1] = placeholder(self, arity)
  return { number = #self.functions - 1, arity = arity }
end

---@param declared ubnf.XPathFunction
---@param parameters string[] their names
---@param tree ubnf.XPathTree
---@param scope ubnf.XPathScope
---@return boolean? nil if it has reported a mistake
function Program:implement(declared, parameters, tree, scope)
  local planned = checked(self, tree, scope, table.move(parameters, 1, #parameters, 1, {}), false)
  if not planned then return nil end
  self.functions[declared.number + 1] = routine(self, planned, #parameters, true, declared.arity)
  return true
end

---@return string
function Program:pack()
  local parts = { packed_words { enums.dialects[self.dialect], self.variable_count, self.cache_count, #self.entries,
    #self.functions, #self.definitions, #self.strings, #self.operations } }
  for _, list in ipairs { self.strings, self.operations, self.entries, self.functions, self.definitions } do
    parts[#parts + 1] = table.concat(list)
  end
  return table.concat(parts)
end

---Reads a text and adds it as an entry. Gives its number, or nil if it has reported a mistake.
---@param text string
---@param scope ubnf.XPathScope
---@return integer?
function Program:text(text, scope)
  local tree, at, message = read(text, self.dialect)
  if tree then return self:expression(tree, scope) end
  scope.report(at, "%s", message)
  return nil
end

---Packs one expression, as entry 0. Gives nil if it has reported a mistake.
---@param text string
---@param scope ubnf.XPathScope
---@param settings ubnf.XPathSettings?
---@return string?
function programs.compile(text, scope, settings)
  local program = programs.new(settings)
  return program:text(text, scope) and program:pack()
end

return programs
