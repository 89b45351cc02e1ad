-- What the simple types of a model come to.
local type_table = require "ubnf.grammar.type_table"
local types = require "ubnf.grammar.types"

local type_facts = {}

---@class ubnf.TypeFacts
---@field builtin string? the built-in type that an atomic one comes from
---@field primitive string? the same, but one of XSD's primitive types
---@field ancestors table<string, boolean> the names of the built-in types that it derives from
---@field item ubnf.Type?
---@field members ubnf.Type[]?
---@field facets table<string, string|string[]> a text; a list for Enumeration, and for Pattern, with one for each step
---@field enumeration ubnf.Facet[]?

---Has the core build all the simple types of a model.
---@param model ubnf.XmlModel
---@param context ubnf.Context
---@return ubnf.TypeTable
function type_facts.build(model, context)
  local list = {}
  for _, content in ipairs(model.contents) do list[#list + 1] = content.value end
  for _, attribute in ipairs(model.attributes) do list[#list + 1] = attribute.type end
  context.lenient, context.xsd_1_1 = model.context.lenient, model.context.xsd_1_1
  return type_table.build(list, context, model.namespaces) or context:stop(table.remove(context))
end

local function texts_of(name, given)
  if not types.FACET_PARAMS[name].repeats then return given[1].value end
  local texts = {}
  for i, facet in ipairs(given) do texts[i] = facet.sources and table.concat(facet.sources, "|") or facet.value end
  return texts
end

---@param simple ubnf.Type
---@param built ubnf.TypeTable
---@param context ubnf.Context
---@return ubnf.TypeFacts
function type_facts.of(simple, built, context)
  local in_force = built:facets(simple)
  while simple.variety == "restriction" do
    context:charge("item", 4 + 2 * #simple.facets)
    simple = simple.base
  end
  local facts = { facets = {}, enumeration = in_force.Enumeration, item = simple.item, members = simple.members,
    ancestors = {} }
  for name, given in pairs(in_force) do facts.facets[name] = texts_of(name, given) end
  if simple.variety ~= "builtin" then return facts end
  facts.builtin, facts.primitive = simple.name, simple.name
  while simple and simple ~= types.BUILTINS.anySimpleType do
    facts.ancestors[simple.name], facts.primitive, simple = true, simple.name, simple.base
  end
  return facts
end

return type_facts
