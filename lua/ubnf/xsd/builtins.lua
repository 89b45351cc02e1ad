-- XSD's built-in types, as components.
local types = require "ubnf.grammar.types"
local wildcard = require "ubnf.grammar.xml.wildcard"

local NONE = {}
local ANY = wildcard.ANY

local any_type = {
  kind = "complexType", builtin = true, ns = types.XS, name = "anyType", method = "restriction", final = NONE,
  block = NONE,
  content = "mixed", uses = NONE, wildcard = ANY,
  particle = { min = 1, max = 1, term = { kind = "sequence", { min = 0, max = math.huge, term = ANY } } },
}

---@type table<string, ubnf.xsd.Component>
local builtins = { anyType = any_type }

local simple_types = table.move(types.BUILTINS, 1, #types.BUILTINS, 1, {})
for _, simple in ipairs(table.move(types.OF_1_1, 1, #types.OF_1_1, #simple_types + 1, simple_types)) do
  local item = simple.base and simple.base.item
  local base = item and builtins.anySimpleType or simple.base and builtins[simple.base.name] or any_type
  builtins[simple.name] = {
    kind = "simpleType", builtin = true, ns = types.XS, name = simple.name, base = base, method = "restriction",
    final = NONE, block = NONE,
    item = item and builtins[item.name], primitive = not item
    and (base == builtins.anySimpleType and simple.name or base.primitive) or nil,
    is_id = simple.name == "ID", fixed_facets = NONE,
  }
end

builtins.error.base, builtins.error.members = builtins.anySimpleType, {}

return builtins
