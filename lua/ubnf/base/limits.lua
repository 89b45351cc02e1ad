-- The limits on what an input may ask of the host.
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"

local limits = {}

-- Those that the core applies come first, in its order.
local NAMES = {}
for name, number in pairs(core.enums.limits) do NAMES[number + 1] = name end
local CORE_COUNT = #NAMES
table.move({ "schema_files", "import_depth" }, 1, 2, CORE_COUNT + 1, NAMES)

local DEFAULTS = {
  depth = 10000,
  attributes = 10000,
  namespaces = 1000,
  name_length = 10000,
  value_length = 100000000,
  entity_bytes = 10000000,
  entity_ratio = 100,
  keys = 20000000,
  problems = 1000,
  forks = 1000,
  automaton_size = 4000000,
  schema_files = 5000,
  import_depth = 100,
  rule_steps = 50000000,
}

---@class ubnf.Limits: { [string]: integer }
---@field packed string what the core reads

local function with_packed(values)
  local packed = {}
  for i = 1, CORE_COUNT do packed[i] = string.pack("=i8", values[NAMES[i]]) end
  values.packed = table.concat(packed)
  return values
end

limits.DEFAULTS = with_packed(DEFAULTS)

---The problem about a name that is no limit's.
---@param name any
---@return string?
function limits.unknown(name)
  if name ~= "packed" and DEFAULTS[name] then return nil end
  return ("there is no limit %s%s"):format(name, problems.suggest(tostring(name), NAMES))
end

---Lays a user's limits over others. Raises an error for one that is unknown or no count.
---@param given table<string, number>?
---@param base ubnf.Limits?
---@return ubnf.Limits
function limits.merge(given, base)
  base = base or DEFAULTS
  if given == nil then return base end
  local merged = {}
  for _, name in ipairs(NAMES) do merged[name] = base[name] end
  for name, value in pairs(given) do
    if not merged[name] then problems.misuse("%s", limits.unknown(name)) end
    local count = value == math.huge and math.maxinteger or type(value) == "number" and math.tointeger(value)
    if not count or count < 0 then problems.misuse("limits.%s must be a whole number, not %s", name, value) end
    merged[name] = count
  end
  return with_packed(merged)
end

return limits
