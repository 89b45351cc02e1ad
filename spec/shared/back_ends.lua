-- The back ends on the outside corpus: lua5.4 spec/shared/back_ends.lua SHARED [dsl] [sgm] [antlr]
local antlr = require "spec.support.antlr"
local support = require "spec.support"
local ubnf = require "ubnf"

local corpus = assert(arg[1], "give the shared folder") .. "/corpus/"
local passed, failed = 0, 0

local function check(label, good, why)
  if good then passed = passed + 1 else failed = failed + 1 end
  if not good then print(("FAIL %s: %s"):format(label, tostring(why):sub(1, 400))) end
end

local schemas = {}

local function schema_for(list, catalog)
  local key = list .. " " .. catalog
  if not schemas[key] then
    local paths = {}
    for path in list:gmatch "[^,]+" do paths[#paths + 1] = corpus .. path end
    local options = { catalog = catalog ~= "-" and corpus .. catalog or nil }
    local parser = list == "-" and ubnf.xml or assert(ubnf.load(paths, options))
    schemas[key] = { name = list, paths = paths, parser = parser, documents = {} }
    schemas[#schemas + 1] = schemas[key]
  end
  return schemas[key]
end

for line in io.lines(corpus .. "cases.tsv") do
  local set, name, list, path, catalog = line:match "^([^#\t]+)\t([^\t]+)\t([^\t]+)\t([^\t]+)\tvalid\t([^\t]+)"
  if set then
    local schema = schema_for(list, catalog)
    schema.is_for_antlr = set == "projects" or list:find "^formats/company/" or list:find "^formats/tcx/"
    if path ~= "-" then
      table.insert(schema.documents, { name = name, array = assert(schema.parser:parse(ubnf.file(corpus .. path))) })
    end
  end
end

local function each_document(action)
  for _, schema in ipairs(schemas) do
    for _, document in ipairs(schema.documents) do action(document, schema) end
  end
end

local CHECKS = {}

function CHECKS.dsl()
  each_document(function(document, schema)
    local again, problems = schema.parser:parse(document.array:todsl(), { from = "dsl" })
    check("dsl " .. document.name, again and again:tojson() == document.array:tojson(), problems or "the JSON differs")
  end)
end

function CHECKS.sgm()
  local path = corpus .. "projects/SGM/sgm.xsd"
  local parser, folder <close> = assert(ubnf.load(path)), support.folder()
  local function check_array(name, array)
    check("sgm " .. name, parser:validate(array:tosgm()))
    local status, _, complaints = support.run(("xmllint --noout --huge --schema %s %s"):format(support.quote(path),
      folder:write("array.xml", array:tosgm())))
    check("xmllint " .. name, status == 0, complaints)
  end
  each_document(function(document) check_array(document.name, document.array) end)
  for name, array in pairs(require "spec.support.export".odd_arrays()) do check_array(name, array) end
end

-- The first element under the root, renamed; and the root's own name put there, in a place where it cannot be.
local function spoiled(dsl)
  local before, name, after = dsl:match "^(.-\n  )([^@# }][^ ]*)( = .*)$"
  if not name then return end
  local misplaced = dsl:gsub("\n}$", function() return "\n  " .. dsl:match "^// root: (%S+)" .. " = {};\n}" end)
  return before .. "noSuchName" .. after, misplaced
end

local function antlr_job(schema)
  local parser = schema.name:find "UBL" and assert(ubnf.load(schema.paths, { roots = "Invoice" })) or schema.parser
  local job = { name = schema.name, grammar = parser:grammar "antlr", documents = {}, cases = {} }
  for _, document in ipairs(schema.documents) do
    local dsl = document.array:todsl()
    for i, text in ipairs { dsl, spoiled(dsl) } do
      table.insert(job.documents, text)
      table.insert(job.cases, { name = document.name .. " " .. i, wanted = i == 1 and "^accepted" or "^refused" })
    end
  end
  return job
end

function CHECKS.antlr()
  local jobs = {}
  for _, schema in ipairs(schemas) do jobs[#jobs + 1] = schema.is_for_antlr and antlr_job(schema) or nil end
  io.write(antlr.run(jobs):sub(1, 4000))
  for _, job in ipairs(jobs) do
    check("antlr " .. job.name, job.verdict == "accepted", job.verdict)
    for i, case in ipairs(job.cases) do
      check("antlr " .. case.name, (job.verdicts[i] or ""):find(case.wanted), job.verdicts[i])
    end
  end
end

for _, name in ipairs(arg[2] and { table.unpack(arg, 2) } or { "dsl", "sgm", "antlr" }) do CHECKS[name]() end
print(("%d passed, %d failed"):format(passed, failed))
os.exit(failed == 0 and passed > 0)
