-- Standard output, with no failure overlooked.
local core = require "ubnf.core"
local status = require "ubnf.cli.status"

local output = {}

core.survive_closed_pipes()

local failure

local function note(good, reason) failure = failure or not good and reason or nil end

---@param ... string
function output.write(...) note(io.stdout:write(...)) end

---Writes an array straight from the core, and a newline.
---@param array userdata
---@param format string
function output.write_array(array, format)
  note(core.write(array, format, io.stdout))
  output.write "\n"
end

---The command's status, or one for failed output.
---@param code integer
---@return integer
function output.finish(code)
  note(io.stdout:flush())
  if not failure then return code end
  io.stderr:write("ubnf: cannot write the output: ", failure, "\n")
  return status.USAGE
end

return output
