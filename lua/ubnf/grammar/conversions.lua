-- The option `convert`: which of the user's functions a value goes through. See csrc/binding/array/convert.c.
local ascii = require "ubnf.base.ascii"
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"
local types = require "ubnf.grammar.types"

local conversions = {}

---The function for each lineage, or false. The core adds the values that were refused, as its list.
---@alias ubnf.Conversions table

-- The function of the nearest type.
local function for_types(functions, lineage)
  for mark, name in lineage:gmatch "(#?)([^ ]+)" do
    if functions[name] then return functions[name] end
    local builtin = mark == "#" and (types.named(name) or types.OF_1_1[name])
    while builtin do
      if functions[builtin.name] then return functions[builtin.name] end
      builtin = builtin.base
    end
  end
  return false
end

-- A rule with ValueRef gives the value of another, so several functions may take it in turn.
local function for_rules(functions, lineage)
  local chain = {}
  for name in lineage:gmatch "[^ ]+" do chain[#chain + 1] = functions[name] end
  if not chain[2] then return chain[1] or false end
  return function(value)
    for _, convert in ipairs(chain) do
      local converted, message = convert(value)
      if converted == nil then return nil, message end
      value = converted
    end
    return value
  end
end

local function refuse_name(name, known, is_text)
  local names = {}
  for i, other in ipairs(ascii.sorted_keys(known)) do names[i] = other:match "^<%$(.*)>$" or other end
  problems.misuse("convert names %s, but the grammar has no %s%s", name,
    is_text and "rule of that name that gives a value" or "such type", problems.suggest(tostring(name), names))
end

---Raises an error for a name that the grammar does not have.
---@param compiled ubnf.Compiled
---@param given table<string, function>
---@return ubnf.Conversions
function conversions.new(compiled, given)
  if not compiled.convertible then
    compiled.convertible = core.convertible(compiled.tables)
    compiled.convertible[""] = nil
    compiled.is_text = core.outline(compiled.tables).start ~= nil
  end
  local known, functions = compiled.convertible, {}
  for name, convert in pairs(given) do
    local own_name = known[name] and name or ("<$%s>"):format(name)
    if not known[own_name] then refuse_name(name, known, compiled.is_text) end
    if type(convert) ~= "function" then problems.misuse("convert.%s must be a function", name) end
    functions[own_name] = convert
  end
  local find = compiled.is_text and for_rules or for_types
  return setmetatable({}, { __index = function(self, lineage)
    if type(lineage) ~= "string" then return nil end
    self[lineage] = find(functions, lineage)
    return self[lineage]
  end })
end

---Moves the refusals so far to a list of problems.
---@param self ubnf.Conversions
---@param found ubnf.Problem[]
---@param most integer the limit on problems
---@param locate fun(offset: integer): integer?, integer?
function conversions.take_problems(self, found, most, locate)
  for i, refused in ipairs(self) do
    self[i] = nil
    if #found < most then
      local line, column = locate(refused.offset)
      found[#found + 1] = problems.new("invalid", { line = line, column = column }, "%s: %s", refused.id,
        refused.message or "the function that converts it gave nil")
    elseif #found == most then
      found[#found + 1] = problems.new("limit", nil, "there are more than %d problems (limits.problems)", most)
    end
  end
end

return conversions
