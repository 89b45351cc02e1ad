// What lua/ubnf/rules/schematron needs of the core.
#ifndef UB_BINDING_RULES_RULES_H
#define UB_BINDING_RULES_RULES_H

#include "binding/binding.h"

// elements.c
int ub_lua_elements(lua_State *L);

// walk.c
void ub_lua_open_rules(lua_State *L);

#endif
