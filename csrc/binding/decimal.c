// The arithmetic of ubnf.decimal.
#include "binding/decimal.h"

#include <math.h>

#define WORKSPACE_TYPE "ubnf.decimal_workspace"

// All calls share one heap, which each finds empty. They are done with it before a finaliser can run.
typedef struct {
  ub_heap heap;
  char region[4096];
} workspace;

static ub_heap *enter(lua_State *L) {
  workspace *work = lua_touserdata(L, lua_upvalueindex(1));
  ub_heap_clear(&work->heap);
  size_t padding = (0 - (uintptr_t)work->region) % 16;
  ub_heap_lend(&work->heap, work->region + padding, sizeof work->region - 16);
  return ub_lua_enter(L, &work->heap);
}

static int clear_workspace(lua_State *L) {
  ub_heap_clear(luaL_checkudata(L, 1, WORKSPACE_TYPE));
  return 0;
}

bool ub_lua_to_exact(lua_State *L, int index, ub_heap *heap, ub_exact *number) {
  if (lua_isinteger(L, index)) {
    *number = ub_exact_of(lua_tointeger(L, index), 0);
    return true;
  }
  index = lua_absindex(L, index);
  if (!lua_istable(L, index) || !lua_getmetatable(L, index)) return false;
  luaL_getmetatable(L, UB_DECIMAL_TYPE);
  bool is_decimal = lua_rawequal(L, -1, -2);
  lua_pop(L, 2);
  if (!is_decimal) return false;
  lua_getfield(L, index, "scale");
  lua_Integer scale = lua_tointeger(L, -1);
  if (lua_getfield(L, index, "units") == LUA_TSTRING)
    is_decimal = ub_exact_read(heap, number, ub_lua_check_text(L, -1), false);
  else
    *number = ub_exact_of(lua_tointeger(L, -1), 0);
  lua_pop(L, 2);
  number->scale = (uint32_t)scale;
  return is_decimal && scale >= 0 && scale <= INT32_MAX;
}

void ub_lua_push_exact(lua_State *L, ub_heap *heap, ub_exact number) {
  int64_t bound = (int64_t)UB_POWERS_OF_TEN[18];
  number = ub_exact_normalise(heap, number);
  uint32_t scale = number.scale;
  if (!number.count && number.units < bound && number.units > -bound) {
    lua_pushinteger(L, number.units);
  } else {
    ub_buffer digits = {0};
    number.scale = 0;
    ub_exact_write(heap, &digits, number, 0);
    ub_lua_push_text(L, ub_buffer_text(&digits));
  }
  lua_createtable(L, 0, 2);
  lua_insert(L, -2);
  lua_setfield(L, -2, "units");
  lua_pushinteger(L, scale);
  lua_setfield(L, -2, "scale");
  luaL_setmetatable(L, UB_DECIMAL_TYPE);
}

static ub_exact check_exact(lua_State *L, int index, ub_heap *heap) {
  ub_exact number = ub_exact_of(0, 0);
  if (!ub_lua_to_exact(L, index, heap, &number)) ub_lua_refuse(L, "a decimal is expected");
  return number;
}

// from(value): the decimal of an integer, a finite float or a text; or nil.
static int from(lua_State *L) {
  ub_heap *heap = enter(L);
  ub_exact number = ub_exact_of(0, 0);
  bool good = ub_lua_to_exact(L, 1, heap, &number);
  if (lua_type(L, 1) == LUA_TSTRING) {
    good = ub_exact_read(heap, &number, ub_text_trim(ub_lua_check_text(L, 1)), true);
  } else if (!good && lua_type(L, 1) == LUA_TNUMBER && isfinite(lua_tonumber(L, 1))) {
    number = ub_exact_from_real(heap, lua_tonumber(L, 1));
    good = true;
  }
  if (good)
    ub_lua_push_exact(L, heap, number);
  else
    lua_pushnil(L);
  return 1;
}

// The functions of two decimals or integers, such as add(a, b). The second upvalue is the operation.
static int operate(lua_State *L) {
  ub_heap *heap = enter(L);
  ub_exact_operation operation = (ub_exact_operation)lua_tointeger(L, lua_upvalueindex(2));
  ub_exact a = check_exact(L, 1, heap);
  ub_exact b = check_exact(L, 2, heap);
  if (operation >= UB_EXACT_DIVIDE && !ub_exact_sign(b)) ub_lua_refuse(L, "attempt to divide a decimal by zero");
  ub_lua_push_exact(L, heap, ub_exact_operate(heap, operation, a, b));
  return 1;
}

// compare(a, b): -1, 0 or 1.
static int compare(lua_State *L) {
  ub_heap *heap = enter(L);
  ub_exact a = check_exact(L, 1, heap);
  lua_pushinteger(L, ub_exact_compare(a, check_exact(L, 2, heap)));
  return 1;
}

// round(a, places): halves go away from zero.
static int round_places(lua_State *L) {
  ub_heap *heap = enter(L);
  ub_lua_push_exact(L, heap,
                    ub_exact_round(heap, check_exact(L, 1, heap), luaL_checkinteger(L, 2), UB_ROUND_HALF_AWAY));
  return 1;
}

// write(a, least_places)
static int write_text(lua_State *L) {
  ub_heap *heap = enter(L);
  lua_Integer places = luaL_checkinteger(L, 2);
  luaL_argcheck(L, places >= 0 && places <= INT32_MAX, 2, "out of range");
  ub_buffer text = {0};
  ub_exact_write(heap, &text, check_exact(L, 1, heap), (size_t)places);
  ub_lua_push_text(L, ub_buffer_text(&text));
  return 1;
}

// to_float(a)
static int to_float(lua_State *L) {
  ub_heap *heap = enter(L);
  lua_pushnumber(L, ub_exact_to_real(heap, check_exact(L, 1, heap)));
  return 1;
}

// Sets core.exact to a table of these functions, and of `metatable`, which the Lua side fills.
void ub_lua_open_decimal(lua_State *L) {
  static const char *const OPERATIONS[] = {"add", "subtract", "multiply", "divide", "quotient", "remainder"};
  static const luaL_Reg FUNCTIONS[] = {{"from", from},        {"compare", compare},   {"round", round_places},
                                       {"write", write_text}, {"to_float", to_float}, {NULL, NULL}};
  static const luaL_Reg WORKSPACE[] = {{"__gc", clear_workspace}, {NULL, NULL}};
  ub_lua_define(L, WORKSPACE_TYPE, WORKSPACE, NULL);
  lua_newtable(L);
  luaL_newmetatable(L, UB_DECIMAL_TYPE);
  lua_setfield(L, -2, "metatable");
  workspace *work = ub_lua_new(L, sizeof *work, 0, WORKSPACE_TYPE);
  work->heap.host = ub_lua_host(L);
  for (size_t operation = 0; operation < UB_COUNT(OPERATIONS); operation++) {
    lua_pushvalue(L, -1);
    lua_pushinteger(L, (lua_Integer)operation);
    lua_pushcclosure(L, operate, 2);
    lua_setfield(L, -3, OPERATIONS[operation]);
  }
  luaL_setfuncs(L, FUNCTIONS, 1);
  lua_setfield(L, -2, "exact");
}
