-- Runs the examples of a page of the manual. docs/architecture.md lists the kinds of block.
local support = require "spec.support"
local ubnf = require "ubnf"

local manual = {}

local FOLLOWERS = { output = true, input = true, json = true, problems = true }

local Page = {}
Page.__index = Page

-- Each runner gives what the page shows, and what really comes of the example.
local RUN = {}

-- The page's earlier Lua runs first, in silence, so that a block can use its locals.
function RUN.lua(page, example)
  page.folder:write(".example.lua", ('local print = function() end\n%sprint = _G.print\n%s\n')
    :format(page.earlier_lua, example.text))
  page.earlier_lua = page.earlier_lua .. example.text .. ";\n"
  local shown = ""
  for line in example.text:gmatch "%-%-> ([^\n]*)" do shown = shown .. line:gsub("  +", "\t") .. "\n" end
  local status, output = page.folder:run(("env LD_PRELOAD=%s lua5.4 .example.lua 2>&1")
    :format(support.quote(os.getenv "UBNF_PRELOAD" or "")))
  if status ~= 0 then output = output .. "exit status " .. status end
  if example.output then return shown .. example.output .. "\n", output end
  return shown, output
end

-- A line that starts with "$ " is a command, and the others are its output. `$?` is that of the command before.
function RUN.console(page, example)
  local script = {}
  for command in ("\n" .. example.text):gmatch "\n%$ ([^\n]*)" do
    script[#script + 1] = ("last=$?; printf '$ %%s\\n' %s; (exit $last); %s"):format(support.quote(command), command)
  end
  local _, output = page.folder:run(("{\n%s\n} </dev/null 2>&1"):format(table.concat(script, "\n")))
  return example.text .. "\n", output
end

-- Without an input, the problems are the grammar's faults or warnings.
function RUN.ubnf(_, example)
  local parser, found = ubnf.compile(example.text)
  local array
  if parser and example.input then array, found = parser:parse(example.input) end
  return { example.problems or "", example.json }, { tostring(found or parser.warnings), array and array:tojson() }
end

---The blocks of a page that are files or can be run, each with the blocks that follow it as its fields.
---@param path string
---@return { language: string, file: string?, text: string, line: integer }[]
function manual.examples(path)
  local page, examples, last = support.read(path), {}, nil
  for at, language, file, text in page:gmatch "()```(%l*) ?([^\n]*)\n(.-)\n```" do
    if FOLLOWERS[language] and last then
      last[language] = text
    else
      local line = select(2, page:sub(1, at):gsub("\n", "")) + 1
      last = { language = language, file = file ~= "" and file or nil, text = text, line = line }
      if last.file or RUN[language] then examples[#examples + 1] = last end
    end
  end
  return examples
end

---The names by which a link can lead to the headings of a page.
---@param text string
---@return table<string, true>
function manual.anchors(text)
  local anchors = {}
  for heading in ("\n" .. text):gmatch "\n#+ ([^\n]*)" do
    anchors[heading:lower():gsub("[^%w -]", ""):gsub(" ", "-")] = true
  end
  return anchors
end

---A folder for the examples of one page: it holds examples/, and the files of examples/order.
function manual.page()
  local folder = support.folder()
  assert(support.run("cp -R examples examples/order/* " .. support.quote(folder.path)) == 0)
  return setmetatable({ folder = folder, earlier_lua = "" }, Page)
end

function Page:__close() local _ <close> = self.folder end

---@return any shown, any actual both nil for a file, which is written
function Page:run(example)
  if not example.file then return RUN[example.language](self, example) end
  self.folder:write(example.file, example.text .. "\n")
end

return manual
