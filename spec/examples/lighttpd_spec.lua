local support = require "spec.support"
local ubnf = require "ubnf"

describe("the lighttpd example #external", function()
  local folder, server, pid, port

  local function log() return support.read(folder.path .. "/log") end

  local function stop()
    if pid then support.run("kill " .. pid) end
    if server then server:close() end
    server, pid = nil, nil
  end

  -- lighttpd says that it has started only once the port is its own, and ends if the port is taken.
  local function start()
    local path = support.quote(folder:write("log", ""))
    port = math.random(20000, 32000)
    server = assert(io.popen(("echo $$; PATH=$PATH:/usr/sbin PORT=%d exec timeout 120 lighttpd -D -f %s >%s 2>&1")
      :format(port, "examples/lighttpd/lighttpd.conf", path)))
    pid = server:read "n"
    for _ = 1, 200 do
      if log():find "server started" then return true end
      if log():find "can't bind" then break end
      support.run "sleep 0.05"
    end
    stop()
  end

  setup(function()
    folder = support.folder()
    assert(start() or start() or start(), log())
  end)

  teardown(function()
    stop()
    local _ <close> = folder
  end)

  local function request(options)
    local _, output = support.run(("curl -q -s --noproxy '*' -m 30 -w '%s' %s http://127.0.0.1:%d/orders")
      :format("%{http_code} %{content_type}", options, port))
    local body, status, content_type = output:match "^(.-)\n?(%d%d%d) ([^\n]*)$"
    return tonumber(status), content_type, body
  end

  local function post(document, options)
    return request(("%s --data-binary @%s"):format(options or "", support.quote(folder:write("body", document))))
  end

  local ORDER = support.read "examples/order/order.xml"

  it("answers a valid order with JSON", function()
    local json = ubnf.load "examples/order/order.xsd":parse(ORDER):tojson()
    assert.same({ 200, "application/json", json }, { post(ORDER) })
    assert.same({ 200, "application/json", json }, { post(ORDER, "-H 'Transfer-Encoding: chunked'") })
    assert.same({ 200, "application/json", json }, { post(ORDER .. (" "):rep(500000)) })
  end)

  it("answers an invalid one with 400 and its problems", function()
    local status, content_type, body = post(support.read "examples/order/faulty.xml")
    assert.same({ 400, "application/json" }, { status, content_type })
    assert(ubnf.load "examples/text/json.ubnf":validate(body))
    support.contains(body, '"line":7,"column":5,"path":"/order/line[1]/price"')
  end)

  it("answers what is no XML with 400", function()
    for _, document in ipairs { "", "<order", "\255\0" } do assert.equal(400, (post(document))) end
  end)

  it("takes POST only", function() assert.equal(405, (request "")) end)

  it("builds its parser once", function()
    assert.same({ 200, 200 }, { post(ORDER), (post(ORDER)) })
    assert.equal(1, select(2, log():gsub("built the parser", "")))
  end)
end)
