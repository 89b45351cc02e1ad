-- seed.lua TARGET FOLDER: writes the target's seeds into FOLDER/corpus, and a dictionary of their words.
local target, folder = require("spec.fuzz.targets." .. arg[1]), arg[2]

local dictionary <close> = assert(io.open(folder .. "/dictionary", "w"))
local known = {}

local function add_word(word)
  if known[word] or #word < 3 or #word > 60 then return end
  known[word] = true
  assert(dictionary:write('"', word:gsub(".", function(byte) return ("\\x%02X"):format(byte:byte()) end), '"\n'))
end

for number, seed in ipairs(target.seeds) do
  local file <close> = assert(io.open(("%s/corpus/seed-%d"):format(folder, number), "wb"))
  assert(file:write(seed))
  for _, form in ipairs { "%w+", "%b<>", " [%w:]+=%b''", ' [%w:]+=%b""', "&#?%w+;" } do
    for word in seed:gmatch(form) do add_word(word) end
  end
end
