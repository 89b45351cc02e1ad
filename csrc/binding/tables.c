// Compiled grammars.
#include "binding/binding.h"

#include "table/xml/tables.h"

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
  if (!problems->count && !tables->xml && !tables->text && !only_types)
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

// A bound may lie outside its own type, so an atomic type's facets are not checked.
static bool add_key(ub_converter *converter, const ub_type *type, ub_text text, ub_buffer *key) {
  if (!ub_convert(converter, type, text) && !(type->builtin && converter->fault.reason < UB_FACET_COUNT)) return false;
  ub_convert_key(converter, key);
  return true;
}

// tables:same_value(type, a, b): whether two texts are one value of the type with that index.
static int same_value(lua_State *L) {
  const ub_tables *tables = ub_lua_check_tables(L, 1);
  lua_Integer index = luaL_checkinteger(L, 2);
  ub_text a = ub_lua_check_text(L, 3), b = ub_lua_check_text(L, 4);
  luaL_argcheck(L, index >= 0 && index < tables->type_count && ub_utf8_is_valid(a) && ub_utf8_is_valid(b), 2,
                "no such type or value");
  ub_converter converter = {
      .heap = ub_lua_scratch(L), .find_uri = tables->xml ? ub_xml_tables_find_uri : NULL, .context = (void *)tables};
  ub_buffer first = {0}, second = {0};
  lua_pushboolean(L, add_key(&converter, &tables->types[index], a, &first) &&
                         add_key(&converter, &tables->types[index], b, &second) &&
                         ub_text_equal(ub_buffer_text(&first), ub_buffer_text(&second)));
  return 1;
}

void ub_lua_open_tables(lua_State *L) {
  static const luaL_Reg METAMETHODS[] = {{"__gc", free_tables}, {NULL, NULL}};
  static const luaL_Reg METHODS[] = {{"same_value", same_value}, {NULL, NULL}};
  ub_lua_define(L, UB_TABLES_TYPE, METAMETHODS, METHODS);
  lua_pushcfunction(L, build);
  lua_setfield(L, -2, "build");
}
