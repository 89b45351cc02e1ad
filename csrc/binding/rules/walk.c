// Plans of Schematron, and walks over documents with them. A function that takes a query has it first.
#include "binding/rules/rules.h"

#include "array/spelling.h"
#include "binding/fields.h"
#include "binding/xpath/xpath.h"
#include "xpath/rules/location.h"
#include "xpath/rules/walk.h"

#define PLAN_TYPE "ubnf.rules_plan"
#define WALK_TYPE "ubnf.rules_walk"

typedef struct {
  ub_heap heap;
  ub_plan plan;
  bool is_whole;
} held_plan;

// Its user values are its plan and its query.
typedef struct {
  ub_walk walk;
  const held_plan *plan;
  bool is_open;
} held_walk;

static int free_plan(lua_State *L) {
  held_plan *held = luaL_checkudata(L, 1, PLAN_TYPE);
  held->is_whole = false;
  ub_heap_clear(&held->heap);
  return 0;
}

static int free_walk(lua_State *L) {
  held_walk *held = luaL_checkudata(L, 1, WALK_TYPE);
  held->is_open = false;
  ub_heap_clear(&held->walk.heap);
  return 0;
}

// Copies a list of words as records of that size.
static const void *read_records(lua_State *L, int index, ub_heap *heap, size_t size, size_t *count) {
  luaL_checktype(L, index, LUA_TTABLE);
  size_t word_count = lua_rawlen(L, index);
  uint32_t *words = ub_new(heap, uint32_t, word_count + 1);
  for (size_t i = 0; i < word_count; i++) {
    lua_rawgeti(L, index, (lua_Integer)i + 1);
    words[i] = (uint32_t)lua_tointeger(L, -1);
    lua_pop(L, 1);
  }
  *count = word_count * sizeof *words / size;
  return words;
}

// core.rules_plan(facts, needs, matchers, rules, checks): all but the first are lists of words.
static int new_plan(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  lua_settop(L, 5);
  held_plan *held = ub_lua_new(L, sizeof *held, 0, PLAN_TYPE);
  ub_heap *heap = &held->heap;
  ub_plan *plan = &held->plan;
  heap->host = ub_lua_host(L);
  for (lua_Integer i = 1; i <= (lua_Integer)lua_rawlen(L, 1); i++) {
    lua_rawgeti(L, 1, i);
    ub_plan_add_fact(plan, heap, ub_lua_check_text(L, -1));
    lua_pop(L, 1);
  }
  plan->needs = read_records(L, 2, heap, sizeof *plan->needs, &plan->needs_size);
  plan->matchers = read_records(L, 3, heap, sizeof *plan->matchers, &plan->matcher_count);
  plan->rules = read_records(L, 4, heap, sizeof *plan->rules, &plan->rule_count);
  plan->checks = read_records(L, 5, heap, sizeof *plan->checks, &plan->check_count);
  held->is_whole = true;
  return 1;
}

// core.rules_walk(query, plan, node, tells_fired): a walk over the document of that node.
static int new_walk(lua_State *L) {
  const held_plan *plan = luaL_checkudata(L, 2, PLAN_TYPE);
  lua_settop(L, 4);
  held_walk *held = ub_lua_new(L, sizeof *held, 2, WALK_TYPE);
  lua_pushvalue(L, 2);
  lua_setiuservalue(L, -2, 1);
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, 2);
  ub_query *query = ub_lua_check_query(L, 1);
  luaL_argcheck(L, plan->is_whole && ub_plan_is_sound(&plan->plan, query->program), 2, "not a plan for this program");
  held->plan = plan;
  held->walk = (ub_walk){.heap.host = ub_lua_host(L),
                         .query = query,
                         .plan = &plan->plan,
                         .document = ub_lua_check_node(L, query, 3).document,
                         .tells_fired = lua_toboolean(L, 4)};
  ub_walk_start(&held->walk);
  held->is_open = true;
  return 1;
}

// core.rules_next(query, walk): the name of the next event, its node, the numbers from 1 of its rule and its check or
// 0, and the message of its error. Gives nothing at the end.
static int next_event(lua_State *L) {
  static const char *const EVENTS[] = {"", "fired", "found", "found", "context"};
  ub_query *query = ub_lua_check_query(L, 1);
  held_walk *held = luaL_checkudata(L, 2, WALK_TYPE);
  ub_walk *walk = &held->walk;
  luaL_argcheck(L, held->is_open && held->plan->is_whole && walk->query == query, 2, "not a walk of this query");
  ub_lua_enter(L, &walk->heap);
  ub_walk_event event = ub_walk_next(walk);
  if (event == UB_WALK_ENDED) return 0;
  bool has_error = event == UB_WALK_CHECK_ERROR || event == UB_WALK_CONTEXT_ERROR;
  bool has_check = event == UB_WALK_FOUND || event == UB_WALK_CHECK_ERROR;
  bool is_limit = has_error && query->error.is_limit;
  ub_lua_push_node(L, query, ub_node_item(walk->document, walk->node));
  lua_pushinteger(L, (lua_Integer)walk->rule + 1);
  lua_pushinteger(L, has_check ? (lua_Integer)walk->check + 1 : 0);
  if (has_error)
    ub_lua_push_text(L, ub_buffer_text(&query->error.message));
  else
    lua_pushnil(L);
  lua_pushstring(L, is_limit ? "limit" : EVENTS[event]);
  lua_insert(L, -5);
  return 5;
}

// core.rules_position(query, node): the line and column of its element, if it has one.
static int get_position(lua_State *L) {
  ub_item node = ub_lua_check_node(L, ub_lua_check_query(L, 1), 2);
  ub_node_table *table = node.document->table;
  const ub_table_node *element = &table->nodes.items[node.node];
  if (node.node && ub_node_kind_of(element) != UB_TREE_ELEMENT) element = &table->nodes.items[element->parent];
  ub_array *array = (ub_array *)table->tree.array; // its index of lines is made when it is first needed
  ub_position position = {0, 0};
  if (element != table->nodes.items)
    position = ub_lines_locate(ub_lua_enter(L, &array->heap), &array->lines,
                               ub_array_offset(array, ub_tree_cell(&table->tree, element->source)));
  if (!position.line) return 0;
  lua_pushinteger(L, (lua_Integer)position.line);
  lua_pushinteger(L, (lua_Integer)position.column);
  return 2;
}

// core.rules_location(query, node): an XPath that finds it.
static int get_location(lua_State *L) {
  ub_heap *heap = ub_lua_scratch(L);
  ub_item node = ub_lua_check_node(L, ub_lua_check_query(L, 1), 2);
  ub_buffer location = {0};
  ub_write_node_location(heap, &location, node.document->table, node.node);
  ub_lua_push_text(L, ub_buffer_text(&location));
  return 1;
}

// core.enums.matched_nodes: the `kinds` of a matcher, by the test or the axis of its last step.
static void add_enum(lua_State *L) {
  const unsigned children =
      1U << UB_TREE_ELEMENT | 1U << UB_TREE_TEXT | 1U << UB_TREE_COMMENT | 1U << UB_TREE_INSTRUCTION;
  lua_getfield(L, -1, "enums");
  lua_newtable(L);
  ub_lua_set_integer(L, "document-node", 1U << UB_TREE_ROOT);
  ub_lua_set_integer(L, "element", 1U << UB_TREE_ELEMENT);
  ub_lua_set_integer(L, "attribute", 1U << UB_TREE_ATTRIBUTE);
  ub_lua_set_integer(L, "text", 1U << UB_TREE_TEXT);
  ub_lua_set_integer(L, "comment", 1U << UB_TREE_COMMENT);
  ub_lua_set_integer(L, "processing-instruction", 1U << UB_TREE_INSTRUCTION);
  ub_lua_set_integer(L, "child", children);
  ub_lua_set_integer(L, "node", children | 1U << UB_TREE_ROOT | 1U << UB_TREE_ATTRIBUTE);
  lua_setfield(L, -2, "matched_nodes");
  lua_pop(L, 1);
}

void ub_lua_open_rules(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"elements", ub_lua_elements},
                                       {"rules_plan", new_plan},
                                       {"rules_walk", new_walk},
                                       {"rules_next", next_event},
                                       {"rules_position", get_position},
                                       {"rules_location", get_location},
                                       {NULL, NULL}};
  static const luaL_Reg OF_PLAN[] = {{"__gc", free_plan}, {NULL, NULL}};
  static const luaL_Reg OF_WALK[] = {{"__gc", free_walk}, {"__close", free_walk}, {NULL, NULL}};
  luaL_setfuncs(L, FUNCTIONS, 0);
  ub_lua_define(L, PLAN_TYPE, OF_PLAN, NULL);
  ub_lua_define(L, WALK_TYPE, OF_WALK, NULL);
  add_enum(L);
}
