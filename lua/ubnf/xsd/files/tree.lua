-- Stage one: reads a schema file, with the parser for XSD, into a tree of nodes.
local compilation = require "ubnf.base.compilation"
local compile = require "ubnf.grammar.compile"
local conditions = require "ubnf.xsd.files.conditions"
local core = require "ubnf.core"
local limits = require "ubnf.base.limits"
local problems = require "ubnf.base.problems"
local types = require "ubnf.grammar.types"
local wsdl = require "ubnf.xsd.files.wsdl"

local tree = {}

---An element of a schema file. Its attributes are under "@name", and its children are its list.
---It is also a site. A QName has the form {uri}local.
---@class ubnf.xsd.Node
---@field tag string
---@field scope table<string, string>? namespaces by prefix, with the default one under "". The root has all that it
---declares, and a node with a value or a path has those that its text may need.
---@field key string? of a built-in element: its key in decoded data
---@field count integer? of the root: the nodes and namespace declarations in the file
---@field size integer? of the root: the bytes of the file, and about those that its entities add

local NONE = {}
local FIRST_ALLOWANCE = 64
local HOLDS_PREFIXES = { ["@value"] = true, ["@default"] = true, ["@fixed"] = true, ["@xpath"] = true,
  ["@test"] = true }
local NAME_LISTS = { union = "@memberTypes", element = "@substitutionGroup", any = "@notQName",
  anyAttribute = "@notQName" }
local IS_ROOT = { schema = true, definitions = true, description = true }
local IS_NAME = { ["@name"] = true, ["@targetNamespace"] = true }

-- As in the core, a low limits.name_length leaves room for a namespace.
local ROOM_FOR_NAME = 1000

local XSD_1_1 = {}
for name in ([[assert assertion alternative openContent defaultOpenContent override explicitTimezone notNamespace
  notQName inheritable defaultAttributes defaultAttributesApply xpathDefaultNamespace]]):gmatch "%S+" do
  XSD_1_1[name] = true
end

-- What XSD 1.0 has too, but not at these places.
local XSD_1_1_PLACES = {
  "/element[^/]*/@targetNamespace$", "/attribute[^/]*/@targetNamespace$", "/all/any$", "/all/group$",
  "/key[^/]*/@ref$", "/unique[^/]*/@ref$",
}

local function is_xsd_1_1(problem)
  local path, found = problem.path or "", problem.found or ""
  for _, place in ipairs(XSD_1_1_PLACES) do
    if path:find(place) then return true end
  end
  return XSD_1_1[found] and path:sub(-#found) == found or path:find "/@substitutionGroup$" and found:find "[^ ] +[^ ]"
end

local function explain(problem, context)
  if problem.kind == "limit" then return end
  if problem.kind == "invalid" and not context.xsd_1_1 and is_xsd_1_1(problem) then
    -- A wildcard and a group are not new in themselves, so they do not decide the version.
    context.meets_1_1 = context.meets_1_1 or not problem.path:find "/all/%l+$"
    problem.message = ("%s here is part of XSD 1.1"):format(problems.printable(problem.found))
  elseif problem.kind == "invalid" and problem.path and not IS_ROOT[problem.path:match "^/([^/]*)"] then
    problem.message = "this is XML, but not a schema: " .. problem.message
  end
  problem.kind = "grammar"
end

---Reads the files of one schema, which share its bounds.
---@class ubnf.xsd.Reader
local Reader = {}
Reader.__index = Reader

---@param context ubnf.Context
---@param bounds ubnf.Limits for the files as documents
---@return ubnf.xsd.Reader
function tree.reader(context, bounds)
  return setmetatable({ bounds = bounds, context = context, expanded = 0,
    bindings = { xml = types.XML }, default_scopes = {} }, Reader)
end

-- A copy of all that is in scope would cost each node as much as the root declares.
function Reader:scope_for(text, scope)
  local default = self.bindings[""]
  if not scope and not text:find(":", 1, true) then
    if not default then return NONE end
    self.default_scopes[default] = self.default_scopes[default] or { [""] = default }
    return self.default_scopes[default]
  end
  local needed = { [""] = default }
  for prefix, uri in pairs(scope or NONE) do needed[prefix] = uri end
  for prefix, colon in text:gmatch "([A-Za-z_\128-\255][0-9A-Za-z_.\128-\255-]*)(:?)" do
    if colon ~= "" then needed[prefix] = self.bindings[prefix] end
  end
  return needed
end

-- Each QName holds a copy of its namespace, and each name is copied into many keys.
function Reader:check_length(node, id, text)
  self.context.at = node
  if IS_NAME[id] and #text > math.max(self.bounds.name_length, ROOM_FOR_NAME) then
    self.context:stop(problems.new("limit", node, "the %s is more than %d bytes long (limits.name_length)", id:sub(2),
      self.bounds.name_length))
  end
  if not HOLDS_PREFIXES[id] then self.context:charge_name(text) end
end

function Reader:expand(node, names)
  self.context.at = node
  for i, written in ipairs(names) do
    local prefix, name = written:match "^([^:]+):(.+)$"
    local namespace = self.bindings[prefix or ""]
    self.context:charge("definition", 0.5)
    self.context:charge_name(namespace or "")
    if prefix and not namespace then self.context:add(node, "the prefix of %s is not declared", written) end
    local is_keyword = written:find "^##"
    if namespace and namespace ~= "" and not is_keyword then names[i] = "{" .. namespace .. "}" .. (name or written) end
  end
end

function Reader:add_scope(node)
  for id in pairs(HOLDS_PREFIXES) do
    if type(node[id]) == "string" then node.scope = self:scope_for(node[id], node.scope) end
  end
end

-- `hidden` has what the node's own declarations hid, or false.
function Reader:unbind(node, hidden)
  for prefix, outer in pairs(hidden) do
    if IS_ROOT[node.tag] then self.root_scope[prefix] = self.bindings[prefix] end
    self.bindings[prefix] = outer or nil
  end
end

function Reader:fill(node, array)
  local hidden, has_prefixes
  local count_before = self.count
  for id, value, index in array:each() do
    local kind = type(value)
    if kind == "userdata" then
      local line, column = array:position(index)
      node[#node + 1] = self:fill({ tag = id, file = node.file, line = line, column = column }, value)
    elseif id:byte() == 64 then -- "@"
      node[id], has_prefixes = value, has_prefixes or HOLDS_PREFIXES[id]
      if kind == "string" and #value >= compilation.LONG_NAME then self:check_length(node, id, value) end
    else
      local prefix = id:sub(#"xmlns:" + 1)
      hidden, self.count = hidden or {}, self.count + 1
      hidden[prefix], self.bindings[prefix] = self.bindings[prefix] or false, value
    end
  end
  if has_prefixes then self:add_scope(node) end
  local names = node[NAME_LISTS[node.tag] or ""]
  if type(names) == "table" then self:expand(node, names) end
  if hidden then self:unbind(node, hidden) end
  self.count = self.count + 1
  if node.tag == "schema" then
    node.scope, node.count, node.size = self.root_scope, self.count - count_before, self.size
  end
  return node
end

local tables = {}

-- Gives the problems of a file's conditions, or else the marks of the elements that they leave out.
local function read_conditions(bytes, bounds, context)
  if not bytes:gsub("\0", ""):find("XMLSchema-versioning", 1, true) then return nil end
  local found, array <close> = core.read(conditions.tables(),
    core.options { limits = bounds.packed, tolerant = true, ignore_xsi = true, general_only = true }, true, bytes)
  local own = {}
  for _, problem in ipairs(found or NONE) do
    if problem.kind ~= "invalid" then return nil end
    if conditions.is_about(problem) then table.insert(own, problem) end
  end
  local left_out = conditions.left_out(array)
  if left_out or own[1] then context.meets_1_1 = true end
  return own[1] and own, left_out
end

local function parse(bytes, bounds, context)
  local version = context.xsd_1_1 and "1.1" or "1.0"
  tables[version] = tables[version]
    or assert(compile.text(require "ubnf.xsd.files.syntax"[version] .. wsdl.RULES, "XSD", limits.DEFAULTS)).tables
  local found, left_out
  if context.xsd_1_1 then found, left_out = read_conditions(bytes, bounds, context) end
  if found then return found end
  local settings = { limits = bounds.packed, keep_bindings = true, ignore_xsi = true,
    left_out = left_out, general_only = left_out ~= nil }
  local array
  found, array = core.read(tables[version], core.options(settings), true, bytes)
  return found or {}, array
end

local function lacks_entity_bytes(problem)
  return problem and problem.kind == "limit" and problem.message:find("(limits.entity_bytes)", 1, true)
end

-- What entities add becomes nodes, which cost far more than a document's bytes do, and it counts for all files
-- together. The core does not say how much they added, so a file that uses any gets twice the room until it fits.
function Reader:parse(bytes, file)
  local most = math.min(self.bounds.entity_bytes, self.bounds.automaton_size // 8 + 50)
  local left, allowance, needed = most - self.expanded, 0, 0
  while true do
    local found, array = parse(bytes, limits.merge({ entity_bytes = allowance }, self.bounds), self.context)
    if not lacks_entity_bytes(found[#found]) then
      self.expanded = self.expanded + needed
      return found, array, allowance
    end
    local _ <close> = array
    if allowance == left then
      self.context:stop(problems.new("limit", problems.list(found, file)[#found],
        "entities add more than %d bytes to the schema (limits.%s)", most,
        most == self.bounds.entity_bytes and "entity_bytes" or "automaton_size"))
    end
    needed, allowance = allowance + 1, math.min(math.max(2 * allowance, FIRST_ALLOWANCE), left)
  end
end

---@param bytes string
---@param file string?
---@return ubnf.xsd.Node? root of a schema or a WSDL; nil after a report
function Reader:read(bytes, file)
  local found, array <close>, added = self:parse(bytes, file)
  for _, problem in ipairs(problems.list(found, file)) do
    explain(problem, self.context)
    self.context:put(problem)
  end
  if found[1] then return nil end
  self.count, self.root_scope, self.size = 0, {}, #bytes + added
  return self:fill({ tag = "", file = file }, array)[1]
end

return tree
