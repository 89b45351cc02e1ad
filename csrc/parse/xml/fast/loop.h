// The fast path's loops: see parse/xml/xml.h. They are compiled once for each instruction set, by a file that first
// defines FAST and FAST_APART, the attributes of inlined and other functions, and the scanning primitives:
//   skip_blanks, find_text_end, find_value_end, find_name_end   stop at the window's zero bytes at the latest
//   find_item_end, count_name_bytes                             stop at the end of the text at the latest
//   nondigit_bits                                               a bit for each of 32 bytes, exact up to the second set
//   same_bytes, is_normalised, count_characters, copy_text      may touch up to 32 bytes more than they need
// Nothing changes until an element's start tag, or a leaf element as a whole, has proved good.
#include "array/spelling.h"
#include "parse/xml/assertions.h"
#include "parse/xml/fast/learn.h"
#include "parse/xml/layout.h"
#include "parse/xml/siblings.h"
#include "value/binary.h"

#include "parse/xml/fast/cursor.h"
#include "parse/xml/fast/numbers.h"

#include "parse/xml/fast/values.h"

#include "parse/xml/fast/attributes.h"
#include "parse/xml/fast/elements.h"
#include "parse/xml/fast/full_route.h"

// Takes the tag at `at` by one of the first three routes. Returns the place after it, or NULL with nothing changed.
FAST const char *take_plain_element(cursor *c, const ub_frame *parent, ub_tag *tag, const char *at, ub_cell **cell,
                                    bool *opens, bool building) {
  const char *after = at + 1 + tag->key.length;
  ub_cell *next = *cell;
  if (tag->route == UB_ROUTE_VALUE) {
    ub_text text;
    after = read_text(c->x, after, &text);
    if (!after || after[1] != '/' || !same_bytes(after + 2, at + 1, tag->key.length)) return NULL;
    if (!add_value(c, tag->type, text, &next, tag->slot, at, building)) return NULL;
    after += 2 + tag->key.length;
  } else if (tag->route == UB_ROUTE_OPEN) {
    *opens = true;
    if (building) set_table(c, *cell, ++next, tag->slot, at);
  } else {
    if (building) next += tag->content->is_table;
    if (!(after = read_element(c, tag, at, tag->slot, &next, opens, NULL, UB_ROUTE_PLAIN, building))) return NULL;
    if (building && tag->content->is_table) set_table(c, *cell, next, tag->slot, at);
  }
  if (UB_UNLIKELY(tag->counted) && !count_plainly(c->x, parent, tag->counted)) return NULL;
  *cell = next;
  return after;
}

// Takes what the loop over elements has stopped at. `tag` is its entry, if it is a start tag that has one.
FAST bool take_other(cursor *c, ub_tag *tag, bool building) {
  if (tag) return take_start_tag(c, tag, building);
  if (c->at[1] == '/') return take_end_tag(c, c->at);
  const char *after = skip_comment(c->at);
  if (after) c->at = after;
  return after;
}

// The loop for content that is only elements. False if it has come to something that the fast path cannot take.
// It is one long function, so that the place, the frame and the cell stay in registers through the commonest steps.
FAST bool run_elements(cursor *c, bool building) {
  ub_xml *x = c->x;
  const char *at = c->at;
  ub_frame *frame = c->frame;
  ub_cell *cell = c->cell;
  ub_prediction *prediction = frame->prediction;
  ub_tag *tag = NULL;
  for (;; tag = NULL) {
    prefetch(c, at);
    if (*at != '<' && *(at = skip_indent(at, &prediction->indent)) != '<') break;
    if (at[1] == '/') {
      const char *after = frame->flags == (UB_FRAME_FAST | UB_FRAME_PLAIN) ? read_end_tag(at, frame->tag) : NULL;
      if (!after || !may_end(x, frame)) break;
      if (building) {
        ub_cell *own = c->array->cells.items + frame->cell;
        own->size = (uint64_t)(cell - own);
      }
      pop_machine(x, frame--);
      prediction = frame->prediction;
      at = after;
      continue;
    }
    if (building && cell > c->cells_end) break;
    tag = predict_tag(c, frame, (uintptr_t)frame->state, at + 1, prediction);
    if (!tag || tag->route > UB_ROUTE_PLAIN || frame > c->last_parent || frame < c->first_plain_parent) break;
    const ub_cell *own = cell;
    bool opens = false;
    const char *after = take_plain_element(c, frame, tag, at, &cell, &opens, building);
    if (UB_UNLIKELY(!after)) break;
    step_parent(x, frame, tag);
    prediction = &tag->next;
    if (opens) {
      push_frame(c, ++frame, at, tag, own, UB_FRAME_FAST | UB_FRAME_PLAIN, building);
      open_machine(x, frame, tag->content);
      prediction = &tag->first_child;
    }
    at = after;
  }
  c->at = at;
  c->frame = frame;
  c->cell = cell;
  return *at == '<' && take_other(c, tag, building);
}

// Takes a start tag by UB_ROUTE_UNDECLARED. False, with nothing changed, if it cannot.
FAST bool take_undeclared(cursor *c, ub_tag *tag, bool building) {
  ub_frame *parent = c->frame;
  tag_notes notes;
  notes.unmasked_count = 0;
  ub_cell *own = c->cell;
  ub_cell *cell = building ? own + 1 : NULL;
  bool opens = false;
  const char *after = read_element(c, tag, c->at, 0, &cell, &opens, &notes, UB_ROUTE_UNDECLARED, building);
  if (!after) return false;
  if (building) set_table(c, own, cell, tag_slot(c, parent, tag), c->at);
  uint64_t number = number_sibling(c, parent, tag);
  parent->prediction = &tag->next;
  if (opens) {
    ub_frame *frame = ++c->frame;
    push_frame(c, frame, c->at, tag, own, UB_FRAME_FAST | UB_FRAME_PLAIN, building);
    frame->name = tag->name;
    frame->number = number;
  }
  c->cell = building && !opens ? close_undeclared(c->x, own, cell) : cell;
  c->at = after;
  return true;
}

// Takes text in undeclared content, just as the general code does. False if that must put in the line breaks held back.
FAST bool take_undeclared_text(cursor *c, ub_text text, uint32_t *flags, bool ends) {
  if (skip_blanks(text.at) < text.at + text.length) {
    if (*flags & UB_FRAME_HOLDS_BREAKS) return false;
    *flags |= UB_FRAME_HAS_WORDS;
  } else if (text.at[0] == '\n' || ub_text_has(text, '\n')) {
    size_t cell = (size_t)(c->cell - c->array->cells.items);
    if (ub_layout_take(c->x, c->frame, flags, cell, offset_of(c, c->at), text, ends)) return true;
  }
  add_string(c, text, &c->cell, c->x->tables->text_slot, c->at, true);
  return true;
}

// Takes the end tag at `at` of a plain, undeclared frame.
FAST bool close_plainly(cursor *c, const char *at, bool building) {
  if (!(at = read_end_tag(at, c->frame->tag))) return false;
  if (building) c->cell = close_undeclared(c->x, c->array->cells.items + c->frame->cell, c->cell);
  c->frame--;
  c->at = at;
  return true;
}

// Where text may come, a step is a tag together with the text before it. `*is_plain`: the same loop can go on.
FAST bool take_text_and_tag(cursor *c, bool *is_plain, bool building) {
  ub_frame *frame = c->frame;
  ub_text text = {c->at, 0};
  const char *at = c->at[0] == '<' && c->at[1] != '!' ? c->at : read_text(c->x, c->at, &text);
  if (!at || (building && c->cell > c->cells_end)) return false;
  bool ends = at[1] == '/';
  uint32_t flags = frame->flags;
  if (building && text.length && frame->state) add_string(c, text, &c->cell, c->x->tables->text_slot, c->at, true);
  if (building && text.length && !frame->state && !take_undeclared_text(c, text, &flags, ends)) return false;
  if (building && ends && UB_UNLIKELY(ub_layout_is_inline(flags))) return false;
  c->at = at;
  if (ends) {
    *is_plain = flags & UB_FRAME_PLAIN && !(flags & ~(uint32_t)UB_CLOSABLE_FLAGS);
    return *is_plain ? close_plainly(c, at, building) : take_end_tag(c, at);
  }
  ub_tag *tag = predict_tag(c, frame, ub_tag_context(c->x, frame), at + 1, frame->prediction);
  if (!tag) return false;
  *is_plain = tag->route == UB_ROUTE_UNDECLARED && frame <= c->last_parent && frame >= c->first_plain_parent &&
              take_undeclared(c, tag, building);
  if (!*is_plain && !take_start_tag(c, tag, building)) return false;
  frame->flags |= flags | UB_FRAME_HAS_CHILD;
  return true;
}

// The loop for mixed and undeclared content.
FAST bool run_text(cursor *c, bool building) {
  for (bool is_plain = true; is_plain;) {
    const char *at = c->at;
    ub_cell *cell = c->cell;
    prefetch(c, at);
    if (take_text_and_tag(c, &is_plain, building)) continue;
    c->at = at;
    c->cell = cell;
    return false;
  }
  return true;
}

FAST void run_loops(cursor *c, bool building) {
  for (bool goes_on = true;
       goes_on && c->x->building == building && !c->x->run->stopped && ub_fast_may_enter(c->frame);) {
    const ub_content *content = c->frame->content;
    goes_on = content && content->kind == UB_ELEMENTS ? run_elements(c, building) : run_text(c, building);
    if (building && c->x->run->problems.count > c->x->most_fast_problems) break;
  }
}

FAST_APART void check_all(cursor *c) { run_loops(c, false); }
FAST_APART void build_all(cursor *c) { run_loops(c, true); }

FAST void run_building(cursor *c) {
  ub_array *array = c->array;
  if (!may_build(c, array)) return;
  do {
    reserve_cells(c);
    build_all(c);
    if (!c->cell) return; // a held element has ended
    array->cells.count = (size_t)(c->cell - array->cells.items);
  } while (!c->x->run->stopped && c->x->run->problems.count <= c->x->most_fast_problems &&
           (c->wanted_cells || c->cell > c->cells_end));
}

FAST bool run_fast_path(ub_xml *x) {
  const ub_intake *intake = &x->run->intake;
  ub_learn_prepare(x);
  ub_vec_reserve(x->heap, &x->frames, 8);
  uint64_t most_depth = x->run->options.limits.most[UB_LIMIT_DEPTH];
  if (!most_depth) return false;
  size_t deepest = most_depth < x->frames.capacity ? (size_t)most_depth : x->frames.capacity - 1;
  cursor c = {.x = x,
              .array = x->building ? x->run->array : NULL,
              .at = intake->window.items + (x->scanner.offset - intake->base),
              .origin = (uintptr_t)intake->window.items - (uintptr_t)intake->base,
              .to_upcoming = intake->upcoming - (uintptr_t)intake->window.items,
              .scope = ub_current_scope(x),
              .frame = ub_xml_top(x),
              .last_parent = x->frames.items + deepest - 1};
  follow_keys(&c);
  bool was_building = false;
  do {
    was_building = x->building;
    if (was_building)
      run_building(&c);
    else
      check_all(&c);
  } while (x->building != was_building);
  x->scanner.offset = long_offset_of(&c, c.at);
  x->scanner.depth = depth_of(&c, c.frame);
  x->frames.count = x->scanner.depth + 1;
  return c.waits;
}
