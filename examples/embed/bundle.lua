-- bundle.lua lua/ubnf/FILE.lua... > modules.c: writes a C function that puts those modules into a preload table.
-- ubnf requires some modules only when they are first needed, so give it them all. Each is compiled when required.
print [[
#include <lauxlib.h>

// The upvalues are the text, its size and the name of its chunk.
static int load_module(lua_State *L) {
  const char *text = lua_touserdata(L, lua_upvalueindex(1)), *name = lua_tostring(L, lua_upvalueindex(3));
  if (luaL_loadbufferx(L, text, (size_t)lua_tointeger(L, lua_upvalueindex(2)), name, "t")) return lua_error(L);
  lua_call(L, 0, 1);
  return 1;
}

static void preload(lua_State *L, const char *name, const char *text, size_t size) {
  lua_pushlightuserdata(L, (void *)text);
  lua_pushinteger(L, (lua_Integer)size);
  lua_pushfstring(L, "=%s.lua", name);
  lua_pushcclosure(L, load_module, 3);
  lua_setfield(L, -2, name);
}

// The preload table is on top of the stack.
void preload_ubnf_modules(lua_State *L);
void preload_ubnf_modules(lua_State *L) {]]

local function escape(byte) return byte == "\n" and '\\n"\n    "' or ("\\%03o"):format(byte:byte()) end

for _, path in ipairs(arg) do
  local file <close> = assert(io.open(path, "rb"))
  local name, text = path:match "lua/(ubnf/.*)%.lua$":gsub("/init$", ""):gsub("/", "."), file:read "a"
  print(('  preload(L, "%s",\n    "%s", %d);'):format(name, text:gsub('[\0-\31"?\\\127-\255]', escape), #text))
end
print "}"
