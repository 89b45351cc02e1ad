-- Draws a parser's machines, from the tables that it runs on.
local compile = require "ubnf.grammar.compile"
local core = require "ubnf.core"
local dot = require "ubnf.export.graph.dot"
local problems = require "ubnf.base.problems"
local text = require "ubnf.export.graph.text"
local xml = require "ubnf.export.graph.xml"

local graph = {}

local NO_PATTERNS = "has no patterns, so there is no terminal machine to draw: XML's tokens come from a fixed scanner"

local NOTHING_TO_DRAW = {
  [xml] = { grammar = "has no machine of its own: only an element or a type with child elements has one",
    terminal = NO_PATTERNS },
  [text] = { grammar = "is never used, so it is no part of the machine",
    terminal = "reads no terminal itself, so it has no terminal machine" },
}

-- The names that --rule takes, as a list and as a set.
local function known_names(compiled, machines)
  local names, grammar = {}, compile.tree_of(compiled) or { rules = {}, terminals = {} }
  local function add(name) names[name], names[#names + 1] = true, name end
  for _, rule in ipairs(grammar.rules) do add(rule.name) end
  for _, terminal in ipairs(grammar.terminals) do add("$" .. terminal.name) end
  for _, element in ipairs(machines.elements or {}) do add(element.name) end
  return names
end

---@param compiled ubnf.Compiled
---@param machine "grammar"|"terminal"
---@param rule string? with or without its brackets; a terminal may also lack its $
---@return string? graphviz, string? message
function graph.draw(compiled, machine, rule)
  local machines = core.machines(compiled.tables, machine == "terminal")
  local kind = machines.contents and xml or text
  rule = rule and (rule:match "^<(.*)>$" or rule)
  local pictures = kind[machine](machines, rule)
  if pictures[1] then return dot.write(pictures) end
  if not rule then return nil, "this grammar " .. NOTHING_TO_DRAW[kind][machine] end
  local names = known_names(compiled, machines)
  if not names[rule] and names["$" .. rule] then return graph.draw(compiled, machine, "$" .. rule) end
  if not names[rule] then return nil, ("there is no rule %s%s"):format(rule, problems.suggest(rule, names)) end
  if rule:find "^%$" then
    return nil, ("<%s> is a terminal%s"):format(rule,
      machine == "grammar" and "; use --machine terminal" or " that no rule uses as a token")
  end
  return nil, ("<%s> %s"):format(rule, NOTHING_TO_DRAW[kind][machine])
end

return graph
