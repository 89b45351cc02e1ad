// Arrays as Lua sees them.
#include "binding/array/convert.h"
#include "binding/fields.h"

#include "array/markup.h"

typedef struct {
  ub_view view;
  ub_store store;
} owner;

void ub_lua_push_owner(lua_State *L, int view_index) {
  if (((const ub_view *)lua_touserdata(L, view_index))->owns)
    lua_pushvalue(L, view_index);
  else
    lua_getiuservalue(L, view_index, 1);
}

static uint32_t shifted(uint32_t cell, const ub_insertion *insertion) {
  return cell >= insertion->at ? cell + insertion->size : cell;
}

static void catch_up(ub_view *view) {
  for (; view->insertions < view->store->insertions.count; view->insertions++) {
    const ub_insertion *insertion = &view->store->insertions.items[view->insertions];
    if (insertion->parent == view->cell && view->count != UB_NONE) view->count++;
    while (view->index.count && insertion->at > view->cell && view->cell + *ub_vec_last(&view->index) >= insertion->at)
      view->index.count--;
    view->cell = shifted(view->cell, insertion);
    view->last_cell = shifted(view->last_cell, insertion);
  }
}

static void follow_move(lua_State *L, int index, ub_view *view) {
  const ub_store *left = view->store;
  index = lua_absindex(L, index);
  ub_lua_push_owner(L, index);
  lua_getiuservalue(L, -1, 2);
  lua_setiuservalue(L, index, 1);
  lua_pop(L, 1);
  *view = (ub_view){.store = left->moved_to.store,
                    .cell = view->cell + left->moved_to.cell,
                    .count = UB_NONE,
                    .insertions = left->moved_to.insertions};
}

ub_view *ub_lua_check_view(lua_State *L, int index) {
  ub_view *view = luaL_checkudata(L, index, UB_ARRAY_TYPE);
  for (;; follow_move(L, index, view)) {
    if (!view->store || !view->store->open || !view->store->array.tables->heap.blocks)
      ub_lua_refuse(L, "the array is closed");
    catch_up(view);
    if (!view->store->moved_to.store) break;
  }
  ub_lua_enter(L, &view->store->array.heap);
  return view;
}

ub_array *ub_lua_new_array(lua_State *L, int tables_index, size_t input_size) {
  tables_index = lua_absindex(L, tables_index);
  const ub_tables *tables = ub_lua_check_tables(L, tables_index);
  owner *made = ub_lua_new(L, sizeof *made, 2, UB_ARRAY_TYPE);
  made->view = (ub_view){.store = &made->store, .count = UB_NONE, .owns = true};
  made->store.array.heap.host = ub_lua_host(L);
  lua_pushvalue(L, tables_index);
  lua_setiuservalue(L, -2, 1);
  ub_array_open(&made->store.array, tables, input_size);
  made->store.open = true;
  return &made->store.array;
}

void ub_lua_push_array_tables(lua_State *L, int view_index) {
  ub_lua_push_owner(L, view_index);
  lua_getiuservalue(L, -1, 1);
  lua_remove(L, -2);
}

void ub_lua_push_entry(lua_State *L, int view_index, const ub_cell *cell) {
  ub_store *store = ((const ub_view *)lua_touserdata(L, view_index))->store;
  cell = ub_unwrap(&store->array, cell);
  uint32_t index = (uint32_t)(cell - store->array.cells.items);
  if (ub_cell_kind_of(cell) == UB_CELL_LIST) {
    ub_lua_push_data(L, view_index, index, 0);
  } else if (ub_cell_kind_of(cell) != UB_CELL_ARRAY) {
    ub_lua_push_value(L, &store->array, cell);
  } else {
    ub_view made = {.store = store, .cell = index, .count = UB_NONE, .insertions = store->insertions.count};
    ub_lua_push_owner(L, view_index);
    *(ub_view *)ub_lua_new(L, sizeof made, 1, UB_ARRAY_TYPE) = made;
    lua_insert(L, -2);
    lua_setiuservalue(L, -2, 1);
    if (store->has_indexes) ub_lua_pace_collector(L);
  }
}

static int free_array(lua_State *L) {
  owner *made = luaL_checkudata(L, 1, UB_ARRAY_TYPE);
  if (lua_rawlen(L, 1) != sizeof *made || made->store.readers) return 0;
  made->store.open = false;
  ub_heap_clear(&made->store.array.heap);
  return 0;
}

static int collect_view(lua_State *L) {
  ub_view *view = luaL_checkudata(L, 1, UB_ARRAY_TYPE);
  if (view->index.items && view->store->open) ub_vec_free(&view->store->array.heap, &view->index);
  return free_array(L);
}

// Closing a part of an array does nothing.
static int close_array(lua_State *L) {
  const ub_view *view = luaL_checkudata(L, 1, UB_ARRAY_TYPE);
  return view->owns && !view->store->moved_to.store ? free_array(L) : 0;
}

static uint32_t count_entries(ub_view *view) {
  if (view->count == UB_NONE) {
    view->count = 0;
    ub_each_entry (entry, ub_view_cell(view)) view->count += !ub_is_markup(&view->store->array, entry);
  }
  return view->count;
}

static const ub_cell *first_of(const ub_view *view) {
  const ub_cell *own = ub_view_cell(view);
  return ub_skip_markup(&view->store->array, own + 1, ub_cell_next(own));
}

static const ub_cell *next_of(const ub_view *view, const ub_cell *entry) {
  return ub_skip_markup(&view->store->array, ub_cell_next(entry), ub_cell_next(ub_view_cell(view)));
}

static const ub_cell *indexed_entry(ub_view *view, size_t number) {
  const ub_cell *own = ub_view_cell(view);
  view->store->has_indexes = true;
  while (view->index.count < number) {
    const ub_cell *entry = view->index.count ? next_of(view, own + *ub_vec_last(&view->index)) : first_of(view);
    uint32_t next = (uint32_t)(entry - own);
    ub_vec_push(&view->store->array.heap, &view->index, next);
  }
  return own + view->index.items[number - 1];
}

// Reading on from the last entry is cheap. Going back in a long array makes an index, in the store's heap.
static const ub_cell *find_entry(ub_view *view, lua_Integer number) {
  enum { SHORT_WALK = 32 };
  ub_array *array = &view->store->array;
  if (number < 1 || number > count_entries(view)) return NULL;
  if (view->index.count || (number < view->last_number && number > SHORT_WALK))
    return indexed_entry(view, (size_t)number);
  bool reads_on = view->last_number && number >= view->last_number;
  const ub_cell *entry = reads_on ? &array->cells.items[view->last_cell] : first_of(view);
  for (lua_Integer at = reads_on ? view->last_number : 1; at < number; at++) entry = next_of(view, entry);
  if (reads_on || !view->last_number) {
    view->last_number = (uint32_t)number;
    view->last_cell = (uint32_t)(entry - array->cells.items);
  }
  return entry;
}

static int length(lua_State *L) {
  lua_pushinteger(L, count_entries(ub_lua_check_view(L, 1)));
  return 1;
}

static int index_array(lua_State *L) {
  if (lua_type(L, 2) != LUA_TNUMBER) {
    lua_gettable(L, lua_upvalueindex(1));
    return 1;
  }
  const ub_cell *entry = find_entry(ub_lua_check_view(L, 1), lua_tointeger(L, 2));
  if (entry) ub_lua_push_entry(L, 1, entry);
  return entry != NULL;
}

static int same_array(lua_State *L) {
  const ub_view *a = luaL_testudata(L, 1, UB_ARRAY_TYPE), *b = luaL_testudata(L, 2, UB_ARRAY_TYPE);
  if (a && b && a->store->open && b->store->open) {
    ub_lua_check_view(L, 1);
    ub_lua_check_view(L, 2);
  }
  lua_pushboolean(L, a && b && a->store == b->store && a->cell == b->cell);
  return 1;
}

static void push_id(lua_State *L, const ub_array *array, const ub_cell *entry) {
  ub_lua_push_text(L, ub_array_name(array, ub_array_slot_of(array, entry)->id));
}

static int get_id(lua_State *L) {
  ub_view *view = ub_lua_check_view(L, 1);
  const ub_cell *entry = find_entry(view, luaL_checkinteger(L, 2));
  if (entry)
    push_id(L, &view->store->array, entry);
  else
    lua_pushnil(L);
  return 1;
}

static int get_type(lua_State *L) {
  ub_view *view = ub_lua_check_view(L, 1);
  const ub_array *array = &view->store->array;
  const ub_cell *entry = find_entry(view, luaL_checkinteger(L, 2));
  if (!entry)
    lua_pushnil(L);
  else if (ub_cell_kind_of(ub_unwrap(array, entry)) == UB_CELL_ARRAY)
    lua_pushliteral(L, "Array");
  else
    ub_lua_push_text(L, ub_array_name(array, ub_array_slot_of(array, entry)->type));
  return 1;
}

static int get_position(lua_State *L) {
  ub_view *view = ub_lua_check_view(L, 1);
  ub_array *array = &view->store->array;
  const ub_cell *entry = find_entry(view, luaL_checkinteger(L, 2));
  ub_position position =
      entry ? ub_lines_locate(&array->heap, &array->lines, ub_array_offset(array, entry)) : (ub_position){0, 0};
  return ub_lua_push_position(L, position);
}

static const ub_cell *first_with_id(const ub_array *array, const ub_cell *cell, uint32_t id) {
  if (!cell || ub_cell_kind_of(ub_unwrap(array, cell)) != UB_CELL_ARRAY) return NULL;
  ub_each_entry (entry, cell)
    if (ub_array_slot_of(array, entry)->id == id && !ub_is_markup(array, entry)) return entry;
  return NULL;
}

static int get(lua_State *L) {
  for (int i = 2; i == 2 || i <= lua_gettop(L); i++) luaL_checkstring(L, i);
  const ub_view *view = ub_lua_check_view(L, 1);
  const ub_array *array = &view->store->array;
  const ub_cell *cell = ub_view_cell(view);
  for (int i = 2; i <= lua_gettop(L); i++)
    cell = first_with_id(array, cell, ub_array_find_name(array, ub_lua_check_text(L, i)));
  if (cell)
    ub_lua_push_entry(L, 1, cell);
  else
    lua_pushnil(L);
  return 1;
}

// The upvalues are a view of its own, whose last entry is the one last looked at, the id wanted or nil, and
// the number of the entry last given.
static int next_entry(lua_State *L) {
  lua_settop(L, 0);
  lua_pushvalue(L, lua_upvalueindex(1));
  ub_view *view = ub_lua_check_view(L, 1);
  const ub_array *array = &view->store->array;
  bool filters = !lua_isnil(L, lua_upvalueindex(2));
  uint32_t wanted = filters ? ub_array_find_name(array, ub_lua_check_text(L, lua_upvalueindex(2))) : 0;
  lua_Integer number = lua_tointeger(L, lua_upvalueindex(3));
  const ub_cell *entry = NULL;
  do entry = find_entry(view, ++number);
  while (entry && filters && ub_array_slot_of(array, entry)->id != wanted);
  if (!entry) return 0;
  lua_pushinteger(L, number);
  lua_replace(L, lua_upvalueindex(3));
  push_id(L, array, entry);
  ub_lua_push_entry(L, 1, find_entry(ub_lua_check_view(L, 1), number));
  lua_pushinteger(L, number);
  return 3;
}

static int each(lua_State *L) {
  if (!lua_isnoneornil(L, 2)) luaL_checkstring(L, 2);
  lua_settop(L, 2);
  ub_lua_push_entry(L, 1, ub_view_cell(ub_lua_check_view(L, 1)));
  lua_insert(L, 2);
  lua_pushinteger(L, 0);
  lua_pushcclosure(L, next_entry, 3);
  return 1;
}

static int to_table(lua_State *L) {
  ub_lua_push_data(L, 1, ub_lua_check_view(L, 1)->cell, 0);
  return 1;
}

static int to_json(lua_State *L) { return ub_lua_write_string(L, ub_write_json); }
static int to_tree(lua_State *L) { return ub_lua_write_string(L, ub_write_tree); }

// The methods are also core.array_methods, where the Lua side adds its own.
void ub_lua_open_array(lua_State *L) {
  static const luaL_Reg METAMETHODS[] = {{"__gc", collect_view}, {"__close", close_array}, {"__len", length},
                                         {"__eq", same_array},   {"__tostring", to_tree},  {NULL, NULL}};
  static const luaL_Reg METHODS[] = {{"id", get_id}, {"type", get_type},    {"position", get_position}, {"get", get},
                                     {"each", each}, {"totable", to_table}, {"tojson", to_json},        {NULL, NULL}};
  ub_lua_define(L, UB_ARRAY_TYPE, METAMETHODS, METHODS);
  luaL_getmetatable(L, UB_ARRAY_TYPE);
  lua_getfield(L, -1, "__index");
  lua_pushvalue(L, -1);
  lua_setfield(L, -4, "array_methods");
  lua_pushcclosure(L, index_array, 1);
  lua_setfield(L, -2, "__index");
  lua_pop(L, 1);
  ub_lua_open_push(L);
  ub_lua_open_convert(L);
}
