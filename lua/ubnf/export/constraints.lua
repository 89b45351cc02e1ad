-- Lists the elements and attributes of an XML grammar as JSON, each with its type, counts and facets.
local json = require "ubnf.base.json"
local type_facts = require "ubnf.export.type_facts"
local types = require "ubnf.grammar.types"
local xml_shape = require "ubnf.grammar.xml.shape"

local constraints = {}


local FIELDS = { "kind", "name", "namespace", "global", "parent", "min", "max", "type", "content", "base", "facets",
  "item", "members", "default", "fixed", "nillable", "abstract", "keys" }
local KEY_FIELDS = { "kind", "name", "selector", "fields", "refers" }
local FACET_FIELDS = {}
for i, facet in ipairs(types.FACETS) do FACET_FIELDS[i] = types.TAG_OF_FACET[facet] end

-- Counts are floats, which cannot wrap around.
local function times(a, b) return (a == 0 or b == 0) and 0.0 or a * 1.0 * b end

local function join_counts(total, counts, is_choice)
  for element, count in pairs(counts) do
    local sum = total[element]
    if not sum then
      total[element] = { min = count.min, max = count.max, items = 1 }
    elseif is_choice then
      sum.min, sum.max, sum.items = math.min(sum.min, count.min), math.max(sum.max, count.max), sum.items + 1
    else
      sum.min, sum.max = sum.min + count.min, sum.max + count.max
    end
  end
end

-- How often each declaration can occur in an expression, at least and at most.
local function counts_in(expression)
  local kind = expression.kind
  if kind == "leaf" then return expression.element and { [expression.element] = { min = 1.0, max = 1.0 } } or {} end
  local total = kind == "repeat" and counts_in(expression.item) or {}
  for _, item in ipairs(expression) do join_counts(total, counts_in(item), kind == "choice") end
  for _, count in pairs(total) do
    if kind == "repeat" then
      count.min, count.max = times(count.min, expression.min), times(count.max, expression.max)
    elseif kind == "choice" and count.items < #expression or kind == "some" and #expression > 1 then
      count.min = 0.0
    end
  end
  return total
end

local function describe_key(key)
  local fields = {}
  for i, field in ipairs(key.fields) do fields[i] = field.source end
  return json.object({ kind = key.kind, name = key.name, selector = key.selector.source, fields = fields,
    refers = key.refers }, KEY_FIELDS)
end

local List = {}
List.__index = List

-- Many lines repeat a type, so its parts are put into JSON once.
function List:type_parts(simple)
  if self.parts[simple] then return self.parts[simple] end
  local facts, facets = type_facts.of(simple, self.types, self.context), {}
  for name, value in pairs(facts.facets) do facets[types.TAG_OF_FACET[name]] = value end
  local parts = { base = facts.builtin, facets = next(facets) and json.object(facets, FACET_FIELDS),
    item = facts.item and json.object(self:describe_type({}, facts.item), FIELDS), members = facts.members and {} }
  for i, member in ipairs(facts.members or {}) do
    parts.members[i] = json.object(self:describe_type({}, member), FIELDS)
  end
  parts.size = #json.record(parts, FIELDS)
  self.context:charge("link", parts.size)
  self.parts[simple] = parts
  return parts
end

function List:describe_type(record, simple)
  local parts = self:type_parts(simple)
  self.context:charge("byte", parts.size)
  record.type, record.base = record.type or simple.name, parts.base
  record.facets, record.item, record.members = parts.facets, parts.item, parts.members
  return record
end

-- The name under which the members of a content are listed. One that is taken gets a number.
function List:label(content, wanted)
  if not self.labels[content] then
    wanted = content.name or wanted
    self.taken[wanted] = (self.taken[wanted] or 0) + 1
    self.labels[content] = self.taken[wanted] > 1 and ("%s#%d"):format(wanted, self.taken[wanted]) or wanted
    self.contents[#self.contents + 1] = content
  end
  return self.labels[content]
end

function List:describe_element(record, element)
  local content = element.content
  record.content, record.nillable, record.abstract = content.kind, element.nillable or nil, element.abstract or nil
  if not content.is_simple_type then record.type = self:label(content, element.name .. "#type") end
  record.keys = element.constraints[1] and {}
  for i, key in ipairs(element.constraints) do
    record.keys[i] = describe_key(key)
    self.context:charge("link", #record.keys[i].text)
  end
end

function List:add(declared, parent, count)
  local value = declared.value_constraint and declared.value_constraint.value
  local record = { kind = declared.type and "attribute" or "element", name = declared.name, parent = parent,
    namespace = declared.ns ~= "" and declared.ns or nil, global = not parent or nil }
  record[declared.fixed and "fixed" or "default"] = value
  if count then
    record.min = math.tointeger(count.min) or math.maxinteger
    record.max = math.tointeger(count.max) or "unbounded"
  end
  if declared.content then self:describe_element(record, declared) end
  local simple = declared.type or declared.content.value
  if simple then self:describe_type(record, simple) end
  self.context:charge("node", 3)
  self.context:charge("byte", #declared.name + #declared.ns + #(parent or "") + #(record.type or "") + #(value or ""))
  self.lines[#self.lines + 1] = record
end

function List:add_children(content, parent)
  local expression, leaves = xml_shape.children(content)
  local counts = counts_in(expression)
  for _, leaf in ipairs(leaves) do
    local element = leaf.element
    if counts[element or leaf] and (parent or not element.global) then
      self:add(element, parent, parent and counts[element])
      counts[element] = nil
    end
  end
end

function List:add_members(content)
  for _, use in ipairs(content.uses) do
    self:add(use.attribute, self.labels[content], { min = use.required and 1 or 0, max = 1 })
  end
  self:add_children(content, self.labels[content])
end

---@param model ubnf.XmlModel
---@param context ubnf.Context
---@return string
function constraints.write(model, context)
  local list = setmetatable({ context = context, lines = {}, labels = {}, taken = {}, contents = {}, parts = {},
    types = type_facts.build(model, context) }, List)
  list:add_children(model.document)
  for _, declarations in ipairs { model.elements, model.attributes } do
    for _, declared in ipairs(declarations) do
      if declared.global then list:add(declared) end
    end
  end
  for _, content in ipairs(model.contents) do
    if content.name and not content.is_simple_type then list:label(content) end
  end
  for _, content in ipairs(list.contents) do list:add_members(content) end
  for i, record in ipairs(list.lines) do list.lines[i] = json.record(record, FIELDS) end
  return list.lines[1] and "[\n" .. table.concat(list.lines, ",\n") .. "\n]\n" or "[]\n"
end

return constraints
