-- Queries: the XPath of an attribute, with the parameters of an abstract pattern put in.
local parameters = {}

---The text of an XPath expression, and where its parts were written.
---@class ubnf.sch.Query
---@field text string
---@field element ubnf.sch.Element
---@field attribute string
---@field insertions { first: integer, after: integer, element: ubnf.sch.Element }[]? the bytes that parameters gave

---@alias ubnf.sch.Parameters table<string, ubnf.sch.Element> the `param` elements of an instance, by name

local REFERENCE = "%$([A-Za-z0-9_.\128-\255-]*[A-Za-z0-9_\128-\255])"

-- Compiling a query once is in step with the input. Each further time it is charged for.
local function charge_copy(element, text, context)
  if element.is_compiled then context:charge("item", #text, element) end
  element.is_compiled = true
end

---An attribute's value as a query. Gives nil if there is no such attribute.
---@param element ubnf.sch.Element
---@param attribute string
---@param given ubnf.sch.Parameters?
---@param context ubnf.Context
---@return ubnf.sch.Query?
function parameters.query(element, attribute, given, context)
  local text = element["@" .. attribute]
  if not text then return nil end
  local query = { text = text, element = element, attribute = attribute }
  charge_copy(element, text, context)
  if not given then return query end
  local growth = 0
  query.insertions = {}
  query.text = text:gsub("()" .. REFERENCE, function(at, name)
    local parameter = given[name]
    if not parameter then return nil end
    local value = parameter["@value"] or ""
    charge_copy(parameter, value, context)
    table.insert(query.insertions, { first = at + growth, after = at + growth + #value, element = parameter })
    growth = growth + #value - #name - 1
    return value
  end)
  return query
end

---Where a byte of a query was written: in a parameter, or in the query's own element.
---@param query ubnf.sch.Query
---@param at integer?
---@return ubnf.sch.Element element, string attribute
function parameters.origin(query, at)
  for _, insertion in ipairs(at and query.insertions or {}) do
    local ends_query = insertion.after > #query.text
    if at >= insertion.first and (at < insertion.after or ends_query) then return insertion.element, "value" end
  end
  return query.element, query.attribute
end

return parameters
