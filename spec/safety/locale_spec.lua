local support = require "spec.support"

-- Turkish has a decimal comma, an i without a dot, an order of its own and, in this encoding, letters above 127.
local SCRIPT = [[
  if arg[1] then assert(os.setlocale(arg[1]) and ("%.1f"):format(0.5) == "0,5") end
  local support, ubnf = require "spec.support", require "ubnf"
  for _, job in ipairs(require "spec.support.jobs") do print(job.name, job.run()) end
  print(support.compile(support.schema('<xs:element name="r"/>', 'targetNamespace="urn:INVOICE"')):grammar())
  print(support.compile(support.schema('<xs:element name="r"/>',
    'targetNamespace="u" xmlns:a="u" xmlns:B="u"')):grammar())
  print(support.compile(support.schema '<xs:include schemaLocation="êê:a"/>').warnings)
  local reals = support.xml_grammar "<r> := element r { element d { double }* element e { decimal }* };"
  local array = reals:parse "<r><d>0.1234567890123456789012</d><d>1.5e-300</d><e>0.12345678901234567</e></r>"
  print(array:tojson(), array, ubnf.decimal(0.1) + 1.5, ubnf.decimal "1.25":tonumber() == 5 / 4)
]]

describe("the host's locale #external", function()
  it("changes no result", function()
    local folder <close> = support.folder { ["script.lua"] = SCRIPT }
    assert.equal(0, (folder:run "localedef -i tr_TR -f ISO-8859-9 ./tr_TR"))
    local command = ("LOCPATH=%s %s %s/script.lua"):format(folder.path, arg[-1], folder.path)
    local status, plain, complaints = support.run(command)
    assert.same({ 0, "" }, { status, complaints })
    assert.same({ 0, plain, "" }, { support.run(command .. " tr_TR") })
  end)
end)
