-- Builds small Schematron rule sets, and tells what they find.
local ubnf = require "ubnf"

local schematron = {}

schematron.NAMESPACES = 'xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"'

schematron.DOCUMENT = [[<shelf kind="wood">
<box id="a" on="b"><size>2</size><size>3.50</size></box>
<box id="b" on="z"><size>big</size><!--note--><?mark here?></box>
</shelf>]]

function schematron.schema(body, attributes)
  return ('<schema %s %s><ns prefix="f" uri="urn:f"/>%s</schema>'):format(schematron.NAMESPACES,
    attributes or 'queryBinding="xslt2"', body)
end

function schematron.rule(context, body)
  return ('<pattern><rule context="%s">%s</rule></pattern>'):format(context, body)
end

-- A pattern that reports a query's value for each node of a context.
function schematron.show(context, query)
  return schematron.rule(context, ('<report test="true()"><value-of select="%s"/></report>'):format(query))
end

function schematron.problems(text, document, options)
  return select(2, assert(ubnf.rules(text, options)):check(document or schematron.DOCUMENT)) or {}
end

-- The messages that the body of a schema gives.
function schematron.messages(body, document, attributes, options)
  local messages = {}
  for i, problem in ipairs(schematron.problems(schematron.schema(body, attributes), document, options)) do
    messages[i] = problem.message
  end
  return table.concat(messages, "; ")
end

return schematron
