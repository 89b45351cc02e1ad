-- A UBNF grammar for XML, a zero byte, and a document.
local common = require "spec.fuzz.common"
local samples = require "spec.support.samples"
local support = require "spec.support"

local seeds = {
  [[(Input) := XML;
<r> := element r { ~attribute x? (<a>{2,3} | element b { anyType } & element c {}?){1,2}
  (<a> any element [In="u"])! mixed };
<a> := element a [Default="1"; ArrayId="z"] { union { int | list { date } } };]]
    .. "\0<r x=''><a/><a>1</a><c/><b>t<a/></b><a>2024-01-01 2024-01-02</a></r>",
  [[(Input) := XML;
<r> := element r { (<a> | ~<b> | element m { mixed attribute i { ID }? <a>* } | any element [In="u"; Process=skip])+ };
<a> := element a [Nillable=true] { attribute n [Default="2"] { int }? attribute to { IDREFS }? list { decimal } };
<b> := element b { attribute f [Fixed="x"] { token }? any attribute [Process=skip] <r>? };]]
    .. "\0<r><a n='1' to='x'>1 2.5</a>\n<b f='x' g=''/><m i='x'>t&amp;<a/> </m>"
    .. "<u:w xmlns:u='u'><v w='1'>t</v></u:w></r>",
}
for i, schema in ipairs(samples.SMALL_SCHEMAS) do
  seeds[#seeds + 1] = common.compile(schema):grammar() .. "\0" .. samples.SMALL_DOCUMENTS[i]
end
for example in support.read "docs/ubnf-xml.md":gmatch "```ubnf\n(.-)```" do
  seeds[#seeds + 1] = example .. "\0<stock><part number='1'/><use>1</use></stock>"
end

return {
  is_lua = true,
  seeds = seeds,
  run = function(bytes)
    local grammar, document = bytes:match "^([^\0]*)\0?(.*)$"
    -- Half the grammars lose their tildes, so that their documents are written back and read again.
    if #bytes % 2 == 0 then grammar = grammar:gsub("~", "") end
    local drops = grammar:find "~" or grammar:find "RemoveFromResult" or grammar:find "AddToResult"
    local parser = grammar:find "^%(Input%) := XML;" and common.compile(grammar)
    if parser then common.compare_ways(parser, document, { tolerant = true }, drops) end
  end,
}
