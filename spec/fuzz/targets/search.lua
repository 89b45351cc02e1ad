-- Four lines: a pattern of XPath, its flags, a replacement and a text. Replacing each match by itself changes nothing.
local common = require "spec.fuzz.common"
local ubnf = require "ubnf"

local REPLACES = assert(ubnf.xpath [[replace($text, $pattern, $replacement, $flags), tokenize($text, $pattern, $flags),
  matches($text, $pattern, $flags), lower-case(upper-case($text))]])
local IDENTITIES = {
  assert(ubnf.xpath "replace($text, $pattern, '$0', $flags) eq $text"),
  assert(ubnf.xpath "normalize-unicode(normalize-unicode($text, 'NFKD')) eq normalize-unicode($text, 'NFKC')"),
}

return {
  is_lua = true,
  seeds = {
    "(\\w+?), (\\p{Lu}|[a-z-[x]]{1,3})*$\nmi\n$2\\$$1\ntea, Éclair\nx",
    "^(.)\\1 | [^\\s\\d] +\nsx\n\nooΣ ﬁe\u{301}한",
  },
  run = function(bytes)
    local pattern, flags, replacement, text = bytes:match "^([^\n]*)\n?([^\n]*)\n?([^\n]*)\n?(.*)$"
    local options = { limits = common.LIMITS,
      variables = { pattern = pattern, flags = flags, replacement = replacement, text = text } }
    common.answered(REPLACES:run(nil, options))
    for _, query in ipairs(IDENTITIES) do
      local result = common.answered(query:run(nil, options))
      if result then common.same("a text and its copy", true, result[1]) end
    end
  end,
}
