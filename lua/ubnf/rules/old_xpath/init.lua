-- XPath 1.0 over arrays.
local compile = require "ubnf.rules.old_xpath.compile"
local decimal = require "ubnf.base.decimal"
local limits = require "ubnf.base.limits"
local number = require "ubnf.rules.old_xpath.number"
local problems = require "ubnf.base.problems"
local read = require "ubnf.rules.old_xpath.read"
local run = require "ubnf.rules.old_xpath.run"
local source = require "ubnf.base.source"
local values = require "ubnf.rules.old_xpath.values"

local xpath = {}

local NO_NAMESPACES = {}

---@param text string
---@param scope ubnf.XPathScope
---@return ubnf.XPath? compiled, table? tree
function xpath.compile(text, scope)
  local node, at, message = read(text)
  if not node then return nil, scope.report(at, "%s", message) end
  return compile(node, scope), node
end

---Checks a user's table of namespaces by prefix.
---@param namespaces any
---@return table<string, string> prefixes by namespace; of several, the shortest
function xpath.prefixes(namespaces)
  if type(namespaces) ~= "table" then problems.misuse("the namespaces must be a table, not %s", type(namespaces)) end
  local prefixes = {}
  for prefix, uri in pairs(namespaces) do
    if type(prefix) ~= "string" or type(uri) ~= "string" then
      problems.misuse "the namespaces must map prefixes to URIs"
    end
    if not prefixes[uri] or #prefix < #prefixes[uri] then prefixes[uri] = prefix end
  end
  return prefixes
end

local function compile_text(text, namespaces)
  local read_text, found = source.read(text)
  if not read_text then return nil, found end
  local log = problems.log()
  local compiled = xpath.compile(read_text.text, { namespaces = namespaces,
    report = function(at, ...) log:add(read_text:site(at), ...) end })
  if #log > 0 then return nil, log:list(limits.DEFAULTS) end
  return compiled
end

local cache = setmetatable({}, { __mode = "v" })

local function compiled_for(text, namespaces)
  local compiled = cache[text]
  for prefix, uri in pairs(compiled and compiled.namespaces or NO_NAMESPACES) do
    if namespaces[prefix] ~= uri then compiled = nil end
  end
  if compiled then return compiled end
  local found
  compiled, found = compile_text(text, namespaces)
  if not compiled then return nil, found end
  cache[text], compiled.namespaces = compiled, {}
  for prefix, uri in pairs(namespaces) do compiled.namespaces[prefix] = uri end
  return compiled
end

local function for_lua(nodes, value)
  if decimal.is(value) then return nodes:exact() and value or number.plain(value) end
  if not values.is_nodes(value) then return value end
  local list = {}
  for i, node in ipairs(value) do list[i] = nodes:entry(node) end
  return list
end

---What array:xpath does.
---@param array userdata
---@param text string
---@param namespaces table<string, string>?
---@return any, ubnf.Problems?
function xpath.query(array, text, namespaces)
  if type(text) ~= "string" then problems.misuse("xpath takes a string, not %s", type(text)) end
  local query = run.new(array, limits.DEFAULTS)
  query.prefixes = namespaces ~= nil and xpath.prefixes(namespaces)
  local compiled, found = compiled_for(text, namespaces or NO_NAMESPACES)
  if not compiled then return nil, found end
  local value
  if query:attempt(function() value = compiled.evaluate(query, query.start, 1, 1) end) then
    return for_lua(query.tree, value)
  end
  return nil, problems.list(query.problems)
end

return xpath
