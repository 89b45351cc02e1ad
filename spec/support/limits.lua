-- For each limit, calls that need exactly `n` of it. Each takes `n` and the options, and returns as the library does.
local support = require "spec.support"
local ubnf = require "ubnf"

local cases = { seconds_making_chunks = 0 }

-- The format for each number from 1 to `n`, joined.
function cases.numbered(n, format)
  local parts = {}
  for i = 1, n do parts[i] = format:format(i, i + 1) end
  return table.concat(parts)
end

local numbered = cases.numbered

local function case(limit, what, call) cases[#cases + 1] = { limit = limit, what = what, call = call } end

local function document(limit, what, parser, make)
  case(limit, what, function(n, options) return parser:validate(make(n), options) end)
end

-- An input that is made as it is read: `head`, then `n` pieces, then `tail`.
local function streamed(head, n, piece, tail)
  local BATCH, done = 4096, nil
  return function()
    if not done then
      done = 0
      return head
    end
    local count, last = math.min(BATCH, n - done), tail
    done = done + count
    if count == 0 then
      tail = nil
      return last
    end
    local start = os.clock()
    local chunk = type(piece) == "string" and piece:rep(count) or piece(done, count)
    cases.seconds_making_chunks = cases.seconds_making_chunks + os.clock() - start
    return chunk
  end
end

local typed = support.xml_grammar [[
  <r> := element r { attribute a? (<r> | element s { string } | element i { int } | element ids { list { ID } })* };]]
local keyed = support.xml_grammar [[
  <r> := element r { element k { int }* element use { int }* } unique ks "k" (".");]]

for name, parser in pairs { ["undeclared content"] = ubnf.xml, ["declared content"] = typed } do
  document("depth", name, parser, function(n) return ("<r>"):rep(n) .. ("</r>"):rep(n) end)
  document("depth", "a leaf in " .. name, parser, function(n)
    return ("<r>"):rep(n - 1) .. "<s/>" .. ("</r>"):rep(n - 1)
  end)
  document("namespaces", name, parser, function(n) return "<r" .. numbered(n, " xmlns:p%d='u'") .. "/>" end)
  document("value_length", "text in " .. name, parser, function(n) return streamed("<r><s>", n, "x", "</s></r>") end)
  document("value_length", "an attribute in " .. name, parser,
    function(n) return streamed("<r><r a='", n, "x", "'/></r>") end)
end

document("attributes", "a tag", ubnf.xml, function(n) return "<r><r" .. numbered(n, " a%d=''") .. "/></r>" end)
document("attributes", "a DTD's defaults", ubnf.xml,
  function(n) return "<!DOCTYPE r [<!ATTLIST r" .. numbered(n - 1, " a%d CDATA ''") .. ">]><r b=''/>" end)
document("name_length", "an element", ubnf.xml, function(n) return "<r><" .. ("n"):rep(n) .. "/></r>" end)
document("name_length", "an attribute", ubnf.xml, function(n) return "<r><r " .. ("n"):rep(n) .. "=''/></r>" end)
document("value_length", "a CDATA section", typed, function(n)
  return streamed("<r><s><![CDATA[", n, "x", "]]></s></r>")
end)
document("value_length", "an attribute with a reference", typed,
  function(n) return streamed("<r a='&amp;", n - 1, "x", "'/>") end)

-- A comment makes the document long enough for the other limit on entities not to apply.
local function expanding(bytes, padding)
  return ("<!DOCTYPE r [<!ENTITY k '%s'><!ENTITY o 'x'>]><!--%s--><r>%s%s</r>")
    :format(("x"):rep(1024), (" "):rep(padding), ("&k;"):rep(bytes // 1024), ("&o;"):rep(bytes % 1024))
end

document("entity_bytes", "text", ubnf.xml, function(n) return expanding(n, n // 50) end)
case("entity_ratio", "a short document", function(n, options)
  local ratio = options.limits and options.limits.entity_ratio or require "ubnf.base.limits".DEFAULTS.entity_ratio
  return ubnf.xml:validate(expanding(math.min(n, ratio) * 65536 + math.max(n - ratio, 0), 0), options)
end)

-- Numbers that all differ, a batch at a time.
local function distinct(before, after)
  local batches = {}
  return function(done, count)
    batches[count] = batches[count] or numbered(count, before .. "#%04d" .. after)
    return (batches[count]:gsub("#", ("%04d"):format((done + 4095) // 4096)))
  end
end

document("keys", "a unique constraint", keyed, function(n)
  return streamed("<r>", n, distinct("<k>", "</k>"), "</r>")
end)
document("keys", "IDs", typed,
  function(n)
    return streamed("<r>", n, function(...) return "<ids>" .. distinct("i", " ")(...) .. "</ids>" end, "</r>")
  end)

case("problems", "a document", function(n, options)
  local _, problems = typed:validate("<r>" .. ("<i>x</i>"):rep(n) .. "</r>", options)
  if #problems == n and problems[n].kind == "invalid" then return true end
  return nil, { problems[#problems] }
end)

-- Each b could be the one before the counted part, and so starts a reading. The first is that none has been.
local forking = support.xml_grammar [[
  <r> := element r { (<a> | <b>)* <b> (<a> | <b>){100000} }; <a> := element a {}; <b> := element b {};]]

case("forks", "a content model", function(n, options)
  local _, problems = forking:validate("<r>" .. ("<a/><b/>"):rep(n - 1) .. "</r>", options)
  return problems[1].kind == "invalid" or nil, problems
end)

local sentences = support.compile '<$word> := [a-z]+; <S> := <$word> | "(" <S> ")";'

document("value_length", "a token of text", sentences, function(n) return streamed("(", n, "x", ")") end)

local function included(options, body_of)
  options.resolve = function(location) return support.schema(body_of(tonumber(location))) end
  return ubnf.compile(support.schema(body_of(0) .. '<xs:element name="r"/>'), options)
end

case("schema_files", "includes", function(n, options)
  return included(options, function(file)
    return numbered(file == 0 and n - 1 or 0, '<xs:include schemaLocation="%d"/>')
  end)
end)
case("import_depth", "includes", function(n, options)
  return included(options, function(file)
    return file < n and ('<xs:include schemaLocation="%d"/>'):format(file + 1) or ""
  end)
end)

return cases
