// Lua's values as the encoder's data.
//
// What has been read is held on the stack of a thread that never runs. So it outlives each call, and a function of
// the user's that changes the tables can free nothing that the encoder points to.
#ifndef UB_BINDING_ENCODE_LUA_DATA_H
#define UB_BINDING_ENCODE_LUA_DATA_H

#include "binding/binding.h"
#include "write/xml/data.h"

typedef struct {
  ub_data data;
  lua_State *L;     // of the call under way
  lua_State *stack; // that thread
  uint32_t room;    // the size that its stack is known to have
  const void *null, *decimal_metatable;
  uint32_t awaited; // the generator whose item is awaited, or 0
  int given;        // where on the stack of `L` that item is, or 0
} ub_lua_data;

// Pushes the thread, which the caller must keep, and gives the value at `index`. `data` is zero.
ub_datum ub_lua_data_open(ub_lua_data *data, lua_State *L, int index);
// Pushes the generator whose item is awaited.
void ub_lua_data_push_awaited(const ub_lua_data *data);

#endif
