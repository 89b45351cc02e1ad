-- LPeg compiles a pattern at its first match, and keeps the half-made code if memory runs out meanwhile. So a module
-- passes each pattern that it will match through this while it loads, when a failure discards the pattern too.

---@generic Pattern
---@param pattern Pattern
---@return Pattern
return function(pattern)
  pattern:match ""
  return pattern
end
