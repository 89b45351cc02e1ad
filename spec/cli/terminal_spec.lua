-- The command on a real terminal, which tmux provides.
local support = require "spec.support"

local FILES = { ["sum.ubnf"] = '<$n> := [0-9]+;\n<Sum> := <$n> ("+" <$n>)*;\n', ["sample.txt"] = "1+" }

local Terminal = {}
Terminal.__index = Terminal

function Terminal:tmux(arguments) return select(2, self.folder:run("tmux -f /dev/null -S socket " .. arguments)) end

function Terminal:__close()
  local _ <close> = self.folder
  self:tmux "kill-server"
end

-- Waits until the screen matches a pattern, and gives it, with its colours.
function Terminal:shows(pattern)
  local screen
  for _ = 1, 400 do
    screen = self:tmux "capture-pane -p -e"
    if screen:find(pattern) then return screen end
    support.run "sleep 0.05"
  end
  error(("the screen lacks %q:\n%s"):format(pattern, screen), 2)
end

function Terminal:type(keys, pattern)
  self:tmux("send-keys " .. keys)
  return self:shows(pattern)
end

local function terminal(variables, arguments)
  local opened = setmetatable({ folder = support.folder(FILES) }, Terminal)
  local command = ("trap : INT; unset NO_COLOR; HOME=. %s %s %s; echo status $?; cat"):format(variables, support.UBNF,
    arguments)
  opened:tmux("new-session -d -x 100 -y 50 sh -c " .. support.quote(command))
  return opened
end

describe("on a terminal #external", function()
  it("problems have colour, unless NO_COLOR is set", function()
    for variables, has_colour in pairs { [""] = true, ["NO_COLOR=1"] = false, ["TERM=dumb"] = false } do
      local screen <close> = terminal(variables, "validate sum.ubnf sample.txt")
      assert.equal(has_colour, screen:shows "sample.txt:1:.*status 1":find "\27%[" ~= nil)
    end
  end)

  it("the prompt colours a grammar", function()
    local screen <close> = terminal("", "repl sum.ubnf")
    screen:shows "\n>"
    screen:type("':show Sum' Enter", '\27%[36m<%$n>.*\27%[32m"%+"')
  end)

  it("the prompt completes, remembers, and survives Ctrl-C", function()
    local screen <close> = terminal("NO_COLOR=1", "repl sum.ubnf")
    screen:shows "\n>"
    screen:type("parser:val Tab '\"1\"' Enter", 'parser:validate"1"\ntrue\n>')
    screen:type("Up Enter", "true\n.*true\n>")
    screen:type(":tok Tab ' sam' Tab Enter", ":tokens sample.txt\n1:1.*%^\n>")
    for round = 1, 2 do
      screen:type(("'print(%d * 111) while true do end' Enter"):format(round), round * 111 .. "\n")
      screen:type("C-c", round * 111 .. "\n.*interrupted\n>")
    end
    screen:type("'if x then' Enter dropped", ">> dropped")
    screen:type("C-c", "dropped.*interrupted\n>")
    screen:type("'6 * 7' Enter", "\n42\n>")
    screen:type("C-d", "status 0")
    support.contains(support.read(screen.folder.path .. "/.ubnf_history"), "6 * 7\n")
  end)

  it("the prompt works without lua-readline", function()
    local screen <close> = terminal("NO_COLOR=1 LUA_INIT_5_4='package.preload.readline = error'", "repl")
    screen:shows "\n>"
    screen:type("'6 *' Enter", "\n>>")
    screen:type("7 Enter", "\n42\n>")
    screen:type("C-d", "status 0")
  end)
end)
