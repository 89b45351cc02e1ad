-- Tells Schematron from CheckXML, which may also start with XML: its schema.
local lpeg = require "lpeg"
local precompile = require "ubnf.base.precompile"

local sniff = {}

local P, S = lpeg.P, lpeg.S

local function through(ending) return (1 - P(ending)) ^ 0 * ending end

local quoted = '"' * through '"' + "'" * through "'"
local aside = "<?" * through "?>" + "<!--" * through "-->"
local subset = "[" * (aside + quoted + (1 - P "]")) ^ 0 * "]"
local doctype = "<!DOCTYPE" * (quoted + subset + (1 - P ">")) ^ 0 * ">"
local byte_order_mark = P "\239\187\191" + "\255\254" + "\254\255"
local prefix = lpeg.C((1 - S ": \t\r\n>") ^ 1) * ":" + lpeg.Cc(false)
local ROOT_TAG = precompile(byte_order_mark ^ -1 * (S " \t\r\n" + aside + doctype) ^ 0 * "<" * prefix
  * lpeg.C((quoted + (1 - P ">")) ^ 0))

local DECLARATION = "[ \t\r\n](xmlns[^ \t\r\n=]*)[ \t\r\n]*=[ \t\r\n]*[\"']([^\"']*)"

-- The older one is told too, so that it can be refused in plain words.
local IS_SCHEMATRON = { ["http://purl.oclc.org/dsdl/schematron"] = true, ["http://www.ascc.net/xml/schematron"] = true }

---Whether the root element is in Schematron's namespace.
---@param bytes string in any encoding that is ASCII but for zero bytes
---@return boolean
function sniff.is_schematron(bytes)
  if bytes:sub(1, 4):find("\0", 1, true) then bytes = bytes:gsub("\0", "") end
  local own, attributes = ROOT_TAG:match(bytes)
  local wanted = own and "xmlns:" .. own or "xmlns"
  for name, uri in (attributes or ""):gmatch(DECLARATION) do
    if name == wanted then return IS_SCHEMATRON[uri] == true end
  end
  return false
end

return sniff
