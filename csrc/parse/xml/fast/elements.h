// Start and end tags, by each route. Part of loop.h.
// The intake has checked the characters, and a tag that equals a cached one is well-formed, so it is enough to compare
// bytes.

enum { FEW_ORDINALS = 16 }; // so many are cleared at once

FAST_APART ub_tag *find_tag(const cursor *c, const ub_frame *parent, const char *name, ub_prediction *prediction) {
  if (*name == '!' || *name == '?') return NULL;
  ub_tag *tag = ub_learn_tag(c->x, parent, ub_text_between(name, find_name_end(name)));
  prediction->tag = tag;
  return tag;
}

// The entry for the start tag whose name is at `name`, or NULL.
FAST ub_tag *predict_tag(const cursor *c, const ub_frame *parent, uintptr_t context, const char *name,
                         ub_prediction *prediction) {
  ub_tag *tag = prediction->tag;
  if (UB_LIKELY(tag && tag->key.context == context && tag->key.scope == c->scope &&
                same_bytes(name, tag->key.bytes, tag->key.length)))
    return tag;
  return find_tag(c, parent, name, prediction);
}

FAST uint32_t tag_slot(const cursor *c, const ub_frame *parent, ub_tag *tag) {
  if (tag->slot != UB_NONE) return tag->slot;
  if (UB_UNLIKELY(tag->array_slot.stamp != c->x->cache->stamp)) ub_learn_tag_slot(c->x, parent, tag);
  return tag->array_slot.number;
}

FAST void set_table(const cursor *c, ub_cell *cell, const ub_cell *end, uint32_t slot, const char *at) {
  *cell =
      (ub_cell){.head = ub_cell_head(slot, UB_CELL_ARRAY), .offset = offset_of(c, at), .size = (uint64_t)(end - cell)};
}

FAST bool is_undeclared(const ub_content *content) { return !content || content->kind == UB_ANY_CONTENT; }

// As ub_xml_close does: an undeclared element with nothing but text is that text. Returns the next free cell.
FAST ub_cell *close_undeclared(const ub_xml *x, ub_cell *own, ub_cell *end) {
  own->size = (uint64_t)(end - own);
  if (own->size > 2 || (own->size == 2 && ub_cell_slot(own + 1) != x->tables->text_slot)) return end;
  own->head |= UB_CELL_STRING;
  own->size = own->size == 2 ? own[1].size : 0;
  return own + 1;
}

// Reads from the > or / of a start tag to the end of an element with simple content.
FAST const char *read_leaf(cursor *c, const ub_tag *tag, const char *start, const char *at, uint32_t slot,
                           ub_cell **cell, tag_notes *notes, bool building) {
  const ub_content *content = tag->content;
  ub_text text = {at, 0};
  const char *text_start = at + 1;
  if (UB_LIKELY(*at == '>')) {
    at = read_text(c->x, text_start, &text);
    if (UB_UNLIKELY(!at)) {
      c->waits = ub_run_has_more_at_hand(c->x->run) && !strchr(text_start, '<');
      return NULL;
    }
    if (!(at = read_end_tag(at, (ub_text){start + 1, tag->name_length}))) return NULL;
  } else {
    at += 2;
  }
  const char *place = content->is_table && text.length ? text_start : start;
  if (UB_UNLIKELY(tag->element && tag->element->flags & (UB_HAS_DEFAULT | UB_FIXED))) {
    if (!text.length && (!building || c->array->pool.count < MOST_POOLED)) text = tag->element->value_constraint.text;
    bool must_equal = !text.length || tag->element->flags & UB_FIXED;
    if (must_equal && !ub_text_equal(text, tag->element->value_constraint.text)) return NULL;
  }
  if (notes && (notes->is_watched || tag->type->features & UB_ROLE_FEATURES) &&
      !note_effect(c, notes, (effect){tag->type, text, NULL, start}))
    return NULL;
  return add_value(c, tag->type, text, cell, content->is_table ? content->text_slot : slot, place, building) ? at
                                                                                                             : NULL;
}

// Reads from the > or / of a start tag to the end of an element that has nothing in it.
FAST const char *read_empty(const ub_tag *tag, const char *start, const char *at) {
  if (*at == '/') return at + 2;
  return at[1] == '<' ? read_end_tag(at + 1, (ub_text){start + 1, tag->name_length}) : NULL;
}

FAST bool may_be_empty(const ub_content *content) {
  return !content || !content->machine.states || content->machine.states->final;
}

// Reads the start tag at `start`, and all of an element that is a leaf or empty; `*opens` tells whether it is neither.
// The cells go from `*cell` on, but for the element's own, which is before that. Returns the place after, or NULL.
FAST const char *read_element(cursor *c, ub_tag *tag, const char *start, uint32_t slot, ub_cell **cell, bool *opens,
                              tag_notes *notes, ub_route route, bool building) {
  const ub_content *content = route == UB_ROUTE_UNDECLARED ? NULL : tag->content;
  uint64_t given = 0;
  const char *at = read_attributes(c, tag, start + 1 + tag->name_length, &given, cell, notes, route, building);
  if (!at || (*at == '/' && at[1] != '>')) return NULL;
  if (route == UB_ROUTE_FULL && (size_t)__builtin_popcountll(given) + notes->unmasked_count > UB_FAST_ATTRIBUTES)
    return NULL;
  if (route == UB_ROUTE_PLAIN || content) {
    if (content->required & ~given) return NULL;
    bool needs_defaults = building || (notes && has_effect(notes, content->features));
    if (needs_defaults && content->defaulted & ~given) {
      ub_cell *next = *cell; // a copy, so that the original can stay in a register
      if (!add_defaults(c, content, content->defaulted & ~given, start, &next, notes)) return NULL;
      *cell = next;
    }
    if (route == UB_ROUTE_FULL && notes->is_nil) return read_empty(tag, start, at);
    if (content->kind == UB_SIMPLE) return read_leaf(c, tag, start, at, slot, cell, notes, building);
    if (content->kind == UB_EMPTY) return read_empty(tag, start, at);
  }
  *opens = *at == '>';
  if (*opens) return at + 1;
  return may_be_empty(content) ? at + 2 : NULL;
}

// Steps the counters of the parent's machine, unless they are ambiguous or forbid the child.
FAST bool count_plainly(ub_xml *x, const ub_frame *parent, const ub_edge *edge) {
  const ub_machine *machine = &parent->content->machine;
  if (x->counter_states.count - parent->counter_states != 1 + machine->width ||
      edge[1].first_move - edge->first_move != 1)
    return false;
  const ub_move *move = &machine->moves[edge->first_move];
  uint64_t *point = &x->counter_states.items[parent->counter_states];
  if (*point != move->from || move->leaves | move->enters) return ub_xml_count(x, parent, edge);
  *point = move->to;
  return true;
}

FAST void step_parent(ub_xml *x, ub_frame *parent, ub_tag *tag) {
  parent->state = tag->target;
  parent->prediction = &tag->next;
  if (tag->ordinal) x->ordinals.items[parent->ordinals + tag->ordinal]++;
}

// Opens the frame of the element whose tag starts at `at`, and whose cell is `cell`.
FAST void push_frame(const cursor *c, ub_frame *frame, const char *at, ub_tag *tag, const ub_cell *cell, uint32_t flags,
                     bool building) {
  frame->content = tag->content;
  frame->state = NULL;
  frame->child = tag->child;
  frame->element = tag->element;
  frame->tag = (ub_text){at + 1, tag->name_length};
  frame->offset = long_offset_of(c, at);
  frame->cell = building ? (uint32_t)(cell - c->array->cells.items) : UB_NONE;
  frame->ordinals = (uint32_t)c->x->ordinals.count;
  frame->counter_states = (uint32_t)c->x->counter_states.count;
  frame->flags = flags;
  frame->prediction = &tag->first_child;
}

FAST_APART void open_large_machine(ub_xml *x, const ub_content *content) {
  ub_vec_reserve(x->heap, &x->ordinals, content->ordinal_count);
  memset(x->ordinals.items + x->ordinals.count, 0, content->ordinal_count * sizeof *x->ordinals.items);
  x->ordinals.count += content->ordinal_count;
  if (content->is_counted) ub_counter_states_start(x->heap, &x->counter_states, &content->machine);
}

FAST void open_machine(ub_xml *x, ub_frame *frame, const ub_content *content) {
  frame->state = content->machine.states;
  if (UB_UNLIKELY(content->is_counted || content->ordinal_count > FEW_ORDINALS)) {
    open_large_machine(x, content);
    return;
  }
  ub_vec_reserve(x->heap, &x->ordinals, FEW_ORDINALS);
  memset(x->ordinals.items + x->ordinals.count, 0, FEW_ORDINALS * sizeof *x->ordinals.items);
  x->ordinals.count += content->ordinal_count;
}

// Counts an element that its parent's machine does not name, and gives its number for paths.
FAST uint64_t number_sibling(const cursor *c, const ub_frame *parent, ub_tag *tag) {
  uint32_t depth = (uint32_t)depth_of(c, parent) + 1;
  if (UB_UNLIKELY(tag->siblings.stamp != c->x->cache->stamp || tag->siblings.depth != depth))
    ub_learn_siblings(c->x, tag, depth);
  uint64_t number = ub_xml_count_sibling_at(c->x, tag->siblings.index, parent);
  return tag->repeats ? number : 0;
}

FAST bool may_end(const ub_xml *x, const ub_frame *frame) {
  return UB_UNLIKELY(frame->content->is_counted) ? ub_xml_may_end(x, frame) : frame->state->final;
}

FAST void pop_machine(ub_xml *x, const ub_frame *frame) {
  x->ordinals.count = frame->ordinals;
  x->counter_states.count = frame->counter_states;
}
