-- Simple types as the core has built them. Whoever needs to know what a type takes, or which facets it has in the end,
-- asks here.
local core = require "ubnf.core"
local packer = require "ubnf.grammar.packer"
local problems = require "ubnf.base.problems"
local types = require "ubnf.grammar.types"

local type_table = {}

---@class ubnf.TypeTable
---@field tables userdata
---@field numbers table<ubnf.Type, integer> the core's, for each type
local TypeTable = {}
TypeTable.__index = TypeTable

---The types of tables that have been built from a packer's grammar.
---@param tables userdata
---@param pack ubnf.Packer
---@return ubnf.TypeTable
function type_table.of(tables, pack)
  local by_number = {}
  for simple, number in pairs(pack.type_numbers) do by_number[number] = simple end
  return setmetatable({ tables = tables, numbers = pack.type_numbers, by_number = by_number }, TypeTable)
end

---Builds some types without a grammar. What is wrong with them goes to the context.
---@param list ubnf.Type[]
---@param context ubnf.Context
---@param namespaces ubnf.Bindings? the grammar's
---@return ubnf.TypeTable?
function type_table.build(list, context, namespaces)
  local pack = packer.new(context, namespaces)
  for _, simple in ipairs(list) do pack:type(simple) end
  local tables, found = core.build(pack:finish("none", {}), context.limits.packed, true)
  for _, problem in ipairs(found or {}) do
    context:put(problems.new(problem.kind, pack.sites[problem.site], "%s", problem.message))
  end
  return tables and type_table.of(tables, pack)
end

---@class ubnf.Value
---@field key string the same for two texts exactly when they are one value
---@field json string

---Reads a text as a value of a type. One that fails only a facet of an atomic type gives both results.
---@param simple ubnf.Type
---@param text string
---@param bindings ubnf.Bindings? for its QNames
---@return ubnf.Value? value, string? why_it_does_not_fit
function TypeTable:read(simple, text, bindings) return self.tables:read_value(self.numbers[simple], text, bindings) end

---The facets that hold for a type, from all the steps of its derivation, the last step first. An Enumeration has an
---entry for each value, and a Pattern one for each step.
---@param simple ubnf.Type
---@return table<string, ubnf.Facet[]> facets by name
function TypeTable:facets(simple)
  local facets = {}
  for tag, givers in pairs(self.tables:facet_givers(self.numbers[simple])) do
    local name, found = types.FACET_OF_TAG[tag], {}
    for _, number in ipairs(givers) do
      for _, facet in ipairs(self.by_number[number].facets) do
        if facet.name == name then found[#found + 1] = facet end
      end
    end
    facets[name] = found
  end
  return facets
end

return type_table
