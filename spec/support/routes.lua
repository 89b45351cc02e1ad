-- For specs that compare the routes through a document: all that a reading gives, as one text.
local parser_module = require "ubnf.parser"

local routes = {}

local function add_positions(lines, array)
  for id, value, index in array:each() do
    lines[#lines + 1] = ("%s %s %s:%s"):format(id, array:type(index), array:position(index))
    if type(value) == "userdata" then add_positions(lines, value) end
  end
end

-- `source` gives the input anew for each call. The second result tells whether it is valid.
function routes.outcome(parser, source, namespaces)
  local array, problems = parser:parse(source(), { tolerant = true, namespaces = namespaces })
  local _, refusal = parser:validate(source(), namespaces and { namespaces = namespaces })
  local lines = { array and array:tojson() or "no data", tostring(array), tostring(refusal) }
  if array then add_positions(lines, array) end
  for _, problem in ipairs(problems) do
    lines[#lines + 1] = ("%s %s %s %s"):format(problem, problem.path, problem.found,
      table.concat(problem.expected or {}, " "))
  end
  return table.concat(lines, "\n"), #problems == 0
end

-- The same with the fast path left out.
function routes.general_outcome(parser, text, namespaces)
  parser_module.general_only = true
  local _ <close> = setmetatable({}, { __close = function() parser_module.general_only = false end })
  return routes.outcome(parser, function() return text end, namespaces)
end

return routes
