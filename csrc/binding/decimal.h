// Exact decimals as Lua has them: tables of `units` and `scale`, in the normal form, with the metatable below.
// Units of more than 18 digits are a string.
#ifndef UB_BINDING_DECIMAL_H
#define UB_BINDING_DECIMAL_H

#include "binding/binding.h"
#include "value/exact/exact.h"

#define UB_DECIMAL_TYPE "ubnf.decimal"

void ub_lua_open_decimal(lua_State *L);
// Reads an integer or a decimal. False for any other value.
bool ub_lua_to_exact(lua_State *L, int index, ub_heap *heap, ub_exact *number);
// Pushes a decimal.
void ub_lua_push_exact(lua_State *L, ub_heap *heap, ub_exact number);

#endif
