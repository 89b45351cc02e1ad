-- Problems: what bad input gives instead of an error.
local core = require "ubnf.core"

local problems = {}

---@class ubnf.Problem
---@field kind "io"|"syntax"|"invalid"|"grammar"|"rule"|"limit"
---@field message string
---@field file string?
---@field line integer?
---@field column integer?
---@field path string?
---@field rule string?
---@field found string?
---@field expected string[]?
---@field severity "error"|"warning"|"info"? of a rule
---@field id string? of a rule

---A place in a file. Any table that has these fields will do.
---@alias ubnf.Site { file: string?, line: integer?, column: integer? }

---Shows control characters, and bytes that are not UTF-8, as escapes.
---@param text string
---@return string
function problems.printable(text)
  if not utf8.len(text) then
    text = text:gsub("[\128-\255]", function(byte) return ("\\x%02X"):format(byte:byte()) end)
  end
  local function escape(character) return ("\\u{%X}"):format(utf8.codepoint(character)) end
  return (text:gsub("\n", "\\n"):gsub("[\0-\31\127]", escape):gsub("\194[\128-\159]", escape))
end

---Cuts a text, between characters, to at most so many bytes and an ellipsis.
---@param text string
---@param longest integer
---@return string
function problems.shortened(text, longest)
  if #text <= longest then return text end
  local tail = text:sub(longest - 3, longest):gsub("[\192-\255][\128-\191]*$", "")
  return text:sub(1, longest - 4) .. tail .. "..."
end

local Problem = { __name = "ubnf.problem" }

---Whether a problem makes its input bad, as a rule's warning does not.
---@param problem ubnf.Problem
---@return boolean
function problems.is_error(problem) return problem.severity == nil or problem.severity == "error" end

---The three parts of a problem's line: its place, its severity unless it is an error, and its message with its id.
---@param problem ubnf.Problem
---@return string place, string? severity, string words
function problems.parts(problem)
  local place = problems.printable(problem.file or "input")
  if problem.line then place = ("%s:%d:%d"):format(place, problem.line, problem.column or 1) end
  local words = problem.message
  local tag = problem.id and ("[%s]"):format(problems.printable(problem.id))
  if tag and not words:find(tag, 1, true) then words = words .. " " .. tag end
  return place, not problems.is_error(problem) and problem.severity or nil, words
end

function Problem:__tostring()
  local place, severity, words = problems.parts(self)
  return place .. ": " .. (severity and severity .. ": " or "") .. words
end

---@class ubnf.Problems: { [integer]: ubnf.Problem }
local List = { __name = "ubnf.problems" }

function List:__tostring()
  local lines = {}
  for i, problem in ipairs(self) do lines[i] = tostring(problem) end
  return table.concat(lines, "\n")
end

---@param value any
---@return boolean
function problems.is_list(value) return getmetatable(value) == List end

---Makes a list of plain tables into problems, and gives them a file where they have none.
---@param list table[]?
---@param file string?
---@return ubnf.Problems
function problems.list(list, file)
  list = list or {}
  for _, problem in ipairs(list) do
    problem.file = problem.file or file
    setmetatable(problem, Problem)
  end
  return setmetatable(list, List)
end

---@param kind string
---@param at ubnf.Site?
---@param format string
---@return ubnf.Problem
function problems.new(kind, at, format, ...)
  at = at or {}
  local message = problems.printable(format:format(...))
  return setmetatable({ kind = kind, message = message, file = at.file, line = at.line, column = at.column }, Problem)
end

---A list of one new problem.
---@param kind string
---@param at ubnf.Site?
---@param format string
---@return ubnf.Problems
function problems.one(kind, at, format, ...) return problems.list { problems.new(kind, at, format, ...) } end

---Collects the problems of a grammar, a schema or a program.
---@class ubnf.ProblemLog: { [integer]: ubnf.Problem }
local Log = {}
Log.__index = Log
problems.Log = Log

---@return ubnf.ProblemLog
function problems.log() return setmetatable({ seen = {} }, Log) end

---@return boolean
function Log:has_problems() return self[1] ~= nil end

---Adds a problem, unless the same has been added at the same place.
---@param problem ubnf.Problem
function Log:put(problem)
  local key = tostring(problem)
  if self.seen[key] then return end
  self.seen[key], self[#self + 1] = true, problem
end

---@param at ubnf.Site?
---@param format string
function Log:add(at, format, ...) self:put(problems.new("grammar", at, format, ...)) end

---The problems in the order of their files and lines, or nil if there are none.
---@param limits ubnf.Limits
---@return ubnf.Problems?
function Log:list(limits)
  if #self == 0 then return nil end
  local sorted, rank, first = table.move(self, 1, #self, 1, {}), {}, {}
  for i, problem in ipairs(self) do
    first[problem.file or ""] = first[problem.file or ""] or i
    rank[problem] = { first[problem.file or ""], problem.line or 0, problem.column or 0, i }
  end
  table.sort(sorted, function(a, b)
    for i, part in ipairs(rank[a]) do
      if part ~= rank[b][i] then return part < rank[b][i] end
    end
    return false
  end)
  if #sorted > limits.problems then
    local next_one = sorted[limits.problems + 1]
    sorted = table.move(sorted, 1, limits.problems, 1, {})
    sorted[#sorted + 1] = problems.new("limit", next_one,
      "there are more than %d problems, and the rest are not shown (limits.problems)", limits.problems)
  end
  return problems.list(sorted)
end

---The words that offer the nearest of some names, or "" if none is near.
---@param name string
---@param names string[]
---@return string
function problems.suggest(name, names)
  local nearest, fewest = nil, math.huge
  for _, other in ipairs(names) do
    local slips = other ~= name and core.slips(name, other)
    if slips and slips < fewest then nearest, fewest = other, slips end
  end
  return nearest and ("; did you mean %s?"):format(nearest) or ""
end

---Raises the error for a wrong call, at the first caller outside this library.
---@param format string
function problems.misuse(format, ...)
  local level, info = 2, debug and debug.getinfo(2, "S")
  while info and info.source:find "ubnf[/\\.][%w_/\\.]*$" and not info.source:find "_spec%.lua$" do
    level = level + 1
    info = debug.getinfo(level, "S")
  end
  error("ubnf: " .. format:format(...), level)
end

return problems
