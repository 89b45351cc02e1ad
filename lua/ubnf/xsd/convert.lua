-- Stage two, last step: writes the components as a UBNF grammar. Its nodes have the schema's nodes as their sites.
local builtins = require "ubnf.xsd.builtins"
local derive = require "ubnf.xsd.derive"
local key_path = require "ubnf.grammar.syntax.key_path"
local naming = require "ubnf.xsd.naming"
local roots_of = require "ubnf.xsd.roots"
local types = require "ubnf.grammar.types"

local convert = {}

local NONE = {}
local ANONYMOUS = { name = "anonymous" }

-- Inherited attributes read best spelled out, but each copy becomes a declaration. Past this many they get rules.
local SPELLED_COPIES = 5000

local Converter = {}
Converter.__index = Converter

local function word(name, at) return { kind = "word", name = name, at = at } end
local function param(name, value, form, at) return { name = name, value = value, form = form, at = at } end
local function single_or(group) return group[2] and group or group[1] or group end

local function repeated(item, min, max, at)
  return min == 1 and max == 1 and item or { kind = "repeat", item = item, min = min, max = max, at = at }
end

function Converter:add_rule(name, at)
  local rule = { name = name, params = NONE, at = at }
  self.rules[#self.rules + 1] = rule
  return rule
end

function Converter:rule_reference(name, at)
  self.context:charge_name(name)
  return { kind = "rule", name = name, at = at }
end

function Converter:reference(component, at)
  if component.builtin then return word(component.name, at) end
  return self:rule_reference(self.rule_names[component], at)
end

-- Moves a node that is wanted again into a rule, and leaves a reference where it stood.
function Converter:share(node, name)
  local rule = self:add_rule(name, node.at)
  rule.body = {}
  for field, value in pairs(node) do rule.body[field], node[field] = value, nil end
  node.kind, node.name, node.at = "rule", name, rule.at
  return name
end

function Converter:name_of(component)
  return not component.redefined and component.name and self.naming:qualify(component.ns, component.name) or nil
end

function Converter:may_hold_names(defined)
  local simple = defined.value or defined
  if self.holds_names[simple] == nil then
    local holds = simple.primitive == "QName" or simple.primitive == "NOTATION"
    local is_derived = simple.kind == "simpleType" and not simple.builtin
    for _, part in ipairs(is_derived and (simple.members or { simple.item or simple.base }) or NONE) do
      holds = holds or self:may_hold_names(part)
    end
    self.holds_names[simple] = holds
  end
  return self.holds_names[simple]
end

-- A QName in a value means what the prefixes at its own place in the schema say, so the value takes those along.
function Converter:bindings(text, node, defined)
  if not self:may_hold_names(defined) then return nil end
  local bindings = {}
  for written in text:gmatch "[^ \t\r\n]+" do
    local prefix = written:match "^([^:]+):" or ""
    local namespace = node.scope[prefix]
    if namespace and not bindings[prefix] then self.context:charge_name(namespace) end
    bindings[prefix] = namespace
  end
  if next(bindings) then return bindings end
  -- A prefix that is not declared there must not find one of the grammar's.
  return text:find(":", 1, true) and { [""] = "" } or nil
end

function Converter:value_param(name, value_constraint, defined)
  local made = param(name, value_constraint.text, "literal", value_constraint.node)
  made.bindings = self:bindings(value_constraint.text, value_constraint.node, defined)
  return made
end

-- A test takes along the prefixes that it needs, but for that of XSD itself, which every test has.
function Converter:test(test)
  local bindings = {}
  self.context:charge("byte", #test.text)
  for prefix, namespace in pairs(test.node.scope) do
    self.context:charge_name(namespace)
    if prefix ~= "xs" or namespace ~= types.XS then bindings[prefix] = namespace end
  end
  bindings[""] = test.default_namespace ~= "" and test.default_namespace or nil
  local made = param("Assertion", test.text, "literal", test.node)
  made.bindings = next(bindings) and bindings or nil
  return made
end

local QUOTED_FACETS = { enumeration = true, pattern = true }

function Converter:facet_params(simple)
  local params = {}
  for i, facet in ipairs(simple.facets) do
    local value = facet["@value"]
    local is_word = not QUOTED_FACETS[facet.tag] and value:find "^%-?[0-9a-z][0-9.a-z]*$"
    params[i] = param(types.FACET_OF_TAG[facet.tag], value, is_word and "word" or "literal", facet)
    if facet.tag == "enumeration" then params[i].bindings = self:bindings(value, facet, simple.base) end
  end
  for _, test in ipairs(simple.assertions or NONE) do table.insert(params, self:test(test)) end
  return params
end

function Converter:simple_body(simple)
  local at = simple.node
  if simple.form == "list" then return { kind = "list", item = self:type(simple.item, at), at = at } end
  if simple.form == "union" then
    local union = { kind = "union", at = at }
    for i, member in ipairs(simple.members) do union[i] = self:type(member, at) end
    return union
  end
  local base = self:type(simple.base, at)
  local params = self:facet_params(simple)
  return params[1] and { kind = "restrict", item = base, params = params, at = at } or base
end

function Converter:wildcard(set, of, at)
  local params = {}
  if not set.excludes and not set.namespaces[1] then
    return of == "element" and repeated(word("nothing", at), set.mode and 0 or 1, 1, at) or nil
  end
  for i, namespace in ipairs(set.namespaces) do
    params[i] = param(set.excludes and "NotIn" or "In", namespace, "literal", at)
  end
  for _, named in ipairs(set.names or NONE) do
    params[#params + 1] = param("NotNamed", self.naming:qualify(named.ns, named.name), "word", at)
  end
  if set.not_global then params[#params + 1] = param("NotDeclared", "global", "word", at) end
  if set.not_sibling then params[#params + 1] = param("NotDeclared", "sibling", "word", at) end
  params[#params + 1] = param("Process", set.process, "word", at)
  if set.mode == "suffix" then params[#params + 1] = param("Mode", set.mode, "word", at) end
  return { kind = "any", of = of, is_open = set.mode ~= nil, params = params, at = at }
end

local function add_blocks(params, component)
  if component.abstract then params[#params + 1] = param("Abstract", "true", "word", component.node) end
  if component.block.extension then params[#params + 1] = param("Block", "extension", "word", component.node) end
  if component.block.restriction then params[#params + 1] = param("Block", "restriction", "word", component.node) end
  return params
end

function Converter:default_params(value_constraint, defined)
  if not value_constraint then return {} end
  return { self:value_param(value_constraint.fixed and "Fixed" or "Default", value_constraint, defined) }
end


function Converter:attribute(attribute, value_constraint, at, is_inheritable)
  local params = self:default_params(value_constraint, attribute.type)
  -- A NOTATION that enumerates no notations has no values. XSD 1.1 allows it to be declared all the same.
  local simple = attribute.type == builtins.NOTATION and self.context.xsd_1_1 and builtins.error or attribute.type
  if is_inheritable then table.insert(params, param("Inheritable", "true", "word", at)) end
  return { kind = "attribute", name = self:name_of(attribute), params = params,
    body = self:type(simple, at, attribute), at = at }
end

function Converter:spelled_use(use)
  local attribute = use.attribute
  local is_as_declared = attribute.global and not use.value_constraint and use.inheritable == nil
  local node = is_as_declared and self:reference(attribute, use.node)
    or self:attribute(attribute, use.value_constraint or attribute.value_constraint, use.node,
      derive.is_inheritable(use))
  return repeated(node, use.required and 1 or 0, 1, use.node)
end

function Converter:use(use)
  if self.spelled[use] then
    self.context:charge("node", 1)
    local text = use.value_constraint and use.value_constraint.text or ""
    self.copies_left = self.copies_left - 1 - (#use.attribute.name + #text) // 32
  end
  if not self.spelled[use] or self.copies_left >= 0 then
    self.spelled[use] = self:spelled_use(use)
    return self.spelled[use]
  end
  self.use_references[use] = self.use_references[use]
    or { kind = "rule", name = self:share(self.spelled[use], self.naming:rule(use.attribute, "use")), at = use.node }
  return self.use_references[use]
end

local function none_seen(uses, seen)
  for _, use in ipairs(uses) do
    if seen[use] then return false end
  end
  return uses[1] ~= nil
end

-- Adds the uses of a type or group that are not `seen`, by the name of their attribute group where that fits.
function Converter:add_attributes(sequence, owner, seen)
  local function add_uses(uses)
    for _, use in ipairs(uses) do
      if not seen[use] then seen[use], sequence[#sequence + 1] = true, self:use(use) end
    end
  end
  for _, item in ipairs(owner.attributes) do
    if item.group and none_seen(item.group.uses, seen) then
      sequence[#sequence + 1] = self:reference(item.group, item.node)
      for _, use in ipairs(item.group.uses) do seen[use] = true end
    elseif not item.prohibited then
      add_uses(item.group and item.group.uses or { item })
    end
  end
  add_uses(owner.uses)
  return sequence
end

function Converter:constraint(constraint)
  local paths = {}
  for i, node in ipairs(constraint.node) do
    local read, message = key_path.read(node["@xpath"], node.tag, node.scope)
    if not read then self.context:add(node, "%s", message) end
    if read then key_path.set_default(read, constraint.default_namespaces[i]) end
    paths[i] = read and key_path.print(read, function(ns, name) return self.naming:qualify(ns, name) end) or "."
  end
  return { kind = constraint.kind, name = self:constraint_name(constraint), selector = table.remove(paths, 1),
    fields = paths,
    refers = constraint.refers and self:constraint_name(constraint.refers), at = constraint.node }
end

function Converter:constraint_name(constraint)
  self.rule_names[constraint] = self.rule_names[constraint] or self.naming:constraint(constraint.name)
  return self.rule_names[constraint]
end

function Converter:element(element)
  local at = element.node
  local params = add_blocks(self:default_params(element.value_constraint, element.type), element)
  if element.nillable then params[#params + 1] = param("Nillable", "true", "word", at) end
  if at.key then params[#params + 1] = param("ArrayId", at.key, "literal", at) end
  for _, head in ipairs(element.heads or NONE) do
    params[#params + 1] = param("Substitutes", self.rule_names[head], "rule", at)
  end
  local node = { kind = "element", name = self:name_of(element), global = element.global, params = params,
    constraints = NONE, at = at }
  node.body = self:type(element.type, at)
  node.alternatives = element.alternatives and {}
  for i, alternative in ipairs(element.alternatives or NONE) do
    node.alternatives[i] = { test = alternative.test and self:test(alternative.test),
      body = self:type(alternative.type, alternative.node), at = alternative.node }
  end
  if element.constraints or element.constraint_references then node.constraints = {} end
  for i, constraint in ipairs(element.constraints or NONE) do node.constraints[i] = self:constraint(constraint) end
  for _, reference in ipairs(element.constraint_references or NONE) do
    table.insert(node.constraints,
      { kind = "constraint", name = self:constraint_name(reference.constraint), at = reference.node })
  end
  return node
end

function Converter:substitution_group(head, at)
  if not self.group_names[head] then
    self.context:charge("node", #head.substitutes)
    local rule = self:add_rule(self.naming:rule({ name = self.rule_names[head] .. "_group" }, "rule"), head.node)
    rule.body, self.group_names[head] = { kind = "choice", at = head.node, self:reference(head, head.node) }, rule.name
    for i, member in ipairs(head.substitutes) do rule.body[i + 1] = self:reference(member, member.node) end
  end
  return self:rule_reference(self.group_names[head], at)
end

-- A group with no particles is written with `nothing`: as a choice it matches no input, and otherwise only the empty
-- one.
function Converter:model_group(model, at)
  local group = { kind = model.kind, at = at }
  for i, particle in ipairs(model) do group[i] = self:particle(particle) end
  if model.kind == "all" and self.context.xsd_1_1 then
    group.interleaves = true
    group[1] = group[1] or repeated(word("nothing", at), 0, 1, at)
    return group
  end
  return group[1] and single_or(group) or repeated(word("nothing", at), model.kind == "choice" and 1 or 0, 1, at)
end

function Converter:particle(particle)
  local term, at = particle.term, particle.node
  local node = term.substitutes and self:substitution_group(term, at)
    or self.rule_names[term] and self:reference(term, at)
    or term.kind == "element" and self:element(term)
    or term.kind == "any" and self:wildcard(term, "element", at)
    or self:model_group(term, at)
  return repeated(node, particle.min, particle.max, at)
end

-- An extension names its base and adds to it. A restriction spells out all that it keeps.
function Converter:complex_body(complex)
  local at, extends = complex.node, complex.method == "extension"
  local sequence, seen = { kind = "sequence", at = at, extends and self:reference(complex.base, complex.body) or nil },
    {}
  if not extends or complex.uses ~= complex.base.uses then
    for _, use in ipairs(extends and complex.base.uses or NONE) do seen[use] = true end
    self:add_attributes(sequence, complex, seen)
  end
  sequence[#sequence + 1] = complex.added_wildcard and self:wildcard(complex.added_wildcard, "attribute", at)
  if complex.value and not extends then sequence[#sequence + 1] = self:type(complex.value, at) end
  if complex.own_particle and complex.mixed then sequence[#sequence + 1] = word("mixed", at) end
  if complex.own_particle and (complex.own_particle.term[1] or complex.own_particle.term.kind ~= "sequence"
    or not complex.mixed) then
    local content = self:particle(complex.own_particle)
    if complex.extends_all then
      local is_plain = content.kind == "all"
      sequence[1] = table.move(is_plain and content or { content }, 1, is_plain and #content or 1, 2,
        { kind = "all", interleaves = true, at = at, sequence[1] })
    else
      for _, item in ipairs(content.kind == "sequence" and content or { content }) do sequence[#sequence + 1] = item end
    end
  end
  sequence[#sequence + 1] = complex.added_open and self:wildcard(complex.added_open, "element", at)
  for _, test in ipairs(extends and (complex.own_assertions or NONE) or complex.assertions or NONE) do
    sequence[#sequence + 1] = { kind = "assert", test = self:test(test), at = test.node }
  end
  return single_or(sequence)
end

function Converter:definition(defined)
  local is_simple = defined.kind == "simpleType"
  local body, params = is_simple and self:simple_body(defined) or self:complex_body(defined), {}
  if not is_simple and (defined.base ~= builtins.anyType or defined.method == "extension" or defined.value) then
    local base = self:reference(defined.base)
    params[1] = param(defined.method == "extension" and "Extends" or "Restricts", base.name, base.kind, defined.body)
  end
  return { kind = "type", name = self:name_of(defined), params = add_blocks(params, defined), body = body,
    at = defined.node }
end

-- An anonymous type needs no `type` around it, unless it would then read as the named type that is all its body.
-- One that is wanted a second time, by a copy of its attribute or by a value check, is moved into a rule.
function Converter:type(defined, at, owner)
  if self.spelled[defined] and not self.rule_names[defined] then
    self.rule_names[defined] = self:share(self.spelled[defined], self.naming:rule(owner or ANONYMOUS, "type"))
  end
  if defined.builtin or self.rule_names[defined] then return self:reference(defined, at) end
  local node = self:definition(defined)
  local kind = node.body.kind
  local is_plain = kind ~= "rule" and kind ~= "word" or defined.own_particle and defined.method == "restriction"
  node = is_plain and node.body or node
  if defined.kind == "simpleType" then self.spelled[defined] = node end
  return node
end

local BODIES = {
  element = Converter.element,
  simpleType = Converter.definition,
  complexType = Converter.definition,
  group = function(self, group) return self:model_group(group.model, group.node) end,
  attributeGroup = function(self, group)
    return single_or(self:add_attributes({ kind = "sequence", at = group.node }, group, {}))
  end,
  attribute = function(self, attribute)
    local node = self:attribute(attribute, attribute.value_constraint, attribute.node, attribute.inheritable)
    node.global = true
    return node
  end,
}

local SUFFIXES = { simpleType = "type", complexType = "type", attributeGroup = "attributes" }

-- An anonymous type gets a rule where others inherit it: from the head of a substitution group, or as simple content.
function Converter:name_rules(schema, root_elements)
  local named = {}
  local function add(component, owner, suffix)
    if component.builtin or self.rule_names[component] then return end
    self.rule_names[component], named[#named + 1] = self.naming:rule(owner, suffix), component
  end
  for _, is_element in ipairs { true, false } do
    for _, global in ipairs(schema.globals) do
      if (global.kind == "element") == is_element and BODIES[global.kind] then
        add(global, global, global.redefined and "original" or SUFFIXES[global.kind] or global.kind)
      end
    end
  end
  for _, element in ipairs(root_elements) do add(element, element, "element") end
  for _, element in ipairs(schema.all.element) do
    local head = element.heads and element.heads[1]
    if head and element.type == head.type then add(element.type, head, "type") end
  end
  for _, complex in ipairs(schema.all.complexType) do
    if complex.method == "restriction" and complex.base.value then add(complex.base.value, complex.base, "value") end
  end
  return named
end

function Converter:roots(elements, at)
  local choice = { kind = "choice", at = at }
  for i, element in ipairs(elements) do choice[i] = self:reference(element, element.node) end
  return choice[1] and single_or(choice) or word("nothing", at)
end

function Converter:value_check(check)
  return { self:value_param("Fixed", check[1], check.type), self:value_param("Fixed", check[2], check.type),
    node = self:type(check.type, check.at), at = check.at, message = check.message }
end

---@param schema ubnf.xsd.Schema
---@param loaded ubnf.xsd.Documents
---@param value_checks ubnf.xsd.ValueCheck[]
---@param roots string[]?
---@param context ubnf.Context
---@return ubnf.Grammar
function convert.grammar(schema, loaded, value_checks, roots, context)
  local self = setmetatable({ naming = naming.new(loaded), context = context, rules = {}, rule_names = {},
    group_names = {}, spelled = {}, use_references = {}, copies_left = SPELLED_COPIES,
    holds_names = {} }, Converter)
  local at = loaded.in_order[1].root
  local root_elements = roots_of.find(schema, roots, context, at)
  local named = self:name_rules(schema, root_elements)
  self.context.at = at
  self:add_rule(self.naming:rule({ name = "Document" }, "root"), at).body = self:roots(root_elements, at)
  for _, component in ipairs(named) do
    local rule = self:add_rule(self.rule_names[component], component.node)
    self.context.at = component.node
    rule.body = BODIES[component.kind](self, component)
  end
  local grammar = { from_schema = true, sets = NONE, terminals = NONE, rules = self.rules, value_checks = {}, at = at,
    directives = { { name = "Input", values = { word("XML", at) }, at = at } } }
  if context.xsd_1_1 then
    table.insert(grammar.directives, { name = "XSD", values = { { kind = "literal", text = "1.1" } }, at = at })
  end
  if context.lenient then
    table.insert(grammar.directives, { name = "Lenient", values = { word("true", at) }, at = at })
  end
  for i, value_check in ipairs(value_checks) do grammar.value_checks[i] = self:value_check(value_check) end
  for _, prefix in ipairs(self.naming.declared) do
    table.insert(grammar.directives, { name = "Namespace " .. prefix,
      values = { { kind = "literal", text = self.naming.namespaces[prefix] } }, at = at })
  end
  return grammar
end

return convert
