-- Packs the model of an XML grammar for csrc/table/xml/unpack.c.
local packer = require "ubnf.grammar.packer"
local too_large = require "ubnf.base.limits".too_large
local types = require "ubnf.grammar.types"
local xml_shape = require "ubnf.grammar.xml.shape"

local xml_pack = {}

-- As in csrc/table/xml/tables.h.
local CONTENT_KINDS = packer.numbered { "empty", "simple", "elements", "mixed", "any" }
local PROCESSES = packer.numbered { "skip", "lax", "strict" }
local CONSTRAINT_KINDS = packer.numbered { "unique", "key", "keyref" }
local DERIVATIONS = { extension = 1, restriction = 2 }
local NILLABLE, ABSTRACT, GLOBAL, HAS_DEFAULT, FIXED = 1, 2, 4, 8, 16
local REQUIRED, DROPPED, REPEATS = 1, 2, 4
local NEEDED_STRINGS = { types.XSI, "#text", "string", "@xsi:type", "type" }

-- Writing out a leaf or an attribute costs as much as many transitions do.
local COST_OF_NODE = 8

local function bit(set) return set and 1 or 0 end

local function ways(set)
  return set and (bit(set.extension) * DERIVATIONS.extension | bit(set.restriction) * DERIVATIONS.restriction) or 0
end

local Writer = {}
Writer.__index = Writer

function Writer:wildcard(set)
  if not self.numbers[set] then
    self.numbers[set], self.wildcard_count = self.wildcard_count, self.wildcard_count + 1
    self.wildcards:put(bit(set.excludes), bit(set.dropped), PROCESSES[set.process], #set.namespaces)
    for _, namespace in ipairs(set.namespaces) do self.wildcards:put(self.packer:string(namespace)) end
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

function Writer:declaration(declared)
  local words, pack = self.words, self.packer
  local flags = (declared.nillable and NILLABLE or 0) | (declared.abstract and ABSTRACT or 0)
    | (declared.global and GLOBAL or 0)
    | (declared.preset and HAS_DEFAULT or 0) | (declared.fixed and FIXED or 0)
  words:put(pack:site(declared.at), pack:string(declared.ns), pack:string(declared.name), pack:string(declared.rule))
  words:put(flags, pack:string(declared.preset or ""))
  if declared.type then return words:put(pack:type(declared.type)) end
  words:put(ways(declared.blocked), self.numbers[declared.content], #declared.constraints)
  for _, constraint in ipairs(declared.constraints) do words:put(self.numbers[constraint]) end
end

function Writer:children(content)
  local words, pack, numbers = self.words, self.packer, self.numbers
  local expression, leaves = xml_shape.children(content)
  words:put(#leaves)
  for _, leaf in ipairs(leaves) do
    local flags = (leaf.repeats and REPEATS or 0) | (leaf.dropped and DROPPED or 0)
    if leaf.element then
      words:put(pack:site(leaf.at), flags, numbers[leaf.element], pack:string(leaf.id))
    else
      words:put(pack:site(leaf.at), flags, #self.model.elements + self:wildcard(leaf.wildcard))
    end
  end
  pack:expression(words, expression, content.at)
end

-- Types that extend another without adding attributes share its list of uses.
function Writer:uses(content)
  local uses = content.uses
  self.words:put(content.any_attribute and self:wildcard(content.any_attribute) + 1 or 0, #uses)
  self.attribute_ids[uses] = self.attribute_ids[uses] or xml_shape.attribute_ids(content)
  for i, id in ipairs(self.attribute_ids[uses]) do
    local use = uses[i]
    self.words:put(self.numbers[use.attribute], (use.required and REQUIRED or 0) | (use.dropped and DROPPED or 0),
      self.packer:string(id))
  end
end

function Writer:content(content)
  local words, pack = self.words, self.packer
  words:put(pack:site(content.at), CONTENT_KINDS[content.kind], pack:string(content.ns or ""),
    pack:string(content.name or ""))
  words:put(pack:string(content.rule), content.base and self.numbers[content.base] + 1 or 0,
    DERIVATIONS[content.derivation] or 0, ways(content.blocked))
  words:put(bit(content.abstract))
  self:uses(content)
  if content.kind == "simple" then words:put(pack:type(content.value), bit(content.is_simple_type)) end
  if content.kind == "elements" or content.kind == "mixed" then self:children(content) end
end

local function fits(model, limits, faults)
  local cost = 0
  for _, content in ipairs(model.contents) do
    cost = cost + COST_OF_NODE * (#content.uses + (content.particle and content.particle.size or 0))
    if cost > limits.automaton_size then return faults:put(too_large(content.at, limits)) end
  end
  return true
end

---@param model ubnf.XmlModel
---@param pack ubnf.Packer
---@param strict boolean whether an ambiguous content is a fault, as it is in XSD
---@param limits ubnf.Limits
---@return string? packed nil after a fault
function xml_pack.pack(model, pack, strict, limits)
  if not fits(model, limits, model.faults) then return nil end
  local writer = setmetatable({ model = model, packer = pack, numbers = {}, attribute_ids = {}, words = packer.words(),
    wildcards = packer.words(), wildcard_count = 0 }, Writer)
  for _, list in ipairs { model.constraints, model.attributes, model.elements, model.contents } do
    for i, item in ipairs(list) do writer.numbers[item] = i - 1 end
  end
  for _, text in ipairs(NEEDED_STRINGS) do pack:string(text) end
  for _, constraint in ipairs(model.constraints) do writer:constraint(constraint) end
  for _, attribute in ipairs(model.attributes) do writer:declaration(attribute) end
  for _, element in ipairs(model.elements) do writer:declaration(element) end
  for _, content in ipairs(model.contents) do writer:content(content) end
  writer.words:put(writer.numbers[model.document])
  local prefixes, counts = packer.words(), packer.words()
  prefixes:put(#model.prefixes)
  for _, prefix in ipairs(model.prefixes) do
    prefixes:put(pack:string(model.namespaces[prefix]), pack:string(prefix))
  end
  counts:put(bit(strict), writer.wildcard_count, #model.constraints)
  counts:put(#model.attributes, #model.elements, #model.contents)
  return pack:finish("xml", { prefixes }, { counts, writer.wildcards, writer.words })
end

return xml_pack
