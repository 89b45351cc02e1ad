-- Checks tables of options.
local ascii = require "ubnf.base.ascii"
local problems = require "ubnf.base.problems"

local options = {}

local NONE = {}

local function fits(value, allowed)
  for _, choice in ipairs(allowed) do
    if choice == value or choice == "a " .. type(value) then return true end
  end
  return false
end

---Raises an error for an option that is unknown or has a wrong value.
---@param given table?
---@param known table<string, string[]> for each option, its values: words, or types such as "a string"
---@return table
function options.check(given, known)
  if given == nil then return NONE end
  if type(given) ~= "table" then problems.misuse("the options must be a table, not %s", type(given)) end
  for name, value in pairs(given) do
    if not known[name] then
      local names = ascii.sorted_keys(known)
      problems.misuse("there is no option %s here%s", name, problems.suggest(tostring(name), names))
    elseif not fits(value, known[name]) then
      problems.misuse("the option %s must be %s, not %s", name, table.concat(known[name], " or "), value)
    end
  end
  return given
end

return options
