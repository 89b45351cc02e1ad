-- The other documents that rules read: by doc, document or a pattern's `documents`, and the trees in variables.
--
-- A file that the rules name outright may lie anywhere, and is read once. Any other name may have come from the
-- document being checked, so it must stay under the folder of the rules, and is read afresh for each check.
local build = require "ubnf.rules.schematron.build"
local elements = require "ubnf.rules.schematron.elements"
local files = require "ubnf.rules.schematron.files"
local location = require "ubnf.xsd.files.location"

local documents = {}

---@class ubnf.sch.Documents
---@field bytes string of the rules' own file, which the empty name stands for
---@field file string?
---@field resolve function?
---@field limits ubnf.Limits
---@field allowed table<string, boolean> the locations that the rules name outright
---@field kept table<string, userdata> their arrays
---@field fixed table<string, string> the XML of each variable's tree, by a name that no file has
---@field fixed_count integer
---@field bases table<string, boolean> the included files whose queries read documents
---@field base_uris table<string, string> by file
local Documents = {}
Documents.__index = Documents

---@param bytes string
---@param file string?
---@param resolve function?
---@param limits ubnf.Limits
---@return ubnf.sch.Documents
function documents.new(bytes, file, resolve, limits)
  return setmetatable({ bytes = bytes, file = file, resolve = resolve, limits = limits, allowed = {}, kept = {},
    fixed = {}, fixed_count = 0, bases = {}, base_uris = {} }, Documents)
end

---@param file string? one of the rule set's
---@return string
function Documents:base_uri(file)
  local key = file or ""
  self.base_uris[key] = self.base_uris[key] or files.uri(file)
  return self.base_uris[key]
end

-- XPath's doc takes only a name, so a query in an included file puts that file and this before it.
local AFTER_BASE = " > "

---The argument for doc that resolves a name against a file of the rule set.
---@param name ubnf.sch.Tree
---@param base string?
---@return ubnf.sch.Tree
function Documents:with_base(name, base)
  if base == self.file then return name end
  self.bases[base] = true
  return { kind = "each", name, build.call("concat", build.string(base .. AFTER_BASE), { kind = "context" }) }
end

---The argument for doc that resolves a name against the base URI of a node.
---@param name ubnf.sch.Tree
---@param base ubnf.sch.Tree
---@return ubnf.sch.Tree
function documents.with_base_uri(name, base) return build.call("concat", base, build.string(AFTER_BASE), name) end

---Notes the files that a tree names outright.
---@param tree ubnf.sch.Tree
---@param base string?
function Documents:allow_literals(tree, base)
  if tree.kind == "string" then self.allowed[location.join(tree.value, base)] = true end
  for _, child in ipairs(tree.kind == "sequence" and tree or {}) do self:allow_literals(child, base) end
end

---@param element ubnf.sch.Element
---@return string name by which doc gives the document that the element makes
function Documents:add_fixed(element)
  self.fixed_count = self.fixed_count + 1
  local name = ("urn:ubnf:variable:%d"):format(self.fixed_count)
  self.fixed[name] = elements.literal(element)
  return name
end

function Documents:fetch(written, base, key)
  if self.fixed[written] then return self.fixed[written], written end
  if written == "" then
    if base == self.file then return self.bytes, key end
    if self.bases[base] then return files.fetch(base, nil, self.resolve) end
  end
  if self.allowed[key] then return files.fetch(written, base, self.resolve) end
  return files.fetch(written, base, self.resolve, files.folder(self.file))
end

---@param written string
---@param base string? the file against which it is resolved
---@param opened table<string, userdata> the arrays that this check has read
---@return userdata? array, string name_or_reason
function Documents:open(written, base, opened)
  written, base = files.undo_uri(written, base)
  local key = written == "" and location.join(base or "") or location.join(written, base)
  local cache = (self.allowed[key] or self.fixed[written]) and self.kept or opened
  if cache[key] then return cache[key], key end
  local bytes, name = self:fetch(written, base, key)
  if not bytes then return nil, name end
  local array, found = elements.parse(bytes, name, self.limits)
  if not array then return nil, tostring(found[1]) end
  cache[key] = array
  return array, key
end

---As `open`, for the argument of doc.
---@param uri string
---@param opened table<string, userdata>
---@return userdata? array, string uri_or_reason the tree of a variable has the empty URI
function Documents:open_for_query(uri, opened)
  local base, written = uri:match("^(.-)" .. AFTER_BASE .. "(.*)$")
  if not self.bases[base] then
    base = base and files.of_uri(base)
    if not base then base, written = self.file, uri end
  end
  local array, name = self:open(written, base, opened)
  if not array then return nil, name end
  return array, self.fixed[written] and "" or files.uri(name)
end

return documents
