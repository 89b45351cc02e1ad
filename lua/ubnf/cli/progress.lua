-- Shows on a terminal how far a long run has come.
local core = require "ubnf.core"

local progress = {}

local QUIET_SECONDS = 0.5
local INTERVAL = 0.1

---@class ubnf.cli.Progress
local Progress = {}
Progress.__index = Progress

---@param name string
---@param size integer? in bytes
---@return ubnf.cli.Progress
function progress.new(name, size)
  return setmetatable({ name = name, size = size, done = 0,
    due = core.is_terminal(io.stderr) and os.clock() + QUIET_SECONDS }, Progress)
end

---@param bytes integer
function Progress:advance(bytes)
  self.done = self.done + bytes
  if not self.due or os.clock() < self.due then return end
  self.due, self.shown = os.clock() + INTERVAL, true
  local share = self.size and self.size > 0 and (" (%d%%)"):format(100 * self.done // self.size) or ""
  io.stderr:write(("\r%s: %d MB%s\27[K"):format(self.name, self.done // 1000000, share))
end

function Progress:__close()
  if self.shown then io.stderr:write "\r\27[K" end
end

return progress
