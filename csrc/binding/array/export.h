// export.c: the array methods todsl and tosgm, and the steps of reading the DSL.
#ifndef UB_BINDING_ARRAY_EXPORT_H
#define UB_BINDING_ARRAY_EXPORT_H

#include "binding/binding.h"
#include "parse/dsl/dsl.h"

void ub_lua_open_export(lua_State *L);

#endif
