-- The values of CheckXML: numbers, strings, booleans, dates and times and nodes.
local core = require "ubnf.core"
local decimal = require "ubnf.base.decimal"
local date_time = require "ubnf.rules.checkxml.date_time"
local number = require "ubnf.rules.checkxml.number"
local place = require "ubnf.rules.place"
local problems = require "ubnf.base.problems"

local value = {}

local checkxml = core.checkxml

local LONGEST_SHOWN = 200
local TRUTHS = { ["true"] = true, ["1"] = true, ["false"] = false, ["0"] = false }

local Node = {}

---@param node integer
---@return table
function value.node(node) return setmetatable({ node = node }, Node) end

---@param any any
---@return integer? node
function value.node_of(any) return getmetatable(any) == Node and any.node or nil end

---What a node holds; and "untyped" if that is text which no schema gave a type.
---@param run ubnf.Run
---@param node integer
---@param source string the words of the rule that gave the node
---@return any, string?
function value.content(run, node, source)
  local held, form = checkxml.value(run.query, node)
  if not form then return held end
  if form == "nil" then run:fail("%s is nil, and has no value", source) end
  if form == "complex" then return run:text(node), "untyped" end
  if form == "date_time" then return date_time.from(run, held) or held, "untyped" end
  return held, form
end

---A value as a message shows it.
---@param run ubnf.Run
---@param any any
---@return string
function value.text(run, any)
  local node = value.node_of(any)
  if node then
    local has_elements, work = checkxml.has_elements(run.query, node)
    run:charge(work)
    if has_elements then
      any, work = place.path(run, node)
      run:charge(work)
    else
      any = run:text(node)
    end
  end
  local text = number.is(any) and number.text(run, any) or date_time.is(any) and any.text or tostring(any)
  return problems.shortened(text, LONGEST_SHOWN)
end

local function refuse(run, any, source, wanted)
  local shown = problems.printable(value.text(run, any))
  run:fail("%s is %s, which is not %s", source, type(any) == "string" and '"' .. shown .. '"' or shown, wanted)
end

---@param run ubnf.Run
---@param any any no node
---@param source string
---@return ubnf.Number
function value.number(run, any, source)
  local kind = type(any)
  if kind == "string" then return number.read(run, any) or refuse(run, any, source, "a number") end
  return (kind == "number" and any == any or decimal.is(any)) and any or refuse(run, any, source, "a number")
end

---@param run ubnf.Run
---@param any any no node
---@param source string
---@return boolean
function value.boolean(run, any, source)
  if type(any) == "boolean" then return any end
  if type(any) == "string" then run:charge(#any) end
  local truth = type(any) == "string" and TRUTHS[any:match "^[ \t\r\n]*([a-z01]+)[ \t\r\n]*$" or ""]
  if type(any) ~= "string" or truth == nil then refuse(run, any, source, "true or false") end
  return truth
end

---The seconds of two values that must be dates, or must be times of day.
---@param run ubnf.Run
---@param a any
---@param b any
---@param sources string[]
---@return ubnf.Number, ubnf.Number
function value.seconds(run, a, b, sources)
  local first = date_time.from(run, a) or refuse(run, a, sources[1], "a date or a time")
  local second = date_time.from(run, b)
  if not second or second.sort ~= first.sort then refuse(run, b, sources[2], "a " .. first.sort) end
  return first.seconds, second.seconds
end

local function compare_strings(run, a, b, by_meaning)
  run:charge(math.min(#a, #b))
  if by_meaning then
    local x = number.read(run, a)
    local y = x and number.read(run, b)
    if y then return number.compare(run, x, y) end
    x = date_time.from(run, a)
    y = x and date_time.from(run, b)
    if y and x.sort == y.sort then return number.compare(run, x.seconds, y.seconds) end
  end
  return core.compare_bytes(a, b)
end

---@param run ubnf.Run
---@param a any no node, like `b`
---@param b any
---@param sources string[]
---@param by_meaning boolean? whether two strings that are numbers, or dates, are compared as such
---@return number order
function value.compare(run, a, b, sources, by_meaning)
  local first, second = type(a), type(b)
  if first == "string" and second == "string" then return compare_strings(run, a, b, by_meaning) end
  if first == "boolean" or second == "boolean" then
    return (value.boolean(run, a, sources[1]) and 1 or 0) - (value.boolean(run, b, sources[2]) and 1 or 0)
  end
  if first == "table" and date_time.is(a) or second == "table" and date_time.is(b) then
    return number.compare(run, value.seconds(run, a, b, sources))
  end
  return number.compare(run, value.number(run, a, sources[1]), value.number(run, b, sources[2]))
end

return value
