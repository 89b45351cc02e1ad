-- Counts and any-order groups, which ANTLR lacks, written out as far as that stays small.
local form = require "ubnf.export.antlr.form"

local counts = {}

counts.EXACT_COUNT = 32
counts.EXACT_GROUP = 4

local function sharer(rules) return function(body) return rules:share(body) end end

---@param rules ubnf.antlr.Rules
---@param item ubnf.antlr.Form
---@param min integer
---@param max number
---@param label string what is counted, for a note
---@return ubnf.antlr.Form
function counts.repeated(rules, item, min, max, label)
  if item.nullable then min = 0 end
  if max == 0 or item == form.NOTHING then return min == 0 and form.EMPTY or item end
  if min > counts.EXACT_COUNT then rules:note("that %s comes at least %d times", label, min) end
  if max > counts.EXACT_COUNT and max < math.huge then rules:note("that %s comes at most %.0f times", label, max) end
  min, max = math.min(min, counts.EXACT_COUNT), max > counts.EXACT_COUNT and math.huge or max
  if max == 1 then return min == 0 and form.optional(item) or item end
  if max == math.huge and min <= 1 then return min == 0 and form.any_number(item) or form.some(item) end
  item = rules:share(form.not_empty(item, sharer(rules)))
  local items, rest = {}, max == math.huge and form.any_number(item) or form.EMPTY
  for _ = min + 1, max == math.huge and 0 or max do rest = form.optional(form.sequence { item, rest }) end
  for i = 1, min do items[i] = item end
  items[min + 1] = rest
  return form.sequence(items)
end

-- Every order of the members, each followed by `filler`.
local function orders(members, filler)
  local starts, may_end = {}, true
  for i, member in ipairs(members) do
    local others = table.move(members, 1, #members, 1, {})
    table.remove(others, i)
    starts[i], may_end = form.sequence { member.body, filler, orders(others, filler) }, may_end and member.optional
  end
  return may_end and form.optional(form.choice(starts)) or form.choice(starts)
end

---Each item once, in any order; one that can be empty may be left out. `filler` may come anywhere, any number of times.
---@param rules ubnf.antlr.Rules
---@param items ubnf.antlr.Form[]
---@param filler ubnf.antlr.Form?
---@param label string what the items are, for a note
---@return ubnf.antlr.Form
function counts.any_order(rules, items, filler, label)
  local required, loose, exact = 0, { filler or form.NOTHING }, {}
  for _, item in ipairs(items) do required = required + (item.nullable and 0 or 1) end
  for _, item in ipairs(items) do
    local body = form.not_empty(item, sharer(rules))
    if #items <= counts.EXACT_GROUP or not item.nullable and required <= counts.EXACT_GROUP then
      exact[#exact + 1] = { body = #items > 1 and rules:share(body) or body, optional = item.nullable }
    else
      loose[#loose + 1] = body
    end
  end
  if #exact < #items then rules:note("that none of the %s comes twice", label) end
  if required > counts.EXACT_GROUP then rules:note("that the required %s are all there", label) end
  local between = form.any_number(exact[1] and rules:share(form.choice(loose)) or form.choice(loose))
  return form.sequence { between, orders(exact, between) }
end

return counts
