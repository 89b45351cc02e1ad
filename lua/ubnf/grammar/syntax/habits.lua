-- Hints for those who write UBNF as they would another notation.
local habits = {}

-- The first whose Lua pattern matches at the mistake gives the hint.
local AT_A_MISTAKE = {
  { "^::?=?=", "a definition is written <Name> := ...;" },
  { "^%-+>", "a definition is written <Name> := ...;" },
  { "^<%-", "a definition is written <Name> := ...;" },
  { "^'", 'a literal is in double quotes, as in "a"' },
  { "^/[^*]", "alternatives are separated by |, and a regular expression is a terminal, as in <$name> := [a-z]+;" },
  { "^%.%.", "a range is written [a-z]" },
  { "^%.", "any character is {%Any}" },
  { "^,", "the parts of a sequence need no comma between them" },
  { "^#", "a comment starts with //" },
  { "^[!^]", "there is no negation; subtract from a set, as in ({%Any} - [,]), or use (Reserved)" },
  { '^{[ \t]*[<"]', "a repeat is written (...)*" },
  { "^%-", "sets are subtracted in brackets, as in ({%Any} - [,])" },
  { "^%%[a-z]", 'precedence is written (Left) := "+" "-"; and a terminal <$name> := ...;' },
  { "^%$", "a terminal is written <$name>" },
}

local SETS = {
  d = "{%Digit}",
  w = "({%AlphaNumeric} + [_])",
  s = "{%Whitespace}",
  D = "({%Any} - {%Digit})",
  W = "({%Any} - {%AlphaNumeric} - [_])",
  S = "({%Any} - {%Whitespace})",
}

---What to write for an escape of regular expressions.
---@param letter string? the one after the backslash
---@return string?
function habits.for_escape(letter)
  if SETS[letter] then return ("for \\%s write %s"):format(letter, SETS[letter]) end
  if letter == "p" then return "for \\p{L} write {%Letter}" end
  if letter == "x" or letter == "u" then return "a character's code is written \\u{1F}" end
end

---The warning for a class that was probably meant as something else.
---@param raw string what stands between its brackets
---@return string?
function habits.for_class(raw)
  local start = "this is a set of characters"
  if raw:find "^%^." then
    local others = ("({%%Any} - [%s])"):format(raw:sub(2))
    return ("%s that includes ^; for all others write %s, or keep the ^ with \\^"):format(start, others)
  elseif raw:find "^[ \t]*[A-Z][a-z][A-Za-z]*[ \t]*=." then
    return ("%s; parameters go in the head of a rule, as in <Name; %s>"):format(start, raw)
  elseif raw:find "^[ \t]*<%$?[A-Za-z_][0-9A-Za-z_-]*>" or raw:find '^ *"[0-9A-Za-z,;=.+-]+"' then
    return ("%s; an optional part is written (%s)?"):format(start, raw)
  elseif raw:gsub("\\t", " "):find "^ *\\r *$" and #raw > 2 then
    return start .. " that includes the line end, since \\r is one; for blanks alone write [ \\t]"
  elseif raw:find "^%[:[a-z]+:$" then
    return start .. "; the built-in sets are written {%Letter}, {%Digit} and so on"
  end
end

---What to write in place of the text at an offset.
---@param text string
---@param at integer
---@param expected string what the reader wanted there
---@return string?
function habits.hint(text, at, expected)
  if expected == ":=" then return "a definition is written <Name> := ...;" end
  for _, habit in ipairs(AT_A_MISTAKE) do
    if text:find(habit[1], at) then return habit[2] end
  end
  local name = text:match("^([A-Za-z_][0-9A-Za-z_-]*)[ \t]*[:=<-]", at)
  if name and expected:find "^a definition" then return ("write <%s> := ...;"):format(name) end
  return habits.for_escape(text:match("^\\(.)", at))
end

return habits
