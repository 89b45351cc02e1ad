local numbered = require "spec.support.limits".numbered
local support = require "spec.support"
local ubnf = require "ubnf"

local compile, instructions, schema = support.compile, support.instructions, support.schema

local SMALL = { limits = { automaton_size = 10000 } }

local function refuses(limit, text, options)
  local problem = support.problem(ubnf.compile(text, options))
  assert.equal("limit", problem.kind)
  support.contains(problem.message, "limits." .. limit)
end

local function complex(name, body) return ('<xs:complexType name="%s">%s</xs:complexType>'):format(name, body) end

local function derived(name, method, body)
  return complex(name, ('<xs:complexContent><xs:%s base="b">%s</xs:%s></xs:complexContent>'):format(method, body,
    method))
end

local function simple(name, base, facets)
  return ('<xs:simpleType name="%s"><xs:restriction base="%s">%s</xs:restriction></xs:simpleType>'):format(name, base,
    facets or "")
end

-- The kilobytes that a call allocates, whether or not it keeps them.
local function allocated(call, ...)
  collectgarbage "stop"
  local before = collectgarbage "count"
  call(...)
  local after = collectgarbage "count"
  collectgarbage "restart"
  return after - before
end

-- Four times the size costs four times as much if the work is linear, and sixteen times if it is quadratic.
local function grows_in_step(measure, size, call)
  call(size)
  local growth = measure(call, 4 * size) / measure(call, size)
  assert(growth < 6, ("four times the size costs %.1f times as much"):format(growth))
end

describe("the work of checking a schema grows in step with", function()
  it("the size of a base's particles, however many are matched with them", function()
    grows_in_step(instructions, 100, function(n)
      local wide = "<xs:sequence>" .. numbered(n, '<xs:element name="x%d"/>') .. "</xs:sequence>"
      compile(schema(complex("b", '<xs:choice maxOccurs="unbounded"><xs:sequence><xs:choice>' .. wide
        .. '<xs:element name="w"/></xs:choice><xs:element name="z"/></xs:sequence><xs:element name="y"/></xs:choice>')
        .. derived("d", "restriction", "<xs:sequence>" .. ('<xs:element name="y"/>'):rep(n) .. "</xs:sequence>")))
    end)
  end)

  it("the members of a union and the bases of a type that may be one of them", function()
    grows_in_step(instructions, 200, function(n)
      compile(schema(numbered(n, simple("s%d", "s%d")) .. simple("s" .. n + 1, "xs:int")
        .. '<xs:simpleType name="u"><xs:union memberTypes="' .. numbered(n, "m%d ") .. 'xs:int"/></xs:simpleType>'
        .. numbered(n, simple("m%d", "xs:date")) .. '<xs:element name="h" type="u"/>'
        .. numbered(10, '<xs:element name="e%d" type="s1" substitutionGroup="h"/>')))
    end)
  end)

  it("a wildcard's namespaces and the restrictions that keep one of them", function()
    for _, form in ipairs { '<xs:anyAttribute namespace="%s"/>', '<xs:choice><xs:any namespace="%s"/></xs:choice>' } do
      grows_in_step(instructions, 100, function(n)
        compile(schema(complex("b", form:format(numbered(n, "n%d ")))
          .. numbered(n, derived("t%d", "restriction", form:format "n1"))))
      end)
    end
  end)

  it("the missing imports and the missing names", function()
    grows_in_step(instructions, 200, function(n)
      assert.equal(n, #support.problems(ubnf.compile(schema(numbered(n, '<xs:import namespace="n%d"/>')
        .. numbered(n, '<xs:element name="e%d" type="t"/>')))))
    end)
  end)

  it("the names to hint at, when one fault is met many times", function()
    grows_in_step(instructions, 100, function(n)
      support.problem(ubnf.compile(schema(numbered(n, simple("s%d", "xs:int"))
        .. '<xs:simpleType name="u"><xs:union memberTypes="' .. ("gone "):rep(n) .. '"/></xs:simpleType>')))
    end)
  end)

  it("the words of blockDefault and the elements that it applies to", function()
    grows_in_step(instructions, 200, function(n)
      compile(schema(numbered(n, '<xs:element name="e%d"/>'), 'blockDefault="' .. ("extension "):rep(n) .. '"'))
    end)
  end)
end)

describe("what many types repeat is converted once", function()
  local function choices(n)
    return '<xs:simpleType><xs:restriction base="xs:string">' .. numbered(n, '<xs:enumeration value="v%d"/>')
      .. "</xs:restriction></xs:simpleType>"
  end

  it("for the anonymous type of a global attribute", function()
    local function parser(n)
      return compile(schema('<xs:attribute name="a">' .. choices(n) .. '</xs:attribute><xs:element name="r" type="t2"/>'
        .. numbered(n, complex("t%d", '<xs:attribute ref="a" default="v3"/>'))))
    end
    grows_in_step(instructions, 50, parser)
    assert.same({ r = { ["@a"] = "v3" } }, parser(5):decode "<r/>")
    support.refuses(parser(5), '<r a="v6"/>')
  end)

  it("for the anonymous type of an inherited attribute", function()
    local function parser(n)
      return compile(schema(complex("b", '<xs:attribute name="a">' .. choices(n) .. "</xs:attribute>")
        .. numbered(n, derived("t%d", "restriction", "")) .. '<xs:element name="r" type="t2"/>'))
    end
    grows_in_step(instructions, 50, parser)
    support.accepts(parser(5), '<r a="v5"/>')
    support.refuses(parser(5), '<r a="v6"/>')
  end)

  it("for an inherited default", function()
    local long = ("x"):rep(100000)
    local parser = compile(schema(complex("b", '<xs:attribute name="a" default="' .. long .. '"/>')
      .. numbered(50, derived("t%d", "restriction", "")) .. '<xs:element name="r" type="t50"/>'))
    assert.is_true(#parser:grammar() < 3 * #long)
    assert.same({ r = { ["@a"] = long } }, compile(parser:grammar()):decode "<r/>")
  end)

  it("for inherited attributes, once there are many copies", function()
    local parser = compile(schema(complex("b", numbered(100, '<xs:attribute name="a%d" type="xs:int"/>')
      .. '<xs:attribute name="z" use="required"/>') .. numbered(200, derived("t%d", "restriction", ""))
      .. '<xs:element name="r" type="t200"/>'))
    assert.is_true(select(2, parser:grammar():gsub("attribute a1 ", "")) < 100)
    support.accepts(parser, '<r z=""/>', '<r z="" a1="1"/>')
    support.refuses(parser, '<r a1="1"/>', '<r z="" a1="x"/>')
  end)
end)

describe("automaton_size bounds", function()
  local function bounds(what, body)
    it(what, function()
      compile(schema(body))
      refuses("automaton_size", schema(body), SMALL)
    end)
  end

  bounds("the walks along a chain of bases", numbered(300, simple("s%d", "s%d")) .. simple("s301", "xs:int")
    .. complex("b", '<xs:attribute name="a" type="xs:int"/>')
    .. numbered(300, derived("t%d", "restriction", '<xs:attribute name="a" type="s1"/>')))

  bounds("the wildcards of attribute groups that are intersected",
    '<xs:attributeGroup name="g"><xs:anyAttribute namespace="' .. numbered(200, "n%d ") .. '"/></xs:attributeGroup>'
    .. complex("t", ('<xs:attributeGroup ref="g"/>'):rep(200)))

  bounds("the members of substitution groups that are written out",
    numbered(90, '<xs:element name="e%d" substitutionGroup="e%d"/>') .. '<xs:element name="e91"/>'
    .. numbered(90, '<xs:group name="g%d"><xs:choice><xs:element ref="e%d"/></xs:choice></xs:group>'))

  bounds("the fixed values that are compared",
    '<xs:attribute name="a" type="xs:token" fixed="x' .. (" "):rep(2000) .. '"/>'
    .. numbered(100, '<xs:attributeGroup name="g%d"><xs:attribute ref="a" fixed="x"/></xs:attributeGroup>'))

  it("the patterns that a QName is tried against, before their classes are made", function()
    local classes = numbered(2000, "[\\w@%d]"):gsub("@(%d+)", function(number) return utf8.char(0x2190 + number) end)
    local text = schema(simple("p", "xs:string", '<xs:pattern value="' .. classes .. '"/>')
      .. '<xs:simpleType name="u"><xs:union memberTypes="p xs:QName"/></xs:simpleType>'
      .. '<xs:element name="r" type="u" default="a"/>', 'xmlns="urn:t" targetNamespace="urn:t"')
    assert.is_true(allocated(refuses, "automaton_size", text, { limits = { automaton_size = 100000 } }) < 20000)
  end)

  it("the attributes that types share with their base, before any is copied", function()
    for _, method in ipairs { "extension", "restriction" } do
      grows_in_step(instructions, 200, function(n)
        refuses("automaton_size", schema(complex("b", numbered(n, '<xs:attribute name="a%d"/>'))
          .. numbered(n, derived("t%d", method, ""))), SMALL)
      end)
    end
  end)
end)

describe("the entities of a schema", function()
  local function expanding(kilobytes, body)
    return ('<!DOCTYPE schema [<!ENTITY e "%s">]>'):format(("x"):rep(1024))
      .. schema("<xs:annotation><xs:appinfo>" .. ("&e;"):rep(kilobytes) .. "</xs:appinfo></xs:annotation>" .. body)
  end

  it("may add just limits.entity_bytes", function()
    compile(expanding(5, ""), { limits = { entity_bytes = 5 * 1024 } })
    refuses("entity_bytes", expanding(5, ""), { limits = { entity_bytes = 5 * 1024 - 1 } })
  end)

  it("count for all its files together", function()
    local options = { limits = { entity_bytes = 10000 },
      resolve = function(location) return expanding(3, ('<xs:element name="e%s"/>'):format(location)) end }
    compile(schema(numbered(3, '<xs:include schemaLocation="%d"/>')), options)
    refuses("entity_bytes", schema(numbered(10, '<xs:include schemaLocation="%d"/>')), options)
  end)

  it("cannot make more nodes than limits.automaton_size allows", function()
    local text = ("<!DOCTYPE schema [<!ENTITY e '%s'>]>"):format(("<xs:sequence/>"):rep(30))
      .. schema('<xs:group name="g"><xs:sequence>' .. ("&e;"):rep(30) .. "</xs:sequence></xs:group>")
    compile(text)
    refuses("automaton_size", text, SMALL)
  end)
end)

describe("the nodes of a schema", function()
  it("do not each copy the namespaces in scope", function()
    grows_in_step(instructions, 200, function(n)
      compile(schema(numbered(n, '<xs:element name="e%d" xmlns:z="u" default="z:a"/>'), numbered(n, ' xmlns:p%d="u"')))
    end)
  end)

  it("are made once for a text, whatever its paths", function()
    grows_in_step(instructions, 20, function(n)
      local part = schema(numbered(10 * n, '<xs:element name="e%d"/>'))
      compile(schema(numbered(n, '<xs:include schemaLocation="%d"/>')), { resolve = function() return part end })
    end)
  end)

  it("are paid for when a text serves many namespaces under many paths", function()
    local shared = schema(numbered(100, '<xs:element name="e%d"/>'))
    local function resolve(location, _, namespace)
      return namespace and schema(('<xs:include schemaLocation="shared%s"/>'):format(location),
        ('targetNamespace="%s"'):format(namespace)) or shared
    end
    local imports = schema(numbered(20, '<xs:import namespace="u%d" schemaLocation="%d"/>'))
    compile(imports, { resolve = resolve })
    refuses("automaton_size", imports, { resolve = resolve, limits = SMALL.limits })
  end)

  it("have names within limits.name_length", function()
    for _, text in ipairs { schema '<xs:element name="@"/>', schema("", 'targetNamespace="@"') } do
      compile(text:gsub("@", ("n"):rep(2000)), { limits = { name_length = 2000 } })
      refuses("name_length", text:gsub("@", ("n"):rep(2001)), { limits = { name_length = 2000 } })
    end
  end)

  it("pay for each copy of a long namespace", function()
    local long = ("n"):rep(1000)
    refuses("automaton_size", schema(numbered(500, '<xs:element name="e%d"/>'), 'targetNamespace="' .. long .. '"'),
      SMALL)
    refuses("automaton_size", schema(numbered(500, '<xs:element name="e%d" type="p:t"/>'), 'xmlns:p="' .. long .. '"'),
      SMALL)
  end)

  it("pay for the members of a union before their names are made", function()
    local text = schema('<xs:simpleType name="u"><xs:union memberTypes="' .. ("t "):rep(20000) .. '"/></xs:simpleType>',
      'xmlns="' .. ("n"):rep(1000) .. '"')
    assert.is_true(allocated(refuses, "automaton_size", text, SMALL) < 5000)
  end)
end)

describe("the faults of a schema", function()
  it("are not collected past limits.problems", function()
    local asked = 0
    local function resolve(location)
      asked = asked + 1
      return schema(('<xs:elemnt name="a%s"/>'):format(location))
    end
    local problems = support.problems(ubnf.compile(schema(numbered(50, '<xs:include schemaLocation="%d"/>')),
      { resolve = resolve, limits = { problems = 3 } }))
    assert.same({ 4, 4, "limit" }, { asked, #problems, problems[4].kind })
  end)

  it("quote only the start of a long value", function()
    local long = ("é"):rep(5000)
    for _, body in ipairs {
      '<xs:attribute name="a" fixed="' .. long .. '"/>' .. complex("t", '<xs:attribute ref="a" fixed="y"/>'),
      simple("n", "xs:NOTATION", '<xs:enumeration value="x' .. long .. '"/>'),
    } do
      local message = support.problem(ubnf.compile(schema(body))).message
      support.contains(message, "éé...")
      assert.is_true(#message < 1100)
    end
  end)
end)

describe("the printed grammar of a schema", function()
  it("does not repeat a long prefix", function()
    local text = schema(numbered(50, '<xs:element name="e%d"/>'),
      ('targetNamespace="urn:t" xmlns:%s="urn:t"'):format(("p"):rep(5000)))
    assert.is_true(#compile(text):grammar() < #text)
  end)

  local function nested(depth)
    return compile(schema(numbered(depth, '<xs:element name="e%d"><xs:complexType><xs:sequence minOccurs="0">')
      .. ("</xs:sequence></xs:complexType></xs:element>"):rep(depth)))
  end

  it("grows in step with the nesting, and so does the work of printing it", function()
    local function length(_, depth) return #nested(depth):grammar() end
    grows_in_step(length, 100, nested)
    grows_in_step(allocated, 100, function(depth) nested(depth):grammar() end)
  end)

  it("reads back when it is deeper than its indentation", function()
    support.accepts(nested(80), "<e1><e2><e3/></e2></e1>")
    support.refuses(nested(80), "<e1><e3/></e1>")
  end)
end)
