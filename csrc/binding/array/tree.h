// What XPath and rules need of the core.
#ifndef UB_BINDING_ARRAY_TREE_H
#define UB_BINDING_ARRAY_TREE_H

#include "binding/binding.h"

void ub_lua_open_tree(lua_State *L);

#endif
