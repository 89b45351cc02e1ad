-- The values of CheckXML: numbers, strings, booleans, moments and nodes.
local ascii = require "ubnf.ascii"
local moment = require "ubnf.rules.moment"
local number = require "ubnf.rules.number"
local problems = require "ubnf.problems"
local tree = require "ubnf.rules.tree"
local xpath_values = require "ubnf.rules.xpath.values"

local value = {}

local LONGEST_SHOWN = 200
local SHORT = 32 -- bytes of text that the price of a statement covers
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
  local held, form = number.typed_value(run.tree, node)
  if not form then return held end
  if form == "nil" then run:fail("%s is nil, and has no value", source) end
  if form == "complex" then return xpath_values.text_of(run, node), "untyped" end
  if #held > SHORT then xpath_values.paid(run, held) end
  if form == "moment" then return moment.from(held) or held, "untyped" end
  return held, form
end

---A value as a message shows it.
---@param run ubnf.Run
---@param any any
---@return string
function value.text(run, any)
  local node = value.node_of(any)
  if node then
    local holds_elements = run.tree:search(node, tree.AXES.child, tree.KINDS.element, nil, nil, 1) > 0
    any = holds_elements and tree.path(run.tree, node) or run.tree:text(node)
  end
  local text = number.is(any) and number.text(any) or moment.is(any) and any.text or tostring(any)
  return #text > LONGEST_SHOWN and text:sub(1, LONGEST_SHOWN):gsub("[\192-\255][\128-\191]*$", "") .. "..." or text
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
  if type(any) ~= "string" then return any == any and number.is(any) and any or refuse(run, any, source, "a number") end
  return number.read(#any > SHORT and xpath_values.paid(run, any) or any) or refuse(run, any, source, "a number")
end

---@param run ubnf.Run
---@param any any no node
---@param source string
---@return boolean
function value.boolean(run, any, source)
  if type(any) == "boolean" then return any end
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
  local first = moment.from(a) or refuse(run, a, sources[1], "a date or a time")
  local second = moment.from(b)
  if not second or second.sort ~= first.sort then refuse(run, b, sources[2], "a " .. first.sort) end
  return first.seconds, second.seconds
end

local function compare_strings(run, a, b, by_meaning)
  xpath_values.paid(run, a)
  xpath_values.paid(run, b)
  if by_meaning then
    local x, y = number.read(a), number.read(b)
    if x and y then return number.compare(x, y) end
    x, y = moment.from(a), moment.from(b)
    if x and y and x.sort == y.sort then return number.compare(x.seconds, y.seconds) end
  end
  return a == b and 0 or ascii.less(a, b) and -1 or 1
end

---@param run ubnf.Run
---@param a any no node, like `b`
---@param b any
---@param sources string[]
---@param by_meaning boolean? whether two strings that are numbers, or dates, are compared as such
---@return number order
function value.compare(run, a, b, sources, by_meaning)
  if type(a) == "string" and type(b) == "string" then return compare_strings(run, a, b, by_meaning) end
  if type(a) == "boolean" or type(b) == "boolean" then
    return (value.boolean(run, a, sources[1]) and 1 or 0) - (value.boolean(run, b, sources[2]) and 1 or 0)
  end
  if moment.is(a) or moment.is(b) then return number.compare(value.seconds(run, a, b, sources)) end
  return number.compare(value.number(run, a, sources[1]), value.number(run, b, sources[2]))
end

return value
