// A value's lineage is a string of names with spaces between them: its type and that type's bases, or the rules that
// gave it. The conversions table has the function for each lineage, or false, and keeps those of types by address too.
#include "binding/array/convert.h"

#include "array/tree.h"
#include "binding/array/push.h"
#include "binding/fields.h"
#include "parse/xml/xml.h"
#include "table/text/tables.h"
#include "table/xml/tables.h"

// These push a function and return true, or push nothing.
static bool keep_if_function(lua_State *L) {
  if (lua_toboolean(L, -1)) return true;
  lua_pop(L, 1);
  return false;
}

static void push_by_lineage(const ub_conversion *c, ub_text lineage) {
  ub_lua_push_text(c->L, lineage);
  lua_gettable(c->L, c->index);
}

// The last of a type's lineage is marked with #, as Lua knows the bases of built-in types.
static void write_lineage(ub_conversion *c, const ub_type *type, const ub_content *content) {
  c->lineage.count = 0;
  for (; type; type = type->base)
    ub_buffer_format(c->converter.heap, &c->lineage, type->base ? "%t " : "#%t", type->name);
  for (; content && !content->is_simple_type; content = content->base)
    ub_buffer_format(c->converter.heap, &c->lineage, "%t ", ub_tables_name(c->array->tables, content->name.local));
}

// For a simple type, or else a complex one.
static bool push_for_type(ub_conversion *c, const ub_type *type, const ub_content *content) {
  const void *address = type ? (const void *)type : content;
  if (!address) return false;
  if (lua_rawgetp(c->L, c->index, address) == LUA_TNIL) {
    lua_pop(c->L, 1);
    write_lineage(c, type, content);
    push_by_lineage(c, ub_buffer_text(&c->lineage));
    lua_pushvalue(c->L, -1);
    lua_rawsetp(c->L, c->index, address);
  }
  return keep_if_function(c->L);
}

// A union that has no function of its own takes that of the member.
static bool push_for_value(ub_conversion *c, const ub_cell *cell, const ub_cell *list) {
  const ub_tree tree = {.array = c->array};
  const ub_type *type = ub_tree_type(&tree, list ? list : cell);
  if (type && list && type->primitive == UB_LIST) type = type->item;
  if (!type || ub_cell_kind_of(cell) == UB_CELL_NULL) return false;
  bool is_item_of_union = list && type == ub_tree_type(&tree, list);
  if (!is_item_of_union && push_for_type(c, type, NULL)) return true;
  if (type->primitive != UB_UNION || ub_cell_kind_of(cell) == UB_CELL_LIST) return false;
  return push_for_type(c, ub_tree_atom_type(&tree, &c->converter, cell), NULL);
}

static bool push_function(ub_conversion *c, const ub_cell *cell) {
  const ub_xml_tables *xml = c->array->tables->xml;
  uint32_t origin = ub_array_slot_of(c->array, cell)->origin;
  const ub_cell *list = c->open.count ? ub_vec_last(&c->open)->cell : NULL;
  if (list && ub_cell_kind_of(list) != UB_CELL_LIST) list = NULL;
  if (xml && ub_cell_kind_of(cell) != UB_CELL_ARRAY) return push_for_value(c, cell, list);
  if (!origin || list) return false;
  if (xml) return push_for_type(c, NULL, &xml->contents[origin - 1]);
  push_by_lineage(c, ub_array_name(c->array, origin));
  return keep_if_function(c->L);
}

// A value that is refused stays as it was, and its cell's offset and the message go on the end of the conversions.
static void convert_cell(ub_conversion *c, const ub_cell *cell) {
  lua_State *L = c->L;
  if (!push_function(c, cell)) return;
  lua_pushvalue(L, -2);
  lua_call(L, 1, 2);
  if (!lua_isnil(L, -2)) {
    lua_pop(L, 1);
    lua_replace(L, -2);
    return;
  }
  c->refusals++;
  lua_createtable(L, 0, 4);
  lua_insert(L, -2);
  lua_setfield(L, -2, "message");
  ub_lua_set_integer(L, "offset", ub_array_offset(c->array, cell));
  ub_lua_set_integer(L, "cell", cell - c->array->cells.items);
  ub_lua_set_text(L, "id", ub_array_name(c->array, ub_array_slot_of(c->array, cell)->id));
  lua_rawseti(L, c->index, (lua_Integer)lua_rawlen(L, c->index) + 1);
  lua_pop(L, 1);
}

// A function is not given a table in which a value has been refused.
void ub_lua_convert(ub_conversion *c, const ub_shape_event *event) {
  if (event->kind == UB_SHAPE_VALUE) {
    convert_cell(c, event->cell);
  } else if (event->kind == UB_SHAPE_RECORD || event->kind == UB_SHAPE_LIST) {
    ub_vec_push(c->converter.heap, &c->open, (ub_open_table){event->cell, c->refusals});
  } else if (event->kind == UB_SHAPE_END) {
    ub_open_table ended = c->open.items[--c->open.count];
    if (ended.cell && ended.refusals == c->refusals) convert_cell(c, ended.cell);
  }
}

static void add_name(lua_State *L, ub_text name) {
  ub_lua_push_text(L, name);
  lua_pushboolean(L, true);
  lua_rawset(L, -3);
}

// core.convertible(tables): the set of the names that a lineage may have.
static int convertible(lua_State *L) {
  const ub_tables *tables = ub_lua_check_tables(L, 1);
  lua_newtable(L);
  for (uint32_t i = 0; tables->xml && i < tables->xml->content_count; i++)
    add_name(L, ub_tables_name(tables, tables->xml->contents[i].name.local));
  for (uint32_t i = 0; tables->xml && i < tables->type_count; i++) add_name(L, tables->types[i].name);
  for (size_t i = 0; tables->text && i < tables->slots.count; i++)
    add_name(L, ub_tables_name(tables, tables->slots.items[i].origin));
  return 1;
}

// core.convert(array, conversions): its data.
static int convert(lua_State *L) {
  luaL_checktype(L, 2, LUA_TTABLE);
  ub_lua_push_data(L, 1, ub_lua_check_view(L, 1)->cell, 2);
  return 1;
}

// core.locate(array, offset): a line and a column, or nothing.
static int locate(lua_State *L) {
  ub_array *array = &ub_lua_check_view(L, 1)->store->array;
  return ub_lua_push_position(L, ub_lines_locate(&array->heap, &array->lines, (uint64_t)luaL_checkinteger(L, 2)));
}

// A step of the store's path, with a number if the element may repeat.
static ub_path_step step_of(const void *context, size_t index) {
  const ub_store *store = context;
  const ub_array *array = &store->array;
  const ub_cell *own = array->cells.items + store->path.items[index + 1];
  const ub_slot *slot = ub_array_slot_of(array, own);
  ub_path_step step = {ub_array_name(array, slot->name.local), 0};
  if (!(slot->flags & UB_SLOT_REPEATS)) return step;
  for (const ub_cell *cell = array->cells.items + store->path.items[index] + 1; cell <= own;
       cell = ub_cell_next(cell)) {
    const ub_slot *other = ub_array_slot_of(array, cell);
    step.number += other->name.local == slot->name.local && !(other->flags & (UB_SLOT_ATTRIBUTE | UB_SLOT_TEXT));
  }
  return step;
}

// core.path_of(array, cell): the path of the element or attribute that has a cell, or nothing if the array is of text.
static int path_of(lua_State *L) {
  ub_heap *heap = ub_lua_scratch(L);
  ub_store *store = ub_lua_check_view(L, 1)->store;
  const ub_array *array = &store->array;
  lua_Integer cell = luaL_checkinteger(L, 2);
  luaL_argcheck(L, cell > 0 && cell < (lua_Integer)array->cells.items->size, 2, "no such cell");
  if (!array->tables->xml) return 0;
  ub_store_find_path(store, (uint32_t)cell);
  size_t depth = 1;
  const ub_cell *last = array->cells.items + store->path.items[depth];
  while (store->path.items[depth] != cell && ub_cell_kind_of(last) == UB_CELL_ARRAY)
    last = array->cells.items + store->path.items[++depth];
  const ub_slot *slot = ub_array_slot_of(array, last);
  ub_buffer path = {0};
  ub_xml_write_steps(heap, &path, step_of, store, slot->flags & (UB_SLOT_ATTRIBUTE | UB_SLOT_TEXT) ? depth - 1 : depth);
  if (slot->flags & UB_SLOT_ATTRIBUTE) ub_buffer_format(heap, &path, "/@%v", ub_array_name(array, slot->name.local));
  ub_lua_push_text(L, ub_buffer_text(&path));
  return 1;
}

void ub_lua_open_convert(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {
      {"convertible", convertible}, {"convert", convert}, {"locate", locate}, {"path_of", path_of}, {NULL, NULL}};
  luaL_setfuncs(L, FUNCTIONS, 0);
}
