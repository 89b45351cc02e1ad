-- Arrays made from Lua, the methods of arrays that are written in Lua, and the values that the core hands out.
local compilation = require "ubnf.base.compilation"
local core = require "ubnf.core"
local decimal = require "ubnf.base.decimal"
local limits = require "ubnf.base.limits"
local options = require "ubnf.base.options"
local problems = require "ubnf.base.problems"
local type_table = require "ubnf.grammar.type_table"
local types = require "ubnf.grammar.types"

local array = {}

array.null = setmetatable({}, {
  __name = "ubnf.null",
  __tostring = function() return "null" end,
  __newindex = function() error("ubnf.null cannot be changed", 2) end,
})

core.set_values(array.null, decimal.read)

local methods = core.array_methods

local named_types

-- Every type that has a name, and no grammar.
local function built_types()
  named_types = named_types or assert(compilation.run(limits.DEFAULTS, nil, function(context)
    local list = {}
    for i, name in ipairs(types.NAMES) do list[i] = types.named(name) end
    return type_table.build(list, context)
  end))
  return named_types
end

---An empty array. With `unique`, no two of its entries may have one id.
---@param given { unique: boolean? }?
---@return userdata
function array.new(given)
  return core.new_array(built_types().tables, options.check(given, { unique = { "a boolean" } }).unique)
end

local OWN_TYPES = { string = "String", integer = "Long", float = "Double", boolean = "Bool" }

local function own_type(value)
  return OWN_TYPES[math.type(value) or type(value)] or value == array.null and "Null" or decimal.is(value) and "decimal"
    or core.is_array(value) and "Array"
    or problems.misuse("push takes a string, a number, a boolean, a decimal, ubnf.null or an array, not %s",
    type(value))
end

-- For each unique array, its ids as far as they have been looked at.
local known_ids = setmetatable({}, { __mode = "k" })

local function has_id(self, id)
  local known = known_ids[self] or { [0] = 0 }
  known_ids[self] = known
  for i = known[0] + 1, #self do known[self:id(i)], known[0] = true, i end
  return known[id]
end

---Appends an entry. With a type, the value is converted to it. Raises an error for a value that does not fit the type,
---and for an id that a unique array has already.
---@param id string
---@param value string|number|boolean|table|userdata
---@param type_name string? one of those that the parameter Type takes
---@return userdata self
function methods:push(id, value, type_name)
  if not core.is_array(self) then problems.misuse "expected an array; call its methods with a colon" end
  if type(id) ~= "string" or not utf8.len(id) then problems.misuse "the id of an entry must be a string of UTF-8" end
  local own, built = own_type(value), built_types()
  type_name = type_name or own
  local number = (type_name ~= own or own == "decimal") and built.numbers[types.named(type_name) or false] or nil
  if type_name ~= own and (type_name == "Array" or type_name == "Null" or own == "Array" or own == "Null") then
    problems.misuse("a value of the type %s cannot be pushed as %s", own, type_name)
  elseif type_name ~= own and not number then
    problems.misuse("there is no type %s%s", type_name, problems.suggest(tostring(type_name), types.NAMES))
  end
  if core.is_unique(self) and has_id(self, id) then problems.misuse('the unique array already has the id "%s"', id) end
  if own == "decimal" then value = tostring(value) end
  local message = core.push(self, id, value, type_name, built.tables, number)
  if message then problems.misuse('cannot push "%s": %s', id, message) end
  return self
end

---Iterates over the entries of every level, in document order.
---@return fun(): string?, any, integer? iterator gives the id, the value, and the level from 1
function methods:walk()
  local levels = { self:each() }
  return function()
    while #levels > 0 do
      local level = #levels
      local id, value = levels[level]()
      if id then
        if type(value) == "userdata" then levels[level + 1] = value:each() end
        return id, value, level
      end
      levels[level] = nil
    end
  end
end

return array
