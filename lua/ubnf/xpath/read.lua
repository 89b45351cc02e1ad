-- Reads XPath 2.0 into a tree, by recursive descent and precedence climbing. Prefixes stay as they were written.
local tokens = require "ubnf.xpath.tokens"

---A node of the tree. Its operands are its list.
---@class ubnf.XPathTree
---@field kind string
---@field at integer the byte at which it starts

---@class ubnf.NodeTest
---@field node string the kind of node, or "node" for any
---@field prefix string? or "*"
---@field name string? nil for any
---@field annotation { prefix: string?, name: string }? the type in element(a, type)
---@field inner ubnf.NodeTest? the test in document-node(test)

---@class ubnf.SequenceType
---@field occurs ""|"?"|"*"|"+"
---@field empty boolean?
---@field item boolean?
---@field test ubnf.NodeTest?
---@field prefix string? of an atomic type
---@field name string?

local DEEPEST = 500 -- all that works on a tree recurses a few times for each level

local function set_of(words)
  local set = {}
  for word in words:gmatch "%S+" do set[word] = true end
  return set
end

local AXES = set_of [[self child attribute descendant descendant-or-self following following-sibling parent ancestor
  ancestor-or-self preceding preceding-sibling]]
local KIND_TESTS = set_of [[node text comment processing-instruction element attribute document-node schema-element
  schema-attribute]]
local RESERVED = set_of "if item empty-sequence typeswitch"

local OR, AND, EQUALITY, ORDER, JOINING, RANGE, SUM, PRODUCT, UNION, INTERSECT, INSTANCE, TREAT, CASTABLE, CAST =
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14

local OPERATORS = {}
for _, row in ipairs {
  { OR, "or", "or" }, { AND, "and", "and" }, { EQUALITY, "compare", "= != eq ne is << >>" },
  { ORDER, "compare", "< <= > >= lt le gt ge" }, { RANGE, "range", "to" }, { SUM, "arithmetic", "+ -" },
  { PRODUCT, "arithmetic", "* div idiv mod" }, { UNION, "union", "| union" }, { INTERSECT, "intersect", "intersect" },
  { INTERSECT, "except", "except" }, { INSTANCE, "instance", "instance" }, { TREAT, "treat", "treat" },
  { CASTABLE, "castable", "castable" }, { CAST, "cast", "cast" }, { JOINING, "call", "||" },
} do
  for word in pairs(set_of(row[3])) do OPERATORS[word] = { level = row[1], kind = row[2] } end
end

-- A run of these is one flat node, so that a long one is no deep tree.
local FLAT = set_of "or and compare union arithmetic call"

local Raised = {}

local function raise(at, format, ...) error(setmetatable({ at = at, message = format:format(...) }, Raised)) end

---@class ubnf.XPathReader
---@field kind string of the token
---@field text string
---@field at integer
---@field has_additions boolean? it also reads XPath 3's let, ||, ! and =>
local Reader = {}
Reader.__index = Reader

local function refuse_stray(self)
  if tokens.TYPOGRAPHIC[self.text] then
    raise(self.at, 'XPST0003: %s is a typographic quote, as word processors write; use a plain " instead', self.text)
  elseif self.text == '"' or self.text == "'" or self.text == "(:" then
    raise(self.at, "XPST0003: this %s is never closed", self.text)
  end
end

function Reader:next()
  local text, list, place = self.text, self.list, self.place + 3
  self.place, self.at, self.kind, self.text = place, list[place], list[place + 1], list[place + 2]
  return text
end

function Reader:peek() return self.list[self.place + 5] end

function Reader:take(text) return self.text == text and self:next() end

function Reader:refuse(wanted)
  local found = self.kind == "end" and "the end" or self.text
  if self.kind == "stray" then
    refuse_stray(self)
    if #found > 1 and utf8.len(found) == 1 then found = ("%s (U+%04X)"):format(found, utf8.codepoint(found)) end
  end
  raise(self.at, "XPST0003: expected %s, but found %s", wanted, found)
end

function Reader:need(text) return self:take(text) or self:refuse(text) end

function Reader:deepen()
  self.depth = self.depth + 1
  if self.depth > DEEPEST then raise(self.at, "XPST0003: this is nested more than %d levels deep", DEEPEST) end
end

-- Sets the prefix and the name of a table.
function Reader:name(into, wanted)
  if self.kind ~= "name" then self:refuse(wanted) end
  local text = self:next()
  local colon = text:find(":", 1, true)
  into.prefix = colon and text:sub(1, colon - 1)
  into.name = colon and text:sub(colon + 1) or text
  return into
end

function Reader:string()
  local text = self:next()
  local quote = text:sub(1, 1)
  return (text:sub(2, -2):gsub(quote:rep(2), quote))
end

function Reader:target()
  local at = self.at
  local target = self.kind == "string" and self:string():match "^%s*(.*%S)" or self.kind == "name" and self:next() or ""
  if not tokens.is_qname(target) or target:find ":" then raise(at, "XPTY0004: expected the name of an instruction") end
  return target
end

function Reader:kind_test()
  local at, test = self.at, { node = self:next() }
  if test.node:find "^schema" then raise(at, "XPST0008: %s() is not supported", test.node) end
  self:need "("
  if self:take ")" then return test end
  if test.node == "processing-instruction" then
    test.name = self:target()
  elseif test.node == "document-node" and (self.text == "element" or self.text == "schema-element") then
    test.inner = self:kind_test()
  elseif test.node == "element" or test.node == "attribute" then
    if not self:take "*" then self:name(test, "a name or *") end
    if self:take "," then test.annotation = self:name({}, "the name of a type") end
    if test.annotation and test.node == "element" then self:take "?" end
  end
  self:need ")"
  return test
end

function Reader:sequence_type()
  local type = { occurs = "" }
  local is_called = self.kind == "name" and self:peek() == "("
  if is_called and (self.text == "empty-sequence" or self.text == "item") then
    type[self:next() == "item" and "item" or "empty"] = true
    self:need "("
    self:need ")"
  elseif is_called and KIND_TESTS[self.text] then
    type.test = self:kind_test()
  else
    self:name(type, "a type")
  end
  if not type.empty then type.occurs = self:take "?" or self:take "*" or self:take "+" or "" end
  return type
end

function Reader:single_type()
  local type = self:name({}, "an atomic type")
  type.occurs = self:take "?" or ""
  return type
end

function Reader:node_test(axis)
  if self.kind == "name" and KIND_TESTS[self.text] and self:peek() == "(" then return self:kind_test() end
  local test = { node = axis == "attribute" and "attribute" or "element" }
  if self.kind == "wildcard" then
    local prefix, name = self:next():match "(.*):(.*)"
    test.prefix, test.name = prefix, name ~= "*" and name or nil
  elseif not self:take "*" then
    self:name(test, "a name")
  end
  return test
end

function Reader:predicates(into)
  while self:take "[" do
    into[#into + 1] = self:expression()
    self:need "]"
  end
  return into
end

function Reader:call()
  local call = { kind = "call", at = self.at }
  if RESERVED[self.text] then self:refuse "an operand" end
  self:name(call)
  self:need "("
  if self:take ")" then return call end
  repeat call[#call + 1] = self:single() until not self:take ","
  if not self:take ")" then self:refuse "a comma or )" end
  return call
end

function Reader:number()
  local at, text = self.at, self:next()
  if self.is_strict and self.kind == "name" and self.at == at + #text then self:refuse "a space after the number" end
  local type = text:find "[eE]" and "double" or text:find(".", 1, true) and "decimal" or "integer"
  return { kind = "number", at = at, type = type, value = text }
end

-- Gives nil where an axis step stands.
function Reader:primary()
  local at, kind = self.at, self.kind
  if kind == "name" then return self:peek() == "(" and not KIND_TESTS[self.text] and self:call() or nil end
  if kind == "string" then return { kind = "string", at = at, value = self:string() } end
  if kind == "number" then return self:number() end
  if self:take "$" then return self:name({ kind = "variable", at = at }, "the name of a variable") end
  if self:take "." then return { kind = "context", at = at } end
  if not self:take "(" then return nil end
  local inner = self.text == ")" and { kind = "sequence", at = at } or self:expression()
  self:need ")"
  -- (ancestor::a)[1] counts forwards, and (//a)[1] counts in the whole; so brackets around a step must show.
  return inner.kind == "step" and { inner, kind = "sequence", at = at } or inner
end

function Reader:axis()
  if self:take "@" then return "attribute" end
  if self.kind == "name" and self:peek() == "::" then
    if self.text == "namespace" then
      raise(self.at, "XPST0010: the namespace axis is not supported; use in-scope-prefixes")
    end
    if not AXES[self.text] then raise(self.at, "XPST0003: there is no axis %s", self.text) end
    local axis = self:next()
    self:next()
    return axis
  end
  if self.kind ~= "name" and self.kind ~= "wildcard" and self.text ~= "*" then self:refuse "an operand" end
  local is_attribute_test = (self.text == "attribute" or self.text == "schema-attribute") and self:peek() == "("
  return is_attribute_test and "attribute" or "child"
end

function Reader:step()
  local at, primary = self.at, self:primary()
  if primary then return self.text == "[" and self:predicates { primary, kind = "filter", at = at } or primary end
  if self:take ".." then
    return self:predicates { kind = "step", at = at, axis = "parent", test = { node = "node" } }
  end
  local axis = self:axis()
  return self:predicates { kind = "step", at = at, axis = axis, test = self:node_test(axis) }
end

local STARTS_STEP = set_of "* @ . .. ( $"

function Reader:may_start_step() return STARTS_STEP[self.text] or (self.kind ~= "end" and self.kind ~= "symbol") end

function Reader:steps()
  local at = self.at
  local is_absolute = self.text == "/" or self.text == "//"
  local first = is_absolute and { kind = "root", at = at } or self:step()
  if self.text ~= "/" and self.text ~= "//" then return first end
  local path = { first, kind = "path", at = at }
  while self.text == "/" or self.text == "//" do
    if self:next() == "//" then
      path[#path + 1] = { kind = "step", at = self.at, axis = "descendant-or-self", test = { node = "node" } }
    elseif is_absolute and #path == 1 and not self:may_start_step() then
      break
    end
    path[#path + 1] = self:step()
  end
  return #path > 1 and path or first
end

-- Messages quote paths, so each has its bytes from `start` to `stop`, with any blanks after it.
function Reader:path()
  local start, path = self.at, self:steps()
  local depth = self.depth
  while self.text == "!" and self.has_additions do
    self:deepen()
    self:next()
    path = { path, self:steps(), kind = "each", at = start }
  end
  self.depth = depth
  path.start, path.stop = start, self.at - 1
  return path
end

-- In XPath 1.0 a sign applies to a whole union.
function Reader:signed()
  if self.text ~= "-" and self.text ~= "+" then return self:path() end
  local at, negates = self.at, false
  self:deepen()
  while self.text == "-" or self.text == "+" do negates = negates ~= (self:next() == "-") end
  local operand = self.is_strict and self:path() or self:binary(UNION)
  self.depth = self.depth - 1
  return { operand, kind = negates and "negate" or "plus", at = at }
end

function Reader:arrows(operand)
  while self:take "=>" do
    self:deepen()
    local call = self:call()
    table.insert(call, 1, operand)
    operand = call
  end
  return operand
end

function Reader:typed(left, operator)
  self:need(operator.kind == "instance" and "of" or "as")
  local type = operator.level >= CASTABLE and self:single_type() or self:sequence_type()
  return { left, kind = operator.kind, at = left.at, type = type }
end

-- Reads operators of this level and tighter ones.
function Reader:binary(least)
  local depth, left, last = self.depth, self:signed(), math.huge
  if self.has_additions then left = self:arrows(left) end
  while true do
    local operator = OPERATORS[self.text]
    if not operator or operator.level < least or (operator.level == JOINING and not self.has_additions) then break end
    local level = operator.level
    if self.is_strict and level == EQUALITY then level = ORDER end
    -- XPath 1.0 chains comparisons, but 2.0 chains neither them, nor ranges, nor the operators on types.
    local chains = FLAT[operator.kind] or level == INTERSECT
    if operator.kind == "compare" then chains = not self.is_strict end
    if level > last or (level == last and not chains) then break end
    local text = self:next()
    if not FLAT[operator.kind] then self:deepen() end
    if level >= INSTANCE then
      left = self:typed(left, operator)
    else
      if level ~= last or not FLAT[operator.kind] then
        left = { left, kind = operator.kind, at = left.at, operator = text, operators = {} }
        if level == JOINING then left.name = "concat" end
      elseif operator.kind == "compare" then
        left.kind = "comparisons"
      end
      left.operators[#left] = text
      left[#left + 1] = self:binary(level + 1)
    end
    last = level
  end
  self.depth = depth
  return left
end

function Reader:bindings(kind, at)
  self:deepen()
  self:need "$"
  local node = self:name({ kind = kind, at = at }, "the name of a variable")
  self:need(kind == "let" and ":=" or "in")
  node[1] = self:single()
  if self:take "," then
    node[2] = self:bindings(kind, self.at)
  else
    self:need((kind == "for" or kind == "let") and "return" or "satisfies")
    node[2] = self:single()
  end
  return node
end

function Reader:conditional(at)
  self:need "("
  local node = { self:expression(), kind = "if", at = at }
  self:need ")"
  self:need "then"
  node[2] = self:single()
  self:need "else"
  node[3] = self:single()
  return node
end

function Reader:single()
  local at, depth, word, node = self.at, self.depth, self.text
  self:deepen()
  local binds = word == "for" or word == "some" or word == "every" or (word == "let" and self.has_additions)
  if binds and self:peek() == "$" then
    node = self:bindings(self:next(), at)
  elseif word == "if" and self:peek() == "(" then
    self:next()
    node = self:conditional(at)
  else
    node = self:binary(OR)
  end
  self.depth = depth
  return node
end

function Reader:expression()
  local first = self:single()
  if self.text ~= "," then return first end
  local sequence = { first, kind = "sequence", at = first.at }
  while self:take "," do sequence[#sequence + 1] = self:single() end
  return sequence
end

local function read_whole(reader, method)
  reader:next()
  local result = method(reader)
  if reader.kind ~= "end" then reader:refuse "an operator or the end" end
  return result
end

local function read_with(method, text, dialect, has_additions)
  local reader = { list = tokens.split(text, dialect == "exact"), place = -2, depth = 0,
    is_strict = (dialect or "2.0") == "2.0", has_additions = has_additions }
  local good, result = pcall(read_whole, setmetatable(reader, Reader), method)
  if good then return result end
  if getmetatable(result) ~= Raised then error(result, 0) end
  return nil, result.at, result.message
end

---Called with a text and a dialect, it gives the tree; or nil, the place of the mistake, and its message.
---@overload fun(text: string, dialect: ubnf.Dialect?): ubnf.XPathTree?, integer?, string?
local read = setmetatable({}, {
  __call = function(_, text, dialect) return read_with(Reader.expression, text, dialect) end,
})

---As `read` for 2.0, with XPath 3's let, ||, ! and =>, which published rules have come to use.
---@param text string
---@return ubnf.XPathTree?, integer?, string?
function read.with_additions(text) return read_with(Reader.expression, text, "2.0", true) end

---@param text string
---@return ubnf.SequenceType?, integer?, string?
function read.sequence_type(text) return read_with(Reader.sequence_type, text) end

return read
