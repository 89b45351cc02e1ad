-- Writes the report of one check in SVRL, Schematron's own vocabulary for that.
local elements = require "ubnf.rules.schematron.elements"

local svrl = {}

---What a check has done, beyond its problems.
---@class ubnf.sch.Trace
---@field schema ubnf.sch.Schema?
---@field fired table<ubnf.sch.Pattern, ubnf.sch.Fired[]>
---@field findings table<ubnf.Problem, boolean> the problems that a fired rule has

---@class ubnf.sch.Fired: { [integer]: ubnf.sch.Finding }
---@field rule ubnf.sch.Rule
---@field document string? if it is not the one that was given

---@class ubnf.sch.Finding
---@field problem ubnf.Problem
---@field assertion ubnf.sch.Assertion
---@field location string
---@field diagnostics string[]?
---@field properties string[]?

---@return ubnf.sch.Trace
function svrl.trace() return { fired = {}, findings = {} } end

-- The attributes are pairs of a name and a value, which may be nil.
local function tag(name, ending, ...)
  local parts = { "<svrl:", name }
  for i = 1, select("#", ...), 2 do
    local attribute, value = select(i, ...)
    if value then parts[#parts + 1] = (' %s="%s"'):format(attribute, elements.escaped(value)) end
  end
  return table.concat(parts) .. ending
end

local function text(words) return "<svrl:text>" .. elements.escaped(words) .. "</svrl:text>" end

local function add_references(add, finding)
  for i, element in ipairs(finding.assertion.diagnostics) do
    if not finding.diagnostics then break end
    add(2, tag("diagnostic-reference", ">", "diagnostic", element["@id"], "xml:lang", element[elements.XML_LANG])
      .. text(finding.diagnostics[i]) .. "</svrl:diagnostic-reference>")
  end
  for i, element in ipairs(finding.assertion.properties) do
    if not finding.properties then break end
    add(2, tag("property-reference", ">", "property", element["@id"], "role", element["@role"], "scheme",
      element["@scheme"]) .. text(finding.properties[i]) .. "</svrl:property-reference>")
  end
end

local function add_finding(add, finding)
  local problem, assertion = finding.problem, finding.assertion
  local element = assertion and assertion.element or {}
  local name = element.tag == "report" and "successful-report" or "failed-assert"
  -- Where no role or flag tells a lesser severity, as in CheckXML, the role does.
  local role = problem.role or not assertion and problem.severity or nil
  add(1, tag(name, ">", "test", assertion and assertion.test.text or "", "id", problem.id, "role", role,
    "flag", problem.flag, "severity", element["@severity"], "see", element["@see"], "location", finding.location))
  if assertion then add_references(add, finding) end
  add(2, text(problem.message))
  add(1, "</svrl:" .. name .. ">")
end

local function add_pattern(add, pattern, fired_rules)
  add(1, tag("active-pattern", "/>", "id", pattern.element["@id"], "name", pattern.title, "role",
    pattern.element["@role"]))
  for _, fired in ipairs(fired_rules) do
    local element = fired.rule.element
    add(1, tag("fired-rule", "/>", "context", fired.rule.context.text, "id", element["@id"], "role", element["@role"],
      "flag", element["@flag"], "document", fired.document))
    for _, finding in ipairs(fired) do add_finding(add, finding) end
  end
end

-- Problems that no assertion of Schematron gave: those of CheckXML, of the parser, and of limits.
local function add_others(add, trace, found)
  local has_started = false
  for _, problem in ipairs(found) do
    if not trace.findings[problem] then
      if not has_started then
        add(1, tag("active-pattern", "/>"))
        add(1, tag("fired-rule", "/>", "context", "/"))
      end
      has_started = true
      add_finding(add, { problem = problem, location = problem.path or "/" })
    end
  end
end

---@param trace ubnf.sch.Trace
---@param found ubnf.Problem[] all the problems of the check
---@param write fun(...: string)
function svrl.write(trace, found, write)
  local function add(level, line) write(("  "):rep(level), line, "\n") end
  local schema = trace.schema or { root = {}, ns = {}, patterns = {} }
  add(0, '<?xml version="1.0" encoding="UTF-8"?>')
  add(0, tag("schematron-output", ">", "xmlns:svrl", "http://purl.oclc.org/dsdl/svrl", "title", schema.title,
    "phase", schema.phase, "schemaVersion", schema.root["@schemaVersion"]))
  for _, ns in ipairs(schema.ns) do
    add(1, tag("ns-prefix-in-attribute-values", "/>", "prefix", ns["@prefix"], "uri", ns["@uri"]))
  end
  for _, pattern in ipairs(schema.patterns) do
    if pattern.is_active then add_pattern(add, pattern, trace.fired[pattern] or {}) end
  end
  add_others(add, trace, found)
  add(0, "</svrl:schematron-output>")
end

return svrl
