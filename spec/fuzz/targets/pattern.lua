-- A pattern, a newline and a value. The pattern's DFA and its NFA must agree.
local common = require "spec.fuzz.common"
local support = require "spec.support"

-- No DFA is built for a pattern with this alternative, which matches no value that is tried.
local EXPLOSIVE = "|\u{E000}[ab]*a[ab]{14}"

local function escaped(text)
  return (text:gsub('[<>&"\t\r\n]', function(character) return ("&#%d;"):format(character:byte()) end))
end

local function compile(pattern)
  return common.compile(support.schema(([[<xs:element name="v"><xs:simpleType><xs:restriction base="xs:string">
    <xs:pattern value="%s"/></xs:restriction></xs:simpleType></xs:element>]]):format(escaped(pattern))))
end

return {
  is_lua = true,
  seeds = {
    "[A-Z]{3}-\\d{2,}\nABC-123", "(a|b?c+)*.{0,3}\nabccé", "[^a-f-[x]]\\p{Lu}\\P{IsGreek}\\.\ngA1.",
    "(\\i\\c*\\s?|[\\w\\-]){2,4}\\S\\n?\nab c!",
  },
  run = function(bytes)
    local pattern, value = bytes:match "^([^\n]*)\n?(.*)$"
    local parser = compile(pattern)
    local by_nfa = parser and not value:find "\u{E000}" and compile(pattern .. EXPLOSIVE)
    if not by_nfa then return end
    local document = "<v>" .. escaped(value) .. "</v>"
    common.same("the DFA and the NFA", common.answered(parser:validate(document)), (by_nfa:validate(document)))
  end,
}
