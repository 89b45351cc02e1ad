-- XPath's four types, their conversions and comparisons. A node-set is a plain list in document order, whose nodes
-- never change, so what has been worked out from them is kept in its named fields.
local date_time = require "ubnf.rules.old_xpath.date_time"
local number = require "ubnf.rules.old_xpath.number"
local tree = require "ubnf.rules.old_xpath.tree"

local values = {}

local NAN, HOLDS = number.NAN, number.HOLDS
local MIRRORED = { ["=="] = "==", ["!="] = "!=", ["<"] = ">", ["<="] = ">=", [">"] = "<", [">="] = "<=" }
local BYTES_A_STEP, VISITS_A_STEP = tree.BYTES_A_STEP, tree.VISITS_A_STEP
local TEXT_STEPS, COMPARISON_STEPS, SET_STEPS = 4, 6, 12
local PLUS = ("+"):byte()

---@param value any
---@return boolean
local function is_nodes(value) return type(value) == "table" and not getmetatable(value) end
values.is_nodes = is_nodes

---@param run ubnf.Run
---@param node integer
---@return string
function values.text_of(run, node)
  local text, visits = run.tree:text(node)
  run:charge(TEXT_STEPS + visits // VISITS_A_STEP + #text // BYTES_A_STEP)
  return text
end

local function read_number(run, text)
  local value = number.read(run, text)
  if not value then return NAN end
  run:charge(4)
  return text:byte(text:match "^[ \t\r\n]*()") ~= PLUS and value or NAN
end

---@param run ubnf.Run
---@param node integer
---@return ubnf.Number
function values.number_of(run, node)
  local value = number.typed_value(run, node)
  if type(value) == "boolean" then return value and 1 or 0 end
  if type(value) == "string" then return number.read(run, value) or NAN end
  return value or read_number(run, values.text_of(run, node))
end

---@param run ubnf.Run
---@param value any
---@return string
function values.string(run, value)
  if type(value) == "string" then return run:charged(value) end
  if type(value) == "boolean" then return tostring(value) end
  if is_nodes(value) then return value[1] and values.text_of(run, value[1]) or "" end
  return number.text(run, value)
end

---@param run ubnf.Run
---@param value any
---@return ubnf.Number
function values.number(run, value)
  if type(value) == "string" then return read_number(run, value) end
  if type(value) == "boolean" then return value and 1 or 0 end
  if is_nodes(value) then return value[1] and values.number_of(run, value[1]) or NAN end
  return value
end

---@param value any
---@return boolean
function values.boolean(_, value)
  if type(value) == "boolean" then return value end
  if type(value) == "string" then return value ~= "" end
  if is_nodes(value) then return value[1] ~= nil end
  return value == value and not number.is_zero(value)
end

local function is_equality(operator) return operator == "==" or operator == "!=" end

local function compare_atoms(run, operator, a, b)
  if is_equality(operator) then
    if type(a) == "boolean" or type(b) == "boolean" then
      return (values.boolean(run, a) == values.boolean(run, b)) == (operator == "==")
    end
    if type(a) == "string" and type(b) == "string" then
      if #a == #b then run:charged(a) end
      return (a == b) == (operator == "==")
    end
  end
  return HOLDS[operator](number.compare(run, values.number(run, a), values.number(run, b)))
end

-- An array keeps a typed value and not its spelling, so text is compared with it as a value of that type.
local function compare_node(run, operator, node, atom)
  if type(atom) ~= "string" then return HOLDS[operator](number.compare(run, values.number_of(run, node), atom)) end
  local value, form = number.typed_value(run, node)
  if form == "date_time" then
    local a, b = date_time.from(run, value), date_time.from(run, atom)
    if a and b and a.sort == b.sort then return HOLDS[operator](number.compare(run, a.seconds, b.seconds)) end
  end
  if type(value) == "string" then return compare_atoms(run, operator, value, atom) end
  value = number.is(value) and number.read(run, atom) and value or values.text_of(run, node)
  return compare_atoms(run, operator, value, atom)
end

-- Kept with the set, so that a loop that compares with an absolute path reads its nodes once.
local function texts_in(run, nodes)
  if not nodes.texts then
    local texts, count = {}, 0
    run:charge(SET_STEPS + 3 * #nodes)
    for _, node in ipairs(nodes) do
      local text = values.text_of(run, node)
      if not texts[text] then texts[text], count = true, count + 1 end
    end
    nodes.texts, nodes.distinct = texts, count
  end
  return nodes.texts, nodes.distinct
end

local function magnitude_of(run, node)
  local value, form = number.typed_value(run, node)
  if number.is(value) then return value end
  local date = form == "date_time" and date_time.from(run, value)
  return date and date.seconds or values.number_of(run, node)
end

local function extreme(run, nodes, which)
  if not nodes[which] then
    local best, beats = NAN, HOLDS[which]
    for _, node in ipairs(nodes) do
      local value = magnitude_of(run, node)
      if best ~= best or beats(number.compare(run, value, best)) then best = value end
    end
    run:charge(SET_STEPS + COMPARISON_STEPS * #nodes)
    nodes[which] = best
  end
  return nodes[which]
end

local function compare_sets(run, operator, a, b)
  if not is_equality(operator) then
    local way = operator:sub(1, 1)
    return HOLDS[operator](number.compare(run, extreme(run, a, way), extreme(run, b, MIRRORED[way])))
  end
  if #a > #b then a, b = b, a end
  local texts, distinct = texts_in(run, b)
  for _, node in ipairs(a) do
    local found = texts[values.text_of(run, node)]
    if operator == "==" and found or operator == "!=" and (distinct > 1 or not found) then return true end
  end
  return false
end

---@param run ubnf.Run
---@param operator string
---@param a any
---@param b any
---@return boolean
function values.compare(run, operator, a, b)
  if not is_nodes(a) then
    if not is_nodes(b) then return compare_atoms(run, operator, a, b) end
    a, b, operator = b, a, MIRRORED[operator]
  end
  if is_nodes(b) then return compare_sets(run, operator, a, b) end
  if type(b) == "boolean" then return compare_atoms(run, operator, a[1] ~= nil, b) end
  for _, node in ipairs(a) do
    run:charge(COMPARISON_STEPS)
    if compare_node(run, operator, node, b) then return true end
  end
  return false
end

local function runs_one_way(nodes, way)
  for i = 2, #nodes do
    if (nodes[i] - nodes[i - 1]) * way < 0 then return false end
  end
  return true
end

---Puts nodes, of which none is there twice, in document order.
---@param run ubnf.Run
---@param nodes integer[]
---@return integer[]
function values.in_order(run, nodes)
  local count = #nodes
  if count < 2 then return nodes end
  run:charge(2 + count // 2)
  if runs_one_way(nodes, 1) then return nodes end
  if runs_one_way(nodes, -1) then
    run:charge(count)
    for i = 1, count // 2 do nodes[i], nodes[count + 1 - i] = nodes[count + 1 - i], nodes[i] end
  else
    run:charge(4 + count * math.ceil(math.log(count, 2)))
    table.sort(nodes)
  end
  return nodes
end

---Appends the nodes that are not in the set `seen`, and adds them to it.
---@param run ubnf.Run
---@param into integer[]
---@param seen table<integer, boolean>
---@param nodes integer[]
function values.merge(run, into, seen, nodes)
  local before = #into
  local count = before
  for i = 1, #nodes do
    local node = nodes[i]
    if not seen[node] then seen[node], into[count + 1], count = true, node, count + 1 end
  end
  run:charge(3 + #nodes + 3 * (count - before))
end

return values
