-- Parsers: compiled grammars, and the ways to run them.
local compile = require "ubnf.grammar.compile"
local conversions = require "ubnf.grammar.conversions"
local core = require "ubnf.core"
local encode = require "ubnf.encode"
local export = require "ubnf.export"
local input = require "ubnf.base.input"
local limits = require "ubnf.base.limits"
local options = require "ubnf.base.options"
local problems = require "ubnf.base.problems"
local saved = require "ubnf.saved"
require "ubnf.array"

local parser = {}

---The library's own modules reach what it is made of through parser.compiled.
---@class ubnf.Parser
---@field warnings ubnf.Problems
local methods = {}
local Parser = { __name = "ubnf.parser", __index = methods }
local COMPILED = {}

---@param compiled ubnf.Compiled
---@return ubnf.Parser
function parser.new(compiled) return setmetatable({ [COMPILED] = compiled, warnings = compiled.warnings }, Parser) end

---ubnf.xml
parser.xml = parser.new(compile.ANY_XML)

---@param value any
---@return boolean
function parser.is(value) return getmetatable(value) == Parser end

---Raises an error if the value is no parser.
---@param value ubnf.Parser
---@return ubnf.Compiled
function parser.compiled(value)
  return parser.is(value) and value[COMPILED] or problems.misuse("expected a parser; call its methods with a colon")
end

---The warnings about the grammar itself, and those about a schema's files.
---@param value ubnf.Parser
---@return ubnf.Problem[], ubnf.Problem[]
function parser.split_warnings(value)
  local marks, of_grammar, of_files = parser.compiled(value).about_files or {}, {}, {}
  for _, warning in ipairs(value.warnings) do table.insert(marks[warning] and of_files or of_grammar, warning) end
  return of_grammar, of_files
end

local ROOTS_SHOWN = 4

local function counted(count, noun) return ("%d %s%s"):format(count, noun, count == 1 and "" or "s") end

local function purpose(outline)
  if outline.start then return ("text, from <%s>, with %s"):format(outline.start, counted(outline.states, "state")) end
  local roots = table.concat(outline, ", ", 1, math.min(#outline, ROOTS_SHOWN))
  return ("XML, from %s%s"):format(roots, #outline > ROOTS_SHOWN and (" or %d more"):format(#outline - ROOTS_SHOWN)
    or "")
end

function Parser:__tostring()
  local compiled = parser.compiled(self)
  local warnings = compiled.warnings[1] and "; " .. counted(#compiled.warnings, "warning") or ""
  return "ubnf.parser for " .. purpose(core.outline(compiled.tables)) .. warnings
end

local PARSE_OPTIONS = {
  tolerant = { "a boolean" },
  lossless = { "a boolean" },
  namespaces = { "ignore" },
  decimal = { "exact" },
  encoding = { "a string" },
  from = { "dsl" },
  entities = { "a table", "html" },
  convert = { "a table" },
  limits = { "a table" },
}

-- The specs set these: to run the code that other processors get, and to leave the fast path out.
parser.portable = os and os.getenv and os.getenv "UBNF_PORTABLE" == "1"
parser.general_only = false

local function is_xml_text(text)
  return type(text) == "string" and utf8.len(text) and not text:find "[\0-\8\11\12\14-\31]"
    and not text:find "\xEF\xBF[\xBE\xBF]"
end

local function packed_entities(entities)
  local parts = {}
  for name, text in pairs(entities) do
    if type(name) ~= "string" or not core.is_ncname(name) then problems.misuse("%s is no name for an entity", name) end
    if not is_xml_text(text) then problems.misuse("the entity %s must be text that XML allows", name) end
    parts[#parts + 1] = name .. "\0" .. text .. "\0"
  end
  return table.concat(parts)
end

local function settings_for(self, given, decodes)
  local compiled = parser.compiled(self)
  given = options.check(given, PARSE_OPTIONS)
  if given.convert and not decodes then problems.misuse "the option convert is for decode and each" end
  local bounds = limits.merge(given.limits, compiled.limits)
  local settings = {
    limits = bounds.packed,
    most_problems = bounds.problems,
    conversions = given.convert and conversions.new(compiled, given.convert),
    tolerant = given.tolerant,
    lossless = given.lossless,
    ignore_namespaces = given.namespaces,
    exact = given.decimal,
    encoding = given.encoding,
    html_entities = given.entities == "html",
    entities = type(given.entities) == "table" and packed_entities(given.entities) or nil,
    portable = parser.portable,
    general_only = parser.general_only,
  }
  local xml_feature = given.from and "the DSL" or given.namespaces and "ignoring namespaces"
    or given.entities and "supplying entities"
  local refused = xml_feature and export.needs_xml(compiled, xml_feature)
  if refused then problems.misuse("%s", refused[1].message) end
  if not given.from then return compiled.tables, settings end
  return require "ubnf.export.dsl".syntax(compiled.tables, settings)
end

local function pump(run, reader)
  if reader.whole then return nil, run:feed(reader.whole, true) end
  if reader.opened and run.feed_from then return reader:feed(run) end
  repeat
    local chunk, failure = reader:read()
    if failure then return failure end
  until not run:feed(chunk or "", not chunk) or not chunk
end

local function outcome(run, settings, builds, file)
  local found, array = run:finish()
  if settings.second_pass then found, array = settings.second_pass(found, array, builds) end
  if settings.tolerant and array and (not found or #array > 0) then return array, problems.list(found or {}, file) end
  if not found then return array or true end
  local _ <close> = array
  return nil, problems.list(found, file)
end

local function observed(run, observe)
  return { feed = function(_, ...)
    local wants_more = run:feed(...)
    for _, event in ipairs(run:events()) do observe(event) end
    return wants_more
  end }
end

-- As `builds`: the array is the user's, so under `lossless` it keeps what only toxml needs.
local WITH_MARKUP = "with markup"

local function read_with(tables, settings, source, builds, observe)
  local reader <close>, failure = input.open(source)
  if not reader then return nil, failure end
  settings.traces = observe ~= nil
  if builds == WITH_MARKUP then settings.keep_markup = settings.lossless end
  local run <close> = core.start(tables, core.options(settings), builds or settings.second_pass, reader.size)
  failure = pump(observe and observed(run, observe) or run, reader)
  if failure then return nil, failure end
  settings.file = reader.name
  return outcome(run, settings, builds, reader.name)
end

local function read_any(self, source, given, builds, observe, keeps_markup)
  local tables, settings = settings_for(self, given)
  if keeps_markup then settings.keep_markup = true end
  return read_with(tables, settings, source, builds, observe)
end

-- A small message takes less time than the checking of options, so a string that has none goes straight to the core.
local function read(self, source, given, builds)
  local compiled = type(self) == "table" and self[COMPILED]
  if not compiled or given ~= nil or type(source) ~= "string" or parser.portable or parser.general_only then
    return read_any(self, source, given, builds)
  end
  compiled.default_options = compiled.default_options or core.options { limits = compiled.limits.packed }
  local found, array = core.read(compiled.tables, compiled.default_options, builds, source)
  if not found then return array or true end
  local _ <close> = array
  return nil, problems.list(found)
end

---Parses as `parse` does, into an array that also has all that XPath can see: comments, blanks and prefixes.
---@param self ubnf.Parser
---@param source ubnf.Input
---@param given table?
---@return userdata? array, ubnf.Problems?
function parser.parse_markup(self, source, given) return read_any(self, source, given, true, nil, true) end

---How many start and end tags of a text the fast path leaves to the general code. Only the specs use it.
---@param self ubnf.Parser
---@param text string
---@param builds boolean
---@return integer
function parser.general_tags(self, text, builds)
  local tables, settings = settings_for(self)
  local run <close> = core.start(tables, core.options(settings), builds, #text)
  run:feed(text, true)
  return run:general_tags()
end

---What the driver did: a shift has a token's kind as its symbol, and a reduction a rule's name.
---@class ubnf.TraceEvent
---@field action "shift"|"reduce"|"accept"|"error"
---@field symbol string?
---@field text string the token's, or the error's message
---@field state integer? that it led to
---@field machine string? for XML, the rule whose machine has that state
---@field line integer?
---@field column integer?

---Parses as `parse` does, and shows each event to `observe`. Only the workbench uses it.
---@param self ubnf.Parser
---@param source ubnf.Input
---@param given table?
---@param observe fun(event: ubnf.Step)
---@return userdata? array, ubnf.Problems?
function parser.trace(self, source, given, observe) return read_any(self, source, given, true, observe) end

---@alias ubnf.Input string|ubnf.File|file*|fun(): string?

---Checks an input, and builds nothing.
---@param source ubnf.Input
---@param given table?
---@return true?, ubnf.Problems?
function methods:validate(source, given) return read(self, source, given, false) end

---@param source ubnf.Input
---@param given table?
---@return userdata? array, ubnf.Problems?
function methods:parse(source, given) return read(self, source, given, WITH_MARKUP) end

---As `parse`, for those who want only the array's data.
---@param self ubnf.Parser
---@param source ubnf.Input
---@param given table?
---@return userdata? array, ubnf.Problems?
function parser.parse_data(self, source, given) return read(self, source, given, true) end

local function decode_converted(self, source, given)
  local tables, settings = settings_for(self, given, true)
  local array <close>, found = read_with(tables, settings, source, true)
  if not array then return nil, found end
  local data = core.convert(array, settings.conversions)
  found = found or {}
  local earlier = #found
  local refused = table.move(settings.conversions, 1, math.min(#settings.conversions, settings.most_problems - earlier),
    1, {})
  conversions.take_problems(settings.conversions, found, settings.most_problems, function(offset)
    return core.locate(array, offset)
  end)
  for i, refusal in ipairs(refused) do found[earlier + i].path = core.path_of(array, refusal.cell) end
  if settings.tolerant then return data, problems.list(found, settings.file) end
  if found[1] then return nil, problems.list(found, settings.file) end
  return data
end

---@param source ubnf.Input
---@param given table?
---@return table?, ubnf.Problems?
function methods:decode(source, given)
  if type(given) == "table" and given.convert then return decode_converted(self, source, given) end
  local array <close>, found = read(self, source, given, true)
  if found then return array and array:totable(), found end
  return (array:totable())
end

-- Feeds the run until it has items. False when it has used up its input or stopped.
local function find_items(walk)
  local run, reader = walk.run, walk.reader
  while walk.chunk or walk.wants_more do
    if not walk.chunk then
      local chunk, failure = reader:read()
      if failure then error(failure, 0) end
      walk.chunk, walk.is_last, walk.used = chunk or "", not chunk, 0
    end
    local wants_more, used = run:feed(walk.chunk, walk.is_last, walk.used)
    walk.wants_more, walk.used = wants_more and not walk.is_last, used
    if used then return true end
    walk.chunk = nil
  end
  return false
end

local Walk = {}
Walk.__index = Walk

function Walk:__close()
  local _ <close>, run = self.reader, self.run
  self.run = nil
  local _ <close> = run
end

-- Tells whether a function of `convert` has refused part of the item at that line.
function Walk:take_refusals(line)
  if not self.conversions or not self.conversions[1] then return false end
  conversions.take_problems(self.conversions, self.refusals, self.most_problems, function(offset)
    local own_line, column = self.run:locate(offset)
    return own_line or line, column
  end)
  return true
end

-- A tolerant walk gives every item, and raises its problems at the end.
function Walk:finish()
  local _ <close> = self
  local found = self.run:finish() or {}
  table.move(self.refusals, 1, #self.refusals, #found + 1, found)
  if found[1] then error(problems.list(found, self.reader.name), 0) end
end

-- Decodes all the items that the run has at once, which saves most of the time of small ones.
function Walk:in_batches()
  local list, given, last, is_refused = {}, 0, 0, false
  return function()
    if not self.run then return nil end
    while given == last do
      if is_refused or not find_items(self) then return self:finish() end
      local count
      count, is_refused = self.run:items(list)
      given, last = 0, 3 * count
    end
    given = given + 3
    local item, line = list[given - 2], list[given]
    list[given - 2] = false
    return item, list[given - 1], line > 0 and line or nil
  end
end

-- The functions of `convert` see an item only when it is asked for.
function Walk:next_converted()
  if not self.run then return nil end
  repeat
    self.given = self.given + 1
    local item, name, line, problem_count = self.run:item(self.given, self.conversions)
    local is_good = problem_count and not self:take_refusals(line) and problem_count == 0
    if is_good or problem_count and self.tolerant then return item, name, line end
    self.given = 0
  until problem_count or not find_items(self)
  self:finish()
end

-- As settings_for, or nil and why nothing of what is wanted can come.
local function settings_for_items(self, wanted, given)
  local tables, settings = settings_for(self, given, true)
  if settings.second_pass then return nil, 'from = "dsl" is not supported by each; use parse, decode or stream' end
  local words, reason = require "ubnf.grammar.wanted".write(parser.compiled(self), wanted, settings.ignore_namespaces)
  if not words then return nil, reason end
  settings.wanted = words
  return tables, settings
end

---What `ubnf parse --each` does to one input.
---@param self ubnf.Parser
---@param wanted string[]
---@param given table?
---@param print_items fun(run: userdata, chunk: string, is_last: boolean): boolean tells whether to go on
---@return (fun(source: ubnf.Input): nil, ubnf.Problems?)?, string? reason
function parser.item_printer(self, wanted, given, print_items)
  local tables, settings = settings_for_items(self, wanted, given)
  if not tables then return nil, settings end
  return function(source)
    local reader <close>, failure = input.open(source)
    if not reader then return nil, failure end
    local run <close> = core.start(tables, core.options(settings), true)
    failure = pump({ feed = function(_, ...) return print_items(run, ...) end }, reader)
    return nil, failure or run:finish()
  end
end

---Iterates over decoded elements and attributes, holding one at a time. Problems are raised.
---@param source ubnf.Input
---@param wanted string|string[] names or paths
---@param given table?
---@return fun(): any, string, integer? iterator gives the value, its name and its line
function methods:each(source, wanted, given)
  local tables, settings = settings_for_items(self, wanted, given)
  if not tables then problems.misuse("%s", settings) end
  local reader, failure = input.open(source)
  if not reader then error(failure, 0) end
  local run = core.start(tables, core.options(settings), true, reader.size)
  local walk = setmetatable({ reader = reader, run = run, tolerant = settings.tolerant,
    conversions = settings.conversions, most_problems = settings.most_problems, refusals = {},
    chunk = reader.whole, is_last = true, used = 0, given = 0, wants_more = true }, Walk)
  if not walk.conversions then return walk:in_batches(), nil, nil, walk end
  return function() return walk:next_converted() end, nil, nil, walk
end

---A parser that is given its input piece by piece.
---@class ubnf.Stream
local Stream = { __name = "ubnf.stream" }
Stream.__index = Stream

local function open_run(stream)
  if getmetatable(stream) ~= Stream then problems.misuse "expected a stream; call its methods with a colon" end
  return stream.run or problems.misuse "the stream is finished"
end

function Stream:__tostring()
  local state = not self.run and "finished" or self.outcome and "stopped" or "open"
  return ("ubnf.stream, %s after %s"):format(state, counted(self.size, "byte"))
end

function Stream:__close()
  local _ <close> = self.run
  self.run = nil
end

---Returns true while more input can be of use. After a problem that ends the parse, it returns nil and the problems.
---@param chunk string
---@return any, ubnf.Problems?
function Stream:feed(chunk)
  if type(chunk) ~= "string" then problems.misuse("feed takes a string, not %s", type(chunk)) end
  if not self.outcome then
    local wants_more = open_run(self):feed(chunk, false)
    self.size = self.size + #chunk
    if wants_more then return true end
  end
  self.outcome = self.outcome or table.pack(outcome(self.run, self.settings, true))
  return nil, self.outcome[2]
end

---@return userdata? array, ubnf.Problems?
function Stream:finish()
  local run = open_run(self)
  local _ <close> = self
  if self.outcome then return table.unpack(self.outcome, 1, self.outcome.n) end
  run:feed("", true)
  return outcome(run, self.settings, true)
end

---@param given table?
---@return ubnf.Stream
function methods:stream(given)
  local tables, settings = settings_for(self, given)
  settings.is_open_ended = true
  settings.keep_markup = settings.lossless
  return setmetatable({ run = core.start(tables, core.options(settings), true), settings = settings, size = 0 }, Stream)
end

---Writes data, in a shape that decode gives, as a valid document.
---@param data table
---@param given table?
---@return string|true|nil, ubnf.Problems?
function methods:encode(data, given) return encode.tables(parser.compiled(self), data, given) end

---A warning about a schema's files is left out: it would put a path in the bytes, and means nothing after the build.
---@return string
function methods:save()
  return saved.write(parser.compiled(self).packed, self:grammar(), (parser.split_warnings(self)))
end

---@param notation "ubnf"|"antlr"|"constraints"|nil
---@return string?, ubnf.Problems?
function methods:grammar(notation)
  local compiled = parser.compiled(self)
  if notation ~= nil and notation ~= "ubnf" then return export.grammar(compiled, notation) end
  compiled.text = compiled.text or require "ubnf.grammar.syntax.print".grammar(compiled.grammar)
  return compiled.text
end

return parser
