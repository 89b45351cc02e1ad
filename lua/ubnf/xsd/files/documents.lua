-- Finds and reads all the files of a schema. Nothing is ever fetched from a network.
local catalog = require "ubnf.xsd.files.catalog"
local input = require "ubnf.base.input"
local limits = require "ubnf.base.limits"
local location = require "ubnf.xsd.files.location"
local problems = require "ubnf.base.problems"
local tree = require "ubnf.xsd.files.tree"
local types = require "ubnf.grammar.types"
local wsdl = require "ubnf.xsd.files.wsdl"

local documents = {}

local NONE = {}
local XML = types.XML
local IS_LINK = { include = true, redefine = true, override = true, import = true }

---A schema file as part of one namespace. A file with no target namespace can be part of several.
---@class ubnf.xsd.Document
---@field root ubnf.xsd.Node which files with the same text share
---@field ns string
---@field chameleon boolean it has taken the namespace of a file that includes it
---@field imported table<string, boolean> the namespaces that it may refer to
---@field overrides table<string, ubnf.xsd.Override>? what replaces its definitions, by `documents.key_of`
---@field copy boolean? another file with the same text has supplied its definitions

---@alias ubnf.xsd.Override { node: ubnf.xsd.Node, imported: table<string, boolean>, number: integer }

---What tells a definition from the others of its file.
---@param node ubnf.xsd.Node
---@return string
function documents.key_of(node) return node.tag .. " " .. node["@name"] end

local Loader = {}
Loader.__index = Loader

function Loader:exceed(at, format, option)
  self.context:stop(problems.new("limit", at, format .. " (limits.%s)", self.limits[option], option))
end

-- One file has any number of paths, so a text that is read again is charged for, and only the first is kept.
function Loader:read_file(path)
  if self.files[path] == nil then
    local bytes = not location.is_remote(path) and input.read_whole(path, true) or false
    if self.texts[bytes] then self.context:charge("byte", #bytes / 4) end
    self.files[path] = self.texts[bytes] or bytes
    self.texts[bytes] = self.files[path]
  end
  return self.files[path]
end

function Loader:ask_host(written, base, namespace)
  local text = self.resolve(written, base, namespace)
  if text and type(text) ~= "string" then problems.misuse("resolve must return a string or nil, not %s", type(text)) end
  return text
end

-- The host comes first, then the catalog, then the disk. If there is no such file, it gives nil and the path that a
-- catalog has for it.
function Loader:fetch(written, base, namespace)
  local joined = written and location.join(written, base)
  local text = self.resolve and self:ask_host(written, base, namespace)
  if text then return text, joined or namespace end
  local mapped = written and (self.catalog:find(written) or self.catalog:find(joined))
  local by_namespace = namespace and self.catalog:find(namespace, written ~= nil)
  for _, paths in ipairs { mapped or written and location.paths(written, base) or NONE, by_namespace or NONE } do
    for _, path in ipairs(paths) do
      if self:read_file(path) then return self.files[path], path end
    end
  end
  return nil, (mapped or by_namespace or NONE)[1]
end

local function text_of(root)
  local links = {}
  for _, node in ipairs(root) do links[#links + 1] = IS_LINK[node.tag] and node or nil end
  return { root = root, links = links, namespaces = {} }
end

-- A text is parsed once, under the first name that it comes by.
function Loader:parse(bytes, name)
  if self.parsed[bytes] == nil then
    local root = self.reader:read(bytes, name)
    self.parsed[bytes] = root and text_of(root) or false
  end
  return self.parsed[bytes]
end

-- A file is a text at a place, against which its links are resolved.
function Loader:open(bytes, name, at)
  local key = location.join(name or "")
  if self.opened[key] == nil then
    self.file_count = self.file_count + 1
    if self.file_count > self.limits.schema_files then
      self:exceed(at, "the schema has more than %d files", "schema_files")
    end
    local text = self:parse(bytes, name)
    self.opened[key] = text and { text = text, name = name, namespace = text.root["@targetNamespace"], added = {} }
  end
  return self.opened[key]
end

-- Files with the same text share their nodes, but each has its own links.
local function site_of(link, base) return { file = base, line = link.line, column = link.column } end

function Loader:why_missing(written, base, mapped)
  if mapped then return ("is mapped by a catalog to %s, which cannot be read"):format(mapped) end
  local why = not written and "has no schemaLocation"
    or location.is_remote(written) and ("names %s, and nothing is fetched from a network"):format(written)
    or ("names %s, but %s cannot be read"):format(written, location.paths(written, base)[1])
  local skipped = self.catalog.skipped[1]
  return skipped and ("%s (the catalog %s could not be read, and was skipped)"):format(why, skipped) or why
end

-- No warning is given for an import whose namespace the user has supplied, or for that of XSD, which is seldom needed.
function Loader:note_missing(node, namespace, base, mapped)
  local written = node["@schemaLocation"]
  local what = node.tag == "import" and ("the import of %s"):format(namespace ~= "" and namespace or "no namespace")
    or "the " .. node.tag
  local is_import = node.tag == "import"
  local problem = problems.new("grammar", site_of(node, base),
    "%s %s; %smap it to a local file with the catalog option (--catalog) or the resolve option", what,
    self:why_missing(written, base, mapped), is_import and "load a local copy too (--with FILE), or " or "")
  local is_excused = is_import and (self.supplied[namespace] or namespace == types.XS)
  table.insert(self.missing, { namespace = namespace, problem = problem, located = written ~= nil and not is_excused })
  if node.tag == "redefine" and node[1] then self.context:put(problem) end
end

-- What overrides a file also overrides all that it includes, and comes before what it overrides them with itself.
function Loader:overrides_for(document, node)
  if node.tag ~= "override" then return node.tag == "include" and document.overrides or nil end
  local overrides = {}
  for _, child in ipairs(node) do
    local key = documents.key_of(child)
    if overrides[key] then self.context:add(child, "the %s is overridden twice", key) end
    if not self.override_of[child] then
      self.override_count = self.override_count + 1
      self.override_of[child] = { node = child, imported = document.imported, number = self.override_count }
    end
    overrides[key] = self.override_of[child]
  end
  for key, override in pairs(document.overrides or {}) do overrides[key] = override end
  return overrides
end

-- A text that is the same for the same overrides.
function Loader:signature(overrides)
  local numbers = {}
  for _, override in pairs(overrides) do table.insert(numbers, override.number) end
  self.context:charge("node", #numbers)
  table.sort(numbers)
  return table.concat(numbers, " ")
end

function Loader:follow_include(document, node, base, depth)
  local bytes, name = self:fetch(node["@schemaLocation"], base)
  if not bytes then return self:note_missing(node, document.ns, base, name) end
  local file = self:open(bytes, name, node)
  if file and (file.namespace or document.ns) ~= document.ns then
    self.context:add(site_of(node, base), "%s has the target namespace %s, so it must be imported, not included", name,
      file.namespace)
  elseif file and file.is_open and node.tag == "redefine" and node[1] and self.context.xsd_1_1 then
    self.context:add(site_of(node, base), "%s cannot be redefined by a file that it leads to", name)
  elseif file then
    file.is_overridden = file.is_overridden or node.tag == "override"
    self:add(file, document.ns, depth, self:overrides_for(document, node))
  end
end

function Loader:follow_import(document, node, base, depth)
  local namespace = node["@namespace"] or ""
  if namespace == (document.root["@targetNamespace"] or "") then
    return self.context:add(node, "a schema cannot import its own target namespace; use include")
  end
  document.imported[namespace] = true
  if (namespace == types.XS or namespace == XML) and self.namespaces[namespace] then return end
  if self.embedded[namespace] and not (node["@schemaLocation"] or ""):find "^[^#]" then return end
  local bytes, name = self:fetch(node["@schemaLocation"], base, node["@namespace"])
  if not bytes then return namespace ~= XML and self:note_missing(node, namespace, base, name) end
  local file = self:open(bytes, name, node)
  if file and file.text.root.tag == "schema" and (file.namespace or "") ~= namespace then
    self.context:add(site_of(node, base), 'the import is for the namespace "%s", but %s has the target namespace "%s"',
      namespace, name, file.namespace or "")
  elseif file then
    self:add(file, namespace, depth)
  end
end

local FOLLOW = { include = Loader.follow_include, redefine = Loader.follow_include, override = Loader.follow_include,
  import = Loader.follow_import }

-- The links of a text are followed again at each of its places, and a text with no namespace of its own is compiled
-- again for each that includes it.
function Loader:charge_for_adding(file, namespace)
  local context, text = self.context, file.text
  local is_repeat = next(text.namespaces) ~= nil
  context:charge_name(file.name or "", #text.links * 8)
  for _, link in ipairs(is_repeat and text.links or {}) do
    context:charge("definition", 2)
    context:charge("byte", 4 * #(link["@schemaLocation"] or ""))
  end
  if text.namespaces[namespace] then return end
  context:charge_name(namespace, text.root.count)
  if is_repeat then context:charge("node", math.max(text.root.size / 8, 4 * text.root.count)) end
end

function Loader:check_depth(at, depth)
  if depth > self.limits.import_depth then
    self:exceed(at, "imports and includes nest more than %d deep", "import_depth")
  end
end

-- A document is listed after those that it includes, so that what it redefines is there before it.
function Loader:add(file, namespace, depth, overrides)
  if file.text.root.tag ~= "schema" then return self:add_wsdl(file, depth) end
  local version = overrides and next(overrides) and namespace .. " " .. self:signature(overrides) or namespace
  if file.added[version] then return end
  local text, root = file.text, file.text.root
  self.context.at = root
  self:charge_for_adding(file, namespace)
  self:check_depth(root, depth)
  local document = { root = root, ns = namespace, chameleon = namespace ~= (file.namespace or ""),
    imported = { [namespace] = true, [types.XS] = true }, copy = text.namespaces[version], overrides = overrides }
  file.added[version], text.namespaces[version], self.namespaces[namespace] = true, true, true
  if file.is_embedded then setmetatable(document.imported, { __index = self.embedded }) end
  self.in_order[#self.in_order + 1] = document
  file.is_open = true
  for _, node in ipairs(text.links) do FOLLOW[node.tag](self, document, node, file.name, depth + 1) end
  file.is_open = false
  self.list[#self.list + 1] = document
end

-- A WSDL's link may lead to another WSDL or to a schema.
function Loader:follow_wsdl_link(node, base, depth)
  local namespace = node["@namespace"] or ""
  local bytes, name = self:fetch(node["@schemaLocation"], base, node["@namespace"])
  if not bytes then return self:note_missing(node, namespace, base, name) end
  local file = self:open(bytes, name, node)
  if file then self:add(file, file.namespace or "", depth) end
end

-- The schemas in a WSDL may refer to each other without an import, as many do.
function Loader:add_wsdl(file, depth)
  local text = file.text
  if text.is_added then return end
  text.is_added = true
  self.has_wsdl = true
  for _, envelope in ipairs(wsdl.ENVELOPES) do self.supplied[envelope.namespace] = true end
  self:check_depth(text.root, depth)
  local schemas, links = wsdl.parts(text.root)
  for _, root in ipairs(schemas) do
    self.embedded[root["@targetNamespace"] or ""] = true
    self.supplied[root["@targetNamespace"] or ""] = true
  end
  for _, node in ipairs(links) do self:follow_wsdl_link(node, file.name, depth + 1) end
  for _, root in ipairs(schemas) do
    local namespace = root["@targetNamespace"]
    self:add({ text = text_of(root), name = file.name, namespace = namespace, added = {}, is_embedded = true },
      namespace or "", depth)
  end
end

function Loader:add_built_in(namespace, text, name)
  if self.namespaces[namespace] then return end
  local root = tree.reader(self.context, limits.DEFAULTS):read(text, name)
  for _, node in ipairs(root) do
    -- The two versions of Envelope never meet in one document, so their keys need no namespace.
    if node.tag == "element" then node.key = node["@name"] end
  end
  self:add({ text = text_of(root), namespace = namespace, added = {} }, namespace, 0)
end

function Loader:add_built_ins()
  for _, envelope in ipairs(self.has_wsdl and wsdl.ENVELOPES or NONE) do
    self:add_built_in(envelope.namespace, envelope.text, "soap.xsd")
  end
  for _, document in ipairs(self.list) do
    if document.imported[XML] then self:add_built_in(XML, require "ubnf.xsd.files.xml_namespace", "xml.xsd") end
  end
end

---@class ubnf.xsd.Documents
---@field list ubnf.xsd.Document[] each after those that it includes
---@field in_order ubnf.xsd.Document[] as they were met
---@field missing { namespace: string, problem: ubnf.Problem, located: boolean }[] files that matter only if they are
---needed
---@field namespaces table<string, boolean> those that have a file

---@param sources { bytes: string, file: string? }[]
---@param options table
---@param context ubnf.Context
---@return ubnf.xsd.Documents
function documents.load(sources, options, context)
  local loader = setmetatable({
    resolve = options.resolve, catalog = catalog.open(options.catalog or NONE, context),
    context = context, reader = tree.reader(context, context.limits), limits = context.limits,
    files = {}, texts = {}, parsed = {}, opened = {}, file_count = 0,
    namespaces = {}, list = {}, in_order = {}, missing = {}, override_of = {}, override_count = 0,
    supplied = {}, embedded = {},
  }, Loader)
  local files = {}
  for _, source in ipairs(sources) do
    local file = loader:open(source.bytes, source.file, source)
    files[#files + 1] = file or nil
    if file then loader.supplied[file.namespace or ""] = true end
  end
  for _, file in ipairs(files) do
    if not file.is_overridden then loader:add(file, file.namespace or "", 0) end
  end
  loader:add_built_ins()
  return loader
end

return documents
