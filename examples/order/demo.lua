-- Reads an order into typed data, and then shows what a faulty one gives. Run it from this folder.
local ubnf = require "ubnf"

local parser = assert(ubnf.load "order.xsd")
local order = assert(parser:decode(ubnf.file "order.xml", { decimal = "exact" })).order

print(("Order of %s for %s"):format(order["@placed"], order.customer))
local total = 0
for _, line in ipairs(order.line) do
  total = total + line.quantity * line.price
  print(("  %s  %-18s %3d x %s"):format(line["@code"], line.title, line.quantity, line.price))
end
print(("Total: %s %s\n"):format(total, order["@currency"]))

local _, problems = parser:validate(ubnf.file "faulty.xml")
print(problems)
