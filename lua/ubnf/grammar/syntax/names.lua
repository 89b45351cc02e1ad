-- The definitions of a grammar, by name.
local problems = require "ubnf.base.problems"

local names = {}

-- Each suggestion compares a name with all others, so only so many bytes of names are looked through.
local MOST_COMPARED = 2000000

---@class ubnf.Names
---@field defined table<string, table>
local Names = {}
Names.__index = Names

---Indexes definitions, and reports those that repeat a name.
---@param definitions { name: string, at: ubnf.Site }[]
---@param form string how such a name is written, such as "<%s>"
---@param context ubnf.Context
---@return ubnf.Names
function names.index(definitions, form, context)
  local index = setmetatable({ defined = {}, list = {}, form = form, context = context, bytes = 0, compared = 0 },
    Names)
  for _, definition in ipairs(definitions) do
    local first = index.defined[definition.name]
    if first then
      context:add(definition.at, "%s is already defined, on line %d", form:format(definition.name), first.at.line)
    else
      index.defined[definition.name], index.list[#index.list + 1] = definition, definition.name
      index.bytes = index.bytes + #definition.name
    end
  end
  return index
end

---The definition of a name. If there is none, that is reported, once.
---@param name string
---@param at ubnf.Site
---@return table?
function Names:find(name, at)
  if self.defined[name] == nil then
    self.defined[name] = false
    self.context:add(at, "%s is not defined%s", self.form:format(name),
      #self.context < 100 and self.compared < MOST_COMPARED and problems.suggest(name, self.list) or "")
    self.compared = self.compared + self.bytes
  end
  return self.defined[name] or nil
end

return names
