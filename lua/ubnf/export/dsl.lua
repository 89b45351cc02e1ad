-- Reads the JSON-like DSL. A text grammar gives its tokens, the core spells those as XML, and the schema's own parser
-- checks that. Every place is then put back in terms of the DSL text.
local compile = require "ubnf.grammar.compile"
local core = require "ubnf.core"
local limits = require "ubnf.base.limits"
local marked = require "ubnf.base.marks"

local dsl = {}

-- csrc/parse/dsl/read.c knows the tokens by these ids.
local GRAMMAR = [==[
(Single Line Comment) := "//";
(Keep Comments) := true;

{Blank}      := [\t\n\r] + [ ];
{InWord}     := {%Any} - {Blank} - [;=,{}"\[\]];
{StartsWord} := {InWord} - [/];
{InName}     := {InWord} - [@#/];
{InUri}      := {%Any} - {Blank} - [{}"];
{Plain}      := {%Any} - ["\\\n];
{Escaped}    := {%Any} - [\n];

<$name>      := ("{" {InUri}* "}")? {InName}+;
<$attribute> := "@" <$name>;
<$string>    := "\"" ({Plain} | "\\" {Escaped})* "\"";
<$word>      := "/" | "/"? {StartsWord} {InWord}*;

<Document> := RECORD | VALUE;
<Record; Alias=true> := RECORD;
]==]

-- These are written out in place, so that rules nest just as deeply as elements do, and limits.depth means the same.
local RECORD = [["{" (<$attribute> ~"=" VALUE ~";")*
  (<$name> ~"=" (<Record> | VALUE) ~";" | "#text" ~"=" VALUE ~";")* "}"]]
local VALUE = [[(<$string> | <$word>+ | "[" ((<$string> | <$word>) (~"," (<$string> | <$word>))*)? "]")]]

local function check(tokens, tables, settings, builds)
  local xml, marks = core.dsl_to_markup(tokens, tables)
  if not xml then return marks end
  settings.encoding = nil
  local found, array = core.read(tables, core.options(settings), builds, xml)
  if array then core.dsl_relocate(tokens, marks, array) end
  if found then marked.relocate(found, xml, marks, tokens) end
  return found, array
end

local syntax_tables

---The tables and settings of a run that reads DSL text. What its `finish` returns must go through the `second_pass` of
---those settings, which checks the document.
---@param tables userdata of an XML grammar
---@param settings table as for reading XML with them
---@return userdata, table
function dsl.syntax(tables, settings)
  syntax_tables = syntax_tables
    or assert(compile.text(GRAMMAR:gsub("RECORD", RECORD):gsub("VALUE", VALUE), nil, limits.DEFAULTS)).tables
  local function second_pass(found, array, builds)
    local tokens <close> = array
    if found then return found end
    return check(tokens, tables, settings, builds)
  end
  return syntax_tables, { limits = settings.limits, encoding = settings.encoding, portable = settings.portable,
    tolerant = settings.tolerant, second_pass = second_pass }
end

return dsl
