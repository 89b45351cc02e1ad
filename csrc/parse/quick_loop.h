// The quick loop: see xml.h. It is compiled once for each instruction set, by a file that first defines QUICK and
// QUICK_APART, the attributes of inlined and other functions, and the scanning primitives:
//   skip_blanks, find_text_end, find_value_end, find_name_end   stop at the window's zero bytes at the latest
//   find_point                                                  looks at 32 bytes, and gives 32 if none is a point
//   same_bytes, is_normalised, count_characters, copy_text      may touch up to 32 bytes more than they need
// It changes nothing until an element's start tag, or a leaf element as a whole, has proved good.
#include "parse/quick_aids.h"

#include "parse/quick_cursor.h"
#include "parse/quick_value.h"

#include "parse/quick_declared.h"
#include "parse/quick_undeclared.h"

// An element has at most 64 quick attributes, a cell of its own and one for its text.
enum { MOST_CELLS = 66 };

QUICK_APART void check_declared(cursor *c) { run_declared(c, false); }
QUICK_APART void build_declared(cursor *c) { run_declared(c, true); }

QUICK_APART void check_undeclared(cursor *c) { run_undeclared(c, false); }
QUICK_APART void build_undeclared(cursor *c) { run_undeclared(c, true); }

QUICK void run_loop(cursor *c, bool building) {
  if (!c->frame->content)
    (building ? build_undeclared : check_undeclared)(c);
  else if (c->frame->content->kind == UB_MIXED)
    run_mixed(c);
  else
    (building ? build_declared : check_declared)(c);
}

QUICK void run_building(cursor *c) {
  ub_array *array = c->x->run->array;
  size_t window_size = c->x->run->intake.window.count;
  if (array->pool.count > UINT32_MAX / 2 + UINT32_MAX / 4 || window_size > UINT32_MAX / 8) return;
  // A converted value is at most one byte longer than it was written.
  ub_vec_reserve(&array->heap, &array->pool, window_size * 2 + UB_PADDING);
  ub_vec_reserve(&array->heap, &array->cells, (size_t)2 * MOST_CELLS);
  c->cell = array->cells.items + array->cells.count;
  c->cells_end = array->cells.items + array->cells.capacity - MOST_CELLS;
  run_loop(c, true);
  array->cells.count = (size_t)(c->cell - array->cells.items);
}

QUICK void run_quickly(ub_xml *x) {
  const ub_intake *intake = &x->run->intake;
  if (x->guesses.bindings != x->scanner.namespaces.changes) {
    x->guesses.bindings = x->scanner.namespaces.changes;
    ub_guesses_forget(&x->guesses);
  }
  ub_vec_reserve(x->heap, &x->frames, 8);
  uint64_t deepest = x->run->options.limits.most[UB_LIMIT_DEPTH];
  cursor c = {.x = x,
              .at = intake->window.items + (x->scanner.offset - intake->base),
              .frame = ub_xml_top(x),
              .to_upcoming = intake->upcoming - (uintptr_t)intake->window.items,
              .origin = (uintptr_t)intake->window.items - (uintptr_t)intake->base,
              .last_parent =
                  x->frames.items + (deepest < x->frames.capacity ? (size_t)deepest : x->frames.capacity - 1) - 1};
  if (x->building)
    run_building(&c);
  else
    run_loop(&c, false);
  x->scanner.offset = intake->base + (uint64_t)(c.at - intake->window.items);
  x->scanner.depth = (size_t)(c.frame - x->frames.items);
  x->frames.count = x->scanner.depth + 1;
}
