// The children of a record: their order, and the declaration of each.
#include "write/xml/encoder.h"

static const ub_element *find_global(const ub_encoder *e, const ub_target *target) {
  const ub_xml_tables *xml = e->tables->xml;
  uint32_t index = ub_name_index_find(&xml->global_elements, target->known.ns, target->name.local, false);
  return index == UB_NONE ? NULL : &xml->elements[index];
}

static bool is_declared(const ub_level *level, uint32_t leaf) {
  return level->plan->leaves && level->plan->content->children[leaf].element;
}

// A list is one child's value only where the child cannot repeat, and its type has lists.
static bool is_single(ub_encoder *e, const ub_level *level, const ub_field *field) {
  const ub_content *content = level->plan->content;
  uint32_t leaf = field->rank - UB_RANK_LEAVES;
  if (field->value.kind < UB_DATUM_RECORD) return true;
  const ub_child *child = content->particle ? &content->children[leaf] : NULL;
  const ub_element *element = child ? child->element : NULL;
  ub_target target;
  if (child && !element && child->wildcard->process != UB_SKIP &&
      !ub_encoder_wild_child(e, level, field->key, false, &target, &leaf))
    element = find_global(e, &target);
  if (!element || child->flags & UB_USE_REPEATS)
    return field->value.kind == UB_DATUM_RECORD && !ub_encoder_is_empty_table(e, &field->value);
  const ub_content *own = element->content;
  return field->value.kind == UB_DATUM_RECORD || (own->kind == UB_SIMPLE && ub_type_may_be_list(own->value));
}

// Gives a field a share in each leaf that can take its children. Open content needs none, since it may come last.
static void add_shares(ub_encoder *e, const ub_level *level, uint32_t key) {
  const ub_plan *plan = level->plan;
  ub_orderer *orderer = &e->orderer;
  size_t first = orderer->shares.count;
  uint32_t leaf = e->fields.items[key].rank - UB_RANK_LEAVES;
  ub_target target = {0};
  if (!is_declared(level, leaf)) ub_encoder_wild_child(e, level, e->fields.items[key].key, false, &target, &leaf);
  bool alternates = false;
  for (; leaf != UB_NONE; leaf = plan->leaves[leaf].next) {
    const ub_wildcard *wildcard = plan->content->children[leaf].wildcard;
    if (!plan->leaves[leaf].in_particle || (wildcard && !ub_wildcard_admits_name(wildcard, target.known))) continue;
    alternates |= plan->leaves[leaf].alternates || orderer->shares.count > first;
    ub_vec_push(e->heap, &orderer->shares, (ub_share){.key = key, .leaf = leaf});
  }
  // Children that stay together can come from a generator as they are written. Others have to be counted first.
  ub_field *field = &e->fields.items[key];
  if (!field->is_single && field->value.kind == UB_DATUM_GENERATOR)
    e->data->gather(e->data, &field->value, !alternates);
  ub_range total = {1, field->is_single ? 1 : UB_PLENTY};
  if (!field->is_single && field->value.kind != UB_DATUM_GENERATOR) {
    uint64_t count = field->value.kind == UB_DATUM_LIST ? field->value.holder.count : 0;
    total = (ub_range){count, count};
  }
  for (size_t i = first; i < orderer->shares.count; i++) orderer->shares.items[i].total = total;
}

static bool needs_search(const ub_encoder *e, const ub_level *level, size_t first, size_t end) {
  if (!level->plan->needs_search || end - first < 2) return false;
  for (size_t i = first; i < end; i++) {
    const ub_leaf_plan *leaf = &level->plan->leaves[e->fields.items[i].rank - UB_RANK_LEAVES];
    if (leaf->alternates || leaf->next != UB_NONE) return true;
  }
  return false;
}

// Tells whether an order was found.
static bool search(ub_encoder *e, const ub_level *level, size_t first, size_t end) {
  const ub_content *content = level->plan->content;
  e->orderer.shares.count = 0;
  for (size_t i = first; i < end; i++) add_shares(e, level, (uint32_t)i);
  ub_order_result result = ub_order_find(&e->orderer, content->particle, content->child_count, &e->stretches);
  if (result != UB_ORDER_FOUND) e->stretches.count = level->first_stretch;
  if (result == UB_ORDER_TOO_HARD)
    ub_encoder_refuse_value(e, &e->fields.items[first].value,
                            "an order for its children is too hard to find; give them in order, in #content")
        ->kind = UB_LIMIT;
  for (ub_stretch *stretch = e->stretches.items + level->first_stretch;
       result == UB_ORDER_FOUND && stretch < e->stretches.items + e->stretches.count; stretch++)
    if (e->fields.items[stretch->key].value.kind == UB_DATUM_GENERATOR) stretch->count = UINT64_MAX;
  return result == UB_ORDER_FOUND;
}

void ub_encoder_order(ub_encoder *e, const ub_level *level, size_t first) {
  size_t end = first;
  for (; end < e->fields.count && e->fields.items[end].rank != UB_RANK_UNKNOWN; end++) {
    ub_field field = e->fields.items[end]; // a copy, since the fields may move
    field.is_single = is_single(e, level, &field);
    e->fields.items[end].is_single = field.is_single;
  }
  ub_vec_reserve(e->heap, &e->stretches, end - first);
  bool is_found = needs_search(e, level, first, end) && search(e, level, first, end);
  // If no order fits, the parser says what is wrong with that of the leaves.
  for (size_t i = first; i < end; i++) {
    const ub_field *field = &e->fields.items[i];
    uint32_t leaf = field->rank - UB_RANK_LEAVES;
    if (field->value.kind == UB_DATUM_RECORD && !field->is_single) continue;
    if (is_found && level->plan->leaves[leaf].in_particle) continue;
    ub_vec_push(e->heap, &e->stretches, (ub_stretch){(uint32_t)i, leaf, field->is_single ? 1 : UINT64_MAX});
  }
}

// Steps the level's machine, and gives the leaf that takes the name. If none does, it changes nothing.
static uint32_t shift(ub_encoder *e, ub_level *level, uint32_t ns, ub_text local) {
  const ub_content *content = level->plan->content;
  uint32_t symbol = ub_name_index_find(&content->symbols, ns, local, false);
  const ub_edge *edge = ub_state_edge(level->state, symbol == UB_NONE ? ub_content_other_symbol(content, ns) : symbol);
  if (!edge) return UB_NONE;
  uint32_t leaf = edge->leaf;
  ub_words *stack = &e->counter_states;
  if (content->is_counted) {
    size_t first = level->first_counter_state, end = stack->count;
    const ub_move *move = ub_counter_states_follow(e->heap, stack, first, end, &content->machine, edge);
    if (!move) return UB_NONE;
    memmove(stack->items + first, stack->items + end, (stack->count - end) * sizeof *stack->items);
    stack->count -= end - first;
    leaf = move->leaf;
  }
  // The parser will stop at this limit too.
  size_t forks = (stack->count - level->first_counter_state) / (1 + content->machine.width);
  level->state = forks > e->limits.most[UB_LIMIT_FORKS] ? NULL : edge->target;
  return leaf;
}

static void take_leaf(const ub_encoder *e, const ub_level *level, uint32_t leaf, ub_target *target) {
  const ub_child *child = level->plan->leaves ? &level->plan->content->children[leaf] : NULL;
  target->element = child ? child->element : NULL;
  target->content = NULL;
  if (!target->element) {
    if (level->is_skipped || (child && child->wildcard->process == UB_SKIP)) return;
    target->element = find_global(e, target);
  }
  target->content = target->element ? target->element->content : e->tables->xml->any_type;
}

// One key may stand for several declarations, of which the machine picks one.
static uint32_t place_declared(ub_encoder *e, ub_level *level, uint32_t first, ub_target *target) {
  const ub_plan *plan = level->plan;
  uint32_t named = first, taken = UB_NONE;
  for (uint32_t leaf = first; level->state && leaf != UB_NONE && taken == UB_NONE; leaf = plan->leaves[leaf].next) {
    taken = shift(e, level, plan->content->children[leaf].element->name.ns, plan->leaves[leaf].name.local);
    if (taken != UB_NONE) named = leaf;
  }
  target->name = plan->leaves[named].name;
  target->known = plan->content->children[named].element->name;
  return taken == UB_NONE ? first : taken;
}

// The leaf of the root that a key names as {uri}local, or UB_NONE. That tells apart roots which share a key.
static uint32_t find_root(const ub_encoder *e, ub_text key) {
  const ub_content *document = e->tables->xml->document;
  ub_text uri, local;
  if (!ub_split_expanded_name(key, &uri, &local)) return UB_NONE;
  ub_name name = {ub_symbols_find(&e->tables->names, uri), ub_symbols_find(&e->tables->names, local)};
  for (uint32_t leaf = 0; leaf < document->child_count; leaf++) {
    const ub_element *element = document->children[leaf].element;
    if (element && !ub_compare_names(&element->name, &name)) return leaf;
  }
  return UB_NONE;
}

bool ub_encoder_place_child(ub_encoder *e, ub_level *level, const ub_field *field, uint32_t leaf, ub_target *target) {
  bool is_in_order = leaf == UB_NONE;
  if (is_in_order && field->key.at) {
    uint32_t rank = ub_name_index_find(&level->plan->ranks, 0, field->key, false);
    if (rank != UB_NONE && rank >= UB_RANK_LEAVES) leaf = rank - UB_RANK_LEAVES;
    if (rank == UB_NONE && e->levels.count == 1) leaf = find_root(e, field->key);
  }
  if (leaf != UB_NONE && is_declared(level, leaf)) {
    take_leaf(e, level, place_declared(e, level, leaf, target), target);
    return true;
  }
  const char *fault = ub_encoder_wild_child(e, level, field->key, is_in_order, target, &leaf);
  if (fault) {
    ub_encoder_refuse_key(e, level->plan, field, fault);
    return false;
  }
  uint32_t taken = level->state ? shift(e, level, target->known.ns, target->name.local) : UB_NONE;
  take_leaf(e, level, taken == UB_NONE ? leaf : taken, target);
  return true;
}
