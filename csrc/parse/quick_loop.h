// The quick loop: see xml.h. It is compiled once for each instruction set, by a file that first defines QUICK, the
// attributes of its functions, and the scanning primitives:
//   skip_blanks, find_text_end, find_value_end, find_name_end   stop at the window's zero bytes at the latest
//   find_point                                                  looks at 32 bytes, and gives 32 if none is a point
//   same_bytes, is_normalised, copy_text                        may touch up to 32 bytes more than they need
// The intake has checked the characters, and a tag that equals a declared name is well-formed, so the loop need only
// compare bytes. It changes nothing until an element's start tag, or a leaf element as a whole, has proved good.
#include "parse/quick_aids.h"
#include "parse/quick_value.h"

typedef struct {
  ub_xml *x;
  const char *at;              // the next token
  uintptr_t origin;            // the address that offset 0 would have
  ub_frame *frame;             // the innermost
  const ub_frame *last_parent; // no deeper one has room, or leave, for a child
  ub_cell *cell;               // the next free one
  const ub_cell *cells_end;
} cursor;

QUICK uint32_t offset_of(const cursor *c, const char *at) { return (uint32_t)((uintptr_t)at - c->origin); }

// Finds the edge for the tag whose name starts at `name`. What came last time in this state is tried first, with the
// byte after it, so that a hit needs no search for the name's end, no hashing and no look at namespaces.
QUICK const ub_guess *find_tag(const cursor *c, const char *name) {
  const ub_state *state = c->frame->state;
  ub_guess *guess = &c->x->guesses[(uintptr_t)state / sizeof *state % UB_GUESSES];
  if (UB_LIKELY(guess->state == state && guess->epoch == c->x->epoch &&
                same_bytes(name, guess->tag, guess->length + 1)))
    return guess;
  ub_text tag = ub_text_between(name, find_name_end(name));
  const ub_edge *edge = tag.at[tag.length] ? ub_quick_find_edge(c->x, c->frame, tag) : NULL;
  if (!edge) return NULL;
  *guess = (ub_guess){state, edge, name, (uint32_t)tag.length, c->x->epoch};
  return guess;
}

QUICK uint32_t find_attribute(const cursor *c, const ub_content *content, ub_text name, uint32_t likeliest) {
  for (uint32_t i = likeliest; i < content->attribute_count && i < likeliest + 3; i++) {
    const ub_attribute_use *use = &content->attributes[i];
    if (use->local.length == name.length && same_bytes(name.at, use->local.at, name.length) && !use->attribute->name.ns)
      return i;
  }
  return ub_quick_find_attribute(c->x, content, name);
}

// Returns the place after the value's closer, or NULL.
QUICK const char *read_value(const cursor *c, const char *at, const char *end, char closer, ub_text *value) {
  *value = ub_text_between(at, end);
  if (UB_LIKELY(*end == closer)) return end + 1;
  end = ub_quick_unescape(c->x, at, closer);
  *value = ub_buffer_text(&c->x->scratch);
  return end ? end + 1 : NULL;
}

// Returns the place of the tag's > or /, or NULL.
QUICK const char *read_attributes(const cursor *c, const char *at, const ub_content *content, ub_cell **cell,
                                  uint64_t *given, bool building) {
  for (uint32_t likeliest = 0; *at != '>' && *at != '/';) {
    const char *name = *at == ' ' && (uint8_t)at[1] > ' ' ? at + 1 : skip_blanks(at);
    if (name == at) return NULL;
    if (*name == '>' || *name == '/') return name;
    at = find_name_end(name);
    uint32_t index = find_attribute(c, content, ub_text_between(name, at), likeliest);
    if (index == UB_NONE || at[0] != '=' || (at[1] != '"' && at[1] != '\'')) return NULL;
    const ub_attribute_use *use = &content->attributes[index];
    if (!use->quick || *given >> index & 1) return NULL;
    *given |= (uint64_t)1 << index;
    likeliest = index + 1;
    ub_text value;
    at = read_value(c, at + 2, find_value_end(at + 2, at[1]), at[1], &value);
    if (!at || (use->attribute->flags & UB_FIXED && !ub_text_equal(value, use->attribute->preset))) return NULL;
    if (!quick_value(c->x, use->type, value, *cell, use->slot, offset_of(c, name), building)) return NULL;
    if (building) ++*cell;
  }
  return at;
}

// Returns the place after the end tag whose / is at `at`, or NULL.
QUICK const char *read_end_tag(const char *at, ub_text tag) {
  return *at == '/' && same_bytes(at + 1, tag.at, tag.length) && at[1 + tag.length] == '>' ? at + 2 + tag.length : NULL;
}

// Reads from the > or / of a start tag to the end of an element with simple content.
QUICK const char *read_leaf(const cursor *c, const char *at, const ub_child *child, ub_text tag, ub_cell *cell,
                            bool building) {
  const ub_content *content = child->content;
  ub_text text = {at, 0};
  const char *start = at + 1;
  if (UB_LIKELY(*at == '>')) {
    at = read_value(c, start, find_text_end(start), '<', &text);
    at = at ? read_end_tag(at, tag) : NULL;
  } else {
    at += 2;
  }
  if (!at || (!text.length && child->element->flags & UB_HAS_DEFAULT)) return NULL;
  uint32_t offset = offset_of(c, content->is_table && text.length ? start : c->at);
  return quick_value(c->x, content->value, text, cell, content->is_table ? content->text_slot : child->slot, offset,
                     building)
             ? at
             : NULL;
}

QUICK bool may_be_empty(const ub_content *content) {
  return content->kind == UB_EMPTY || content->machine.states->final;
}

QUICK void push_frame(cursor *c, const ub_child *child, ub_text tag, bool building) {
  ub_xml *x = c->x;
  const ub_content *content = child->content;
  ub_frame *frame = ++c->frame;
  frame->content = content;
  frame->state = content->machine.states;
  frame->child = child;
  frame->element = child->element;
  frame->tag = tag;
  frame->offset = (uint64_t)(c->at - x->run->intake.window.items) + x->run->intake.base;
  frame->cell = building ? (uint32_t)(c->cell - x->run->array->cells.items) : UB_NONE;
  frame->ordinals = (uint32_t)x->ordinals.count;
  frame->tallies = (uint32_t)x->tallies.count;
  frame->flags = UB_FRAME_QUICK;
  ub_vec_reserve(x->heap, &x->ordinals, content->ordinal_count + 8);
  uint32_t *ordinals = x->ordinals.items + x->ordinals.count;
  memset(ordinals, 0, 8 * sizeof *ordinals);
  if (UB_UNLIKELY(content->ordinal_count > 8)) memset(ordinals, 0, content->ordinal_count * sizeof *ordinals);
  x->ordinals.count += content->ordinal_count;
  if (UB_UNLIKELY(content->is_counted)) ub_tallies_start(x->heap, &x->tallies, &content->machine);
}

// One long function, because a leaf element is one step: split up, its state would not stay in registers.
QUICK bool take_start_tag(cursor *c, bool building) {
  ub_xml *x = c->x;
  ub_frame *frame = c->frame;
  const ub_guess *guess = frame <= c->last_parent ? find_tag(c, c->at + 1) : NULL;
  if (!guess) return false;
  const ub_edge *edge = guess->edge;
  const ub_child *child = &frame->content->children[edge->leaf];
  const ub_content *content = child->content;
  ub_text tag = {c->at + 1, guess->length};
  if (building ? c->cell > c->cells_end : child->local == x->item_name) return false;
  ub_cell *cell = building ? c->cell + content->is_table : NULL;
  uint64_t given = 0;
  const char *at = tag.at + tag.length;
  if (*at != '>' && (!(at = read_attributes(c, at, content, &cell, &given, building)) || (*at == '/' && at[1] != '>')))
    return false;
  if (UB_UNLIKELY((content->required | content->defaulted) & ~given)) {
    if (content->required & ~given) return false;
    if (building && !(cell = ub_quick_add_defaults(x, content, content->defaulted & ~given, cell, offset_of(c, c->at))))
      return false;
  }
  bool opens = content->kind == UB_ELEMENTS && *at == '>';
  if (content->kind == UB_SIMPLE) {
    at = read_leaf(c, at, child, tag, cell, building);
    if (building) cell++;
  } else if (opens) {
    at++;
  } else {
    at = !may_be_empty(content) ? NULL : *at == '/' ? at + 2 : at[1] == '<' ? read_end_tag(at + 2, tag) : NULL;
  }
  if (!at || (UB_UNLIKELY(frame->content->is_counted) && !ub_xml_count(x, frame, edge))) return false;
  frame->state = edge->target;
  x->ordinals.items[frame->ordinals + child->ordinal]++;
  if (building && content->is_table)
    *c->cell = (ub_cell){.head = ub_cell_head(child->slot, UB_CELL_ARRAY),
                         .offset = offset_of(c, c->at),
                         .size = (uint64_t)(cell - c->cell)};
  if (opens) push_frame(c, child, tag, building);
  c->cell = cell;
  c->at = at;
  return !frame->content->is_counted || !x->run->stopped;
}

QUICK bool take_end_tag(cursor *c, bool building) {
  ub_xml *x = c->x;
  const ub_frame *frame = c->frame;
  const char *after = frame->flags & UB_FRAME_QUICK ? read_end_tag(c->at + 1, frame->tag) : NULL;
  if (!after || !(UB_UNLIKELY(frame->content->is_counted) ? ub_xml_may_end(x, frame) : frame->state->final))
    return false;
  if (building) {
    ub_cell *own = x->run->array->cells.items + frame->cell;
    own->size = (uint64_t)(c->cell - own);
  }
  x->ordinals.count = frame->ordinals;
  x->tallies.count = frame->tallies;
  c->frame--;
  c->at = after;
  return true;
}

QUICK void run_loop(cursor *c, bool building) {
  for (;;) {
    if (*c->at != '<') c->at = skip_blanks(c->at);
    if (*c->at != '<' || !(c->at[1] == '/' ? take_end_tag(c, building) : take_start_tag(c, building))) return;
  }
}

// An element has at most 64 quick attributes, a cell of its own and one for its text.
enum { MOST_CELLS = 66 };

QUICK void run_building(cursor *c) {
  ub_array *array = c->x->run->array;
  // A converted value is at most one byte longer than it was written.
  ub_vec_reserve(&array->heap, &array->pool, c->x->run->intake.window.count * 2 + UB_PADDING);
  ub_vec_reserve(&array->heap, &array->cells, (size_t)2 * MOST_CELLS);
  if (array->pool.count > UINT32_MAX / 2 + UINT32_MAX / 4 || c->x->run->intake.window.count > UINT32_MAX / 8) return;
  c->cell = array->cells.items + array->cells.count;
  c->cells_end = array->cells.items + array->cells.capacity - MOST_CELLS;
  run_loop(c, true);
  array->cells.count = (size_t)(c->cell - array->cells.items);
}

QUICK void run_quickly(ub_xml *x) {
  const ub_intake *intake = &x->run->intake;
  if (x->epoch_bindings != x->scanner.namespaces.changes) {
    x->epoch_bindings = x->scanner.namespaces.changes;
    ub_xml_forget_guesses(x);
  }
  ub_vec_reserve(x->heap, &x->frames, 8);
  uint64_t deepest = x->run->options.limits.most[UB_LIMIT_DEPTH];
  cursor c = {x,
              intake->window.items + (x->scanner.offset - intake->base),
              (uintptr_t)intake->window.items - (uintptr_t)intake->base,
              ub_xml_top(x),
              x->frames.items + (deepest < x->frames.capacity ? (size_t)deepest : x->frames.capacity - 1) - 1,
              NULL,
              NULL};
  if (x->building)
    run_building(&c);
  else
    run_loop(&c, false);
  x->scanner.offset = intake->base + (uint64_t)(c.at - intake->window.items);
  x->scanner.depth = (size_t)(c.frame - x->frames.items);
  x->frames.count = x->scanner.depth + 1;
}
