-- OASIS XML Catalogs 1.1, which map remote locations and namespaces to local files.
-- A schema's location is as much a system identifier as a URI, so the entries for both apply to it.
local compile = require "ubnf.grammar.compile"
local core = require "ubnf.core"
local input = require "ubnf.base.input"
local limits = require "ubnf.base.limits"
local location = require "ubnf.xsd.files.location"
local problems = require "ubnf.base.problems"
local types = require "ubnf.grammar.types"

local catalog = {}

local NAMESPACE = "{urn:oasis:names:tc:entity:xmlns:xml:catalog}"
local BASE = "@{" .. types.XML .. "}base"

-- For each kind of entry: the attribute with what it matches, that with its result, and the list that it goes in.
local ENTRIES = {
  system = { "@systemId", "@uri", "whole" },
  uri = { "@name", "@uri", "whole" },
  public = { "@publicId", "@uri", "public" },
  rewriteSystem = { "@systemIdStartString", "@rewritePrefix", "rewrite" },
  rewriteURI = { "@uriStartString", "@rewritePrefix", "rewrite" },
  systemSuffix = { "@systemIdSuffix", "@uri", "suffix" },
  uriSuffix = { "@uriSuffix", "@uri", "suffix" },
  delegateSystem = { "@systemIdStartString", "@catalog", "delegate" },
  delegateURI = { "@uriStartString", "@catalog", "delegate" },
  delegatePublic = { "@publicIdStartString", "@catalog", "delegate_public" },
  nextCatalog = { false, "@catalog", "next" },
}

---@class ubnf.xsd.CatalogEntry
---@field matched string
---@field result string a URI, whose escapes are still in it
---@field yields boolean? it is public, and does not apply where there is a location

---@class ubnf.xsd.Catalog
---@field skipped string[] the catalogs that were named by others, and could not be read
local Catalog = {}
Catalog.__index = Catalog

local function escape(byte) return ("%%%02X"):format(byte:byte()) end

-- Identifiers are compared with the characters that a URI may not have escaped.
local function as_uri(text)
  text = text:gsub("%%(%x%x)", function(hex) return escape(string.char(tonumber(hex, 16))) end)
  return (location.without_file_scheme(text):gsub('[\0-\32"<>\\^`{|}\127-\255]', escape))
end

local UNWRAPPED = { ["+"] = " ", [":"] = "//", [";"] = "::" }

local function as_public_id(text)
  local wrapped = text:match "^urn:publicid:(.*)"
  if wrapped then text = location.unescape((wrapped:gsub("[+:;]", UNWRAPPED))) end
  return (text:gsub("[ \t\r\n]+", " "):gsub("^ ", ""):gsub(" $", ""))
end

local function attribute(element, id) return type(element) == "userdata" and element:get(id) or nil end

-- What an element passes on to those in it: `base`, `prefer`, and the `namespace` and `file` of its catalog.
local function scope_in(element, outer)
  local base = attribute(element, BASE)
  return { base = base and location.join(base, outer.base) or outer.base, namespace = outer.namespace,
    prefer = attribute(element, "@prefer") or outer.prefer, file = outer.file }
end

local function add_entry(file, form, element, scope)
  local matched = not form[1] and "" or attribute(element, form[1])
  local result = attribute(element, form[2])
  if not matched or not result then return false end
  local is_public = form[3]:find "public"
  table.insert(file[form[3]], { matched = is_public and as_public_id(matched) or as_uri(matched),
    result = location.join(result, scope.base), yields = is_public and scope.prefer == "system" })
  return true
end

-- An element of another namespace is ignored, with all that is in it.
function Catalog:add_entries(file, group, outer)
  for id, element, index in group:each() do
    local tag = id:sub(1, #outer.namespace) == outer.namespace and id:sub(#outer.namespace + 1)
    if tag == "group" and type(element) == "userdata" then
      self:add_entries(file, element, scope_in(element, outer))
    elseif ENTRIES[tag] and not add_entry(file, ENTRIES[tag], element, scope_in(element, outer)) then
      local line, column = group:position(index)
      self.context:add({ file = outer.file, line = line, column = column },
        "the catalog's %s entry lacks an attribute", tag)
    end
  end
end

local function parse(path, regular_only)
  local bytes, failure = input.read_whole(path, regular_only)
  if not bytes then return nil, failure end
  local options = core.options { limits = limits.DEFAULTS.packed, lossless = true }
  local found, array = core.read(compile.ANY_XML.tables, options, true, bytes)
  if not found and (array:id(1) == "catalog" or array:id(1) == NAMESPACE .. "catalog") then return array end
  local _ <close> = array
  if found then return nil, problems.list(found, path) end
  return nil, problems.one("grammar", { file = path }, "this is not an OASIS XML catalog: its root is %s", array:id(1))
end

-- A catalog file as lists of entries, or nil and problems.
function Catalog:read(path, regular_only)
  self.count = self.count + 1
  if self.count > self.context.limits.schema_files then
    self.context:stop(problems.new("limit", { file = path }, "there are more than %d catalogs (limits.schema_files)",
      self.context.limits.schema_files))
  end
  local array <close>, found = parse(path, regular_only)
  if not array then return nil, found end
  local file = { whole = {}, public = {}, rewrite = {}, suffix = {}, delegate = {}, delegate_public = {}, next = {} }
  local scope = { base = path:gsub("[%%#]", escape), file = path, namespace = array:id(1):match "^{.*}" or "" }
  if type(array[1]) == "userdata" then self:add_entries(file, array[1], scope_in(array[1], scope)) end
  return file
end

-- As the standard has it, a catalog that another names is skipped if it cannot be read.
function Catalog:named_by(entry)
  local paths = location.paths(entry.result)
  if self.files[paths[1]] == nil then
    local is_local = not location.is_remote(paths[1])
    self.files[paths[1]] = is_local and (self:read(paths[1], true) or paths[2] and self:read(paths[2], true)) or false
    if not self.files[paths[1]] then table.insert(self.skipped, paths[1]) end
  end
  return self.files[paths[1]]
end

local function is_whole(name, text) return name == text end
local function is_prefix(name, text) return name:sub(1, #text) == text end
local function is_suffix(name, text) return #text <= #name and name:sub(#name - #text + 1) == text end

-- The entries that match, the longest first, and otherwise in their order.
local function matching(entries, matches, name, has_location)
  local found, rank = {}, {}
  for i, entry in ipairs(entries) do
    if matches(name, entry.matched) and not (entry.yields and has_location) then
      table.insert(found, entry)
      rank[entry] = i - #entry.matched * #entries
    end
  end
  table.sort(found, function(a, b) return rank[a] < rank[b] end)
  return found
end

local function own_result(file, query)
  local found = matching(file.whole, is_whole, query.uri)[1]
  local rewrite = not found and matching(file.rewrite, is_prefix, query.uri)[1]
  if rewrite then return rewrite.result .. query.uri:sub(#rewrite.matched + 1) end
  found = found or matching(file.suffix, is_suffix, query.uri)[1]
  return found and found.result
end

-- Gives the result if there is one, and whether the search is over. It is once a catalog has delegated it.
function Catalog:search(file, query)
  if not file or query.visited[file] then return nil, false end
  query.visited[file] = true
  local result = own_result(file, query)
  if result then return result, true end
  local delegates = matching(file.delegate, is_prefix, query.uri)
  if not delegates[1] then
    local public = matching(file.public, is_whole, query.public_id, query.has_location)[1]
    if public then return public.result, true end
    delegates = matching(file.delegate_public, is_prefix, query.public_id, query.has_location)
  end
  for _, entry in ipairs(delegates[1] and delegates or file.next) do
    local found, is_over = self:search(self:named_by(entry), query)
    if is_over then return found, true end
  end
  return nil, delegates[1] ~= nil
end

---The paths that a location or a namespace may be mapped to, the likeliest first.
---@param name string
---@param has_location boolean? the name is a namespace, and its import has a location too
---@return string[]?
function Catalog:find(name, has_location)
  local query = { uri = as_uri(name), public_id = as_public_id(name), has_location = has_location, visited = {} }
  for _, file in ipairs(self.given) do
    local result, is_over = self:search(file, query)
    if is_over then return result and location.paths(result) end
  end
end

---@param paths string|string[] tried in order
---@param context ubnf.Context gets what is wrong with them
---@return ubnf.xsd.Catalog
function catalog.open(paths, context)
  local self = setmetatable({ context = context, given = {}, files = {}, skipped = {}, count = 0 }, Catalog)
  for _, path in ipairs(type(paths) == "table" and paths or { paths }) do
    if type(path) ~= "string" then problems.misuse("catalog takes a path or a list of paths, not %s", type(path)) end
    local file, found = self:read(path)
    self.given[#self.given + 1] = file
    for _, problem in ipairs(found or {}) do
      if problem.kind == "syntax" then problem.kind = "grammar" end
      context:put(problem)
    end
  end
  return self
end

return catalog
