// core.enums: the numbers that Lua packs a grammar with, by name. C alone says what they are.
#include "binding/fields.h"

#include "table/text/tables.h"
#include "table/unpack.h"
#include "table/xml/tables.h"

static void add_common(lua_State *L) {
  ub_enum_member limits[UB_LIMIT_COUNT + 1] = {0};
  for (unsigned i = 0; i < UB_LIMIT_COUNT; i++) limits[i] = (ub_enum_member){ub_limit_name(i), i};
  ub_lua_add_enum(L, "limits", limits);
  ub_enum_member facets[UB_FACET_COUNT + 1] = {0};
  for (unsigned i = 0; i < UB_FACET_COUNT; i++) facets[i] = (ub_enum_member){ub_facet_name(i), i};
  ub_lua_add_enum(L, "facets", facets);
  UB_ADD_ENUM(L, "inputs", {"text", UB_TEXT_INPUT}, {"xml", UB_XML_INPUT}, {"none", UB_NO_INPUT});
  UB_ADD_ENUM(L, "node_kinds", {"leaf", UB_NODE_LEAF}, {"sequence", UB_NODE_SEQUENCE}, {"choice", UB_NODE_CHOICE},
              {"repeat", UB_NODE_REPEAT}, {"all", UB_NODE_ALL}, {"some", UB_NODE_SOME}, {"lazy", UB_NODE_LAZY_REPEAT},
              {"interleave", UB_NODE_INTERLEAVE});
  UB_ADD_ENUM(L, "dialects", {"xsd_1_1", UB_XSD_1_1}, {"lenient", UB_LENIENT});
  lua_pushliteral(L, UB_LENIENT_HINT);
  lua_setfield(L, -2, "lenient_hint");
  UB_ADD_ENUM(L, "varieties", {"builtin", UB_VARIETY_BUILTIN}, {"restriction", UB_VARIETY_RESTRICTION},
              {"list", UB_VARIETY_LIST}, {"union", UB_VARIETY_UNION});
}

// A flag has the name of the field of the model that sets it.
static void add_xml(lua_State *L) {
  UB_ADD_ENUM(L, "content_kinds", {"empty", UB_EMPTY}, {"simple", UB_SIMPLE}, {"elements", UB_ELEMENTS},
              {"mixed", UB_MIXED}, {"any", UB_ANY_CONTENT});
  UB_ADD_ENUM(L, "open_modes", {"none", UB_CLOSED}, {"interleave", UB_OPEN_ANYWHERE}, {"suffix", UB_OPEN_AT_END});
  UB_ADD_ENUM(L, "processes", {"skip", UB_SKIP}, {"lax", UB_LAX}, {"strict", UB_STRICT});
  UB_ADD_ENUM(L, "constraint_kinds", {"unique", UB_UNIQUE}, {"key", UB_KEY}, {"keyref", UB_KEYREF});
  UB_ADD_ENUM(L, "derivation_methods", {"extension", UB_BY_EXTENSION}, {"restriction", UB_BY_RESTRICTION});
  UB_ADD_ENUM(L, "declaration_flags", {"nillable", UB_NILLABLE}, {"abstract", UB_ABSTRACT}, {"global", UB_GLOBAL},
              {"value_constraint", UB_HAS_DEFAULT}, {"fixed", UB_FIXED}, {"is_inherited", UB_INHERITABLE});
  UB_ADD_ENUM(L, "use_flags", {"required", UB_USE_REQUIRED}, {"dropped", UB_USE_DROPPED}, {"repeats", UB_USE_REPEATS});
}

static void add_text(lua_State *L) {
  UB_ADD_ENUM(L, "results", {"entries", UB_GIVES_ENTRIES}, {"array", UB_GIVES_ARRAY}, {"text", UB_GIVES_TEXT},
              {"constant", UB_GIVES_CONSTANT}, {"child", UB_GIVES_CHILD}, {"null", UB_GIVES_NULL});
  UB_ADD_ENUM(L, "rule_flags", {"unquote", UB_UNQUOTE}, {"unescape", UB_UNESCAPE}, {"reads_cells", UB_READS_CELLS});
  UB_ADD_ENUM(L, "leaf_flags", {"keep_cells", UB_KEEP_CELLS}, {"keep_text", UB_KEEP_TEXT}, {"soft", UB_SOFT},
              {"skippable", UB_SKIPPABLE});
}

void ub_lua_open_enums(lua_State *L) {
  lua_newtable(L);
  add_common(L);
  add_xml(L);
  add_text(L);
  lua_setfield(L, -2, "enums");
}
