-- Mutations that keep a text's syntax, and so reach the code behind its reader: a piece of the input is dropped,
-- doubled, or replaced or joined by a piece of the same kind, from the input or from a seed.
local mutate = {}

local function matches(form)
  return function(text)
    local spans = {}
    for first, after in text:gmatch("()" .. form .. "()") do spans[#spans + 1] = { first, after } end
    return spans
  end
end

local function elements(text)
  local spans, open = {}, {}
  for first, closes, rest, after in text:gmatch "()<(/?)([^<>]*)>()" do
    local start = closes == "/" and table.remove(open) or rest:sub(-1) == "/" and first
    if start then spans[#spans + 1] = { start, after } else open[#open + 1] = first end
  end
  return spans
end

local KINDS = {
  elements, elements, matches ' [%w:]+=%b""', matches '%b""', matches "%b''", matches ">[^<>]+<", matches "%b<>",
  matches "%b()", matches "%b[]", matches "%b{}", matches "[^\n]+\n", matches "%a+", matches "%d+",
  matches "[?*+|&!~-]",
}

local function pick(list) return list[math.random(math.max(#list, 1))] end

---Gives a function from an input and a random seed to a mutant, or to nil if it found nothing to change.
---@param seeds string[]
---@return fun(text: string, random_seed: integer): string?
function mutate.with(seeds)
  return function(text, random_seed)
    math.randomseed(random_seed)
    local kind, donor = pick(KINDS), math.random(2) == 1 and text or pick(seeds)
    local span, donated = pick(kind(text)), pick(kind(donor))
    if not span or not donated then return nil end
    local old, new = text:sub(span[1], span[2] - 1), donor:sub(donated[1], donated[2] - 1)
    return text:sub(1, span[1] - 1) .. pick { new, new, new, old .. new, new .. old, old .. old, "" }
      .. text:sub(span[2])
  end
end

return mutate
