// From places in the XML that a DSL text was spelt as, back to places in that text.
#include "parse/dsl/dsl.h"

static ub_dsl_mark mark_at(ub_text marks, size_t index) {
  ub_dsl_mark mark;
  memcpy(&mark, marks.at + index * sizeof mark, sizeof mark);
  return mark;
}

uint32_t ub_dsl_offset(ub_text marks, uint64_t xml_offset) {
  size_t low = 0, high = marks.length / sizeof(ub_dsl_mark);
  if (!high) return UB_NONE;
  while (high - low > 1) {
    size_t middle = low + (high - low) / 2;
    *(mark_at(marks, middle).xml <= xml_offset ? &low : &high) = middle;
  }
  return mark_at(marks, low).dsl;
}

void ub_dsl_relocate(ub_array *array, const ub_array *tokens, ub_text marks) {
  for (ub_cell *cell = array->cells.items; cell < array->cells.items + array->cells.count; cell++) {
    uint32_t offset = ub_array_offset(array, cell);
    if (offset != UB_NONE) ub_array_set_offset(array, cell, ub_dsl_offset(marks, offset));
  }
  array->lines.marks.count = array->lines.milestones.count = 0;
  for (size_t i = 0; i < tokens->lines.marks.count; i++)
    ub_vec_push(&array->heap, &array->lines.marks, tokens->lines.marks.items[i]);
}
