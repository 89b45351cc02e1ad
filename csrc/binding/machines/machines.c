// What the machines of text and of XML have in common.
#include "binding/machines/machines.h"

#include "base/utf8.h"

uint32_t ub_lua_number_of(ub_heap *heap, ub_symbols *met, const void *thing) {
  return ub_symbols_add(heap, met, (ub_text){(const char *)&thing, sizeof thing}) + 1;
}

const void *ub_lua_numbered(const ub_symbols *met, uint32_t number) {
  const void *thing;
  memcpy((void *)&thing, ub_symbols_text(met, number - 1).at, sizeof thing);
  return thing;
}

void ub_lua_set_count(lua_State *L, const ub_move *move) {
  const ub_scope *scope = move->scope;
  if (!scope) return;
  if (scope->member != UB_NONE)
    lua_pushliteral(L, "(any order)");
  else if (scope->max == UB_UNBOUNDED)
    lua_pushfstring(L, "{%I,}", (lua_Integer)scope->min);
  else
    lua_pushfstring(L, "{%I,%I}", (lua_Integer)scope->min, (lua_Integer)scope->max);
  lua_setfield(L, -2, "count");
}

static void append_integer(lua_State *L, uint32_t number) {
  lua_pushinteger(L, number);
  ub_lua_append(L);
}

static void append_step(lua_State *L, uint32_t first, uint32_t last, uint32_t target) {
  append_integer(L, first);
  append_integer(L, last);
  append_integer(L, target);
}

void ub_lua_push_dfa(lua_State *L, const ub_dfa *dfa) {
  lua_newtable(L);
  ub_lua_set_integer(L, "start", dfa->start / dfa->row_size);
  for (uint32_t state = 1; state < dfa->state_count; state++) {
    const uint32_t *row = dfa->rows + (size_t)state * dfa->row_size;
    lua_newtable(L);
    if (row[0] != UB_NONE) ub_lua_set_integer(L, "accepts", row[0]);
    for (uint32_t i = 0; i < dfa->stretch_count; i++) {
      uint32_t target = row[dfa->columns[i]], last = i + 1 < dfa->stretch_count ? dfa->firsts[i + 1] - 1 : UB_LAST_CODE;
      if (target) append_step(L, dfa->firsts[i], last, target / dfa->row_size);
    }
    ub_lua_append(L);
  }
}

static void push_nfa_node(lua_State *L, const ub_nfa *nfa, const ub_nfa_node *node) {
  lua_newtable(L);
  if (node->kind == UB_NFA_ACCEPT) ub_lua_set_integer(L, "accepts", node->other);
  for (uint32_t i = 0; node->kind == UB_NFA_CHAR && i < nfa->sets[node->other].count; i += 2)
    append_step(L, nfa->sets[node->other].bounds[i], nfa->sets[node->other].bounds[i + 1], node->next + 1);
  if (node->kind != UB_NFA_SPLIT) return;
  lua_newtable(L);
  append_integer(L, node->next + 1);
  append_integer(L, node->other + 1);
  lua_setfield(L, -2, "splits");
}

void ub_lua_push_regex(lua_State *L, const ub_regex *regex) {
  if (regex->dfa.rows) {
    ub_lua_push_dfa(L, &regex->dfa);
    return;
  }
  lua_newtable(L);
  ub_lua_set_integer(L, "start", regex->start + 1);
  for (size_t i = 0; i < regex->nfa.nodes.count; i++) {
    push_nfa_node(L, &regex->nfa, &regex->nfa.nodes.items[i]);
    ub_lua_append(L);
  }
}

static const ub_tables *check_grammar(lua_State *L) {
  const ub_tables *tables = ub_lua_check_tables(L, 1);
  luaL_argcheck(L, tables->xml || tables->text, 1, "they hold no grammar");
  return tables;
}

// core.machines(tables, with_terminals)
static int machines(lua_State *L) {
  const ub_tables *tables = check_grammar(L);
  (tables->xml ? ub_lua_push_xml_machines : ub_lua_push_text_machines)(L, tables, lua_toboolean(L, 2));
  return 1;
}

// core.outline(tables): for text, the `start` rule and the number of `states`; for XML, a list of the roots' names.
static int outline(lua_State *L) {
  const ub_tables *tables = check_grammar(L);
  lua_newtable(L);
  if (tables->text) {
    ub_lua_set_text(L, "start", ub_tables_name(tables, tables->text->rules[0].name));
    ub_lua_set_integer(L, "states", tables->text->state_count);
    return 1;
  }
  const ub_content *document = tables->xml->document;
  for (const ub_child *child = document->children; child < document->children + document->child_count; child++) {
    ub_lua_push_text(L, child->wildcard ? UB_TEXT("any element") : ub_tables_name(tables, child->local));
    ub_lua_append(L);
  }
  return 1;
}

void ub_lua_open_machines(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"machines", machines}, {"outline", outline}, {NULL, NULL}};
  luaL_setfuncs(L, FUNCTIONS, 0);
}
