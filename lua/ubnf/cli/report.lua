-- Writes problems to standard error.
local colour = require "ubnf.cli.colour"
local excerpt = require "ubnf.cli.excerpt"
local json = require "ubnf.base.json"
local problems = require "ubnf.base.problems"

local report = {}

local FIELDS = { "kind", "message", "file", "line", "column", "path", "rule", "rule_file", "rule_line", "found",
  "expected", "severity", "id", "role", "flag", "diagnostics" }

local function source_lines(found)
  local wanted, lines = {}, {}
  for _, problem in ipairs(found) do
    if problem.file and problem.line then
      wanted[problem.file] = wanted[problem.file] or {}
      wanted[problem.file][problem.line] = true
    end
  end
  for file, numbers in pairs(wanted) do lines[file] = excerpt.lines(file, numbers) end
  return lines
end

---@param found ubnf.Problems
---@param label string? a word to put before each message, such as "warning"
function report.text(found, label)
  local lines, paint = source_lines(found), colour.painter(io.stderr)
  for _, problem in ipairs(found) do
    local place, severity, words = problems.parts(problem)
    severity = label or severity
    io.stderr:write(paint(severity and "place" or "error", place .. ": "),
      severity and paint("warning", severity .. ": ") or "", words, "\n")
    local line = problem.file and problem.line and lines[problem.file][problem.line]
    local shown, caret = excerpt.around(line or "", line and problem.column or math.maxinteger)
    if shown then io.stderr:write("  ", shown, "\n  ", paint("caret", caret), "\n") end
    for _, diagnostic in ipairs(problem.diagnostics or {}) do io.stderr:write("  note: ", diagnostic, "\n") end
    if problem.rule_line then
      io.stderr:write("  rule: ", problems.printable(problem.rule_file or "input"), ":", problem.rule_line, "\n")
    end
  end
end

---Gathers the problems of one command, so that a JSON report is one list.
---@class ubnf.cli.Report
local Report = {}
Report.__index = Report

---@param args { report: string? }
---@return ubnf.cli.Report
function report.new(args) return setmetatable({ entries = args.report == "json" and {} or nil }, Report) end

---@param found ubnf.Problems?
---@param label string?
function Report:add(found, label)
  if not self.entries then return report.text(found or {}, label) end
  for _, problem in ipairs(not label and found or {}) do table.insert(self.entries, json.record(problem, FIELDS)) end
end

function Report:__close()
  if self.entries then io.stderr:write("[", table.concat(self.entries, ",\n "), "]\n") end
end

return report
