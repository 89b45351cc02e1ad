// The children of an element: their symbols, their slots and the machine that orders them.
#include "table/xml/unpack.h"

typedef struct {
  ub_symbols names; // the ub_name of each symbol
  ub_leaf_symbols *leaves;
  uint32_t *own_symbols, *classes, *sites; // for each leaf
} draft;

static uint32_t symbol_of(ub_unpacker *u, draft *d, ub_name name) {
  return ub_symbols_add(u->work, &d->names, ub_bytes_of(&name, 1));
}

static void unpack_child(ub_xml_unpacker *x, draft *d, ub_child *child, uint32_t leaf) {
  ub_unpacker *u = x->u;
  d->sites[leaf] = ub_unpack_word(u);
  child->flags = ub_unpack_word(u);
  d->classes[leaf] = ub_unpack_below(u, (size_t)x->element_count + x->wildcard_count);
  if (d->classes[leaf] >= x->element_count) {
    child->wildcard = &x->wildcards[d->classes[leaf] - x->element_count];
    return;
  }
  const ub_element *element = child->element = &x->xml->elements[d->classes[leaf]];
  child->content = element->content;
  child->local = element->name.local;
  ub_slot slot = {
      .id = ub_unpack_string(u), .name = element->name, .flags = child->flags & UB_USE_REPEATS ? UB_SLOT_REPEATS : 0};
  child->slot = ub_unpack_add_slot(u, slot);
  d->own_symbols[leaf] = symbol_of(u, d, element->name);
  d->leaves[leaf] = (ub_leaf_symbols){&d->own_symbols[leaf], 1};
}

static void number_symbols(ub_unpacker *u, draft *d, ub_content *content) {
  content->name_count = ub_symbols_count(&d->names);
  for (const ub_child *child = content->children; child < content->children + content->child_count; child++) {
    if (child->wildcard && !ub_charge(&u->budget, child->wildcard->count)) ub_unpack_too_large(u);
    for (uint32_t i = 0; child->wildcard && i < child->wildcard->count; i++)
      symbol_of(u, d, (ub_name){child->wildcard->namespaces[i], UB_NONE});
  }
  content->symbol_count = symbol_of(u, d, (ub_name){UB_NONE, UB_NONE}) + 1;
  content->symbol_names = ub_heap_copy(u->heap, d->names.bytes.items, content->symbol_count, sizeof(ub_name));
  ub_name_index_open(u->heap, &content->symbols, content->name_count);
  for (uint32_t i = 0; i < content->name_count; i++)
    ub_name_index_add(&content->symbols, content->symbol_names[i].ns,
                      ub_tables_name(u->tables, content->symbol_names[i].local), i);
}

static ub_leaf_symbols admitted_symbols(ub_unpacker *u, const ub_content *content, const ub_wildcard *wildcard) {
  if (!ub_charge(&u->budget, content->symbol_count)) ub_unpack_too_large(u);
  uint32_t *symbols = ub_new(u->work, uint32_t, content->symbol_count), count = 0;
  for (uint32_t i = 0; i < content->symbol_count; i++)
    if (ub_wildcard_admits(wildcard, content->symbol_names[i].ns)) symbols[count++] = i;
  return (ub_leaf_symbols){symbols, count};
}

static void finish_leaves(ub_unpacker *u, draft *d, ub_content *content) {
  uint32_t *ordinals = ub_new(u->work, uint32_t, content->symbol_count);
  content->ordinal_count = 1;
  for (uint32_t leaf = 0; leaf < content->child_count; leaf++) {
    ub_child *child = &content->children[leaf];
    if (child->wildcard) {
      d->leaves[leaf] = admitted_symbols(u, content, child->wildcard);
    } else if (child->flags & UB_USE_REPEATS) {
      if (!ordinals[d->own_symbols[leaf]]) ordinals[d->own_symbols[leaf]] = content->ordinal_count++;
      child->ordinal = ordinals[d->own_symbols[leaf]];
    }
  }
}

static void report_overlap(ub_xml_unpacker *x, const draft *d, const ub_content *content, const ub_overlap *overlap) {
  ub_unpacker *u = x->u;
  uint32_t local = content->symbol_names[overlap->symbol].local;
  bool wild = content->children[overlap->leaves[0]].wildcard || content->children[overlap->leaves[1]].wildcard;
  ub_buffer_format(u->heap, &u->problem_text, "the content of %v is ambiguous: %s%v could match %s%s",
                   ub_tables_name(u->tables, content->rule), local == UB_NONE ? "an element" : "the element ",
                   local == UB_NONE ? UB_TEXT("") : ub_tables_name(u->tables, local),
                   local == UB_NONE ? "two wildcards"
                   : wild           ? "both a declaration and a wildcard"
                                    : "two declarations",
                   x->strict ? ", which XSD 1.0 forbids (unique particle attribution)" : "; give it one rule");
  u->site = d->sites[overlap->leaves[overlap->leaves[1] > overlap->leaves[0]]];
  ub_unpack_report(u);
}

void ub_unpack_children(ub_xml_unpacker *x, ub_content *content) {
  ub_unpacker *u = x->u;
  uint32_t count = content->child_count = ub_unpack_count(u);
  draft d = {.leaves = ub_new(u->work, ub_leaf_symbols, count),
             .own_symbols = ub_new(u->work, uint32_t, count),
             .classes = ub_new(u->work, uint32_t, count),
             .sites = ub_new(u->work, uint32_t, count)};
  content->children = ub_new(u->heap, ub_child, count);
  for (uint32_t leaf = 0; leaf < count; leaf++) unpack_child(x, &d, &content->children[leaf], leaf);
  number_symbols(u, &d, content);
  finish_leaves(u, &d, content);
  x->states.automaton.leaves = d.leaves;
  x->states.leaf_classes = d.classes;
  if (!ub_states_build(&x->states, ub_unpack_expression(u, count), &content->machine)) ub_unpack_too_large(u);
  content->is_counted = content->machine.width > 0;
  if (content->is_counted) content->features |= UB_FEATURE_COUNTERS;
  const ub_overlap *overlap = x->strict ? &x->states.ambiguity : &x->states.conflict;
  if (overlap->symbol != UB_NONE) report_overlap(x, &d, content, overlap);
  ub_heap_clear(u->work);
}
