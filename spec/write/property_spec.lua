-- Random data for random schemas is written and read back.
local support = require "spec.support"
local ubnf = require "ubnf"

local SCHEMAS, DOCUMENTS_EACH = 400, 5
local NAMES = { "a", "b", "c", "d", "e" }
local COUNTS = { { 1, 1 }, { 1, 1 }, { 0, 1 }, { 0, "unbounded" }, { 1, "unbounded" }, { 2, 3 }, { 2, 2 } }
local CHARACTERS = { "a", " ", "<", "&", ">", '"', "'", "\t", "\n", "\r", "]]>", "é", "\u{1F600}" }

local function pick(random, list) return list[random(#list)] end

local function several(random, make)
  local list = {}
  for i = 1, random(0, 4) do list[i] = make() end
  return list
end

-- For each type, a value as lossless data has it.
local VALUES = {
  ["xs:long"] = function(random) return random(-99999, 99999) * random(1 << 30) end,
  ["xs:boolean"] = function(random) return random(2) == 1 end,
  ["xs:double"] = function(random) return random(-999, 999) / random(99) * 10.0 ^ random(-30, 30) end,
  ["xs:string"] = function(random)
    return table.concat(several(random, function() return pick(random, CHARACTERS) end))
  end,
  ["xs:base64Binary"] = function(random)
    return string.char(table.unpack(several(random, function() return random(0, 255) end)))
  end,
  ["xs:QName"] = function(random) return pick(random, { "", "{urn:t}", "{urn:other}" }) .. pick(random, NAMES) end,
  Cents = function(random) return ubnf.decimal(random(0, 9999)) / 100 end,
  Numbers = function(random) return several(random, function() return random(99) end) end,
}
local TYPES = require "ubnf.base.ascii".sorted_keys(VALUES)
local OWN_TYPES = [[<xs:simpleType name="Numbers"><xs:list itemType="xs:int"/></xs:simpleType>
<xs:simpleType name="Cents"><xs:restriction base="xs:decimal"><xs:pattern value="\d{3}\.\d{2}"/></xs:restriction>
</xs:simpleType>]]

local function random_particle(random, depth)
  local count = pick(random, COUNTS)
  local particle = { min = count[1], max = count[2] }
  if depth == 0 or depth < 3 and random(3) > 1 then
    particle.kind = pick(random, { "sequence", "sequence", "choice" })
    for i = 1, random(depth == 0 and 2 or 1, 3) do particle[i] = random_particle(random, depth + 1) end
  else
    particle.name = pick(random, NAMES)
  end
  return particle
end

-- The name e is a record of the next model, if there is one.
local function random_model(random, depth)
  local model = { particle = random_particle(random, 0), attribute = pick(random, TYPES), types = {} }
  for _, name in ipairs(NAMES) do model.types[name] = pick(random, TYPES) end
  if depth < 2 and random(3) == 1 then
    model.inner = random_model(random, depth + 1)
    model.types.e = "T" .. depth + 1
  end
  return model
end

local function particle_xsd(particle, model)
  local occurs = ('minOccurs="%d" maxOccurs="%s"'):format(particle.min, particle.max)
  if particle.name then
    return ('<xs:element name="%s" type="%s" nillable="true" %s/>')
      :format(particle.name, model.types[particle.name], occurs)
  end
  local items = {}
  for i, item in ipairs(particle) do items[i] = particle_xsd(item, model) end
  return ("<xs:%s %s>%s</xs:%s>"):format(particle.kind, occurs, table.concat(items), particle.kind)
end

local function model_xsd(model, depth)
  return ('<xs:complexType name="T%d">%s<xs:attribute name="k" type="%s"/></xs:complexType>%s'):format(depth,
    particle_xsd(model.particle, model), model.attribute, model.inner and model_xsd(model.inner, depth + 1) or "")
end

local function add_names(random, particle, names)
  for _ = 1, random(particle.min, math.tointeger(particle.max) or 3) do
    if particle.name then names[#names + 1] = particle.name end
    if particle.kind == "choice" then add_names(random, pick(random, particle), names) end
    for _, item in ipairs(particle.kind == "sequence" and particle or {}) do add_names(random, item, names) end
  end
  return names
end

-- A record whose children are in #content, in an order that the model allows.
local function random_record(random, model)
  local children = {}
  for i, name in ipairs(add_names(random, model.particle, {})) do
    if name == "e" and model.inner then
      children[i] = { e = random_record(random, model.inner) }
    elseif random(10) == 1 then
      children[i] = { [name] = ubnf.null }
    else
      children[i] = { [name] = VALUES[model.types[name]](random) }
    end
  end
  return { ["@k"] = VALUES[model.attribute](random), ["#content"] = children }
end

-- Every value of a document's array, in order, each with its name.
local function values_of(array, found)
  for id, value in array:each() do
    if type(value) == "userdata" then values_of(value, found) else found[#found + 1] = { id, value } end
  end
  return found
end

local function values_given(record, found)
  found[#found + 1] = { "@k", record["@k"] }
  for _, child in ipairs(record["#content"]) do
    local name, value = next(child)
    if type(value) == "table" and value["#content"] then
      values_given(value, found)
    else
      found[#found + 1] = { name, value }
    end
  end
  return found
end

local function check(parser, record, options)
  local text = assert(parser:encode({ r = record }, options))
  assert.same(values_given(record, {}), values_of(assert(parser:parse(text, { decimal = "exact" })), {}))
  local lossless = assert(parser:decode(text, { lossless = true }))
  assert.equal(text, parser:encode(lossless, options))
  -- This has lost the order, so the encoder must find one.
  local plain = assert(parser:decode(text))
  assert.same(plain, parser:decode(assert(parser:encode(plain, options))))
end

describe("encode", function()
  it("writes random data for random schemas so that it reads back", function()
    local checked = 0
    for seed = 1, tonumber(os.getenv "UBNF_SCHEMAS") or SCHEMAS do
      local random = support.random(seed)
      local model = random_model(random, 0)
      local schema = support.schema('<xs:element name="r" type="T0"/>' .. model_xsd(model, 0) .. OWN_TYPES,
        ('targetNamespace="urn:t" xmlns="urn:t" elementFormDefault="%s"'):format(
          pick(random, { "qualified", "unqualified" })))
      -- Most models with a name at two places are ambiguous, which only a lenient parser takes.
      local parser = support.compile(schema, { lenient = true })
      for _ = 1, DOCUMENTS_EACH do
        local record = random_record(random, model)
        if #record["#content"] <= 40 then
          local good, reason = pcall(check, parser, record, { indent = seed % 2 == 0 })
          if not good then error(("seed %d: %s\n%s"):format(seed, reason, schema), 0) end
          checked = checked + 1
        end
      end
    end
    assert.is_true(checked > SCHEMAS)
  end)
end)
