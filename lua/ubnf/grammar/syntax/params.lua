-- The parameters of rules and declarations.
local ascii = require "ubnf.base.ascii"
local problems = require "ubnf.base.problems"

local params = {}

---@param list ubnf.Param[]
---@param name string
---@return ubnf.Param?
function params.find(list, name)
  for _, param in ipairs(list) do
    if param.name == name then return param end
  end
end

---Whether a parameter that is true or false has that value.
---@param list ubnf.Param[]
---@param name string
---@param value boolean
---@return boolean
function params.is(list, name, value)
  local param = params.find(list, name)
  return param ~= nil and param.value == tostring(value)
end

---What a parameter takes: `words` lists its values if they are few; `repeats` lets it come more than once; `rule` lets
---its value be a rule; `binds` lets its value have namespace bindings.
---@alias ubnf.ParamRule { words: string[]?, repeats: boolean?, rule: boolean?, binds: boolean? }

params.BOOLEAN = { words = { "true", "false" } }

---Joins tables of known parameters.
---@param ... table<string, ubnf.ParamRule>
---@return table<string, ubnf.ParamRule>
function params.join(...)
  local joined = {}
  for _, known in ipairs { ... } do
    for name, rule in pairs(known) do joined[name] = rule end
  end
  return joined
end

local function is_among(value, words)
  for _, word in ipairs(words) do
    if word == value then return true end
  end
  return false
end

local function report_unknown(param, known, owner, context)
  local names = ascii.sorted_keys(known)
  context:add(param.at, "%s takes no parameter %s%s", owner, param.name, problems.suggest(param.name, names))
end

---Reports each parameter that is unknown here, is repeated, or has a value of the wrong form.
---@param list ubnf.Param[]
---@param known table<string, ubnf.ParamRule>
---@param owner string what they are given to, such as "an element"
---@param context ubnf.Context
function params.check(list, known, owner, context)
  local seen, unknown_at = list[2] and {}, false
  for _, param in ipairs(list) do
    local rule = known[param.name]
    if not rule then
      if param.at ~= unknown_at then report_unknown(param, known, owner, context) end
      unknown_at = param.at
    elseif seen and seen[param.name] and not rule.repeats then
      context:add(param.at, "%s is given twice", param.name)
    elseif param.form == "rule" and not rule.rule then
      context:add(param.at, "the value of %s cannot be a rule", param.name)
    elseif param.bindings and not rule.binds then
      context:add(param.at, "the value of %s holds no QName, so it takes no xmlns", param.name)
    elseif rule.words and not is_among(param.value, rule.words) then
      context:add(param.at, "%s must be %s, not %s", param.name, table.concat(rule.words, " or "), param.value)
    end
    if seen then seen[param.name] = true end
  end
end

return params
