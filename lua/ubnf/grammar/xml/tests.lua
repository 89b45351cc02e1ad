-- Compiles the XPath tests of an XML grammar into one program, and packs them for csrc/table/xml/tests.c.
local packer = require "ubnf.grammar.packer"
local types = require "ubnf.grammar.types"

local tests = {}

local MOST_OPERANDS = 8

-- The kinds of expression that a message looks into, and those whose values it shows.
local COMBINES = { compare = true, arithmetic = true, ["and"] = true, ["or"] = true, ["if"] = true, negate = true,
  instance = true, castable = true, cast = true, union = true, sequence = true }
local IS_SHOWN = { path = true, step = true, filter = true, call = true, variable = true, context = true }

-- The functions that can get from an attribute to other nodes.
local LOOKS_AROUND = { root = true, id = true, idref = true, lang = true, ["element-with-id"] = true }

local function add_operands(operands, tree, text)
  if tree.kind == "some" or tree.kind == "every" then return add_operands(operands, tree[1], text) end
  if COMBINES[tree.kind] or tree.kind == "call" and tree.name == "not" then
    for _, operand in ipairs(tree) do add_operands(operands, operand, text) end
    return operands
  end
  local is_constant = tree.kind == "call" and (tree.name == "true" or tree.name == "false" or (tree[1] or {}).value)
  if not (IS_SHOWN[tree.kind] and tree.start) or is_constant or #operands == MOST_OPERANDS then return operands end
  local source = text:sub(tree.start, tree.stop):match "^(.*[^ \t\r\n])"
  if not operands[source] then
    operands[source] = true
    table.insert(operands, { source = source, tree = tree })
  end
  return operands
end

-- Whether an expression is sure to reach no node but the attributes of its context.
local function needs_only_attributes(tree)
  local kind = tree.kind
  if kind == "context" or kind == "root" or kind == "step" and tree.axis ~= "attribute" then return false end
  if kind == "variable" and tree.name == "value" then return false end
  if kind == "call" and (LOOKS_AROUND[tree.name] or not tree[1] and tree.name ~= "true" and tree.name ~= "false") then
    return false
  end
  for _, operand in ipairs(tree) do
    if not needs_only_attributes(operand) then return false end
  end
  return true
end

local READS_TAGS = { name = true, ["node-name"] = true, ["in-scope-prefixes"] = true, ["resolve-QName"] = true,
  ["namespace-uri-for-prefix"] = true }

-- Whether an expression may see a prefix, a namespace declaration or an attribute of xsi, which data does not have.
local function needs_tags(tree, namespaces)
  if tree.kind == "call" and READS_TAGS[tree.name] then return true end
  if tree.kind == "step" and tree.axis == "attribute" then
    local prefix = tree.test.prefix
    if prefix == "*" or namespaces[prefix] == types.XSI or not (prefix or tree.test.name) then return true end
  end
  for _, operand in ipairs(tree) do
    if needs_tags(operand, namespaces) then return true end
  end
  return false
end

local function scope_of(test, model, value)
  local namespaces = test.bindings or model.namespaces
  return {
    namespaces = namespaces,
    default_namespace = namespaces[""],
    variable = function(name)
      if name ~= "value" or test.chooses then return nil end
      test.needs_value = true
      return value
    end,
    report = function(_, format, ...)
      model.context:add(test.at, "the test %s is not valid: %s", test.value, format:format(...))
    end,
  }
end

local function put_test(words, test, program, scope, pack)
  local tree, at, message = require "ubnf.xpath.read"(test.value, "2.0")
  if not tree then return scope.report(at, "%s", message) end
  local entry = program:expression(tree, scope)
  if not entry then return end
  test.needs_only_attributes = needs_only_attributes(tree)
  test.needs_tags = needs_tags(tree, scope.namespaces)
  local operands = test.chooses and {} or add_operands({}, tree, test.value)
  local one_line = test.value:gsub("[ \t\r\n]*[\r\n][ \t\r\n]*", " ")
  words:put(pack:string(one_line), entry, #operands)
  for _, operand in ipairs(operands) do
    words:put(pack:string(operand.source), program:expression(operand.tree, scope))
  end
end

---Gives the words for a model's tests, and the bytes that follow them. Each test learns what it needs to see.
---@param model ubnf.XmlModel
---@param pack ubnf.Packer
---@return ubnf.Words, string
function tests.pack(model, pack)
  local words = packer.words()
  words:put(#model.tests)
  if not model.tests[1] then return words, "" end
  local program = require "ubnf.xpath.program".new()
  local value = program:variable()
  for _, test in ipairs(model.tests) do
    model.context:charge("node", #test.value, test.at)
    put_test(words, test, program, scope_of(test, model, value), pack)
  end
  return words, ("<s4"):pack(program:pack())
end

return tests
