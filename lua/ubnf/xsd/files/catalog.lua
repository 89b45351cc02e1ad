-- OASIS XML catalogs, which map remote locations and namespaces to local files.
local compile = require "ubnf.grammar.compile"
local core = require "ubnf.core"
local input = require "ubnf.base.input"
local limits = require "ubnf.base.limits"
local location = require "ubnf.xsd.files.location"
local problems = require "ubnf.base.problems"

local catalog = {}

-- For each kind of entry: the attribute with what it matches, that with its result, and how it matches.
local ENTRIES = {
  system = { "@systemId", "@uri", "whole" },
  uri = { "@name", "@uri", "whole" },
  public = { "@publicId", "@uri", "whole" },
  rewriteSystem = { "@systemIdStartString", "@rewritePrefix", "rewrite" },
  rewriteURI = { "@uriStartString", "@rewritePrefix", "rewrite" },
  systemSuffix = { "@systemIdSuffix", "@uri", "suffix" },
  uriSuffix = { "@uriSuffix", "@uri", "suffix" },
  delegateSystem = { "@systemIdStartString", "@catalog", "delegate" },
  delegateURI = { "@uriStartString", "@catalog", "delegate" },
  delegatePublic = { "@publicIdStartString", "@catalog", "delegate" },
  nextCatalog = { false, "@catalog", "next" },
}

---@class ubnf.xsd.Catalog
local Catalog = {}
Catalog.__index = Catalog

local function add_entries(self, group, base, file, context)
  base = group:get "@base" and location.join(group:get "@base", base) or base
  for id, item, index in group:each() do
    local form, is_array = ENTRIES[id], type(item) == "userdata"
    if id == "group" and is_array then add_entries(self, item, base, file, context) end
    local matched, result = form and is_array and (not form[1] and "" or item:get(form[1])),
      form and is_array and item:get(form[2])
    if matched and result then
      local own_base = item:get "@base" and location.join(item:get "@base", base) or base
      table.insert(self[form[3]], { matched = matched, result = location.paths(result, own_base)[1] })
    elseif form then
      local line, column = group:position(index)
      context:add({ file = file, line = line, column = column }, "the catalog's %s entry lacks an attribute", id)
    end
  end
end

local function parse(path)
  local bytes, failure = input.read_whole(path)
  if not bytes then return nil, failure end
  local found, array = core.read(compile.ANY_XML.tables, core.options { limits = limits.DEFAULTS.packed }, true, bytes)
  if not found then return array end
  local _ <close> = array
  return nil, problems.list(found, path)
end

local function open(path, shared)
  local self = setmetatable({ whole = {}, rewrite = {}, suffix = {}, delegate = {}, next = {}, shared = shared },
    Catalog)
  shared.opened[path] = self
  local array <close>, found = parse(path)
  for _, problem in ipairs(found or {}) do
    problem.kind = problem.kind == "syntax" and "grammar" or problem.kind
    shared.context:put(problem)
  end
  if array and array:id(1) ~= "catalog" then
    shared.context:put(problems.new("grammar", { file = path }, "this is not an OASIS XML catalog: its root is %s",
      array:id(1)))
  elseif array and type(array[1]) == "userdata" then
    add_entries(self, array[1], path, path, shared.context)
  end
  return self
end

---@param path string
---@param context ubnf.Context gets what is wrong with it, and with those it names when they are needed
---@return ubnf.xsd.Catalog
function catalog.open(path, context) return open(path, { opened = {}, context = context }) end

local function longest(entries, matches)
  local best
  for _, entry in ipairs(entries) do
    if matches(entry.matched) and (not best or #entry.matched > #best.matched) then best = entry end
  end
  return best
end

---The local path for a location or a namespace, if there is one.
---@param name string
---@param visited table?
---@return string?
function Catalog:find(name, visited)
  local function starts(text) return name:sub(1, #text) == text end
  local found = longest(self.whole, function(text) return text == name end)
  local rewrite = not found and longest(self.rewrite, starts)
  if rewrite then return rewrite.result .. name:sub(#rewrite.matched + 1) end
  found = found or longest(self.suffix, function(text) return name:sub(-#text) == text end)
  if found then return found.result end
  visited = visited or {}
  visited[self] = true
  for _, entries in ipairs { self.delegate, self.next } do
    for _, entry in ipairs(entries) do
      local other = starts(entry.matched) and (self.shared.opened[entry.result] or open(entry.result, self.shared))
      local path = other and not visited[other] and other:find(name, visited)
      if path then return path end
    end
  end
end

return catalog
