-- Names for a grammar and its rules that ANTLR and the Java that it writes can take.
local ascii = require "ubnf.base.ascii"

local names = {}

-- ANTLR's keywords, Java's, and the methods and classes that a rule's own would collide with.
local RESERVED = {}
for word in ascii.lower([[
channels fragment grammar import lexer locals mode options parser returns rule tokens
abstract assert boolean break byte case catch char class const continue default do double else enum extends false final
finally float for goto if implements instanceof int interface long native new null package private protected public
return short static strictfp super switch synchronized this throw throws transient true try void volatile while yield
accept action children clone consume depth dumpDFA equals errorNode everyRule exitRule finalize hashCode isEmpty
isMatchedEOF isExpectedToken isTrace match matchWildcard notify notifyAll parserRule precpred removeErrorListeners
removeLastChild removeParseListeners addContextToParseTree reset sempred setState setAltNumber terminal toString
toStringTree triggerEnterRuleEvent triggerExitRuleEvent wait makeRuleNames makeLiteralNames makeSymbolicNames
]]):gmatch "[a-z]+" do RESERVED[word] = true end

local function identifier(text, lead)
  text = text:gsub("[^A-Za-z0-9_]+", "_")
  return text:find "^[A-Za-z]" and text or lead .. text
end

---Gives a function from a wanted name to a free one. Two never differ in case alone, as their classes might not.
---@return fun(wanted: string): string
function names.for_rules()
  local taken, tried = {}, {}
  return function(wanted)
    local stem = identifier(wanted, "n"):gsub("^[A-Z]+", ascii.lower)
    if RESERVED[ascii.lower(stem)] or stem:find "^get[A-Z]" then stem = stem .. "_" end
    local name = stem
    while taken[ascii.lower(name)] do
      tried[stem] = (tried[stem] or 1) + 1
      name = ("%s_%d"):format(stem, tried[stem])
    end
    taken[ascii.lower(name)] = true
    return name
  end
end

---@param file string?
---@return string
function names.for_grammar(file)
  local stem = file and file:match "[^/\\]*$":gsub("%.[^.]*$", "") or ""
  local name = stem == "" and "Document" or identifier(stem, "G")
  return (RESERVED[name] or name == "ParseTree") and name .. "_" or name
end

return names
