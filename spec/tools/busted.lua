-- Runs busted under the Lua that runs this file. The busted command may be set up for another version.
require "busted.runner" { standalone = false }
