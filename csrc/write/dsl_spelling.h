// Spells a value so that its type reads it back. An array keeps no spellings, but a pattern may want 007, 1.50, 2E3,
// 1 for true or small hex digits, and a union may take the shortest form for a value of another member.
#ifndef UB_WRITE_DSL_SPELLING_H
#define UB_WRITE_DSL_SPELLING_H

#include "write/writers.h"

// Zero is the shortest form, as in JSON.
typedef struct {
  uint8_t leading, trailing; // zeros added
  bool plus, bare_point;     // +1; .5
  char exponent;             // its letter, if a float is to have one
  uint8_t whole;             // the digits before the point then
  bool exponent_plus, exponent_padded;
  bool other_form; // 1 and 0 for booleans; small hex digits
} ub_dsl_style;

// Zero but for the converter's heap.
typedef struct {
  ub_converter converter;
  ub_buffer text, digits;
  ub_dsl_style last; // that was needed; the next value is likely to need the same
} ub_dsl_speller;

// Writes a cell that is no array. `type` is NULL if it has no declaration.
void ub_dsl_write_value(ub_dsl_speller *speller, ub_output *output, const ub_array *array, const ub_cell *cell,
                        const ub_type *type);

#endif
