-- Times text grammars beside LPeg grammars that build tables of the same values.
-- The first table is of `parse`. The second is of `decode` and `each`, where LPeg builds exactly the same tables.
-- Usage: lua5.4 spec/bench/text.lua [MEGABYTES], from the top of the project.
local lpeg = require "lpeg"
local peers = require "spec.bench.text_peers"
local support = require "spec.support"
local ubnf = require "ubnf"

local P, R, S, V, C, Cc, Cf, Cg, Cs, Ct = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.C, lpeg.Cc, lpeg.Cf, lpeg.Cg, lpeg.Cs,
  lpeg.Ct
local SIZE = (tonumber(arg[1]) or 20) * 1000000
local ROUNDS = 3
local WORDS = { "anchor", "bolt", "copper", "dowel", "eyelet", "flange", "gasket", "hinge", "größe", "washer" }

local function lpeg_json()
  local blank, digits = S " \t\r\n" ^ 0, R "09" ^ 1
  local hex = R("09", "af", "AF")
  local escapes = { b = "\b", f = "\f", n = "\n", r = "\r", t = "\t", ['"'] = '"', ["\\"] = "\\", ["/"] = "/" }
  local escape = "\\" * C(S '"\\/bfnrt') / escapes
    + "\\u" * C(hex * hex * hex * hex) / function(code) return utf8.char(tonumber(code, 16)) end
  local plain = 1 - S '"\\' - R "\0\31"
  local quoted = '"' * (C(plain ^ 0) * '"' + Cs((plain ^ 1 + escape) ^ 0) * '"')
  local number = P "-" ^ -1 * ("0" + digits) * ("." * digits) ^ -1 * (S "eE" * S "+-" ^ -1 * digits) ^ -1 / tonumber
  local function list(item) return (item * ("," * item) ^ 0) ^ -1 * blank end
  return P {
    blank * (quoted + number + V "object" + V "array" + "true" * Cc(true) + "false" * Cc(false) + "null"
    * Cc(ubnf.null)) * blank,
    object = Cf(Ct "{" * list(Cg(blank * quoted * blank * ":" * V(1))) * "}", rawset),
    array = Ct("[" * list(V(1)) * "]"),
  } * -1
end

local function lpeg_csv()
  local field = '"' * Cs(((1 - P '"') ^ 1 + P '""' / '"') ^ 0) * '"' + C((1 - S ',"\n') ^ 0)
  return Ct(Ct(field * ("," * field) ^ 0 * "\n") ^ 0) * -1
end

local function phrase(random) return ("%s %s %d"):format(WORDS[random(#WORDS)], WORDS[random(#WORDS)], random(9999)) end

local function json_record(random, number)
  return ('  {"id": %d, "name": "%s", "price": %d.%02d, "stocked": %s, "tags": ["%s", "%s"], "note": %s, '
    .. '"size": {"width": %d, "height": %d}}'):format(number, phrase(random), random(999), random(99), random(2) == 1,
    WORDS[random(#WORDS)], WORDS[random(#WORDS)], random(4) == 1 and '"a \\"' .. phrase(random) .. '\\"\\n"' or "null",
    random(500), random(500))
end

local function csv_record(random, number)
  local note = random(4) == 1 and '"a ""' .. phrase(random) .. '"", boxed"' or random(3) == 1 and "" or phrase(random)
  return ("%d,%s,%d.%02d,%s,2024-%02d-%02d,%s"):format(number, phrase(random), random(999), random(99),
    WORDS[random(#WORDS)], random(12), random(28), note)
end

local FORMATS = {
  { name = "json", peer = lpeg_json(), record = json_record, frame = "[\n%s\n]\n", separator = ",\n" },
  { name = "csv", peer = lpeg_csv(), record = csv_record, frame = "%s\n", separator = "\n" },
}

local function document(format, size)
  local random, records = support.random(1), {}
  while size > 0 do
    records[#records + 1] = format.record(random, #records + 1)
    size = size - #records[#records] - #format.separator
  end
  return format.frame:format(table.concat(records, format.separator)), #records
end

-- The best time of a call, whose result must hold all the records.
local function timed(count, work)
  local best = math.huge
  for _ = 1, ROUNDS do
    collectgarbage()
    local start = os.clock()
    local result = work()
    best = math.min(best, os.clock() - start)
    assert(#result == count, "records are missing")
  end
  return best
end

print "format      MB   parse s    LPeg s   times as fast   10x the input takes"
for _, format in ipairs(FORMATS) do
  local parser = assert(ubnf.load("examples/text/" .. format.name .. ".ubnf"))
  local input, count = document(format, SIZE)
  local tenth, tenth_count = document(format, SIZE / 10)
  local own = timed(count, function() return assert(parser:parse(input))[1] end)
  local small = timed(tenth_count, function() return assert(parser:parse(tenth))[1] end)
  local peer = timed(count, function() return format.peer:match(input) end)
  print(("%-6s %7.1f %9.3f %9.3f %15.1f %20.1fx"):format(format.name, #input / 1e6, own, peer, peer / own, own / small))
end

local AGENTS = { "curl/8.5.0", "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0", "-" }

local function log_line(random)
  local path = ("/%s/%s?page=%d"):format(WORDS[random(#WORDS)], WORDS[random(#WORDS)], random(999))
  local line = ('10.%d.%d.%d - %s [%02d/Dec/2026:%02d:%02d:%02d +0100] "%s %s HTTP/1.1" %d %d "%s" "%s"'):format(
    random(9), random(255), random(255), random(9) == 1 and "zoe" or "-", random(28), random(23), random(59),
    random(59), random(5) == 1 and "POST" or "GET", path, random(9) == 1 and 404 or 200, random(99999),
    random(2) == 1 and "-" or "https://example.org/" .. WORDS[random(#WORDS)], AGENTS[random(#AGENTS)])
  return random(1000) == 1 and line:sub(1, random(30)) or line
end

-- The library's own source, each file as one statement.
local sources = {}
for path in select(2, support.run "find lua -name '*.lua' ! -name 'unicode_data.lua' | sort"):gmatch "[^\n]+" do
  table.insert(sources, "do\n" .. support.read(path) .. "end")
end
local function lua_file(_, number) return sources[number % #sources + 1] end

local LANGUAGES = {
  { name = "lua", item = "Statement", peer = peers.lua(), record = lua_file, frame = "%s\n", separator = "\n" },
  { name = "log", item = "Entry", peer = peers.log(), record = log_line, frame = "%s\n", separator = "\n" },
}
local TOLERANT = { tolerant = true }

local function is_same(a, b)
  if type(a) ~= "table" or type(b) ~= "table" then return a == b end
  for key, value in pairs(a) do
    if not is_same(value, b[key]) then return false end
  end
  for key in pairs(b) do
    if a[key] == nil then return false end
  end
  return true
end

-- A tolerant walk raises its problems after the last item.
local function count_items(parser, input, name)
  local count = 0
  pcall(function()
    for _ in parser:each(input, name, TOLERANT) do count = count + 1 end
  end)
  return count
end

local function count_matches(item, input)
  local count, at = 0, 1
  while at and at <= #input do
    local value
    at, value = item:match(input, at)
    if value then count = count + 1 end
  end
  return count
end

-- The best times of two calls that take turns. Each gives the number of its items.
local function race(count, own, peer)
  local best = { math.huge, math.huge }
  for _ = 1, ROUNDS + 2 do
    for i, work in ipairs { own, peer } do
      collectgarbage()
      local start = os.clock()
      assert(work() == count, "items are missing")
      best[i] = math.min(best[i], os.clock() - start)
    end
  end
  return best[1], best[2], best[2] / best[1]
end

print "\nformat      MB   call      ubnf s    LPeg s   times as fast"
for _, language in ipairs(LANGUAGES) do
  local parser = assert(ubnf.load("examples/text/" .. language.name .. ".ubnf"))
  local input, peer = document(language, SIZE / 2), language.peer
  local function decode() return select(2, next((parser:decode(input, TOLERANT)))) end
  local data = decode()
  assert(is_same(data, peer.whole:match(input)), "the tables differ")
  local count = #data
  data = nil -- luacheck: ignore
  local line = "%-6s %7.1f   %-6s %9.3f %9.3f %15.2f"
  print(line:format(language.name, #input / 1e6, "decode",
    race(count, function() return #decode() end, function() return #peer.whole:match(input) end)))
  print(line:format(language.name, #input / 1e6, "each", race(count,
    function() return count_items(parser, input, language.item) end,
    function() return count_matches(peer.item, input) end)))
end
