// Compiled grammars.
#include "binding/fields.h"
#include "xpath/judge.h"

// A finaliser can bring an object back after its own has run, so a cleared heap is a state to check for.
const ub_tables *ub_lua_check_tables(lua_State *L, int index) {
  const ub_tables *tables = luaL_checkudata(L, index, UB_TABLES_TYPE);
  if (!tables->heap.blocks) ub_lua_refuse(L, "the parser has been collected");
  return tables;
}

static int free_tables(lua_State *L) {
  ub_heap_clear(&((ub_tables *)luaL_checkudata(L, 1, UB_TABLES_TYPE))->heap);
  return 0;
}

// core.build(packed, limits [, only_types]): the tables, nil and the warnings; or nil and the problems.
static int build(lua_State *L) {
  ub_text packed = ub_lua_check_text(L, 1);
  ub_limits limits = ub_lua_check_limits(L, 2);
  bool only_types = lua_toboolean(L, 3);
  ub_heap *scratch = ub_lua_scratch(L), *work = ub_lua_scratch(L);
  ub_tables *tables = ub_lua_new(L, sizeof *tables, 2, UB_TABLES_TYPE);
  tables->heap.host = ub_lua_host(L);
  lua_newtable(L);
  lua_setiuservalue(L, -2, 1);
  ub_problems *problems = ub_new(scratch, ub_problems, 1);
  ub_tables_build(tables, packed, &limits, scratch, work, problems);
  bool has_grammar = tables->xml || tables->text;
  if (!problems->count && !(has_grammar ? ub_judge_load(tables) : only_types))
    ub_problems_add(scratch, problems, UB_GRAMMAR, "the packed grammar is damaged");
  if (!problems->count) {
    ub_lua_pace_collector(L);
    lua_pushnil(L);
    ub_lua_push_problems(L, &tables->warnings);
    return 3;
  }
  ub_heap_clear(&tables->heap);
  lua_pushnil(L);
  ub_lua_push_problems(L, problems);
  return 2;
}

enum { TABLES = 1, TYPE, TEXT, BINDINGS };

static const ub_type *check_type(lua_State *L) {
  const ub_tables *tables = ub_lua_check_tables(L, TABLES);
  lua_Integer number = luaL_checkinteger(L, TYPE);
  luaL_argcheck(L, number >= 0 && number < tables->type_count, TYPE, "no such type");
  return &tables->types[number];
}

// The table of bindings keeps the string alive.
static bool find_uri(void *L, ub_text prefix, ub_text *uri) {
  ub_lua_push_text(L, prefix);
  bool is_bound = lua_rawget(L, BINDINGS) == LUA_TSTRING;
  if (is_bound) *uri = ub_lua_check_text(L, -1);
  lua_pop(L, 1);
  return is_bound;
}

static void push_value(lua_State *L, const ub_converter *converter) {
  ub_heap *heap = converter->heap;
  ub_array *array = ub_lua_new_array(L, TABLES, 0);
  ub_array_add_value(array, UB_OUTERMOST_SLOT, UB_NONE, converter);
  ub_output json = {.heap = heap};
  ub_write_json(&json, array, array->cells.items + 1);
  ub_buffer key = {0};
  ub_convert_key(converter, &key);
  lua_newtable(L);
  ub_lua_set_text(L, "key", ub_buffer_text(&key));
  ub_lua_set_text(L, "json", ub_buffer_text(&json.buffer));
}

// tables:read_value(type, text [, bindings]): its value or nil, and why it does not fit the type if it does not.
// A bound lies outside its own type if it is exclusive, so a text that fails only a facet still has a value.
static int read_value(lua_State *L) {
  const ub_type *type = check_type(L);
  ub_text text = ub_lua_check_text(L, TEXT);
  luaL_argcheck(L, ub_utf8_is_valid(text), TEXT, "not UTF-8");
  lua_settop(L, BINDINGS);
  ub_converter converter = {.find_uri = lua_istable(L, BINDINGS) ? find_uri : NULL, .context = L};
  converter.heap = ub_lua_scratch(L);
  bool fits = ub_convert(&converter, type, text);
  if (fits || (type->builtin && converter.problem.reason < UB_FACET_COUNT))
    push_value(L, &converter);
  else
    lua_pushnil(L);
  if (fits) return 1;
  ub_buffer why = {0};
  ub_convert_explain(&converter, &why);
  ub_lua_push_text(L, ub_buffer_text(&why));
  return 2;
}

// tables:facet_givers(type): for each facet that holds for the type, the numbers of the types that gave it.
static int facet_givers(lua_State *L) {
  const ub_type *type = check_type(L);
  const ub_type *first = ub_lua_check_tables(L, TABLES)->types;
  lua_newtable(L);
  for (ub_facet facet = 0; facet < UB_FACET_COUNT; facet++) {
    const ub_type *giver = ub_type_facet_giver(type, facet);
    if (!giver) continue;
    lua_newtable(L);
    for (; giver; giver = facet == UB_PATTERN ? ub_type_facet_giver(giver->base, facet) : NULL) {
      lua_pushinteger(L, giver - first);
      ub_lua_append(L);
    }
    lua_setfield(L, -2, ub_facet_name(facet));
  }
  return 1;
}

void ub_lua_open_tables(lua_State *L) {
  static const luaL_Reg METAMETHODS[] = {{"__gc", free_tables}, {NULL, NULL}};
  static const luaL_Reg METHODS[] = {{"read_value", read_value}, {"facet_givers", facet_givers}, {NULL, NULL}};
  ub_lua_define(L, UB_TABLES_TYPE, METAMETHODS, METHODS);
  lua_pushcfunction(L, build);
  lua_setfield(L, -2, "build");
}
