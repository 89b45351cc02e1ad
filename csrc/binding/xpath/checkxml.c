// core.checkxml: the values of CheckXML, and the nodes that its problems name. Each function takes a query first.
// The evaluator does the work and charges for it. When the steps run out, the error OUT_OF_STEPS is raised.
#include "binding/xpath/xpath.h"

#include "binding/decimal.h"
#include "binding/fields.h"
#include "xpath/atomic/atomic.h"

enum {
  MOST_DIGITS = 2000, // of an operand
  DECIMAL_STEPS = 60  // for making one in Lua, besides those for its digits
};

static const char OUT_OF_STEPS = 0;

static void stop_if_spent(lua_State *L, const ub_query *query) {
  if (query->steps_left >= 0) return;
  lua_pushlightuserdata(L, (void *)&OUT_OF_STEPS);
  lua_error(L);
}

// One call from Lua. Its work may read the arguments, but makes no Lua value.
typedef struct {
  lua_State *L;
  int variant;
  ub_item item;     // the result
  const char *form; // of that
  size_t count;
  bool has_item;
} request;

// Gives the query, or NULL after an error other than running out of steps. The current item stays, with its caches.
static ub_query *serve(ub_query_work *work, request *asked, const ub_focus *focus) {
  ub_query *query = ub_lua_check_query(asked->L, 1);
  ub_focus current = query->current;
  if (!focus && query->has_current) focus = &current;
  bool is_done = ub_query_protect(query, focus, work, asked);
  stop_if_spent(asked->L, query);
  return is_done ? query : NULL;
}

static size_t digits_of(ub_exact number) { return (size_t)ub_exact_size(number) * 9; }

// Sets the result, and charges for its copy in Lua.
static void give(ub_query *query, request *asked, ub_item item) {
  if (ub_xs_is_decimal(item.type) && item.scale) ub_charge(query, DECIMAL_STEPS + 2 * digits_of(ub_item_exact(item)));
  if (ub_xs_is_text(item.type)) ub_charge(query, item.length);
  asked->item = item;
  asked->has_item = true;
}

// A whole number of up to 18 digits is an integer. So is a longer one that a schema calls one, if it fits.
static void push_result(lua_State *L, ub_query *query, ub_item item) {
  if (item.type == UB_XS_NODE) {
    ub_lua_push_node(L, query, item);
  } else if (item.type == UB_XS_BOOLEAN) {
    lua_pushboolean(L, item.units != 0);
  } else if (ub_xs_is_real(item.type)) {
    lua_pushnumber(L, item.real);
  } else if (ub_xs_is_text(item.type)) {
    ub_lua_push_text(L, ub_item_bytes(item));
  } else {
    ub_exact number = ub_exact_normalise(&query->work, ub_item_exact(item));
    int64_t bound = (int64_t)UB_POWERS_OF_TEN[18];
    if (!number.count && !number.scale && (item.type == UB_XS_LONG || (number.units < bound && number.units > -bound)))
      lua_pushinteger(L, number.units);
    else
      ub_lua_push_exact(L, &query->work, number);
  }
}

// Pushes the result and its form, or nothing if there is neither.
static int answer(ub_query_work *work, request asked) {
  ub_query *query = serve(work, &asked, NULL);
  if (!query || (!asked.has_item && !asked.form)) return 0;
  if (asked.has_item)
    push_result(asked.L, query, asked.item);
  else
    lua_pushnil(asked.L);
  lua_pushstring(asked.L, asked.form);
  return 2;
}

static ub_item number_at(ub_query *query, lua_State *L, int index) {
  if (lua_type(L, index) == LUA_TNUMBER && !lua_isinteger(L, index)) return ub_double_item(lua_tonumber(L, index));
  ub_exact number = ub_exact_of(0, 0);
  if (!ub_lua_to_exact(L, index, &query->work, &number)) ub_fail(query, "XPTY0004", "a number is needed");
  ub_charge(query, digits_of(number));
  return ub_decimal_item(query, UB_XS_DECIMAL, number);
}

// The same as an exact number, which fails if it is too long.
static ub_item operand_at(ub_query *query, lua_State *L, int index) {
  ub_item operand = ub_number_to_decimal(query, number_at(query, L, index));
  if (ub_exact_digits(ub_item_exact(operand)) > MOST_DIGITS) ub_fail(query, "FOAR0002", "a number is too long");
  return operand;
}

// charge(query, steps)
static int charge(lua_State *L) {
  ub_query *query = ub_lua_check_query(L, 1);
  lua_Integer steps = luaL_checkinteger(L, 2);
  query->steps_left = query->steps_left < steps ? -1 : query->steps_left - (steps > 0 ? steps : 0);
  stop_if_spent(L, query);
  return 0;
}

static void find_first(ub_query *query, const ub_focus *focus, void *context) {
  request *asked = context;
  ub_sequence value = ub_view_of(query, query->program->entries.items[asked->variant].body, focus);
  asked->count = value.count;
  ub_item item = value.count ? ub_sequence_at(query, &value, 0) : ub_boolean_item(false);
  if (item.type != UB_XS_NODE && item.type != UB_XS_BOOLEAN && !ub_xs_is_number(item.type))
    item = ub_string_item(ub_string_of(query, item));
  give(query, asked, item);
}

// first(query, entry, node): the number of items, the first as a value of CheckXML, and whether that is a node.
// After an error it gives what the query's own methods do.
static int first(lua_State *L) {
  ub_query *query = ub_lua_check_query(L, 1);
  luaL_argcheck(L, (uint64_t)luaL_checkinteger(L, 2) < query->program->entries.count, 2, "no such entry");
  request asked = {.L = L, .variant = (int)lua_tointeger(L, 2)};
  if (!serve(find_first, &asked, &(ub_focus){ub_lua_check_node(L, query, 3), 1, 1}))
    return ub_lua_push_query_error(L, query);
  lua_pushinteger(L, (lua_Integer)asked.count);
  push_result(L, query, asked.item);
  lua_pushboolean(L, asked.item.type == UB_XS_NODE);
  return 3;
}

static void set_variable(ub_query *query, const ub_focus *focus, void *context) {
  lua_State *L = ((request *)context)->L;
  (void)focus;
  ub_item item = ub_boolean_item(lua_toboolean(L, 3));
  if (lua_toboolean(L, 4)) {
    item = ub_lua_check_node(L, query, 3);
  } else if (lua_type(L, 3) == LUA_TSTRING) {
    ub_charge_bytes(query, lua_rawlen(L, 3));
    if (lua_rawlen(L, 3) > UINT32_MAX) ub_heap_fail(&query->heap);
    item = ub_string_item(ub_lua_check_text(L, 3));
  } else if (!lua_isboolean(L, 3)) {
    item = lua_isinteger(L, 3) ? ub_integer_item(lua_tointeger(L, 3)) : number_at(query, L, 3);
  }
  ub_query_set(query, (uint32_t)lua_tointeger(L, 2), &item, 1);
}

// set(query, variable, value, is_node)
static int set(lua_State *L) {
  const ub_query *query = ub_lua_check_query(L, 1);
  luaL_argcheck(L, (uint64_t)luaL_checkinteger(L, 2) < query->program->variable_count, 2, "no such variable");
  if (!serve(set_variable, &(request){.L = L}, NULL)) return ub_lua_push_query_error(L, query);
  lua_pushboolean(L, true);
  return 1;
}

static void find_value(ub_query *query, const ub_focus *focus, void *context) {
  request *asked = context;
  (void)focus;
  ub_item node = ub_lua_check_node(asked->L, query, 2);
  const ub_tree *tree = &node.document->table->tree;
  uint64_t visited = 0;
  const ub_cell *cell = ub_tree_value(tree, ub_node_of(node)->source, &visited);
  ub_charge(query, visited);
  ub_cell_kind kind = cell ? ub_cell_kind_of(cell) : UB_CELL_ARRAY;
  ub_item atom;
  if (kind == UB_CELL_ARRAY || kind == UB_CELL_NULL) {
    asked->form = cell ? "nil" : "complex";
  } else if (kind == UB_CELL_INTEGER) {
    give(query, asked, (ub_item){.type = UB_XS_LONG, .units = cell->integer});
  } else if (kind != UB_CELL_STRING && kind != UB_CELL_DATE_TIME && ub_atomize_one(query, node, &atom) &&
             atom.type >= UB_XS_BOOLEAN) {
    if (ub_xs_is_decimal(atom.type)) atom.type = UB_XS_DECIMAL;
    give(query, asked, atom);
  } else {
    give(query, asked,
         ub_string_item(kind == UB_CELL_STRING ? ub_array_text(tree->array, cell) : ub_node_text(query, node)));
    asked->form = ub_tree_is_untyped(tree, cell) ? "untyped" : "string";
    if (kind == UB_CELL_DATE_TIME) asked->form = "date_time";
  }
}

// value(query, node): a number or a boolean; or text, and "untyped", "string" or "date_time"; or nil, and "nil" or
// "complex".
static int value(lua_State *L) { return answer(find_value, (request){.L = L}); }

static void find_number(ub_query *query, const ub_focus *focus, void *context) {
  request *asked = context;
  (void)focus;
  ub_text text = ub_lua_check_text(asked->L, 2);
  ub_exact number;
  ub_charge(query, text.length);
  if (ub_exact_read(&query->work, &number, ub_text_trim(text), true))
    give(query, asked, ub_decimal_item(query, UB_XS_DECIMAL, number));
}

// read_number(query, text): exact; or nothing.
static int read_number(lua_State *L) {
  luaL_checktype(L, 2, LUA_TSTRING);
  return answer(find_number, (request){.L = L}) ? (lua_pop(L, 1), 1) : 0;
}

static void find_instant(ub_query *query, const ub_focus *focus, void *context) {
  request *asked = context;
  (void)focus;
  ub_text text = ub_lua_check_text(asked->L, 2);
  ub_item date_time;
  if (!ub_read_any_date_time(query, text, &date_time)) return;
  asked->form = date_time.type == UB_XS_TIME ? "time" : "date";
  ub_item seconds = ub_instant_of(query, date_time);
  seconds.type = UB_XS_DECIMAL;
  give(query, asked, seconds);
}

// read_date_time(query, text): its seconds in UTC, and "date" or "time"; or nothing.
static int read_date_time(lua_State *L) {
  luaL_checktype(L, 2, LUA_TSTRING);
  return answer(find_instant, (request){.L = L});
}

// The variants of `calculate` that are no ub_exact_operation.
enum { ROUND = UB_EXACT_REMAINDER + 1, FLOOR, COMPARE, TO_FLOAT };

static void calculate(ub_query *query, const ub_focus *focus, void *context) {
  request *asked = context;
  lua_State *L = asked->L;
  (void)focus;
  ub_item result = asked->variant >= COMPARE ? number_at(query, L, 2) : operand_at(query, L, 2);
  if (asked->variant == COMPARE) {
    result = ub_integer_item(ub_compare_numbers(query, result, number_at(query, L, 3)));
  } else if (asked->variant >= ROUND) {
    ub_rounding rounding = asked->variant == FLOOR ? UB_ROUND_FLOOR : UB_ROUND_HALF_AWAY;
    if (asked->variant != TO_FLOAT) result = ub_round_decimal(query, result, lua_tointeger(L, 3), rounding);
    if (asked->variant == TO_FLOAT || (lua_type(L, 2) == LUA_TNUMBER && !lua_isinteger(L, 2)))
      result = ub_double_item(ub_number_to_real(query, result));
  } else {
    result = ub_operate(query, (ub_exact_operation)asked->variant, result, operand_at(query, L, 3), UB_XS_DECIMAL);
  }
  give(query, asked, result);
}

// add(query, a, b) and its like: a number, or nil if an operand has more than MOST_DIGITS. The upvalue is the variant.
// round(query, a, places) gives a float for a float.
static int operate(lua_State *L) {
  if (answer(calculate, (request){.L = L, .variant = (int)lua_tointeger(L, lua_upvalueindex(1))}))
    lua_pop(L, 1);
  else
    lua_pushnil(L);
  return 1;
}

// The rest charge nothing.

static ub_item check_node(lua_State *L) { return ub_lua_check_node(L, ub_lua_check_query(L, 1), 2); }

static const ub_cell *cell_of(ub_item node) {
  return ub_tree_cell(&node.document->table->tree, ub_node_of(node)->source);
}

// position(query, node): the line and the column, if it has a place in the input.
static int position(lua_State *L) {
  ub_item node = check_node(L);
  ub_array *array = (ub_array *)node.document->table->tree.array; // its lines are worked out when first needed
  ub_position found =
      ub_lines_locate(ub_lua_enter(L, &array->heap), &array->lines, ub_array_offset(array, cell_of(node)));
  lua_pushinteger(L, (lua_Integer)found.line);
  lua_pushinteger(L, (lua_Integer)found.column);
  return found.line ? 2 : 0;
}

// repeats(query, node): whether a schema lets it repeat, or nil if none declares it; and a number for its name.
static int repeats(lua_State *L) {
  ub_item node = check_node(L);
  const ub_array *array = node.document->table->tree.array;
  uint32_t flags = ub_array_slot_of(array, cell_of(node))->flags;
  if (array->tables->xml && !(flags & (UB_SLOT_UNDECLARED | UB_SLOT_PUSHED)))
    lua_pushboolean(L, (flags & UB_SLOT_REPEATS) != 0);
  else
    lua_pushnil(L);
  lua_pushinteger(L, (lua_Integer)((uint64_t)ub_node_of(node)->key << 32 | ub_node_of(node)->ns));
  return 2;
}

// ancestors(query, node): a list of the node and its ancestors, the root last.
static int ancestors(lua_State *L) {
  lua_settop(L, 2);
  lua_newtable(L);
  const ub_query *query = ub_lua_check_query(L, 1);
  lua_Integer count = 0;
  for (ub_item node = check_node(L); node.node != UB_NONE; node.node = ub_node_of(node)->parent) {
    ub_lua_push_node(L, query, node);
    lua_rawseti(L, 3, ++count);
  }
  return 1;
}

// namesakes(query, element): a list of its parent's children of its name.
static int namesakes(lua_State *L) {
  lua_settop(L, 2);
  lua_newtable(L);
  const ub_query *query = ub_lua_check_query(L, 1);
  ub_item node = check_node(L);
  const ub_table_node *own = ub_node_of(node);
  ub_node_list list = ub_node_table_children(node.document->table, ub_node_local(own), own->parent);
  lua_Integer count = 0;
  for (size_t i = 0; i < list.count; i++) {
    node.node = list.nodes[i];
    if (ub_node_of(node)->ns != own->ns) continue;
    ub_lua_push_node(L, query, node);
    lua_rawseti(L, 3, ++count);
  }
  return 1;
}

// has_elements(query, node): whether any child is an element; and how many it has looked at.
static int has_elements(lua_State *L) {
  ub_item node = check_node(L);
  const ub_cell *own = cell_of(node), *entry = own + 1;
  const ub_cell *end = ub_cell_kind_of(own) == UB_CELL_ARRAY ? ub_cell_next(own) : entry;
  uint32_t source = ub_node_of(node)->source;
  while (entry < end &&
         ub_tree_kind(&node.document->table->tree, source + 2 * (uint32_t)(entry - own)) != UB_TREE_ELEMENT)
    entry = ub_cell_next(entry);
  lua_pushboolean(L, entry < end);
  lua_pushinteger(L, entry - own);
  return 2;
}

// core.is_exact(array, wanted?): whether it gives all decimals exactly, which it then does if `wanted`; and whether it
// has markup.
static int is_exact(lua_State *L) {
  ub_array *array = &ub_lua_check_view(L, 1)->store->array;
  bool was = array->exact;
  if (lua_isboolean(L, 2)) array->exact = lua_toboolean(L, 2);
  lua_pushboolean(L, was);
  lua_pushboolean(L, array->has_markup);
  return 2;
}

void ub_lua_open_checkxml(lua_State *L) {
  static const char *const VARIANTS[] = {"add",       "subtract", "multiply", "divide",  "quotient",
                                         "remainder", "round",    "floor",    "compare", "to_float"};
  static const luaL_Reg FUNCTIONS[] = {{"charge", charge},
                                       {"first", first},
                                       {"set", set},
                                       {"value", value},
                                       {"read_number", read_number},
                                       {"read_date_time", read_date_time},
                                       {"position", position},
                                       {"repeats", repeats},
                                       {"ancestors", ancestors},
                                       {"namesakes", namesakes},
                                       {"has_elements", has_elements},
                                       {NULL, NULL}};
  lua_pushcfunction(L, is_exact);
  lua_setfield(L, -2, "is_exact");
  luaL_newlib(L, FUNCTIONS);
  for (size_t variant = 0; variant < UB_COUNT(VARIANTS); variant++) {
    lua_pushinteger(L, (lua_Integer)variant);
    lua_pushcclosure(L, operate, 1);
    lua_setfield(L, -2, VARIANTS[variant]);
  }
  lua_pushlightuserdata(L, (void *)&OUT_OF_STEPS);
  lua_setfield(L, -2, "OUT_OF_STEPS");
  ub_lua_set_integer(L, "MOST_DIGITS", MOST_DIGITS);
  lua_setfield(L, -2, "checkxml");
}
