-- For lighttpd's mod_magnet: answers a valid order with its data as JSON, and any other with status 400 and problems.
-- luacheck: globals lighty
local request = lighty.r

local function build_parser()
  local checkout = debug.getinfo(1, "S").source:match "^@?(.*)/examples/lighttpd/"
  -- An installed ubnf needs neither path.
  package.path = ("%s;%s/lua/?.lua;%s/lua/?/init.lua"):format(package.path, checkout, checkout)
  package.cpath = ("%s;%s/.build/?.so"):format(package.cpath, checkout)
  local limits = { depth = 50, entity_bytes = 1 << 20, problems = 20 }
  local parser = assert(require "ubnf".load(checkout .. "/examples/order/order.xsd", { limits = limits }))
  print "built the parser for orders"
  return parser
end

-- lighttpd runs the script afresh for each request, but keeps its Lua state.
_G.order_parser = _G.order_parser or build_parser()

local function answer(status, json)
  request.resp_header["Content-Type"] = "application/json"
  request.resp_body:set { json, "\n" }
  return status
end

local function problems_as_json(problems)
  local ubnf, entries = require "ubnf", {}
  for i, problem in ipairs(problems) do
    local entry <close> = ubnf.array()
    for _, field in ipairs { "kind", "message", "line", "column", "path" } do
      if problem[field] then entry:push(field, problem[field]) end
    end
    entries[i] = entry:tojson()
  end
  return ('{"problems":[%s]}'):format(table.concat(entries, ","))
end

if request.req_attr["request.method"] ~= "POST" then
  request.resp_header.Allow = "POST"
  return 405
end

-- If the body is still on its way, lighttpd runs the script again when it has all come.
if not request.req_body.collect then return 0 end

-- lighttpd 1.4.69 puts the request's head before a body that arrived together with it, but gives the right length.
local body = request.req_body.get or ""
body = body:sub(#body - request.req_body.len + 1)

local order <close>, problems = _G.order_parser:parse(body)
if order then return answer(200, order:tojson()) end
return answer(400, problems_as_json(problems))
