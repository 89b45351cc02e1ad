-- Turns the text of a schema or a grammar into a parser.
local compile = require "ubnf.grammar.compile"
local input = require "ubnf.base.input"
local limits = require "ubnf.base.limits"
local options = require "ubnf.base.options"
local parser = require "ubnf.parser"
local problems = require "ubnf.base.problems"
local saved = require "ubnf.saved"

local load = {}

local LOAD_OPTIONS = {
  catalog = { "a table", "a string" },
  resolve = { "a function" },
  roots = { "a table", "a string" },
  limits = { "a table" },
  lenient = { "a boolean" },
  xsd = { "1.0", "1.1" },
}

-- Whether the first thing in it is an XML declaration, a comment, a DOCTYPE or a tag, and not the head of a rule.
-- A gzip or zip file goes the same way, for the reader of XML to name it.
local function is_xml(bytes)
  if bytes:find "^\x1F\x8B" or bytes:find "^PK\3\4" then return true end
  local head = bytes:sub(1, 4096):gsub("[\0\xFE\xFF]", ""):gsub("^\xEF\xBB\xBF", "")
  if head:find "^[ \t\r\n]*<[?!]" then return true end
  local after_name = head:match "^[ \t\r\n]*<[A-Za-z_\128-\255][^ \t\r\n;>/]*[ \t\r\n]*()"
  if not after_name or head:find("^;", after_name) then return false end
  return not (head:find("^>", after_name) and head:find(":=", 1, true))
end

local function compile_sources(sources, given, merged_limits)
  local first = sources[1]
  local is_saved = saved.is_one(first.bytes)
  if not is_saved and is_xml(first.bytes) then return require "ubnf.xsd".compile(sources, given, merged_limits) end
  if #sources > 1 then
    return nil, problems.one("grammar", first, "only schemas can be loaded together, and this is none")
  end
  if given.lenient or given.xsd then
    local name = given.lenient and "lenient" or "xsd"
    return nil, problems.one("grammar", first, "%s applies to a schema only; a grammar for XML says %s", name,
      given.lenient and "(Lenient) := true;" or ('(XSD) := "%s";'):format(given.xsd))
  end
  if given.roots then
    return nil, problems.one("grammar", first, "roots applies to a schema only; a grammar has its start rule")
  end
  return (is_saved and saved.read or compile.text)(first.bytes, first.file, merged_limits)
end

local function build(sources, given)
  local compiled, found = compile_sources(sources, given, limits.merge(given.limits))
  if not compiled then return nil, found end
  return parser.new(compiled)
end

---@param paths string|string[]
---@param given table?
---@return ubnf.Parser?, ubnf.Problems?
function load.files(paths, given)
  given = options.check(given, LOAD_OPTIONS)
  if type(paths) ~= "table" or paths.path then paths = { paths } end
  local sources = {}
  for i = 1, math.max(#paths, 1) do
    local path = type(paths[i]) == "table" and paths[i].path or paths[i]
    if type(path) ~= "string" then problems.misuse("load takes a path or a list of paths, not %s", type(path)) end
    local bytes, failure = input.read_whole(path)
    if not bytes and given.resolve then bytes = given.resolve(path) end
    if type(bytes) ~= "string" then return nil, failure end
    sources[i] = { bytes = bytes, file = path }
  end
  return build(sources, given)
end

---@param text string
---@param given table?
---@return ubnf.Parser?, ubnf.Problems?
function load.text(text, given)
  if type(text) ~= "string" then problems.misuse("compile takes a string, not %s", type(text)) end
  return build({ { bytes = text } }, options.check(given, LOAD_OPTIONS))
end

return load
