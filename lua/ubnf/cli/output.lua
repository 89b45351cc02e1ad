-- Standard output and files, with no failure overlooked.
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"
local status = require "ubnf.cli.status"

local output = {}

local CLOSED_PIPE = core.survive_closed_pipes()

-- The first write that failed.
local failure

local function note(good, reason, code)
  if not good and not failure then failure = { reason = reason, code = code } end
end

---Whether all that was written so far has gone out, so that there is any use in going on.
---@return boolean
function output.is_good() return not failure end

---@param ... string
function output.write(...) note(io.stdout:write(...)) end

---Writes an array straight from the core, and a newline.
---@param array userdata
---@param format string
function output.write_array(array, format)
  note(core.write(array, format, io.stdout))
  output.write "\n"
end

---Feeds a chunk to a run of `each`, and writes its items straight from the core. Tells whether to go on.
---@param run userdata
---@param chunk string
---@param is_last boolean
---@param is_named boolean
---@param indents boolean?
---@return boolean
function output.write_items(run, chunk, is_last, is_named, indents)
  local wants_more, good, reason, code = run:print_items(chunk, is_last, io.stdout, is_named, indents)
  note(good, reason, code)
  note(io.stdout:flush())
  return wants_more and not failure
end

local function write(file, bytes)
  local written, reason = file:write(bytes)
  if written then written, reason = file:flush() end
  if written and core.is_regular(file) then written, reason = core.sync(file) end
  local closed, close_reason = file:close()
  return written and closed, reason or close_reason
end

local function is_device(path)
  local existing <close> = io.open(path, "r+b")
  return existing and not core.is_regular(existing)
end

-- A reader sees the old file or the new one, never a part. A device is written to, not replaced.
local function replace(path, bytes)
  local target = is_device(path) and path or ("%s.%016x.tmp"):format(path, math.random(0))
  local file, reason = io.open(target, "wb")
  if not file then return nil, reason:sub(#target + 3) end
  local done
  done, reason = write(file, bytes)
  if target == path then return done, reason end
  if done then done, reason = os.rename(target, path) end
  if not done then os.remove(target) end
  return done, reason
end

---@param path string
---@param bytes string
---@return ubnf.Problems? failure
function output.replace_file(path, bytes)
  local written, reason = replace(path, bytes)
  return not written and problems.one("io", { file = path }, "cannot write the file: %s", reason) or nil
end

---The command's status, or one for failed output.
---@param code integer
---@return integer
function output.finish(code)
  note(io.stdout:flush())
  if not failure then return code end
  -- Whoever closed the pipe, as head does, has had all that they wanted.
  if failure.code ~= CLOSED_PIPE then io.stderr:write("ubnf: cannot write the output: ", failure.reason, "\n") end
  return status.USAGE
end

return output
