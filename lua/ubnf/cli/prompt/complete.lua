-- Completes commands, their arguments, and Lua's names.
local commands = require "ubnf.cli.prompt.commands"
local core = require "ubnf.core"

local function paths(start) return core.glob(start:gsub("[][*?\\]", "\\%0") .. "*") end

-- The names that indexing a value can find, as far as that is known without running the user's code.
local function names_in(value)
  local names, seen = {}, {}
  if core.is_array(value) then value = core.array_methods end
  while value ~= nil and not seen[value] do
    seen[value] = true
    for name, field in next, type(value) == "table" and value or {} do
      if type(name) == "string" and name:find "^[A-Za-z_][A-Za-z0-9_]*$" and not name:find "^__"
        and names[name] == nil then
        names[name] = field
      end
    end
    local meta = getmetatable(value)
    value = type(meta) == "table" and rawget(meta, "__index") or nil
  end
  return names
end

local function lua_words(globals, word)
  local lead, path = word:match "^(.-)([A-Za-z0-9_.:]*)$"
  local names, words = names_in(globals), {}
  for name in path:gmatch "([^.:]+)[.:]" do names = names_in(names[name]) end
  local before = lead .. (path:match "^.*[.:]" or "")
  for name, value in pairs(names) do
    if type(value) == "function" or before:sub(-1) ~= ":" then words[#words + 1] = before .. name end
  end
  return words
end

local function candidates(session, before, word)
  local name = before:match "^[ \t]*:([a-z]+)"
  if before:find "^[ \t]*$" and word:find "^:" then return commands.words() end
  if name == "show" then return session:rule_names() end
  if name == "export" and before:find "export[ \t]+$" then return commands.FORMATS end
  if name or before:find "[\"']$" then return paths(word) end
  return lua_words(session.globals, word)
end

---@param session ubnf.cli.prompt.Session
---@param line string up to the cursor
---@param from integer where the word to complete starts
---@return string[]
return function(session, line, from)
  local word, matches = line:sub(from), {}
  for _, candidate in ipairs(candidates(session, line:sub(1, from - 1), word)) do
    if candidate:sub(1, #word) == word then matches[#matches + 1] = candidate end
  end
  return matches
end
