-- Syntax colouring for UBNF.
local lpeg = require "lpeg"
local precompile = require "ubnf.base.precompile"

local P, R, S = lpeg.P, lpeg.R, lpeg.S

local letter = R("az", "AZ", "\128\255") + "_"
local name = letter * (letter + R "09" + S ".-" + ":" * #letter) ^ 0

local function as(role, pattern) return lpeg.Cc(role) * lpeg.C(pattern) end

local function enclosed(opener, closer) return opener * (P "\\" * 1 + (1 - S(closer .. "\n"))) ^ 0 * closer end

local keyword = P(false)
for word in ("element attribute type global any union list mixed keyref key unique"):gmatch "[a-z]+" do
  keyword = keyword + word
end

local parameters = "[" * S " \t" ^ 0 * R "AZ" * R("az", "AZ") ^ 0 * S " \t" ^ 0 * "="

local UBNF = precompile(lpeg.Ct((
  as("comment", "//" * (1 - P "\n") ^ 0 + "/*" * (1 - P "*/") ^ 0 * P "*/" ^ -1)
  + as("literal", enclosed('"', '"') + -parameters * enclosed("[", "]"))
  + as("terminal", "<$" * name * P ">" ^ -1 + "{" * P "%" ^ -1 * name * "}")
  + as("rule", "<" * name * P ">" ^ -1) + as("rule", P ">")
  + as("directive", "(" * name * (" " * name) ^ 0 * ")" * #(S " \t" ^ 0 * ":=") + name * #P "=")
  + as("keyword", keyword * -(letter + R "09" + S ".-:"))
  + as(false, name + 1)) ^ 0))

---@param text string
---@param paint ubnf.cli.Paint
---@return string
return function(text, paint)
  local pieces, shown = UBNF:match(text), {}
  for i = 2, #pieces, 2 do shown[i // 2] = pieces[i - 1] and paint(pieces[i - 1], pieces[i]) or pieces[i] end
  return table.concat(shown)
end
