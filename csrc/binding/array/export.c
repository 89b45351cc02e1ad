// The back ends for arrays, as lua/ubnf/export calls them.
#include "binding/array/export.h"

#include "array/markup.h"

// core.to_dsl(array)
static int to_dsl(lua_State *L) {
  ub_lua_check_view(L, 1);
  ub_heap *scratch = ub_lua_scratch(L);
  const ub_view *view = ub_lua_check_view(L, 1);
  const ub_cell *cell = ub_view_cell(view);
  const ub_array *data = ub_array_without_markup(scratch, &view->store->array, &cell);
  const char *obstacle = ub_dsl_obstacle(data, cell);
  if (obstacle) ub_lua_refuse(L, obstacle);
  return ub_lua_write_string(L, ub_write_dsl);
}

// core.to_sgm(array)
static int to_sgm(lua_State *L) { return ub_lua_write_string(L, ub_write_sgm); }

// core.reads_xml(tables)
static int reads_xml(lua_State *L) {
  lua_pushboolean(L, ub_lua_check_tables(L, 1)->xml != NULL);
  return 1;
}

static ub_position locate(lua_State *L, uint32_t offset) {
  ub_array *tokens = &ub_lua_check_view(L, 1)->store->array;
  return ub_lines_locate(&tokens->heap, &tokens->lines, offset);
}

// core.dsl_to_markup(tokens, tables): the XML and its marks, or nil and a list of one problem.
static int dsl_to_markup(lua_State *L) {
  const ub_tables *tables = ub_lua_check_tables(L, 2);
  luaL_argcheck(L, tables->xml, 2, "not an XML grammar");
  ub_heap *heap = ub_lua_scratch(L);
  ub_dsl_markup markup = {0};
  ub_dsl_to_markup(&markup, heap, tables, &ub_lua_check_view(L, 1)->store->array);
  if (!markup.problem_text.count) {
    ub_lua_push_text(L, markup.xml);
    ub_lua_push_text(L, ub_bytes_of(markup.out.marks.items, markup.out.marks.count));
    return 2;
  }
  ub_problems problems = {0};
  ub_problem *problem =
      ub_problems_add(heap, &problems, markup.problem_kind, "%t", ub_buffer_text(&markup.problem_text));
  problem->position = locate(L, markup.problem_offset);
  lua_pushnil(L);
  ub_lua_push_problems(L, &problems);
  return 2;
}

// core.dsl_relocate(tokens, marks, array)
static int dsl_relocate(lua_State *L) {
  ub_text marks = ub_lua_check_text(L, 2);
  ub_dsl_relocate(&ub_lua_check_view(L, 3)->store->array, &ub_lua_check_view(L, 1)->store->array, marks);
  return 0;
}

void ub_lua_open_export(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"to_dsl", to_dsl},
                                       {"to_sgm", to_sgm},
                                       {"reads_xml", reads_xml},
                                       {"dsl_to_markup", dsl_to_markup},
                                       {"dsl_relocate", dsl_relocate},
                                       {NULL, NULL}};
  luaL_setfuncs(L, FUNCTIONS, 0);
}
