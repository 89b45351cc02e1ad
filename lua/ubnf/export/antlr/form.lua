-- The bodies of ANTLR rules. ANTLR refuses a loop or an option whose body can be empty, so those are never made.
local form = {}

---@class ubnf.antlr.Form: { [integer]: ubnf.antlr.Form }
---@field kind "atom"|"sequence"|"choice"|"?"|"*"|"+"
---@field text string? of an atom
---@field nullable boolean?
---@field size integer its atoms

form.EMPTY = { kind = "sequence", nullable = true, size = 0 }
form.NOTHING = { kind = "choice", size = 1 }
local EMPTY, NOTHING = form.EMPTY, form.NOTHING

---@param text string
---@return ubnf.antlr.Form
function form.atom(text) return { kind = "atom", text = text, size = 1 } end

local function append(group, item)
  group.size = group.size + item.size
  if item.kind == group.kind and not item.is_member then
    table.move(item, 1, #item, #group + 1, group)
  else
    group[#group + 1] = item
  end
end

---@param items ubnf.antlr.Form[]
---@return ubnf.antlr.Form
function form.sequence(items)
  local group = { kind = "sequence", nullable = true, size = 0 }
  for _, item in ipairs(items) do
    if item == NOTHING then return NOTHING end
    append(group, item)
    group.nullable = group.nullable and item.nullable
  end
  return group[2] and group or group[1] or EMPTY
end

---A sequence that is kept together, and printed on one line.
---@param items ubnf.antlr.Form[]
---@return ubnf.antlr.Form
function form.member(items)
  local member = form.sequence(items)
  member.is_member = member ~= NOTHING or nil
  return member
end

---@param items ubnf.antlr.Form[]
---@return ubnf.antlr.Form
function form.choice(items)
  local group, seen = { kind = "choice", size = 0 }, {}
  for _, item in ipairs(items) do
    if item ~= EMPTY and item ~= NOTHING and not seen[item.text or item] then
      append(group, item)
      group.nullable = group.nullable or item.nullable
    end
    seen[item.text or item] = true
  end
  local result = group[2] and group or group[1] or NOTHING
  return seen[EMPTY] and form.optional(result) or result
end

---@param item ubnf.antlr.Form
---@return ubnf.antlr.Form
function form.optional(item)
  if item.nullable or item == NOTHING then return item.nullable and item or EMPTY end
  if item.kind == "+" then return { item[1], kind = "*", nullable = true, size = item.size } end
  return { item, kind = "?", nullable = true, size = item.size }
end

-- Under a loop, the order of parts that are all optional does not matter.
local function loop_body(item)
  if not item.nullable then return item end
  local parts = {}
  for i, part in ipairs(item) do parts[i] = loop_body(part) end
  return form.choice(parts)
end

---@param item ubnf.antlr.Form
---@return ubnf.antlr.Form
function form.some(item)
  local body = loop_body(item)
  local loop = (body == NOTHING or body.kind == "+") and body or { body, kind = "+", size = body.size }
  return item.nullable and form.optional(loop) or loop
end

---@param item ubnf.antlr.Form
---@return ubnf.antlr.Form
function form.any_number(item) return form.optional(form.some(item)) end

---All that a form matches but the empty input.
---@param item ubnf.antlr.Form
---@param share fun(form: ubnf.antlr.Form): ubnf.antlr.Form makes a form cheap to repeat
---@return ubnf.antlr.Form
function form.not_empty(item, share)
  if not item.nullable then return item end
  if item.kind == "?" then return item[1] end
  if item.kind == "*" then return form.some(item[1]) end
  local starts, rest = {}, EMPTY
  for i = #item, 1, -1 do
    starts[i] = form.sequence { form.not_empty(item[i], share), rest }
    if item.kind == "sequence" and i > 1 then
      rest = form.optional(share(form.choice { starts[i], form.not_empty(rest, share) }))
    end
  end
  return form.choice(starts)
end

return form
