-- Stage two, for XSD 1.1: makes components of the nodes that only that version has. These are methods of the builder
-- in components.lua.
local version_1_1 = {}

local NONE = {}

---An XPath expression of an assertion or an alternative.
---@class ubnf.xsd.Test
---@field text string
---@field default_namespace string
---@field node ubnf.xsd.Node whose prefixes it has

---@class ubnf.xsd.Alternative
---@field test ubnf.xsd.Test?
---@field type ubnf.xsd.SimpleType|ubnf.xsd.ComplexType
---@field node ubnf.xsd.Node

---The namespace of the element names without a prefix in a node's XPath.
---@param node ubnf.xsd.Node
---@return string
function version_1_1:xpath_namespace(node)
  local written = node["@xpathDefaultNamespace"] or self.document.root["@xpathDefaultNamespace"] or "##local"
  if written == "##defaultNamespace" then return node.scope[""] or "" end
  if written == "##targetNamespace" then return self.document.ns end
  return written == "##local" and "" or written
end

---@param node ubnf.xsd.Node
---@return ubnf.xsd.Test?
function version_1_1:test(node)
  return node["@test"] and { text = node["@test"], default_namespace = self:xpath_namespace(node), node = node }
end

---The tests of those children of a node that have a tag, or nil if it has none.
---@param node ubnf.xsd.Node
---@param tag "assert"|"assertion"
---@return ubnf.xsd.Test[]?
function version_1_1:assertions(node, tag)
  local tests = {}
  for _, child in ipairs(node) do
    if child.tag == tag then table.insert(tests, self:test(child)) end
  end
  return tests[1] and tests
end

---@param element ubnf.xsd.Element
---@param node ubnf.xsd.Node
function version_1_1:add_alternative(element, node)
  element.alternatives = element.alternatives or {}
  local last = element.alternatives[#element.alternatives]
  if last and not last.test then self:report(last.node, "only the last alternative may lack a test") end
  local alternative = { test = self:test(node), node = node }
  if not self:type_of(alternative, "type", node, "@type") then
    self:report(node, "an alternative needs a type, named or of its own")
  end
  table.insert(element.alternatives, alternative)
end

local NOT_DECLARED = { ["##defined"] = "not_global", ["##definedSibling"] = "not_sibling" }

---Adds what notQName says to a wildcard.
---@param set ubnf.Wildcard
---@param node ubnf.xsd.Node
function version_1_1:exclude_names(set, node)
  for _, written in ipairs(node["@notQName"]) do
    if NOT_DECLARED[written] then
      set[NOT_DECLARED[written]] = true
    else
      local namespace, name = written:match "^{(.*)}([^}]*)$"
      set.names = set.names or {}
      table.insert(set.names, { ns = namespace or self.document.chameleon and self.document.ns or "",
        name = name or written })
    end
  end
end

---The open content that an openContent or defaultOpenContent gives, or nil for none.
---@param node ubnf.xsd.Node
---@return ubnf.Wildcard?
function version_1_1:open_content(node)
  local mode = node["@mode"] or "interleave"
  if (mode == "none") ~= (node[1] == nil) then
    self:report(node, "open content has a wildcard if, and only if, its mode is not none")
  end
  if mode == "none" or not node[1] then return nil end
  local set = self:wildcard(node[1])
  set.mode = mode
  return set
end

local function child_with(node, tag)
  for _, child in ipairs(node) do
    if child.tag == tag then return child end
  end
end

---Adds to a complex type its assertions, its open content, and what its file gives all types by default.
---@param complex ubnf.xsd.ComplexType
function version_1_1:extend_complex_type(complex)
  local document = self.document
  complex.own_assertions = self:assertions(complex.body, "assert")
  document.default_open = document.default_open or child_with(document.root, "defaultOpenContent") or NONE
  local own = child_with(complex.body, "openContent")
  if own and complex.body.tag == "restriction" and not complex.own_particle then
    self:report(own, "in a restriction, open content must be followed by a sequence, a choice, an all or a group")
  end
  local open = own or document.default_open
  if open ~= NONE and not complex.simple_content then
    complex.own_open = self:open_content(open)
    complex.opens_empty = own ~= nil or open["@appliesToEmpty"]
  end
  local group = document.root["@defaultAttributes"]
  if group and complex.node["@defaultAttributesApply"] ~= false then
    local reference = { node = complex.node }
    self:request(reference, "group", "attribute group", group, document.root)
    table.insert(complex.attributes, reference)
  end
end

---The namespace of a local declaration that has the attribute targetNamespace.
---@param node ubnf.xsd.Node
---@return string
function version_1_1:local_namespace(node)
  local namespace = node["@targetNamespace"]
  if node["@form"] then self:report(node, "an %s cannot have both form and targetNamespace", node.tag) end
  if namespace ~= self.document.root["@targetNamespace"] and not self.is_restricting then
    self:report(node, "only in the restriction of a complex type may an %s have another targetNamespace", node.tag)
  end
  return namespace
end

---Has an element take the identity constraint that a node names with ref.
---@param element ubnf.xsd.Element
---@param node ubnf.xsd.Node
function version_1_1:refer_to_constraint(element, node)
  if node["@name"] or node["@refer"] or node[1] then
    self:report(node, "a %s with a ref has no name, refer, selector or field", node.tag)
  end
  local reference = { node = node }
  self:request(reference, "constraint", "key", node["@ref"], node)
  element.constraint_references = element.constraint_references or {}
  table.insert(element.constraint_references, reference)
end

return version_1_1
