local numbered = require "spec.support.limits".numbered
local support = require "spec.support"

local schema = support.schema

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

describe("the printed grammar of a schema", function()
  local function nested(depth)
    return support.compile(schema(numbered(depth, '<xs:element name="e%d"><xs:complexType><xs:sequence minOccurs="0">')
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
