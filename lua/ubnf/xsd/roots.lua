-- The elements that may be the root of a document: global ones, and local ones that the option `roots` gives paths to.
local components = require "ubnf.xsd.components"
local lpeg = require "lpeg"
local problems = require "ubnf.base.problems"

local roots = {}

local NONE = {}
local STEP = lpeg.C(("{" * (1 - lpeg.P "}") ^ 0 * "}") ^ -1 * (1 - lpeg.P "/") ^ 0)
local PATH = lpeg.Ct(lpeg.P "/" ^ -1 * STEP * ("/" * STEP) ^ 0)

local function add_terms(found, term, context)
  if found.seen[term] then return end
  found.seen[term] = true
  context:charge("item", 1)
  if term.kind == "element" then
    table.insert(found, term)
    for _, member in ipairs(term.substitutes or NONE) do add_terms(found, member, context) end
  end
  for _, particle in ipairs(term.model or term) do add_terms(found, particle.term, context) end
end

local function children_of(parents, context)
  local found = { seen = {} }
  for _, parent in ipairs(parents) do
    local complex = parent.type
    while complex and complex.kind == "complexType" do
      if complex.own_particle then add_terms(found, complex.own_particle.term, context) end
      complex = complex.method == "extension" and complex.base
    end
  end
  return found
end

local function hint(name, elements)
  local names = {}
  for i, element in ipairs(elements) do names[i] = element.name end
  return problems.suggest(name, names)
end

-- Within one parent, declarations of one name have one type, so the first stands for them all.
local function named(elements, name)
  local found, seen = {}, {}
  for _, element in ipairs(elements) do
    local key = components.key(element.ns, element.name)
    if (element.name == name or ("{%s}%s"):format(element.ns, element.name) == name) and not seen[key] then
      seen[key] = true
      table.insert(found, element)
    end
  end
  return found
end

local function follow(path, globals, context, at)
  local steps = PATH:match(path)
  local found = named(globals, steps[1])
  if not found[1] then
    context:add(at, "the root %s is not a global element of the schema%s", steps[1], hint(steps[1], globals))
  end
  for i = 2, found[1] and #steps or 0 do
    local children = children_of(found, context)
    found = named(children, steps[i])
    if not found[1] then
      context:add(at, "there is no root %s, as %s has no element %s%s", path, steps[i - 1], steps[i],
        hint(steps[i], children))
      break
    end
  end
  return found
end

---The global ones come first, in the schema's order.
---@param schema ubnf.xsd.Schema
---@param paths string[]? without them, all global elements
---@param context ubnf.Context
---@param at ubnf.Site
---@return ubnf.xsd.Element[]
function roots.find(schema, paths, context, at)
  local globals = {}
  for _, global in ipairs(schema.globals) do
    if global.kind == "element" then table.insert(globals, global) end
  end
  if not paths then return globals end
  local is_root, path_of, found = {}, {}, {}
  for _, path in ipairs(paths) do
    for _, element in ipairs(follow(path, globals, context, at)) do
      local key = components.key(element.ns, element.name)
      if path_of[key] and not is_root[element] then
        context:add(at, "the roots %s and %s have one name, so a document could not tell which it has; choose one",
          path_of[key], path)
      end
      is_root[element], path_of[key] = true, path
    end
  end
  for _, elements in ipairs { globals, schema.all.element } do
    for _, element in ipairs(elements) do
      if is_root[element] then table.insert(found, element) end
      is_root[element] = nil
    end
  end
  return found
end

return roots
