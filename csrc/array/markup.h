// An array with markup holds its document as written, as well as its data. A slot's flags tell what a cell is part of:
//   UB_SLOT_MARKUP   only the document: a comment, an instruction, a declaration, blanks, xsi:nil
//   UB_SLOT_HIDDEN   only the data: @xsi:type, or a text that comments cut into pieces, which follow as markup
//   UB_SLOT_WRAPPER  an array in the document, for the markup in it. In the data it is its one other entry.
#ifndef UB_ARRAY_MARKUP_H
#define UB_ARRAY_MARKUP_H

#include "array/array.h"

static inline bool ub_is_markup(const ub_array *array, const ub_cell *cell) {
  return array->has_markup && ub_array_slot_of(array, cell)->flags & UB_SLOT_MARKUP;
}

// The first cell that is data among the entries from `entry` up to `end`, or else `end`.
static inline const ub_cell *ub_skip_markup(const ub_array *array, const ub_cell *entry, const ub_cell *end) {
  while (entry < end && ub_is_markup(array, entry)) entry++;
  return entry;
}

// The value of a wrapper, or else the cell itself.
static inline const ub_cell *ub_unwrap(const ub_array *array, const ub_cell *cell) {
  if (!array->has_markup || !(ub_array_slot_of(array, cell)->flags & UB_SLOT_WRAPPER)) return cell;
  return ub_skip_markup(array, cell + 1, ub_cell_next(cell));
}

// The array for those who read only the data in `*cell`. If it has markup, that is a copy in `heap` with other cells,
// and `*cell` is moved into it. It is valid until either array changes.
const ub_array *ub_array_without_markup(ub_heap *heap, const ub_array *array, const ub_cell **cell);

#endif
