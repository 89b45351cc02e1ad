-- rockspecs.lua [--check]: writes the rockspecs from the files of the tree, or fails if they would change.
local VERSION = require "ubnf.version"

local TEMPLATE = [[
-- Written by `make rockspecs`. To change it, edit spec/tools/rockspecs.lua.
rockspec_format = "3.0"
package = "ubnf"
version = "$version"
-- $about_source
source = {
  $source
}
description = {
  summary = "A parser generator: from an XSD or a grammar to a validating parser that gives typed data",
  detailed = "Checks XML or text and turns it into Lua tables or JSON in one pass. Needs Lua 5.4.3 or later.",
  license = "MIT",
  labels = { "parser", "xml", "xsd", "validation" },
}
-- It needs Lua 5.4.3 or later, for lua_closeslot. LuaRocks knows only the first two numbers of a version of Lua.
dependencies = { "lua >= 5.4, < 5.5", "lpeg >= 1.0", "argparse >= 0.7" }
build = {
  type = "builtin",
  copy_directories = { "docs", "examples" },
  install = { bin = { ubnf = "lua/bin/ubnf" } },
  modules = {
    ["ubnf.core"] = {
      defines = { "UB_HIDE_SYMBOLS" },
      incdirs = { "csrc" },
      libraries = { "m" },
      sources = {
$sources
      },
    },
$modules
  },
}
]]

local ROCKS = {
  { version = "dev-1", source = 'url = "git+file://.",',
    about_source = "`luarocks make` needs no URL. `make rock` writes a copy that has the URL of the checkout." },
  { version = VERSION .. "-1",
    source = ('url = "file://ubnf-%s.tar.gz",\n  dir = "ubnf-%s",'):format(VERSION, VERSION),
    about_source = "`make rock` makes this archive, and packs it into the source rock." },
}

local function lines_for(command, line_of)
  local found <close>, lines = assert(io.popen(command .. " | LC_ALL=C sort")), {}
  for path in found:lines() do lines[#lines + 1] = line_of(path) end
  return table.concat(lines, "\n")
end

local sources = lines_for("find csrc -name '*.c'", function(path) return ("        %q,"):format(path) end)
local modules = lines_for("find lua/ubnf -name '*.lua'", function(path)
  local name = path:match "^lua/(.*)%.lua$":gsub("/init$", ""):gsub("/", ".")
  return ("    [%q] = %q,"):format(name, path)
end)

for _, rock in ipairs(ROCKS) do
  rock.sources, rock.modules = sources, modules
  local path, text = ("rockspec/ubnf-%s.rockspec"):format(rock.version), TEMPLATE:gsub("%$([a-z_]+)", rock)
  if arg[1] == "--check" then
    local file <close> = io.open(path, "rb")
    if not file or file:read "a" ~= text then
      io.stderr:write(path, " is out of date; run `make rockspecs`\n")
      os.exit(1)
    end
  else
    local file <close> = assert(io.open(path, "wb"))
    assert(file:write(text))
  end
end
