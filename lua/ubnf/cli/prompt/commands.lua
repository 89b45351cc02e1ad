-- The prompt's commands.
local core = require "ubnf.core"
local highlight = require "ubnf.cli.prompt.highlight"
local input = require "ubnf.base.input"
local output = require "ubnf.cli.output"
local parsers = require "ubnf.parser"
local printer = require "ubnf.grammar.syntax.print"
local problems = require "ubnf.base.problems"
local sessions = require "ubnf.cli.prompt.session"
local shared = require "ubnf.cli.shared"
local events = require "ubnf.cli.prompt.events"
local ubnf = require "ubnf"

local commands = { FORMATS = { "json", "xml", "tree", "dsl", "sgm" } }

local refuse = sessions.refuse

local HELP = {
  { "load", "GRAMMAR", "Load a schema, a grammar or a saved parser, or xml for any XML." },
  { "reload", "", "Load the last one again." },
  { "show", "[RULE]", "Show its UBNF, whole or for one rule." },
  { "parse", "[INPUT]", "Parse, and show the tree." },
  { "tokens", "[INPUT]", "Parse, and list the tokens." },
  { "trace", "[INPUT]", "Parse, and list the shifts and reductions." },
  { "rules", "[INPUT]", "Run Schematron or CheckXML on the last document." },
  { "export", "[FORMAT] [FILE]", "Write the last result as json, xml, tree, dsl or sgm." },
  { "help", "", "Show this." },
  { "quit", "", "Leave, as Ctrl-D does." },
}

local NOTES = [[

INPUT is a file, or text on the same line, or <<END for the lines up to END. Without it, the last is read again.
Any other line is Lua, with ubnf, parser and result in scope.]]

local RUN = {}

function RUN.load(session, path)
  if path == "" then refuse ":load needs a schema, a grammar, a saved parser, or the word xml" end
  session:load(setmetatable({ grammar = sessions.expanded(path), with = {}, root = {} }, { __index = session.args }))
end

function RUN.reload(session) session:load(session.loaded or refuse "nothing has been loaded; use :load GRAMMAR") end

local function one_definition(session, name)
  local grammar, part = session:grammar(), { directives = {}, sets = {}, terminals = {}, rules = {} }
  for _, kind in ipairs { "rules", "terminals", "sets" } do
    for _, definition in ipairs(grammar[kind]) do
      if name == definition.name or kind == "terminals" and name == "$" .. definition.name then
        table.insert(part[kind], definition)
      end
    end
  end
  return (part.rules[1] or part.terminals[1] or part.sets[1]) and printer.grammar(part)
    or refuse("there is no rule %s%s", name, problems.suggest(name, session:rule_names()))
end

function RUN.show(session, name)
  local text = name == "" and session:parser():grammar() or one_definition(session, name:match "^[<{](.*)[>}]$" or name)
  session:say(highlight(text:match "^\n*(.*[^\n])", session.paint))
end

-- Parses with `read`, and keeps the result.
local function parse(session, argument, read)
  local source = session:source("document", argument)
  local parser = session:parser()
  session.globals.result = nil
  local array, found = sessions.with_input(source, "text", function(document)
    return read(parser, document, shared.parse_options(session.args))
  end)
  session.globals.result = array
  return array, found
end

function RUN.parse(session, argument)
  local array, found = parse(session, argument, function(parser, ...) return parser:parse(...) end)
  if array then output.write_array(array, "tree") end
  session:report(found)
end

local function list_events(session, argument, line_of)
  local _, found = parse(session, argument, function(parser, document, options)
    return parsers.trace(parser, document, options, function(event)
      local line = line_of(event, session.paint)
      if line then session:say(line) end
    end)
  end)
  session:report(found)
end

function RUN.tokens(session, argument) list_events(session, argument, events.token) end
function RUN.trace(session, argument) list_events(session, argument, events.trace) end

local function compile_rules(session, source)
  local text, found = source.text, nil
  if not text then text, found = input.read_whole(source.path) end
  if not text then return nil, found end
  local has_schema = require "ubnf.rules.checkxml.read".schema(text) ~= nil
  local options = { parser = not has_schema and session.globals.parser ~= nil and session:parser() or nil,
    limits = shared.limits(session.args) }
  return sessions.with_input(source, "rules", function(program) return ubnf.rules(program, options) end)
end

function RUN.rules(session, argument)
  local source = session:source("rules", argument)
  local document = session.document or refuse "there is no document to check; use :parse first"
  local rules, found = compile_rules(session, source)
  if not rules then return session:report(found) end
  local good, failures = sessions.with_input(document, "text", function(checked)
    return rules:check(checked, shared.parse_options(session.args))
  end)
  for _, failure in ipairs(failures or {}) do failure.rule_file = failure.rule_file or failure.rule_line and "rules" end
  if good then session:say "every check holds" end
  session:report(failures)
end

local WRITERS = { json = "tojson", xml = "toxml", dsl = "todsl", sgm = "tosgm" }

local function is_format(word) return word == "tree" or WRITERS[word] ~= nil end

-- Without a format, the file's ending chooses.
local function format_and_path(argument)
  local word, rest = argument:match "^([^ \t]*)[ \t]*(.*)$"
  if is_format(word) then return word, rest end
  local ending = argument == "" and "json" or argument:match "%.([a-z]+)$"
  if not is_format(ending) then refuse("the format must be json, xml, tree, dsl or sgm, not %s", word) end
  return ending, argument
end

function RUN.export(session, argument)
  local array, format, path = session.globals.result, format_and_path(argument)
  if not core.is_array(array) then refuse "there is no result to export; use :parse first" end
  local text = format == "tree" and tostring(array) or array[WRITERS[format]](array)
  if format == "xml" then text = text:gsub("\n$", "") end
  if path == "" then return session:say(text) end
  session:report(output.replace_file(sessions.expanded(path), text .. "\n"))
end

function RUN.help(session)
  for _, entry in ipairs(HELP) do
    session:say(session.paint("keyword", ("%-8s"):format(":" .. entry[1])) .. ("%-17s%s"):format(entry[2], entry[3]))
  end
  session:say(NOTES)
end

function RUN.quit(session) session.is_over = true end

---The commands, with their colons.
---@return string[]
function commands.words()
  local words = {}
  for i, entry in ipairs(HELP) do words[i] = ":" .. entry[1] end
  return words
end

---@param session ubnf.cli.prompt.Session
---@param name string
---@param argument string
function commands.run(session, name, argument)
  for _, entry in ipairs(HELP) do
    if entry[1] == name and entry[2] == "" and argument ~= "" then refuse(":%s takes no argument", name) end
  end
  if RUN[name] then return RUN[name](session, argument) end
  local hint = problems.suggest(":" .. name, commands.words())
  refuse("there is no command :%s%s", name, hint ~= "" and hint or "; :help lists them")
end

return commands
