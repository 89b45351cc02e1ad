-- Finds and reads all the files of a schema. Nothing is ever fetched from a network.
local catalog = require "ubnf.xsd.catalog"
local input = require "ubnf.input"
local location = require "ubnf.xsd.location"
local problems = require "ubnf.problems"
local too_large = require "ubnf.limits".too_large
local tree = require "ubnf.xsd.tree"
local types = require "ubnf.grammar.types"

local documents = {}

local XML = types.XML

---A schema file as part of one namespace. A file with no target namespace can be part of several.
---@class ubnf.xsd.Document
---@field root ubnf.xsd.Node
---@field ns string
---@field chameleon boolean it has taken the namespace of a file that includes it
---@field imported table<string, boolean> the namespaces that it may refer to
---@field copy boolean? another file with the same text has supplied its definitions

local Loader = {}
Loader.__index = Loader

function Loader:exceed(at, format, option)
  self.faults:put(problems.new("limit", at, format .. " (limits.%s)", self.limits[option], option))
  self.stopped = true
end

function Loader:read_file(path)
  if self.files[path] == nil then
    self.files[path] = not location.is_remote(path) and input.read_whole(path, true) or false
  end
  return self.files[path]
end

function Loader:ask_host(written, base, namespace)
  local text = self.resolve(written, base, namespace)
  if text and type(text) ~= "string" then problems.misuse("resolve must return a string or nil, not %s", type(text)) end
  return text
end

-- The host comes first, then the catalog, then the disk.
function Loader:fetch(written, base, namespace)
  local joined = written and location.join(written, base)
  local text = self.resolve and self:ask_host(written, base, namespace)
  if text then return text, joined or namespace end
  local mapped = self.catalog and written and (self.catalog:find(written) or self.catalog:find(joined))
  local paths = mapped and { mapped } or written and location.paths(written, base) or {}
  paths[#paths + 1] = self.catalog and namespace and self.catalog:find(namespace) or nil
  for _, path in ipairs(paths) do
    if self:read_file(path) then return self.files[path], path end
  end
end

function Loader:parse(bytes, file, at)
  local key = location.join(file or "")
  if self.roots[key] == nil then
    self.file_count = self.file_count + 1
    if self.file_count > self.limits.schema_files then
      return self:exceed(at, "the schema has more than %d files", "schema_files")
    end
    local root, found = tree.read(bytes, file, self.limits)
    for _, problem in ipairs(found or {}) do self.faults:put(problem) end
    self.roots[key] = root or false
  end
  return self.roots[key]
end

function Loader:note_missing(node, namespace)
  local written = node["@schemaLocation"]
  local what = node.tag == "import" and ("the import of %s"):format(namespace ~= "" and namespace or "no namespace")
    or "the " .. node.tag
  local why = not written and "has no schemaLocation"
    or location.is_remote(written) and ("names %s, and nothing is fetched from a network"):format(written)
    or ("names %s, but %s cannot be read"):format(written, location.paths(written, node.file)[1])
  local problem = problems.new("grammar", node,
    "%s %s; map it to a local file with the catalog option (--catalog) or the resolve option", what, why)
  table.insert(self.missing, { namespace = namespace, problem = problem, located = written ~= nil })
  if node.tag == "redefine" and node[1] then self.faults:put(problem) end
end

function Loader:follow_include(document, node, depth)
  local bytes, file = self:fetch(node["@schemaLocation"], node.file)
  if not bytes then return self:note_missing(node, document.ns) end
  local root = self:parse(bytes, file, node)
  if not root then return end
  if (root["@targetNamespace"] or document.ns) ~= document.ns then
    return self.faults:add(node, "%s has the target namespace %s, so it must be imported, not included", file,
      root["@targetNamespace"])
  end
  node.included = node.included or {}
  node.included[document.ns] = self:add(root, document.ns, bytes, depth)
end

function Loader:follow_import(document, node, depth)
  local namespace = node["@namespace"] or ""
  if namespace == (document.root["@targetNamespace"] or "") then
    return self.faults:add(node, "a schema cannot import its own target namespace; use include")
  end
  document.imported[namespace] = true
  if namespace == types.XS or namespace == XML and self.namespaces[XML] then return end
  local bytes, file = self:fetch(node["@schemaLocation"], node.file, node["@namespace"])
  if not bytes then return namespace ~= XML and self:note_missing(node, namespace) end
  local root = self:parse(bytes, file, node)
  if root and (root["@targetNamespace"] or "") ~= namespace then
    self.faults:add(node, 'the import is for the namespace "%s", but %s has the target namespace "%s"', namespace, file,
      root["@targetNamespace"] or "")
  elseif root then
    self:add(root, namespace, bytes, depth)
  end
end

local FOLLOW = { include = Loader.follow_include, redefine = Loader.follow_include, import = Loader.follow_import }

-- A document is listed after those that it includes, so that what it redefines is there before it.
function Loader:add(root, namespace, bytes, depth)
  self.seen[root], self.namespaces[namespace] = self.seen[root] or {}, self.namespaces[namespace] or {}
  if self.seen[root][namespace] then return self.seen[root][namespace] end
  -- A file with no namespace of its own is compiled again for each that includes it.
  self.repeated_bytes = self.repeated_bytes + (next(self.seen[root]) and #bytes or 0)
  if self.repeated_bytes > self.limits.automaton_size then
    self.stopped = true
    return self.faults:put(too_large(root, self.limits))
  end
  if depth > self.limits.import_depth then
    return self:exceed(root, "imports and includes nest more than %d deep", "import_depth")
  end
  local document = { root = root, ns = namespace, chameleon = namespace ~= (root["@targetNamespace"] or ""),
    imported = { [namespace] = true, [types.XS] = true }, copy = self.namespaces[namespace][bytes] }
  self.seen[root][namespace], self.namespaces[namespace][bytes] = document, true
  self.in_order[#self.in_order + 1] = document
  for _, node in ipairs(root) do
    if FOLLOW[node.tag] and not self.stopped then FOLLOW[node.tag](self, document, node, depth + 1) end
  end
  self.list[#self.list + 1] = document
  return document
end

function Loader:add_built_in_xml()
  for _, document in ipairs(self.list) do
    if document.imported[XML] and not self.namespaces[XML] then
      local text = require "ubnf.xsd.xml_namespace"
      self:add(assert(tree.read(text, "xml.xsd", require "ubnf.limits".DEFAULTS)), XML, text, 0)
    end
  end
end

---@class ubnf.xsd.Documents
---@field list ubnf.xsd.Document[] each after those that it includes
---@field in_order ubnf.xsd.Document[] as they were met
---@field missing { namespace: string, problem: ubnf.Problem, located: boolean }[] files that matter only if they are
---needed
---@field namespaces table<string, table> those that have a file

---@param sources { bytes: string, file: string? }[]
---@param options table
---@param limits ubnf.Limits
---@param faults ubnf.Faults
---@return ubnf.xsd.Documents
function documents.load(sources, options, limits, faults)
  local loader = setmetatable({
    resolve = options.resolve, catalog = options.catalog and catalog.open(options.catalog, faults), limits = limits,
    faults = faults,
    files = {}, roots = {}, seen = {}, namespaces = {}, list = {}, in_order = {}, missing = {}, file_count = 0,
    repeated_bytes = 0,
  }, Loader)
  for _, source in ipairs(sources) do
    local root = not loader.stopped and loader:parse(source.bytes, source.file, source)
    if root then loader:add(root, root["@targetNamespace"] or "", source.bytes, 0) end
  end
  loader:add_built_in_xml()
  return loader
end

return documents
