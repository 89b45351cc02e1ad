// The Lua module ubnf.core. Only lua/ubnf calls it; the public interface is there.
//
// Each userdata exists before the heap in it holds anything, and a heap that runs out raises a Lua error. So an error
// at any point leaks nothing: the collector clears the heap.
#ifndef UB_BINDING_BINDING_H
#define UB_BINDING_BINDING_H

// Lua comes first: see base/visibility.h.
#include <lauxlib.h>
#include <lua.h>

#include "parse/wanted.h"
#include "write/writers.h"

#if !defined(LUA_VERSION_RELEASE_NUM) || LUA_VERSION_RELEASE_NUM < 50403
#error "ubnf needs Lua 5.4.3 or later"
#endif

#define UB_TABLES_TYPE "ubnf.tables"
#define UB_ARRAY_TYPE "ubnf.array"
#define UB_RUN_TYPE "ubnf.run"
// Registry keys for what the Lua side hands over: ubnf.null, and the function that makes a decimal of its digits.
#define UB_NULL_KEY "ubnf.null"
#define UB_DECIMAL_KEY "ubnf.make_decimal"

// memory.c
void ub_lua_open_memory(lua_State *L);
ub_host ub_lua_host(lua_State *L);
// Has the collector keep pace with the memory of the core, which it cannot see. Finalisers may run.
void ub_lua_pace_collector(lua_State *L);

// core.c
// Raises the error for a wrong call.
_Noreturn void ub_lua_refuse(lua_State *L, const char *reason);
// A heap reports failure to the coroutine that is using it, which must be named before each use.
static inline ub_heap *ub_lua_enter(lua_State *L, ub_heap *heap) {
  heap->host.fail_context = L;
  return heap;
}
// Pushes a to-be-closed userdata, and returns the empty heap in it.
ub_heap *ub_lua_scratch(lua_State *L);
// Pushes a zeroed userdata with the metatable of that name.
void *ub_lua_new(lua_State *L, size_t size, int user_values, const char *type);
// Makes a metatable. Without an __index of its own, the methods are its __index.
void ub_lua_define(lua_State *L, const char *type, const luaL_Reg *metamethods, const luaL_Reg *methods);
ub_text ub_lua_check_text(lua_State *L, int index);
ub_limits ub_lua_check_limits(lua_State *L, int index);
static inline void ub_lua_push_text(lua_State *L, ub_text text) { lua_pushlstring(L, text.at, text.length); }
void ub_lua_push_problems(lua_State *L, const ub_problems *problems);

// tables.c. The first user value is a table of the names that have been made Lua strings, by their number plus one.
// The second is a run that has ended, and is kept for the next.
enum { UB_IDLE_RUN = 2 };
void ub_lua_open_tables(lua_State *L);
const ub_tables *ub_lua_check_tables(lua_State *L, int index);

// array.c. A view is an array cell of a store. The first view of a store holds it, with the tables as its user value;
// the user value of every other is that first view. A push shifts cells, and may move one store into another; each
// view catches up with that in ub_lua_check_view.
typedef struct {
  uint32_t parent, at, size; // cells
} ub_insertion;

typedef struct ub_store {
  ub_array array;
  UB_VEC(ub_insertion) insertions;
  ub_indexes path;  // the arrays around the last push
  bool is_loose;    // made from Lua, and not yet part of another
  bool has_indexes; // some view has made one, which only the collector frees
  struct {
    struct ub_store *store; // held by the second user value of this one's first view
    uint32_t cell;
    size_t insertions;
  } moved_to;
  bool open;   // false once it is closed
  int readers; // calls under way that hold its cells while Lua code, such as a finaliser, may run
} ub_store;

typedef struct {
  ub_store *store;
  uint32_t cell;
  uint32_t count;       // of its entries; UB_NONE until needed
  uint32_t last_number; // the entry last asked for, from 1; 0 if none was
  uint32_t last_cell;
  ub_indexes index;  // the cells of the first entries, counted from its own; made when they are asked for out of order
  size_t insertions; // how many of the store's it has caught up with
  bool owns;
} ub_view;

static inline const ub_cell *ub_view_cell(const ub_view *view) { return &view->store->array.cells.items[view->cell]; }

void ub_lua_open_array(lua_State *L);
// Pushes an empty array of the tables at `tables_index`, with room for an input of that size.
ub_array *ub_lua_new_array(lua_State *L, int tables_index, size_t input_size);
// Raises an error if the array is closed. The store's heap is entered.
ub_view *ub_lua_check_view(lua_State *L, int index);
// Pushes a cell of the array at `view_index` as a[i] gives it.
void ub_lua_push_entry(lua_State *L, int view_index, const ub_cell *cell);
// Pushes the first view of the store of the array at `view_index`.
void ub_lua_push_owner(lua_State *L, int view_index);
// Pushes the tables of the array at `view_index`.
void ub_lua_push_array_tables(lua_State *L, int view_index);

// push.c
void ub_lua_open_push(lua_State *L);

// decode.c
// Pushes a value that is no array and no list.
void ub_lua_push_value(lua_State *L, const ub_array *array, const ub_cell *cell);
// Pushes the decoded data of a cell of the array at `view_index`.
// `conversions` is the index of those of the option `convert`, or 0.
void ub_lua_push_data(lua_State *L, int view_index, uint32_t cell, int conversions);
// Puts the data, the name and the line of each item of `each` in the table at `list`, one after the other.
// A line that is not known is 0.
void ub_lua_list_items(lua_State *L, int view_index, const ub_wanted_item *items, size_t count, int list);

// enums.c
void ub_lua_open_enums(lua_State *L);

// prompt.c
void ub_lua_open_prompt(lua_State *L);

// run.c
void ub_lua_open_run(lua_State *L);
// Raises an error if the run has ended. Its heaps are entered.
struct ub_run *ub_lua_check_run(lua_State *L, int index);

// encode/encoder.c
void ub_lua_open_encoder(lua_State *L);

// write.c
typedef void ub_writer(ub_output *output, const ub_array *array, const ub_cell *cell);
// Pushes the text that a writer makes of the array at index 1.
int ub_lua_write_string(lua_State *L, ub_writer *write_cell);
// An output to the open file at `index`. It pushes the scratch heap of that.
ub_output ub_lua_file_output(lua_State *L, int index);
// Writes what is left, and pushes what file:write would.
int ub_lua_end_file_output(lua_State *L, ub_output *output);
void ub_lua_open_write(lua_State *L);

// text.c
void ub_lua_open_text(lua_State *L);

#endif
