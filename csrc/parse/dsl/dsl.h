// Reads the JSON-like DSL, by spelling it as XML for the driver to check.
#ifndef UB_PARSE_DSL_DSL_H
#define UB_PARSE_DSL_DSL_H

#include "array/array.h"

// The XML from this offset on was made of the DSL token at that one.
typedef struct {
  uint32_t xml, dsl;
} ub_dsl_mark;

// A DSL text, spelt as XML for the driver to check. If there is a problem, the rest is not to be used.
typedef struct {
  ub_buffer xml;
  UB_VEC(ub_dsl_mark) marks;
  ub_buffer problem_text;
  ub_problem_kind problem_kind;
  uint32_t problem_offset;
} ub_dsl_markup;

// `tokens` is a result of the grammar in lua/ubnf/export/dsl.lua. `markup` is zero.
void ub_dsl_to_markup(ub_dsl_markup *markup, ub_heap *heap, const ub_tables *tables, ub_array *tokens);
// The offset in the DSL text for one in the XML. `marks` is the bytes of a markup's marks.
uint32_t ub_dsl_offset(ub_text marks, uint64_t xml_offset);
// Makes the positions of an array that was parsed from a markup those of the DSL text.
void ub_dsl_relocate(ub_array *array, const ub_array *tokens, ub_text marks);

#endif
