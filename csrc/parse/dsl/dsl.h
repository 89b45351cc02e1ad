// Arrays in other languages: the JSON-like DSL, both ways, and the SGM exchange format.
#ifndef UB_EXPORT_H
#define UB_EXPORT_H

#include "write/writers.h"

void ub_write_sgm(ub_output *output, const ub_array *array, const ub_cell *cell);

// Why a cell cannot be written in the DSL, or NULL if it can.
const char *ub_dsl_obstacle(const ub_array *array, const ub_cell *cell);
void ub_write_dsl(ub_output *output, const ub_array *array, const ub_cell *cell);

// The XML from this offset on was made of the DSL token at that one.
typedef struct {
  uint32_t xml, dsl;
} ub_dsl_mark;

// A DSL text, spelt as XML for the driver to check. If there is a complaint, the rest is not to be used.
typedef struct {
  ub_buffer xml;
  UB_VEC(ub_dsl_mark) marks;
  ub_buffer complaint;
  ub_problem_kind complaint_kind;
  uint32_t complaint_offset;
} ub_dsl_markup;

// `tokens` is a result of the grammar in lua/ubnf/export/dsl.lua. `markup` is zero.
void ub_dsl_to_markup(ub_dsl_markup *markup, ub_heap *heap, const ub_tables *tables, ub_array *tokens);
// The offset in the DSL text for one in the XML. `marks` is the bytes of a markup's marks.
uint32_t ub_dsl_offset(ub_text marks, uint64_t xml_offset);
// Makes the positions of an array that was parsed from a markup those of the DSL text.
void ub_dsl_relocate(ub_array *array, const ub_array *tokens, ub_text marks);

#endif
