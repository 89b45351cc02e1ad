-- Dates and times. One without a time zone counts as UTC.
local core = require "ubnf.core"
local decimal = require "ubnf.decimal"

local moment = {}

---@class ubnf.Moment
---@field text string
---@field seconds ubnf.Number since 1970, or since midnight
---@field sort "date"|"time"
local Moment = {}

---@param value any
---@return boolean
function moment.is(value) return getmetatable(value) == Moment end

---@param value any
---@return ubnf.Moment? moment nil unless the value is one, or its text
function moment.from(value)
  if type(value) ~= "string" then return moment.is(value) and value or nil end
  local seconds, fraction, sort = core.read_moment(value)
  if not seconds then return nil end
  if fraction ~= "" then seconds = decimal.read("." .. fraction) + seconds end
  return setmetatable({ text = value, seconds = seconds, sort = sort }, Moment)
end

return moment
