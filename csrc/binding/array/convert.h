// The option `convert`: decoded values go through the user's functions. See lua/ubnf/grammar/conversions.lua.
#ifndef UB_BINDING_ARRAY_CONVERT_H
#define UB_BINDING_ARRAY_CONVERT_H

#include "binding/binding.h"

#include "array/shape.h"

// A table that is being made.
typedef struct {
  const ub_cell *cell; // NULL if it only groups others
  size_t refusals;     // that there were before it
} ub_open_table;

typedef struct {
  lua_State *L;
  int index; // of the conversions, on the stack
  const ub_array *array;
  ub_converter converter; // finds the member of a union
  ub_buffer lineage;
  UB_VEC(ub_open_table) open;
  size_t refusals;
} ub_conversion;

// To be called for each event of the shape, when its value or table is on top of the stack. It may replace that.
void ub_lua_convert(ub_conversion *conversion, const ub_shape_event *event);
void ub_lua_open_convert(lua_State *L);

#endif
