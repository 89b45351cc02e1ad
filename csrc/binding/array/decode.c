// From cells to plain Lua values.
#include "binding/array/convert.h"

#include "array/markup.h"
#include "array/shape.h"

static void push_exact(lua_State *L, const ub_array *array, const ub_cell *cell) {
  char room[UB_NUMBER_SIZE];
  lua_getfield(L, LUA_REGISTRYINDEX, UB_DECIMAL_KEY);
  ub_lua_push_text(L, ub_array_print(array, cell, room));
  lua_call(L, 1, 1);
}

void ub_lua_push_value(lua_State *L, const ub_array *array, const ub_cell *cell) {
  double real = 0;
  switch (ub_cell_kind_of(cell)) {
  case UB_CELL_NULL: lua_getfield(L, LUA_REGISTRYINDEX, UB_NULL_KEY); break;
  case UB_CELL_BOOLEAN: lua_pushboolean(L, cell->integer != 0); break;
  case UB_CELL_INTEGER: lua_pushinteger(L, cell->integer); break;
  case UB_CELL_REAL: lua_pushnumber(L, cell->real); break;
  case UB_CELL_LONG_INTEGER: push_exact(L, array, cell); break;
  case UB_CELL_DECIMAL:
  case UB_CELL_LONG_DECIMAL:
    if (ub_array_decimal_as_real(array, cell, &real))
      lua_pushnumber(L, real);
    else
      push_exact(L, array, cell);
    break;
  default: ub_lua_push_text(L, ub_array_text(array, cell));
  }
}

typedef struct {
  const ub_array *array;
  const ub_wanted_item *items;
  size_t count;
  ub_heap *scratch;
} request;

// What is kept from one item to the next.
typedef struct {
  ub_shape shape;
  ub_indexes lengths; // for each open table: 0 for a record, and for a list its next index
} builder;

// Stack indexes: the tables' cache of names, the conversions or nil, the list for items or nil, and the open tables
// that are kept off the stack, or nil.
enum { KEYS = 2, CONVERSIONS = 3, LIST = 4, SHELF = 5 };
// Left recursion nests data without limit, and Lua's stack has one.
enum { LEVELS_ON_STACK = 1000 };

static void push_key(lua_State *L, ub_shape *shape, const ub_shape_event *event) {
  const ub_array *array = shape->array;
  uint32_t key = event->key;
  if (key >= ub_symbols_count(&array->tables->names) || event->key_uri != UB_NONE) {
    ub_lua_push_text(L, ub_shape_key(shape, event));
  } else if (lua_rawgeti(L, KEYS, (lua_Integer)key + 1) == LUA_TNIL) {
    lua_pop(L, 1);
    ub_lua_push_text(L, ub_array_name(array, key));
    lua_pushvalue(L, -1);
    lua_rawseti(L, KEYS, (lua_Integer)key + 1);
  }
}

// Moves the innermost open table, which is at `level`, and the key for its next value off the stack.
static void shelve(lua_State *L, lua_Integer level, bool has_key) {
  if (lua_isnil(L, SHELF)) {
    lua_newtable(L);
    lua_replace(L, SHELF);
  }
  if (has_key) lua_rawseti(L, SHELF, 2 * (level - LEVELS_ON_STACK) + 2);
  lua_rawseti(L, SHELF, 2 * (level - LEVELS_ON_STACK) + 1);
}

// Puts them back, under that value.
static void unshelve(lua_State *L, lua_Integer level, bool has_key) {
  lua_rawgeti(L, SHELF, 2 * (level - LEVELS_ON_STACK) + 1);
  if (has_key) lua_rawgeti(L, SHELF, 2 * (level - LEVELS_ON_STACK) + 2);
  lua_rotate(L, -2 - has_key, -1);
}

// The open tables are on the Lua stack, each above its key.
static void push_cell(lua_State *L, const request *asked, builder *b, uint32_t cell) {
  const ub_cell *start = &asked->array->cells.items[cell];
  const ub_array *array = ub_array_without_markup(asked->scratch, asked->array, &start);
  ub_shape *shape = &b->shape;
  ub_indexes *lengths = &b->lengths;
  ub_shape_event event;
  bool converts = !lua_isnil(L, CONVERSIONS);
  ub_conversion conversion = {.L = L, .index = CONVERSIONS, .array = array, .converter.heap = asked->scratch};
  for (ub_shape_open(shape, asked->scratch, array, start);;) {
    ub_shape_next(shape, &event);
    if (event.key != UB_KEY_NONE) push_key(L, shape, &event);
    if (event.kind == UB_SHAPE_RECORD || event.kind == UB_SHAPE_LIST) {
      bool is_list = event.kind == UB_SHAPE_LIST;
      if (lengths->count % 8 == 0) luaL_checkstack(L, 32, NULL);
      if (lengths->count >= LEVELS_ON_STACK) shelve(L, (lua_Integer)lengths->count, !*ub_vec_last(lengths));
      lua_createtable(L, is_list ? (int)event.count : 0, is_list ? 0 : (int)event.count);
      ub_vec_push(asked->scratch, lengths, is_list);
      if (converts) ub_lua_convert(&conversion, &event);
      continue;
    }
    if (event.kind == UB_SHAPE_VALUE)
      ub_lua_push_value(L, array, event.cell);
    else if (event.kind == UB_SHAPE_TEXT)
      ub_lua_push_text(L, event.text);
    else if (lengths->count && --lengths->count >= LEVELS_ON_STACK)
      unshelve(L, (lua_Integer)lengths->count, !*ub_vec_last(lengths));
    if (converts) ub_lua_convert(&conversion, &event);
    if (!lengths->count) return;
    if (*ub_vec_last(lengths))
      lua_rawseti(L, -2, (*ub_vec_last(lengths))++);
    else
      lua_rawset(L, -3);
  }
}

static int build_data(lua_State *L) {
  const request *asked = lua_touserdata(L, 1);
  builder b = {0};
  lua_pushnil(L);
  for (size_t i = 0; i < asked->count; i++) {
    const ub_wanted_item *item = &asked->items[i];
    push_cell(L, asked, &b, item->cell);
    if (lua_isnil(L, LIST)) break;
    lua_Integer first = 3 * (lua_Integer)i + 1;
    lua_rawseti(L, LIST, first);
    uint32_t name = ub_array_slot_of(asked->array, &asked->array->cells.items[item->cell])->id;
    push_key(L, &(ub_shape){.array = asked->array}, &(ub_shape_event){.key = name, .key_uri = UB_NONE});
    lua_rawseti(L, LIST, first + 1);
    lua_pushinteger(L, (lua_Integer)item->position.line);
    lua_rawseti(L, LIST, first + 2);
  }
  return 1;
}

static void push_or_nil(lua_State *L, int index) {
  if (index)
    lua_pushvalue(L, index);
  else
    lua_pushnil(L);
}

// All that is made here stays alive, so for a large array a collection meanwhile would be wasted.
static void decode(lua_State *L, int view_index, request asked, int conversions, int list) {
  enum { WORTH_A_PAUSE = 4096 };
  ub_store *store = ub_lua_check_view(L, view_index)->store;
  view_index = lua_absindex(L, view_index);
  asked.array = &store->array;
  asked.scratch = ub_lua_scratch(L);
  lua_pushcfunction(L, build_data);
  lua_pushlightuserdata(L, &asked);
  ub_lua_push_array_tables(L, view_index);
  lua_getiuservalue(L, -1, 1);
  lua_remove(L, -2);
  push_or_nil(L, conversions);
  push_or_nil(L, list);
  ub_lua_check_view(L, view_index);
  const ub_cell *start = &store->array.cells.items[asked.items->cell];
  bool pauses = !conversions && ub_cell_next(start) - start > WORTH_A_PAUSE && lua_gc(L, LUA_GCISRUNNING) == 1;
  if (pauses) lua_gc(L, LUA_GCSTOP);
  store->readers++;
  int status = lua_pcall(L, 4, 1, 0);
  store->readers--;
  if (pauses) lua_gc(L, LUA_GCRESTART);
  if (status != LUA_OK) lua_error(L);
  lua_closeslot(L, -2);
  lua_remove(L, -2);
}

void ub_lua_push_data(lua_State *L, int view_index, uint32_t cell, int conversions) {
  decode(L, view_index, (request){.items = &(ub_wanted_item){.cell = cell}, .count = 1}, conversions, 0);
}

void ub_lua_list_items(lua_State *L, int view_index, const ub_wanted_item *items, size_t count, int list) {
  if (!count) return;
  decode(L, view_index, (request){.items = items, .count = count}, 0, list);
  lua_pop(L, 1);
}
