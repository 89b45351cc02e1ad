// Programs, queries and the tables of nodes that they run on.
//
// Lua code, such as a finaliser, may run whenever Lua allocates. So the documents are checked again after each such
// call.
#include "binding/xpath/xpath.h"

#include "xpath/atomic/atomic.h"

#define PROGRAM_TYPE "ubnf.xpath_program"
#define QUERY_TYPE "ubnf.xpath_run"
#define TABLE_TYPE "ubnf.node_table"
#define TABLES_KEY "ubnf.node_tables" // in the registry: a weak table of them, by the first view of their store

typedef struct {
  ub_heap heap;
  ub_program program;
  bool is_loaded;
} held_program;

typedef struct {
  ub_node_table table;
  ub_store *store;   // its first view is the user value
  size_t cell_count; // of the array when the table was built; 0 if it is not built
  size_t insertions; // of the store, then
} held_table;

typedef struct {
  ub_query query;
  const held_program *program;
  const held_table *first_table; // once it has followed a push: the table of the nodes that it gave before that
  lua_State *L;
  bool is_open;
  bool is_busy; // while the host opens a document
} held_query;

enum { PROGRAM = 1, OPEN, FIRST_TABLE, TABLES }; // a query's user values; the last lists its documents' tables

#define BY_SOURCE ((uint64_t)1 << 62) // marks a node that was given after a push

static int free_program(lua_State *L) {
  held_program *held = luaL_checkudata(L, 1, PROGRAM_TYPE);
  held->is_loaded = false;
  ub_heap_clear(&held->heap);
  return 0;
}

static int free_table(lua_State *L) {
  held_table *held = luaL_checkudata(L, 1, TABLE_TYPE);
  held->cell_count = 0;
  ub_node_table_free(&held->table);
  return 0;
}

static int free_query(lua_State *L) {
  held_query *held = luaL_checkudata(L, 1, QUERY_TYPE);
  if (held->is_busy) return 0;
  held->is_open = false;
  ub_heap_clear(&held->query.heap);
  return 0;
}

// core.xpath_program(packed): the program, or nil if it is damaged.
static int new_program(lua_State *L) {
  ub_text packed = ub_lua_check_text(L, 1);
  held_program *held = ub_lua_new(L, sizeof *held, 0, PROGRAM_TYPE);
  held->heap.host = ub_lua_host(L);
  held->is_loaded = ub_program_load(&held->program, &held->heap, packed);
  return held->is_loaded;
}

static bool is_current(const held_table *held) {
  return held->cell_count && held->store->open && !held->store->moved_to.store &&
         held->store->array.cells.count == held->cell_count;
}

static void check_documents(lua_State *L, held_query *held) {
  if (!held->is_open || !held->program->is_loaded) ub_lua_refuse(L, "the query is closed");
  for (size_t i = 0; i < held->query.documents.count; i++) {
    held_table *table = (held_table *)held->query.documents.items[i]->table;
    if (!table->store->open) ub_lua_refuse(L, "the array is closed");
    if (!is_current(table)) ub_lua_refuse(L, "the array has changed while it was being queried");
    ub_lua_enter(L, &table->table.heap);
  }
  held->L = L;
  ub_lua_enter(L, &held->query.heap);
}

ub_query *ub_lua_check_query(lua_State *L, int index) {
  held_query *held = luaL_checkudata(L, index, QUERY_TYPE);
  if (held->is_busy) ub_lua_refuse(L, "the query is opening a document");
  check_documents(L, held);
  return &held->query;
}

// Marks the names in the list at `index`, in which "*" stands for all.
static void want_names(lua_State *L, held_table *held, int index) {
  const ub_array *array = &held->store->array;
  bool *wanted = ub_new(&held->table.heap, bool, ub_array_name_count(array));
  held->table.wanted = wanted;
  for (lua_Integer i = 1; lua_rawgeti(L, index, i) == LUA_TSTRING; i++) {
    ub_text name = ub_lua_check_text(L, -1);
    uint32_t number = ub_array_find_name(array, name);
    if (ub_text_is(name, "*")) memset(wanted, true, ub_array_name_count(array));
    if (number != UB_NONE) wanted[number] = true;
    lua_pop(L, 1);
  }
  lua_pop(L, 1);
}

// Pushes the table of the store of the array at `index`. One that is out of date is replaced, as a query may hold it.
// With the index of a list of `names` it is a lean table, which no other query shares.
static held_table *push_table(lua_State *L, int index, int names) {
  lua_getfield(L, LUA_REGISTRYINDEX, TABLES_KEY);
  ub_lua_check_view(L, index);
  ub_lua_push_owner(L, index);
  held_table *held = lua_rawget(L, -2) == LUA_TUSERDATA ? lua_touserdata(L, -1) : NULL;
  if (!held || !is_current(held) || names) {
    lua_pop(L, 1);
    held = ub_lua_new(L, sizeof *held, 1, TABLE_TYPE);
    held->table.heap.host = ub_lua_host(L);
    held->store = ub_lua_check_view(L, index)->store;
    ub_lua_push_owner(L, index);
    lua_setiuservalue(L, -2, 1);
    if (names) want_names(L, held, names);
    ub_node_table_build(&held->table, &held->store->array, 0);
    held->cell_count = held->store->array.cells.count;
    held->insertions = held->store->insertions.count;
  }
  if (!names) {
    ub_lua_push_owner(L, index);
    lua_pushvalue(L, -2);
    lua_rawset(L, -4);
  }
  lua_remove(L, -2);
  return held;
}

// The evaluator is quicker on a document that it knows to be all untyped text.
static bool may_have_types(const ub_array *array) {
  size_t count = array->tables->slots.count + ub_symbols_count(&array->slots);
  for (uint32_t i = 0; i < count; i++) {
    const ub_slot *slot = ub_array_slot(array, i);
    bool has_type = slot->value_type && array->tables->types[slot->value_type - 1].primitive != UB_ANY_SIMPLE;
    if (has_type || slot->flags & UB_SLOT_PUSHED) return true;
  }
  return !array->tables->xml;
}

// Two parts of one array are nodes of one document.
static ub_document *document_for(ub_query *query, held_table *table, bool is_typed, ub_text uri) {
  for (size_t i = 0; i < query->documents.count; i++) {
    ub_document *known = query->documents.items[i];
    if (known->table == &table->table && known->is_typed == is_typed && ub_text_equal(known->uri, uri)) return known;
  }
  ub_document *document = ub_query_add_document(query, &table->table, is_typed);
  if (uri.length) document->uri = ub_text_copy(&query->heap, uri);
  return document;
}

// Gives the node of the array at `index`, for the query at index 1.
static ub_item add_document(lua_State *L, held_query *held, int index, bool is_typed, ub_text uri, int names) {
  held_table *table = push_table(L, index, names);
  ub_query *query = &held->query;
  lua_getiuservalue(L, 1, TABLES);
  lua_insert(L, -2);
  lua_rawseti(L, -2, (lua_Integer)query->documents.count + 1);
  lua_pop(L, 1);
  check_documents(L, held);
  ub_document *document = document_for(query, table, is_typed && may_have_types(&table->store->array), uri);
  uint32_t node = ub_node_table_find(&table->table, 2 * ub_lua_check_view(L, index)->cell);
  check_documents(L, held);
  return ub_node_item(document, node == UB_NONE ? 0 : node);
}

// Runs under lua_pcall, with the query and the URI.
static int call_open(lua_State *L) {
  const ub_text *uri = lua_touserdata(L, 2);
  lua_getiuservalue(L, 1, OPEN);
  ub_lua_push_text(L, *uri);
  lua_call(L, 1, 2);
  return 2;
}

static void add_readers(const ub_query *query, int change) {
  for (size_t i = 0; i < query->documents.count; i++)
    ((held_table *)query->documents.items[i]->table)->store->readers += change;
}

// The query is at index 1 of the call that is evaluating.
static ub_document *open_document(ub_query *query, ub_text uri, ub_buffer *reason) {
  held_query *held = query->context;
  lua_State *L = held->L;
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  lua_pushcfunction(L, call_open);
  lua_pushvalue(L, 1);
  lua_pushlightuserdata(L, &uri);
  held->is_busy = true;
  add_readers(query, 1);
  int status = lua_pcall(L, 2, 2, 0);
  add_readers(query, -1);
  held->is_busy = false;
  if (status != LUA_OK) lua_error(L);
  ub_document *document = NULL;
  check_documents(L, held);
  ub_text said = lua_type(L, -1) == LUA_TSTRING ? ub_lua_check_text(L, -1) : UB_TEXT("");
  if (lua_toboolean(L, -2))
    document = add_document(L, held, lua_absindex(L, -2), false, said, 0).document;
  else
    ub_buffer_add(&query->heap, reason, said);
  lua_pop(L, 2);
  return document;
}

// core.xpath_run(program, steps, open?, longest_text?). `open` gives an array and its own URI, or nil and a reason.
static int new_query(lua_State *L) {
  const held_program *program = luaL_checkudata(L, 1, PROGRAM_TYPE);
  lua_Integer steps = luaL_checkinteger(L, 2), longest = luaL_optinteger(L, 4, -1);
  lua_settop(L, 3);
  held_query *held = ub_lua_new(L, sizeof *held, TABLES, QUERY_TYPE);
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, PROGRAM);
  lua_pushvalue(L, 3);
  lua_setiuservalue(L, -2, OPEN);
  lua_createtable(L, 1, 0);
  lua_setiuservalue(L, -2, TABLES);
  luaL_argcheck(L, program->is_loaded, 1, "closed");
  held->program = program;
  held->query.heap.host = ub_lua_host(L);
  ub_query_open(&held->query, &program->program);
  held->query.steps_left = steps;
  if (longest >= 0) held->query.longest_text = (uint64_t)longest < SIZE_MAX ? (size_t)longest : SIZE_MAX;
  held->query.open = lua_isnil(L, 3) ? NULL : open_document;
  held->query.context = held;
  held->is_open = true;
  return 1;
}

// run:document(array, is_typed, uri?, names?): the array's node, and the number of cells in its store. Give `names` if
// the program can reach no text node, and no other node than by one of these names or by going up.
static int get_document(lua_State *L) {
  ub_text uri = lua_isnoneornil(L, 4) ? UB_TEXT("") : ub_lua_check_text(L, 4);
  ub_query *query = ub_lua_check_query(L, 1);
  ub_item node = add_document(L, query->context, 2, lua_toboolean(L, 3), uri, lua_istable(L, 5) ? 5 : 0);
  ub_lua_push_node(L, query, node);
  lua_pushinteger(L, (lua_Integer)node.document->table->tree.array->cells.count);
  ub_lua_pace_collector(L);
  return 2;
}

// The table of a query's only document, if pushes have put it out of date.
static const held_table *outgrown_table(const held_query *held) {
  if (!held->is_open || held->is_busy || held->query.documents.count != 1) return NULL;
  const held_table *table = (const held_table *)held->query.documents.items[0]->table;
  return !is_current(table) && table->store->open && !table->store->moved_to.store ? table : NULL;
}

// run:is_outgrown(): whether it has one document, into which something has been pushed.
static int is_outgrown(lua_State *L) {
  lua_pushboolean(L, outgrown_table(luaL_checkudata(L, 1, QUERY_TYPE)) != NULL);
  return 1;
}

// run:follow(array, names?): takes the typed array of an outgrown query anew, and forgets the variables.
static int follow(lua_State *L) {
  held_query *held = luaL_checkudata(L, 1, QUERY_TYPE);
  const held_table *table = outgrown_table(held);
  luaL_argcheck(L, table && table->store == ub_lua_check_view(L, 2)->store, 2, "not the array of an outgrown query");
  lua_settop(L, 3);
  if (!held->first_table) {
    lua_getiuservalue(L, 1, TABLES);
    lua_rawgeti(L, -1, 1);
    lua_setiuservalue(L, 1, FIRST_TABLE);
    held->first_table = table;
  }
  ub_query_reset(&held->query);
  add_document(L, held, 2, true, UB_TEXT(""), lua_istable(L, 3) ? 3 : 0);
  ub_lua_pace_collector(L);
  return 0;
}

void ub_lua_push_node(lua_State *L, const ub_query *query, ub_item node) {
  uint64_t handle = (uint64_t)node.document->number << 32 | node.node;
  if (((const held_query *)query->context)->first_table) {
    const held_table *table = (const held_table *)node.document->table;
    handle = BY_SOURCE | (uint64_t)table->insertions << 32 | ub_node_of(node)->source;
  }
  lua_pushinteger(L, (lua_Integer)handle);
}

// Where a node is now, after the pushes since it was given; or UB_NONE.
static uint32_t node_after_pushes(const held_query *held, uint64_t handle) {
  const held_table *first = held->first_table;
  size_t seen = (handle & ~BY_SOURCE) >> 32;
  uint32_t source = (uint32_t)handle;
  if (!held->query.documents.count) return UB_NONE;
  if (!(handle & BY_SOURCE)) {
    if (handle >= first->table.nodes.count) return UB_NONE;
    seen = first->insertions;
    source = first->table.nodes.items[handle].source;
  }
  for (; seen < first->store->insertions.count; seen++) {
    const ub_insertion *insertion = &first->store->insertions.items[seen];
    if (source / 2 >= insertion->at) source += 2 * insertion->size;
  }
  return ub_node_table_find(held->query.documents.items[0]->table, source);
}

ub_item ub_lua_check_node(lua_State *L, const ub_query *query, int index) {
  const held_query *held = query->context;
  uint64_t handle = (uint64_t)luaL_checkinteger(L, index);
  if (held->first_table) handle = node_after_pushes(held, handle);
  ub_document *document = handle >> 32 < query->documents.count ? query->documents.items[handle >> 32] : NULL;
  if (!document || (uint32_t)handle >= document->table->nodes.count) ub_lua_refuse(L, "there is no such node");
  return ub_node_item(document, (uint32_t)handle);
}

int ub_lua_push_query_error(lua_State *L, const ub_query *query) {
  bool is_limit = query->error.is_limit;
  lua_pushnil(L);
  ub_lua_push_text(L, ub_buffer_text(&query->error.message));
  lua_pushboolean(L, is_limit);
  return 3;
}

// An item from the Lua value on top of the stack, which it pops. Its texts are the value's own.
static ub_item to_item(lua_State *L, ub_query *query) {
  ub_item item;
  switch (lua_type(L, -1)) {
  case LUA_TBOOLEAN: item = ub_boolean_item(lua_toboolean(L, -1)); break;
  case LUA_TNUMBER:
    item = lua_isinteger(L, -1) ? ub_integer_item(lua_tointeger(L, -1)) : ub_double_item(lua_tonumber(L, -1));
    break;
  case LUA_TSTRING: item = ub_string_item(ub_lua_check_text(L, -1)); break;
  default:
    luaL_checktype(L, -1, LUA_TTABLE);
    if (lua_rawgeti(L, -1, 1) != LUA_TSTRING) ub_lua_refuse(L, "an item needs the name of its type");
    ub_xs type = ub_xs_find(ub_lua_check_text(L, -1));
    if (lua_rawgeti(L, -2, 2) == LUA_TSTRING && type != UB_XS_NODE)
      item = ub_cast(query, ub_string_item(ub_lua_check_text(L, -1)), type);
    else
      item = ub_lua_check_node(L, query, -1);
    lua_pop(L, 2);
  }
  lua_pop(L, 1);
  return item;
}

static void set_from_list(ub_query *query, const ub_focus *focus, void *context) {
  lua_State *L = context;
  (void)focus;
  for (lua_Integer i = 1; lua_rawgeti(L, 3, i) != LUA_TNIL; i++) {
    if (lua_type(L, -1) == LUA_TSTRING) ub_need_length(query, lua_rawlen(L, -1));
    ub_push(query, to_item(L, query));
  }
  ub_query_set(query, (uint32_t)lua_tointeger(L, 2), query->stack.items, query->stack.count);
}

// run:set(variable, list). An item is a boolean, a number, a string, { "node", node } or { type, text }.
static int set_variable(lua_State *L) {
  ub_query *query = ub_lua_check_query(L, 1);
  luaL_argcheck(L, (uint64_t)luaL_checkinteger(L, 2) < query->program->variable_count, 2, "no such variable");
  luaL_checktype(L, 3, LUA_TTABLE);
  if (!ub_query_protect(query, NULL, set_from_list, L)) return ub_lua_push_query_error(L, query);
  lua_pushboolean(L, true);
  return 1;
}

typedef struct {
  const ub_operation *body;
  bool truth;
  ub_text text;
} request;

// Does some work for a method whose arguments are an entry, and perhaps a node, its position and the size.
static ub_query *serve(lua_State *L, ub_query_work *work, request *asked, bool *is_done) {
  ub_query *query = ub_lua_check_query(L, 1);
  lua_Integer entry = luaL_checkinteger(L, 2);
  luaL_argcheck(L, (uint64_t)entry < query->program->entries.count, 2, "no such entry");
  asked->body = query->program->entries.items[entry].body;
  ub_focus focus = {.position = (size_t)luaL_optinteger(L, 4, 1), .size = (size_t)luaL_optinteger(L, 5, 1)};
  if (!lua_isnoneornil(L, 3)) focus.item = ub_lua_check_node(L, query, 3);
  *is_done = ub_query_protect(query, lua_isnoneornil(L, 3) ? NULL : &focus, work, asked);
  return query;
}

static void find_truth(ub_query *query, const ub_focus *focus, void *context) {
  request *asked = context;
  asked->truth = ub_test(query, asked->body, focus);
}

// run:test(entry, node?, position?, size?): the effective boolean value.
static int test(lua_State *L) {
  request asked = {0};
  bool is_done = false;
  const ub_query *query = serve(L, find_truth, &asked, &is_done);
  if (!is_done) return ub_lua_push_query_error(L, query);
  lua_pushboolean(L, asked.truth);
  return 1;
}

static bool is_given_as_text(ub_item item) {
  if (ub_xs_is_integer(item.type)) return item.scale != 0;
  return item.type != UB_XS_NODE && item.type != UB_XS_BOOLEAN && !ub_xs_is_real(item.type);
}

// Leaves each item as Lua will get it. One that is given as text keeps its type, and gets a zone of 1 to say so.
static void find_items(ub_query *query, const ub_focus *focus, void *context) {
  ub_evaluate(query, ((const request *)context)->body, focus);
  for (size_t i = 0; i < query->stack.count; i++) {
    ub_item item = query->stack.items[i];
    ub_charge(query, 2);
    if (!is_given_as_text(item)) continue;
    query->stack.items[i] = ub_text_item(item.type, ub_string_of(query, item));
    query->stack.items[i].zone = 1;
    ub_charge_bytes(query, query->stack.items[i].length);
  }
}

static void push_item(lua_State *L, const ub_query *query, ub_item item) {
  if (item.zone)
    ub_lua_push_text(L, ub_item_bytes(item));
  else if (item.type == UB_XS_NODE)
    ub_lua_push_node(L, query, item);
  else if (item.type == UB_XS_BOOLEAN)
    lua_pushboolean(L, item.units != 0);
  else if (ub_xs_is_real(item.type))
    lua_pushnumber(L, item.real);
  else
    lua_pushinteger(L, item.units);
}

static const char *type_name(ub_xs type) {
  if (type == UB_XS_NODE) return "node";
  return ub_xs_name(ub_xs_is_integer(type) ? UB_XS_INTEGER : ub_xs_is_duration(type) ? type : ub_xs_primitive(type));
}

// run:evaluate(entry, node?, position?, size?): the items, and the names of their types.
static int evaluate(lua_State *L) {
  request asked = {0};
  bool is_done = false;
  const ub_query *query = serve(L, find_items, &asked, &is_done);
  if (!is_done) return ub_lua_push_query_error(L, query);
  size_t count = query->stack.count;
  uint64_t evaluation = query->evaluations;
  lua_createtable(L, count < INT32_MAX ? (int)count : 0, 0);
  lua_createtable(L, count < INT32_MAX ? (int)count : 0, 0);
  for (size_t i = 0; i < count; i++) {
    check_documents(L, query->context);
    if (query->evaluations != evaluation) ub_lua_refuse(L, "the query was used while it gave its result");
    ub_item item = query->stack.items[i];
    push_item(L, query, item);
    lua_rawseti(L, -3, (lua_Integer)i + 1);
    lua_pushstring(L, type_name(item.type));
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  return 2;
}

static void find_text(ub_query *query, const ub_focus *focus, void *context) {
  ((request *)context)->text = ub_node_text(query, focus->item);
  ub_charge_bytes(query, ((request *)context)->text.length);
}

// run:text(node): its string-value.
static int get_text(lua_State *L) {
  ub_query *query = ub_lua_check_query(L, 1);
  request asked = {0};
  if (!ub_query_protect(query, &(ub_focus){ub_lua_check_node(L, query, 2), 1, 1}, find_text, &asked))
    return ub_lua_push_query_error(L, query);
  ub_lua_push_text(L, asked.text);
  return 1;
}

// Pushes the first view of the array of the node at index 2, and gives that node as array/tree.h numbers it.
static uint32_t push_source(lua_State *L, ub_item *node) {
  *node = ub_lua_check_node(L, ub_lua_check_query(L, 1), 2);
  lua_getiuservalue(L, 1, TABLES);
  lua_rawgeti(L, -1, (lua_Integer)node->document->number + 1);
  lua_getiuservalue(L, -1, 1);
  ub_lua_check_view(L, -1);
  return ub_node_of(*node)->source;
}

// run:source(node): its number in array/tree.h, and its array.
static int get_source(lua_State *L) {
  ub_item node;
  lua_pushinteger(L, push_source(L, &node));
  lua_insert(L, -2);
  return 2;
}

// run:entry(node): as a[i] gives it.
static int get_entry(lua_State *L) {
  ub_item node;
  uint32_t source = push_source(L, &node);
  ub_lua_push_entry(L, lua_gettop(L), ub_tree_cell(&node.document->table->tree, source));
  return 1;
}

// run:kind(node): the name of its kind, and then its local name and its namespace.
static int get_kind(lua_State *L) {
  static const char *const KINDS[] = {"",        "document-node",         "element", "attribute", "text",
                                      "comment", "processing-instruction"};
  ub_item node = ub_lua_check_node(L, ub_lua_check_query(L, 1), 2);
  ub_table_node found = *ub_node_of(node);
  const uint32_t names[] = {ub_node_local(&found), found.ns};
  lua_pushstring(L, KINDS[ub_node_kind_of(&found)]);
  for (size_t i = 0; i < UB_COUNT(names); i++) {
    ub_lua_check_query(L, 1);
    ub_lua_push_text(L, ub_array_name(node.document->table->tree.array, names[i]));
  }
  return 3;
}

// run:steps(left?): the steps that are left, which it may first set.
static int steps(lua_State *L) {
  held_query *held = luaL_checkudata(L, 1, QUERY_TYPE);
  held->query.steps_left = luaL_optinteger(L, 2, held->query.steps_left);
  lua_pushinteger(L, held->query.steps_left);
  return 1;
}

void ub_lua_open_xpath(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"xpath_program", new_program}, {"xpath_run", new_query}, {NULL, NULL}};
  static const luaL_Reg OF_PROGRAM[] = {{"__gc", free_program}, {NULL, NULL}};
  static const luaL_Reg OF_TABLE[] = {{"__gc", free_table}, {NULL, NULL}};
  static const luaL_Reg OF_QUERY[] = {{"__gc", free_query}, {"__close", free_query}, {NULL, NULL}};
  static const luaL_Reg METHODS[] = {{"document", get_document},   {"set", set_variable}, {"test", test},
                                     {"evaluate", evaluate},       {"text", get_text},    {"source", get_source},
                                     {"entry", get_entry},         {"kind", get_kind},    {"steps", steps},
                                     {"is_outgrown", is_outgrown}, {"follow", follow},    {NULL, NULL}};
  luaL_setfuncs(L, FUNCTIONS, 0);
  ub_lua_define(L, PROGRAM_TYPE, OF_PROGRAM, NULL);
  ub_lua_define(L, TABLE_TYPE, OF_TABLE, NULL);
  ub_lua_define(L, QUERY_TYPE, OF_QUERY, METHODS);
  if (!luaL_getsubtable(L, LUA_REGISTRYINDEX, TABLES_KEY)) {
    lua_createtable(L, 0, 1);
    lua_pushliteral(L, "k");
    lua_setfield(L, -2, "__mode");
    lua_setmetatable(L, -2);
  }
  lua_pop(L, 1);
  ub_lua_open_xpath_enums(L);
}
