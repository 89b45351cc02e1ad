// An array as an indented tree of its entries.
#include "write/writers.h"

static void write_list(ub_output *output, const ub_array *array, const ub_cell *list) {
  ub_put(output, '[');
  ub_each_entry (item, list) {
    if (item > list + 1) ub_put_text(output, UB_TEXT(", "));
    ub_write_json_value(output, array, item);
  }
  ub_put(output, ']');
}

static void write_tree_line(ub_output *output, const ub_array *array, const ub_cell *cell) {
  const ub_slot *slot = ub_array_slot_of(array, cell);
  ub_buffer_format(output->heap, &output->buffer, "%v", ub_array_name(array, slot->id));
  if (ub_cell_kind_of(cell) == UB_CELL_ARRAY) return;
  ub_put_text(output, UB_TEXT(" = "));
  if (ub_cell_kind_of(cell) == UB_CELL_LIST)
    write_list(output, array, cell);
  else
    ub_write_json_value(output, array, cell);
  if (slot->type) ub_buffer_format(output->heap, &output->buffer, "  (%v)", ub_array_name(array, slot->type));
}

void ub_write_tree(ub_output *output, const ub_array *array, const ub_cell *cell) {
  UB_VEC(const ub_cell *) ends = {0};
  for (const ub_cell *entry = cell + 1; entry < cell + cell->size;) {
    while (ends.count && *ub_vec_last(&ends) <= entry) ends.count--;
    if (entry > cell + 1) ub_put(output, '\n');
    ub_write_indent(output, ends.count);
    write_tree_line(output, array, entry);
    ub_output_relieve(output);
    bool opens = ub_cell_kind_of(entry) == UB_CELL_ARRAY;
    if (opens) ub_vec_push(output->heap, &ends, ub_cell_next(entry));
    entry = opens ? entry + 1 : ub_cell_next(entry);
  }
}
