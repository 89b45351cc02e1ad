-- Source texts, such as grammars: their encoding, and the places in them.
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"

---@class ubnf.Source
---@field text string UTF-8, with newlines for all line ends
---@field file string?
local Source = {}
Source.__index = Source

local source = {}

local BLOCK_SIZE = 1024

local function line_starts(self)
  if not self.starts then
    self.starts = { 1 }
    for start in self.text:gmatch "\n()" do self.starts[#self.starts + 1] = start end
  end
  return self.starts
end

-- The characters that start in the bytes from `first` to `last`.
local function characters_in(text, first, last)
  return utf8.len(text, math.min(text:find("[^\128-\191]", first) or #text + 1, last + 1), last) or 0
end

-- The counts up to each block are kept, so that a place on a long line is not counted from the line's start.
local function characters_before(self, offset)
  local counts, block = self.block_counts, (offset - 1) // BLOCK_SIZE
  for i = #counts + 1, block do
    counts[i] = counts[i - 1] + characters_in(self.text, (i - 1) * BLOCK_SIZE + 1, i * BLOCK_SIZE)
  end
  return counts[block] + characters_in(self.text, block * BLOCK_SIZE + 1, offset - 1)
end

-- Few sites are ever reported, so each works out its line and column only when asked.
local Site = {}

function Site:__index(field)
  if field == "file" then return self.source.file end
  if field ~= "line" and field ~= "column" then return nil end
  local starts = line_starts(self.source)
  local low, high = 1, #starts
  while low < high do
    local middle = (low + high + 1) // 2
    if starts[middle] <= self.offset then low = middle else high = middle - 1 end
  end
  self.line = low
  self.column = characters_before(self.source, self.offset) - characters_before(self.source, starts[low]) + 1
  return self[field]
end

---@param offset integer a byte of the text, from 1
---@return ubnf.Site
function Source:site(offset) return setmetatable({ source = self, offset = offset }, Site) end

---Reads UTF-8, or UTF-16 or UTF-32 with a byte-order mark.
---@param bytes string
---@param file string?
---@return ubnf.Source?, ubnf.Problems?
function source.read(bytes, file)
  local text, good_part, encoding = core.read_text(bytes)
  local read = setmetatable({ text = text or good_part, file = file, block_counts = { [0] = 0 } }, Source)
  if text then return read end
  return nil, problems.one("grammar", read:site(#good_part + 1),
    "the bytes here are not valid %s; save the file as UTF-8", encoding)
end

return source
