-- Compiles the rules of a schema: their queries into one program of XPath, and their order into plans for the core's
-- walk over a document. csrc/xpath/rules/plan.h has the form of a plan.
local build = require "ubnf.rules.schematron.build"
local contexts = require "ubnf.rules.schematron.contexts"
local core = require "ubnf.core"
local declarations = require "ubnf.rules.schematron.declarations"
local instructions = require "ubnf.rules.schematron.instructions"
local needs = require "ubnf.rules.schematron.needs"
local units = require "ubnf.rules.schematron.unit"

local plan = {}

local NODE_KINDS = core.enums.matched_nodes
local NONE = -1 -- as a word, this is the core's UB_NONE
local CURRENT = { kind = "current" }

---@class ubnf.sch.Compiled
---@field schema ubnf.sch.Schema
---@field program userdata
---@field passes ubnf.sch.Pass[] the first is over the document itself
---@field warnings ubnf.Problems?

---One walk: all patterns for the document itself, or one pattern that has `documents`.
---@class ubnf.sch.Pass
---@field plan userdata
---@field documents integer? the entry that gives the names of its documents
---@field pattern ubnf.sch.Pattern? if it has those
---@field rules { rule: ubnf.sch.Rule, pattern: ubnf.sch.Pattern }[]
---@field checks ubnf.sch.Check[]

---@class ubnf.sch.Check
---@field assertion ubnf.sch.Assertion
---@field message ubnf.sch.Message
---@field subject integer? an entry
---@field diagnostics ubnf.sch.Message[]?
---@field properties ubnf.sch.Message[]?

---Texts, and the entries that give the others.
---@alias ubnf.sch.Message (string|integer)[]

local function message(shared, element, place)
  if #element == 0 or #element == 1 and type(element[1]) == "string" then return element end
  local parts, variables = {}, {}
  for _, child in ipairs(element) do
    if type(child) == "string" then
      parts[#parts + 1] = child
    elseif child.tag == "variable" then
      variables[#variables + 1] = child
    else
      local unit, list = units.new(shared, child, place), table.move(variables, 1, #variables, 1, {})
      unit.is_message = true
      list[#list + 1] = child
      shared.context:charge("definition", 4 * #list, child)
      parts[#parts + 1] = unit:add(build.joined(instructions.sequence(unit, list, true), ""))
    end
  end
  return parts
end

local function messages(shared, list, place)
  if not list[1] then return nil end
  local made = {}
  for i, element in ipairs(list) do made[i] = message(shared, element, place) end
  return made
end

local Builder = {}
Builder.__index = Builder

local function builder(shared)
  return setmetatable({ shared = shared, rules = {}, checks = {}, facts = {}, fact_numbers = {}, needs = {},
    matchers = {}, rule_words = {}, check_words = {}, pattern_count = 0 }, Builder)
end

local function put(words, ...) table.move({ ... }, 1, select("#", ...), #words + 1, words) end

function Builder:fact(fact)
  if not fact then return NONE end
  if not self.fact_numbers[fact] then
    self.fact_numbers[fact] = #self.facts
    self.facts[#self.facts + 1] = fact
  end
  return self.fact_numbers[fact]
end

-- Gives where the clauses start.
function Builder:add_needs(clauses)
  local words = self.needs
  local start = #words
  words[#words + 1] = #clauses
  for _, clause in ipairs(clauses) do
    words[#words + 1] = #clause
    for _, fact in ipairs(clause) do words[#words + 1] = self:fact(fact) end
  end
  return start
end

function Builder:add_matchers(rule, place)
  local unit = units.new(self.shared, rule.context.element, place)
  local tree = unit:read_query(rule.context)
  if not contexts.can_match(tree) then return unit:report(tree.at, "this gives a value, and not nodes") end
  for _, matcher in ipairs(contexts.matchers(tree, unit.is_xpath1)) do
    put(self.matchers, #self.rules, NODE_KINDS[matcher.node], self:fact(matcher.name), self:fact(matcher.parent),
      matcher.name_test and unit:add(matcher.name_test) or NONE,
      unit:add(matcher.tree), matcher.is_set and 1 or 0, self:add_needs(matcher.needs))
  end
end

function Builder:add_check(assertion, rule, place)
  local shared, element = self.shared, assertion.element
  local unit = units.new(shared, element, place)
  local tree, is_report = unit:read_query(assertion.test), element.tag == "report"
  local clauses = (is_report and needs.to_hold or needs.to_fail)(tree, { is_xpath1 = unit.is_xpath1 })
  put(self.check_words, unit:add(tree), is_report and 1 or 0, self:add_needs(clauses))
  local check = { assertion = assertion, message = message(shared, element, place),
    diagnostics = messages(shared, assertion.diagnostics, place),
    properties = messages(shared, assertion.properties, place) }
  local holder = element["@subject"] and element or rule.element
  if holder["@subject"] then
    unit = units.new(shared, holder, place)
    check.subject = unit:add(unit:read(holder, "subject"))
  end
  self.checks[#self.checks + 1] = check
end

-- A rule's variable is known to the variables after it, and to all of the rule's assertions.
function Builder:add_body(rule, outer)
  local shared, own, waiting = self.shared, {}, {}
  local place = { parameters = outer.parameters, current = CURRENT,
    find_variable = function(name) return own[name] or outer.find_variable(name) end }
  local function add_waiting()
    for _, assertion in ipairs(waiting) do self:add_check(assertion, rule, place) end
    waiting = {}
  end
  for _, item in ipairs(rule.body) do
    if item.test then
      waiting[#waiting + 1] = item
    else
      local unit, definition = units.new(shared, item.element, place), shared.program:definition "current"
      local name = unit:expanded(item.name)
      if own[name] or shared.globals[name] then add_waiting() end
      shared.program:define(definition, instructions.value(unit, item.element), unit:scope())
      own[name] = definition
    end
  end
  add_waiting()
end

function Builder:add_pattern(pattern)
  local outer = self.shared.places[pattern]
  local place = { parameters = outer.parameters, find_variable = outer.find_variable, current = CURRENT }
  for _, rule in ipairs(pattern.rules) do
    local first = #self.checks
    self:add_matchers(rule, place)
    self:add_body(rule, place)
    put(self.rule_words, self.pattern_count, first, #self.checks - first)
    self.rules[#self.rules + 1] = { rule = rule, pattern = pattern }
  end
  self.pattern_count = self.pattern_count + 1
end

function Builder:pass()
  local made = core.rules_plan(self.facts, self.needs, self.matchers, self.rule_words, self.check_words)
  return { plan = made, rules = self.rules, checks = self.checks, documents = self.documents, pattern = self.pattern }
end

local function builder_for_documents(shared, pattern)
  local made, unit = builder(shared), units.new(shared, pattern.documents.element, shared.places[pattern])
  local tree = unit:read_query(pattern.documents)
  shared.documents:allow_literals(tree, unit.element.file)
  made.documents = unit:add(build.strings(tree))
  made.pattern = pattern
  return made
end

---@param schema ubnf.sch.Schema
---@param documents ubnf.sch.Documents
---@param context ubnf.Context
---@return ubnf.sch.Compiled? compiled nil if the context has problems
function plan.compile(schema, documents, context)
  local shared = declarations.new(schema, documents, context)
  local builders = { builder(shared) }
  for _, pattern in ipairs(schema.patterns) do
    if pattern.is_active and pattern.documents then
      builders[#builders + 1] = builder_for_documents(shared, pattern)
      builders[#builders]:add_pattern(pattern)
    elseif pattern.is_active then
      builders[1]:add_pattern(pattern)
    end
  end
  shared:complete()
  if context:has_problems() then return nil end
  local program, passes = assert(core.xpath_program(shared.program:pack())), {}
  for i, each in ipairs(builders) do passes[i] = each:pass() end
  return { schema = schema, program = program, passes = passes, warnings = schema.warnings:list(context.limits) }
end

return plan
