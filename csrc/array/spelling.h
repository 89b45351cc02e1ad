// How a typed value was written: 3.500, +007, 1e3, p:name.
//
// Four bits of a cell's head tell the everyday spellings, and a decimal keeps its scale. Any other text is kept in the
// pool, in a record that the cell's `offset` then leads to. So a cell can move, and takes its spelling with it.
#ifndef UB_ARRAY_SPELLING_H
#define UB_ARRAY_SPELLING_H

#include "array/array.h"

// The meaning of the bits depends on the cell's kind. Zero is always the form that ub_array_write_atom gives.
enum {
  UB_SPELT_AS_DIGIT = 1, // a boolean
  UB_SPELT_LOWER = 1,    // hex
  UB_SPELT_PLACES = 1,   // a real: this, plus its places
  UB_MOST_SPELT_PLACES = 11,
  UB_SPELT_16_DIGITS = 13, // a real, rounded to so many significant digits
  UB_SPELT_17_DIGITS = 14,
  UB_SPELT_IN_POOL = 15
};

// What comes before a text in the pool.
typedef struct {
  uint32_t offset; // the cell's place in the input
  uint32_t length;
} ub_spelling_record;

static inline unsigned ub_cell_spelling(const ub_cell *cell) { return cell->head >> UB_SPELLING_SHIFT; }
static inline void ub_cell_spell(ub_cell *cell, unsigned spelling) { cell->head |= spelling << UB_SPELLING_SHIFT; }

unsigned ub_spelling_of_long_real(double size, uint64_t units, size_t places);

// The spelling of a real whose size was written plainly, as units / 10^places.
static inline unsigned ub_spelling_of_real(double size, uint64_t units, size_t places) {
  if (UB_LIKELY(units < (uint64_t)1e15 && places <= UB_MOST_SPELT_PLACES)) return UB_SPELT_PLACES + (unsigned)places;
  return ub_spelling_of_long_real(size, units, places);
}

// The spelling of a binary value of so many bytes.
unsigned ub_spelling_of_binary(ub_text text, bool is_hex, size_t octets);
// Keeps the text of a cell in the pool. The cell has its offset, and the text lies elsewhere.
void ub_spelling_keep(ub_array *array, ub_cell *cell, ub_text text);
// Gives a cell that has just been set to an atom its spelling.
void ub_spelling_note(ub_array *array, ub_cell *cell, const ub_atom *atom);
// Gives a new cell, whose offset is UB_NONE, the spelling of the one that it copies.
void ub_spelling_copy(ub_array *array, ub_cell *cell, const ub_array *from, const ub_cell *original);

// Appends the text of a value, which may be a list, as it was written. Only an array with markup has all its blanks.
void ub_array_write_spelling(const ub_array *array, const ub_cell *cell, ub_heap *heap, ub_buffer *buffer);
// The same after the type's whitespace rule.
void ub_array_write_text(const ub_array *array, const ub_cell *cell, ub_heap *heap, ub_buffer *buffer);
// Whether that is just the cell's own text.
bool ub_array_is_as_written(const ub_array *array, const ub_cell *cell);

#endif
