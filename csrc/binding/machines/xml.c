// The machines of a grammar for XML: one for each content, and one for each pattern.
#include "binding/machines/machines.h"

typedef struct {
  lua_State *L;
  ub_heap *heap;
  const ub_tables *tables;
  ub_symbols contents, elements, patterns; // met so far
} survey;

static void set_name(const survey *s, const char *field, uint32_t name) {
  if (name) ub_lua_set_text(s->L, field, ub_tables_name(s->tables, name));
}

static void append_patterns(survey *s, const ub_type *type) {
  if (!type) return;
  for (const ub_pattern *pattern = type->pattern; pattern; pattern = pattern->inherited) {
    lua_pushinteger(s->L, ub_lua_number_of(s->heap, &s->patterns, pattern));
    ub_lua_append(s->L);
  }
  append_patterns(s, type->item);
  for (uint32_t i = 0; i < type->member_count; i++) append_patterns(s, type->members[i]);
}

static void push_state(const survey *s, const ub_content *content, const ub_state *state) {
  lua_State *L = s->L;
  lua_newtable(L);
  ub_lua_set_flag(L, "final", state->final);
  for (const ub_edge *edge = state->edges; edge < state->edges + state->symbol_count; edge++) {
    if (!edge->target) continue;
    const ub_child *child = &content->children[edge->leaf];
    lua_newtable(L);
    ub_lua_set_integer(L, "to", edge->target->number);
    ub_lua_set_text(L, "name", child->wildcard ? UB_TEXT("any element") : ub_tables_name(s->tables, child->local));
    if (content->is_counted) ub_lua_set_count(L, &content->machine.moves[edge->first_move]);
    ub_lua_append(L);
  }
}

static void push_content(survey *s, const ub_content *content) {
  lua_State *L = s->L;
  lua_newtable(L);
  set_name(s, "rule", content->rule);
  set_name(s, "name", content->name.local);
  lua_newtable(L);
  append_patterns(s, content->value);
  for (uint32_t i = 0; i < content->attribute_count; i++) append_patterns(s, content->attributes[i].type);
  for (uint32_t i = 0; i < content->child_count; i++) {
    const ub_element *element = content->children[i].element;
    if (!element) continue;
    ub_lua_number_of(s->heap, &s->elements, element);
    ub_lua_number_of(s->heap, &s->contents, element->content);
    append_patterns(s, element->content->value);
  }
  lua_setfield(L, -2, "patterns");
  if (!content->child_count) return;
  lua_newtable(L);
  for (uint32_t i = 0; i < content->machine.state_count; i++) {
    push_state(s, content, &content->machine.states[i]);
    lua_rawseti(L, -2, i);
  }
  lua_setfield(L, -2, "states");
}

// A name index is in the order of a seeded hash, and a picture should be the same each time.
static ub_indexes sorted_values(const survey *s, const ub_name_index *index) {
  ub_indexes values = {0};
  ub_vec_reserve(s->heap, &values, 1);
  for (size_t i = 0; index->entries && i <= index->mask; i++)
    if (index->entries[i].local.at) ub_vec_push(s->heap, &values, index->entries[i].index);
  ub_sort_indexes(values.items, values.count);
  return values;
}

// Wildcards and xsi:type reach what the document's own machine does not.
static void push_contents(survey *s) {
  const ub_xml_tables *xml = s->tables->xml;
  ub_indexes globals = sorted_values(s, &xml->global_elements), types = sorted_values(s, &xml->named_types);
  ub_lua_number_of(s->heap, &s->contents, xml->document);
  for (size_t i = 0; i < globals.count; i++) {
    ub_lua_number_of(s->heap, &s->elements, &xml->elements[globals.items[i]]);
    ub_lua_number_of(s->heap, &s->contents, xml->elements[globals.items[i]].content);
  }
  for (size_t i = 0; i < types.count; i++) ub_lua_number_of(s->heap, &s->contents, &xml->contents[types.items[i]]);
  lua_newtable(s->L);
  for (uint32_t i = 1; i <= ub_symbols_count(&s->contents); i++) {
    push_content(s, ub_lua_numbered(&s->contents, i));
    ub_lua_append(s->L);
  }
}

static void push_elements(survey *s) {
  lua_newtable(s->L);
  for (uint32_t i = 1; i <= ub_symbols_count(&s->elements); i++) {
    const ub_element *element = ub_lua_numbered(&s->elements, i);
    lua_newtable(s->L);
    set_name(s, "rule", element->rule);
    set_name(s, "name", element->name.local);
    ub_lua_set_integer(s->L, "content", ub_lua_number_of(s->heap, &s->contents, element->content));
    ub_lua_append(s->L);
  }
}

static void push_patterns(survey *s) {
  for (const ub_type *type = s->tables->types; type < s->tables->types + s->tables->type_count; type++)
    if (type->pattern) ub_lua_number_of(s->heap, &s->patterns, type->pattern);
  lua_newtable(s->L);
  for (uint32_t i = 1; i <= ub_symbols_count(&s->patterns); i++) {
    const ub_pattern *pattern = ub_lua_numbered(&s->patterns, i);
    ub_lua_push_regex(s->L, &pattern->regex);
    ub_lua_set_text(s->L, "source", pattern->source);
    ub_lua_append(s->L);
  }
}

void ub_lua_push_xml_machines(lua_State *L, const ub_tables *tables, bool terminals) {
  survey s = {.L = L, .heap = ub_lua_scratch(L), .tables = tables};
  lua_newtable(L);
  push_contents(&s);
  lua_setfield(L, -2, "contents");
  push_elements(&s);
  lua_setfield(L, -2, "elements");
  if (!terminals) return;
  push_patterns(&s);
  lua_setfield(L, -2, "patterns");
}
