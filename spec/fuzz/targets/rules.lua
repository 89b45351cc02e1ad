-- A rule program, a zero byte, and a document. The program is also checked against a schema.
local common = require "spec.fuzz.common"
local samples = require "spec.support.samples"
local support = require "spec.support"
local ubnf = require "ubnf"

local typed = common.compile(samples.SCHEMA)

local seeds = { samples.RULES .. "\0" .. samples.WHOLE }
for name in ("ages books invoice payments route"):gmatch "%S+" do
  local stem = "examples/rules/" .. name
  seeds[#seeds + 1] = support.read(stem .. ".cxml") .. "\0" .. support.read(stem .. ".xml")
end

return {
  is_lua = true,
  seeds = seeds,
  run = function(bytes)
    local program, document = bytes:match "^([^\0]*)\0?(.*)$"
    if program:find("schemaLocation", 1, true) then return end
    for _, parser in ipairs { ubnf.xml, typed } do
      local rules = common.answered(ubnf.rules(program,
        { parser = parser ~= ubnf.xml and parser or nil, limits = common.LIMITS }))
      if rules then common.answered(rules:check(document)) end
    end
  end,
}
