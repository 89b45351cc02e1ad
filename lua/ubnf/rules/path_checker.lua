-- Finds the steps of a path that no valid document can match.
--
-- A place is { element, parent }, { attribute, parent }, or the document. A set of places is a list, and nil stands for
-- "anything": under a wildcard, say. A set may be too large but never too small, so no good path is refused.
local compile = require "ubnf.grammar.compile"
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"
local text_paths = require "ubnf.rules.text_paths"
local types = require "ubnf.grammar.types"
local wildcard = require "ubnf.grammar.xml.wildcard"
local xml_shape = require "ubnf.grammar.xml.shape"

local path_checker = {}

local XSI = types.XSI
local XSI_NAMES = { type = true, ["nil"] = true, schemaLocation = true, noNamespaceSchemaLocation = true }
local ANYTHING = wildcard.ANY

-- A unit of work is that of putting one place in a set.
local CONTENT_WORK, LEAF_WORK, MATCH_WORK, SUGGESTION_WORK = 2, 12, 4, 10

---@class ubnf.PathChecker
---@field root table[] the places of the document node
---@field work_left integer
---@field log ubnf.ProblemLog the program's
local Checker = {}
Checker.__index = Checker

-- For each content, those derived from it that add members or lead to some that do. Simple types never do.
local function derived_with_members(model)
  local derived = {}
  for i = #model.contents, 1, -1 do
    local content = model.contents[i]
    if content.base and (derived[content] or not content.is_simple_type) then
      derived[content.base] = derived[content.base] or {}
      table.insert(derived[content.base], content)
    end
  end
  return derived
end

---@param compiled ubnf.Compiled
---@param bounds ubnf.Limits
---@param log ubnf.ProblemLog
---@return ubnf.PathChecker? checker nil after a report
function path_checker.new(compiled, bounds, log)
  local reads_xml = core.reads_xml(compiled.tables)
  local model, found = (reads_xml and compile.model_of or text_paths.outline)(compiled)
  if not model then return log:put(found[#found]) end
  return setmetatable({ root = { { element = { content = model.document }, is_root = true } },
    derived = reads_xml and derived_with_members(model), members = reads_xml and {} or model.members,
    source = reads_xml and "schema" or "grammar", reached = setmetatable({}, { __mode = "k" }),
    work_left = bounds.automaton_size // 4 + 100, log = log }, Checker)
end

function Checker:has_budget_for(work)
  self.work_left = self.work_left - work
  return self.work_left >= 0
end

function Checker:add_members(members, content)
  if content.kind == "any" then members.element.open[1], members.attribute.open[1] = ANYTHING, ANYTHING end
  local leaves = content.particle and select(2, xml_shape.children(content)) or {}
  for _, leaf in ipairs(leaves) do
    table.insert(leaf.element and members.element or members.element.open, leaf.element or leaf.wildcard)
  end
  for _, use in ipairs(content.uses or {}) do table.insert(members.attribute, use.attribute) end
  if content.any_attribute then table.insert(members.attribute.open, content.any_attribute) end
  return self:has_budget_for(CONTENT_WORK + LEAF_WORK * #leaves + #(content.uses or {}))
end

-- The declarations and wildcards of a content, and of each that xsi:type can put in its place.
function Checker:members_of(content)
  if not self.members[content] then
    local members, queue = { element = { open = {} }, attribute = { open = {} } }, { content }
    for _, each in ipairs(queue) do
      if not self:add_members(members, each) then break end
      local derived = each.kind ~= "any" and self.derived[each] or {}
      for i = #derived, 1, -1 do queue[#queue + 1] = derived[i] end
    end
    self.members[content] = members
  end
  return self.members[content]
end

local function put(set, place)
  local key = place.element or place.attribute
  local index = set.index[key]
  if not index then
    set.index[key], set[#set + 1] = #set + 1, place
  elseif set[index].parent ~= place.parent then
    set[index] = { element = place.element, attribute = place.attribute }
  end
end

function Checker:add_inside(set, place, kind)
  if not place.element or not self:has_budget_for(1) then return end
  local members = self:members_of(place.element.content)[kind]
  if not self:has_budget_for(#members + #members.open) then return end
  for _, declared in ipairs(members) do put(set, { [kind] = declared, parent = place }) end
  for _, open in ipairs(members.open) do set.open[open] = true end
end

local AXES = { self = function(_, set, place) put(set, place) end }

function AXES:child(set, place) self:add_inside(set, place, "element") end
function AXES:attribute(set, place) self:add_inside(set, place, "attribute") end

function AXES:descendant(set, place)
  self:add_inside(set, place, "element")
  while set.done < #set do
    set.done = set.done + 1
    set[set.done] = { element = set[set.done].element } -- it may be reached in other ways too, so it has no one parent
    local content = set[set.done].element.content
    if not set.entered[content] then self:add_inside(set, set[set.done], "element") end
    set.entered[content] = true
  end
  if next(set.open) then set.open[ANYTHING] = true end
end

function AXES.parent(_, set, place)
  if place.parent then put(set, place.parent) elseif not place.is_root then set.open[ANYTHING] = true end
end

function AXES:ancestor(set, place)
  while place and self:has_budget_for(1) do
    AXES.parent(self, set, place)
    place = place.parent
  end
end

function AXES:following(set) AXES.descendant(self, set, self.root[1]) end
AXES.preceding = AXES.following

AXES["following-sibling"] = function(self, set, place)
  if place.parent then AXES.child(self, set, place.parent) elseif not place.is_root then set.open[ANYTHING] = true end
end
AXES["preceding-sibling"] = AXES["following-sibling"]

function Checker:may_be_undeclared(set, step)
  for open in pairs(set.open) do
    if not step.uri or not self:has_budget_for(1) or wildcard.admits(open, step.uri) then return true end
  end
  return step.test == "attribute" and (step.uri == XSI or not step.uri and XSI_NAMES[step.name])
end

local function message(step, set, source)
  local names = {}
  for _, place in ipairs(set) do
    local declared = place[step.test]
    if declared and declared.name and declared.name == step.name then
      return ('the %s has %s here in the namespace "%s", not in "%s"'):format(source, step.name, declared.ns, step.uri)
    end
    names[#names + 1] = declared and declared.name
  end
  return ("the %s allows no %s %s here%s"):format(source, step.test, step.written,
    problems.suggest(step.name or "", names))
end

-- Kept, since many paths start alike, and // from the root takes in the whole schema.
function Checker:along(places, written_axis)
  local known = self.reached[places] or {}
  self.reached[places] = known
  if not known[written_axis] and self:has_budget_for(2 * #places) then
    local set = { index = {}, open = {}, entered = {}, matches = {}, done = 0 }
    local axis, or_self = written_axis:gsub("%-or%-self$", "")
    for _, place in ipairs(places) do AXES[axis](self, set, place) end
    for _, place in ipairs(or_self > 0 and places or {}) do put(set, place) end
    known[written_axis] = set
  end
  return known[written_axis]
end

local function by_name(set)
  local named = {}
  for _, place in ipairs(set) do
    local name = (place.element or place.attribute).name or ""
    named[name] = named[name] or {}
    table.insert(named[name], place)
  end
  return named
end

-- Kept too, so that the next step finds the same places, and what lies along them.
function Checker:matching(set, step)
  local key = ("%s %s %s"):format(step.test, step.name or "*", step.uri and "=" .. step.uri or "*")
  if set.matches[key] then return set.matches[key] end
  set.named = set.named or by_name(set)
  local found, candidates = {}, step.name and (set.named[step.name] or {}) or set
  self.work_left = self.work_left - MATCH_WORK - #candidates // 4
  for _, place in ipairs(candidates) do
    local declared = not place.is_root and place[step.test]
    if declared and (step.uri or declared.ns) == declared.ns then found[#found + 1] = place end
  end
  set.matches[key] = found
  return found
end

local KNOWN_TESTS = { node = true, element = true, attribute = true }

function Checker:step(places, step, report)
  if not places or not KNOWN_TESTS[step.test] or not AXES[step.axis:gsub("%-or%-self$", "")] then return nil end
  local set, axis = self:along(places, step.axis), step.axis:gsub("%-or%-self$", "")
  if not set or not self:has_budget_for(1) or self:may_be_undeclared(set, step) then return nil end
  if step.test == "node" then
    -- Text is no place, so a set that may hold some is good only for going down.
    set.has_text = places.has_text or axis ~= "self" and axis ~= "parent" and axis ~= "ancestor" and axis ~= "attribute"
    return set
  end
  local found = self:matching(set, step)
  if found[1] then return found end
  self.work_left = self.work_left - SUGGESTION_WORK * #set
  report(step.at, "this path can never match: %s", message(step, set, self.source))
end

local DOWNWARD = { self = true, child = true, attribute = true, descendant = true, ["descendant-or-self"] = true }

-- Once the budget is used up every path finds "anything", so that is reported, at the first.
function Checker:refuse(step, report)
  local last = self.log[#self.log]
  report(step.at, "checking the paths against the schema takes too many steps (limits.automaton_size)")
  if self.log[#self.log] ~= last then self.log[#self.log].kind = "limit" end
  self.has_refused = true
end

local function resolved(node, namespaces)
  local test = node.test
  local prefix = test.prefix ~= "*" and test.prefix or nil
  local uri = prefix and (namespaces[prefix] or prefix == "xml" and types.XML) or nil
  return { axis = node.axis, test = test.node, name = test.name, uri = uri, at = test.at or node.at,
    written = (test.prefix and test.prefix .. ":" or "") .. (test.name or "*") }
end

-- Each gives the places that a kind of expression can find. Any other kind may find anything.
local KINDS = {}

function KINDS:root() return self.root end
function KINDS.context(_, _, context) return context end

function KINDS:step(node, context, scope)
  local step = resolved(node, scope.namespaces)
  local is_known = DOWNWARD[step.axis] or context and not context.has_text
  local places = self:step(is_known and context or nil, step, scope.report)
  if self.work_left < 0 and not self.has_refused then self:refuse(step, scope.report) end
  for _, predicate in ipairs(node) do self:check(predicate, places, scope) end
  return places
end

function KINDS:filter(node, context, scope)
  local places = self:check(node[1], context, scope)
  for i = 2, #node do self:check(node[i], places, scope) end
  return places
end

function KINDS:path(node, context, scope)
  for _, step in ipairs(node) do context = self:check(step, context, scope) end
  return context
end

function KINDS:union(node, context, scope)
  local union = {}
  for _, operand in ipairs(node) do
    local places = self:check(operand, context, scope)
    union = union and places and not places.has_text and self:has_budget_for(#places)
      and table.move(places, 1, #places, #union + 1, union) or nil
  end
  return union
end

---Reports the steps that cannot match, and gives the places that the expression can find.
---@param node table an expression that has been compiled
---@param context table[]?
---@param scope { report: fun(at: integer, format: string, ...), namespaces: table<string, string> }
---@return table[]?
function Checker:check(node, context, scope)
  if KINDS[node.kind] then return KINDS[node.kind](self, node, context, scope) end
  for _, operand in ipairs(node) do self:check(operand, context, scope) end
end

return path_checker
