-- Packs the model of an XML grammar for csrc/table/xml/unpack.c.
local core = require "ubnf.core"
local packer = require "ubnf.grammar.packer"
local tests = require "ubnf.grammar.xml.tests"
local types = require "ubnf.grammar.types"
local wildcard = require "ubnf.grammar.xml.wildcard"
local xml_shape = require "ubnf.grammar.xml.shape"

local xml_pack = {}

local CONTENT_KINDS, PROCESSES = core.enums.content_kinds, core.enums.processes
local CONSTRAINT_KINDS, DERIVATIONS = core.enums.constraint_kinds, core.enums.derivation_methods
local DECLARATION_FLAGS, USE_FLAGS = core.enums.declaration_flags, core.enums.use_flags
local NEEDED_STRINGS = { types.XSI, "#text", "string", "@xsi:type", "type" }

-- The flags for those fields of a table that are set.
local function flags_of(described, flags)
  local word = 0
  for field, flag in pairs(flags) do
    if described[field] then word = word | flag end
  end
  return word
end

local function bit(set) return set and 1 or 0 end

local function methods(set) return set and flags_of(set, DERIVATIONS) or 0 end

local Writer = {}
Writer.__index = Writer

-- The wildcard with the declarations that it excludes among its names.
function Writer:with_names(set, declarations, leaves)
  if not set.not_global and not (set.not_sibling and leaves) then return set end
  local spelled = setmetatable({ names = {} }, { __index = set })
  local function exclude(named)
    self.packer.context:charge("item", 1)
    if named and wildcard.admits(set, named.ns) then table.insert(spelled.names, named) end
  end
  for _, named in ipairs(set.names or {}) do exclude(named) end
  for _, declared in ipairs(set.not_global and declarations or {}) do exclude(declared.global and declared) end
  for _, leaf in ipairs(set.not_sibling and leaves or {}) do exclude(leaf.element) end
  return spelled
end

function Writer:wildcard(set)
  if not self.numbers[set] then
    self.numbers[set], self.wildcard_count = self.wildcard_count, self.wildcard_count + 1
    self.wildcards:put(bit(set.excludes), bit(set.dropped), PROCESSES[set.process], #set.namespaces)
    for _, namespace in ipairs(set.namespaces) do self.wildcards:put(self.packer:string(namespace)) end
    self.wildcards:put(set.names and #set.names or 0)
    for _, named in ipairs(set.names or {}) do
      self.wildcards:put(self.packer:string(named.ns), self.packer:string(named.name))
    end
  end
  return self.numbers[set]
end

function Writer:selector(selector)
  local words, pack = self.words, self.packer
  words:put(pack:string(selector.source), #selector.paths)
  for _, path in ipairs(selector.paths) do
    words:put(bit(path.descends), bit(path.attribute), #path)
    for _, step in ipairs(path) do
      words:put(step.ns and pack:string(step.ns) + 1 or 0, step.name and pack:string(step.name) + 1 or 0)
    end
  end
end

function Writer:constraint(constraint)
  self.words:put(CONSTRAINT_KINDS[constraint.kind], self.packer:string(constraint.name),
    self.numbers[constraint.referred or false])
  self:selector(constraint.selector)
  self.words:put(#constraint.fields)
  for _, field in ipairs(constraint.fields) do self:selector(field) end
end

function Writer:alternatives(alternatives)
  self.words:put(#alternatives)
  for _, alternative in ipairs(alternatives) do
    self.words:put(alternative.test and alternative.test.number + 1 or 0, self.numbers[alternative.content])
  end
end

function Writer:assertions(assertions)
  self.packer.context:charge("item", #assertions)
  self.words:put(#assertions)
  if not assertions[1] then return end
  local at_start, on_tags, on_value = true, false, false
  for _, test in ipairs(assertions) do
    at_start = at_start and test.needs_only_attributes
    on_tags = on_tags or test.needs_tags
    on_value = on_value or test.needs_value
  end
  self.words:put(bit(at_start), bit(on_tags), bit(on_value))
  for _, test in ipairs(assertions) do self.words:put(test.number) end
end

function Writer:declaration(declared)
  local words, pack = self.words, self.packer
  local value = declared.value_constraint
  declared.is_inherited = declared.inheritable and self.model.has_alternatives
  words:put(pack:site(declared.at), pack:string(declared.ns), pack:string(declared.name), pack:string(declared.rule))
  words:put(flags_of(declared, DECLARATION_FLAGS))
  words:put(pack:string(value and value.value or ""), pack:bindings(value and value.bindings))
  if declared.type then return words:put(pack:type(declared.type)) end
  words:put(methods(declared.blocked), self.numbers[declared.content], #declared.constraints)
  for _, constraint in ipairs(declared.constraints) do words:put(self.numbers[constraint]) end
  if self.has_tests then self:alternatives(declared.alternatives or {}) end
end

function Writer:children(content)
  local words, pack, numbers = self.words, self.packer, self.numbers
  local expression, leaves = xml_shape.children(content)
  words:put(bit(xml_shape.is_ordered(expression)), #leaves)
  for _, leaf in ipairs(leaves) do
    local flags = (leaf.repeats and USE_FLAGS.repeats or 0) | (leaf.dropped and USE_FLAGS.dropped or 0)
    if leaf.element then
      words:put(pack:site(leaf.at), flags, numbers[leaf.element], pack:string(leaf.id))
    else
      local set = self:with_names(leaf.wildcard, self.model.elements, leaves)
      words:put(pack:site(leaf.at), flags, #self.model.elements + self:wildcard(set))
    end
  end
  local mode = content.open and content.open.mode or "none"
  words:put(core.enums.open_modes[mode])
  if mode == "interleave" then expression = table.move(expression, 1, #expression - 1, 1, { kind = "sequence" }) end
  pack:expression(words, expression, content.at)
end

-- Types that extend another without adding attributes share its list of uses.
function Writer:uses(content)
  local uses = content.uses
  local set = content.any_attribute and self:with_names(content.any_attribute, self.model.attributes)
  self.words:put(set and self:wildcard(set) + 1 or 0, #uses)
  self.attribute_ids[uses] = self.attribute_ids[uses] or xml_shape.attribute_ids(content)
  for i, id in ipairs(self.attribute_ids[uses]) do
    local use = uses[i]
    self.words:put(self.numbers[use.attribute], flags_of(use, USE_FLAGS), self.packer:string(id))
  end
end

function Writer:content(content)
  local words, pack = self.words, self.packer
  words:put(pack:site(content.at), CONTENT_KINDS[content.kind], pack:string(content.ns or ""),
    pack:string(content.name or ""))
  words:put(pack:string(content.rule), content.base and self.numbers[content.base] + 1 or 0,
    DERIVATIONS[content.derivation] or 0, methods(content.blocked))
  words:put(bit(content.abstract))
  self:uses(content)
  if self.has_tests then self:assertions(content.assertions or {}) end
  if content.kind == "simple" then words:put(pack:type(content.value), bit(content.is_simple_type)) end
  if content.kind == "elements" or content.kind == "mixed" then self:children(content) end
end

---@param model ubnf.XmlModel
---@param pack ubnf.Packer
---@param strict boolean whether an ambiguous content is a problem, as it is in XSD
---@return string packed
function xml_pack.pack(model, pack, strict)
  -- The model shares what its groups hold, and here each content gets it written out.
  for _, content in ipairs(model.contents) do
    pack.context:charge("node", #content.uses + (content.particle and content.particle.size or 0), content.at)
  end
  local writer = setmetatable({ model = model, packer = pack, numbers = {}, attribute_ids = {}, words = packer.words(),
    wildcards = packer.words(), wildcard_count = 0 }, Writer)
  for _, list in ipairs { model.constraints, model.attributes, model.elements, model.contents } do
    for i, item in ipairs(list) do writer.numbers[item] = i - 1 end
  end
  for _, text in ipairs(NEEDED_STRINGS) do pack:string(text) end
  local test_words, program = tests.pack(model, pack)
  writer.has_tests = program ~= ""
  for _, constraint in ipairs(model.constraints) do writer:constraint(constraint) end
  for _, attribute in ipairs(model.attributes) do writer:declaration(attribute) end
  for _, element in ipairs(model.elements) do writer:declaration(element) end
  for _, content in ipairs(model.contents) do writer:content(content) end
  writer.words:put(writer.numbers[model.document])
  local counts = packer.words()
  counts:put(bit(strict), writer.wildcard_count, #model.constraints)
  counts:put(#model.attributes, #model.elements, #model.contents)
  return pack:finish("xml", { counts, writer.wildcards, test_words, program, writer.words })
end

return xml_pack
