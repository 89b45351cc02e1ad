-- Makes trees of XPath, as ubnf.xpath.read would give them.
local build = {}

build.FN = "http://www.w3.org/2005/xpath-functions"
build.XS = "http://www.w3.org/2001/XMLSchema"

-- The namespace of variables that no query can name.
local HIDDEN = "urn:ubnf:schematron"

---@alias ubnf.sch.Tree table

---@param value string
---@return ubnf.sch.Tree
function build.string(value) return { kind = "string", value = value } end

---A call of a built-in function, which no macro replaces.
---@param name string
---@param ... ubnf.sch.Tree
---@return ubnf.sch.Tree
function build.call(name, ...) return { kind = "call", uri = build.FN, name = name, is_built = true, ... } end

---@param axis string
---@param node string a kind of node
---@param ... ubnf.sch.Tree predicates
---@return ubnf.sch.Tree
function build.step(axis, node, ...) return { kind = "step", axis = axis, test = { node = node }, ... } end

---@param name string
---@return ubnf.sch.Tree
function build.variable(name) return { kind = "variable", uri = HIDDEN, name = name } end

---The name by which a function's parameter is known to build.variable.
---@param name string
---@return string
function build.parameter(name) return ("{%s}%s"):format(HIDDEN, name) end

---@param name string as build.variable takes it
---@param value ubnf.sch.Tree
---@param body ubnf.sch.Tree
---@return ubnf.sch.Tree
function build.let(name, value, body) return { kind = "let", uri = HIDDEN, name = name, value, body } end

---@param tree ubnf.sch.Tree
---@return ubnf.sch.Tree test whether it gives one node
function build.is_node(tree) return { kind = "instance", type = { occurs = "", test = { node = "node" } }, tree } end

---The string of each item.
---@param tree ubnf.sch.Tree
---@return ubnf.sch.Tree
function build.strings(tree) return { kind = "each", tree, build.call("string", { kind = "context" }) } end

---The strings of all items, joined.
---@param tree ubnf.sch.Tree
---@param separator string
---@return ubnf.sch.Tree
function build.joined(tree, separator)
  return build.call("string-join", build.strings(tree), build.string(separator))
end

---A string as the value of a text node, which takes the type that its use asks for.
---@param tree ubnf.sch.Tree
---@return ubnf.sch.Tree
function build.untyped(tree)
  return { kind = "cast", type = { occurs = "", uri = build.XS, name = "untypedAtomic" }, tree }
end

---@param tree ubnf.sch.Tree
---@param ... string
---@return boolean is_call whether the tree calls one of these built-in functions
function build.is_call(tree, ...)
  if tree.kind ~= "call" or tree.prefix and tree.prefix ~= "fn" then return false end
  for i = 1, select("#", ...) do
    if tree.name == select(i, ...) then return true end
  end
  return false
end

---@param tree ubnf.sch.Tree
---@param ... string
---@return boolean has_call whether any part of the tree calls one of these
function build.has_call(tree, ...)
  if build.is_call(tree, ...) then return true end
  for _, child in ipairs(tree) do
    if build.has_call(child, ...) then return true end
  end
  return false
end

return build
