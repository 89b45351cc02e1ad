-- Stage two, second step: gives each request the component that it names, and finds definitions that need themselves.
local ascii = require "ubnf.base.ascii"
local builtins = require "ubnf.xsd.builtins"
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"
local types = require "ubnf.grammar.types"

local requests = {}

local XS_PREFIX = "{" .. types.XS .. "}"

-- XSD 1.1 lets a type refer to the attributes that any element may have, to require or fix them.
local XSI_ATTRIBUTES = {}
for name, type in pairs { type = "QName", ["nil"] = "boolean", schemaLocation = "token",
  noNamespaceSchemaLocation = "anyURI" } do
  XSI_ATTRIBUTES["{" .. types.XSI .. "}" .. name] = { kind = "attribute", ns = types.XSI, name = name,
    type = builtins[type], needs_no_import = true }
end

local function split(key)
  local namespace, name = key:match "^{(.*)}([^}]*)$"
  return namespace or "", name or key
end

local function in_namespace(namespace)
  return namespace == "" and "in no namespace" or "in the namespace " .. namespace
end

-- A hint looks through all the names of a space, so a large schema gets fewer.
local MOST_HINTS, MOST_NAMES_FOR_HINTS = 20, 100000

local function hint_for(schema, request, namespace, name)
  local near, elsewhere = {}, {}
  for key in pairs(schema.spaces[request.space]) do
    local other_namespace, other_name = split(key)
    if other_namespace == namespace and core.slips(name, other_name) then near[#near + 1] = other_name end
    if other_name == name then elsewhere[#elsewhere + 1] = other_namespace end
  end
  if request.space == "type" and builtins[name] then elsewhere[#elsewhere + 1] = types.XS end
  for builtin in pairs(request.space == "type" and namespace == types.XS and builtins or {}) do
    near[#near + 1] = builtin
  end
  ascii.sort(near)
  ascii.sort(elsewhere)
  if elsewhere[1] then return ("; there is one %s, so check the prefix"):format(in_namespace(elsewhere[1])) end
  for space, defined in pairs(schema.spaces) do
    if defined[request.key] then elsewhere[#elsewhere + 1] = space end
  end
  ascii.sort(elsewhere)
  return elsewhere[1] and ("; that is the name of a global %s"):format(elsewhere[1]) or problems.suggest(name, near)
end

-- A file that could not be found is the likely cause of every name that is missing from its namespace.
local function causes_by_namespace(loaded)
  local causes = {}
  for _, missing in ipairs(loaded.missing) do
    if missing.located or not loaded.namespaces[missing.namespace] then
      causes[missing.namespace] = causes[missing.namespace] or missing.problem
    end
  end
  return causes
end

local function report_undefined(schema, undefined, request, context)
  local namespace, name = split(request.key)
  local cause = undefined.causes[namespace]
  if cause and namespace == types.XS and request.space == "type" then
    local is_slip = types.OF_1_1[name] or problems.suggest(name, types.NAMES) ~= ""
    cause = not is_slip and cause
  end
  if cause then
    if not undefined.reported[cause] then context:put(cause) end
    undefined.reported[cause] = true
    return
  end
  if namespace == types.XS and request.space == "type" and types.OF_1_1[name] then
    context.meets_1_1 = true
    return context:add(request.node, "the type %s is part of XSD 1.1", name)
  end
  if request.key == XS_PREFIX .. "schema" then
    return context:add(request.node, "the element schema is declared in XMLSchema.xsd, which is not built in; "
      .. "load a copy too (--with FILE)")
  end
  undefined.hints_left = undefined.hints_left - 1
  context:add(request.node, "there is no %s %s %s%s", request.space, name, in_namespace(namespace),
    undefined.hints_left >= 0 and hint_for(schema, request, namespace, name) or "")
end

-- Inside a redefinition, its own name as a base or as a group means the original.
local function original_for(request)
  local redefining = request.redefining
  local component = redefining and redefining.key == request.key and redefining.component
  if not component then return nil end
  local is_base = request.field == "base" and request.owner == component
  local is_group = component.kind == "group" and request.space == "group"
    or component.kind == "attributeGroup" and request.field == "group"
  if not is_base and not is_group then return nil end
  table.insert(redefining.references, request.owner)
  return component.original
end

local function find(schema, request, context)
  local key = request.key
  local name = request.space == "type" and key:sub(1, #XS_PREFIX) == XS_PREFIX and key:sub(#XS_PREFIX + 1)
  if builtins[name] and (context.xsd_1_1 or not types.OF_1_1[name]) then return builtins[name] end
  if context.xsd_1_1 and request.space == "attribute" and XSI_ATTRIBUTES[key] then return XSI_ATTRIBUTES[key] end
  return request.redefining and original_for(request) or schema.spaces[request.space][key]
end

local function may_refer(request, found)
  return request.document.imported[found.ns] or found.needs_no_import or (request.also_imported or {})[found.ns]
end

local function add_groups(list, model)
  for _, particle in ipairs(model) do
    if particle.term.kind == "group" then list[#list + 1] = particle.term else add_groups(list, particle.term) end
  end
  return list
end

-- What each kind of component is made from.
local NEEDS = {
  element = function(element) return element.heads or {} end,
  complexType = function(complex) return { complex.base } end,
  simpleType = function(simple) return simple.members or { simple.item or simple.base } end,
  group = function(group) return add_groups({}, group.model) end,
  attributeGroup = function(group)
    local groups = {}
    for _, item in ipairs(group.attributes) do groups[#groups + 1] = item.group end
    return groups
  end,
}

local function visit(component, visiting, order, context)
  if visiting[component] then
    context:add(component.node, component.kind == "element" and "the element %s substitutes for itself"
      or "%s is defined in terms of itself",
      component.name or "this type")
  elseif visiting[component] == nil and not component.builtin then
    visiting[component] = true
    for _, needed in ipairs(NEEDS[component.kind](component)) do visit(needed, visiting, order, context) end
    visiting[component], order[#order + 1] = false, component
  end
end

local function add_reached(items, group, reached, context)
  context:charge("item", #group.attributes)
  reached[group] = true
  for _, item in ipairs(group.attributes) do
    if not item.group then
      table.insert(items, item)
    elseif not reached[item.group] then
      local only_wildcard = { builtin = true, uses = {}, wildcard = item.group.own_wildcard }
      table.insert(items, { node = item.node, group = only_wildcard })
      add_reached(items, item.group, reached, context)
    end
    if item.group and item.group == reached.start then reached.is_circle = true end
  end
  return items
end

-- In XSD 1.1 attribute groups may refer to each other in a circle. Each of those then lists all that it reaches.
local function open_circles(groups, context)
  local opened = {}
  for _, group in ipairs(groups) do
    local reached = { start = group }
    local items = add_reached({}, group, reached, context)
    opened[group] = reached.is_circle and items or nil
  end
  for group, items in pairs(opened) do group.attributes = items end
end

---Returns the elements, types and groups, each after those that it is made from.
---@param schema ubnf.xsd.Schema
---@param loaded ubnf.xsd.Documents
---@param context ubnf.Context
---@return ubnf.xsd.Component[]
function requests.resolve(schema, loaded, context)
  local undefined = { causes = causes_by_namespace(loaded), reported = {},
    hints_left = math.min(MOST_HINTS, 1 + MOST_NAMES_FOR_HINTS // (#schema.globals + #schema.requests + 1)) }
  for _, request in ipairs(schema.requests) do
    local found = find(schema, request, context)
    if not found then
      report_undefined(schema, undefined, request, context)
    elseif not may_refer(request, found) then
      context:add(request.node, "%s is %s, which this file must import to refer to it", found.name,
        in_namespace(found.ns))
    end
    request.owner[request.field] = found
  end
  local order, visiting = {}, {}
  if context:has_problems() then return order end
  if context.xsd_1_1 then open_circles(schema.all.attributeGroup, context) end
  for _, kind in ipairs { "simpleType", "attributeGroup", "group", "complexType", "element" } do
    for _, component in ipairs(schema.all[kind]) do visit(component, visiting, order, context) end
  end
  return order
end

return requests
