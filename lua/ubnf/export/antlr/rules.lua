-- The rules of an ANTLR grammar: made on demand, without recursion from one to the next, and printed.
local form = require "ubnf.export.antlr.form"
local names = require "ubnf.export.antlr.names"
local problems = require "ubnf.base.problems"
local tokens = require "ubnf.export.antlr.tokens"

local rules = {}

-- A rule becomes one Java method, which may not pass 64 KB.
local MOST_ATOMS = 400
local WIDTH = 110

---@class ubnf.antlr.Rules
---@field tokens ubnf.antlr.Tokens
---@field context ubnf.Context
local Rules = {}
Rules.__index = Rules

---@param context ubnf.Context
---@return ubnf.antlr.Rules
function rules.new(context)
  return setmetatable({ context = context, tokens = tokens.new(), free_name = names.for_rules(), list = {}, last = {},
    by_key = {} }, Rules)
end

local function add(self, list, key, wanted, build)
  if not self.by_key[key] then
    self.context:charge("definition", 1)
    self.context:charge("link", #wanted)
    local rule = { name = self.free_name(wanted), build = build, notes = {}, parts = {} }
    self.by_key[key], list[#list + 1] = form.atom(rule.name), rule
  end
  return self.by_key[key]
end

---A reference to the rule for a key. If it is new, `build` will be called for its body.
---@param key any
---@param wanted string
---@param build fun(): ubnf.antlr.Form
---@return ubnf.antlr.Form
function Rules:rule(key, wanted, build) return add(self, self.list, key, wanted, build) end

---The same for a rule that lists tokens, and so is built when all are known.
---@param key any
---@param wanted string
---@param list_classes fun(): string[]
---@param except table<ubnf.antlr.Form, true>?
---@return ubnf.antlr.Form
function Rules:token_rule(key, wanted, list_classes, except)
  return add(self, self.last, key, wanted, function()
    local all = {}
    for _, class in ipairs(list_classes()) do
      self.context:charge("node", 1 + 2 * #self.tokens:class(class))
      for _, token in ipairs(self.tokens:class(class)) do
        if not (except and except[token]) then all[#all + 1] = token end
      end
    end
    return form.choice(all)
  end)
end

---Says on the rule being built what it does not check.
---@param format string
function Rules:note(format, ...)
  local notes, text = self.current.notes, problems.printable(format:format(...))
  self.context:charge("byte", #text)
  if not notes[text] then notes[text], notes[#notes + 1] = true, text end
end

---Moves a form into a rule of its own, unless it is tiny.
---@param body ubnf.antlr.Form
---@return ubnf.antlr.Form
function Rules:share(body)
  if body.size <= 1 then return body end
  local part = { name = self.free_name(self.current.name .. "_part"), notes = {} }
  table.insert(self.current.parts, part)
  part.body = self:cut(body)
  return form.atom(part.name)
end

---Makes a form small enough for one rule. The result is only fit for printing.
---@param body ubnf.antlr.Form
---@return ubnf.antlr.Form
function Rules:cut(body)
  if body.size <= MOST_ATOMS then return body end
  local whole, run = { kind = body.kind, size = 0 }, nil
  if #body == 1 then return { self:share(body[1]), kind = body.kind, size = 1 } end
  for _, item in ipairs(body) do
    if item.size > MOST_ATOMS then item = self:share(item) end
    if not run or run.size + item.size > MOST_ATOMS then
      run = { kind = body.kind, size = 0 }
      whole[#whole + 1], whole.size = run, whole.size + 1
    end
    run[#run + 1], run.size = item, run.size + item.size
  end
  if #whole == 1 then return run end
  for i, part in ipairs(whole) do whole[i] = self:share(part[2] and part or part[1]) end
  return self:cut(whole)
end

local function inline(body)
  if body.text or body == form.NOTHING then return body.text or "NEVER" end
  local is_loop, items = body.kind ~= "sequence" and body.kind ~= "choice", {}
  for i, item in ipairs(body) do
    local needs_brackets = item[1] and (is_loop or item.kind == "choice")
    items[i] = needs_brackets and "(" .. inline(item) .. ")" or inline(item)
  end
  return table.concat(items, body.kind == "choice" and " | " or " ") .. (is_loop and body.kind or "")
end

local function lay_out(body, indent)
  local text = inline(body)
  if #indent + #text <= WIDTH or body.is_member or not body[1] or #indent > WIDTH // 2 then return text end
  local is_loop, lines = body.kind ~= "sequence" and body.kind ~= "choice", {}
  for i, item in ipairs(body) do
    local needs_brackets = item[1] and (is_loop or item.kind == "choice")
    lines[i] = needs_brackets and "(" .. lay_out(item, indent .. "  ") .. ")"
      or lay_out(item, body.kind == "choice" and indent .. "  " or indent)
  end
  return table.concat(lines, "\n" .. indent .. (body.kind == "choice" and "| " or "")) .. (is_loop and body.kind or "")
end

local function bytes_in(body)
  local bytes = body.text and #body.text + 1 or 0
  for _, item in ipairs(body) do bytes = bytes + bytes_in(item) end
  return bytes
end

local function print_rule(rule, context)
  context:charge("item", rule.body.size)
  context:charge("byte", bytes_in(rule.body))
  local lines = {}
  for i, note in ipairs(rule.notes) do lines[i] = "// Not checked: " .. note end
  local text = lay_out(rule.body, "  ")
  local is_short = not text:find "\n" and #rule.name + #text < WIDTH
  lines[#lines + 1] = (is_short and "%s : %s ;\n" or "%s :\n  %s\n  ;\n"):format(rule.name, text)
  return table.concat(lines, "\n")
end

---Builds every rule that has been asked for, and prints them all.
---@return string
function Rules:print()
  local texts = {}
  for _, list in ipairs { self.list, self.last } do
    for _, rule in ipairs(list) do
      self.current = rule
      rule.body = self:cut(rule.build())
      texts[#texts + 1] = print_rule(rule, self.context)
      for _, part in ipairs(rule.parts) do texts[#texts + 1] = print_rule(part, self.context) end
    end
  end
  return table.concat(texts, "\n") .. "\n" .. self.tokens:lexer_rules()
end

return rules
