-- Writes csrc/token/unicode/data.c from the Unicode Character Database (Debian's unicode-data). See data.h beside it.
-- Usage: lua5.4 spec/tools/unicode.lua /usr/share/unicode > csrc/token/unicode/data.c
local folder = assert(arg[1], "usage: unicode.lua FOLDER")

local LAST_CODE = 0x10FFFF
local DOTTED_I = 0x130 -- its lower case is two characters, so it is no variant of i

local function hex(text) return tonumber(text, 16) end

local function codes_in(text)
  local codes = {}
  for word in text:gmatch "%x+" do codes[#codes + 1] = hex(word) end
  return codes
end

local function sorted_keys(map)
  local keys = {}
  for key in pairs(map) do keys[#keys + 1] = key end
  table.sort(keys)
  return keys
end

-- The value of each code in a file of ranges, where it matches the pattern.
local function read_ranges(name, pattern)
  local values = {}
  for line in io.lines(folder .. "/" .. name) do
    local first, last, value = line:match("^(%x+)%.?%.?(%x*)%s*; (" .. pattern .. ")")
    if first then
      for code = hex(first), hex(last) or hex(first) do values[code] = value end
    end
  end
  return values
end

local function write_table(item_type, name, items)
  print(("\nconst %s %s[] = {"):format(item_type, name))
  local line = ""
  for _, item in ipairs(items) do
    local word = (math.type(item) and ("0x%X"):format(item) or item) .. ","
    if #line + #word > 120 then
      print(line)
      line = ""
    end
    line = line .. word
  end
  print(("%s\n};\nconst uint32_t %s_COUNT = UB_COUNT(%s);"):format(line, name, name))
end

local function write_runs(name, value_of)
  local runs, previous = {}, nil
  for code = 0, LAST_CODE do
    local value = value_of(code)
    if value ~= previous then runs[#runs + 1] = code << 8 | value end
    previous = value
  end
  write_table("uint32_t", name, runs)
end

local function write_categories()
  local categories, numbers = read_ranges("extracted/DerivedGeneralCategory.txt", "%a%a"), {}
  for _, name in pairs(categories) do numbers[name] = true end
  local names = sorted_keys(numbers)
  for i, name in ipairs(names) do numbers[name] = i - 1 end
  print(('\nconst char UB_CATEGORY_NAMES[] = "%s";'):format(table.concat(names)))
  write_runs("UB_CATEGORIES", function(code) return numbers[categories[code]] end)
end

local function write_blocks()
  local blocks = {}
  for line in io.lines(folder .. "/Blocks.txt") do
    local first, last, name = line:match "^(%x+)%.%.(%x+); (.+)$"
    if first then blocks[#blocks + 1] = ('{"%s",0x%s,0x%s}'):format(name:gsub(" ", ""), first, last) end
  end
  write_table("ub_unicode_block", "UB_BLOCKS", blocks)
end

local function read_characters()
  local characters = { classes = {}, decompositions = {}, upper = {}, lower = {} }
  for line in io.lines(folder .. "/UnicodeData.txt") do
    local fields = {}
    for field in (line .. ";"):gmatch "([^;]*);" do fields[#fields + 1] = field end
    local code = hex(fields[1])
    characters.classes[code] = tonumber(fields[4])
    characters.upper[code] = hex(fields[13])
    characters.lower[code] = hex(fields[14])
    if fields[6] ~= "" then
      characters.decompositions[code] = codes_in(fields[6]:gsub("<%a+>", ""))
      characters.decompositions[code].is_compatibility = fields[6]:find "<" ~= nil
    end
  end
  characters.lower[DOTTED_I] = nil
  return characters
end

local function write_case(name, map)
  local runs = {}
  for _, code in ipairs(sorted_keys(map)) do
    local run = runs[#runs]
    local gap = run and code - run.last
    if run and run.shift == map[code] - code and gap <= 2 and (run.first == run.last or run.stride == gap) then
      run.last, run.stride = code, gap
    else
      runs[#runs + 1] = { first = code, last = code, stride = 1, shift = map[code] - code }
    end
  end
  for i, run in ipairs(runs) do runs[i] = ("{0x%X,0x%X,%d,%d}"):format(run.first, run.last, run.stride, run.shift) end
  write_table("ub_case_run", name, runs)
end

local function write_special_cases(characters)
  local expansions, odd = {}, {}
  for line in io.lines(folder .. "/SpecialCasing.txt") do
    local code, upper = line:match "^(%x+); [%x ]+; [%x ]+; (%x+ [%x ]+); #"
    if code then expansions[hex(code)] = ("{0x%s,{0x%s}}"):format(code, upper:gsub(" ", ",0x")) end
  end
  local sorted = sorted_keys(expansions)
  for i, code in ipairs(sorted) do sorted[i] = expansions[code] end
  write_table("ub_case_expansion", "UB_UPPER_EXPANSIONS", sorted)
  for code, upper in pairs(characters.upper) do odd[code] = characters.lower[upper] ~= code or nil end
  for code, lower in pairs(characters.lower) do odd[code] = characters.upper[lower] ~= code or odd[code] end
  write_table("uint32_t", "UB_ODD_CASES", sorted_keys(odd))
end

local function write_decompositions(decompositions)
  local excluded = read_ranges("DerivedNormalizationProps.txt", "Full_Composition_Exclusion")
  local entries, parts, by_pair = {}, {}, {}
  for index, code in ipairs(sorted_keys(decompositions)) do
    local own = decompositions[code]
    assert(code < 1 << 18 and #parts < 1 << 14)
    entries[index] = code << 14 | #parts
    for i, part in ipairs(own) do parts[#parts + 1] = part << 1 | (i == 1 and own.is_compatibility and 1 or 0) end
    if not own.is_compatibility and not excluded[code] then by_pair[own[1] << 32 | own[2]] = index - 1 end
  end
  local compositions = sorted_keys(by_pair)
  for i, pair in ipairs(compositions) do compositions[i] = by_pair[pair] end
  write_table("uint32_t", "UB_DECOMPOSITIONS", entries)
  write_table("uint32_t", "UB_DECOMPOSED", parts)
  write_table("uint16_t", "UB_COMPOSITIONS", compositions)
end

local version = assert(io.open(folder .. "/Blocks.txt")):read("l"):match "%d+%.%d+"
print(("// Generated by spec/tools/unicode.lua from the Unicode Character Database %s. Do not edit."):format(version))
print '#include "token/unicode/data.h"\n\n// clang-format off'
local characters = read_characters()
write_categories()
write_blocks()
write_case("UB_TO_UPPER", characters.upper)
write_case("UB_TO_LOWER", characters.lower)
write_special_cases(characters)
write_runs("UB_COMBINING_CLASSES", function(code) return characters.classes[code] or 0 end)
write_decompositions(characters.decompositions)
