// The module's entry, and what its parts share.
#include "binding/binding.h"

#include "binding/decimal.h"
#include "binding/machines/machines.h"
#include "binding/rules/rules.h"
#include "binding/xpath/xpath.h"

#define SCRATCH_TYPE "ubnf.scratch"

_Noreturn void ub_lua_refuse(lua_State *L, const char *reason) {
  luaL_error(L, "ubnf: %s", reason);
  __builtin_unreachable();
}

void *ub_lua_new(lua_State *L, size_t size, int user_values, const char *type) {
  void *object = memset(lua_newuserdatauv(L, size, user_values), 0, size);
  luaL_setmetatable(L, type);
  return object;
}

static int clear_scratch(lua_State *L) {
  ub_heap_clear(luaL_checkudata(L, 1, SCRATCH_TYPE));
  return 0;
}

ub_heap *ub_lua_scratch(lua_State *L) {
  ub_heap *heap = ub_lua_new(L, sizeof *heap, 0, SCRATCH_TYPE);
  heap->host = ub_lua_host(L);
  lua_toclose(L, -1);
  return heap;
}

void ub_lua_define(lua_State *L, const char *type, const luaL_Reg *metamethods, const luaL_Reg *methods) {
  luaL_newmetatable(L, type);
  lua_newtable(L);
  if (methods) luaL_setfuncs(L, methods, 0);
  lua_pushvalue(L, -1);
  lua_setfield(L, -3, "__index");
  luaL_setfuncs(L, metamethods, 1);
  lua_pop(L, 1);
}

ub_text ub_lua_check_text(lua_State *L, int index) {
  ub_text text;
  text.at = luaL_checklstring(L, index, &text.length);
  return text;
}

ub_limits ub_lua_check_limits(lua_State *L, int index) {
  ub_limits limits;
  ub_text packed = ub_lua_check_text(L, index);
  luaL_argcheck(L, packed.length == sizeof limits, index, "not packed limits");
  memcpy(&limits, packed.at, sizeof limits);
  return limits;
}

static void set_number(lua_State *L, const char *field, uint64_t number) {
  if (number) ub_lua_set_integer(L, field, number);
}

static void push_problem(lua_State *L, const ub_problem *problem) {
  static const char *const KINDS[] = {"syntax", "invalid", "grammar", "limit"};
  lua_createtable(L, 0, 8);
  ub_lua_set_text(L, "kind", ub_text_of(KINDS[problem->kind]));
  ub_lua_set_text(L, "message", ub_buffer_text(&problem->message));
  if (problem->path.count) ub_lua_set_text(L, "path", ub_buffer_text(&problem->path));
  if (problem->rule.length) ub_lua_set_text(L, "rule", problem->rule);
  ub_lua_set_text(L, "found", problem->found);
  set_number(L, "line", problem->position.line);
  set_number(L, "column", problem->position.column);
  set_number(L, "site", problem->site);
  if (!problem->expected.count) return;
  lua_createtable(L, (int)problem->expected.count, 0);
  for (size_t i = 0; i < problem->expected.count; i++) {
    ub_lua_push_text(L, problem->expected.items[i]);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  lua_setfield(L, -2, "expected");
}

void ub_lua_push_problems(lua_State *L, const ub_problems *problems) {
  lua_createtable(L, (int)problems->count, 0);
  for (size_t i = 0; i < problems->count; i++) {
    push_problem(L, &problems->items[i]);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
}

// core.set_values(null, make_decimal)
static int set_values(lua_State *L) {
  lua_settop(L, 2);
  lua_setfield(L, LUA_REGISTRYINDEX, UB_DECIMAL_KEY);
  lua_setfield(L, LUA_REGISTRYINDEX, UB_NULL_KEY);
  return 0;
}

__attribute__((visibility("default"))) int luaopen_ubnf_core(lua_State *L);

int luaopen_ubnf_core(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"set_values", set_values}, {NULL, NULL}};
  static const luaL_Reg SCRATCH[] = {{"__gc", clear_scratch}, {"__close", clear_scratch}, {NULL, NULL}};
  ub_lua_open_memory(L);
  luaL_newlib(L, FUNCTIONS);
  ub_lua_define(L, SCRATCH_TYPE, SCRATCH, NULL);
  ub_lua_open_enums(L);
  ub_lua_open_decimal(L);
  ub_lua_open_tables(L);
  ub_lua_open_array(L);
  ub_lua_open_encoder(L);
  ub_lua_open_machines(L);
  ub_lua_open_prompt(L);
  ub_lua_open_rules(L);
  ub_lua_open_run(L);
  ub_lua_open_text(L);
  ub_lua_open_checkxml(L);
  ub_lua_open_write(L);
  ub_lua_open_xpath(L);
  return 1;
}
