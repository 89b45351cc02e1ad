#include "array/markup.h"

typedef struct {
  size_t copy;        // of an array's cell
  const ub_cell *end; // of the original
} open_array;

// Gives the copy of an array a list that it can add to.
static void copy_far_cells(ub_heap *heap, ub_array *copy) {
  const ub_far_cell *shared = copy->far.items;
  copy->far.items = ub_heap_resize(heap, NULL, copy->far.count, sizeof *shared);
  copy->far.capacity = copy->far.count;
  if (shared) memcpy(copy->far.items, shared, copy->far.count * sizeof *shared);
}

const ub_array *ub_array_without_markup(ub_heap *heap, const ub_array *array, const ub_cell **cell) {
  if (!array->has_markup) return array;
  ub_array *data = ub_heap_copy(heap, array, 1, sizeof *array);
  copy_far_cells(heap, data);
  const ub_cell *at = *cell, *end = ub_cell_next(at);
  ub_cell *cells = ub_heap_resize(heap, NULL, (size_t)(end - at), sizeof *cells);
  size_t count = 0;
  UB_VEC(open_array) open = {0};
  while (at < end) {
    const ub_cell *value = ub_unwrap(array, at);
    if (ub_cell_kind_of(value) == UB_CELL_ARRAY) {
      ub_vec_push(heap, &open, (open_array){count, ub_cell_next(at)});
      cells[count++] = *at++;
    } else if (ub_is_markup(array, at)) {
      at++;
    } else {
      size_t size = (size_t)(ub_cell_next(value) - value);
      memcpy(cells + count, value, size * sizeof *cells);
      ub_array_set_slot_with(heap, data, cells + count, ub_array_slot_number(array, at));
      count += size;
      at = ub_cell_next(at);
    }
    for (; open.count && ub_vec_last(&open)->end == at; open.count--)
      cells[ub_vec_last(&open)->copy].size = count - ub_vec_last(&open)->copy;
  }
  data->has_markup = false;
  data->cells.items = cells;
  data->cells.count = data->cells.capacity = count;
  *cell = cells;
  return data;
}
