-- What a simple type comes to, with the facets of its whole derivation merged.
local types = require "ubnf.grammar.types"

local type_facts = {}

---@class ubnf.TypeFacts
---@field builtin string? the built-in type that an atomic one comes from
---@field primitive string? the same, but one of XSD's primitive types
---@field ancestors table<string, boolean> the names of the built-in types that it derives from
---@field item ubnf.Type?
---@field members ubnf.Type[]?
---@field facets table<string, any> a text; a list for Enumeration, and for Pattern, with one for each step

local RIVALS = { MinInclusive = "MinExclusive", MinExclusive = "MinInclusive", MaxInclusive = "MaxExclusive",
  MaxExclusive = "MaxInclusive" }

-- What a more derived step has said stands.
local function add_step(facets, step)
  local values = {}
  for _, facet in ipairs(step) do
    if facet.name == "Enumeration" then
      values[#values + 1] = facet.value
    elseif facet.name == "Pattern" then
      facets.Pattern = facets.Pattern or {}
      table.insert(facets.Pattern, table.concat(facet.sources or { facet.value }, "|"))
    elseif not facets[facet.name] and not facets[RIVALS[facet.name] or facet.name] then
      facets[facet.name] = facet.value
    end
  end
  facets.Enumeration = facets.Enumeration or values[1] and values
end

---@param simple ubnf.Type
---@param budget ubnf.Budget
---@return ubnf.TypeFacts
function type_facts.of(simple, budget)
  local facets = {}
  while simple.variety == "restriction" do
    budget:spend(2 + #simple.facets)
    add_step(facets, simple.facets)
    simple = simple.base
  end
  local facts = { facets = facets, item = simple.item, members = simple.members, ancestors = {} }
  if simple.variety ~= "builtin" then return facts end
  facts.builtin, facts.primitive = simple.name, simple.name
  while simple and simple ~= types.BUILTINS.anySimpleType do
    facts.ancestors[simple.name], facts.primitive, simple = true, simple.name, simple.base
  end
  return facts
end

return type_facts
