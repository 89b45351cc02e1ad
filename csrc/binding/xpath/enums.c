// core.enums.xpath: the numbers that Lua packs a program with, and what it must know of the built-in functions.
#include "binding/xpath/xpath.h"

#include "binding/fields.h"
#include "xpath/functions/library.h"

#define OPCODE(name, least, most, fields) {#name, UB_OP_##name},

static void add_libraries(lua_State *L) {
  lua_newtable(L);
  for (const ub_library *library = UB_LIBRARIES; library->name; library++) {
    luaL_getsubtable(L, -1, library->name);
    for (const ub_function *function = library->functions; function->name; function++) {
      lua_createtable(L, 0, 3);
      ub_lua_set_integer(L, "least", function->least);
      ub_lua_set_integer(L, "most", ub_function_most(function));
      ub_lua_set_integer(L, "flags", function->flags);
      lua_setfield(L, -2, function->name);
    }
    lua_pop(L, 1);
  }
  lua_setfield(L, -2, "libraries");
}

static void add_types(lua_State *L) {
  lua_newtable(L);
  for (ub_xs type = UB_XS_UNTYPED; type <= UB_XS_ANY_ATOMIC; type++) ub_lua_set_integer(L, ub_xs_name(type), type);
  lua_setfield(L, -2, "types");
  UB_ADD_ENUM(L, "item_types", {"node", UB_XS_NODE}, {"item", UB_XS_ITEM});
  UB_ADD_ENUM(L, "occurs", {"none", UB_NO_ITEMS}, {"one", UB_ONE_ITEM}, {"optional", UB_OPTIONAL_ITEM},
              {"some", UB_SOME_ITEMS}, {"any", UB_ANY_ITEMS});
}

void ub_lua_open_xpath_enums(lua_State *L) {
  lua_getfield(L, -1, "enums");
  lua_newtable(L);
  UB_ADD_ENUM(L, "opcodes", UB_OPERATIONS(OPCODE){NULL, 0});
  UB_ADD_ENUM(L, "dialects", {"2.0", UB_XPATH_2}, {"1.0", UB_XPATH_1}, {"exact", UB_XPATH_EXACT});
  UB_ADD_ENUM(L, "axes", {"self", UB_STEP_SELF}, {"child", UB_STEP_CHILD}, {"attribute", UB_STEP_ATTRIBUTE},
              {"descendant", UB_STEP_DESCENDANT}, {"descendant-or-self", UB_STEP_DESCENDANT_OR_SELF},
              {"descendant-attribute", UB_STEP_DESCENDANT_ATTRIBUTE}, {"following", UB_STEP_FOLLOWING},
              {"following-sibling", UB_STEP_FOLLOWING_SIBLING}, {"parent", UB_STEP_PARENT},
              {"ancestor", UB_STEP_ANCESTOR}, {"ancestor-or-self", UB_STEP_ANCESTOR_OR_SELF},
              {"preceding", UB_STEP_PRECEDING}, {"preceding-sibling", UB_STEP_PRECEDING_SIBLING});
  UB_ADD_ENUM(L, "node_kinds", {"node", UB_TREE_ANY}, {"document-node", UB_TREE_ROOT}, {"element", UB_TREE_ELEMENT},
              {"attribute", UB_TREE_ATTRIBUTE}, {"text", UB_TREE_TEXT}, {"comment", UB_TREE_COMMENT},
              {"processing-instruction", UB_TREE_INSTRUCTION});
  UB_ADD_ENUM(L, "relations", {"eq", UB_EQ}, {"ne", UB_NE}, {"lt", UB_LT}, {"le", UB_LE}, {"gt", UB_GT}, {"ge", UB_GE});
  UB_ADD_ENUM(L, "operators", {"+", UB_EXACT_ADD}, {"-", UB_EXACT_SUBTRACT}, {"*", UB_EXACT_MULTIPLY},
              {"div", UB_EXACT_DIVIDE}, {"idiv", UB_EXACT_QUOTIENT}, {"mod", UB_EXACT_REMAINDER});
  UB_ADD_ENUM(L, "needs", {"none", UB_NEEDS_NO_FOCUS}, {"root", UB_NEEDS_ROOT}, {"parent", UB_NEEDS_PARENT},
              {"item", UB_NEEDS_ITEM});
  UB_ADD_ENUM(L, "function_flags", {"defaults_to_context", UB_DEFAULTS_TO_CONTEXT},
              {"defaults_to_string", UB_DEFAULTS_TO_STRING}, {"gives_no_number", UB_GIVES_NO_NUMBER});
  add_types(L);
  add_libraries(L);
  lua_setfield(L, -2, "xpath");
  lua_pop(L, 1);
}
