-- The tokens of XPath.
local lpeg = require "lpeg"
local precompile = require "ubnf.base.precompile"

local tokens = {}

local P, R, S, V, C, Cc, Cp = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.C, lpeg.Cc, lpeg.Cp

-- The code points past ASCII that may start a name, and those that may only go on with one, as first and last.
local STARTS = { 0xC0, 0xD6, 0xD8, 0xF6, 0xF8, 0x2FF, 0x370, 0x37D, 0x37F, 0x1FFF, 0x200C, 0x200D, 0x2070, 0x218F,
  0x2C00, 0x2FEF, 0x3001, 0xD7FF, 0xF900, 0xFDCF, 0xFDF0, 0xFFFD, 0x10000, 0xEFFFF }
local GOES_ON = { 0xB7, 0xB7, 0x300, 0x36F, 0x203F, 0x2040 }

local WIDE = R "\194\244" * R "\128\191" ^ 1

---Quotes as word processors write them.
---@type table<string, boolean>
tokens.TYPOGRAPHIC = {}
for quote in ("“ ” „ ‘ ’ « »"):gmatch "[^ ]+" do tokens.TYPOGRAPHIC[quote] = true end

local function wide_in(ranges)
  return lpeg.Cmt(C(WIDE) * lpeg.Carg(1), function(_, _, character, has_free_names)
    if has_free_names then return not tokens.TYPOGRAPHIC[character] and character ~= "\u{A0}" end
    local code = utf8.len(character) == 1 and utf8.codepoint(character) or 0
    for i = 1, #ranges, 2 do
      if code >= ranges[i] and code <= ranges[i + 1] then return true end
    end
    return false
  end)
end

local START = R("az", "AZ") + "_" + wide_in(STARTS)
local NCNAME = START * (R("az", "AZ", "09") + S "_.-" + wide_in(STARTS) + wide_in(GOES_ON)) ^ 0
local QNAME = NCNAME * (":" * NCNAME) ^ -1
local DIGITS = R "09" ^ 1
local NUMBER = (DIGITS * ("." * DIGITS ^ -1) ^ -1 + "." * DIGITS) * (S "eE" * S "+-" ^ -1 * DIGITS) ^ -1

local function quoted(quote) return quote * ((1 - P(quote)) + quote:rep(2)) ^ 0 * quote end

-- Comments nest. They are counted, since a grammar would nest LPeg's stack too.
local COMMENT = lpeg.Cmt("(:", function(text, at)
  local depth = 1
  while depth > 0 do
    at = text:find("[(:][:)]", at)
    if not at then return false end
    local pair = text:sub(at, at + 1)
    local change = pair == "(:" and 1 or pair == ":)" and -1 or 0
    depth = depth + change
    at = at + (change == 0 and 1 or 2)
  end
  return at
end)

local SYMBOL = P "//" + "::" + ".." + "!=" + "<=" + ">=" + "<<" + ">>" + "||" + ":=" + "=>"
  + (S "()[]/.@,|+-*=<>$?!" - "(:")

local function token(kind, pattern) return Cc(kind) * C(pattern) end

local TOKENS = precompile(lpeg.Ct(P {
  (V "blank" * Cp() * V "token") ^ 0 * V "blank" * Cp() * (token("end", P(-1)) + token("stray", "(:" + WIDE + 1)),
  blank = (S " \t\r\n" + COMMENT) ^ 0,
  token = token("wildcard", NCNAME * ":*" + "*:" * NCNAME) + token("name", QNAME) + token("number", NUMBER)
    + token("symbol", SYMBOL) + token("string", quoted '"' + quoted "'"),
}))

---Gives three entries for each token: its place, its kind and its text. The last is the end, or a stray character.
---@param text string
---@param has_free_names boolean a name may have characters that XML's may not, as an id such as m² has
---@return any[]
function tokens.split(text, has_free_names) return TOKENS:match(text, 1, has_free_names) end

local WHOLE_QNAME = precompile(QNAME * -1)

---@param text string
---@return boolean
function tokens.is_qname(text) return WHOLE_QNAME:match(text, 1, false) ~= nil end

return tokens
