-- Dates and times. They are in XPath's order, in which one without a time zone counts as UTC.
local checkxml = require("ubnf.core").checkxml

local date_time = {}

---@class ubnf.DateTime
---@field text string
---@field seconds ubnf.Number since 1970, or since midnight
---@field sort "date"|"time"
local DateTime = {}

---@param value any
---@return boolean
function date_time.is(value) return getmetatable(value) == DateTime end

---@param run ubnf.Run
---@param value any
---@return ubnf.DateTime? date_time nil unless the value is one, or its text
function date_time.from(run, value)
  if type(value) ~= "string" then return date_time.is(value) and value or nil end
  local seconds, sort = checkxml.read_date_time(run.query, value)
  return seconds and setmetatable({ text = value, seconds = seconds, sort = sort }, DateTime)
end

return date_time
