// The quick loop among declared elements. Part of quick_loop.h.
// The intake has checked the characters, and a tag that equals a declared name is well-formed, so it need only compare
// bytes.

// Once a second tag has come in a state, its guess by state is made to fail always, which a processor predicts well.
QUICK_APART const ub_guess *find_by_name(ub_xml *x, const ub_frame *frame, const char *name, ub_guess *by_state) {
  static const char NO_TAG[UB_PADDING] = "\1";
  uint64_t key = ub_guess_key(x->guesses.epoch, frame->state);
  ub_text tag = ub_text_between(name, find_name_end(name));
  if (by_state->key == key) {
    by_state->bytes = NO_TAG;
    by_state->length = 1;
  } else if (!ub_guess_is_current(&x->guesses, by_state)) {
    return ub_quick_learn(x, frame, tag, by_state) ? by_state : NULL;
  }
  ub_guess *guess = &x->guesses.by_name[hash_name(tag, key) / (UINT32_MAX / UB_GUESSES_BY_NAME + 1)];
  return (guess->key == key && same_bytes(name, guess->bytes, guess->length)) || ub_quick_learn(x, frame, tag, guess)
             ? guess
             : NULL;
}

QUICK size_t place_of(const ub_state *state) { return (uintptr_t)state / sizeof(void *) % UB_GUESSES_BY_STATE; }

QUICK const ub_guess *find_tag(ub_xml *x, const ub_frame *frame, const ub_state *state, const char *name) {
  ub_guess *guess = &x->guesses.by_state[place_of(state)];
  if (UB_LIKELY(guess->key == ub_guess_key(x->guesses.epoch, state) && same_bytes(name, guess->bytes, guess->length)))
    return guess;
  return find_by_name(x, frame, name, guess);
}

QUICK uint32_t find_attribute(const ub_xml *x, const ub_content *content, ub_text name, uint32_t likeliest) {
  for (uint32_t i = likeliest; i < content->attribute_count && i < likeliest + 3; i++) {
    const ub_attribute_use *use = &content->attributes[i];
    if (use->local.length == name.length && same_bytes(name.at, use->local.at, name.length) && !use->attribute->name.ns)
      return i;
  }
  return ub_quick_find_attribute(x, content, name);
}

// Reads from the start of an attribute's value. Returns the place after it, or NULL.
QUICK const char *read_attribute(const cursor *c, const char *name, const char *at, const ub_attribute_use *use,
                                 ub_cell *cell, ub_text *new_id) {
  ub_text value;
  const char *end = read_value(c->x, at, at[-1], false, &value);
  if (!end || (use->attribute->flags & UB_FIXED && !ub_text_equal(value, use->attribute->preset))) return NULL;
  if (use->quick)
    return quick_value(c->x, use->type, value, cell, use->slot, offset_of(c, name), cell != NULL) ? end : NULL;
  if (cell) *cell = (ub_cell){.head = ub_cell_head(use->slot, UB_CELL_NULL), .offset = offset_of(c, name)};
  // An ID has to stay where it is until the tag has proved good, which one in `scratch` would not.
  return value.at == at && ub_quick_identify(c->x, use, value, new_id, cell) ? end : NULL;
}

// Reads the attributes, and adds defaults. Returns the place of the tag's > or />, or NULL.
QUICK const char *read_attributes(const cursor *c, const char *at, const ub_content *content, ub_cell **cell,
                                  ub_text *new_id) {
  uint64_t given = 0;
  for (uint32_t likeliest = 0; *at != '>' && *at != '/';) {
    const char *name = *at == ' ' && (uint8_t)at[1] > ' ' ? at + 1 : skip_blanks(at);
    if (name == at) return NULL;
    at = find_name_end(name);
    if (at == name && (*at == '>' || *at == '/')) break;
    uint32_t index = find_attribute(c->x, content, ub_text_between(name, at), likeliest);
    // The last bit of the masks may stand for many attributes.
    if (index >= 63 || at[0] != '=' || (at[1] != '"' && at[1] != '\'') || given >> index & 1) return NULL;
    given |= (uint64_t)1 << index;
    likeliest = index + 1;
    at = read_attribute(c, name, at + 2, &content->attributes[index], *cell, new_id);
    if (!at) return NULL;
    if (*cell) ++*cell;
  }
  if (content->required & ~given || (*at == '/' && at[1] != '>')) return NULL;
  if (!*cell || !(content->defaulted & ~given)) return at;
  *cell = ub_quick_add_defaults(c->x, content, content->defaulted & ~given, *cell, offset_of(c, c->at));
  return *cell ? at : NULL;
}

// Fills the cells of a list from `*cell` on, and moves that past them.
QUICK_APART bool read_list(const cursor *c, const ub_type *type, ub_text text, ub_cell **cell, uint32_t slot,
                           uint32_t offset) {
  ub_cell *own = *cell;
  uint64_t count = 0;
  for (const char *at = skip_blanks(text.at), *end = text.at + text.length; at < end; at = skip_blanks(at)) {
    const char *start = at;
    while (at < end && (uint8_t)*at > ' ') at++;
    count++;
    if (own && own + count > c->cells_end) return false;
    if (!quick_value(c->x, type->item, ub_text_between(start, at), own ? own + count : NULL, slot, offset, own != NULL))
      return false;
  }
  if (own) {
    *own = (ub_cell){.head = ub_cell_head(slot, UB_CELL_LIST), .offset = offset, .size = count + 1};
    *cell += count + 1;
  }
  return count >= type->shortest && count <= type->longest;
}

// Reads from the > or / of a start tag to the end of an element with simple content, and moves `*cell` past its value.
QUICK const char *read_leaf(const cursor *c, const char *at, const ub_child *child, ub_text tag, ub_cell **cell) {
  const ub_content *content = child->content;
  ub_text text = {at, 0};
  const char *start = at + 1;
  if (UB_LIKELY(*at == '>')) {
    at = read_value(c->x, start, '<', true, &text);
    at = at ? read_end_tag(at, tag) : NULL;
  } else {
    at += 2;
  }
  if (!at || (!text.length && child->element->flags & UB_HAS_DEFAULT)) return NULL;
  uint32_t offset = offset_of(c, content->is_table && text.length ? start : c->at),
           slot = content->is_table ? content->text_slot : child->slot;
  if (content->value->item) return read_list(c, content->value, text, cell, slot, offset) ? at : NULL;
  if (!quick_value(c->x, content->value, text, *cell, slot, offset, *cell != NULL)) return NULL;
  if (*cell) ++*cell;
  return at;
}

// Reads from the > or / of a start tag to the end of an element that has no content.
QUICK const char *read_empty(const char *at, const ub_content *content, ub_text tag) {
  if (content->kind != UB_EMPTY && !content->machine.states->final) return NULL;
  return *at == '/' ? at + 2 : at[1] == '<' ? read_end_tag(at + 2, tag) : NULL;
}

// Opens the frame after `parent`, for the element whose tag starts at `at` and whose cell is `cell`.
QUICK void push_frame(const cursor *c, ub_frame *parent, const char *at, const ub_guess *guess, const ub_cell *cell,
                      bool building) {
  ub_xml *x = c->x;
  const ub_child *child = guess->child;
  ub_frame *frame = parent + 1;
  frame->content = child->content;
  frame->state = child->content->machine.states;
  frame->child = child;
  frame->element = child->element;
  frame->tag = (ub_text){at + 1, guess->name_length};
  frame->offset = long_offset_of(c, at);
  frame->cell = building ? (uint32_t)(cell - x->run->array->cells.items) : UB_NONE;
  frame->ordinals = (uint32_t)x->ordinals.count;
  frame->tallies = (uint32_t)x->tallies.count;
  frame->flags = UB_FRAME_QUICK;
  ub_vec_reserve(x->heap, &x->ordinals, UB_QUICK_ORDINALS);
  memset(x->ordinals.items + x->ordinals.count, 0, UB_QUICK_ORDINALS * sizeof *x->ordinals.items);
  x->ordinals.count += child->content->ordinal_count;
}

QUICK_APART void enlarge_frame(ub_xml *x, const ub_frame *frame) {
  const ub_content *content = frame->content;
  x->ordinals.count = frame->ordinals;
  ub_vec_reserve(x->heap, &x->ordinals, content->ordinal_count);
  memset(x->ordinals.items + x->ordinals.count, 0, content->ordinal_count * sizeof *x->ordinals.items);
  x->ordinals.count += content->ordinal_count;
  if (content->is_counted) ub_tallies_start(x->heap, &x->tallies, &content->machine);
}

QUICK void set_table(const cursor *c, ub_cell *cell, const ub_cell *end, const ub_guess *guess, const char *at) {
  *cell = (ub_cell){
      .head = ub_cell_head(guess->slot, UB_CELL_ARRAY), .offset = offset_of(c, at), .size = (uint64_t)(end - cell)};
}

QUICK void step_parent(ub_xml *x, ub_frame *frame, const ub_guess *guess) {
  frame->state = guess->target;
  if (guess->ordinal) x->ordinals.items[frame->ordinals + guess->ordinal]++;
}

// Takes any start tag that the quick loop can, and with it all of a leaf.
QUICK_APART bool take_any_step(cursor *c, const ub_guess *guess) {
  if (!guess->child) return false;
  ub_frame *frame = c->frame;
  const ub_content *content = guess->child->content;
  bool building = c->cell != NULL;
  ub_text tag = {c->at + 1, guess->name_length};
  ub_cell *cell = building ? c->cell + content->is_table : NULL;
  const char *at = tag.at + tag.length;
  ub_text new_id = {0};
  if (*at != '>' || content->required | content->defaulted) at = read_attributes(c, at, content, &cell, &new_id);
  if (!at) return false;
  bool opens = content->kind >= UB_ELEMENTS && *at == '>';
  at = opens                        ? at + 1
       : content->kind == UB_SIMPLE ? read_leaf(c, at, guess->child, tag, &cell)
                                    : read_empty(at, content, tag);
  if (!at || (frame->content->is_counted && !ub_xml_count(c->x, frame, &frame->state->edges[guess->edge])))
    return false;
  if (new_id.at) ub_keys_add_id(c->x, new_id);
  step_parent(c->x, frame, guess);
  if (building && content->is_table) set_table(c, c->cell, cell, guess, c->at);
  if (opens) {
    push_frame(c, c->frame++, c->at, guess, c->cell, building);
    if (content->is_counted || content->ordinal_count > UB_QUICK_ORDINALS) enlarge_frame(c->x, c->frame);
  }
  c->cell = cell;
  c->at = at;
  return !frame->content->is_counted || !c->x->run->stopped;
}

// Takes the tag at `at` as one of the plain steps. Returns the place after it, or NULL with nothing changed.
QUICK const char *take_plain_step(const cursor *c, const char *at, const ub_guess *guess, ub_cell **cell,
                                  bool building) {
  const char *start = at + 1 + guess->length;
  ub_cell *next = building ? *cell + 1 : NULL;
  ub_text text;
  if (guess->step == UB_STEP_VALUE) {
    const char *end = read_value(c->x, start, '<', true, &text);
    if (!end || *end != '/' || !same_bytes(end + 1, at + 1, guess->length) ||
        !quick_value(c->x, guess->type, text, *cell, guess->slot, offset_of(c, at), building))
      return NULL;
    *cell = next;
    return end + 1 + guess->length;
  }
  if (guess->attribute) {
    start = read_value(c->x, start, start[-1], false, &text);
    if (!start || *start++ != '>' ||
        !quick_value(c->x, guess->attribute->type, text, next, guess->attribute->slot,
                     offset_of(c, at + 2 + guess->name_length), building))
      return NULL;
    if (building) next++;
  }
  if (guess->step == UB_STEP_LEAF) {
    const char *end = read_value(c->x, start, '<', true, &text);
    if (!end || !(end = read_end_tag(end, (ub_text){at + 1, guess->name_length})) ||
        !quick_value(c->x, guess->type, text, next, guess->child->content->text_slot,
                     offset_of(c, text.length ? start : at), building))
      return NULL;
    if (building) next++;
    start = end;
  }
  if (building) set_table(c, *cell, next, guess, at);
  *cell = next;
  return start;
}

// Returns the place after the end tag at `at`, or NULL with nothing changed. The caller pops the frame.
QUICK const char *take_end_tag(ub_xml *x, const ub_frame *frame, const char *at, const ub_cell *cell, bool building) {
  const char *after = frame->flags & UB_FRAME_QUICK ? read_end_tag(at + 1, frame->tag) : NULL;
  if (!after || !(UB_UNLIKELY(frame->content->is_counted) ? ub_xml_may_end(x, frame) : frame->state->final))
    return NULL;
  if (building) {
    ub_cell *own = x->run->array->cells.items + frame->cell;
    own->size = (uint64_t)(cell - own);
  }
  x->ordinals.count = frame->ordinals;
  x->tallies.count = frame->tallies;
  return after;
}

// In mixed content a step is a tag together with the text before it.
QUICK bool take_mixed_step(cursor *c) {
  ub_frame *frame = c->frame;
  ub_text text = {c->at, 0};
  const char *at =
      frame->content->kind == UB_MIXED ? read_value(c->x, c->at, '<', true, &text) : skip_blanks(c->at) + 1;
  if (!at || *--at != '<' || (c->cell && c->cell >= c->cells_end)) return false;
  if (text.length) c->cell = add_string(c, c->cell, c->x->tables->text_slot, c->at, text, c->cell != NULL);
  if (at[1] == '/') {
    c->at = take_end_tag(c->x, frame, at, c->cell, c->cell != NULL);
    if (c->at) c->frame--;
    return c->at != NULL;
  }
  c->at = at;
  const ub_guess *guess = frame <= c->last_parent ? find_tag(c->x, frame, frame->state, at + 1) : NULL;
  return guess && take_any_step(c, guess);
}

// Runs until the innermost element, which is mixed, has ended. If it has to stop before that, the general code gets to
// close the frames, since run_declared must never return into mixed content.
QUICK_APART bool run_mixed(cursor *c) {
  ub_frame *outermost = c->frame;
  for (bool taken = true; taken && c->frame >= outermost;) {
    const char *at = c->at;
    ub_cell *cell = c->cell;
    taken = take_mixed_step(c);
    if (taken || c->x->run->stopped) continue;
    c->at = at;
    c->cell = cell;
  }
  for (ub_frame *frame = outermost; frame <= c->frame; frame++) frame->flags &= ~(uint32_t)UB_FRAME_QUICK;
  return c->frame < outermost;
}

// One long function, so that the place, the frame and the state stay in registers through the commonest steps.
QUICK void run_declared(cursor *c, bool building) {
  ub_xml *x = c->x;
  const char *at = c->at;
  ub_frame *frame = c->frame;
  const ub_state *state = frame->state;
  ub_cell *cell = c->cell;
  for (;;) {
    prefetch(c, at);
    if (*at != '<' && *(at = skip_indent(at, &x->guesses.indents[place_of(state)])) != '<') break;
    if (at[1] == '/') {
      const char *after = take_end_tag(x, frame, at, cell, building);
      if (!after) break;
      state = (--frame)->state;
      at = after;
      continue;
    }
    const ub_guess *guess =
        frame <= c->last_parent && (!building || cell <= c->cells_end) ? find_tag(x, frame, state, at + 1) : NULL;
    if (!guess) break;
    ub_cell *own = cell;
    const char *after = guess->step == UB_STEP_ANY ? NULL : take_plain_step(c, at, guess, &cell, building);
    if (UB_LIKELY(after)) {
      step_parent(x, frame, guess);
      if (guess->step == UB_STEP_OPEN) push_frame(c, frame++, at, guess, own, building);
      state = frame->state;
      at = after;
    } else {
      c->at = at;
      c->frame = frame;
      c->cell = cell;
      if (!take_any_step(c, guess) || (c->frame->content->kind == UB_MIXED && !run_mixed(c))) return;
      at = c->at;
      frame = c->frame;
      cell = c->cell;
      state = frame->state;
    }
  }
  c->at = at;
  c->frame = frame;
  c->cell = cell;
}
