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

typedef struct {
  const char *name;
  unsigned value;
} ub_enum_member;

// Sets a field to a table of members, which end at a NULL name.
static inline void ub_lua_add_enum(lua_State *L, const char *field, const ub_enum_member *members) {
  lua_newtable(L);
  for (; members->name; members++) ub_lua_set_integer(L, members->name, members->value);
  lua_setfield(L, -2, field);
}

#define UB_ADD_ENUM(L, field, ...) ub_lua_add_enum(L, field, (const ub_enum_member[]){__VA_ARGS__, {NULL, 0}})

#endif
