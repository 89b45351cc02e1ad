-- Dates and times. One without a time zone counts as UTC.
local core = require "ubnf.core"
local number = require "ubnf.rules.old_xpath.number"
local tree = require "ubnf.rules.old_xpath.tree"

local date_time = {}

local TRY_STEPS, NEW_STEPS = 5, 10

---@class ubnf.DateTime
---@field text string
---@field seconds ubnf.Number since 1970, or since midnight
---@field sort "date"|"time"
local DateTime = {}

---@param value any
---@return boolean
function date_time.is(value) return getmetatable(value) == DateTime end

local function with_fraction(run, seconds, fraction)
  -- Joining the digits is quicker than a long sum.
  if seconds >= 0 and #fraction > 8 then return number.read(run, seconds .. "." .. fraction) end
  return number.OPERATIONS["+"](run, seconds, number.read(run, "." .. fraction))
end

---@param run ubnf.Run
---@param value any
---@return ubnf.DateTime? date_time nil unless the value is one, or its text
function date_time.from(run, value)
  if type(value) ~= "string" then return date_time.is(value) and value or nil end
  local seconds, fraction, sort = core.read_date_time(value)
  run:charge((seconds and TRY_STEPS + NEW_STEPS or TRY_STEPS) + #value // tree.BYTES_A_STEP)
  if not seconds then return nil end
  if fraction ~= "" then seconds = with_fraction(run, seconds, fraction) end
  return setmetatable({ text = value, seconds = seconds, sort = sort }, DateTime)
end

return date_time
