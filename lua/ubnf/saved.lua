-- Saved parsers. docs/saved-parsers.md describes the format.
local compile = require "ubnf.grammar.compile"
local core = require "ubnf.core"
local packer = require "ubnf.grammar.packer"
local problems = require "ubnf.base.problems"

local saved = {}

-- No text starts like this, and a transfer that changes line ends spoils it.
local MAGIC = "\x89ubnf\r\n\x1A"
local FORMAT_VERSION = 1
local HEADER = "<c8 I4 i8"
local HEADER_SIZE = HEADER:packsize()

---@param bytes string
---@return boolean
function saved.is_one(bytes) return bytes:sub(1, 5) == MAGIC:sub(1, 5) end

---@param packed string
---@param text string the grammar's UBNF
---@param warnings ubnf.Problems
---@return string
function saved.write(packed, text, warnings)
  local parts = { ("<s4 I4 s4"):pack(text, packer.VERSION, packed) }
  for _, warning in ipairs(warnings) do
    parts[#parts + 1] = ("<s4 I4 I4"):pack(warning.message, warning.line or 1, warning.column or 1)
  end
  local body = table.concat(parts)
  return HEADER:pack(MAGIC, FORMAT_VERSION, core.checksum(body, 1)) .. body
end

local function read_body(bytes)
  local text, packing, packed, at = ("<s4 I4 s4"):unpack(bytes, HEADER_SIZE + 1)
  local warnings = {}
  while at <= #bytes do
    local message, line, column
    message, line, column, at = ("<s4 I4 I4"):unpack(bytes, at)
    local kind = message:find "%(limits%.problems%)$" and "limit" or "grammar"
    warnings[#warnings + 1] = problems.new(kind, { line = line, column = column }, "%s", message)
  end
  return { text = text, packing = packing, packed = packed, warnings = warnings }
end

---@param bytes string
---@param file string?
---@param limits ubnf.Limits
---@return ubnf.Compiled?, ubnf.Problems?
function saved.read(bytes, file, limits)
  local function damaged()
    return nil, problems.one("grammar", { file = file }, "the saved parser is damaged; build it again")
  end
  if #bytes < HEADER_SIZE then return damaged() end
  local magic, version, sum = HEADER:unpack(bytes)
  if magic ~= MAGIC or version == 0 or sum ~= core.checksum(bytes, HEADER_SIZE + 1) then return damaged() end
  if version > FORMAT_VERSION then
    return nil, problems.one("grammar", { file = file },
      "the saved parser has format %d, but this ubnf reads up to %d; upgrade ubnf", version, FORMAT_VERSION)
  end
  local whole, body = pcall(read_body, bytes)
  if not whole and not body:find "bad argument" then error(body, 0) end
  if not whole then return damaged() end
  if body.packing ~= packer.VERSION then return compile.text(body.text, file, limits, body.packing < 3) end
  local tables, found = core.build(body.packed, limits.packed)
  if found and found[1].kind == "limit" then
    return nil, problems.one("limit", { file = file }, "%s", found[1].message)
  end
  if not tables then return damaged() end
  return { tables = tables, packed = body.packed, text = body.text, limits = limits,
    warnings = problems.list(body.warnings, file) }
end

return saved
