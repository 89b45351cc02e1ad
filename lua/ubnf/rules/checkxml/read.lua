-- Reads CheckXML into a tree. Each node has its `kind`, starts `at` a byte of the text, and lists its operands.
local cursor = require "ubnf.rules.checkxml.cursor"
local lpeg = require "lpeg"
local number = require "ubnf.rules.checkxml.number"
local precompile = require "ubnf.base.precompile"

local read = {}

local P, R, S, token = lpeg.P, lpeg.R, lpeg.S, cursor.token

local function through(ending) return (1 - P(ending)) ^ 0 * ending end

local digit, quoted = R "09", '"' * through '"' + "'" * through "'"
local letter = R("az", "AZ") + "_" + R "\195\223" * R "\128\191" + (R "\228\239" * R "\128\191" ^ 1 - "\u{FEFF}")
local name = letter * (letter + digit) ^ 0
local blank = S " \t\n" + "//" * (1 - P "\n") ^ 0
local LEXER = cursor.lexer(blank,
  token("number", (digit ^ 1 * ("." * digit ^ 1) ^ -1 + "." * digit ^ 1) * (S "eE" * S "+-" ^ -1 * digit ^ 1) ^ -1)
  + token("string", '"' * ("\\" * (1 - P "\n") + (1 - S '"\n')) ^ 0 * '"')
  + token("path", "#" * (quoted + (1 - S "#\"'")) ^ 0 * "#" + "#" * through "#")
  + token("name", name)
  + token("sign", P "==" + "!=" + "<=" + ">=" + S "(){},+-*/%=<>"))

local KEYWORDS = {}
for word in ("AND CHECK DEFINITION ELSE EXCEPTFIRST FORALL IF IN NAMESPACE NOT OR PREV RETURN"):gmatch "[A-Z]+" do
  KEYWORDS[word] = true
end
local COMPARISONS = { ["=="] = true, ["!="] = true, ["<"] = true, ["<="] = true, [">"] = true, [">="] = true }
local TRUTHS = { ["true"] = true, ["false"] = false }

local function is_name(c) return c.kind == "name" and not KEYWORDS[c.text] and TRUTHS[c.text] == nil end

local function identifier(c)
  if not is_name(c) then c:refuse "a name" end
  return { kind = "name", at = c.at, name = c:next(), after = c.used }
end

local function unescaped(text) return (text:gsub('\\([\\"{}])', "%1")) end

local function string_of(c, wanted)
  if c.kind ~= "string" then c:refuse(wanted) end
  local at = c.at
  return c:next():sub(2, -2), at
end

local function path(c, at, base, previous)
  if c.kind ~= "path" then c:refuse "a path between # signs" end
  return { kind = "path", at = at, base = base, previous = previous, text_at = c.at, text = c:next():sub(2, -2),
    after = c.used }
end

local function any_path(c)
  local at, previous = c.at, c:take "PREV"
  return path(c, at, (previous or is_name(c)) and identifier(c) or nil, previous)
end

local expression

local function literal(c)
  local node = { kind = "literal", at = c.at, after = c.after }
  if c.kind == "string" then
    node.value = unescaped(string_of(c, "a string"))
  elseif c.kind == "number" then
    local text = c:next()
    node.value = number.literal(text) or cursor.raise(node.at, "this number's exponent is too large")
    -- A few bytes can stand for thousands of digits, so a run makes those, and charges for them.
    if text:find "[eE]%+?0*[1-9][0-9][0-9]" then node.kind, node.value, node.numeral = "numeral", nil, text end
  elseif TRUTHS[c.text] ~= nil then
    node.value = TRUTHS[c:next()]
  else
    c:refuse "a value"
  end
  return node
end

local function primary(c)
  local at = c.at
  if c:take "(" then return { c:nested(expression), kind = "brackets", at = at, after = c:need ")" and c.used } end
  if c.kind == "path" or c.text == "PREV" then return any_path(c) end
  if not is_name(c) then return literal(c) end
  local node = identifier(c)
  if c.kind == "path" then return path(c, at, node) end
  if c.text == "(" then node.kind, node.after = "call", c:arguments(node, expression) and c.used end
  return node
end

local function prefixed(sign, kind, operand)
  local function read_one(c)
    local at = c.at
    return c:take(sign) and { c:nested(read_one), kind = kind, at = at, after = c.used } or operand(c)
  end
  return read_one
end

local unary = prefixed("-", "negation", primary)
local function product(c) return c:chain("arithmetic", { ["*"] = "*", ["/"] = "/", ["%"] = "%" }, unary) end
local function sum(c) return c:chain("arithmetic", { ["+"] = "+", ["-"] = "-" }, product) end

local function comparison(c)
  local left = sum(c)
  if c.text == "=" then cursor.raise(c.at, "write == to compare; a single = gives a name its value") end
  if not COMPARISONS[c.text] then return left end
  local operator = c:next()
  local node = { left, sum(c), kind = "comparison", operator = operator, at = left.at, after = c.used }
  if COMPARISONS[c.text] then cursor.raise(c.at, "comparisons cannot follow each other; join them with AND") end
  return node
end

local negated = prefixed("NOT", "not", comparison)
local function conjunction(c) return c:chain("and", { AND = "AND" }, negated) end
function expression(c) return c:chain("or", { OR = "OR" }, conjunction) end

local HOLE = "{" * lpeg.Ct(lpeg.Cg(lpeg.Cp(), "offset") * S " " ^ 0 * lpeg.Cg(name, "name")) * S " " ^ 0 * "}"
local MESSAGE = precompile(lpeg.Ct((HOLE + ("\\" * P(1) + (1 - P "{")) ^ 1 / unescaped) ^ 0) * lpeg.Cp())

-- A list of strings and names.
local function message(c)
  local text, at = string_of(c, "a message in double quotes")
  local parts, stop = MESSAGE:match(text)
  if stop <= #text then
    cursor.raise(at + stop, "a message can show only a name, as in {total}; write \\{ for a {")
  end
  for _, part in ipairs(parts) do
    if type(part) == "table" then part.kind, part.at = "name", at + part.offset end
  end
  return parts
end

local statement

local function block(c)
  local at, list = c.at, {}
  c:need "{"
  while not c:take "}" do
    if c.kind == "end" then cursor.raise(at, "this { is never closed") end
    list[#list + 1] = c:nested(statement)
  end
  return list
end

local STATEMENTS = {}

function STATEMENTS.CHECK(c) return { expression(c), kind = "check", message = c:take "ELSE" and message(c) } end
function STATEMENTS.RETURN(c) return { expression(c), kind = "return" } end

function STATEMENTS.IF(c)
  local node = { expression(c), kind = "if" }
  node.body = block(c)
  if c.text == "ELSE" then cursor.raise(c.at, "an IF has no ELSE; write a second IF with NOT") end
  return node
end

function STATEMENTS.FORALL(c)
  local node = { kind = "forall", variable = identifier(c) }
  c:need "IN"
  node[1] = any_path(c)
  node.except_first = c:take "EXCEPTFIRST"
  node.body = block(c)
  return node
end

function statement(c)
  local at, node = c.at, nil
  if STATEMENTS[c.text] then
    node = STATEMENTS[c:next()](c)
  elseif c.text == "DEFINITION" or c.text == "NAMESPACE" then
    cursor.raise(at, "a %s cannot be inside { }", c.text)
  elseif is_name(c) and c:peek() == "=" then
    node = { kind = "assignment", variable = identifier(c) }
    node[1] = c:need "=" and expression(c)
  elseif c:take "WARN" then -- no keyword, so that programs may have it as a name
    node = STATEMENTS.CHECK(c)
    node.severity = "warning"
  else
    c:refuse "CHECK, FORALL, IF, or a name followed by = (keywords are in capitals)"
  end
  node.at, node.after = at, c.used
  return node
end

local PREFIX = precompile(lpeg.C(letter * (letter + digit + S ".-") ^ 0) * lpeg.Cp())

local function namespace(c)
  local node = { at = c.at }
  if c.kind ~= "name" then c:refuse "a prefix" end
  node.prefix, c.after = PREFIX:match(c.source, c.at)
  c:next()
  c:need "="
  node.uri = unescaped(string_of(c, "a namespace in double quotes"))
  return node
end

local function program(c)
  local whole = { namespaces = {}, definitions = {}, body = {} }
  while c.kind ~= "end" do
    if c:take "NAMESPACE" then
      table.insert(whole.namespaces, namespace(c))
    elseif c:take "DEFINITION" then
      local definition = identifier(c)
      definition.parameters = c:arguments({}, identifier)
      definition.body = block(c)
      table.insert(whole.definitions, definition)
    else
      table.insert(whole.body, statement(c))
    end
  end
  return whole
end

---@param text string
---@param from integer
---@return table? program, integer? at, string? message
function read.program(text, from) return cursor.read(LEXER, text, from, program) end

local SCHEMA_START = precompile(blank ^ 0 * ("<?xml" * S " \t\n" * through "?>") ^ -1 * lpeg.Cp() * blank ^ 0 * "<")
local MARKUP = precompile((1 - P "<") ^ 0 * (
  ("<!--" * through "-->" + "<![CDATA[" * through "]]>" + "<?" * through "?>") * lpeg.Cc(false)
  + "<!" * -S "-[" * (quoted + (1 - S "[>\"'")) ^ 0 * S "[>" * lpeg.Cc(false)
  + "</" * through ">" * lpeg.Cc(-1)
  + "<" * -S "!?" * (quoted + (1 - S "/>\"'")) ^ 0 * ("/>" * lpeg.Cc(0) + ">" * lpeg.Cc(1))) * lpeg.Cp())

---The inline schema that a program may start with. Blanks stand for what is before it, so its places are the file's.
---@param text string
---@return string? schema, integer rest where the rules start
function read.schema(text)
  local start = SCHEMA_START:match(text)
  if not start then return nil, 1 end
  local depth, at = 0, start
  repeat
    local change, after = MARKUP:match(text, at)
    depth, at = depth + (change or 0), after or #text + 1
  until not after or change and depth <= 0
  return text:sub(1, start - 1):gsub("[^\n]", " ") .. text:sub(start, at - 1), at
end

return read
