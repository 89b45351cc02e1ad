-- The source lines that problems point at.
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"

local excerpt = {}

local CHUNK_SIZE = 1 << 16
local LONGEST_LINE = 1 << 20
local CONTEXT = 60

---The start of inputs that cannot be read again, by their name in problems.
---@type table<string, string>
excerpt.remembered = {}

-- Wide encodings are decoded whole, so only their first part is looked at.
local function chunks_of(file, name)
  local head = excerpt.remembered[name] or file:read(CHUNK_SIZE) or ""
  if head:find "^\xFF\xFE" or head:find "^\xFE\xFF" or head:find "^\0\0\xFE\xFF" then
    local text, good_part = core.read_text(head .. (file and file:read(4 * LONGEST_LINE) or ""))
    head, file = text or good_part, nil
  end
  head = head:gsub("^\xEF\xBB\xBF", "")
  return function()
    local chunk = head or file and file:read(CHUNK_SIZE)
    head = nil
    while chunk and file and chunk:sub(-1) == "\r" and file:read(0) do chunk = chunk .. file:read(1) end
    return chunk and chunk:find("\r", 1, true) and chunk:gsub("\r\n?", "\n") or chunk
  end
end

-- A line that is not UTF-8 is taken as Latin-1. One that was cut may end inside a character.
local function as_utf8(line)
  local good, first_bad = utf8.len(line)
  if good then return line end
  if #line >= LONGEST_LINE and first_bad > #line - 3 then return line:sub(1, first_bad - 1) end
  return (line:gsub("[\128-\255]", function(byte) return utf8.char(byte:byte()) end))
end

---Reads some lines of a file as UTF-8, in one pass.
---@param name string
---@param wanted table<integer, any> by line number
---@return table<integer, string>
function excerpt.lines(name, wanted)
  local file <close> = not excerpt.remembered[name] and io.open(name, "rb") or nil
  local lines, number, last = {}, 1, 0
  if not (excerpt.remembered[name] or file and file:seek "set") then return lines end
  for line in pairs(wanted) do last = math.max(last, line) end
  for chunk in chunks_of(file, name) do
    local start = 1
    repeat
      local stop = chunk:find("\n", start, true)
      if wanted[number] and #(lines[number] or "") < LONGEST_LINE then
        lines[number] = (lines[number] or "") .. chunk:sub(start, (stop or 0) - 1)
      end
      if stop then number, start = number + 1, stop + 1 end
    until not stop
    if number > last then break end
  end
  for line, text in pairs(lines) do lines[line] = as_utf8(text) end
  return lines
end

---The part of a line around a column, and a line with a caret under it; nil if the line is not that long.
---@param line string UTF-8
---@param column integer
---@return string?, string?
function excerpt.around(line, column)
  local at = column <= #line + 1 and utf8.offset(line, column)
  if not at then return nil end
  local first, after = utf8.offset(line, -CONTEXT, at) or 1, utf8.offset(line, CONTEXT + 1, at) or #line + 1
  local function shown(from, to) return problems.printable((line:sub(from, to):gsub("\t", " "))) end
  local before = (first > 1 and "..." or "") .. shown(first, at - 1)
  return before .. shown(at, after - 1) .. (after <= #line and "..." or ""), (" "):rep(utf8.len(before)) .. "^"
end

return excerpt
