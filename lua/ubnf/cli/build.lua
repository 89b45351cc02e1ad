-- ubnf build GRAMMAR -o FILE
local core = require "ubnf.core"
local output = require "ubnf.cli.output"
local problems = require "ubnf.problems"
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"
local status = require "ubnf.cli.status"

local build = {}

---@param cli table of argparse
function build.define(cli)
  local command = cli:command("build", "Save a parser, which then loads much faster than its schema.")
  command:argument("grammar", shared.GRAMMAR_HELP)
  command:option("-o --output", "The file to write, or - for standard output."):argname "FILE":count(1)
  shared.add_load_options(command)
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

---@param args table
---@return integer
function build.run(args)
  local found <close> = report.new(args)
  local parser, failed = shared.load_parser(args.grammar, args, found)
  if not parser then return failed end
  shared.report_warnings(parser, found)
  if args.output == "-" then
    output.write(parser:save())
    return status.GOOD
  end
  local written, reason = replace(args.output, parser:save())
  if written then return status.GOOD end
  found:add(problems.one("io", { file = args.output }, "cannot write the file: %s", reason))
  return status.USAGE
end

return build
