// Reads the JSON-like DSL, by spelling it as XML for the driver to check.
#ifndef UB_PARSE_DSL_DSL_H
#define UB_PARSE_DSL_DSL_H

#include "array/array.h"
#include "write/xml/serializer.h"

// A DSL text, spelt as XML for the driver to check. If there is a problem, the rest is not to be used.
typedef struct {
  ub_text xml;
  ub_serializer out; // its marks lead back to the tokens
  ub_buffer problem_text;
  ub_problem_kind problem_kind;
  uint32_t problem_offset;
} ub_dsl_markup;

// `tokens` is a result of the grammar in lua/ubnf/export/dsl.lua. `markup` is zero.
void ub_dsl_to_markup(ub_dsl_markup *markup, ub_heap *heap, const ub_tables *tables, ub_array *tokens);
// Makes the positions of an array that was parsed from a markup those of the DSL text. `marks` is their bytes.
void ub_dsl_relocate(ub_array *array, const ub_array *tokens, ub_text marks);

#endif
