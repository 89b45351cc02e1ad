-- The paths of CheckXML, as entries of the program's one XPath program, and the names that they use as its variables.
local core = require "ubnf.core"
local date_time = require "ubnf.rules.checkxml.date_time"
local exact = require "ubnf.xpath.exact"
local runs = require "ubnf.rules.run"
local value = require "ubnf.rules.checkxml.value"

local paths = {}

local checkxml = core.checkxml

---@class ubnf.PathUse a variable of the query, and the slot that has its value
---@field number integer
---@field slot integer

---The variable for a slot of the frame, which is added to `uses`.
---@param scope ubnf.RuleScope
---@param slot integer
---@param uses ubnf.PathUse[]
---@return table variable
function paths.variable(scope, slot, uses)
  local variables = scope.frame.variables
  variables[slot] = variables[slot] or scope.unit.paths:variable()
  for _, use in ipairs(uses) do
    if use.slot == slot then return variables[slot] end
  end
  uses[#uses + 1] = { number = variables[slot].number, slot = slot }
  return variables[slot]
end

---Gives variables the values in their slots. False if one is empty, because the statement that was to fill it failed.
---@param run ubnf.Run
---@param frame any[]
---@param uses ubnf.PathUse[]
---@return boolean
function paths.bind(run, frame, uses)
  for i = 1, #uses do
    local number, held = uses[i].number, frame[uses[i].slot]
    if held == nil then return false end
    if not rawequal(run.bound[number], held) or math.type(run.bound[number] or 0) ~= math.type(held) then
      local node = value.node_of(held)
      local good, message = checkxml.set(run.query, number, node or date_time.is(held) and held.text or held, node)
      if not good then run:exceed("%s", message) end
      run.bound[number] = held
    end
  end
  return true
end

local function slot_of_base(node, scope)
  local name, defined = node.base.name, scope:need(node.base)
  if not defined then return nil end
  if node.previous and not defined.loop then
    scope:report(node.at, "PREV needs the name of a FORALL with EXCEPTFIRST, and %s is none", name)
  elseif node.previous and not defined.loop.except_first then
    scope:report(node.at, "PREV %s needs EXCEPTFIRST on its FORALL, since nothing comes before the first", name)
  end
  return defined.slot + (node.previous and 1 or 0), defined.places
end

---@class ubnf.RulePath
---@field entry integer? nil after a report, like `tree`
---@field tree table?
---@field slot integer? of the node that it starts from
---@field places table[]? where in the schema its nodes can be
---@field prepare fun(run: ubnf.Run, frame: any[]): integer sets its variables, and gives its context node

---@param node table
---@param scope ubnf.RuleScope
---@return ubnf.RulePath
function paths.compile(node, scope)
  local unit, uses = scope.unit, {}
  local function report(at, ...) scope:report(node.text_at + at, ...) end
  local function variable(name)
    local defined = scope:need { name = name, at = node.text_at + (node.text:find("$" .. name, 1, true) or 1) }
    return paths.variable(scope, defined and defined.slot or 0, uses)
  end
  local slot, places = nil, unit.checker and unit.checker.root
  if node.base then slot, places = slot_of_base(node, scope) end
  local names = { namespaces = unit.namespaces, report = report, variable = variable }
  local entry, tree = exact.compile(unit.paths, node.text, names)
  local function prepare(run, frame)
    if slot and frame[slot] == nil or uses[1] and not paths.bind(run, frame, uses) then runs.abandon() end
    if not slot then return run.start end
    return value.node_of(frame[slot]) or run:fail("%s is no node, so no path can start from it", node.base.name)
  end
  local found = tree and unit.checker and unit.checker:check(tree, places, names)
  return { entry = entry, tree = tree, slot = slot, prepare = prepare, places = found }
end

return paths
