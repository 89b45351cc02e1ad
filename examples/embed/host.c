// host [KILOBYTES] < order.xml: a program that carries ubnf inside it. It prints an order as JSON, or its problems.
// Its Lua has a cap on memory, and no way to reach a file: the modules and the schemas are part of the program.
#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { GOOD, BAD_DOCUMENT, FAILED, DEFAULT_KILOBYTES = 16384 };

int luaopen_lpeg(lua_State *L);
int luaopen_ubnf_core(lua_State *L);
void preload_ubnf_modules(lua_State *L); // written by bundle.lua

static const struct {
  const char *location, *text;
} SCHEMAS[] = {
    {"order.xsd", "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:example:types'>"
                  "  <import namespace='urn:example:types' schemaLocation='types.xsd'/>"
                  "  <element name='order'><complexType><sequence>"
                  "    <element name='quantity' type='t:Quantity' maxOccurs='unbounded'/>"
                  "  </sequence></complexType></element>"
                  "</schema>"},
    {"types.xsd", "<schema xmlns='http://www.w3.org/2001/XMLSchema' targetNamespace='urn:example:types'>"
                  "  <simpleType name='Quantity'>"
                  "    <restriction base='positiveInteger'><maxInclusive value='999'/></restriction>"
                  "  </simpleType>"
                  "</schema>"},
};

static const char SCRIPT[] = "local find_schema, read_input = ...\n"
                             "local ubnf = require 'ubnf'\n"
                             "local parser = assert(ubnf.load('order.xsd', { resolve = find_schema }))\n"
                             "local order <close>, problems = parser:parse(read_input)\n"
                             "return order ~= nil, order and order:tojson() or tostring(problems)\n";

// The core takes its memory from Lua's allocator too, so this caps both.
static void *allocate(void *context, void *block, size_t old_size, size_t size) {
  size_t *bytes_left = context;
  size_t available = *bytes_left + (block ? old_size : 0);
  if (size > available) return NULL;
  void *moved = NULL;
  if (size)
    moved = realloc(block, size);
  else
    free(block);
  if (moved || !size) *bytes_left = available - size;
  return moved;
}

// find_schema(location): its text, or nothing. An import may have no location.
static int find_schema(lua_State *L) {
  const char *location = luaL_optstring(L, 1, "");
  for (size_t i = 0; i < sizeof SCHEMAS / sizeof *SCHEMAS; i++) {
    if (strcmp(location, SCHEMAS[i].location) != 0) continue;
    lua_pushstring(L, SCHEMAS[i].text);
    return 1;
  }
  return 0;
}

// read_input(): the next chunk of the document, or nothing at its end.
static int read_input(lua_State *L) {
  char chunk[16384];
  size_t size = fread(chunk, 1, sizeof chunk, stdin);
  if (ferror(stdin)) return luaL_error(L, "cannot read the input");
  if (size) lua_pushlstring(L, chunk, size);
  return size != 0;
}

// No io, os or debug; and the other libraries lose their ways to load a file.
static void open_libraries(lua_State *L) {
  static const luaL_Reg LIBRARIES[] = {{LUA_GNAME, luaopen_base},       {LUA_LOADLIBNAME, luaopen_package},
                                       {LUA_TABLIBNAME, luaopen_table}, {LUA_STRLIBNAME, luaopen_string},
                                       {LUA_MATHLIBNAME, luaopen_math}, {LUA_UTF8LIBNAME, luaopen_utf8}};
  static const luaL_Reg C_MODULES[] = {{"lpeg", luaopen_lpeg}, {"ubnf.core", luaopen_ubnf_core}, {NULL, NULL}};
  for (size_t i = 0; i < sizeof LIBRARIES / sizeof *LIBRARIES; i++) {
    luaL_requiref(L, LIBRARIES[i].name, LIBRARIES[i].func, 1);
    lua_pop(L, 1);
  }
  if (luaL_dostring(L, "dofile, loadfile, package.loadlib, package.searchpath = nil\n"
                       "package.searchers = { package.searchers[1] }"))
    lua_error(L);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
  luaL_setfuncs(L, C_MODULES, 0);
  preload_ubnf_modules(L);
  lua_pop(L, 1);
}

// Any step may run out of memory, so all of them run in one protected call.
static int run(lua_State *L) {
  open_libraries(L);
  if (luaL_loadbufferx(L, SCRIPT, sizeof SCRIPT - 1, "=script", "t") != LUA_OK) return lua_error(L);
  lua_pushcfunction(L, find_schema);
  lua_pushcfunction(L, read_input);
  lua_call(L, 2, 2);
  return 2;
}

int main(int argc, char **argv) {
  size_t bytes_left = (argc > 1 ? strtoul(argv[1], NULL, 10) : DEFAULT_KILOBYTES) * 1024;
  lua_State *L = lua_newstate(allocate, &bytes_left);
  if (!L) {
    fputs("not enough memory\n", stderr);
    return FAILED;
  }
  lua_pushcfunction(L, run);
  int status = lua_pcall(L, 0, 2, 0) != LUA_OK ? FAILED : lua_toboolean(L, -2) ? GOOD : BAD_DOCUMENT;
  fprintf(status == GOOD ? stdout : stderr, "%s\n", lua_isstring(L, -1) ? lua_tostring(L, -1) : "a bad schema");
  lua_close(L);
  return status;
}
