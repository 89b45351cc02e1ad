// The XPath evaluator as Lua sees it. A node is one integer there: its document's number, above its own.
// Once a query has followed a push, it is the count of pushes so far above the node's source, so that it stays good.
#ifndef UB_BINDING_XPATH_XPATH_H
#define UB_BINDING_XPATH_XPATH_H

#include "binding/binding.h"

#include "xpath/query.h"

// query.c
void ub_lua_open_xpath(lua_State *L);
// Raises an error if the query, or the array of one of its documents, is closed or has changed. Its heaps are entered.
ub_query *ub_lua_check_query(lua_State *L, int index);
ub_item ub_lua_check_node(lua_State *L, const ub_query *query, int index);
void ub_lua_push_node(lua_State *L, const ub_query *query, ub_item node);
// Pushes nil, the message of the query's error, and whether that is a limit's. Returns 3.
int ub_lua_push_query_error(lua_State *L, const ub_query *query);

// checkxml.c
void ub_lua_open_checkxml(lua_State *L);

// enums.c: sets core.enums.xpath.
void ub_lua_open_xpath_enums(lua_State *L);

#endif
