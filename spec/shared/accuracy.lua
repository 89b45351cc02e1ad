-- The accuracy conditions of section 8.3.3.1 of the parser-generator paper, on its eight projects; and that
-- each of their example documents gives its data when read tolerantly.
-- Usage: lua5.4 spec/shared/accuracy.lua SHARED-FOLDER
local ubnf = require "ubnf"

local projects = assert(arg[1], "usage: accuracy.lua SHARED-FOLDER") .. "/corpus/projects/"
local SEPA_SUFFIX = "_EPC132-08_SCT_C2B_2019_V1.0_Update"

-- For each schema: a rule of its grammar, or "" for the whole, and then texts that the rule must hold, in this order.
local CONDITIONS = {
  ["Purchase_Order/Purchase_Order.xsd"] = {
    { "Document", "<purchaseOrder> | <comment>" },
    { "PurchaseOrderType", "attribute orderDate", "element shipTo", "element billTo", "<comment>?", "element items",
      attributes = 1, children = 3 },
  },
  ["IBM_Subs/subs.xsd"] = {
    { "BookStore", "{ <BookStore_type> }" }, { "LiteratureStore", "{ <BookStore_type> }" },
    { "Book", "{ <BookType> }" }, { "BookType", "{ <PublicationType> element ISBN", "element Publisher" },
    { "MyString", "[MinLength=3; MaxLength=10]" },
  },
  ["IBM_Testsuite/Testsuite.xsd"] = {
    { "report", "attribute historyId { int } element", "element files { <filesType> }?" },
    { "categoryType", "element rule { <ruleType> }*", "element category { <categoryType> }*" },
  },
  ["SGM/sgm.xsd"] = {
    { "typeInfoType", "attribute qty { unsignedInt }?", "attribute uid { <uidType> }?", attributes = 2 },
    { "referenceValueType", "element base", "element item", "element type", children = 3 },
    { "doubleVectorType", "element dval { <doubleVectorValueType> }+", children = 1 },
  },
  ["Thales_Web_Service/ProductWebServices.xsd"] = {
    { "product", "element productName { string [MinLength=1; MaxLength=50] } element" },
    { "memorySegment", "element name { string [MinLength=0] }" },
    { "", "element attributeType { int } element attributeValueChoice { <attributeValueChoice> }?" },
  },
  ["Thales_Activation/Thales_Activation.xsd"] = {
    { "", "element Hash { base64Binary }" },
    { "ProtectionKey", "element ProtectionKeyInput { <ProtectionKeyInput> }? | element ProtectionKeyOutput",
    children = 2 },
    { "", "license_properties", "element execution_count { nonNegativeInteger }" },
  },
  ["SEPA/EPC132-08_2019_V1.0_pain.001.001.03_ERI_Update.xsd"] = {
    { "PaymentInstructionInformation3" .. SEPA_SUFFIX, "PmtInfId", "PmtMtd", "BtchBookg", "NbOfTxs", "CtrlSum",
    "PmtTpInf",
      "ReqdExctnDt", "Dbtr", "DbtrAcct", "DbtrAgt", "UltmtDbtr", "ChrgBr", "CdtTrfTxInf", children = 13 },
    { "StructuredRemittanceInformation7" .. SEPA_SUFFIX, "element pain:AddtlRmtInf { <Max140Text> }?" },
    { "CreditorReferenceType1Choice" .. SEPA_SUFFIX, "element pain:Cd " },
  },
  ["UBL/maindoc/UBL-Invoice-2.1.xsd"] = {
    { "Document", "<ProcedureCode>", "<PromotionalEventTypeCode>", "<QualityControlCode>" },
    { "FileName", "element cbc:FileName { <FileNameType> }" }, { "FileNameType", "cbc:FileNameType", "<udt:NameType>" },
  },
}

local function holds(grammar, condition)
  local start = condition[1] == "" and 1 or grammar:find("\n<" .. condition[1] .. "> :=", 1, true)
  if not start then return false end
  local rule, at = grammar:sub(start, condition[1] ~= "" and grammar:find(";\n", start) or -1):gsub("%s+", " "), 1
  for i = 2, #condition do at = at and rule:find(condition[i], at, true) end
  local body = rule:match "{(.*)" or ""
  local function counted(word, wanted) return not wanted or select(2, body:gsub(word, "")) == wanted end
  return at and counted("element ", condition.children) and counted("attribute ", condition.attributes)
end

local passed, failed = 0, 0

local function check(good, what)
  passed, failed = passed + (good and 1 or 0), failed + (good and 0 or 1)
  if not good then print("FAIL " .. what) end
end

for path, conditions in pairs(CONDITIONS) do
  local parser = assert(ubnf.load(projects .. path))
  for _, condition in ipairs(conditions) do
    check(holds(parser:grammar(), condition), path .. " " .. table.concat(condition, " "))
  end
  check(#parser.warnings == 0, path .. " has files that were not read")
  local examples <close> = assert(io.popen(("ls '%s%s'/Examples/*"):format(projects, path:match "^[^/]*")))
  for example in examples:lines() do
    check(parser:decode(ubnf.file(example), { tolerant = true, namespaces = "ignore" }), example .. " gives no data")
  end
end
print(("%d passed, %d failed"):format(passed, failed))
os.exit(failed == 0)
