-- XPath's functions. Each lists the types of its parameters; `call` gets the run and the converted arguments.
-- The conversion charges for one quick pass over a string, and a function that does more charges for the rest.
local ascii = require "ubnf.base.ascii"
local lpeg = require "lpeg"
local number = require "ubnf.rules.old_xpath.number"
local precompile = require "ubnf.base.precompile"
local tree = require "ubnf.rules.old_xpath.tree"
local values = require "ubnf.rules.old_xpath.values"

local functions = {}

local add = number.OPERATIONS["+"]
local CHARACTER, WORD = "[^\128-\191][\128-\191]*", "[^ \t\r\n]+"

-- In a signature, "?" marks a parameter that may be left out, "." one that is then the context node, and "*" one that
-- may come any number of times.
local function define(name, result, signature, call)
  local defined = { result = result, call = call, least = 0 }
  for parameter, mark in signature:gmatch "([a-z]+)([?.*]?)" do
    defined[#defined + 1] = parameter
    defined.least = defined.least + (mark == "" and 1 or 0)
    defined.most, defined.takes_context = mark == "*" and math.huge or nil, mark == "."
  end
  defined.most = defined.most or #defined
  functions[name] = defined
end

local function same(_, value) return value end

define("string", "string", "string.", same)
define("number", "number", "number.", same)
define("boolean", "boolean", "boolean", same)
define("not", "boolean", "boolean", function(_, value) return not value end)
define("true", "boolean", "", function() return true end)
define("false", "boolean", "", function() return false end)
define("count", "number", "nodes", function(_, nodes) return #nodes end)

-- The compiler gives these three what they need of the context.
define("position", "number", "")
define("last", "number", "")

define("lang", "boolean", "string", function(run, wanted, node)
  for _, element in ipairs(tree.find(run, node, "ancestor-or-self", "element")) do
    local found = tree.find(run, element, "attribute", "attribute", "lang", tree.XML_NAMESPACE)[1]
    if found then
      local start = values.text_of(run, found):sub(1, #wanted + 1)
      run:charge(20 + 4 * #wanted)
      return ascii.lower(start .. "-"):sub(1, #wanted + 1) == ascii.lower(wanted .. "-")
    end
  end
  return false
end)

local function name_of(run, node)
  if not node then return "", "" end
  local name, uri = run.tree:name(node)
  run:charge(6 + (#name + #uri) // tree.BYTES_A_STEP)
  return name, uri
end

define("local-name", "string", "nodes.", function(run, nodes) return (name_of(run, nodes[1])) end)
define("namespace-uri", "string", "nodes.", function(run, nodes) return (select(2, name_of(run, nodes[1]))) end)
define("name", "string", "nodes.", function(run, nodes)
  local name, uri = name_of(run, nodes[1])
  local prefix = uri == tree.XML_NAMESPACE and "xml" or run.prefixes and run.prefixes[uri]
  return prefix and run:charged(prefix .. ":" .. name) or name
end)

local function is_id(run, attribute)
  local name, uri = name_of(run, attribute)
  local is_typed_so, visits = run.tree:is_id(attribute)
  run:charge(4 + visits // tree.VISITS_A_STEP)
  return is_typed_so or name == "id" and uri == tree.XML_NAMESPACE
end

local function elements_by_id(run)
  local found = {}
  for _, element in ipairs(tree.find(run, tree.ROOT, "descendant", "element")) do
    for _, attribute in ipairs(tree.find(run, element, "attribute", "attribute")) do
      if is_id(run, attribute) then
        local id = values.text_of(run, attribute)
        found[id] = found[id] or element
      end
    end
  end
  return found
end

define("id", "nodes", "any", function(run, wanted)
  run.ids = run.ids or elements_by_id(run)
  local ids, elements = run.ids, {}
  local function look_up(text)
    run:charge(10 + #text)
    for id in text:gmatch(WORD) do elements[#elements + 1] = ids[id] end
  end
  if not values.is_nodes(wanted) then look_up(values.string(run, wanted)) end
  for _, node in ipairs(values.is_nodes(wanted) and wanted or {}) do look_up(values.text_of(run, node)) end
  local found = {}
  run:charge(15)
  values.merge(run, found, {}, elements)
  return values.in_order(run, found)
end)

define("concat", "string", "string string string*", function(run, ...)
  local parts, length = { ... }, 0
  run:charge(6 + 2 * #parts)
  for _, part in ipairs(parts) do length = length + #part end
  if length > run.limits.value_length then
    run:exceed("a string is longer than %d bytes (limits.value_length)", run.limits.value_length)
  end
  return table.concat(parts)
end)

-- A search may compare the whole part at every place.
local function find(run, text, part)
  run:charge(4 + #text * #part // 1024)
  return text:find(part, 1, true)
end

define("starts-with", "boolean", "string string", function(_, text, start) return text:sub(1, #start) == start end)
define("contains", "boolean", "string string", function(run, text, part) return find(run, text, part) ~= nil end)

define("substring-before", "string", "string string", function(run, text, part)
  return text:sub(1, (find(run, text, part) or 1) - 1)
end)

define("substring-after", "string", "string string", function(run, text, part)
  local _, last = find(run, text, part)
  return last and text:sub(last + 1) or ""
end)

local function length_of(text) return utf8.len(text) or #text end

local HALF = number.literal "0.5"

-- Halves go up, unlike those of `round` in rules.
local function round(run, value)
  if math.type(value) == "integer" then return value end
  if math.type(value) ~= "float" then return number.floor(run, add(run, value, HALF)) end
  local below = value // 1
  return value - below >= 0.5 and below + 1 or below
end

define("substring", "string", "string number number?", function(run, text, start, length)
  local first = number.to_float(run, round(run, start))
  local after = length and first + number.to_float(run, round(run, length)) or math.huge
  if first ~= first or after ~= after then return "" end
  run:charge(15)
  local characters = utf8.len(text)
  first, after = math.max(first, 1), math.min(after, (characters or #text) + 1)
  if first >= after then return "" end
  if not characters or characters == #text then return text:sub(first, after - 1) end
  return text:sub(utf8.offset(text, first), utf8.offset(text, after) - 1)
end)

define("string-length", "number", "string.", function(_, text) return length_of(text) end)

local BLANKS = lpeg.S " \t\r\n" ^ 1
local NORMALIZED = precompile(lpeg.Cs((BLANKS / "") ^ -1 * (BLANKS * -1 / "" + BLANKS / " " + 1) ^ 0))

define("normalize-space", "string", "string.", function(run, text)
  run:charge(4 + #text)
  return NORMALIZED:match(text)
end)

define("translate", "string", "string string string", function(run, text, from, to)
  run:charge(15 + #text + 3 * #from)
  local replacements, next_one = {}, to:gmatch(CHARACTER)
  for character in from:gmatch(CHARACTER) do
    local replacement = next_one() or ""
    replacements[character] = replacements[character] or replacement
  end
  return (text:gsub(CHARACTER, replacements))
end)

local function sum(run, nodes)
  run:charge(20 + 3 * #nodes)
  local units, scale = run.tree:sum(nil, nodes)
  if units then return number.scaled(run, units, scale) end
  local total = 0
  run:charge(4 * #nodes)
  for _, node in ipairs(nodes) do total = add(run, total, values.number_of(run, node)) end
  return total
end

define("sum", "number", "nodes", function(run, nodes)
  nodes.sum = nodes.sum or sum(run, nodes)
  return nodes.sum
end)

define("floor", "number", "number", number.floor)
define("ceiling", "number", "number", number.ceil)
define("round", "number", "number", round)

return functions
