-- The names that a part of a CheckXML program can see. Each value has a slot in the frame of its definition.
local ascii = require "ubnf.base.ascii"
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"

local scope = {}

-- Looking for a near name reads all the others, so it is done for the first few problems only.
local MOST_SUGGESTIONS = 50
local LONGEST_SOURCE = 300

---@class ubnf.RuleUnit what all scopes of a program share
---@field source ubnf.Source
---@field log ubnf.ProblemLog
---@field functions table<string, ubnf.RuleFunction>
---@field namespaces table<string, string>
---@field paths ubnf.XPathProgram
---@field checker ubnf.PathChecker?

---@class ubnf.RuleName
---@field slot integer a loop's previous node is in the one after it
---@field at integer
---@field loop table? the FORALL that defines it
---@field places table[]? where in the schema its node can be

---@class ubnf.RuleScope
---@field unit ubnf.RuleUnit
---@field definition table? the one that it is in
local Scope = {}
Scope.__index = Scope

---@param unit ubnf.RuleUnit
---@param definition table?
---@return ubnf.RuleScope
function scope.new(unit, definition)
  return setmetatable({ unit = unit, definition = definition, names = {}, frame = { size = 0, variables = {} } }, Scope)
end

---@return ubnf.RuleScope
function Scope:inner()
  return setmetatable({ unit = self.unit, definition = self.definition, names = {}, frame = self.frame, outer = self },
    Scope)
end

---@param at integer
---@param format string
function Scope:report(at, format, ...) self.unit.log:add(self.unit.source:site(at), format, ...) end

---The text of a node, on one line.
---@param node table
---@return string
function Scope:source(node)
  local text = self.unit.source.text:sub(node.at, math.min(node.after - 1, node.at + LONGEST_SOURCE))
  if #text > LONGEST_SOURCE then text = text:gsub("[\192-\255][\128-\191]*$", "") .. "..." end
  return (text:gsub("[ \t]*\n[ \t\n]*", " "))
end

---@param name string
---@return ubnf.RuleName?
function Scope:find(name) return self.names[name] or self.outer and self.outer:find(name) end

---@param node { name: string, at: integer }
---@return ubnf.RuleName
function Scope:define(node)
  local earlier = self:find(node.name)
  if earlier then
    self:report(node.at, "%s is already defined, on line %d; a name is defined once and never changes", node.name,
      self.unit.source:site(earlier.at).line)
  end
  self.names[node.name], self.frame.size = { slot = self.frame.size + 1, at = node.at }, self.frame.size + 2
  return self.names[node.name]
end

---The words that offer the nearest key of some tables.
---@param name string
---@param tables table[]
---@return string
function Scope:suggest(name, tables)
  if #self.unit.log >= MOST_SUGGESTIONS then return "" end
  local names = {}
  for _, each in ipairs(tables) do
    for other in pairs(each) do names[#names + 1] = core.slips(name, other) and other or nil end
  end
  ascii.sort(names)
  return problems.suggest(name, names)
end

---Reports a name that is not defined.
---@param node { name: string, at: integer }
---@return ubnf.RuleName?
function Scope:need(node)
  local found, tables, level = self:find(node.name), {}, self
  if found then return found end
  while level do tables[#tables + 1], level = level.names, level.outer end
  self:report(node.at, "%s is not defined%s", node.name, self:suggest(node.name, tables))
end

return scope
