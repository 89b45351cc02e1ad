-- The methods of arrays that are written in Lua, and the values that the core hands out.
local core = require "ubnf.core"
local decimal = require "ubnf.decimal"

local array = {}

array.null = setmetatable({}, {
  __name = "ubnf.null",
  __tostring = function() return "null" end,
  __newindex = function() error("ubnf.null cannot be changed", 2) end,
})

core.set_values(array.null, decimal.read)

local methods = core.array_methods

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
