local support = require "spec.support"
local ubnf = require "ubnf"

local function example(name) return support.read("examples/rules/" .. name) end

describe("the example rules", function()
  for name, case in pairs {
    route = { "09:45", "09:15", "the van reached Zwolle at 145.1 km/h" },
    ages = { ">16<", ">18<", "Tomas cannot be 18 in 2026" },
    books = { "20.17", "20.16", "book#shelf#(20.16) == withTax(book#net#, #/shop/@tax#)(20.17) on iteration 1" },
    payments = { "0.20", "0.21", "(1250.60) == #sum(//pay:payment/pay:amount)#(1250.61)" },
    invoice = { "19.99", "19.98", "(139.93) == line#quantity# * line#item/price#(139.86) on iteration 2" },
  } do
    it("pass their document and catch one change: " .. name, function()
      local rules, document = assert(ubnf.rules(example(name .. ".cxml"))), example(name .. ".xml")
      assert.is_true(assert(rules:check(document)))
      support.contains(support.problem(rules:check((document:gsub(case[1], case[2])))).message, case[3])
    end)
  end
end)

describe("ubnf check", function()
  local FILES = {
    ["r.cxml"] = example "invoice.cxml", ["s.xsd"] = example "invoice.xsd", ["good.xml"] = example "invoice.xml",
    ["bad.xml"] = example "invoice.xml":gsub("143.23", "143.24"), ["slip.cxml"] = "CHECK #count(//lien)# == 0",
  }

  for command, wanted in pairs {
    ["r.cxml good.xml"] = 0, ["r.cxml good.xml --schema s.xsd"] = 0, ["- good.xml <r.cxml"] = 0,
    ["slip.cxml good.xml"] = 0, ["r.cxml good.xml bad.xml"] = 1, ["r.cxml s.xsd --schema s.xsd"] = 1,
    ["gone.cxml good.xml"] = 2, ["r.cxml gone.xml"] = 2, ["r.cxml good.xml --root invoice"] = 2,
    ["slip.cxml good.xml --schema s.xsd"] = 3,
  } do
    it(("exits with %d for: %s"):format(wanted, command), function()
      local folder <close> = support.folder(FILES)
      local status, output, complaints = folder:run("ubnf check " .. command)
      assert.same({ wanted, "", wanted ~= 0 }, { status, output, complaints ~= "" })
    end)
  end

  it("shows the place in the document and that of the rule", function()
    local folder <close> = support.folder(FILES)
    local _, _, complaints = folder:run "ubnf check r.cxml bad.xml"
    support.contains(complaints, "bad.xml:10:3: Failed CHECK")
    support.contains(complaints, "rule: r.cxml:6")
  end)
end)
