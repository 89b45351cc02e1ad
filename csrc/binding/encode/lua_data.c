#include "binding/encode/lua_data.h"

#include "binding/decimal.h"

// A Lua stack has at most a million slots. Reading one value needs a few more than it keeps.
enum { MOST_HELD = 900000, SPARE_SLOTS = 8 };

static bool grow(ub_lua_data *d) {
  enum { STEP = 256 };
  d->data.is_full |= d->data.held > MOST_HELD;
  if (d->data.is_full) return false;
  if (!lua_checkstack(d->stack, STEP)) {
    lua_pushliteral(d->L, "not enough memory");
    lua_error(d->L);
  }
  d->room = d->data.held + STEP;
  return true;
}

static bool has_room(ub_lua_data *d) { return d->data.held + SPARE_SLOTS <= d->room || grow(d); }

static ub_datum other(const char *description) {
  return (ub_datum){UB_DATUM_OTHER, UB_NONE, .text = ub_text_of(description)};
}

// Whether the keys of the table on top are just 1 to `length`. Anything else in a list would be lost.
static bool is_sequence(lua_State *stack, lua_Unsigned length) {
  enum { NEAR_ITEMS = 64 };
  lua_Unsigned count = 0;
  for (lua_pushnil(stack); lua_next(stack, -2); lua_settop(stack, -2), count++) {
    // The items will be read soon, and those of a short list are still at hand then.
    if (count < NEAR_ITEMS) __builtin_prefetch(lua_topointer(stack, -1));
    if (lua_isinteger(stack, -2) && (lua_Unsigned)lua_tointeger(stack, -2) - 1 < length) continue;
    lua_pop(stack, 2);
    return false;
  }
  return count == length;
}

static bool has_metamethod(ub_lua_data *d, const char *name) {
  lua_pushvalue(d->stack, -1);
  lua_xmove(d->stack, d->L, 1);
  bool found = luaL_getmetafield(d->L, -1, name) != LUA_TNIL;
  lua_pop(d->L, 1 + found);
  return found;
}

// Replaces the decimal on top by its text.
static ub_datum read_decimal(ub_lua_data *d) {
  ub_datum datum = {.kind = UB_DATUM_DECIMAL, .place = UB_NONE};
  lua_xmove(d->stack, d->L, 1);
  datum.text.at = luaL_tolstring(d->L, -1, &datum.text.length);
  lua_xmove(d->L, d->stack, 1);
  lua_pop(d->L, 1);
  ub_decimal digits;
  return ub_decimal_read(&digits, datum.text, false) ? datum : other("a damaged decimal");
}

// Reads the table that is held at `handle`, and of which a copy is on top.
static ub_datum read_table_copy(ub_lua_data *d, uint32_t handle) {
  lua_State *stack = d->stack;
  if (lua_getmetatable(stack, -1)) {
    bool is_decimal = lua_topointer(stack, -1) == d->decimal_metatable;
    lua_pop(stack, 1);
    if (is_decimal) return read_decimal(d);
    if (lua_topointer(stack, -1) == d->null) return (ub_datum){.kind = UB_DATUM_NULL, .place = UB_NONE};
    if (has_metamethod(d, "__pairs") || has_metamethod(d, "__len")) return other("a table with __pairs or __len");
  }
  lua_Unsigned length = lua_rawlen(stack, -1);
  if (length && (length >= UB_NONE || !is_sequence(stack, length))) return other("a list with gaps or other keys");
  return (ub_datum){length ? UB_DATUM_LIST : UB_DATUM_RECORD, UB_NONE, .holder = {handle, (uint32_t)length, 0}};
}

static ub_datum read_table(ub_lua_data *d, uint32_t handle) {
  if (handle == d->data.held) return read_table_copy(d, handle);
  lua_pushvalue(d->stack, (int)handle);
  ub_datum datum = read_table_copy(d, handle);
  lua_replace(d->stack, (int)handle);
  return datum;
}

// Reads a value that is held.
static void describe(ub_lua_data *d, uint32_t handle, ub_datum *datum) {
  lua_State *stack = d->stack;
  int index = (int)handle;
  datum->place = UB_NONE;
  switch (lua_type(stack, index)) {
  case LUA_TSTRING:
    datum->kind = UB_DATUM_STRING;
    datum->text.at = lua_tolstring(stack, index, &datum->text.length);
    break;
  case LUA_TNUMBER:
    if (lua_isinteger(stack, index))
      *datum = (ub_datum){UB_DATUM_INTEGER, UB_NONE, .integer = lua_tointeger(stack, index)};
    else
      *datum = (ub_datum){UB_DATUM_REAL, UB_NONE, .real = lua_tonumber(stack, index)};
    break;
  case LUA_TTABLE: *datum = read_table(d, handle); break;
  case LUA_TBOOLEAN: *datum = (ub_datum){UB_DATUM_BOOLEAN, UB_NONE, .integer = lua_toboolean(stack, index)}; break;
  case LUA_TFUNCTION: *datum = (ub_datum){UB_DATUM_GENERATOR, UB_NONE, .holder = {handle, 0, 0}}; break;
  case LUA_TTHREAD: *datum = other("a coroutine"); break;
  case LUA_TNIL: *datum = other("nil"); break;
  default: *datum = other("a userdata");
  }
}

// Holds the value that has been pushed.
static void hold(ub_lua_data *d, ub_datum *datum) { describe(d, ++d->data.held, datum); }

// Large data is far out of the caches. So all of a record's values are asked for before the first is looked at.
static void read_fields(ub_data *data, const ub_datum *record, ub_heap *heap, ub_fields *fields) {
  ub_lua_data *d = (ub_lua_data *)data;
  lua_State *stack = d->stack;
  uint32_t first = data->held + 1;
  if (!has_room(d)) return;
  for (lua_pushnil(stack); lua_next(stack, (int)record->holder.handle); lua_pushvalue(stack, -2)) {
    __builtin_prefetch(lua_topointer(stack, -1));
    data->held += 2;
    if (!has_room(d)) return;
  }
  ub_vec_reserve(heap, fields, (data->held + 1 - first) / 2);
  for (uint32_t key = first; key < data->held; key += 2) {
    ub_field *field = &fields->items[fields->count++];
    field->key = (ub_text){NULL, 0};
    if (lua_type(stack, (int)key) == LUA_TSTRING) field->key.at = lua_tolstring(stack, (int)key, &field->key.length);
    describe(d, key + 1, &field->value);
  }
}

// Has a later item of a long list come from memory while this one is written.
static void prefetch_item(ub_lua_data *d, const ub_datum *list) {
  enum { AHEAD = 2, LINES = 4, LINE_SIZE = 64 };
  if (list->holder.count - list->holder.next < AHEAD) return;
  lua_rawgeti(d->stack, (int)list->holder.handle, (lua_Integer)list->holder.next + AHEAD);
  uintptr_t address = (uintptr_t)lua_topointer(d->stack, -1);
  lua_pop(d->stack, 1);
  // What a table holds was most often allocated just after it.
  for (uintptr_t i = 0; i < LINES; i++)
    __builtin_prefetch((const void *)(address + i * LINE_SIZE)); // NOLINT: any will do
}

static void push_on_caller(const ub_lua_data *d, uint32_t handle) {
  lua_pushvalue(d->stack, (int)handle);
  lua_xmove(d->stack, d->L, 1);
}

void ub_lua_data_push_awaited(const ub_lua_data *d) { push_on_caller(d, d->awaited); }

// Pushes a generator's next item on the caller's stack. One that gives nil and a reason has failed.
static void call_generator(ub_lua_data *d, const ub_datum *generator) {
  push_on_caller(d, generator->holder.handle);
  lua_call(d->L, 0, 2);
  if (lua_isnil(d->L, -2) && !lua_isnil(d->L, -1)) lua_error(d->L);
  lua_pop(d->L, 1);
}

// A generator's `count` is where its first item is held, if that has been taken already; its `next` is 1 at its end.
static ub_item_status generate(ub_lua_data *d, ub_datum *generator, bool may_wait) {
  if (generator->holder.next) return UB_ITEM_NONE;
  if (generator->holder.count) {
    push_on_caller(d, generator->holder.count);
    generator->holder.count = 0;
  } else if (!may_wait) {
    call_generator(d, generator);
  } else if (d->given) {
    lua_pushvalue(d->L, d->given);
    d->given = 0;
  } else {
    d->awaited = generator->holder.handle;
    return UB_ITEM_LATER;
  }
  if (lua_isnil(d->L, -1)) {
    lua_pop(d->L, 1);
    generator->holder.next = 1;
    return UB_ITEM_NONE;
  }
  lua_xmove(d->L, d->stack, 1);
  return UB_ITEM_READ;
}

static ub_item_status read_item(ub_data *data, ub_datum *list, ub_datum *item, bool may_wait) {
  ub_lua_data *d = (ub_lua_data *)data;
  if (!has_room(d)) return UB_ITEM_NONE;
  if (list->kind == UB_DATUM_GENERATOR) {
    ub_item_status status = generate(d, list, may_wait);
    if (status != UB_ITEM_READ) return status;
  } else {
    if (list->holder.next == list->holder.count) return UB_ITEM_NONE;
    prefetch_item(d, list);
    lua_rawgeti(d->stack, (int)list->holder.handle, (lua_Integer)++list->holder.next);
  }
  hold(d, item);
  return UB_ITEM_READ;
}

static void gather(ub_data *data, ub_datum *generator, bool only_if_empty) {
  ub_lua_data *d = (ub_lua_data *)data;
  uint32_t count = 0;
  if (!has_room(d)) return;
  lua_newtable(d->L);
  for (call_generator(d, generator); !lua_isnil(d->L, -1) && !only_if_empty; call_generator(d, generator))
    lua_rawseti(d->L, -2, ++count);
  bool is_whole = lua_isnil(d->L, -1);
  lua_remove(d->L, is_whole ? -1 : -2);
  lua_xmove(d->L, d->stack, 1);
  data->held++;
  if (is_whole)
    *generator = (ub_datum){UB_DATUM_LIST, UB_NONE, .holder = {data->held, count, 0}};
  else
    generator->holder.count = data->held;
}

static void release(ub_data *data, uint32_t held) {
  lua_settop(((ub_lua_data *)data)->stack, (int)held);
  data->held = held;
}

ub_datum ub_lua_data_open(ub_lua_data *d, lua_State *L, int index) {
  d->data = (ub_data){read_fields, read_item, gather, release, .is_lua = true};
  d->L = L;
  lua_getfield(L, LUA_REGISTRYINDEX, UB_NULL_KEY);
  d->null = lua_topointer(L, -1);
  luaL_getmetatable(L, UB_DECIMAL_TYPE);
  d->decimal_metatable = lua_topointer(L, -1);
  lua_pop(L, 2);
  d->stack = lua_newthread(L);
  grow(d);
  lua_pushvalue(L, index);
  lua_xmove(L, d->stack, 1);
  ub_datum datum;
  hold(d, &datum);
  return datum;
}
