-- Tries grammars and documents with the real ANTLR and javac.
local support = require "spec.support"

local antlr = {}

local JARS = { "stringtemplate4", "antlr4", "antlr4-runtime", "antlr3-runtime", "treelayout" }
local CLASS_PATH = "/usr/share/java/" .. table.concat(JARS, ".jar:/usr/share/java/") .. ".jar"

-- Each job has a `grammar` and a list of `documents`. It gets a `verdict` on the first and `verdicts` on the others:
-- "accepted", or "refused" and why; nil if it was not tried. Returns what the tools complained of.
function antlr.run(jobs)
  local folder <close>, folders = support.folder(), {}
  local function grammar_file(i) return ("%d/%s.g4"):format(i, jobs[i].grammar:match "\ngrammar ([^;]+);") end
  for i, job in ipairs(jobs) do
    folders[i] = ("%s/%d"):format(folder.path, i)
    folder:write(grammar_file(i), job.grammar)
    for j, document in ipairs(job.documents) do folder:write(("%d/%d.dsl"):format(i, j), document) end
  end
  local _, output, complaints = support.run(("java -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -cp %s %s %s"):format(
    CLASS_PATH, "spec/support/AntlrCheck.java", table.concat(folders, " ")))
  local verdicts = {}
  for file, verdict in output:gmatch "([0-9]+/[^/ ]+) ([^\n]+)" do verdicts[file] = verdict end
  for i, job in ipairs(jobs) do
    job.verdict, job.verdicts = verdicts[grammar_file(i)], {}
    for j in ipairs(job.documents) do job.verdicts[j] = verdicts[("%d/%d.dsl"):format(i, j)] end
  end
  return complaints
end

return antlr
