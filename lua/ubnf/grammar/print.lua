-- Prints a grammar's tree as UBNF that reads back as the same tree.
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
  return param.form == "literal" and printer.literal(param.value) or param.form == "rule" and "<" .. param.value .. ">"
    or param.value
end

-- Joins the parts with spaces, and breaks the line where it grows too long.
local function flowed(parts, indent)
  local pieces, length = {}, 0
  for i, part in ipairs(parts) do
    local breaks = i > 1 and length + #part > WIDTH - 20
    pieces[i], length = (breaks and "\n" .. indent or i > 1 and " " or "") .. part, (breaks and 0 or length) + #part + 1
  end
  return table.concat(pieces)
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

local function bracketed(list, indent) return #list > 0 and " [" .. params(list, indent) .. "]" or "" end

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
  return opener .. "\n  " .. indent .. inner .. "\n" .. indent .. closer
end

-- Lines after the first start with `indent`.
local function show(node, indent, binding)
  if (BINDING[node.kind] or TIGHTEST) >= (binding or 0) then return SHOW[node.kind](node, indent) end
  return enclosed("(", SHOW[node.kind](node, indent .. "  "), ")", indent)
end

local function items(node, indent)
  local parts, separator, declarations = {}, SEPARATORS[node.kind], 0
  local binding = node.kind == "union" and BINDING.all or (BINDING[node.kind] or BINDING.sequence) + 1
  for i, item in ipairs(node) do
    parts[i] = (i > 1 and separator or "") .. show(item, indent, binding)
    if (item.item or item).params then declarations = declarations + 1 end
  end
  local line = table.concat(parts, " ")
  if is_short(line, indent) and declarations < 2 then return line end
  return declarations == 0 and separator ~= "" and flowed(parts, indent) or table.concat(parts, "\n" .. indent)
end

local function body(node, indent) return " " .. enclosed("{", show(node, indent .. "  "), "}", indent) end

SHOW.sequence, SHOW.choice, SHOW.all = items, items, items
function SHOW.some(node, indent) return enclosed("(", items(node, indent .. "  "), ")", indent) .. "!" end
function SHOW.union(node, indent) return "union " .. enclosed("{", items(node, indent .. "  "), "}", indent) end
function SHOW.list(node, indent) return "list" .. body(node.item, indent) end
function SHOW.drop(node, indent) return "~" .. show(node.item, indent, BINDING["repeat"]) end
function SHOW.restrict(node, indent) return show(node.item, indent) .. bracketed(node.params, indent) end
function SHOW.rule(node) return "<" .. node.name .. ">" end
function SHOW.terminal(node) return "<$" .. node.name .. ">" end
function SHOW.set(node) return "{" .. node.name .. "}" end
function SHOW.word(node) return node.name end
function SHOW.literal(node) return printer.literal(node.text) end
function SHOW.class(node) return class(node.set) end
function SHOW.any(node, indent) return "any " .. node.of .. bracketed(node.params, indent) end

SHOW["repeat"] = function(node, indent)
  local has_constraints = node.item.constraints and #node.item.constraints > 0
  return show(node.item, indent, has_constraints and TIGHTEST + 1 or TIGHTEST) .. quantifier(node)
end

local function constraint(declared, indent)
  local fields = {}
  for i, field in ipairs(declared.fields) do fields[i] = printer.literal(field) end
  return ("\n%s  %s %s %s (%s)%s"):format(indent, declared.kind, declared.name, printer.literal(declared.selector),
    table.concat(fields, ", "), declared.refers and " refers " .. declared.refers or "")
end

function SHOW.element(node, indent)
  local parts = { node.global and "global " or "", node.kind, node.name and " " .. node.name or "",
    bracketed(node.params, indent), node.body and body(node.body, indent) or "" }
  for _, declared in ipairs(node.constraints or {}) do parts[#parts + 1] = constraint(declared, indent) end
  return table.concat(parts)
end

SHOW.attribute, SHOW.type = SHOW.element, SHOW.element

---@param node ubnf.Node
---@return string
function printer.node(node) return show(node, "") end

local function definition(head, node)
  local text = show(node, SEPARATORS[node.kind] and "  " or "")
  return head .. " :=" .. (SEPARATORS[node.kind] and text:find "\n" and "\n  " or " ") .. text .. ";"
end

local function set_definition(set)
  local parts = {}
  for i, term in ipairs(set.terms) do parts[i] = (i > 1 and term.sign .. " " or "") .. show(term.item, "") end
  return ("{%s} := %s;"):format(set.name, table.concat(parts, " "))
end

local function directive_definition(directive)
  local values = {}
  for i, value in ipairs(directive.values) do values[i] = show(value, "") end
  return ("(%s) := %s;"):format(directive.name, table.concat(values, " "))
end

local function terminal_definition(terminal) return definition("<$" .. terminal.name .. ">", terminal.body) end

local function rule_definition(rule)
  return definition("<" .. rule.name .. (#rule.params > 0 and "; " .. params(rule.params, "") or "") .. ">", rule.body)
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
