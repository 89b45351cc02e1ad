-- Simple types: the built-in ones, and those that parameters derive from them.
local core = require "ubnf.core"
local pattern = require "ubnf.grammar.types.pattern"

local types = {}

---The patterns of one restriction are one facet.
---@class ubnf.Facet: ubnf.Param
---@field expression ubnf.Expression? of a pattern
---@field sources string[]? of its alternatives

---@class ubnf.Type
---@field variety "builtin"|"restriction"|"list"|"union"
---@field name string its own, or its nearest named ancestor's
---@field base ubnf.Type? for a built-in type, the one that XSD derives it from
---@field facets ubnf.Facet[]?
---@field item ubnf.Type?
---@field members ubnf.Type[]?
---@field at ubnf.Site?

types.XS = "http://www.w3.org/2001/XMLSchema"
types.XSI = "http://www.w3.org/2001/XMLSchema-instance"
types.XML = "http://www.w3.org/XML/1998/namespace"

---The facets as UBNF spells them, in the core's order.
---@type string[]
types.FACETS = {}
---@type table<string, ubnf.ParamRule>
types.FACET_PARAMS = {}
---A facet's name as XSD spells it, and the other way round.
---@type table<string, string>, table<string, string>
types.TAG_OF_FACET, types.FACET_OF_TAG = {}, {}
for tag, number in pairs(core.enums.facets) do
  local name = string.char(tag:byte() & ~0x20) .. tag:sub(2)
  types.FACETS[number + 1] = name
  types.TAG_OF_FACET[name], types.FACET_OF_TAG[tag] = tag, name
  types.FACET_PARAMS[name] = { repeats = name == "Enumeration" or name == "Pattern", binds = name == "Enumeration" }
end

types.FACET_PARAMS.Assertion = { repeats = true, binds = true }

-- Each line names a type, and then those derived from it.
local HIERARCHY = [[
anySimpleType string boolean decimal float double duration dateTime time date gYearMonth gYear gMonthDay gDay gMonth
anySimpleType hexBinary base64Binary anyURI QName NOTATION
string normalizedString
normalizedString token
token language NMTOKEN Name
Name NCName
NCName ID IDREF ENTITY
decimal integer
integer nonPositiveInteger long nonNegativeInteger
nonPositiveInteger negativeInteger
long int
int short
short byte
nonNegativeInteger unsignedLong positiveInteger
unsignedLong unsignedInt
unsignedInt unsignedShort
unsignedShort unsignedByte
]]

---XSD's built-in simple types: by name, and as a list in which each follows its base.
---@type table<string|integer, ubnf.Type>
types.BUILTINS = {}
local BUILTINS = types.BUILTINS

local function add_builtin(builtin) BUILTINS[builtin.name], BUILTINS[#BUILTINS + 1] = builtin, builtin end

add_builtin { variety = "builtin", name = "anySimpleType" }
for base, derived in HIERARCHY:gmatch "(%S+) ([^\n]+)" do
  for name in derived:gmatch "%S+" do add_builtin { variety = "builtin", name = name, base = BUILTINS[base] } end
end
for _, names in ipairs { { "NMTOKENS", "NMTOKEN" }, { "IDREFS", "IDREF" }, { "ENTITIES", "ENTITY" } } do
  local list = { variety = "list", name = "", item = BUILTINS[names[2]] }
  add_builtin { variety = "restriction", name = names[1], base = list,
    facets = { { name = "MinLength", value = "1" } } }
end

---The built-in types that XSD 1.1 adds, likewise.
---@type table<string|integer, ubnf.Type>
types.OF_1_1 = {
  { variety = "builtin", name = "anyAtomicType", base = BUILTINS.anySimpleType },
  { variety = "builtin", name = "dateTimeStamp", base = BUILTINS.dateTime },
  { variety = "builtin", name = "dayTimeDuration", base = BUILTINS.duration },
  { variety = "builtin", name = "yearMonthDuration", base = BUILTINS.duration },
  { variety = "union", name = "error", members = {} },
}
for _, builtin in ipairs(types.OF_1_1) do types.OF_1_1[builtin.name] = builtin end

---Every name that `Type` takes for a simple type.
---@type string[]
types.NAMES = {}
local NAMED = {}
for i, builtin in ipairs(BUILTINS) do types.NAMES[i], NAMED[builtin.name] = builtin.name, builtin end

local OWN_TYPES = [[
WString=string String=string Bool=boolean Char=byte UChar=unsignedByte WChar=unsignedShort Short=short
UShort=unsignedShort Int=int UInt=unsignedInt Long=long ULong=unsignedLong Float=float Double=double
]]
for name, base in OWN_TYPES:gmatch "(%w+)=(%w+)" do
  types.NAMES[#types.NAMES + 1] = name
  NAMED[name] = { variety = "restriction", name = name, base = BUILTINS[base], facets = {} }
end

---@param name string one of XSD's built-in types, or of UBNF's own
---@return ubnf.Type?
function types.named(name) return NAMED[name] end

-- The patterns of one step are alternatives.
local function joined_patterns(given, context, store)
  local expression, sources = { kind = "choice" }, {}
  for i, param in ipairs(given) do
    local read, message = pattern.read(param.value, store, param.at)
    if not read then context:add(param.at, "the pattern %s is not valid: %s", param.value, message) end
    expression[#expression + 1], sources[i] = read, param.value
  end
  return { name = "Pattern", value = table.concat(sources, " or "), at = given[1].at, expression = expression,
    sources = sources }
end

---Restricts a type by the facets among some parameters. With none, the result is the type itself.
---@param base ubnf.Type
---@param list ubnf.Param[]
---@param context ubnf.Context
---@param store ubnf.PatternStore
---@return ubnf.Type
function types.restrict(base, list, context, store)
  local facets, patterns = {}, {}
  for _, param in ipairs(list) do
    if types.FACET_PARAMS[param.name] then table.insert(param.name == "Pattern" and patterns or facets, param) end
  end
  if patterns[1] then facets[#facets + 1] = joined_patterns(patterns, context, store) end
  if not facets[1] then return base end
  return { variety = "restriction", name = base.name, base = base, facets = facets, at = facets[1].at }
end

return types
