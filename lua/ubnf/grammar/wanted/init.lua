-- What `each` is to give: checks its paths against the grammar, and writes them for csrc/parse/wanted.h.
local core = require "ubnf.core"
local problems = require "ubnf.base.problems"

local wanted = {}

---The names that a step takes. With none it takes any.
---@alias ubnf.WantedStep { ns: string?, name: string }[]

---@class ubnf.WantedPath: { [integer]: ubnf.WantedStep }
---@field is_anchored boolean its first step is the root
---@field attribute ubnf.WantedStep?

local function add_step(words, opener, step)
  words[#words + 1] = opener
  for _, taken in ipairs(step) do
    if taken.ns then words[#words + 1] = "{" .. taken.ns end
    words[#words + 1] = "n" .. taken.name
  end
end

local function add_path(words, path)
  add_step(words, path.is_anchored and "/" or ".", path[1])
  for i = 2, #path do add_step(words, "s", path[i]) end
  if path.attribute then add_step(words, "@", path.attribute) end
end

local function list_of(given)
  local list = type(given) == "table" and given or { given }
  for i = 1, math.max(#list, 1) do
    if type(list[i]) ~= "string" or not list[i]:find "^[^\0]+$" then
      problems.misuse "each needs the name of the elements to give, a path, or a list of those"
    end
  end
  return list
end

---@param compiled ubnf.Compiled
---@param given string|string[]
---@param ignores_namespaces boolean?
---@return string? words nil if the grammar can never give one of them
---@return string? reason
function wanted.write(compiled, given, ignores_namespaces)
  local list = list_of(given)
  local key = tostring(ignores_namespaces) .. "\0" .. table.concat(list, "\0")
  if compiled.last_wanted and compiled.last_wanted.key == key then return compiled.last_wanted.words end
  local is_text = core.outline(compiled.tables).start
  local resolver = is_text and require "ubnf.grammar.wanted.text" or require "ubnf.grammar.wanted.xml"
  local words = {}
  for _, written in ipairs(list) do
    local path, reason = resolver.resolve(compiled, written, ignores_namespaces)
    if not path then return nil, problems.printable(("each can never give %s: %s"):format(written, reason)) end
    add_path(words, path)
  end
  compiled.last_wanted = { key = key, words = table.concat(words, "\0") .. "\0" }
  return compiled.last_wanted.words
end

return wanted
