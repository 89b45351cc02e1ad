-- Reads XPath 1.0 into a tree. Each node has its `kind` and `at`, and lists its operands.
local cursor = require "ubnf.rules.old_xpath.cursor"
local lpeg = require "lpeg"
local number = require "ubnf.rules.old_xpath.number"
local tree = require "ubnf.rules.old_xpath.tree"

local P, R, S, token = lpeg.P, lpeg.R, lpeg.S, cursor.token

local digit = R "09"
local letter = R("az", "AZ") + "_" + (R "\128\255" - cursor.TYPOGRAPHIC - "\u{A0}")
local ncname = letter * (letter + digit + S ".-") ^ 0
local LEXER = cursor.lexer(S " \t\r\n",
  token("number", digit ^ 1 * ("." * digit ^ 0) ^ -1 + "." * digit ^ 1)
  + token("string", '"' * (1 - P '"') ^ 0 * '"' + "'" * (1 - P "'") ^ 0 * "'")
  + token("name", ncname * (":" * (ncname + "*")) ^ -1 + "*")
  + token("variable", "$" * ncname)
  + token("sign", P "//" + "::" + ".." + "!=" + "<=" + ">=" + S "/()[].@,|+-=<>"))

local NODE_TYPES = { node = true, text = true, comment = true, ["processing-instruction"] = true }
local STEP_STARTS = { ["."] = true, [".."] = true, ["@"] = true }

local expression

local function predicates(c)
  local list = {}
  while c:take "[" do
    list[#list + 1] = c:nested(expression)
    c:need "]"
  end
  return list
end

local function axis_of(c)
  if c:take "@" then return "attribute" end
  if c.kind ~= "name" or c:peek() ~= "::" then return "child" end
  if c.text == "namespace" then cursor.raise(c.at, "the namespace axis is not supported") end
  if not tree.AXES[c.text] then cursor.raise(c.at, "there is no axis %s", c.text) end
  local axis = c:next()
  c:next()
  return axis
end

local function any_node(axis, at) return { axis = axis, test = "node", predicates = {}, at = at } end

local function step(c)
  local at = c.at
  if c:take "." then return any_node("self", at) end
  if c:take ".." then return any_node("parent", at) end
  local read = { axis = axis_of(c), at = c.at }
  if c.kind ~= "name" then c:refuse "the name of an element or attribute" end
  local name = c:next()
  if NODE_TYPES[name] and c:take "(" then
    if not tree.KINDS[name] then cursor.raise(at, "%s() is not supported: arrays do not keep those", name) end
    read.test = name
    c:need ")"
  else
    local prefix, rest = name:match "^(.*):(.*)$"
    read.test, read.prefix, read.written = read.axis == "attribute" and "attribute" or "element", prefix, name
    read.name = (rest or name) ~= "*" and (rest or name) or nil
  end
  read.predicates = predicates(c)
  return read
end

local function more_steps(c, path)
  while c.text == "/" or c.text == "//" do
    if c:next() == "//" then table.insert(path.steps, any_node("descendant-or-self", c.at)) end
    table.insert(path.steps, step(c))
  end
  return path
end

local function primary(c)
  local at = c.at
  if c.kind == "number" then return { kind = "literal", at = at, value = number.literal(c:next()) } end
  if c.kind == "string" then return { kind = "literal", at = at, value = c:next():sub(2, -2) } end
  if c.kind == "variable" then return { kind = "variable", at = at, name = c:next():sub(2) } end
  if c:take "(" then return c:nested(expression), c:need ")" end
  if c.kind == "name" and not NODE_TYPES[c.text] and c:peek() == "(" then
    return c:arguments({ kind = "call", at = at, name = c:next() }, expression)
  end
end

local function path(c)
  local node = { kind = "path", at = c.at, steps = {}, absolute = c.text == "/" or c.text == "//" }
  if c:take "/" then
    if c.kind == "name" or STEP_STARTS[c.text] then node.steps[1] = step(c) else return node end
  elseif not node.absolute then
    node[1] = primary(c)
    if node[1] then
      node.predicates = predicates(c)
      if not node.predicates[1] and c.text ~= "/" and c.text ~= "//" then return node[1] end
    elseif c.kind == "name" or STEP_STARTS[c.text] then
      node.steps[1] = step(c)
    else
      c:refuse "a path or a value"
    end
  end
  return more_steps(c, node)
end

local function level(kind, operators, operand) return function(c) return c:chain(kind, operators, operand) end end

local union = level("union", { ["|"] = "|" }, path)

local function unary(c)
  local at = c.at
  return c:take "-" and { c:nested(unary), kind = "negation", at = at } or union(c)
end

local product = level("arithmetic", { ["*"] = "*", div = "/", mod = "%" }, unary)
local sum = level("arithmetic", { ["+"] = "+", ["-"] = "-" }, product)
local relation = level("comparison", { ["<"] = "<", ["<="] = "<=", [">"] = ">", [">="] = ">=" }, sum)
local equality = level("comparison", { ["="] = "==", ["!="] = "!=" }, relation)
expression = level("or", { ["or"] = "or" }, level("and", { ["and"] = "and" }, equality))

local function whole(c)
  local read = expression(c)
  if c.kind ~= "end" then c:refuse "an operator or the end of the path" end
  return read
end

---@param text string
---@return table? tree, integer? at, string? message
return function(text) return cursor.read(LEXER, text, 1, whole) end
