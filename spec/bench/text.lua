-- Times text grammars beside LPeg grammars that build tables of the same values.
-- Usage: lua5.4 spec/bench/text.lua [MEGABYTES], from the top of the project.
local lpeg = require "lpeg"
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
