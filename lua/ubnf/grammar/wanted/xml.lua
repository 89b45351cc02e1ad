-- The paths of `each` in an XML grammar.
local compile = require "ubnf.grammar.compile"
local core = require "ubnf.core"
local lpeg = require "lpeg"
local problems = require "ubnf.base.problems"
local types = require "ubnf.grammar.types"
local wildcard = require "ubnf.grammar.xml.wildcard"
local xml_shape = require "ubnf.grammar.xml.shape"

local wanted_xml = {}

local NONE = {}
local P, C, Cg, Ct = lpeg.P, lpeg.C, lpeg.Cg, lpeg.Ct
local NAME = Ct(("{" * Cg((1 - P "}") ^ 0, "ns") * "}") ^ -1 * Cg((1 - lpeg.S "/@") ^ 1, "name"))
local ATTRIBUTE = "@" * Cg(NAME, "attribute")
local PATH = Ct((ATTRIBUTE + Cg(C "/", "root") ^ -1 * NAME * ("/" * NAME) ^ 0 * ("/" * ATTRIBUTE) ^ -1) * -1)

local function takes(step, declared)
  for _, taken in ipairs(step) do
    if taken.name == declared.name and (taken.ns or declared.ns) == declared.ns then return true end
  end
  return not step[1]
end

local function may_admit(set, step)
  for _, taken in ipairs(step) do
    if not taken.ns or wildcard.admits(set, taken.ns) then return true end
  end
  return not step[1]
end

-- A name, and the members of the substitution groups that it heads.
local function step_of(model, written, ignores_namespaces)
  if written.name == "*" then return {} end
  local step = { { name = written.name, ns = not ignores_namespaces and written.ns or nil } }
  local pending, seen = {}, {}
  for _, element in ipairs(model and model.elements or NONE) do
    if element.substitutes and takes(step, element) then pending[#pending + 1] = element end
  end
  while pending[1] do
    for _, member in ipairs(table.remove(pending).substitutes or NONE) do
      if not seen[member] then
        seen[member] = true
        pending[#pending + 1] = member
        step[#step + 1] = { name = member.name, ns = not ignores_namespaces and member.ns or nil }
      end
    end
  end
  return step
end

---The contents that an element may have at some point of a path: a list, and a set of the same.
local function new_contents() return { has = {} } end

local Search = {}
Search.__index = Search

-- With those that xsi:type may choose in its place. anyType takes anything, so what derives from it adds nothing.
function Search:add(contents, content)
  local pending = { content }
  while pending[1] do
    local added = table.remove(pending)
    if not contents.has[added] then
      contents.has[added] = true
      contents[#contents + 1] = added
      local derived = added.kind ~= "any" and self.derived[added] or NONE
      table.move(derived, 1, #derived, #pending + 1, pending)
    end
  end
end

function Search:add_element(contents, element, step)
  self.names[#self.names + 1] = element.name
  if takes(step, element) then self:add(contents, element.content) end
end

function Search:add_wild(contents, set, step)
  if set.process ~= "strict" then
    if may_admit(set, step) then self:add(contents, self.model.any_type) end
    return
  end
  if contents.has[set] then return end
  contents.has[set] = true
  for _, element in ipairs(self.model.elements) do
    if element.global and wildcard.admits(set, element.ns) then self:add_element(contents, element, step) end
  end
end

function Search:add_children(contents, parent, step)
  if parent.kind == "any" then return self:add(contents, parent) end
  for _, leaf in ipairs(select(2, xml_shape.children(parent))) do
    if leaf.element then self:add_element(contents, leaf.element, step) end
    if leaf.wildcard then self:add_wild(contents, leaf.wildcard, step) end
  end
end

-- Where the first step of a path may be: in the document, or in anything that it can hold.
function Search:parents(is_anchored)
  local contents = new_contents()
  self:add(contents, self.model.document)
  for _, content in ipairs(is_anchored and NONE or contents) do self:add_children(contents, content, NONE) end
  return contents
end

function Search:has_attribute(contents, step)
  if step[1] and step[1].ns == types.XSI then return true end
  for _, content in ipairs(contents) do
    if content.kind == "any" or content.any_attribute and may_admit(content.any_attribute, step) then return true end
    for _, use in ipairs(content.uses) do
      if takes(step, use.attribute) then return true end
      self.names[#self.names + 1] = use.attribute.name
    end
  end
  return false
end

function Search:hint(step)
  for _, name in ipairs(self.names) do
    if step[1] and name == step[1].name then return "; there is one in another namespace" end
  end
  return step[1] and problems.suggest(step[1].name, self.names) or ""
end

-- Why no document has something at that path, or nil if one may.
local function obstacle(model, path, written)
  local search = setmetatable({ model = model, derived = xml_shape.derived(model), names = {} }, Search)
  local contents = search:parents(path.is_anchored)
  local place = path.is_anchored and "the root is no" or "the grammar has no"
  for i, step in ipairs(path) do
    local parents = contents
    contents = new_contents()
    search.names = {}
    for _, parent in ipairs(parents) do search:add_children(contents, parent, step) end
    if not contents[1] then return ("%s element %s%s"):format(place, written[i].name, search:hint(step)) end
    place = written[i].name .. " has no"
  end
  search.names = {}
  if not path.attribute or search:has_attribute(contents, path.attribute) then return nil end
  return ("%s attribute %s%s"):format(place, written.attribute.name, search:hint(path.attribute))
end

---@param compiled ubnf.Compiled
---@param text string
---@param ignores_namespaces boolean?
---@return ubnf.WantedPath?, string? reason
function wanted_xml.resolve(compiled, text, ignores_namespaces)
  local written = PATH:match(text)
  if not written then return nil, "a path is names or * with / between them, and may end in @name" end
  written[1] = written[1] or { name = "*" }
  for _, step in ipairs { written.attribute or written[1], table.unpack(written) } do
    if step.name ~= "*" and not core.is_ncname(step.name) or step.name == "*" and step.ns then
      return nil, ("%s is no name; write a local name, {uri}local or *"):format(step.name)
    end
  end
  local model, found = compile.model_of(compiled)
  if not model then error(found, 0) end
  local path = { is_anchored = written.root ~= nil }
  for i, step in ipairs(written) do path[i] = step_of(model, step, ignores_namespaces) end
  path.attribute = written.attribute and step_of(nil, written.attribute, ignores_namespaces)
  local reason = obstacle(model, path, written)
  if reason then return nil, reason end
  return path
end

return wanted_xml
