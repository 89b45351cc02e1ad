-- JSON as data to write, both as it is and as tables. Whatever is written must be valid, and be written the same again.
local common = require "spec.fuzz.common"
local encode = require "ubnf.encode"
local parsers = require "ubnf.parser"
local samples = require "spec.support.samples"
local support = require "spec.support"
local ubnf = require "ubnf"

local LOSSLESS = { lossless = true }
local json_parser = parsers.new(encode.json_syntax())
local targets = { support.compile(samples.SCHEMA), ubnf.xml, support.xml_grammar [[
<a> := element a { int };
<b> := element b { QName };
<r> := element r { (<a> <b>{2,3} | element c { hexBinary } <a>+ <b>)* (element d { <r>? } <a>?){0,4} };
(Start Rule) := <r>;]] }

local seeds = { '\2{"r":{"a":[1,2,3],"b":["x","{u}y","z"],"c":["0A"],"d":[{"r":{}}]}}' }
for i = 1, 2 do
  for _, document in ipairs(samples.VALID) do
    seeds[#seeds + 1] = string.char(i - 1) .. targets[i]:parse(document):tojson()
    seeds[#seeds + 1] = string.char(i - 1) .. targets[i]:parse(document, LOSSLESS):tojson()
  end
end

local WORDS = { ["true"] = true, ["false"] = false, null = ubnf.null }

-- Some lists become functions.
local function to_lua(array, index)
  local id, value = array:id(index), array[index]
  if id == "String" then return value end
  if id == "number" then return #value % 2 == 0 and ubnf.decimal(value) or tonumber(value) end
  if WORDS[id] ~= nil then return WORDS[id] end
  local made = {}
  for i = 1, #value, id == "List" and 1 or 2 do
    if id == "List" then made[i] = to_lua(value, i) else made[value[i]] = to_lua(value, i + 1) end
  end
  if id ~= "List" or #made % 3 ~= 0 then return made end
  return function() return table.remove(made, 1) end
end

local function check(parser, text)
  local array <close> = assert(parser:parse(text, LOSSLESS))
  common.same("the text and its array", array:tojson(), assert(parser:parse(array:toxml(), LOSSLESS)):tojson())
  local plain <close> = assert(parser:parse(text))
  assert(parser:validate(plain:toxml { indent = true }))
  local again = assert(parser:encode(array:totable()))
  common.same("two writings", again, parser:encode(parser:decode(again, LOSSLESS)))
end

return {
  seeds = seeds,
  run = function(bytes)
    local parser = targets[(bytes:byte() or 0) % #targets + 1]
    local options = { indent = #bytes % 2 == 0, limits = common.LIMITS }
    local json <close> = json_parser:parse(bytes:sub(2), { limits = { depth = 150 } })
    if not json then return end
    local chunks = common.answered(encode.json(parsers.compiled(parser), json, options))
    if chunks then check(parser, table.concat(chunks)) end
    local text = common.answered(parser:encode(to_lua(json, 1), options))
    if text then check(parser, text) end
  end,
}
