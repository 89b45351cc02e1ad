// A file of rules as a tree of Lua tables, in the form that lua/ubnf/rules/schematron/elements.lua describes.
#include "binding/rules/rules.h"

#include "array/spelling.h"
#include "array/tree.h"
#include "binding/fields.h"

enum { FILE_INDEX = 2 };

typedef struct {
  lua_State *L;
  ub_heap *heap;
  ub_array *array;
  ub_tree tree;
  ub_buffer buffer;
} reader;

static void push_text(reader *r, uint32_t node) {
  uint64_t visited = 0;
  ub_lua_push_text(r->L, ub_tree_text(&r->tree, node, r->heap, &r->buffer, &visited));
}

// Adds an element to the one on top of the stack, and leaves it there in that one's place.
static void open_element(reader *r, uint32_t node) {
  lua_State *L = r->L;
  ub_name name = ub_tree_name(&r->tree, node);
  uint32_t prefix = ub_tree_prefix(&r->tree, node);
  ub_position position =
      ub_lines_locate(&r->array->heap, &r->array->lines, ub_array_offset(r->array, ub_tree_cell(&r->tree, node)));
  lua_createtable(L, 1, 9);
  ub_lua_set_text(L, "tag", ub_array_name(r->array, name.local));
  ub_lua_set_text(L, "uri", name.ns ? ub_array_name(r->array, name.ns) : UB_TEXT(""));
  if (prefix) ub_lua_set_text(L, "prefix", ub_array_name(r->array, prefix));
  ub_lua_set_integer(L, "line", position.line);
  ub_lua_set_integer(L, "column", position.column);
  lua_pushvalue(L, FILE_INDEX);
  lua_setfield(L, -2, "file");
  lua_pushvalue(L, -1);
  lua_rawseti(L, -3, (lua_Integer)lua_rawlen(L, -3) + 1);
  lua_insert(L, -2);
  lua_setfield(L, -2, "parent");
}

static void close_element(lua_State *L) {
  lua_getfield(L, -1, "parent");
  lua_remove(L, -2);
}

static void add_attribute(reader *r, uint32_t node) {
  ub_name name = ub_tree_name(&r->tree, node);
  r->buffer.count = 0;
  ub_buffer_add(r->heap, &r->buffer, UB_TEXT("@"));
  if (name.ns) ub_buffer_format(r->heap, &r->buffer, "{%t}", ub_array_name(r->array, name.ns));
  ub_buffer_add(r->heap, &r->buffer, ub_array_name(r->array, name.local));
  ub_lua_push_text(r->L, ub_buffer_text(&r->buffer));
  push_text(r, node);
  lua_rawset(r->L, -3);
}

static void add_declaration(reader *r, uint32_t node) {
  luaL_getsubtable(r->L, -1, "declares");
  ub_lua_push_text(r->L, ub_array_name(r->array, ub_array_slot_of(r->array, ub_tree_cell(&r->tree, node))->name.local));
  push_text(r, node);
  lua_rawset(r->L, -3);
  lua_pop(r->L, 1);
}

static void add_text(reader *r, uint32_t node) {
  push_text(r, node);
  if (lua_rawlen(r->L, -1))
    ub_lua_append(r->L);
  else
    lua_pop(r->L, 1);
}

// core.elements(array, file, most): the root element of an array that has markup, and that no other code holds.
// Gives nothing if it has more than so many cells.
int ub_lua_elements(lua_State *L) {
  ub_array *array = &ub_lua_check_view(L, 1)->store->array;
  if ((lua_Integer)array->cells.count > luaL_checkinteger(L, 3)) return 0;
  reader r = {.L = L, .heap = ub_lua_scratch(L), .array = array, .tree.array = array};
  ub_indexes ends = {0}; // of the open elements
  lua_newtable(L);
  for (uint32_t cell = 1; cell < array->cells.count;) {
    const ub_cell *at = &array->cells.items[cell];
    uint32_t node = 2 * cell, end = (uint32_t)(ub_cell_next(at) - array->cells.items);
    ub_tree_node_kind kind = ub_tree_kind(&r.tree, node);
    bool has_entries = kind == UB_TREE_ELEMENT && ub_cell_kind_of(at) == UB_CELL_ARRAY;
    if (kind == UB_TREE_ELEMENT) {
      open_element(&r, node);
      ub_vec_push(r.heap, &ends, end);
    }
    if (kind == UB_TREE_ATTRIBUTE) add_attribute(&r, node);
    if (kind == UB_TREE_NAMESPACE) add_declaration(&r, node);
    if (kind == UB_TREE_TEXT || (kind == UB_TREE_ELEMENT && !has_entries)) add_text(&r, node);
    cell = has_entries ? cell + 1 : end;
    for (; ends.count && *ub_vec_last(&ends) == cell; ends.count--) close_element(L);
  }
  lua_rawgeti(L, -1, 1);
  return 1;
}
