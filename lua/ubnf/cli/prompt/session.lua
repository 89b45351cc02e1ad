-- What the prompt remembers between lines, and how it speaks.
local colour = require "ubnf.cli.colour"
local compile = require "ubnf.grammar.compile"
local excerpt = require "ubnf.cli.excerpt"
local input = require "ubnf.base.input"
local inspect = require "ubnf.cli.prompt.inspect"
local output = require "ubnf.cli.output"
local parsers = require "ubnf.parser"
local problems = require "ubnf.base.problems"
local report = require "ubnf.cli.report"
local shared = require "ubnf.cli.shared"
local ubnf = require "ubnf"

local session = {}

---A file, or text that was typed.
---@alias ubnf.cli.prompt.Source { path: string?, text: string? }

---@class ubnf.cli.prompt.Session
---@field args table those of the command line
---@field globals table the user's, among which are `parser` and `result`
---@field lines ubnf.cli.prompt.Lines
---@field paint ubnf.cli.Paint for standard output
---@field loaded table? the arguments of the last load
---@field document ubnf.cli.prompt.Source? the last
---@field rules ubnf.cli.prompt.Source? the last
---@field is_over boolean?
local Session = {}
Session.__index = Session

---@param args table
---@return ubnf.cli.prompt.Session
function session.new(args)
  local globals = setmetatable({ ubnf = ubnf }, { __index = _G })
  globals._G = globals
  return setmetatable({ args = args, globals = globals, paint = colour.painter(io.stdout) }, Session)
end

---Ends a command with a message.
---@param format string
function session.refuse(format, ...) error(problems.printable(format:format(...)), 0) end

---A path, with the home folder in place of a leading ~.
---@param path string
---@return string
function session.expanded(path)
  local home = os.getenv "HOME"
  return home and path:find "^~/" and home .. path:sub(2) or path
end

---@param text string a line
function Session.say(_, text) output.write(text, "\n") end

---@param found ubnf.Problems?
function Session:report(found)
  if not found then return end
  io.stdout:flush()
  local gathered <close> = report.new(self.args)
  gathered:add(found)
end

---@param reason any an error that was raised
function Session:report_problem(reason)
  if problems.is_list(reason) then return self:report(reason) end
  io.stdout:flush()
  if type(reason) == "string" and reason:find "interrupted!$" then return io.stderr:write "\ninterrupted\n" end
  io.stderr:write(colour.painter(io.stderr)("error", "error: "), inspect(reason), "\n")
end

---Replaces the parser, unless the grammar is bad.
---@param args table as those of the command line
function Session:load(args)
  if args.grammar == "-" then session.refuse "the prompt reads standard input, so a grammar cannot come from there" end
  self.loaded = args
  local gathered <close> = report.new(args)
  local parser = shared.load_parser(args.grammar, args, gathered)
  if not parser then return end
  shared.report_warnings(parser, gathered)
  self.globals.parser = parser
  if self.lines.is_terminal then self:say(tostring(parser)) end
end

---@return ubnf.Parser
function Session:parser()
  local parser = self.globals.parser
  if parser == nil then session.refuse "there is no parser yet; use :load GRAMMAR, or :load xml" end
  return parsers.is(parser) and parser or session.refuse "the variable parser holds no parser; use :load or :reload"
end

---@return ubnf.Grammar
function Session:grammar()
  local grammar, found = compile.tree_of(parsers.compiled(self:parser()))
  return grammar or error(found, 0)
end

---@return string[]
function Session:rule_names()
  local names = {}
  for i, rule in ipairs(self:grammar().rules) do names[i] = rule.name end
  return names
end

local function read_block(self, closer)
  local block = {}
  while true do
    local line = self.lines:read ">> " or session.refuse("the input ended before a line with %s", closer)
    if line == closer then return table.concat(block) end
    block[#block + 1] = line .. "\n"
  end
end

-- A slip in a file's name should be told as that, and not as a problem in typed text.
local function is_path(word)
  local file <close> = io.open(word, "rb")
  return file ~= nil or word:find "^[A-Za-z0-9_./-]*%.[a-z][a-z0-9]*$" ~= nil
end

---Reads a command's argument: a file, text, or <<WORD for the lines up to that word. With none, the last one serves.
---@param field "document"|"rules" where it is remembered
---@param argument string
---@return ubnf.cli.prompt.Source
function Session:source(field, argument)
  local closer, path = argument:match "^<<([A-Za-z_]+)$", session.expanded(argument)
  if argument ~= "" then
    self[field] = closer and { text = read_block(self, closer) } or is_path(path) and { path = path }
      or { text = argument }
  end
  return self[field] or session.refuse("name a file or type some text: there is no earlier %s to use",
    field == "rules" and "rule program" or field)
end

---Calls `use` with a source as an input, and gives its results, with a name in the problems.
---@param source ubnf.cli.prompt.Source
---@param name string for typed text
---@param use fun(input: ubnf.Input): any, ubnf.Problems?
---@return any, ubnf.Problems?
function session.with_input(source, name, use)
  if source.path then return use(input.file(source.path)) end
  excerpt.remembered[name] = source.text
  local result, found = use(source.text)
  return result, found and problems.list(found, name)
end

return session
