-- The kinds of input, read as chunks.
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"

local input = {}

local CHUNK_SIZE = 65536

---@class ubnf.File
---@field path string
local File = { __name = "ubnf.file" }

function File:__tostring() return ("ubnf.file(%q)"):format(self.path) end

---@param path string
---@return ubnf.File
function input.file(path)
  if type(path) ~= "string" then problems.misuse("a file's path must be a string, not %s", type(path)) end
  return setmetatable({ path = path }, File)
end

local function unreadable(path, reason)
  reason = tostring(reason)
  if path and reason:sub(1, #path + 2) == path .. ": " then reason = reason:sub(#path + 3) end
  return problems.one("io", { file = path }, "cannot read the %s: %s", path and "file" or "input", reason)
end

local function open(path)
  if not (io and io.open) then return nil, "this Lua has no io library" end
  if path:find("\0", 1, true) then return nil, "the path holds a zero byte" end
  return io.open(path, "rb")
end

---@param path string
---@param regular_only boolean? refuses a device or a pipe, which may never end
---@return string?, ubnf.Problems?
function input.read_whole(path, regular_only)
  if regular_only and core.is_special(path) then return nil, unreadable(path, "it is not a regular file") end
  local file <close>, reason = open(path)
  if not file then return nil, unreadable(path, reason) end
  local bytes, failure = file:read "a"
  if not bytes then return nil, unreadable(path, failure) end
  return bytes
end

---Gives the chunks of an input. Closing it closes a file that it opened.
---@class ubnf.Reader
---@field name string? the file, for problems
---@field size integer? in bytes, if known
---@field whole string? the input itself, if it is a string
local Reader = {}
Reader.__index = Reader

---The next chunk; nil at the end; or nil and problems.
---@return string?, ubnf.Problems?
function Reader:read()
  local chunk, reason = self.next()
  if chunk == nil then return nil, reason and unreadable(self.name, reason) end
  if type(chunk) ~= "string" then
    problems.misuse("a chunk function must return a string or nil, not %s", type(chunk))
  end
  if chunk == "" then return self:read() end
  return chunk
end

---Feeds a run of the core all that it wants of a file that this reader has opened.
---@param run userdata
---@return ubnf.Problems? failure
function Reader:feed(run)
  repeat
    local wants_more, reason = run:feed_from(self.opened)
    if reason then return unreadable(self.name, reason) end
  until not wants_more
end

function Reader:__close()
  if self.opened then self.opened:close() end
  self.opened = nil
end

local function from_handle(handle, reader)
  reader.next = function() return handle:read(CHUNK_SIZE) end
  return setmetatable(reader, Reader)
end

local function from_path(path)
  local handle, reason = open(path)
  if not handle then return nil, unreadable(path, reason) end
  local size = handle:seek "end"
  if size then handle:seek "set" end
  return from_handle(handle, { name = path, opened = handle, size = size })
end

---A chunk function whose total size is known, which lets an array be allocated at once.
---@param size integer?
---@param next_chunk fun(): string?
---@return ubnf.Reader
function input.sized(size, next_chunk) return setmetatable({ size = size, next = next_chunk }, Reader) end

---@param value string|ubnf.File|file*|fun(): string?
---@return ubnf.Reader?, ubnf.Problems?
function input.open(value)
  if type(value) == "string" then return setmetatable({ whole = value, size = #value }, Reader) end
  if type(value) == "function" then return setmetatable({ next = value }, Reader) end
  if getmetatable(value) == Reader then return value end
  if getmetatable(value) == File then return from_path(value.path) end
  local handle = io and io.type and io.type(value)
  if handle == "file" then return from_handle(value, {}) end
  problems.misuse("an input is a string, ubnf.file(path), an open file or a function, not %s", handle or type(value))
end

return input
