// The machines in a grammar's tables, as Lua tables for lua/ubnf/graph/ to draw. Its annotations describe them.
#ifndef UB_BINDING_MACHINES_MACHINES_H
#define UB_BINDING_MACHINES_MACHINES_H

#include "binding/fields.h"
#include "table/text/tables.h"
#include "table/xml/tables.h"

// machines.c
void ub_lua_open_machines(lua_State *L);
// Numbers things from 1, in the order in which they are first met.
uint32_t ub_lua_number_of(ub_heap *heap, ub_symbols *met, const void *thing);
const void *ub_lua_numbered(const ub_symbols *met, uint32_t number);
// Sets the field `count` of an edge, if its move is in a counted repeat or an any-order group.
void ub_lua_set_count(lua_State *L, const ub_move *move);
void ub_lua_push_dfa(lua_State *L, const ub_dfa *dfa);
void ub_lua_push_regex(lua_State *L, const ub_regex *regex);

// machines_text.c and machines_xml.c. The terminal machines can be large, so they are left out unless wanted.
void ub_lua_push_text_machines(lua_State *L, const ub_tables *tables, bool terminals);
void ub_lua_push_xml_machines(lua_State *L, const ub_tables *tables, bool terminals);

#endif
