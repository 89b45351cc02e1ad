-- What the parameters of a text grammar's rule say of its result.
local params = require "ubnf.grammar.syntax.params"
local problems = require "ubnf.base.problems"
local terminals = require "ubnf.grammar.text.terminals"
local types = require "ubnf.grammar.types"

local text_results = {}

---@class ubnf.Result
---@field gives "entries"|"array"|"text"|"constant"|"child"|"null"
---@field removed boolean
---@field id string
---@field id_child ubnf.Param?
---@field value ubnf.Param? a constant, or the id of a child
---@field type ubnf.Type?
---@field unquote boolean
---@field unescape boolean
---@field is_list boolean
---@field precedence ubnf.Param?
---@field recover { text: string, at: ubnf.Site }?
---@field statics { id: string, text: string }[]

local KNOWN = params.join(types.FACET_PARAMS, {
  Alias = params.BOOLEAN, RemoveFromResult = params.BOOLEAN, AddToResult = params.BOOLEAN, Merge = params.BOOLEAN,
  RemoveEnclosures = params.BOOLEAN, EscapeCharacters = params.BOOLEAN, ArrayId = {}, ArrayIdRef = {}, Value = {},
  ValueRef = {}, Type = {}, ElementType = {}, StaticContent = { repeats = true },
  StaticContentName = { repeats = true }, List = params.BOOLEAN, Precedence = {}, Recover = {},
})

local TYPE_NAMES = table.move(types.NAMES, 1, #types.NAMES, 3, { "Array", "Null" })

-- Each parameter that is in force has a role, and some roles exclude others.
local ROLES = {
  Alias = "alias", ArrayId = "id", ArrayIdRef = "id", Value = "source", ValueRef = "child", Merge = "source",
  Type = "type", ElementType = "type", RemoveEnclosures = "value", EscapeCharacters = "value", StaticContent = "static",
  List = "list",
}
local OWN_ROLES = { Array = "array", Null = "null" }
local CLASHES = {
  null = { alias = true, source = true, child = true, type = true, value = true, static = true, array = true },
  alias = { id = true, source = true, child = true, type = true, value = true },
  id = { id = true },
  source = { source = true, child = true, static = true, array = true },
  child = { static = true },
  type = { type = true, array = true, static = true },
  value = { static = true, array = true },
  static = {},
  array = {},
  list = { null = true, alias = true, source = true, child = true, type = true, value = true },
}

local function role_of(param)
  if KNOWN[param.name] == params.BOOLEAN and param.value ~= "true" then return nil end
  local role = ROLES[param.name] or types.FACET_PARAMS[param.name] and "value"
  return role == "type" and OWN_ROLES[param.value] or role
end

local function shown(param) return ROLES[param.name] == "type" and param.name .. "=" .. param.value or param.name end

-- Gives the first parameter of each role.
local function check_clashes(list, context)
  local first = {}
  for _, param in ipairs(list) do
    local role = role_of(param)
    for _, other in ipairs(role and first or {}) do
      if other.name ~= param.name and (CLASHES[role][role_of(other)] or CLASHES[role_of(other)][role]) then
        context:add(param.at, "%s and %s cannot both be given", shown(other), shown(param))
        role = nil
        break
      end
    end
    if role and not first[role] then first[role], first[#first + 1] = param, param end
  end
  local remove, add = params.find(list, "RemoveFromResult"), params.find(list, "AddToResult")
  if remove and add and remove.value == add.value then
    context:add(add.at, "RemoveFromResult=%s and AddToResult=%s contradict each other", remove.value, add.value)
  end
  return first
end

local function statics_of(list, context)
  local found, statics = { StaticContent = {}, StaticContentName = {} }, {}
  for _, param in ipairs(list) do table.insert(found[param.name] or {}, param) end
  local texts, ids = found.StaticContent, found.StaticContentName
  for i = 1, math.min(#texts, #ids) do statics[i] = { id = ids[i].value, text = texts[i].value } end
  local single = texts[#statics + 1] or ids[#statics + 1]
  if single then context:add(single.at, "StaticContent and StaticContentName come in pairs") end
  return statics
end

local function type_of(list, given, context, patterns)
  local base = given and types.named(given.value)
  if given and not base then
    return context:add(given.at, "there is no type %s%s", given.value, problems.suggest(given.value, TYPE_NAMES))
  end
  local plain = types.named "String"
  local restricted = types.restrict(base or plain, list, context, patterns)
  return (base or restricted ~= plain) and restricted or nil
end

local function recover_of(list, context)
  local param = params.find(list, "Recover")
  if not param then return nil end
  if param.form ~= "literal" or param.value == "" then
    return context:add(param.at, 'Recover takes the text that ends an entry, such as "\\n" or ";"')
  end
  return { text = terminals.plain_lines(param.value), at = param.at }
end

---@param rule { name: string, params: ubnf.Param[] }
---@param context ubnf.Context
---@param patterns ubnf.PatternStore
---@return ubnf.Result
function text_results.of(rule, context, patterns)
  local list = rule.params
  params.check(list, KNOWN, "a rule", context)
  local first, id = check_clashes(list, context), params.find(list, "ArrayId")
  local constant, is_null = params.find(list, "Value"), first.null ~= nil
  return {
    gives = first.alias and "entries" or is_null and "null" or first.child and "child" or constant and "constant"
      or (first.source or first.type or first.value) and "text" or "array",
    removed = params.is(list, "RemoveFromResult", true) or params.is(list, "AddToResult", false),
    id = id and id.value or rule.name,
    id_child = params.find(list, "ArrayIdRef"),
    value = first.child or constant,
    type = type_of(list, first.type, context, patterns),
    unquote = params.is(list, "RemoveEnclosures", true),
    unescape = params.is(list, "EscapeCharacters", true),
    statics = statics_of(list, context),
    is_list = params.is(list, "List", true),
    precedence = params.find(list, "Precedence"),
    recover = recover_of(list, context),
  }
end

return text_results
