-- What the specs of text grammars share.
local support = require "spec.support"

local text = {}

-- An array on one line: id[entries] for an array, id=value for a value, and a literal by itself.
function text.outline(array)
  local parts = {}
  for id, value, number in array:each() do
    parts[number] = array:type(number) == "Array" and id .. "[" .. text.outline(value) .. "]"
      or id == value and id or id .. "=" .. tostring(value)
  end
  return table.concat(parts, " ")
end

local function one() return 1 end

local function outcome(parser, input, options)
  local array, problems = parser:parse(input, options)
  return array and text.outline(array) or tostring(problems)
end

-- The outline of an input, or its problems. Either must be the same byte by byte, and for a rebuilt parser.
function text.read(grammar, input, options)
  local parser = type(grammar) == "string" and support.compile(grammar) or grammar
  local whole = outcome(parser, input, options)
  local in_bytes = outcome(support.compile(parser:save()), support.chunks(input, one), options)
  if in_bytes ~= whole then error(("whole: %s\nbyte by byte: %s"):format(whole, in_bytes), 2) end
  if (parser:validate(input) == nil) ~= (parser:parse(input) == nil) then
    error("validate and parse disagree", 2)
  end
  return whole
end

function text.example(name) return support.compile(support.read("examples/text/" .. name .. ".ubnf")) end

return text
