// Trees as Lua sees them. A store has one, whose user value is the store's first view. Nodes are integers.
#include "binding/array/tree.h"

#include "array/tree.h"
#include "value/calendar.h"

#define TREE_TYPE "ubnf.tree"
#define TREES_KEY "ubnf.trees" // in the registry: a weak table of trees, by their user values

typedef struct {
  ub_tree tree;
  ub_buffer text;
} held_tree;

// core.tree(array): the tree of the whole store, the array's node in it, and the store's number of cells.
static int get_tree(lua_State *L) {
  const ub_view *view = ub_lua_check_view(L, 1);
  lua_settop(L, 1);
  ub_lua_push_owner(L, 1);
  lua_getfield(L, LUA_REGISTRYINDEX, TREES_KEY);
  lua_pushvalue(L, 2);
  if (lua_rawget(L, 3) == LUA_TNIL) {
    held_tree *made = ub_lua_new(L, sizeof *made, 1, TREE_TYPE);
    made->tree.heap.host = ub_lua_host(L);
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, -2, 1);
    lua_pushvalue(L, 2);
    lua_pushvalue(L, -2);
    lua_rawset(L, 3);
  }
  lua_pushinteger(L, 2 * (lua_Integer)ub_lua_check_view(L, 1)->cell);
  lua_pushinteger(L, (lua_Integer)view->store->array.cells.count);
  return 3;
}

static int clear_tree(lua_State *L) {
  held_tree *held = luaL_checkudata(L, 1, TREE_TYPE);
  ub_heap_clear(&held->tree.heap);
  *held = (held_tree){.tree.heap.host = held->tree.heap.host};
  return 0;
}

// The tree and the node that a method is called with. The store's first view takes the tree's place on the stack.
typedef struct {
  ub_tree *tree;
  ub_buffer *text;
  ub_array *array;
  uint32_t node;
} call;

static call check_call(lua_State *L) {
  held_tree *held = luaL_checkudata(L, 1, TREE_TYPE);
  lua_Integer node = luaL_optinteger(L, 2, 0);
  lua_getiuservalue(L, 1, 1);
  lua_replace(L, 1); // the view keeps the tree alive, through the weak table
  ub_array *array = &ub_lua_check_view(L, 1)->store->array;
  luaL_argcheck(L, node >= 0 && (size_t)node / 2 < array->cells.count, 2, "no such node");
  held->tree.array = array;
  ub_lua_enter(L, &held->tree.heap);
  return (call){&held->tree, &held->text, array, (uint32_t)node};
}

enum { AXIS = 3, KIND, LOCAL, URI, MOST, LIST };

typedef struct {
  lua_State *L;
  lua_Integer count;
} collector;

static void collect(void *context, uint32_t node) {
  collector *into = context;
  lua_pushinteger(into->L, node);
  lua_rawseti(into->L, LIST, ++into->count);
}

static bool read_name(lua_State *L, int index, const ub_array *array, uint32_t *name) {
  if (lua_type(L, index) != LUA_TSTRING) return false;
  *name = ub_array_find_name(array, ub_lua_check_text(L, index));
  return true;
}

// tree:search(node, axis, kind, local?, uri?, most?, list?): how many nodes it found, and how many it visited.
// Those found are appended to the list.
static int search(lua_State *L) {
  call c = check_call(L);
  collector into = {L, 0};
  ub_search wanted = {.kind = (ub_tree_node_kind)luaL_checkinteger(L, KIND),
                      .most = (uint64_t)luaL_optinteger(L, MOST, LUA_MAXINTEGER),
                      .context = &into};
  wanted.tests_local = read_name(L, LOCAL, c.array, &wanted.name.local);
  wanted.tests_ns = read_name(L, URI, c.array, &wanted.name.ns);
  if (lua_istable(L, LIST)) {
    wanted.take = collect;
    into.count = (lua_Integer)lua_rawlen(L, LIST);
  }
  ub_tree_search(c.tree, c.node, (ub_axis)luaL_checkinteger(L, AXIS), &wanted);
  lua_pushinteger(L, (lua_Integer)wanted.found);
  lua_pushinteger(L, (lua_Integer)wanted.visited);
  return 2;
}

// Follows the child steps in the arguments, as long as each finds one element among a few entries.
static bool descend(lua_State *L, call *c) {
  for (int i = 3, top = lua_gettop(L); i < top; i += 2) {
    ub_search wanted = {0};
    wanted.tests_local = read_name(L, i, c->array, &wanted.name.local);
    wanted.tests_ns = read_name(L, i + 1, c->array, &wanted.name.ns);
    if (!ub_tree_only_child(c->tree, &c->node, &wanted)) return false;
  }
  return true;
}

// tree:only(node, local, uri, ...): the one node at the end of some child steps, if it is quickly found.
static int only(lua_State *L) {
  call c = check_call(L);
  if (!descend(L, &c)) return 0;
  lua_pushinteger(L, c.node);
  return 1;
}

static int push_scaled(lua_State *L, ub_scaled_number number) {
  lua_pushinteger(L, number.units);
  lua_pushinteger(L, number.scale);
  return 2;
}

// tree:scaled(node, local, uri, ...): the units and the scale of that node, if it is a short exact number; and the
// node.
static int get_scaled(lua_State *L) {
  call c = check_call(L);
  ub_scaled_number number;
  if (!descend(L, &c) || !ub_tree_number(c.tree, c.node, &number)) return 0;
  push_scaled(L, number);
  lua_pushinteger(L, c.node);
  return 3;
}

// tree:sum(nil, nodes): the units and the scale of their sum, if all are short exact numbers and it fits.
static int sum(lua_State *L) {
  call c = check_call(L);
  luaL_checktype(L, 3, LUA_TTABLE);
  ub_scaled_number total = {0, 0}, term;
  for (lua_Integer i = 1; lua_rawgeti(L, 3, i) == LUA_TNUMBER; i++) {
    lua_Unsigned node = (lua_Unsigned)lua_tointeger(L, -1);
    lua_pop(L, 1);
    luaL_argcheck(L, node / 2 < c.array->cells.count, 3, "no such node");
    if (!ub_tree_number(c.tree, (uint32_t)node, &term) || !ub_scaled_add(&total, term)) return 0;
  }
  return push_scaled(L, total);
}

static uint64_t push_text(lua_State *L, call c) {
  c.text->count = 0;
  uint64_t visits = ub_tree_write_text(c.tree, c.node, &c.tree->heap, c.text);
  ub_lua_push_text(L, ub_buffer_text(c.text));
  return visits;
}

// tree:text(node): the string-value, and the visits it took.
static int get_text(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)push_text(L, check_call(L)));
  return 2;
}

static const char *form_of_text(const ub_array *array, const ub_cell *cell) {
  if (ub_cell_kind_of(cell) == UB_CELL_DATE_TIME) return "date_time";
  if (ub_cell_kind_of(cell) == UB_CELL_LONG_INTEGER || ub_cell_kind_of(cell) == UB_CELL_LONG_DECIMAL) return "digits";
  return ub_tree_is_untyped(array, cell) ? "untyped" : "string";
}

// tree:value(node): a number or a boolean, and nil; or units and a scale; or text and its form; or nil and the reason.
// The third result is the visits it took.
static int get_value(lua_State *L) {
  call c = check_call(L);
  uint64_t visits = 0;
  const ub_cell *cell = ub_tree_value(c.tree, c.node, &visits);
  ub_cell_kind kind = cell ? ub_cell_kind_of(cell) : UB_CELL_ARRAY;
  const char *form = NULL;
  switch (kind) {
  case UB_CELL_BOOLEAN: lua_pushboolean(L, cell->integer != 0); break;
  case UB_CELL_INTEGER: lua_pushinteger(L, cell->integer); break;
  case UB_CELL_REAL: lua_pushnumber(L, cell->real); break;
  case UB_CELL_DECIMAL: lua_pushinteger(L, ub_scaled_units(cell->integer)); break;
  case UB_CELL_ARRAY:
  case UB_CELL_NULL:
    lua_pushnil(L);
    form = cell ? "nil" : "complex";
    break;
  default:
    form = form_of_text(c.array, cell);
    if (kind == UB_CELL_STRING)
      ub_lua_push_text(L, ub_array_text(c.array, cell));
    else
      visits += push_text(L, c);
  }
  if (kind == UB_CELL_DECIMAL)
    lua_pushinteger(L, ub_scaled_scale(cell->integer));
  else
    lua_pushstring(L, form);
  lua_pushinteger(L, (lua_Integer)visits);
  return 3;
}

// tree:entry(node): what a[i] gives for it.
static int get_entry(lua_State *L) {
  call c = check_call(L);
  ub_lua_push_entry(L, 1, ub_tree_cell(c.tree, c.node));
  return 1;
}

// tree:name(node): the local name, the namespace, the node's kind, and whether a schema lets it repeat (nil if none
// declares it).
static int get_name(lua_State *L) {
  call c = check_call(L);
  ub_tree_node_kind kind = ub_tree_kind(c.tree, c.node);
  ub_name name = kind == UB_TREE_ROOT || kind == UB_TREE_TEXT ? (ub_name){0, 0} : ub_tree_name(c.tree, c.node);
  uint32_t flags = ub_array_slot_of(c.array, ub_tree_cell(c.tree, c.node))->flags;
  bool declared = c.array->tables->xml && !(flags & (UB_SLOT_UNDECLARED | UB_SLOT_PUSHED));
  ub_lua_push_text(L, ub_array_name(c.array, name.local));
  ub_lua_check_view(L, 1); // a finaliser may have closed it
  ub_lua_push_text(L, ub_array_name(c.array, name.ns));
  lua_pushinteger(L, kind);
  if (declared) lua_pushboolean(L, (flags & UB_SLOT_REPEATS) != 0);
  return declared ? 4 : 3;
}

// tree:is_id(node): whether its type is ID, or derived from it; and the visits it took.
static int is_id(lua_State *L) {
  call c = check_call(L);
  const ub_tables *tables = c.array->tables;
  ub_text type = ub_array_name(c.array, ub_array_slot_of(c.array, ub_tree_cell(c.tree, c.node))->type);
  bool found = false;
  uint32_t i = 0;
  for (; i < tables->type_count && type.length && !found; i++)
    found = tables->types[i].role == UB_ID && ub_text_equal(tables->types[i].name, type);
  lua_pushboolean(L, found);
  lua_pushinteger(L, i / 2);
  return 2;
}

// tree:position(node): the line and the column, if it has a place in the input.
static int get_position(lua_State *L) {
  call c = check_call(L);
  ub_position position =
      ub_lines_locate(&c.array->heap, &c.array->lines, ub_array_offset(c.array, ub_tree_cell(c.tree, c.node)));
  lua_pushinteger(L, (lua_Integer)position.line);
  lua_pushinteger(L, (lua_Integer)position.column);
  return position.line ? 2 : 0;
}

// tree:exact(nil, wanted?): whether the array gives all decimals exactly. It then does so if `wanted`.
static int exact(lua_State *L) {
  call c = check_call(L);
  bool was = c.array->exact;
  if (lua_isboolean(L, 3)) c.array->exact = lua_toboolean(L, 3);
  lua_pushboolean(L, was);
  return 1;
}

// core.read_moment(text): the seconds since 1970 in UTC, the digits of their fraction, and what sort of date or time it
// is.
static int read_date_time(lua_State *L) {
  enum { DATE = UB_HAS_YEAR | UB_HAS_MONTH | UB_HAS_DAY, DAY_SECONDS = 86400 };
  static const unsigned FIELDS[] = {DATE | UB_HAS_TIME, DATE, UB_HAS_TIME, UB_HAS_YEAR | UB_HAS_MONTH};
  ub_text text = ub_text_trim(ub_lua_check_text(L, 1));
  for (size_t i = 0; i < UB_COUNT(FIELDS); i++) {
    ub_date_time date_time;
    if (!ub_date_time_read(&date_time, text, FIELDS[i]) || date_time.vast) continue;
    if (date_time.day > INT64_MAX / 2 / DAY_SECONDS || date_time.day < INT64_MIN / 2 / DAY_SECONDS) return 0;
    lua_pushinteger(L, date_time.day * DAY_SECONDS + date_time.second);
    ub_lua_push_text(L, date_time.fraction);
    lua_pushstring(L, FIELDS[i] == UB_HAS_TIME ? "time" : "date");
    return 3;
  }
  return 0;
}

// core.read_scaled(text): the units and the scale of a decimal that has no exponent, if they fit.
static int read_scaled(lua_State *L) {
  ub_scaled_number number;
  return ub_scaled_read(&number, ub_lua_check_text(L, 1)) ? push_scaled(L, number) : 0;
}

// core.print_real(number): the fewest digits that read back as it, perhaps with an exponent.
static int print_real(lua_State *L) {
  char room[UB_NUMBER_SIZE];
  lua_pushlstring(L, room, ub_real_print(room, luaL_checknumber(L, 1)));
  return 1;
}

// core.compare_bytes(a, b): -1, 0 or 1. Lua's own order of strings depends on the locale.
static int compare_bytes(lua_State *L) {
  ub_text a = ub_lua_check_text(L, 1), b = ub_lua_check_text(L, 2);
  int order = memcmp(a.at, b.at, a.length < b.length ? a.length : b.length);
  lua_pushinteger(L, order ? ub_order_of(order, 0) : ub_order_of(a.length, b.length));
  return 1;
}

void ub_lua_open_tree(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {
      {"tree", get_tree},         {"read_date_time", read_date_time}, {"read_scaled", read_scaled},
      {"print_real", print_real}, {"compare_bytes", compare_bytes},   {NULL, NULL}};
  static const luaL_Reg METAMETHODS[] = {{"__gc", clear_tree}, {NULL, NULL}};
  static const luaL_Reg METHODS[] = {
      {"search", search}, {"only", only},       {"scaled", get_scaled},     {"sum", sum},
      {"text", get_text}, {"value", get_value}, {"entry", get_entry},       {"name", get_name},
      {"is_id", is_id},   {"exact", exact},     {"position", get_position}, {NULL, NULL}};
  ub_lua_define(L, TREE_TYPE, METAMETHODS, METHODS);
  lua_newtable(L);
  lua_newtable(L);
  lua_pushliteral(L, "k");
  lua_setfield(L, -2, "__mode");
  lua_setmetatable(L, -2);
  lua_setfield(L, LUA_REGISTRYINDEX, TREES_KEY);
  luaL_setfuncs(L, FUNCTIONS, 0);
}
