-- Writes data as XML. The core's encoder makes the text, and a run of the same tables checks each chunk of it before
-- anyone sees it. So there is one validator, and its problems have their usual words and paths.
local ascii = require "ubnf.base.ascii"
local compile = require "ubnf.grammar.compile"
local core = require "ubnf.core"
local export = require "ubnf.export"
local limits = require "ubnf.base.limits"
local marked = require "ubnf.base.marks"
local options = require "ubnf.base.options"
local problems = require "ubnf.base.problems"

local encode = {}

local OPTIONS = {
  indent = { "a boolean" },
  prefixes = { "a table" },
  write = { "a function" },
  limits = { "a table" },
}

local ARRAY_OPTIONS = { indent = OPTIONS.indent, prefixes = OPTIONS.prefixes, write = OPTIONS.write }

-- The option `prefixes` as the core takes it: each prefix and then its URI. Raises an error for a wrong one.
local function prefix_list(prefixes)
  local list = {}
  for prefix, uri in pairs(prefixes or list) do
    if type(prefix) ~= "string" or type(uri) ~= "string" or not core.is_prefix(prefix, uri) then
      problems.misuse('the prefix "%s" cannot stand for "%s"', prefix, uri)
    end
  end
  for _, prefix in ipairs(prefixes and ascii.sorted_keys(prefixes) or {}) do
    table.insert(list, prefix)
    table.insert(list, prefixes[prefix])
  end
  return list
end

-- Gives a chunk to the option `write`, which fails as `file:write` does.
local function deliver(write, chunk)
  local written, reason = write(chunk)
  if written or reason == nil then return nil end
  return problems.one("io", nil, "cannot write the output: %s", reason)
end

---As array:toxml, but it gives a problem if XML cannot hold the array.
---@param array userdata
---@param given table
---@return string?, ubnf.Problems?
function encode.array(array, given)
  local text, reason = core.to_xml(array, prefix_list(given.prefixes), given.indent)
  if not text then return nil, problems.one("invalid", nil, "%s", reason) end
  return text
end

---A parsed document, or one of its elements, as XML. Raises an error if XML cannot hold the array.
---@param given table?
---@return string|true|nil, ubnf.Problems?
function core.array_methods:toxml(given)
  if not core.is_array(self) then problems.misuse "expected an array; call its methods with a colon" end
  given = options.check(given, ARRAY_OPTIONS)
  local text, found = encode.array(self, given)
  if not text then problems.misuse("%s", found[1].message) end
  if not given.write then return text end
  local failure = deliver(given.write, text)
  if failure then return nil, failure end
  return true
end

-- As the input of a parser does, a generator fails by giving nil and a reason.
local function item_of(item, reason)
  if item == nil and reason ~= nil then error(reason, 0) end
  return item
end

-- Gives each chunk to `take`, with whether all is well so far, until that gives a failure or the run stops.
local function pump(encoder, run, take)
  repeat
    local chunk, is_last = encoder:advance()
    while type(chunk) == "function" do chunk, is_last = encoder:advance(item_of(chunk())) end
    run:feed(chunk, is_last)
    local is_good, has_stopped = encoder:report(run)
    local failure = take(chunk, is_good)
    if failure then return failure end
  until is_last or has_stopped
end

local function parent_of(path) return path:match "^(.*)/" or "" end

-- `meant` has the path that each misspelt key should have had.
local function misses_meant_key(problem, meant)
  local path = problem.path or ""
  for _, name in ipairs(problem.expected or {}) do
    if meant[path .. "/" .. name] or meant[path .. "/@" .. name] or meant[parent_of(path) .. "/" .. name] then
      return true
    end
  end
  return false
end

-- The encoder's own problems have no line. The run then misses what the encoder left out, which adds nothing.
local function without_echoes(found)
  local spoiled, meant, kept = {}, {}, {}
  for _, problem in ipairs(found) do
    if not problem.line then
      local path = problem.path or ""
      local hint = problem.found and problem.message:match "did you mean (.*)%?$"
      spoiled[path] = true
      if problem.found and parent_of(path) == "" then spoiled[""] = true end
      if hint then meant[parent_of(path) .. "/" .. hint] = true end
    end
  end
  for _, problem in ipairs(found) do
    local may_echo = problem.line and problem.kind ~= "limit"
    if not may_echo or not (spoiled[problem.path or ""] or misses_meant_key(problem, meant)) then
      kept[#kept + 1] = problem
    end
  end
  return kept
end

-- Gives the problems, if there are any, with the places that they have in the XML; and the encoder's marks.
local function run_encoder(compiled, data, is_json, given, take)
  local packed = limits.merge(given.limits, compiled.limits).packed
  local prefixes = prefix_list(given.prefixes)
  local encoder <close> = core.encoder(compiled.tables, data, is_json, packed, prefixes, given.indent)
  local run <close> = core.start(compiled.tables, core.options { limits = packed }, false)
  local failure = pump(encoder, run, take)
  if failure then return failure end
  local found = run:finish()
  if found then return without_echoes(found), encoder:marks() end
end

local function forget_places(found)
  for _, problem in ipairs(found) do problem.line, problem.column, problem.site = nil, nil, nil end
  return problems.list(found)
end

---parser:encode
---@param compiled ubnf.Compiled
---@param data any
---@param given table?
---@return string|true|nil, ubnf.Problems?
function encode.tables(compiled, data, given)
  given = options.check(given, OPTIONS)
  local refused = export.needs_xml(compiled, "encode")
  if refused then return nil, refused end
  local chunks = {}
  local found = run_encoder(compiled, data, false, given, function(chunk, is_good)
    if not is_good then return nil end
    if given.write then return deliver(given.write, chunk) end
    chunks[#chunks + 1] = chunk
  end)
  if found then return nil, forget_places(found) end
  return given.write ~= nil or table.concat(chunks)
end

-- csrc/write/xml/json_data.c knows the entries by these ids. Values are written out in place, so that rules nest just
-- as deeply as the JSON does.
local JSON = ([==[
{Plain} := {%Any} - ["\\\u{0}-\u{1F}];

<$number> := "-"? ("0" | [1-9] [0-9]*) ("." [0-9]+)? ([eE] [+\-]? [0-9]+)?;
<$string> := "\"" ({Plain} | "\\" (["\\/bfnrt] | "u" [0-9a-fA-F]{4}))* "\"";

<JSON; Alias=true> := VALUE;
<Object> := ~"{" (<String> ~":" VALUE (~"," <String> ~":" VALUE)*)? ~"}";
<List>   := ~"[" (VALUE (~"," VALUE)*)? ~"]";
<String; RemoveEnclosures=true; EscapeCharacters=true> := <$string>;
]==]):gsub("VALUE", '(<Object> | <List> | <String> | <$number> | "true" | "false" | "null")')

local json_syntax

---The grammar whose arrays encode.json takes.
---@return ubnf.Compiled
function encode.json_syntax()
  json_syntax = json_syntax or assert(compile.text(JSON, nil, limits.DEFAULTS))
  return json_syntax
end

---As encode.tables, for parsed JSON. It gives the chunks of the XML, and its problems have their places in the JSON.
---@param compiled ubnf.Compiled
---@param json userdata
---@param given table
---@return string[]?, ubnf.Problems?
function encode.json(compiled, json, given)
  local chunks = {}
  local found, marks = run_encoder(compiled, json, true, given, function(chunk) chunks[#chunks + 1] = chunk end)
  if not found then return chunks end
  marked.relocate(found, table.concat(chunks), marks, json)
  for _, problem in ipairs(found) do
    if not problem.line then problem.line, problem.column = core.position_at(json, (problem.site or 1) - 1) end
    problem.site = nil
  end
  return nil, problems.list(marked.by_place(found))
end

return encode
