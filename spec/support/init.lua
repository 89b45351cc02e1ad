-- What the specs share.
local ubnf = require "ubnf"

local support = {}

support.XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'

function support.schema(body, attributes)
  return ('<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" %s>%s</xs:schema>'):format(attributes or "", body)
end

-- A schema whose root `r` holds a sequence.
function support.record(children, attributes, more)
  local root = '<xs:element name="r"><xs:complexType><xs:sequence>%s</xs:sequence>%s</xs:complexType></xs:element>'
  return support.schema(root:format(children, attributes or "") .. (more or ""))
end

function support.compile(text, options)
  local parser, problems = ubnf.compile(text, options)
  return parser or error(tostring(problems), 2)
end

function support.xml_grammar(rules) return support.compile("(Input) := XML;\n" .. rules) end

-- The problems of a call that must have failed.
function support.problems(result, problems)
  if result then error("expected problems, but the input was accepted", 2) end
  return problems
end

-- The one problem of a call that must have failed.
function support.problem(result, problems)
  if result then error("expected a problem, but the input was accepted", 2) end
  if #problems ~= 1 then error("expected one problem, but got:\n" .. tostring(problems), 2) end
  return problems[1]
end

function support.contains(text, part)
  if not text:find(part, 1, true) then error(("%q lacks %q"):format(text, part), 2) end
end

-- Checks a verdict, by each way of running the parser and of rebuilding it.
local function verdict(parser, document, wanted)
  for _, each in ipairs { parser, support.compile(parser:grammar()), support.compile(parser:save()) } do
    local valid, problems = each:validate(document)
    if (valid or false) ~= wanted or (each:decode(document) ~= nil) ~= wanted then
      error(("%s was %s"):format(document, wanted and "refused: " .. tostring(problems) or "accepted"), 3)
    end
  end
end

function support.accepts(parser, ...)
  for _, document in ipairs { ... } do verdict(parser, document, true) end
end

function support.refuses(parser, ...)
  for _, document in ipairs { ... } do verdict(parser, document, false) end
end

-- Random numbers that are the same everywhere. Gives a function like math.random.
function support.random(seed)
  return function(low, high)
    if not high then low, high = 1, low end
    seed = seed * 6364136223846793005 + 1442695040888963407
    return low + (seed >> 33) % (high - low + 1)
  end
end

-- An input that gives the text in chunks whose sizes `next_size` chooses.
function support.chunks(text, next_size)
  local at = 1
  return function()
    local chunk = text:sub(at, at + next_size() - 1)
    at = at + #chunk
    return chunk ~= "" and chunk or nil
  end
end

-- The hundreds of Lua instructions that a call takes.
function support.instructions(call, ...)
  local count, thread = 0, coroutine.create(call)
  debug.sethook(thread, function() count = count + 1 end, "", 100)
  assert(coroutine.resume(thread, ...))
  return count
end

function support.read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read "a"
end

function support.quote(word) return "'" .. word:gsub("'", "'\\''") .. "'" end

-- Runs a shell command. Gives its status, standard output and standard error.
function support.run(command)
  local errors = os.tmpname()
  local pipe = assert(io.popen(("(unset LD_PRELOAD; %s) 2>%s"):format(command, errors)))
  local output = pipe:read "a"
  local _, how, status = pipe:close()
  local complaints = support.read(errors)
  os.remove(errors)
  return how == "exit" and status or 128 + status, output, complaints
end

-- The command under test, as the start of a shell command.
support.UBNF = ("env LD_PRELOAD=%s %s"):format(support.quote(os.getenv "UBNF_PRELOAD" or ""),
  support.quote((os.getenv "UBNF_BUILD" or ".build") .. "/bin/ubnf"))

local Folder = {}
Folder.__index = Folder

function Folder:__close() support.run("rm -rf " .. support.quote(self.path)) end

function Folder:write(name, bytes)
  local path = self.path .. "/" .. name
  if name:find "/" then support.run("mkdir -p " .. support.quote(path:match "^(.*)/")) end
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(bytes))
  return path
end

-- Runs a shell command in the folder, in which `ubnf` is the command under test.
function Folder:run(command)
  return support.run(('ubnf() { %s "$@"; }; cd %s && %s'):format(support.UBNF, support.quote(self.path), command))
end

-- A temporary folder with some files, which is removed when it is closed.
function support.folder(files)
  local folder = setmetatable({ path = select(2, support.run "mktemp -d"):match "[^\n]+" }, Folder)
  for name, bytes in pairs(files or {}) do folder:write(name, bytes) end
  return folder
end

-- Text as UTF-16 (width 2) or UTF-32 (width 4), with a byte-order mark. `order` is "<" or ">".
function support.wide(text, width, order)
  local parts, unit = {}, order .. "I" .. width
  for _, code in utf8.codes("\u{FEFF}" .. text) do
    parts[#parts + 1] = width == 2 and code > 0xFFFF
      and unit:pack(0xD7C0 + (code >> 10)) .. unit:pack(0xDC00 + code % 0x400) or unit:pack(code)
  end
  return table.concat(parts)
end

return support
