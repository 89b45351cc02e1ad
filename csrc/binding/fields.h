// Filling the table on top of Lua's stack.
#ifndef UB_BINDING_FIELDS_H
#define UB_BINDING_FIELDS_H

#include "binding/binding.h"

// A text whose `at` is NULL is left out.
static inline void ub_lua_set_text(lua_State *L, const char *field, ub_text text) {
  if (!text.at) return;
  ub_lua_push_text(L, text);
  lua_setfield(L, -2, field);
}

static inline void ub_lua_set_integer(lua_State *L, const char *field, uint64_t number) {
  lua_pushinteger(L, (lua_Integer)number);
  lua_setfield(L, -2, field);
}

static inline void ub_lua_set_flag(lua_State *L, const char *field, bool flag) {
  lua_pushboolean(L, flag);
  lua_setfield(L, -2, field);
}

// Pushes a line and a column, or nil for line 0. Returns how many values that is.
static inline int ub_lua_push_position(lua_State *L, ub_position position) {
  if (!position.line) {
    lua_pushnil(L);
    return 1;
  }
  lua_pushinteger(L, (lua_Integer)position.line);
  lua_pushinteger(L, (lua_Integer)position.column);
  return 2;
}

// Pops a value, and appends it to the list below it.
static inline void ub_lua_append(lua_State *L) { lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1); }

#endif
