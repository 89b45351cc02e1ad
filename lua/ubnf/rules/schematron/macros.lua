-- The functions of XSLT that need to know about the rules. Each call is replaced by a tree.
local ascii = require "ubnf.base.ascii"
local build = require "ubnf.rules.schematron.build"
local problems = require "ubnf.base.problems"
local with_base_uri = require("ubnf.rules.schematron.documents").with_base_uri

local macros = {}

local FN = "{" .. build.FN .. "}"

-- Each has the least and the most arguments that it takes, and gives a tree, or nil to leave the call as it is.
local MACROS = {}

MACROS[FN .. "current"] = { 0, 0, function(unit, call)
  if not unit.current then unit:report(call.at, "current() has no value in a function; pass the node to it") end
  return unit.current or { kind = "sequence" }
end }

local function reading(unit, function_name, name)
  local documents, base = unit.shared.documents, unit.element.file
  documents:allow_literals(name, base)
  return build.call(function_name, documents:with_base(name, base))
end

MACROS[FN .. "doc"] = { 1, 1, function(unit, call) return reading(unit, "doc", call[1]) end }
MACROS[FN .. "doc-available"] = { 1, 1, function(unit, call) return reading(unit, "doc-available", call[1]) end }

-- A name is resolved against the second argument, or else the node that holds it, or else the rules.
MACROS[FN .. "document"] = { 1, 2, function(unit, call)
  if call[1].kind == "string" and not call[2] then return reading(unit, "doc", call[1]) end
  local documents, item, base = unit.shared.documents, { kind = "context" }, build.variable "base"
  documents:allow_literals(call[1], unit.element.file)
  local name = build.call("string", item)
  local document = { kind = "if", base, build.call("doc", with_base_uri(name, base)),
    reading(unit, "doc", name) }
  if not call[2] then
    local own_base = { kind = "if", build.is_node(item), build.call("base-uri", item), { kind = "sequence" } }
    document = build.let("base", own_base, document)
  end
  local distinct = { kind = "union", { kind = "each", call[1], document }, { kind = "sequence" } }
  return call[2] and build.let("base", build.call("base-uri", call[2]), distinct) or distinct
end }

local function key_by_name(unit, name, call)
  local keys = unit.shared.keys
  if name.kind == "string" then
    local key = keys[unit:expanded(name.value)]
    if key then return key.call end
    unit:report(call.at, "there is no xsl:key %s%s", name.value, problems.suggest(name.value, ascii.sorted_keys(keys)))
    return { kind = "sequence" }
  end
  local tree = build.call("error", { kind = "sequence" },
    build.call("concat", build.string "there is no xsl:key ", build.variable "name"))
  for _, key in pairs(keys) do
    local is_named = { kind = "compare", operator = "=", build.variable "name", build.string(key.name) }
    tree = { kind = "if", is_named, key.call, tree }
  end
  return build.let("name", name, tree)
end

MACROS[FN .. "key"] = { 2, 3, function(unit, call)
  local found = key_by_name(unit, call[1], call)
  if call[3] then
    local above = { kind = "intersect", build.step("ancestor-or-self", "node"), build.variable "top" }
    found = { kind = "filter", found, above }
  end
  return build.let("values", build.strings(call[2]), build.let("top", call[3] or { kind = "context" }, found))
end }

MACROS[FN .. "format-number"] = { 2, 3, function(unit, call)
  local name = call[3]
  if name and name.kind ~= "string" then
    unit:report(call.at, "the name of a decimal format must be written as a string")
    return { kind = "sequence" }
  end
  local symbols = unit.shared.decimal_formats[name and unit:expanded(name.value) or ""]
  if not symbols then
    unit:report(call.at, "there is no xsl:decimal-format %s", name.value)
    return { kind = "sequence" }
  end
  local formatted = build.call("format-number", call[1], call[2], table.unpack(symbols))
  formatted.at = call.at
  return formatted
end }

-- Published rules are run on processors of XPath 3, and so some have come to use a few of its short forms.
local function short_form(name, count, replace)
  MACROS[FN .. name] = { 0, math.huge, function(_, call)
    if #call == count then return replace(table.unpack(call)) end
  end }
end

local function number(text) return { kind = "number", type = "integer", value = text } end
local function words(text) return build.call("tokenize", build.call("normalize-space", text), build.string " ") end

short_form("string-join", 1, function(items) return build.joined(items, "") end)
short_form("tokenize", 1, words)
short_form("head", 1, function(items) return { kind = "filter", items, number "1" } end)
short_form("tail", 1, function(items) return build.call("subsequence", items, number "2") end)
short_form("round", 2, function(value, places) return build.call("round to places", value, places) end)
short_form("data", 0, function() return build.call("data", { kind = "context" }) end)
short_form("contains-token", 2, function(texts, token)
  return { kind = "compare", operator = "=", words(build.joined(texts, " ")), build.call("normalize-space", token) }
end)

---What a call stands for: a function of the rules, a tree, or nil if it is one of XPath's own.
---@param unit ubnf.sch.Unit
---@param name string {uri}local
---@param call ubnf.sch.Tree
---@return table?
function macros.expand(unit, name, call)
  local arities = unit.shared.functions[name]
  if arities and not arities[#call] then
    unit:report(call.at, "no function %s takes %d arguments", call.name, #call)
    return { kind = "sequence" }
  end
  if arities then return arities[#call] end
  local macro = not call.is_built and MACROS[name]
  if not macro then return nil end
  local least, most, replace = table.unpack(macro)
  if #call >= least and #call <= most then return replace(unit, call) end
  unit:report(call.at, "%s does not take %d arguments", call.name, #call)
  return { kind = "sequence" }
end

return macros
