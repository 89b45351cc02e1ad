-- Reads Schematron's elements into a schema that has no includes and nothing abstract, for one phase.
local ascii = require "ubnf.base.ascii"
local elements = require "ubnf.rules.schematron.elements"
local parameters = require "ubnf.rules.schematron.parameters"
local problems = require "ubnf.base.problems"

local schema = {}

local SCH, XSL = elements.SCH, elements.XSL

---@class ubnf.sch.Schema
---@field root ubnf.sch.Element
---@field is_xpath1 boolean
---@field namespaces table<string, string> by prefix
---@field ns ubnf.sch.Element[]
---@field title string?
---@field phase string? nil if all patterns run
---@field lets ubnf.sch.Let[] of the schema and of the phase
---@field patterns ubnf.sch.Pattern[]
---@field declarations ubnf.sch.Element[] of XSLT: functions and keys
---@field warnings ubnf.ProblemLog

---@class ubnf.sch.Let a `let`, or a variable of XSLT that stands for one
---@field name string
---@field element ubnf.sch.Element
---@field parameters ubnf.sch.Parameters?

---@class ubnf.sch.Pattern
---@field element ubnf.sch.Element
---@field title string?
---@field is_active boolean
---@field documents ubnf.sch.Query?
---@field parameters ubnf.sch.Parameters?
---@field lets ubnf.sch.Let[]
---@field rules ubnf.sch.Rule[] none unless it is active

---@class ubnf.sch.Rule
---@field element ubnf.sch.Element
---@field context ubnf.sch.Query
---@field body (ubnf.sch.Let|ubnf.sch.Assertion)[] in the order in which they were written

---@class ubnf.sch.Assertion
---@field element ubnf.sch.Element an `assert` or a `report`
---@field test ubnf.sch.Query
---@field diagnostics ubnf.sch.Element[]
---@field properties ubnf.sch.Element[]

local IS_XPATH1 = { xslt = true, xslt1 = true, xpath = true, xslt2 = false, xpath2 = false }

local function set_of(words)
  local set = {}
  for word in words:gmatch "[^ ]+" do set[word] = true end
  return set
end

local ALLOWED = {
  schema = set_of "title ns p let phase pattern diagnostics properties",
  phase = set_of "title p let active",
  pattern = set_of "title p let rule param",
  rule = set_of "title p let assert report extends",
  diagnostics = set_of "diagnostic",
  properties = set_of "property",
}

-- What a later edition of the standard added, and would change the verdict if it were passed over.
local UNSUPPORTED = { rule = "visit-each", phase = "from" }

-- These declare nothing that a query can reach, or only say how a stylesheet would write its report.
local IDLE_XSLT = set_of "output template preserve-space attribute-set character-map namespace-alias"

local Reader = {}
Reader.__index = Reader

function Reader:required(element, attribute) return elements.required(element, attribute, self.context) end

-- Calls `visit` with the target of a link, unless that closes a circle.
function Reader:enter(link, target, visit)
  local most = self.context.limits.import_depth
  if self.entered[target] then
    return self.context:add(link, "this %s leads back to itself", link.tag)
  elseif self.depth >= most then
    self.context:stop(problems.new("limit", link, "includes nest more than %d deep (limits.import_depth)", most))
  end
  self.entered[target] = true
  self.depth = self.depth + 1
  visit(target)
  self.depth = self.depth - 1
  self.entered[target] = nil
end

function Reader:add_child(list, child, holder)
  local is_link = child.uri == SCH and (child.tag == "include" or child.tag == "extends" and child["@href"])
    or child.uri == XSL and (child.tag == "include" or child.tag == "import")
  if is_link then
    local target = self.files:follow(child)
    if not target then return end
    local gives_content = child.tag == "extends" or child.uri == XSL or target.tag == holder and target.uri == SCH
    self:enter(child, target, function()
      if gives_content then return self:add_children(list, target, holder) end
      self:add_child(list, target, holder)
    end)
  elseif child.uri == SCH and not ALLOWED[holder][child.tag] then
    local hint = problems.suggest(child.tag, ascii.sorted_keys(ALLOWED[holder]))
    self.context:add(child, "a %s cannot hold the element %s%s", holder, child.tag, hint)
  elseif child.uri == SCH or child.uri == XSL then
    list[#list + 1] = child
  elseif ALLOWED[holder][child.tag] and child.uri == "" then
    self.context:add(child, "this %s is in no namespace; Schematron's is %s", child.tag, SCH)
  end
end

function Reader:add_children(list, element, holder)
  self.context:charge("item", #element, element)
  for _, child in ipairs(element) do
    if type(child) == "table" then self:add_child(list, child, holder) end
  end
end

-- The children of Schematron and of XSLT, with links replaced by what they name. Foreign elements mean nothing.
function Reader:children(element)
  if not self.child_lists[element] then
    local list, unsupported = {}, UNSUPPORTED[element.tag]
    if unsupported and element["@" .. unsupported] then
      self.context:add(element, "the attribute %s is not supported", unsupported)
    end
    self:add_children(list, element, element.tag)
    self.child_lists[element] = list
  end
  self.context:charge("item", #self.child_lists[element], element)
  return self.child_lists[element]
end

local function is_let(element)
  if element.uri == XSL then return element.tag == "variable" or element.tag == "param" end
  return element.tag == "let"
end

local function is_abstract(element) return element["@abstract"] == "true" end

function Reader:add_let(list, element, given)
  local name = self:required(element, "name")
  list[#list + 1] = name and { name = name, element = element, parameters = given }
end

function Reader:define(kind, element)
  local id, known = self:required(element, "id"), self.defined[kind]
  if not id then return end
  local log = (kind == "diagnostic" or kind == "property") and self.made.warnings or self.context
  if known[id] and known[id] ~= element then log:add(element, "there is already a %s %s", kind, id) end
  known[id] = known[id] or element
end

function Reader:hint(kind, id)
  local ids = {}
  for known in pairs(self.defined[kind]) do ids[#ids + 1] = known end
  self.context:charge("definition", #ids)
  ascii.sort(ids)
  return problems.suggest(id, ids)
end

-- What is missing is a mistake, unless another log is given for it.
function Reader:find(kind, id, at, log)
  local found = self.defined[kind][id]
  if found then return found end
  self.context:charge("definition", 1, at)
  log = log or self.context
  log:add(at, "there is no %s %s%s", kind, id, self:hint(kind, id))
end

function Reader:add_namespace(element)
  local prefix, uri = self:required(element, "prefix"), self:required(element, "uri")
  if not prefix or not uri then return end
  local known = self.made.namespaces[prefix]
  if known and known ~= uri then self.context:add(element, "the prefix %s already stands for %s", prefix, known) end
  if not known then table.insert(self.made.ns, element) end
  self.made.namespaces[prefix] = uri
end

-- An abstract rule is found in its own pattern first, so several patterns may use one id.
function Reader:note_abstract_rule(rule, pattern)
  local id = self:required(rule, "id")
  if not id then return end
  self.abstract_rules[pattern] = self.abstract_rules[pattern] or {}
  self.abstract_rules[pattern][id] = rule
  self.defined["abstract rule"][id] = self.defined["abstract rule"][id] or rule
end

function Reader:note_xslt(element)
  if element.tag == "function" or element.tag == "key" or element.tag == "decimal-format" then
    if not self.declared[element] then table.insert(self.made.declarations, element) end
    self.declared[element] = true
  elseif not is_let(element) and not IDLE_XSLT[element.tag] then
    self.context:add(element, "xsl:%s is not supported here", element.tag)
  end
end

-- The first pass: notes all that can be referred to, at any level.
function Reader:survey(element)
  for _, child in ipairs(self:children(element)) do
    local tag = child.tag
    if child.uri == XSL then
      self:note_xslt(child)
    elseif tag == "ns" then
      self:add_namespace(child)
    elseif tag == "phase" or tag == "diagnostic" or tag == "property" then
      self:define(tag, child)
    elseif tag == "pattern" and is_abstract(child) then
      self:define("abstract pattern", child)
    elseif tag == "pattern" and child["@id"] then
      self.defined.pattern[child["@id"]] = child
    elseif tag == "rule" and is_abstract(child) then
      self:note_abstract_rule(child, element)
    end
    if child.uri == SCH and ALLOWED[tag] and not self.surveyed[child] then
      self.surveyed[child] = true
      self:survey(child)
    end
  end
end

function Reader:references(element, attribute, kind)
  local found = {}
  for id in (element[attribute] or ""):gmatch "[^ ]+" do
    self.context:charge("definition", 1, element)
    found[#found + 1] = self:find(kind, id, element, self.made.warnings)
  end
  return found
end

function Reader:query(element, attribute, given)
  return self:required(element, attribute) and parameters.query(element, attribute, given, self.context)
end

function Reader:assertion(element, given)
  self.context:charge("definition", 1, element)
  local test = self:query(element, "test", given)
  return test and { element = element, test = test,
    diagnostics = self:references(element, "@diagnostics", "diagnostic"),
    properties = self:references(element, "@properties", "property") }
end

function Reader:add_body(body, rule, pattern, given)
  local names = {}
  for _, child in ipairs(self:children(rule)) do
    if is_let(child) then
      local name = child["@name"] or ""
      if names[name] then self.context:add(child, "this rule already has a variable %s", name) end
      names[name] = true
      self:add_let(body, child, given)
    elseif child.tag == "assert" or child.tag == "report" then
      body[#body + 1] = self:assertion(child, given)
    elseif child.tag == "extends" and self:required(child, "rule") then
      local id, own = child["@rule"], self.abstract_rules[pattern] or {}
      local base = own[id] or self:find("abstract rule", id, child)
      if base then self:enter(child, base, function() self:add_body(body, base, pattern, given) end) end
    end
  end
end

function Reader:rule(element, pattern, given)
  local rule = { element = element, context = self:query(element, "context", given), body = {} }
  self:add_body(rule.body, element, pattern, given)
  return rule.context and rule
end

function Reader:parameters(instance)
  local given = {}
  for _, child in ipairs(self:children(instance)) do
    if child.tag == "param" and child.uri == SCH then
      local name = (self:required(child, "name") or ""):match "[^ ]+"
      if name and self:required(child, "value") then given[name] = given[name] or child end
    elseif child.tag == "rule" or is_let(child) then
      self.context:add(child, "a pattern with is-a cannot hold the element %s", child.tag)
    end
  end
  return given
end

function Reader:title(element)
  for _, child in ipairs(self:children(element)) do
    if child.tag == "title" then return elements.text(child) end
  end
end

function Reader:pattern(element, is_active)
  local pattern = { element = element, is_active = is_active, lets = {}, rules = {} }
  local source = element
  if element["@is-a"] then
    source = self:find("abstract pattern", element["@is-a"], element)
    if not source then return nil end
    pattern.parameters = self:parameters(element)
  end
  pattern.title = self:title(element) or self:title(source)
  pattern.documents = parameters.query(element, "documents", nil, self.context)
    or parameters.query(source, "documents", pattern.parameters, self.context)
  for _, child in ipairs(self:children(source)) do
    if is_let(child) then
      self:add_let(pattern.lets, child, pattern.parameters)
    elseif child.tag == "rule" and is_active and not is_abstract(child) then
      pattern.rules[#pattern.rules + 1] = self:rule(child, source, pattern.parameters)
    end
  end
  return pattern
end

-- Adds the phase's variables, and gives the set of its patterns' ids; nil if all patterns run.
function Reader:choose_phase(wanted)
  local root = self.made.root
  if wanted == nil or wanted == "#DEFAULT" then wanted = root["@defaultPhase"] end
  if wanted == nil or wanted == "#ALL" then return nil end
  local phase, active = self:find("phase", wanted, root), {}
  self.made.phase = wanted
  for _, child in ipairs(phase and self:children(phase) or {}) do
    if is_let(child) then
      self:add_let(self.made.lets, child)
    elseif child.tag == "active" and self:required(child, "pattern") then
      active[child["@pattern"]] = self:find("pattern", child["@pattern"], child, self.made.warnings) and true
    end
  end
  if phase and not next(active) then self.context:add(phase, "the phase %s names no pattern that there is", wanted) end
  return active
end

function Reader:choose_binding(root)
  local binding = root["@queryBinding"] or "xslt"
  self.made.is_xpath1 = IS_XPATH1[ascii.lower(binding)]
  if self.made.is_xpath1 == nil then
    self.context:stop(problems.new("grammar", root,
      "the query binding %s is not supported; ubnf has xslt, xslt2 and xpath2", binding))
  end
end

---@param root ubnf.sch.Element
---@param phase string?
---@param files ubnf.sch.Files
---@param context ubnf.Context
---@return ubnf.sch.Schema schema not to be used if the context has problems
function schema.read(root, phase, files, context)
  if root.uri ~= SCH then
    context:stop(problems.new("grammar", root, "Schematron 1.5 is not supported; ISO Schematron's namespace is %s",
      SCH))
  elseif root.tag ~= "schema" then
    context:stop(problems.new("grammar", root, "this %s is only a part of a rule set; give the file with its schema",
      root.tag))
  end
  local made = { root = root, namespaces = {}, ns = {}, lets = {}, patterns = {}, declarations = {},
    warnings = problems.log() }
  local reader = setmetatable({
    made = made, files = files, context = context, entered = { [root] = true }, depth = 0,
    child_lists = {}, surveyed = {}, declared = {}, abstract_rules = {},
    defined = { phase = {}, diagnostic = {}, property = {}, pattern = {}, ["abstract pattern"] = {},
      ["abstract rule"] = {} },
  }, Reader)
  reader:choose_binding(root)
  reader:survey(root)
  made.title = reader:title(root)
  for _, child in ipairs(reader:children(root)) do
    if is_let(child) then reader:add_let(made.lets, child) end
  end
  local active = reader:choose_phase(phase)
  for _, child in ipairs(reader:children(root)) do
    if child.tag == "pattern" and not is_abstract(child) then
      made.patterns[#made.patterns + 1] = reader:pattern(child, not active or active[child["@id"]] == true)
    end
  end
  if not made.patterns[1] and not context:has_problems() then context:add(root, "these rules have no pattern") end
  return made
end

return schema
