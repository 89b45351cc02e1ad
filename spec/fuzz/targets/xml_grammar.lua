-- UBNF grammars for XML.
local common = require "spec.fuzz.common"
local samples = require "spec.support.samples"
local support = require "spec.support"

local seeds = {}
for i, schema in ipairs(samples.SMALL_SCHEMAS) do seeds[i] = common.compile(schema):grammar() end
for example in support.read "docs/ubnf-xml.md":gmatch "```ubnf\n(.-)```" do seeds[#seeds + 1] = example end
seeds[#seeds + 1] = [[(Input) := XML;
<r> := element r { ~attribute x? (<a>{2,3} | element b { anyType } & element c {}?){1,2} (<a> any element)! mixed };
<a> := element a [Default="1"; ArrayId="z"] { union { int | list { date } } };]]

local DOCUMENTS = { "<r x=''><a/><a>1</a><c/><b>t<a/></b><a/></r>", "<stock><part number='1'/><use>1</use></stock>",
  samples.VALID[3] }

return {
  is_lua = true,
  seeds = seeds,
  run = function(bytes)
    local parser = common.compile(bytes)
    if parser then common.exercise(parser, DOCUMENTS) end
  end,
}
