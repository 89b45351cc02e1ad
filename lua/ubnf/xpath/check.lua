-- Checks the names in a tree, and turns it into a plan.
local core = require "ubnf.core"
local ascii = require "ubnf.base.ascii"
local plan = require "ubnf.xpath.plan"
local problems = require "ubnf.base.problems"
local tokens = require "ubnf.xpath.tokens"

local check = {}

local enums = core.enums.xpath
local TYPES, KINDS, FLAGS = enums.types, enums.node_kinds, enums.function_flags
local new = plan.new

local XS = "http://www.w3.org/2001/XMLSchema"
local FN = "http://www.w3.org/2005/xpath-functions"
local BOUND = { xs = XS, fn = FN, xml = "http://www.w3.org/XML/1998/namespace" }
local NO_NAMESPACES = {}

---What the names in an expression mean.
---@class ubnf.XPathScope
---@field namespaces table<string, string>? by prefix
---@field default_namespace string? of elements and types
---@field base_uri string?
---@field variable (fun(name: string): ubnf.XPathVariable?)? the name is local, or {uri}local
---@field call (fun(name: string, call: ubnf.XPathTree): ubnf.XPathFunction|ubnf.XPathTree|nil)? asked first
---@field report fun(at: integer, format: string, ...)

---@class ubnf.XPathChecker
---@field scope ubnf.XPathScope
---@field dialect ubnf.Dialect
---@field libraries string[]
---@field locals (string|false)[] the names of those in scope
---@field current ubnf.Plan|false|nil what the current item is, if not the entry's focus; false if there is none
---@field has_failed boolean?
---@field uses_current boolean?
local Checker = {}
Checker.__index = Checker

local KINDS_OF_TREE = {}

function Checker:plan(tree) return KINDS_OF_TREE[tree.kind](self, tree) end

function Checker:plans(tree, first)
  local list = {}
  for i = first or 1, #tree do list[#list + 1] = self:plan(tree[i]) end
  return list
end

local function empty() return new("SEQUENCE", {}, nil, "nodes") end

-- Gives a stand-in, so that the checking goes on.
function Checker:fail(at, format, ...)
  self.has_failed = true
  self.scope.report(at, format, ...)
  return empty()
end

function Checker:namespace(prefix) return (self.scope.namespaces or NO_NAMESPACES)[prefix] or BOUND[prefix] end

function Checker:uri(named, at, default)
  if named.uri or not named.prefix then return named.uri or default end
  local uri = self:namespace(named.prefix)
  if not uri then self:fail(at, "XPST0081: the prefix %s is not bound to a namespace", named.prefix) end
  return uri
end

local function written(named) return named.prefix and named.prefix .. ":" .. named.name or named.name end

local function expanded(uri, name) return uri and uri ~= "" and "{" .. uri .. "}" .. name or name end

-- Types ---------------------------------------------------------------------------------------------------------------

function Checker:atomic_type(named, at)
  local uri = self:uri(named, at, self.scope.default_namespace or "")
  if uri == XS and TYPES[named.name] then return TYPES[named.name] end
  if uri then
    self:fail(at, "XPST0051: there is no atomic type %s%s", written(named),
      uri == XS and problems.suggest(named.name, ascii.sorted_keys(TYPES)) or "")
  end
  return TYPES.string
end

local function self_step(test) return plan.step("self", test, {}) end

function Checker:annotation(test, at)
  local type = test.annotation
  local name = self:uri(type, at, self.scope.default_namespace) == XS and type.name
  if name == "anyType" or (name == "anySimpleType" and test.node == "attribute") then return nil end
  local is_element = test.node == "element"
  if name == (is_element and "untypedAtomic" or "untyped") then return plan.boolean(false) end
  local number = name == "untyped" and TYPES.untypedAtomic or name == "anySimpleType" and TYPES.anyAtomicType
  return new("ANNOTATED", {}, { number or self:atomic_type(type, at) }, "boolean", plan.ITEM)
end

function Checker:node_test(test, at)
  local made = { kind = KINDS[test.node], name = test.name or false, uri = false }
  local has_namespace = test.node == "element" or test.node == "attribute"
  if has_namespace and test.prefix ~= "*" and (test.name or test.prefix or test.uri) then
    local default = test.node == "element" and self.scope.default_namespace or self.dialect ~= "exact" and ""
    made.uri = self:uri(test, at, default) or false
  end
  if test.inner then made.condition = plan.truth(plan.step("child", self:node_test(test.inner, at), {})) end
  if test.annotation then made.condition = self:annotation(test, at) end
  return made
end

local occurs = enums.occurs
local OCCURS = { [""] = occurs.one, ["?"] = occurs.optional, ["*"] = occurs.any, ["+"] = occurs.some }

local function typed(code)
  return function(self, tree)
    local type, operands = tree.type, self:plans(tree)
    local number = type.test and enums.item_types.node or type.name and self:atomic_type(type, tree.at)
    if type.test then operands[2] = self_step(self:node_test(type.test, tree.at)) end
    local fields = { number or enums.item_types.item, type.empty and enums.occurs.none or OCCURS[type.occurs] }
    return new(code, operands, fields, code == "INSTANCE" and "boolean" or type.test and "nodes" or nil)
  end
end

KINDS_OF_TREE.instance, KINDS_OF_TREE.treat, KINDS_OF_TREE.convert = typed "INSTANCE", typed "TREAT", typed "CONVERT"

-- Only a literal can be cast to a QName, since its prefix needs the expression's namespaces.
function Checker:cast_to_qname(literal, only_asks)
  local text = literal.value:match "^%s*(.*%S)" or ""
  local prefix = text:match "^(.*):"
  local uri = prefix and self:namespace(prefix) or not prefix and (self.scope.default_namespace or "")
  if only_asks then return plan.boolean(tokens.is_qname(text) and uri) end
  if not tokens.is_qname(text) then return self:fail(literal.at, 'FORG0001: "%s" is not an xs:QName', text) end
  if not uri then return self:fail(literal.at, "FONS0004: the prefix %s is not bound to a namespace", prefix) end
  return plan.constant("QName", text .. " " .. uri)
end

function Checker:cast(tree, type, indicator)
  local only_asks = tree.kind == "castable"
  if type == TYPES.NOTATION or type == TYPES.anyAtomicType then
    return self:fail(tree.at, "XPST0080: nothing can be cast to xs:NOTATION or xs:anyAtomicType")
  end
  if type == TYPES.QName and tree[1].kind == "string" then return self:cast_to_qname(tree[1], only_asks) end
  local fields = { type, OCCURS[indicator] }
  if only_asks then return new("CASTABLE", self:plans(tree), fields, "boolean") end
  return new("CAST", self:plans(tree), fields)
end

function KINDS_OF_TREE:cast(tree) return self:cast(tree, self:atomic_type(tree.type, tree.at), tree.type.occurs) end
KINDS_OF_TREE.castable = KINDS_OF_TREE.cast

-- Functions -----------------------------------------------------------------------------------------------------------

local function negation(condition) return new("NOT", { condition }, nil, "boolean") end
local function exists(items) return new("EXISTS", { items }, nil, "boolean") end

-- Those that are operations of their own: the number of arguments, and what makes the plan from the argument.
local OPERATIONS = {
  ["true"] = { 0, function() return plan.boolean(true) end },
  ["false"] = { 0, function() return plan.boolean(false) end },
  position = { 0, function() return new("POSITION", {}, nil, nil, plan.POSITION) end },
  last = { 0, function() return new("LAST", {}, nil, nil, plan.POSITION) end },
  boolean = { 1, plan.truth },
  ["not"] = { 1, function(value) return negation(plan.truth(value)) end },
  exists = { 1, exists },
  empty = { 1, function(items) return negation(exists(items)) end },
  count = { 1, function(items) return new("COUNT", { items }) end },
  ["static-base-uri"] = { 0, function(_, scope)
    return scope.base_uri and plan.constant("anyURI", scope.base_uri) or empty()
  end },
}

function Checker:takes(call, least, most)
  if #call >= least and #call <= most then return true end
  local wanted = least == most and least or most > 9 and "at least " .. least
    or ("%d %s %d"):format(least, most == least + 1 and "or" or "to", most)
  self:fail(call.at, "XPST0017: %s takes %s argument%s, not %d", written(call), wanted, wanted == 1 and "" or "s",
    #call)
  return false
end

local function builtin(library, name, arguments)
  local gives_no_number = enums.libraries[library][name].flags & FLAGS.gives_no_number ~= 0
  return new("BUILTIN", arguments, { library, name }, gives_no_number and "no number" or nil)
end

-- For an array that kept no prefixes, name() uses those of the scope: of several, the shortest.
function Checker:prefixes()
  local namespaces, list = self.scope.namespaces or NO_NAMESPACES, {}
  local prefixes = ascii.sorted_keys(namespaces)
  table.sort(prefixes, function(a, b) return #a < #b or (#a == #b and a < b) end)
  for _, prefix in ipairs(prefixes) do
    list[#list + 1] = plan.constant("string", namespaces[prefix])
    list[#list + 1] = plan.constant("string", prefix)
  end
  return new("SEQUENCE", list)
end

function Checker:builtin(call, library, facts)
  local defaults = facts.flags & (FLAGS.defaults_to_context | FLAGS.defaults_to_string)
  if not self:takes(call, facts.least - (defaults ~= 0 and 1 or 0), facts.most) then return empty() end
  local arguments = self:plans(call)
  if #arguments < facts.least then
    local context = plan.context()
    arguments[#arguments + 1] = defaults == FLAGS.defaults_to_string and builtin("fn", "string", { context }) or context
  end
  if call.name == "resolve-uri" and self.scope.base_uri then
    arguments[2] = arguments[2] or plan.constant("string", self.scope.base_uri)
  elseif call.name == "name" and self.dialect == "exact" then
    return builtin(library, "name with prefixes", { arguments[1], self:prefixes() })
  end
  return builtin(library, call.name, arguments)
end

function Checker:unknown_function(call, uri)
  if uri == FN and call.name == "collection" then return self:fail(call.at, "FODC0002: collection is not supported") end
  local names = uri == XS and ascii.sorted_keys(TYPES) or {}
  for _, known in ipairs(uri == FN and { OPERATIONS, enums.libraries.fn } or {}) do
    for _, name in ipairs(ascii.sorted_keys(known)) do
      if tokens.is_qname(name) then names[#names + 1] = name end
    end
  end
  return self:fail(call.at, "XPST0017: there is no function %s%s", written(call), problems.suggest(call.name, names))
end

function KINDS_OF_TREE:call(call)
  local uri = self:uri(call, call.at, FN)
  if not uri then return empty() end
  local own = self.scope.call and self.scope.call("{" .. uri .. "}" .. call.name, call)
  if own and own.kind then return self:plan(own) end
  if own then
    return self:takes(call, own.arity, own.arity) and new("CALL", self:plans(call), { own.number }) or empty()
  end
  if uri == XS and TYPES[call.name] then
    return self:takes(call, 1, 1) and self:cast(call, TYPES[call.name], "?") or empty()
  end
  local operation = uri == FN and OPERATIONS[call.name]
  if operation then
    return self:takes(call, operation[1], operation[1]) and operation[2](self:plans(call)[1], self.scope) or empty()
  end
  for _, library in ipairs(uri == FN and self.libraries or {}) do
    local facts = enums.libraries[library][call.name]
    if facts then return self:builtin(call, library, facts) end
  end
  return self:unknown_function(call, uri)
end

-- Variables -----------------------------------------------------------------------------------------------------------

function KINDS_OF_TREE:variable(tree)
  local name = expanded(self:uri(tree, tree.at), tree.name)
  for i = #self.locals, 1, -1 do
    if self.locals[i] == name then return plan.variable(i - 1) end
  end
  local variable = self.scope.variable and self.scope.variable(name)
  if not variable then return self:fail(tree.at, "XPST0008: there is no variable $%s", written(tree)) end
  local node = new(variable.lasts and "DEFINITION" or "VARIABLE", {}, { variable.number })
  node.is_volatile = variable.lasts ~= "document"
  return node
end

function KINDS_OF_TREE:current(tree)
  if self.current == false then return self:fail(tree.at, "XPDY0002: there is no current item in a function") end
  if self.current then return self.current end
  local node = new("CURRENT", {})
  self.uses_current = true
  node.is_volatile = true
  return node
end

local function binding(self, tree)
  local value, number = self:plan(tree[1]), #self.locals
  self.locals[number + 1] = expanded(self:uri(tree, tree.at), tree.name)
  local body = self:plan(tree[2])
  self.locals[number + 1] = nil
  if tree.kind == "some" or tree.kind == "every" then body = plan.truth(body) end
  return plan.binding(ascii.upper(tree.kind), number, { value, body })
end

for _, kind in ipairs { "for", "some", "every", "let" } do KINDS_OF_TREE[kind] = binding end

-- The rest ------------------------------------------------------------------------------------------------------------

function KINDS_OF_TREE.string(_, tree) return plan.constant("string", tree.value) end

function KINDS_OF_TREE:number(tree)
  if self.dialect == "exact" and tree.type == "double" then
    return builtin("fn", "number", { plan.constant("string", tree.value) })
  end
  return plan.constant(self.dialect == "1.0" and "double" or tree.type, tree.value)
end

local function common_yield(list, first)
  local yields = "nodes"
  for i = first, #list do
    if not list[i].yields then return nil end
    if list[i].yields ~= "nodes" then yields = "no number" end
  end
  return yields
end

function KINDS_OF_TREE:sequence(tree)
  local items = self:plans(tree)
  return #items == 1 and items[1] or new("SEQUENCE", items, nil, common_yield(items, 1))
end

function KINDS_OF_TREE.context() return plan.context() end
function KINDS_OF_TREE.root() return new("ROOT", {}, nil, "nodes", plan.ROOT) end
function KINDS_OF_TREE:each(tree) return new("EACH", self:plans(tree)) end
function KINDS_OF_TREE:range(tree) return new("RANGE", self:plans(tree)) end
function KINDS_OF_TREE:negate(tree) return new("SIGN", self:plans(tree), { 1 }) end
function KINDS_OF_TREE:plus(tree) return new("SIGN", self:plans(tree), { 0 }) end

local TALLEST_PIECE = 64

-- Combines a plan with each operand of a tree from `first` on. The evaluator recurses for each level of a plan, so a
-- long chain is cut into the pieces of one LET, in which each piece starts from the value of the one before.
function Checker:chain(node, tree, first, combine)
  local pieces, number = nil, #self.locals
  for i = first, #tree do
    if node.height > TALLEST_PIECE then
      pieces = pieces or {}
      pieces[#pieces + 1] = node
      self.locals[number + 1] = false
      node = plan.variable(number)
      node.yields = pieces[#pieces].yields
    end
    node = combine(node, self:plan(tree[i]), i)
  end
  if not pieces then return node end
  self.locals[number + 1] = nil
  pieces[#pieces + 1] = node
  return plan.binding("LET", number, pieces)
end

function KINDS_OF_TREE:path(tree) return self:chain(self:plan(tree[1]), tree, 2, plan.path) end
function KINDS_OF_TREE:filter(tree) return self:chain(self:plan(tree[1]), tree, 2, plan.filter) end

function KINDS_OF_TREE:step(tree)
  local test, leading = self:node_test(tree.test, tree.at), {}
  for i, predicate in ipairs(tree) do
    leading[i] = self:plan(predicate)
    if not plan.is_condition(leading[i]) then break end
  end
  local step = plan.step(tree.axis, test, leading)
  if #leading == #tree then return step end
  return self:chain(step, tree, #leading + 1, function(base, predicate)
    return plan.filter_step(tree.axis, base, predicate)
  end)
end

local function logical(self, tree)
  local conditions = self:plans(tree)
  for i, condition in ipairs(conditions) do conditions[i] = plan.truth(condition) end
  return new(ascii.upper(tree.kind), conditions, nil, "boolean")
end

local function of_nodes(self, tree) return new(ascii.upper(tree.kind), self:plans(tree), nil, "nodes") end

KINDS_OF_TREE["or"], KINDS_OF_TREE["and"] = logical, logical
KINDS_OF_TREE.union, KINDS_OF_TREE.intersect, KINDS_OF_TREE.except = of_nodes, of_nodes, of_nodes

KINDS_OF_TREE["if"] = function(self, tree)
  local operands = self:plans(tree)
  operands[1] = plan.truth(operands[1])
  return new("IF", operands, nil, common_yield(operands, 2))
end

function KINDS_OF_TREE:arithmetic(tree)
  local operators = {}
  for i, operator in ipairs(tree.operators) do operators[i] = string.char(enums.operators[operator]) end
  return new("ARITHMETIC", self:plans(tree), { table.concat(operators) })
end

local GENERAL = { ["="] = "eq", ["!="] = "ne", ["<"] = "lt", ["<="] = "le", [">"] = "gt", [">="] = "ge" }
local OF_NODES = { is = "eq", ["<<"] = "lt", [">>"] = "gt" }

-- A comparison of values or of nodes may give nothing, so it is not yet a boolean.
local function comparison(operator, operands)
  local fields = { enums.relations[GENERAL[operator] or OF_NODES[operator] or operator] }
  if GENERAL[operator] then return new("GENERAL_COMPARISON", operands, fields, "boolean") end
  return new(OF_NODES[operator] and "NODE_COMPARISON" or "VALUE_COMPARISON", operands, fields, "no number")
end

function KINDS_OF_TREE:compare(tree) return comparison(tree.operator, self:plans(tree)) end

-- XPath 1.0's a = b = c.
function KINDS_OF_TREE:comparisons(tree)
  return self:chain(self:plan(tree[1]), tree, 2, function(left, right, i)
    return comparison(tree.operators[i - 1], { left, right })
  end)
end

---Gives nil if it has reported a mistake.
---@param tree ubnf.XPathTree
---@param checker ubnf.XPathChecker its fields, as a plain table
---@return ubnf.Plan?, boolean? uses_current
function check.tree(tree, checker)
  local planned = setmetatable(checker, Checker):plan(tree)
  return not checker.has_failed and planned or nil, checker.uses_current
end

return check
