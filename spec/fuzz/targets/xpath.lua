-- XPath expressions, over a typed array and an untyped one.
local common = require "spec.fuzz.common"
local samples = require "spec.support.samples"
local ubnf = require "ubnf"

local document = samples.VALID[3]
local ARRAYS = { common.compile(samples.SCHEMA):parse(document), ubnf.xml:parse(samples.VALID[5]) }

return {
  is_lua = true,
  seeds = {
    "sum(//n) div count(/r/*[@code > 1]) mod 2 - -1.5", "/r/part[last()]/preceding-sibling::*[1]/@code | //sum/text()",
    "concat(name(//kit/..), substring('abé', 2, 1.5), translate(string(//@of), 'a<', 'b'), normalize-space(.))",
    "not(//n = 2 or //n <= //sum) and starts-with(local-name(*), \"r\") != boolean(lang('en'))",
    "(//n/ancestor-or-self::node()/following::*)[position() < 3]/descendant::text()/preceding::*/self::n",
    "round(number('1e3') * floor(0.5) + ceiling(string-length(substring-after(namespace-uri(), ':')))) = id('i')",
  },
  run = function(bytes)
    for _, array in ipairs(ARRAYS) do common.answered(array:xpath(bytes)) end
  end,
}
