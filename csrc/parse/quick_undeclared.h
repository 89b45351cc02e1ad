// The quick loop where nothing is declared: under ubnf.xml, a skipping wildcard or a stranger. Part of quick_loop.h.
// A step is a tag together with the text before it.

enum { MOST_UNDECLARED_ATTRIBUTES = 32 };

// `depth` is that of an element, and 0 for an attribute. NULL if the name is in any doubt.
QUICK const ub_known_name *find_known(ub_xml *x, ub_text name, size_t depth, bool building) {
  uint64_t context = (uint64_t)depth << 2 | (uint64_t)building << 1 | 1;
  ub_known_name *known = &x->guesses.known[hash_name(name, context) / (UINT32_MAX / UB_KNOWN_NAMES + 1)];
  if (UB_LIKELY(known->key == (x->guesses.epoch ^ context) && known->length == name.length &&
                same_bytes(name.at, known->bytes, name.length)))
    return known;
  if (!ub_quick_learn_name(x, name, depth, known)) return NULL;
  known->key = x->guesses.epoch ^ context;
  return known;
}

// Two attributes with one local name may be a mistake, and need keys apart if not. Returns the place of the > or />, or
// NULL.
QUICK const char *read_undeclared_attributes(const cursor *c, const char *at, ub_cell **cell, bool building) {
  uint32_t locals[MOST_UNDECLARED_ATTRIBUTES];
  for (size_t count = 0; *at != '>' && *at != '/'; count++) {
    const char *name = skip_blanks(at);
    if (name == at || count == MOST_UNDECLARED_ATTRIBUTES) return NULL;
    at = find_name_end(name);
    if (at == name && (*at == '>' || *at == '/')) break;
    if (at[0] != '=' || (at[1] != '"' && at[1] != '\'')) return NULL;
    const ub_known_name *known = find_known(c->x, ub_text_between(name, at), 0, building);
    if (!known) return NULL;
    locals[count] = known->identity;
    for (size_t i = 0; i < count; i++)
      if (locals[i] == known->identity) return NULL;
    ub_text value;
    if (!(at = read_value(c->x, at + 2, at[1], false, &value))) return NULL;
    *cell = add_string(c, *cell, known->slot, name, value, building);
  }
  return *at == '>' || at[1] == '>' ? at : NULL;
}

// As ub_xml_close does: an element with nothing but text is that text. Returns the next free cell.
QUICK ub_cell *close_undeclared(const ub_xml *x, ub_cell *own, ub_cell *end) {
  own->size = (uint64_t)(end - own);
  if (own->size > 2 || (own->size == 2 && ub_cell_slot(own + 1) != x->tables->text_slot)) return end;
  own->head |= UB_CELL_STRING;
  own->size = own->size == 2 ? own[1].size : 0;
  return own + 1;
}

QUICK bool open_undeclared(cursor *c, const char *at, ub_cell *own, uint32_t parent_flags, bool building) {
  ub_xml *x = c->x;
  ub_frame *parent = c->frame;
  ub_text tag = ub_text_between(at + 1, find_name_end(at + 1));
  const ub_known_name *known =
      parent <= c->last_parent ? find_known(x, tag, (size_t)(parent - x->frames.items) + 1, building) : NULL;
  if (!known) return false;
  uint32_t siblings = known->identity;
  ub_cell *cell = building ? own + 1 : NULL;
  if (building) *own = (ub_cell){.head = ub_cell_head(known->slot, UB_CELL_ARRAY), .offset = offset_of(c, at)};
  const char *end = tag.at + tag.length;
  if (*end != '>' && !(end = read_undeclared_attributes(c, end, &cell, building))) return false;
  parent->flags = parent_flags;
  uint64_t number = ub_xml_count_sibling_at(x, siblings, parent);
  c->at = end + (*end == '/' ? 2 : 1);
  c->cell = building && *end == '/' ? close_undeclared(x, own, cell) : cell;
  if (*end == '/') return true;
  ub_frame *frame = ++c->frame;
  frame->content = NULL;
  frame->child = NULL;
  frame->element = NULL;
  frame->tag = tag;
  frame->offset = long_offset_of(c, at);
  frame->cell = building ? (uint32_t)(own - x->run->array->cells.items) : UB_NONE;
  frame->ordinals = (uint32_t)x->ordinals.count;
  frame->tallies = (uint32_t)x->tallies.count;
  frame->flags = UB_FRAME_QUICK;
  frame->number = number;
  return true;
}

// Text is kept or dropped as layout just as in xml_content.c.
QUICK bool take_undeclared_step(cursor *c, bool building) {
  const char *start = c->at, *at = *start == '<' ? start : skip_blanks(start);
  ub_text text = ub_text_between(start, at);
  uint32_t flags = c->frame->flags;
  if (*at != '<') {
    if (!(at = read_value(c->x, start, '<', true, &text))) return false;
    at--;
    flags |= UB_FRAME_HAS_WORDS;
  }
  bool ends = at[1] == '/';
  if (!ends) flags |= UB_FRAME_HAS_CHILD;
  ub_cell *cell = c->cell;
  if (building && text.length &&
      ((flags & (UB_FRAME_HAS_WORDS | UB_FRAME_HAS_CHILD)) != UB_FRAME_HAS_CHILD ||
       !(*start == '\n' || ub_text_has(text, '\n'))))
    cell = add_string(c, cell, c->x->tables->text_slot, start, text, true);
  if (!ends) return open_undeclared(c, at, cell, flags, building);
  if (!(flags & UB_FRAME_QUICK) || !(at = read_end_tag(at + 1, c->frame->tag))) return false;
  if (building) c->cell = close_undeclared(c->x, c->x->run->array->cells.items + c->frame->cell, cell);
  c->frame--;
  c->at = at;
  return true;
}

QUICK void run_undeclared(cursor *outer, bool building) {
  ub_xml *x = outer->x;
  if (!x->guesses.known) x->guesses.known = ub_new(x->heap, ub_known_name, UB_KNOWN_NAMES);
  cursor c = *outer; // a copy that can stay in registers
  do prefetch(&c, c.at);
  while ((!building || c.cell <= c.cells_end) && take_undeclared_step(&c, building));
  *outer = c;
}
