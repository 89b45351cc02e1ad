#include "parse/xml/layout.h"

// The flags that an element's own xml:space gives, or 0.
static uint32_t own_space(const ub_array *array, const ub_frame *frame, size_t cell_count) {
  if (frame->cell == UB_NONE) return 0;
  const ub_cell *end = array->cells.items + cell_count;
  for (const ub_cell *cell = array->cells.items + frame->cell + 1; cell < end; cell = ub_cell_next(cell)) {
    const ub_slot *slot = ub_array_slot_of(array, cell);
    if (!(slot->flags & UB_SLOT_ATTRIBUTE)) break;
    if (ub_cell_kind_of(cell) != UB_CELL_STRING || !ub_text_is(ub_array_name(array, slot->name.local), "space") ||
        !ub_text_is(ub_array_name(array, slot->name.ns), UB_XML_URI))
      continue;
    return UB_FRAME_SPACE_KNOWN | (ub_text_is(ub_array_text(array, cell), "preserve") ? UB_FRAME_PRESERVES : 0);
  }
  return 0;
}

// Each frame remembers the answer, so that its attributes are searched once.
bool ub_layout_is_preserved(const ub_xml *x, ub_frame *frame, size_t cell_count) {
  ub_frame *decider = frame;
  for (; decider > x->frames.items; decider--) {
    if (!(decider->flags & UB_FRAME_SPACE_KNOWN)) decider->flags |= own_space(x->run->array, decider, cell_count);
    if (decider->flags & UB_FRAME_SPACE_KNOWN) break;
  }
  uint32_t preserves = decider->flags & UB_FRAME_PRESERVES;
  for (ub_frame *inner = decider + 1; inner <= frame; inner++) inner->flags |= UB_FRAME_SPACE_KNOWN | preserves;
  return preserves;
}

// Drops the breaks of children that have ended, and one that the fast path held before it declined the tag after it.
static void drop_stale(ub_layout *layout, uint32_t parent, size_t cell) {
  for (; layout->breaks.count; layout->breaks.count--) {
    const ub_line_break *last = ub_vec_last(&layout->breaks);
    if (last->parent <= parent && last->cell < cell) break;
    layout->text.count -= last->length;
  }
}

void ub_layout_hold(ub_xml *x, const ub_frame *frame, size_t cell, uint64_t offset, ub_text text) {
  ub_layout *layout = &x->layout;
  drop_stale(layout, frame->cell, cell);
  ub_vec_push(x->heap, &layout->breaks,
              (ub_line_break){frame->cell, (uint32_t)cell, (uint32_t)offset, (uint32_t)text.length});
  ub_buffer_add(x->heap, &layout->text, text);
}

// Going backwards, each child moves up by the number of breaks before it.
void ub_layout_restore(ub_xml *x) {
  ub_layout *layout = &x->layout;
  ub_array *array = x->run->array;
  ub_frame *frame = ub_xml_top(x);
  frame->flags &= ~(uint32_t)UB_FRAME_HOLDS_BREAKS;
  size_t end = array->cells.count;
  drop_stale(layout, frame->cell, end);
  size_t count = 0;
  for (size_t i = layout->breaks.count; i && layout->breaks.items[i - 1].parent == frame->cell; i--) count++;
  for (size_t i = 0; i < count; i++) ub_array_add(array, x->tables->text_slot, UB_CELL_STRING, 0);
  for (; count; count--) {
    ub_line_break held = layout->breaks.items[--layout->breaks.count];
    layout->text.count -= held.length;
    ub_array_add_text(array, x->tables->text_slot, UB_CELL_STRING, held.offset,
                      (ub_text){layout->text.items + layout->text.count, held.length});
    ub_cell *cells = array->cells.items;
    memmove(cells + held.cell + count, cells + held.cell, (end - held.cell) * sizeof *cells);
    cells[held.cell + count - 1] = cells[--array->cells.count];
    end = held.cell;
  }
}
