// Arrays that Lua makes and adds to.
#include "binding/array/push.h"

enum { ARRAY = 1, ID, VALUE, TYPE_NAME, TYPES, TYPE_NUMBER };

// core.new_array(tables, unique)
static int new_array(lua_State *L) {
  bool unique = lua_toboolean(L, 2);
  ub_lua_pace_collector(L);
  ub_array *array = ub_lua_new_array(L, 1, 0);
  if (unique)
    array->cells.items->head =
        ub_cell_head(ub_array_add_slot(array, (ub_slot){.flags = UB_SLOT_UNIQUE}), UB_CELL_ARRAY);
  ub_lua_check_view(L, -1)->store->is_loose = true;
  return 1;
}

static int is_array(lua_State *L) {
  lua_pushboolean(L, luaL_testudata(L, 1, UB_ARRAY_TYPE) != NULL);
  return 1;
}

static uint32_t flags_of(const ub_view *view) {
  return ub_array_slot_of(&view->store->array, ub_view_cell(view))->flags;
}

static int is_unique(lua_State *L) {
  lua_pushboolean(L, (flags_of(ub_lua_check_view(L, 1)) & UB_SLOT_UNIQUE) != 0);
  return 1;
}

// As in the array of an element, @name is an attribute and #text is text.
static ub_slot describe_entry(lua_State *L, ub_array *array, uint32_t flags) {
  ub_text id = ub_lua_check_text(L, ID);
  bool is_attribute = id.length > 1 && id.at[0] == '@';
  ub_slot slot = {.id = ub_array_add_name(array, id), .flags = flags | UB_SLOT_PUSHED};
  slot.name.local = ub_array_add_name(array, ub_text_after(id, is_attribute));
  slot.type = ub_array_add_name(array, ub_lua_check_text(L, TYPE_NAME));
  slot.flags |= is_attribute ? UB_SLOT_ATTRIBUTE : ub_text_is(id, "#text") ? UB_SLOT_TEXT : 0;
  return slot;
}

static ub_cell scalar_cell(lua_State *L) {
  if (lua_isinteger(L, VALUE)) return (ub_cell){UB_CELL_INTEGER, .integer = lua_tointeger(L, VALUE)};
  if (lua_type(L, VALUE) == LUA_TNUMBER) return (ub_cell){UB_CELL_REAL, .real = lua_tonumber(L, VALUE)};
  return (ub_cell){lua_isboolean(L, VALUE) ? UB_CELL_BOOLEAN : UB_CELL_NULL, .integer = lua_toboolean(L, VALUE)};
}

// Appends the value's cells to the store. If it does not fit its type, says why instead.
static void add_scalar(lua_State *L, ub_array *array, ub_converter *converter, ub_buffer *problem_text) {
  char room[UB_NUMBER_SIZE];
  uint32_t slot = ub_array_add_slot(array, describe_entry(L, array, 0));
  bool is_string = lua_type(L, VALUE) == LUA_TSTRING;
  ub_cell cell = scalar_cell(L);
  if (!converter->heap) {
    if (is_string)
      ub_array_add_text(array, slot, UB_CELL_STRING, UB_NONE, ub_lua_check_text(L, VALUE));
    else
      ub_array_add(array, slot, ub_cell_kind_of(&cell), UB_NONE)->integer = cell.integer;
    return;
  }
  const ub_tables *types = ub_lua_check_tables(L, TYPES);
  lua_Integer number = lua_tointeger(L, TYPE_NUMBER);
  luaL_argcheck(L, number >= 0 && number < types->type_count, TYPE_NUMBER, "no such type");
  ub_text text = is_string ? ub_lua_check_text(L, VALUE) : ub_array_print(array, &cell, room);
  if (!ub_utf8_is_valid(text))
    ub_buffer_format(converter->heap, problem_text, "the value is not UTF-8");
  else if (ub_convert(converter, &types->types[number], text))
    ub_array_add_value(array, slot, UB_NONE, converter);
  else
    ub_convert_explain(converter, problem_text);
}

// Appends a copy of the prefixes that a part of an array with markup has from around it, since its values may use them.
static void add_outer_declarations(ub_array *array, const ub_view *source) {
  const ub_array *from = &source->store->array;
  ub_store_find_path(source->store, source->cell);
  const uint32_t *path = source->store->path.items;
  size_t depth = 0;
  while (path[depth] != source->cell) depth++;
  ub_symbols prefixes = {0};
  for (; depth; depth--) {
    uint32_t end = path[depth] + (uint32_t)from->cells.items[path[depth]].size;
    for (uint32_t at = path[depth] + 1; at < end;
         at = (uint32_t)(ub_cell_next(from->cells.items + at) - from->cells.items)) {
      ub_slot slot = *ub_array_slot_of(from, from->cells.items + at);
      if (!(slot.flags & UB_SLOT_ATTRIBUTE)) break;
      if (!(slot.flags & UB_SLOT_NAMESPACE) || !slot.name.local) continue;
      bool is_nearest = ub_symbols_add_new(&array->heap, &prefixes, ub_array_name(from, slot.name.local));
      if (!is_nearest || path[depth] == source->cell) continue;
      ub_array_copy(array, from, from->cells.items + at, 1);
      slot = *ub_array_slot_of(array, ub_vec_last(&array->cells));
      slot.flags |= UB_SLOT_PUSHED;
      ub_array_set_slot(array, ub_vec_last(&array->cells), ub_array_add_slot(array, slot));
    }
  }
  ub_symbols_free(&array->heap, &prefixes);
}

static void add_copy(lua_State *L, ub_array *array, const ub_view *source) {
  enum { KEPT = UB_SLOT_LIST | UB_SLOT_MIXED | UB_SLOT_ORDERED | UB_SLOT_UNDECLARED | UB_SLOT_UNIQUE | UB_SLOT_CHOSEN };
  const ub_array *from = &source->store->array;
  ub_slot slot = describe_entry(L, array, flags_of(source) & KEPT);
  uint32_t type = ub_array_slot_of(from, ub_view_cell(source))->type;
  if (slot.flags & UB_SLOT_CHOSEN)
    slot.type = from == array ? type : ub_array_add_name(array, ub_array_name(from, type));
  size_t first = array->cells.count;
  ub_array_add(array, ub_array_add_slot(array, slot), UB_CELL_ARRAY, UB_NONE);
  if (from->has_markup) add_outer_declarations(array, source);
  ub_array_copy(array, from, ub_view_cell(source) + 1, ub_view_cell(source)->size - 1);
  ub_array_close(array, first);
}

// Each search starts where the last went, if that is no further.
void ub_store_find_path(ub_store *store, uint32_t cell) {
  const ub_cell *cells = store->array.cells.items;
  ub_indexes *path = &store->path;
  if (!path->count) ub_vec_push(&store->array.heap, path, 0);
  size_t depth = 1;
  for (; path->items[depth - 1] != cell; depth++) {
    uint32_t parent = path->items[depth - 1],
             child = depth < path->count && path->items[depth] <= cell ? path->items[depth] : parent + 1;
    while (ub_cell_next(cells + child) <= cells + cell) child = (uint32_t)(ub_cell_next(cells + child) - cells);
    if (depth < path->count && path->items[depth] == child) continue;
    path->count = depth;
    ub_vec_push(&store->array.heap, path, child);
  }
}

// Moves the cells that lie past the outermost array to the end of another. Returns where they went.
static uint32_t insert(ub_store *store, uint32_t parent) {
  ub_array *array = &store->array;
  uint32_t end = (uint32_t)array->cells.items->size, size = (uint32_t)array->cells.count - end;
  uint32_t at = parent + (uint32_t)array->cells.items[parent].size;
  ub_store_find_path(store, parent);
  ub_vec_reserve(&array->heap, &array->cells, at < end ? size : 1);
  ub_vec_push(&array->heap, &store->insertions, (ub_insertion){parent, at, size});
  ub_cell *cells = array->cells.items;
  if (at < end) {
    memmove(cells + at + size, cells + at, (array->cells.count - at) * sizeof *cells);
    memcpy(cells + at, cells + end + size, size * sizeof *cells);
  }
  for (const uint32_t *around = store->path.items; around < store->path.items + store->path.count && *around <= parent;
       around++)
    cells[*around].size += size;
  return at;
}

// An array made from Lua lives on in the first array that it is pushed into, so that later pushes show there.
static void adopt(lua_State *L, ub_store *child, const ub_view *parent, uint32_t cell) {
  ub_lua_push_owner(L, ARRAY);
  lua_setiuservalue(L, VALUE, 2);
  child->moved_to.store = parent->store;
  child->moved_to.cell = cell;
  child->moved_to.insertions = parent->store->insertions.count;
  ub_vec_free(&child->array.heap, &child->array.cells);
  ub_vec_free(&child->array.heap, &child->array.pool);
}

// core.push(array, id, value, type_name, tables, type_number): nothing, or why the value does not fit the type.
static int push(lua_State *L) {
  lua_settop(L, TYPE_NUMBER);
  ub_lua_pace_collector(L);
  ub_converter converter = {.heap = lua_isnil(L, TYPE_NUMBER) ? NULL : ub_lua_scratch(L)};
  const ub_view *view = ub_lua_check_view(L, ARRAY),
                *source = lua_isuserdata(L, VALUE) ? ub_lua_check_view(L, VALUE) : NULL;
  ub_array *array = &view->store->array;
  if (view->store->readers || (source && source->store->readers)) ub_lua_refuse(L, "the array is being read");
  array->cells.count = array->cells.items->size; // in case the last push ran out of memory
  ub_buffer problem_text = {0};
  if (source)
    add_copy(L, array, source);
  else
    add_scalar(L, array, &converter, &problem_text);
  if (problem_text.count) {
    ub_lua_push_text(L, ub_buffer_text(&problem_text));
    return 1;
  }
  uint32_t cell = insert(view->store, view->cell);
  if (source && source->owns && source->store->is_loose && source->store != view->store)
    adopt(L, source->store, view, cell);
  return 0;
}

void ub_lua_open_push(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {
      {"new_array", new_array}, {"is_array", is_array}, {"is_unique", is_unique}, {"push", push}, {NULL, NULL}};
  luaL_setfuncs(L, FUNCTIONS, 0);
}
