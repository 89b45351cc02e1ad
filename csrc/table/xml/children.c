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
  content->declared_count = ub_symbols_count(&d->names);
  for (const ub_child *child = content->children; child < content->children + content->child_count; child++) {
    if (child->wildcard && !ub_charge(&u->budget, child->wildcard->name_count)) ub_unpack_too_large(u);
    for (uint32_t i = 0; child->wildcard && i < child->wildcard->name_count; i++)
      symbol_of(u, d, child->wildcard->names[i]);
  }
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
    if (ub_wildcard_admits_name(wildcard, content->symbol_names[i])) symbols[count++] = i;
  return (ub_leaf_symbols){symbols, count};
}

static void number_ordinals(ub_unpacker *u, const draft *d, ub_content *content) {
  uint32_t *ordinals = ub_new(u->work, uint32_t, content->symbol_count);
  content->ordinal_count = 1;
  for (uint32_t leaf = 0; leaf < content->child_count; leaf++) {
    ub_child *child = &content->children[leaf];
    if (child->wildcard || !(child->flags & UB_USE_REPEATS)) continue;
    if (!ordinals[d->own_symbols[leaf]]) ordinals[d->own_symbols[leaf]] = content->ordinal_count++;
    child->ordinal = ordinals[d->own_symbols[leaf]];
  }
}

// A declaration is preferred to a wildcard, and that to open content. In XSD 1.0 a wildcard does not yield, so a
// lenient grammar follows both readings.
static void rank_leaves(ub_xml_unpacker *x, const ub_content *content, ub_open_mode open) {
  enum { DECLARATION, WILDCARD, OPEN_CONTENT };
  ub_unpacker *u = x->u;
  x->states.preferences = x->states.tiers = NULL;
  if (!u->tables->dialect && !open) return;
  uint8_t *preferences = ub_new(u->work, uint8_t, content->child_count);
  uint8_t *tiers = ub_new(u->heap, uint8_t, content->child_count);
  for (uint32_t leaf = 0; leaf < content->child_count; leaf++) {
    preferences[leaf] = content->children[leaf].wildcard ? WILDCARD : DECLARATION;
    if (u->tables->dialect & UB_XSD_1_1) tiers[leaf] = preferences[leaf];
  }
  if (open) preferences[content->child_count - 1] = tiers[content->child_count - 1] = OPEN_CONTENT;
  x->states.preferences = preferences;
  x->states.tiers = tiers;
}

static const ub_edge *declared_edge(const ub_content *content, const ub_state *state, uint32_t symbol) {
  const ub_edge *edge = ub_state_edge(state, symbol);
  return edge && content->children[edge->leaf].element ? edge : NULL;
}

// Whether some way through the machine takes a symbol as a declared element twice. A breadth-first search.
static bool is_taken_twice(ub_unpacker *u, const ub_content *content, uint32_t symbol) {
  const ub_machine *machine = &content->machine;
  if (!ub_charge(&u->budget, machine->state_count)) ub_unpack_too_large(u);
  bool *seen = ub_new(u->work, bool, machine->state_count);
  uint32_t *queue = ub_new(u->work, uint32_t, machine->state_count), count = 0;
  for (uint32_t i = 0; i < machine->state_count; i++) {
    const ub_edge *edge = declared_edge(content, &machine->states[i], symbol);
    if (!edge || seen[edge->target->number]) continue;
    seen[edge->target->number] = true;
    queue[count++] = edge->target->number;
  }
  for (uint32_t i = 0; i < count; i++) {
    const ub_state *state = &machine->states[queue[i]];
    if (declared_edge(content, state, symbol)) return true;
    if (!ub_charge(&u->budget, state->symbol_count / 4)) ub_unpack_too_large(u);
    for (const ub_edge *edge = state->edges; edge < state->edges + state->symbol_count; edge++) {
      if (!edge->target || seen[edge->target->number]) continue;
      seen[edge->target->number] = true;
      queue[count++] = edge->target->number;
    }
  }
  return false;
}

// In `any element* <a>` the data gives every a to the declaration, which must then be a list to lose none.
static void mark_ambiguous_repeats(ub_unpacker *u, const draft *d, ub_content *content) {
  bool *is_admitted = ub_new(u->work, bool, content->symbol_count);
  for (uint32_t leaf = 0; leaf < content->child_count; leaf++)
    for (uint32_t i = 0; content->children[leaf].wildcard && i < d->leaves[leaf].count; i++)
      is_admitted[d->leaves[leaf].symbols[i]] = true;
  for (uint32_t leaf = 0; leaf < content->child_count; leaf++) {
    ub_child *child = &content->children[leaf];
    if (child->wildcard || child->flags & UB_USE_REPEATS || !is_admitted[d->own_symbols[leaf]]) continue;
    if (!is_taken_twice(u, content, d->own_symbols[leaf])) continue;
    child->flags |= UB_USE_REPEATS;
    u->tables->slots.items[child->slot].flags |= UB_SLOT_REPEATS;
  }
}

static void report_overlap(ub_xml_unpacker *x, const draft *d, const ub_content *content, const ub_overlap *overlap) {
  ub_unpacker *u = x->u;
  uint32_t local = content->symbol_names[overlap->symbol].local;
  int wildcards = !!content->children[overlap->leaves[0]].wildcard + !!content->children[overlap->leaves[1]].wildcard;
  const char *way_out = x->strict ? ", which XSD forbids (unique particle attribution)" : "; give it one rule";
  ub_buffer_format(u->heap, &u->problem_text, "the content of %v is ambiguous: %s%v could match %s%s",
                   ub_tables_name(u->tables, content->rule), local == UB_NONE ? "an element" : "the element ",
                   local == UB_NONE ? UB_TEXT("") : ub_tables_name(u->tables, local),
                   wildcards == 2 ? "two wildcards"
                   : wildcards    ? "both a declaration and a wildcard"
                                  : "two declarations",
                   way_out);
  u->site = d->sites[overlap->leaves[overlap->leaves[1] > overlap->leaves[0]]];
  ub_unpack_forgive(u);
}

void ub_unpack_children(ub_xml_unpacker *x, ub_content *content) {
  ub_unpacker *u = x->u;
  content->is_ordered = ub_unpack_word(u);
  uint32_t count = content->child_count = ub_unpack_count(u);
  draft d = {.leaves = ub_new(u->work, ub_leaf_symbols, count),
             .own_symbols = ub_new(u->work, uint32_t, count),
             .classes = ub_new(u->work, uint32_t, count),
             .sites = ub_new(u->work, uint32_t, count)};
  content->children = ub_new(u->heap, ub_child, count);
  for (uint32_t leaf = 0; leaf < count; leaf++) unpack_child(x, &d, &content->children[leaf], leaf);
  number_symbols(u, &d, content);
  for (uint32_t leaf = 0; leaf < count; leaf++)
    if (content->children[leaf].wildcard)
      d.leaves[leaf] = admitted_symbols(u, content, content->children[leaf].wildcard);
  ub_open_mode open = ub_unpack_below(u, count && content->children[count - 1].wildcard ? UB_OPEN_MODES : 1);
  rank_leaves(x, content, open);
  x->states.automaton.anywhere = open == UB_OPEN_ANYWHERE ? count : 0;
  x->states.automaton.leaves = d.leaves;
  x->states.leaf_classes = d.classes;
  const ub_node *particle = ub_unpack_expression(u, count);
  content->particle = ub_heap_copy(u->heap, particle, particle->size, sizeof *particle);
  if (!ub_states_build(&x->states, particle, &content->machine)) ub_unpack_too_large(u);
  content->is_counted = content->machine.width > 0;
  if (content->is_counted) content->features |= UB_FEATURE_COUNTERS;
  const ub_overlap *overlap = x->strict ? &x->states.ambiguity : &x->states.conflict;
  if (overlap->symbol != UB_NONE) report_overlap(x, &d, content, overlap);
  if (overlap->symbol != UB_NONE && u->tables->dialect == UB_LENIENT) mark_ambiguous_repeats(u, &d, content);
  number_ordinals(u, &d, content);
  ub_heap_clear(u->work);
}
