-- For the reader of CheckXML: a cursor over the tokens that an LPeg pattern finds.
local lpeg = require "lpeg"
local precompile = require "ubnf.base.precompile"

local cursor = {}

-- The readers, and all that works on their trees, recurse once for each level.
local DEEPEST = 64

local TYPOGRAPHIC = { ["“"] = true, ["”"] = true, ["„"] = true, ["‘"] = true, ["’"] = true, ["«"] = true, ["»"] = true }

---@class ubnf.Cursor
---@field kind string of the token; "end" after the last
---@field text string
---@field at integer where it starts
---@field after integer
---@field used integer where the token before it ended
local Cursor = {}
Cursor.__index = Cursor

local Raised = {}

cursor.TYPOGRAPHIC = lpeg.P(false)
for quote in pairs(TYPOGRAPHIC) do cursor.TYPOGRAPHIC = cursor.TYPOGRAPHIC + quote end
local BEFORE_TYPOGRAPHIC = precompile((1 - cursor.TYPOGRAPHIC - "\n") ^ 0 * cursor.TYPOGRAPHIC)

---A pattern for tokens of one kind.
---@param kind string
---@param pattern any
---@return userdata
function cursor.token(kind, pattern) return lpeg.Cc(kind) * lpeg.C(pattern) end

---A pattern for the next token.
---@param blank userdata
---@param tokens userdata
---@return userdata
function cursor.lexer(blank, tokens)
  local stray = cursor.token("stray", lpeg.P(1) * lpeg.R "\128\191" ^ 0)
  return precompile(blank ^ 0 * lpeg.Cp() * (tokens + cursor.token("end", -lpeg.P(1)) + stray) * lpeg.Cp())
end

---Ends the reading.
---@param at integer
---@param format string
function cursor.raise(at, format, ...) error(setmetatable({ at = at, message = format:format(...) }, Raised)) end

---Moves on, and gives the text of the token that it leaves.
---@return string
function Cursor:next()
  local text = self.text
  self.used = self.after
  self.at, self.kind, self.text, self.after = self.lexer:match(self.source, self.after)
  if self.kind == "stray" and TYPOGRAPHIC[self.text] then
    cursor.raise(self.at, '%s is a typographic quote, as word processors write; use a plain " instead', self.text)
  elseif self.kind == "stray" and self.text:find "^[\"'#]" then
    local typographic = BEFORE_TYPOGRAPHIC:match(self.source, self.at) and self.text ~= "#"
    cursor.raise(self.at, "this %s is never closed%s", self.text,
      typographic and "; a typographic quote does not close it" or "")
  end
  return text
end

---The text of the token after this one.
---@return string
function Cursor:peek() return (select(3, self.lexer:match(self.source, self.after))) end

---@param text string
---@return string?
function Cursor:take(text) return self.text == text and self:next() or nil end

---@param wanted string in words
function Cursor:refuse(wanted)
  local found = self.kind == "end" and "the end" or self.text
  if self.kind == "stray" and #found > 1 and utf8.len(found) then
    found = ("%s (U+%04X)"):format(found, utf8.codepoint(found))
  end
  cursor.raise(self.at, "expected %s, but found %s", wanted, found)
end

---@param text string
function Cursor:need(text) return self:take(text) or self:refuse(text) end

---Calls a function that reads one level further in.
---@param read fun(cursor: ubnf.Cursor): any
---@return any
function Cursor:nested(read)
  self.depth = self.depth + 1
  if self.depth > DEEPEST then cursor.raise(self.at, "this is nested more than %d levels deep", DEEPEST) end
  local result = read(self)
  self.depth = self.depth - 1
  return result
end

---Reads operands with operators between them as one flat node, so that a long run of them is no deep tree.
---@param kind string
---@param operators table<string, string> what each is called in the tree
---@param read fun(cursor: ubnf.Cursor): table
---@return table
function Cursor:chain(kind, operators, read)
  local at, first = self.at, read(self)
  if not operators[self.text] then return first end
  local node = { first, kind = kind, at = at, operators = {} }
  while operators[self.text] do
    node.operators[#node + 1] = operators[self:next()]
    node[#node + 1] = read(self)
  end
  node.after = self.used
  return node
end

---Reads the bracketed arguments of a call into a list.
---@param list table
---@param read fun(cursor: ubnf.Cursor): any
---@return table list
function Cursor:arguments(list, read)
  self:need "("
  if self:take ")" then return list end
  repeat list[#list + 1] = self:nested(read) until not self:take ","
  if not self:take ")" then self:refuse "a comma or )" end
  return list
end

---Reads a text. After a mistake it gives nil, the place and the message.
---@param lexer userdata
---@param source string
---@param from integer
---@param read fun(cursor: ubnf.Cursor): any
---@return any, integer?, string?
function cursor.read(lexer, source, from, read)
  local self = setmetatable({ lexer = lexer, source = source, after = from, depth = 0 }, Cursor)
  local good, result = pcall(function()
    self:next()
    return read(self)
  end)
  if good then return result end
  if getmetatable(result) ~= Raised then error(result, 0) end
  return nil, result.at, result.message
end

---The problem in a call's number of arguments, if there is one.
---@param name string
---@param given integer
---@param least integer
---@param most number
---@return string?
function cursor.count_problem(name, given, least, most)
  if given >= least and given <= most then return nil end
  local wanted = least == most and least or most == math.huge and "at least " .. least or least .. " or " .. most
  return ("%s takes %s argument%s, not %d"):format(name, wanted, wanted == 1 and "" or "s", given)
end

return cursor
