-- LPeg grammars that build the same tables as examples/text/lua.ubnf and log.ubnf.
-- Each has `whole`, for a text, and `item`, which gives the place after one item and then that item.
local lpeg = require "lpeg"

local P, R, S, V, C, Cb, Cf, Cg, Cp, Ct = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.C, lpeg.Cb, lpeg.Cf, lpeg.Cg, lpeg.Cp,
  lpeg.Ct

local peers = {}

lpeg.setmaxstack(10000)

local function field(name, pattern) return Cg(C(pattern), name) end
local function list_field(name, pattern) return Cg(Ct(pattern), name) end
local function place_first(item) return Cg(item, "item") * Cp() * Cb "item" end

function peers.log()
  local digit = R "09"
  local two = digit * digit
  local bare = (1 - S ' "\n') ^ 1
  local quoted = ((1 - S '"\\\n') ^ 1 + "\\" * S '"\\x') ^ 1
  local time = two * "/" * R "AZ" * R "az" * R "az" * "/" * two * two * ":" * two * ":" * two * ":" * two * " "
    * S "+-" * two * two
  local function number(name) return Cg(digit ^ 1 / tonumber, name) end
  local function optional(name) return '"' * ("-" * #P '"' + field(name, quoted)) ^ -1 * '"' end
  local entry = Ct(field("host", bare) * " - " * ("-" * #P " " + field("user", bare)) * " [" * field("time", time)
    * '] "' * field("method", R "AZ" ^ 1) * " " * field("path", bare) * " "
    * field("protocol", "HTTP/" * digit * ("." * digit) ^ -1) * '" ' * number "status" * " " * ("-" + number "size")
    * (" " * optional "referrer" * " " * optional "agent") ^ -1 * "\n")
  local bad_line = (1 - P "\n") ^ 0 * "\n"
  return { whole = Ct((entry + bad_line) ^ 0) * -1, item = place_first(entry) + bad_line * Cp() }
end

local function lua_tokens()
  local long = P(false)
  for level = 0, 4 do
    local signs = ("="):rep(level)
    long = long + "[" * P(signs) * "[" * ((1 - P "]") ^ 1 + "]" * -(P(signs) * "]")) ^ 0 * "]" * signs * "]"
  end
  local blank = S " \t\r\n" ^ 0
  local letter = R("az", "AZ") + "_"
  local tail = letter + R "09"
  local reserved = P(false)
  for word in ([[and break do elseif else end false for function goto if in local nil not or repeat return then true
    until while]]):gmatch "%S+" do
    reserved = reserved + word
  end
  local hex = R("09", "af", "AF")
  local escape = "\\" * (S "abfnrtv\\\"'\n" + R "09" + "z" * blank + "x" * hex * hex + "u{" * hex ^ 1 * "}")
  local function quoted(quote) return quote * ((1 - S(quote .. "\\\n")) ^ 1 + escape) ^ 0 * quote end
  local function numeral(digit, exponent)
    return (digit ^ 1 * ("." * digit ^ 0) ^ -1 + "." * digit ^ 1) * (S(exponent) * S "+-" ^ -1 * R "09" ^ 1) ^ -1
  end
  return {
    space = blank * ("--" * (long + (1 - P "\n") ^ 0) * blank) ^ 0,
    tail = tail,
    name = -(reserved * -tail) * letter * tail ^ 0,
    string = quoted '"' + quoted "'" + long,
    number = ("0" * S "xX" * numeral(hex, "pP") + numeral(R "09", "eE")) * -(tail + "."),
  }
end

local function binary(left, operator, right)
  if not operator then return left end
  return { Binary = { Value = { left, right }, Operator = operator } }
end

local function path_or_value(head, steps)
  if not steps then return head end
  head.Step = steps
  return { Path = head }
end

local function is_apply(step) return type(step) == "table" and not step.Value end

local function target(head, steps)
  head.Step = steps
  return head
end

-- A statement that starts with a path is an assignment if more follows it.
local function call_or_assignment(first, rest)
  if not rest then return is_apply(first.Step[#first.Step]) and { Call = first } or error "not a statement" end
  table.insert(rest.Target, 1, first)
  return { Assign = rest }
end

function peers.lua()
  local tokens = lua_tokens()
  local space = tokens.space
  local function symbol(pattern) return P(pattern) * space end
  local function word(text) return P(text) * -tokens.tail * space end
  local function kept(text) return Cg(C(text), text) * -tokens.tail * space end
  local function child(name) return Cg(V(name), name) end
  local function tagged(name, pattern) return Cg(Ct(pattern), name) end
  local function commas(item) return item * (symbol "," * item) ^ 0 end
  local function left(operand, operator) return Cf(operand * Cg(C(operator) * space * operand) ^ 0, binary) end
  local name, value, block, values = V "name", V "Value", child "Block", child "Values"
  local named, text = Cg(name, "name"), Cg(V "string", "string")
  local dots = Cg(C "...", "...") * space
  local method = symbol(":" * -P ":") * Cg(name, "Method")
  local assign = symbol("=" * -P "=")
  local separator = symbol(S ",;")
  local rules = {
    name = C(tokens.name) * space,
    string = C(tokens.string) * space,
    Block = Ct((V "Statement" + symbol ";") ^ 0
      * Ct(word "return" * tagged("Return", commas(value) ^ -1) * symbol ";" ^ -1) ^ -1),
    Statement = V "Keyworded" + V "Target" * Ct(list_field("Target", (symbol "," * V "Target") ^ 0) * assign * values)
      ^ -1 / call_or_assignment,
    Keyworded = Ct(word "local" * (tagged("LocalFunction", word "function" * named * child "Body" * word "end")
        + tagged("Local", list_field("Variable", commas(V "Variable")) * (assign * values) ^ -1))
      + word "if" * tagged("If", list_field("Branch", V "Branch" * (word "elseif" * V "Branch") ^ 0)
        * (word "else" * block) ^ -1 * word "end")
      + word "function" * tagged("Define", list_field("name", name * (symbol "." * name) ^ 0) * method ^ -1
        * child "Body" * word "end")
      + word "for" * (tagged("Count", named * assign * list_field("Value", commas(value)) * V "Do")
        + tagged("For", list_field("name", commas(name)) * word "in" * values * V "Do"))
      + word "while" * tagged("While", child "Value" * V "Do")
      + word "repeat" * tagged("Repeat", block * word "until" * child "Value")
      + tagged("Do", V "Do") + kept "break" + word "goto" * tagged("Goto", named)
      + symbol "::" * tagged("Label", named) * symbol "::"),
    Do = word "do" * block * word "end",
    Variable = Ct(named * (symbol "<" * (kept "const" + kept "close") * symbol ">") ^ -1),
    Branch = Ct(child "Value" * word "then" * block),
    Values = Ct(commas(value)),
    Value = left(V "And", "or" * -tokens.tail),
    And = left(V "Comparison", "and" * -tokens.tail),
    Comparison = left(V "Bits", S "<>~=" * "=" + S "<>"),
    Bits = left(V "Xor", "|"),
    Xor = left(V "Mask", "~" * -P "="),
    Mask = left(V "Shift", "&"),
    Shift = left(V "Concat", P "<<" + ">>"),
    Concat = V "Sum" * (C ".." * space * V "Concat") ^ -1 / binary,
    Sum = left(V "Product", S "+-"),
    Product = left(V "Unary", "//" + S "*/%"),
    Unary = Ct(tagged("Unary", field("Sign", S "#-~" + "not" * -tokens.tail) * space * Cg(V "Unary", "Value")))
      + V "Simple" * (C "^" * space * V "Unary") ^ -1 / binary,
    Simple = V "Head" * V "Steps" ^ -1 / path_or_value
      + Ct(text + field("Number", tokens.number) * space + kept "nil" + kept "true" + kept "false" + dots
        + child "Table" + word "function" * Cg(V "Body", "Function") * word "end"),
    Target = V "Head" * V "Steps" ^ -1 / target,
    Head = Ct(named + symbol "(" * Cg(value, "Group") * symbol ")"),
    Steps = Ct((symbol("." * -P ".") * name + V "Index" + V "Apply") ^ 1),
    Index = Ct(symbol("[" * -S "[=") * child "Value" * symbol "]"),
    Apply = Ct(method ^ -1 * (symbol "(" * values ^ -1 * symbol ")" + child "Table" + text)),
    Body = Ct(symbol "(" * (list_field("name", commas(name)) * (symbol "," * dots) ^ -1 + dots) ^ -1 * symbol ")"
      * block),
    Table = Ct(symbol "{" * (V "Field" * (separator * V "Field") ^ 0 * separator ^ -1) ^ -1 * symbol "}"),
    Field = Ct(((named + Cg(V "Index", "Step")) * assign) ^ -1 * child "Value"),
  }
  local function from(start)
    rules[1] = start
    return space * P(rules)
  end
  return { whole = from "Block" * -1, item = place_first(from "Statement") }
end

return peers
