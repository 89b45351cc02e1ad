-- Random content models against a matcher that works straight from their definition.
local support = require "spec.support"

local NAMES = { "a", "b", "c" }

local function random_model(random, depth)
  local shape = depth == 0 and 1 or random(1, 8)
  if shape == 1 then return { kind = "name", name = NAMES[random(#NAMES)] } end
  if shape <= 4 then
    local min = random(0, 3)
    return { kind = "repeat", min = min, max = random(5) == 1 and math.huge or min + random(0, 2),
      random_model(random, depth - 1) }
  end
  local model = { kind = ({ "sequence", "sequence", "choice", "all" })[shape - 4] }
  for i = 1, random(2, 3) do model[i] = random_model(random, depth - 1) end
  return model
end

local function written(model)
  if model.kind == "name" then return "<" .. model.name .. ">" end
  local parts = {}
  for i, item in ipairs(model) do parts[i] = written(item) end
  local group = "(" .. table.concat(parts, model.kind == "choice" and " | " or model.kind == "all" and " & " or " ")
    .. ")"
  return model.kind == "repeat" and ("(%s{%d,%s})"):format(group, model.min, model.max == math.huge and "" or model.max)
    or group
end

-- Sets of places in the word are bit masks. Gives where a match that starts at any of `starts` can end.
local function ends(model, word, starts)
  local reached = 0
  if starts == 0 then return 0 end
  if model.kind == "name" then
    for i, name in ipairs(word) do
      if name == model.name or model.is_wild then reached = reached | (starts >> i - 1 & 1) << i end
    end
  elseif model.kind == "sequence" then
    for _, item in ipairs(model) do starts = ends(item, word, starts) end
    reached = starts
  elseif model.kind == "repeat" then
    for passes = 0, math.min(model.max, model.min + #word) do
      reached, starts = reached | (passes >= model.min and starts or 0), ends(model[1], word, starts)
    end
  else
    for i, item in ipairs(model) do
      local rest = table.move(model, 1, #model, 1, { kind = "all" })
      table.remove(rest, i)
      local after = ends(item, word, starts)
      reached = reached | (model.kind == "all" and rest[1] and ends(rest, word, after) or after)
    end
  end
  return reached
end

-- A word that mostly follows the model, so that both verdicts are common.
local function add_sample(word, model, random)
  if model.kind == "name" then
    word[#word + 1] = random(25) == 1 and NAMES[random(#NAMES)] or model.name
  elseif model.kind == "repeat" then
    for _ = 1, random(math.max(model.min - 1, 0), math.min(model.max, model.min + 2) + 1) do
      add_sample(word, model[1], random)
    end
  else
    local first = model.kind == "sequence" and 0 or random(#model)
    for i = 0, model.kind == "choice" and 0 or #model - 1 do
      add_sample(word, model[(first + i) % #model + 1], random)
    end
  end
  return word
end

-- The model as XSD. Any-order groups become choices, and some names become wildcards.
local function as_particle(model, random, counts)
  counts = counts or ""
  if model.kind == "name" then
    model.is_wild = random(5) == 1
    if model.is_wild then return ('<xs:any processContents="skip" %s/>'):format(counts) end
    return ('<xs:element name="%s" type="xs:int" %s/>'):format(model.name, counts)
  end
  if model.kind == "repeat" then
    local own = ('minOccurs="%d" maxOccurs="%s"'):format(model.min, model.max == math.huge and "unbounded" or model.max)
    return ("<xs:sequence %s>%s</xs:sequence>"):format(counts, as_particle(model[1], random, own))
  end
  if model.kind == "all" then model.kind = "choice" end
  local parts = {}
  for i, item in ipairs(model) do parts[i] = as_particle(item, random) end
  return ("<xs:%s %s>%s</xs:%s>"):format(model.kind, counts, table.concat(parts), model.kind)
end

local function count_values(record)
  local count = 0
  for _, value in pairs(record) do count = count + (type(value) == "table" and #value or 1) end
  return count
end

local function has_impossible_part(model)
  for _, item in ipairs(model) do
    if has_impossible_part(item) then return true end
  end
  return model.max == 0
end

describe("an ambiguous content model, under lenient,", function()
  it("accepts just what the reference matcher does, and loses no element", function()
    local random, verdicts, ambiguous = support.random(20261221), { [true] = 0, [false] = 0 }, 0
    for _ = 1, 600 do
      local model = random_model(random, random(2, 4))
      local particle = as_particle(model, random)
      -- XSD drops a particle that may not occur, even from a choice, where the matcher would take it as empty.
      local parser = not has_impossible_part(model) and support.compile(support.record(particle), { lenient = true })
      if parser and parser.warnings[1] then ambiguous = ambiguous + 1 end
      for _ = 1, parser and 20 or 0 do
        local word = add_sample({}, model, random)
        if #word < 60 then
          local wanted = ends(model, word, 1) >> #word & 1 == 1
          local data, problems = parser:decode("<r>" .. table.concat(word):gsub(".", "<%0>1</%0>") .. "</r>")
          if (data ~= nil) ~= wanted or data and count_values(data.r) ~= #word then
            error(("%s on %s: %s"):format(particle, table.concat(word), problems or "wrong data or verdict"))
          end
          verdicts[wanted] = verdicts[wanted] + 1
        end
      end
    end
    assert.is_true(ambiguous > 200 and verdicts[true] > 2000 and verdicts[false] > 1000)
  end)
end)

describe("a random content model", function()
  it("accepts just what the reference matcher does", function()
    local random, verdicts = support.random(20261220), { [true] = 0, [false] = 0 }
    for _ = 1, 1200 do
      local model = random_model(random, random(2, 4))
      local parser = support.xml_grammar(([[<r> := element r { %s };
        <a> := element a {}; <b> := element b {}; <c> := element c {};]]):format(written(model)))
      for _ = 1, 25 do
        local word = add_sample({}, model, random)
        if #word < 60 then
          local wanted = ends(model, word, 1) >> #word & 1 == 1
          local valid, problems = parser:validate("<r>" .. table.concat(word):gsub(".", "<%0/>") .. "</r>")
          if (valid or false) ~= wanted or problems and problems[1].kind ~= "invalid" then
            error(("%s on %s: %s"):format(written(model), table.concat(word), valid or problems))
          end
          verdicts[wanted] = verdicts[wanted] + 1
        end
      end
    end
    assert.is_true(verdicts[true] > 5000 and verdicts[false] > 5000)
  end)

  it("keeps large nested counts exact", function()
    local parser = support.xml_grammar "<r> := element r { (element a {}{300,302}){200,202} };"
    for count, wanted in pairs { [59999] = false, [60000] = true, [60350] = true, [61004] = true, [61005] = false } do
      assert.equal(wanted, parser:validate("<r>" .. ("<a/>"):rep(count) .. "</r>") or false, count)
    end
  end)
end)
