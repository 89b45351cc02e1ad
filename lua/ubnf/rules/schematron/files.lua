-- Finds and reads the files of a rule set: those that it includes, and the documents that its queries name.
local elements = require "ubnf.rules.schematron.elements"
local input = require "ubnf.base.input"
local location = require "ubnf.xsd.files.location"
local problems = require "ubnf.base.problems"

local files = {}

---The host's text for a location, if it has one.
---@param resolve function?
---@param written string
---@param base string?
---@return string?
local function ask_host(resolve, written, base)
  local text = resolve and resolve(written, base)
  if text and type(text) ~= "string" then problems.misuse("resolve must return a string or nil, not %s", type(text)) end
  return text or nil
end

-- Whether a normalised path lies under a folder, which is "" or ends in a slash.
local function is_under(path, folder)
  if path:sub(1, #folder) ~= folder then return false end
  local rest = path:sub(#folder + 1)
  return not (rest:find "^/" or rest:find "^%.%./" or rest:find "^[A-Za-z]:/")
end

---Reads a file that the rules name. The host comes first, and then the disk. Nothing is fetched from a network.
---@param written string
---@param base string? the file against which it is resolved
---@param resolve function?
---@param folder string|false? if it is not nil, the file must lie under this folder; false allows none
---@return string? bytes, string name_or_reason
function files.fetch(written, base, resolve, folder)
  local text = ask_host(resolve, written, base)
  if text then return text, location.join(written, base) end
  local reason
  for _, path in ipairs(location.paths(written, base)) do
    if location.is_remote(path) then
      return nil, "nothing is fetched from a network; supply it with the resolve option"
    elseif folder == false or folder and not is_under(path, folder) then
      return nil, "a name that is computed must stay under the folder of the rules, or come through the resolve option"
    end
    local bytes, failure = input.read_whole(path, true)
    if bytes then return bytes, path end
    reason = reason or ("%s: %s"):format(path, failure[1].message)
  end
  return nil, reason
end

---The folder of a file, as files.fetch takes it.
---@param file string?
---@return string|false
function files.folder(file)
  if not file then return false end
  return location.join(file):match "^.*/" or ""
end

-- XPath resolves names only against an absolute URI, so this stands for the working folder.
local HERE = "file://./"

local function escape(character) return ("%%%02X"):format(character:byte()) end

---The URI of a file.
---@param file string?
---@return string
function files.uri(file)
  local path = location.join(file or "")
  if location.is_remote(path) then return path end
  path = path:gsub("[^A-Za-z0-9/._~-]", escape):gsub("%.%./", "%%2E%%2E/")
  return (path:find "^/" and "file://" or HERE) .. path
end

---The location that an absolute URI stands for, or nil if it is none.
---@param uri string
---@return string?
function files.of_uri(uri)
  if uri:sub(1, #HERE) == HERE then return location.unescape(uri:sub(#HERE + 1)) end
  if uri:find "^file:/" then return location.unescape(location.without_file_scheme(uri)) end
  return location.is_remote(uri) and uri or nil
end

---A name that may have come from files.uri, and the base against which it is then resolved.
---@param written string
---@param base string?
---@return string, string?
function files.undo_uri(written, base)
  if written:sub(1, #HERE) == HERE then return written:sub(#HERE + 1), nil end
  return written, base
end

---Follows the links between the files of one rule set.
---@class ubnf.sch.Files
---@field context ubnf.Context
---@field resolve function?
---@field roots table<string, ubnf.sch.Element|false> by file
---@field count integer
local Files = {}
Files.__index = Files

---@param context ubnf.Context
---@param resolve function?
---@return ubnf.sch.Files
function files.new(context, resolve)
  return setmetatable({ context = context, resolve = resolve, roots = {}, count = 0 }, Files)
end

---@param bytes string
---@param name string?
---@param at ubnf.Site?
---@return ubnf.sch.Element? root nil after a report
function Files:open(bytes, name, at)
  local key, most = location.join(name or ""), self.context.limits.schema_files
  if self.roots[key] == nil then
    self.count = self.count + 1
    if self.count > most then
      self.context:stop(problems.new("limit", at, "the rules have more than %d files (limits.schema_files)", most))
    end
    self.roots[key] = elements.read(bytes, name, self.context) or false
  end
  return self.roots[key] or nil
end

function Files:find_id(element, id)
  self.context:charge("link", #element + 1)
  if element["@id"] == id or element[elements.XML_ID] == id then return element end
  for _, child in ipairs(element) do
    local found = type(child) == "table" and self:find_id(child, id)
    if found then return found end
  end
end

function Files:root_for(path, link)
  if path == "" then return self.roots[location.join(link.file or "")] end
  local known = self.roots[location.join(path, link.file)]
  if known ~= nil then return known or nil end
  local bytes, name = files.fetch(path, link.file, self.resolve)
  if bytes then return self:open(bytes, name, link) end
  self.context:add(link, "the %s of %s fails: %s", link.tag, path, name)
end

---The element that a link's `href` names: the root of a file, or after a # the element with that id.
---@param link ubnf.sch.Element
---@return ubnf.sch.Element? target nil after a report
function Files:follow(link)
  self.context:charge("definition", 1, link)
  local href = elements.required(link, "href", self.context)
  if not href then return nil end
  local path, id = href:match "^([^#]*)#?(.*)$"
  local root = self:root_for(path, link)
  if not root or id == "" then return root end
  local target = self:find_id(root, id)
  if not target then self.context:add(link, "%s has no element with the id %s", root.file or "this text", id) end
  return target
end

return files
