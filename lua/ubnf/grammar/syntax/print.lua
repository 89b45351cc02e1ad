-- Prints a grammar's tree as UBNF that reads back as the same tree.
local ascii = require "ubnf.base.ascii"

local printer = {}

local WIDTH = 100

local ESCAPES = { ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t", ['"'] = '\\"', ["\\"] = "\\\\" }

local function escape(character) return ESCAPES[character] or ("\\u{%X}"):format(utf8.codepoint(character)) end

---@param text string
---@return string
function printer.literal(text)
  return '"' .. text:gsub('[\0-\31\127"\\]', escape):gsub("\194[\128-\159]", escape) .. '"'
end

local function class_character(code)
  if code < 0x20 or code > 0x7E then return ("\\u{%X}"):format(code) end
  return (string.char(code):gsub("[%]%[\\=-]", "\\%0"))
end

local function class(set)
  local parts = {}
  for i = 1, #set, 2 do
    parts[#parts + 1] = class_character(set[i]) .. (set[i + 1] > set[i] and "-" .. class_character(set[i + 1]) or "")
  end
  return "[" .. table.concat(parts) .. "]"
end

local function param_value(param)
  if param.form == "rule" then return "<" .. param.value .. ">" end
  local parts = { param.form ~= "word" and printer.literal(param.value) or param.value }
  for _, prefix in ipairs(ascii.sorted_keys(param.bindings or {})) do
    local name = prefix == "" and "xmlns" or "xmlns:" .. prefix
    parts[#parts + 1] = name .. "=" .. printer.literal(param.bindings[prefix])
  end
  return table.concat(parts, " ")
end

---Text that is longer than a line stays in its pieces, or each level of nesting would copy all that it holds.
---@alias ubnf.Printed string|{ length: integer, [integer]: ubnf.Printed }
local Pieces = { __len = function(pieces) return pieces.length end }

local function joined(pieces)
  local length = 0
  for i = 1, #pieces do length = length + #pieces[i] end
  if length <= WIDTH then return table.concat(pieces) end
  pieces.length = length
  return setmetatable(pieces, Pieces)
end

local function add_strings(strings, pieces)
  for i = 1, rawlen(pieces) do
    local piece = pieces[i]
    if type(piece) == "string" then strings[#strings + 1] = piece else add_strings(strings, piece) end
  end
  return strings
end

local function as_string(printed)
  return type(printed) == "string" and printed or table.concat(add_strings({}, printed))
end

-- Indentation that never stopped growing would make the text quadratic in its nesting.
local function deeper(indent) return #indent < WIDTH and indent .. "  " or indent end

local function separated(parts, gap)
  local pieces = { parts[1] }
  for i = 2, #parts do pieces[2 * i - 2], pieces[2 * i - 1] = gap, parts[i] end
  return joined(pieces)
end

-- Joins the parts with spaces, and breaks the line where it grows too long.
local function flowed(parts, indent)
  local pieces, length = {}, 0
  for i, part in ipairs(parts) do
    local breaks = i > 1 and length + #part > WIDTH - 20
    pieces[2 * i - 1], pieces[2 * i] = breaks and "\n" .. indent or i > 1 and " " or "", part
    length = (breaks and 0 or length) + #part + 1
  end
  return joined(pieces)
end

local function params(list, indent)
  local parts = {}
  for i, param in ipairs(list) do
    local repeated = i > 1 and list[i - 1].name == param.name
    if i > 1 and not repeated then parts[i - 1] = parts[i - 1] .. ";" end
    parts[i] = (repeated and "| " or param.name .. "=") .. param_value(param)
  end
  return flowed(parts, indent .. "    ")
end

local function bracketed(list, indent) return #list > 0 and joined { " [", params(list, indent), "]" } or "" end

local function quantifier(node)
  local min, max = node.min, node.max
  local short = min == 0 and max == 1 and "?" or max == math.huge and (min == 0 and "*" or min == 1 and "+")
  return (short or ("{%d%s}"):format(min, max == min and "" or max == math.huge and "," or "," .. max))
    .. (node.lazy and "?" or "")
end

local BINDING = { choice = 1, all = 2, sequence = 3, drop = 4, ["repeat"] = 5 }
local TIGHTEST = 6
local SEPARATORS = { choice = "| ", union = "| ", all = "& ", sequence = "", some = "" }

local SHOW = {}

local function is_short(text, indent) return #indent + #text <= WIDTH - 20 and not text:find("\n", 1, true) end

local function enclosed(opener, inner, closer, indent)
  if inner == "" then return opener .. closer end
  local space = opener == "{" and " " or ""
  if is_short(inner, indent) then return opener .. space .. inner .. space .. closer end
  return joined { opener .. "\n  " .. indent, inner, "\n" .. indent .. closer }
end

-- Lines after the first start with `indent`.
local function show(node, indent, binding)
  if node.interleaves then return SHOW.interleave(node, indent) end
  if (BINDING[node.kind] or TIGHTEST) >= (binding or 0) then return SHOW[node.kind](node, indent) end
  return enclosed("(", SHOW[node.kind](node, deeper(indent)), ")", indent)
end

local function items(node, indent)
  local parts, separator, declarations = {}, SEPARATORS[node.kind], 0
  local binding = node.kind == "union" and BINDING.all or (BINDING[node.kind] or BINDING.sequence) + 1
  for i, item in ipairs(node) do
    parts[i] = show(item, indent, binding)
    if i > 1 and separator ~= "" then parts[i] = joined { separator, parts[i] } end
    if (item.item or item).params or item.test then declarations = declarations + 1 end
  end
  local line = declarations < 2 and separated(parts, " ")
  if line and is_short(line, indent) then return line end
  return declarations == 0 and separator ~= "" and flowed(parts, indent) or separated(parts, "\n" .. indent)
end

local function body(node, indent) return enclosed("{", show(node, deeper(indent)), "}", indent) end

SHOW.sequence, SHOW.choice, SHOW.all = items, items, items
function SHOW.some(node, indent) return joined { enclosed("(", items(node, deeper(indent)), ")", indent), "!" } end
function SHOW.union(node, indent)
  return joined { "union ", enclosed("{", items(node, deeper(indent)), "}", indent) }
end
function SHOW.list(node, indent) return joined { "list ", body(node.item, indent) } end
function SHOW.drop(node, indent) return joined { "~", show(node.item, indent, BINDING["repeat"]) } end
function SHOW.restrict(node, indent) return joined { show(node.item, indent), bracketed(node.params, indent) } end
function SHOW.rule(node) return "<" .. node.name .. ">" end
function SHOW.terminal(node) return "<$" .. node.name .. ">" end
function SHOW.set(node) return "{" .. node.name .. "}" end
function SHOW.word(node) return node.name end
function SHOW.literal(node) return printer.literal(node.text) end
function SHOW.class(node) return class(node.set) end
function SHOW.assert(node) return "assert " .. param_value(node.test) end

function SHOW.any(node, indent)
  return joined { (node.is_open and "open " or "any ") .. node.of, bracketed(node.params, indent) }
end

function SHOW.interleave(node, indent)
  return joined { "interleave ", body(table.move(node, 1, #node, 1, { kind = "sequence" }), indent) }
end

local function terms(list)
  local parts = {}
  for i, term in ipairs(list) do parts[i] = (i > 1 and term.sign .. " " or "") .. as_string(show(term.item, "")) end
  return table.concat(parts, " ")
end

function SHOW.sum(node) return "(" .. terms(node.terms) .. ")" end

SHOW["repeat"] = function(node, indent)
  local has_constraints = node.item.constraints and #node.item.constraints > 0 or node.item.alternatives
  return joined { show(node.item, indent, has_constraints and TIGHTEST + 1 or TIGHTEST), quantifier(node) }
end

local function constraint(declared, indent)
  if not declared.selector then return ("\n%s  %s %s"):format(indent, declared.kind, declared.name) end
  local fields = {}
  for i, field in ipairs(declared.fields) do fields[i] = printer.literal(field) end
  return ("\n%s  %s %s %s (%s)%s"):format(indent, declared.kind, declared.name, printer.literal(declared.selector),
    table.concat(fields, ", "), declared.refers and " refers " .. declared.refers or "")
end

function SHOW.element(node, indent)
  local parts = { node.global and "global " or "", node.kind, node.name and " " .. node.name or "",
    bracketed(node.params, indent), node.body and " " or "", node.body and body(node.body, indent) or "" }
  for _, alternative in ipairs(node.alternatives or {}) do
    local head = alternative.test and "when " .. param_value(alternative.test) or "otherwise"
    parts[#parts + 1] = joined { "\n  " .. indent .. head .. " ", body(alternative.body, deeper(indent)) }
  end
  for _, declared in ipairs(node.constraints or {}) do parts[#parts + 1] = constraint(declared, indent) end
  return joined(parts)
end

SHOW.attribute, SHOW.type = SHOW.element, SHOW.element

---@param node ubnf.Node
---@return string
function printer.node(node) return as_string(show(node, "")) end

local function definition(head, node)
  local text = as_string(show(node, SEPARATORS[node.kind] and "  " or ""))
  return head .. " :=" .. (SEPARATORS[node.kind] and text:find "\n" and "\n  " or " ") .. text .. ";"
end

local function set_definition(set) return ("{%s} := %s;"):format(set.name, terms(set.terms)) end

local function directive_definition(directive)
  local values = {}
  for i, value in ipairs(directive.values) do values[i] = printer.node(value) end
  return ("(%s) := %s;"):format(directive.name, table.concat(values, " "))
end

local function terminal_definition(terminal) return definition("<$" .. terminal.name .. ">", terminal.body) end

local function rule_definition(rule)
  local listed = #rule.params > 0 and "; " .. as_string(params(rule.params, "")) or ""
  return definition("<" .. rule.name .. listed .. ">", rule.body)
end

local SECTIONS = {
  { "directives", directive_definition }, { "sets", set_definition },
  { "terminals", terminal_definition }, { "rules", rule_definition },
}

---@param grammar ubnf.Grammar
---@return string
function printer.grammar(grammar)
  local lines = {}
  for _, section in ipairs(SECTIONS) do
    local stands_apart = true
    for _, defined in ipairs(grammar[section[1]]) do
      local text = section[2](defined)
      local is_long = text:find("\n", 1, true) ~= nil
      if #lines > 0 and (stands_apart or is_long) then lines[#lines + 1] = "" end
      lines[#lines + 1], stands_apart = text, is_long
    end
  end
  return table.concat(lines, "\n") .. "\n"
end

return printer
