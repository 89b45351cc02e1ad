// The full route: any element that the fast path can take, with its declarations and its effects. Part of loop.h.

FAST void follow_keys(cursor *c) {
  ub_xml *x = c->x;
  size_t watched = x->keys.watched_depth < x->frames.capacity ? x->keys.watched_depth : x->frames.capacity;
  c->first_plain_parent = x->frames.items + (watched ? watched - 1 : 0);
}

// Has the general code do what a good value does, such as claim an ID or fill the field of a key.
FAST void apply_effect(const cursor *c, const effect *noted) {
  ub_xml *x = c->x;
  ub_converter *converter = &x->run->converter;
  const ub_type *type = noted->type;
  if (type->primitive <= UB_URI && needs_no_normalising(type, noted->text)) {
    converter->atoms.count = 0;
    converter->is_list = false;
    ub_vec_reserve(x->heap, &converter->atoms, 1);
    converter->atoms.items[0].type = type;
    converter->atoms.items[0].text = noted->text;
    converter->atoms.count = 1;
  } else {
    ub_convert(converter, type, noted->text);
  }
  ub_xml_value value = {.type = type, .text = noted->text, .offset = long_offset_of(c, noted->place)};
  value.attribute = noted->attribute ? &noted->attribute->name : NULL;
  value.local = noted->attribute ? ub_xml_string(x, noted->attribute->name.local) : ub_frame_local(ub_xml_top(x));
  ub_xml_apply_value(x, &value);
}

FAST void apply_effects(cursor *c, const tag_notes *notes) {
  ub_xml *x = c->x;
  x->frames.count = depth_of(c, c->frame) + 1;
  if (notes->is_watched) ub_keys_start_element(x);
  for (size_t i = 0; i < notes->effect_count && !x->run->stopped; i++) {
    const effect *noted = &notes->effects[i];
    if (c->frame->flags & UB_FRAME_WATCHED || noted->type->features & UB_ROLE_FEATURES) apply_effect(c, noted);
  }
  follow_keys(c);
}

// Ends the bindings that elements deeper than the innermost have made.
FAST void leave_scope(cursor *c) {
  ub_namespaces *namespaces = &c->x->scanner.namespaces;
  size_t depth = depth_of(c, c->frame);
  if (ub_vec_last(&namespaces->bindings)->depth <= depth) return;
  ub_namespaces_leave(namespaces, depth + 1);
  c->scope = ub_current_scope(c->x);
}

// Lets the general code see the innermost frame and its cells, to try assertions.
FAST void show_element(const cursor *c) {
  c->x->frames.count = depth_of(c, c->frame) + 1;
  if (c->cell) c->array->cells.count = (size_t)(c->cell - c->array->cells.items);
}

// An element that was held for its assertions may have been let go.
FAST void follow_holding(cursor *c) {
  if (c->x->building) return;
  c->array = NULL;
  c->cell = NULL;
}

FAST_APART void end_asserted(cursor *c) {
  show_element(c);
  ub_assertions_check_end(c->x);
  ub_assertions_close(c->x, c->frame);
  follow_holding(c);
}

// Pops the innermost frame. `field` is what it is to a key that has it as a field, unless it has had its value taken.
FAST void pop_frame(cursor *c, ub_field_state field) {
  ub_xml *x = c->x;
  size_t depth = depth_of(c, c->frame);
  if (UB_UNLIKELY(c->frame->flags & UB_FRAME_TESTED)) end_asserted(c);
  if (c->frame->flags & UB_FRAME_WATCHED) {
    x->frames.count = depth + 1;
    if (field != UB_FIELD_TYPED) ub_keys_take_field(x, NULL, field, UB_TEXT(""));
    ub_keys_end_element(x);
    follow_keys(c);
  }
  pop_machine(x, c->frame--);
  if (x->pinned > depth) x->pinned = depth;
  leave_scope(c);
}

// Takes the end tag at `at`, of any frame. False, with nothing changed, if it cannot.
FAST_APART bool take_end_tag(cursor *c, const char *at) {
  const ub_frame *frame = c->frame;
  if (frame == c->x->frames.items || frame->flags & ~(uint32_t)UB_CLOSABLE_FLAGS) return false;
  at = read_end_tag(at, frame->tag);
  if (!at || (frame->state && !may_end(c->x, frame))) return false;
  if (c->cell) {
    ub_cell *own = c->array->cells.items + frame->cell;
    own->size = (uint64_t)(c->cell - own);
    if (is_undeclared(frame->content)) c->cell = close_undeclared(c->x, own, c->cell);
  }
  c->at = at;
  pop_frame(c, UB_FIELD_COMPLEX);
  return true;
}

// As the general code does: a nil element is null, unless it can have attributes. Returns the next free cell.
FAST ub_cell *add_null(const cursor *c, const ub_content *content, ub_cell *own, ub_cell *end, uint32_t slot) {
  bool is_table =
      content->attribute_count || content->any_attribute || (content->kind == UB_ANY_CONTENT && end > own + 1);
  ub_cell *null = is_table ? end : own;
  *null = (ub_cell){.head = ub_cell_head(is_table ? content->text_slot : slot, UB_CELL_NULL),
                    .offset = offset_of(c, c->at)};
  if (!is_table) return own + 1;
  own->size++;
  return content->kind == UB_ANY_CONTENT ? close_undeclared(c->x, own, end + 1) : end + 1;
}

// Completes the cells of an element whose start has been read. Returns the next free cell.
FAST ub_cell *finish_cells(const cursor *c, const ub_tag *tag, uint32_t slot, ub_cell *end, bool opens, bool is_nil) {
  ub_cell *own = c->cell;
  if (!tag->content || tag->content->is_table) set_table(c, own, end, slot, c->at);
  if (is_nil) return add_null(c, tag->content, own, end, slot);
  return !opens && is_undeclared(tag->content) ? close_undeclared(c->x, own, end) : end;
}

FAST ub_field_state field_state_of(const ub_content *content, bool is_nil) {
  if (!content || content->kind != UB_SIMPLE) return UB_FIELD_COMPLEX;
  return is_nil ? UB_FIELD_NIL : UB_FIELD_TYPED;
}

// Whether the end of the innermost element can be taken by the loop that it leads back to.
FAST bool ends_plainly(const cursor *c) {
  const ub_frame *frame = c->frame;
  if (frame->flags != UB_FRAME_FAST || frame - 1 == c->x->frames.items) return false;
  if (ub_vec_last(&c->x->scanner.namespaces.bindings)->depth == depth_of(c, frame)) return false;
  if (is_undeclared(frame->content)) return is_undeclared(frame[-1].content);
  return frame->content->kind == UB_ELEMENTS && frame[-1].content && frame[-1].content->kind == UB_ELEMENTS;
}

// Makes the changes for an element that has proved good.
FAST void enter_element(cursor *c, ub_tag *tag, const tag_notes *notes, bool opens, bool building) {
  ub_xml *x = c->x;
  ub_frame *parent = c->frame;
  bool is_named = tag->child && tag->child->element;
  bool is_root = parent == x->frames.items;
  uint64_t number = is_named || is_root ? 0 : number_sibling(c, parent, tag);
  step_parent(x, parent, tag);
  if (is_root) {
    x->has_root = true;
    x->scanner.part = UB_XML_IN_ROOT;
  }
  bool has_effects = notes->is_watched || notes->effect_count;
  bool is_asserted = tag->features & UB_FEATURE_ASSERTIONS;
  if (!opens && !has_effects && !is_asserted) {
    leave_scope(c);
    return;
  }
  ub_frame *frame = ++c->frame;
  push_frame(c, frame, c->at, tag, c->cell, UB_FRAME_FAST, building);
  frame->name = tag->name;
  frame->number = number;
  if (opens && tag->content) open_machine(x, frame, tag->content);
  if (is_asserted) {
    x->frames.count = depth_of(c, frame) + 1;
    ub_assertions_add(x, frame->cell, notes->pooled, c->begins_holding);
  }
  if (has_effects) apply_effects(c, notes);
  if (is_asserted) return;
  if (!opens)
    pop_frame(c, field_state_of(tag->content, notes->is_nil));
  else if (ends_plainly(c))
    frame->flags |= UB_FRAME_PLAIN;
}

// Follows enter_element, once the cursor has the element's cells.
FAST_APART void start_asserted(cursor *c, bool opens, bool is_nil) {
  if (!opens) c->frame->cell = UB_NONE; // it is complete, and may be a value
  show_element(c);
  ub_assertions_check_start(c->x);
  follow_holding(c);
  if (!opens) pop_frame(c, field_state_of(c->frame->content, is_nil));
}

// Of a batch only the items outlast the window. Any other element whose test needs its children has to be held.
FAST_APART bool needs_holding(cursor *c, ub_tag *tag) {
  const ub_xml *x = c->x;
  if (!x->run->wanted.count || x->in_item || tag->content->asserts_at_start || tag->content->kind == UB_SIMPLE)
    return false;
  ub_frame *next = c->frame + 1;
  push_frame(c, next, c->at, tag, NULL, 0, false);
  next->name = tag->name;
  return !ub_xml_is_in_item(x, depth_of(c, next));
}

FAST bool try_element(cursor *c, ub_tag *tag, bool has_declared, bool building) {
  if (tag->route == UB_ROUTE_NONE) return false;
  if (building && UB_UNLIKELY(tag->features & UB_FEATURE_ASSERTIONS) && needs_holding(c, tag)) return false;
  const ub_content *content = tag->content;
  tag_notes notes;
  notes.has_declared = has_declared;
  notes.is_watched = content && (tag->features & UB_FEATURE_CONSTRAINTS || c->frame < c->first_plain_parent);
  notes.is_nil = false;
  notes.unmasked_count = 0;
  notes.effect_count = 0;
  uint32_t slot = building ? tag_slot(c, c->frame, tag) : 0;
  notes.pooled = building ? c->array->pool.count : 0;
  bool is_table = !content || content->is_table;
  ub_cell *cell = building ? c->cell + is_table : NULL;
  if (building && is_table && tag->is_chosen)
    add_string(c, ub_xml_string(c->x, content->name.local), &cell, c->x->tables->chosen_type_slot, c->at, true);
  bool opens = false;
  const char *after = read_element(c, tag, c->at, slot, &cell, &opens, &notes, UB_ROUTE_FULL, building);
  if (!after || (tag->counted && !ub_xml_count(c->x, c->frame, tag->counted))) {
    if (building) c->array->pool.count = notes.pooled;
    return false;
  }
  if (building) cell = finish_cells(c, tag, slot, cell, opens, notes.is_nil);
  enter_element(c, tag, &notes, opens, building);
  c->cell = cell;
  c->at = after;
  if (building && UB_UNLIKELY(tag->features & UB_FEATURE_ASSERTIONS)) start_asserted(c, opens, notes.is_nil);
  return true;
}

FAST_APART bool build_element(cursor *c, ub_tag *tag, bool has_declared) {
  return try_element(c, tag, has_declared, true);
}

// Builds an element for its assertions, where nothing else is built. If it opens, so does the building.
FAST_APART bool hold_element(cursor *c, ub_tag *tag, bool has_declared) {
  ub_array *array = &c->x->run->spare;
  if (!may_build(c, array)) return false;
  ub_assertions_hold(c->x, true);
  c->array = array;
  reserve_cells(c);
  c->begins_holding = true;
  bool is_taken = build_element(c, tag, has_declared);
  c->begins_holding = false;
  c->wanted_cells = 0;
  if (!is_taken) ub_assertions_hold(c->x, false);
  follow_holding(c);
  show_element(c);
  return is_taken;
}

FAST_APART bool check_element(cursor *c, ub_tag *tag, bool has_declared) {
  if (UB_UNLIKELY(tag->features & UB_FEATURE_ASSERTIONS)) return hold_element(c, tag, has_declared);
  return try_element(c, tag, has_declared, false);
}

// Binds the namespace declaration whose name is at `name`. Returns the place after it, or NULL.
FAST const char *take_declaration(cursor *c, const char *name, ub_known_declaration ***predicted) {
  ub_namespaces *namespaces = &c->x->scanner.namespaces;
  ub_known_declaration *known = **predicted;
  if (!known || known->key.scope != c->scope || !same_bytes(name, known->key.bytes, known->key.length)) {
    const char *name_end = find_name_end(name);
    const char *quote = find_quote(name_end);
    const char *end = quote ? find_value_end(quote + 1, *quote) : NULL;
    if (!end || *end != *quote) return NULL;
    known = ub_learn_declaration(c->x, ub_text_between(name, end + 1), ub_text_between(name, name_end),
                                 ub_text_between(quote + 1, end));
    if (!known) return NULL;
    **predicted = known;
  }
  *predicted = &known->next;
  size_t depth = depth_of(c, c->frame) + 1;
  const ub_binding *old = ub_namespaces_find(namespaces, known->prefix);
  if (old && old->depth == depth) return NULL;
  ub_namespaces_bind(c->x->heap, namespaces, known->prefix, known->uri, known->ns, depth);
  c->scope = known->inner_scope;
  ub_vec_last(&namespaces->bindings)->scope = c->scope;
  return name + known->key.length;
}

enum { MOST_TYPE_NAMES = 4 };

// The attributes of a tag that may be xsi:type, until the tag's own declarations have told.
typedef struct {
  const char *names[MOST_TYPE_NAMES];
  size_t count;
} type_names;

// Binds the declarations among the attributes from `at` on. False if it cannot read them all.
FAST bool take_declarations(cursor *c, ub_tag *tag, const char *at, type_names *types) {
  const ub_options *options = &c->x->run->options;
  uint64_t allowed = options->keep_bindings || options->keep_markup ? 0 : options->limits.most[UB_LIMIT_NAMESPACES];
  for (ub_known_declaration **predicted = &tag->first_declaration; *(at = skip_blanks(at)) != '>' && *at != '/';) {
    if (memcmp(at, "xmlns", 5) == 0 && (at[5] == ':' || at[5] == '=' || ub_is_blank(at[5]))) {
      if (!allowed-- || !(at = take_declaration(c, at, &predicted))) return false;
      continue;
    }
    const char *name_end = find_name_end(at);
    if (name_end - at > 5 && memcmp(name_end - 5, ":type", 5) == 0 && types->count < MOST_TYPE_NAMES)
      types->names[types->count++] = at;
    const char *quote = find_quote(name_end);
    if (!quote || !(at = strchr(quote + 1, *quote))) return false;
    at++;
  }
  return true;
}

// The tag as its xsi:type makes it, or as it is if it has none. NULL if the type will not do.
FAST ub_tag *choose_type(cursor *c, ub_tag *tag, const type_names *types) {
  for (size_t i = 0; i < types->count && tag->content; i++) {
    const ub_known_attribute *known = find_attribute(c, tag, types->names[i]);
    if (!known || known->kind != UB_ATTRIBUTE_TYPE) continue;
    ub_text value;
    if (!read_quoted(c->x, types->names[i] + known->key.length, known->quote, &value)) return NULL;
    return ub_learn_chosen(c->x, tag, value);
  }
  return tag;
}

// Namespace declarations and xsi:type change the meaning of what came before them in the tag, so they go first.
FAST_APART bool take_declaring_tag(cursor *c, ub_tag *written) {
  ub_xml *x = c->x;
  type_names types = {.count = 0};
  size_t bindings = x->scanner.namespaces.bindings.count;
  ub_tag *tag = NULL;
  if (take_declarations(c, written, c->at + 1 + written->name_length, &types))
    tag = predict_tag(c, c->frame, written->key.context, c->at + 1, &written->declared);
  if (tag) tag = choose_type(c, tag, &types);
  bool declares = tag != written || x->scanner.namespaces.bindings.count > bindings;
  bool is_worth_trying = tag && (declares || written->declares);
  if (is_worth_trying && (c->cell ? build_element : check_element)(c, tag, true)) {
    written->declares = declares;
    if (written->route < UB_ROUTE_FULL) written->route = UB_ROUTE_FULL;
    return true;
  }
  leave_scope(c);
  return false;
}

// Takes the start tag at the cursor, and with it all of a leaf. False, with nothing changed, if it cannot.
FAST bool take_start_tag(cursor *c, ub_tag *tag, bool building) {
  if (c->frame > c->last_parent || (c->frame == c->x->frames.items && c->x->has_root)) return false;
  if (!tag->declares && (building ? build_element : check_element)(c, tag, false)) return true;
  return !c->waits && !c->wanted_cells && take_declaring_tag(c, tag);
}
