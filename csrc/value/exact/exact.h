// Exact decimal arithmetic, on numbers of any length. Everyday ones stay in a machine integer and allocate nothing.
// The digits of a long result are taken from the heap, and live until it is cleared.
#ifndef UB_VALUE_EXACT_EXACT_H
#define UB_VALUE_EXACT_EXACT_H

#include "value/number.h"

// units / 10^scale. One value has many forms, as 1.5 and 1.50, so only ub_exact_compare tells equality.
typedef struct {
  union {
    int64_t units;         // if `count` is 0
    const uint32_t *limbs; // else the units, which no int64_t holds, in base 10^9 with the least first
  };
  int32_t count; // of limbs; negative for a negative number
  uint32_t scale;
} ub_exact;

typedef enum {
  UB_EXACT_ADD,
  UB_EXACT_SUBTRACT,
  UB_EXACT_MULTIPLY,
  UB_EXACT_DIVIDE,    // to UB_QUOTIENT_DIGITS significant digits, with halves going away from zero
  UB_EXACT_QUOTIENT,  // cut off towards zero, as XPath's idiv
  UB_EXACT_REMAINDER, // with the sign of the dividend, as XPath's mod
} ub_exact_operation;

typedef enum {
  UB_ROUND_FLOOR,
  UB_ROUND_CEILING,
  UB_ROUND_TO_ZERO,
  UB_ROUND_HALF_AWAY,    // from zero
  UB_ROUND_HALF_CEILING, // as XPath's round
  UB_ROUND_HALF_EVEN
} ub_rounding;

enum { UB_QUOTIENT_DIGITS = 34, UB_LARGEST_EXPONENT = 9999 };

static inline ub_exact ub_exact_of(int64_t units, unsigned scale) { return (ub_exact){.units = units, .scale = scale}; }
static inline int ub_exact_sign(ub_exact number) {
  return number.count ? ub_order_of(number.count, 0) : ub_order_of(number.units, 0);
}

// The three operations that divide need a `b` that is not zero.
ub_exact ub_exact_operate(ub_heap *heap, ub_exact_operation operation, ub_exact a, ub_exact b);
// What that will take, in operations on limbs: 0 for everyday numbers. It is worse than linear, so charge it first.
uint64_t ub_exact_cost(ub_exact_operation operation, ub_exact a, ub_exact b);
// The rest take time in proportion to this at most: the digits that the number is written with, over 9.
static inline uint64_t ub_exact_size(ub_exact number) {
  return (uint64_t)(number.count < 0 ? -number.count : number.count) + number.scale / 9;
}

// The digits of its units, or its scale if that is more.
size_t ub_exact_digits(ub_exact number);
ub_exact ub_exact_negate(ub_heap *heap, ub_exact number);
ub_order ub_exact_compare(ub_exact a, ub_exact b);
// Rounds to so many digits after the point. With negative `places` the mode is TO_ZERO or one of the HALF modes.
ub_exact ub_exact_round(ub_heap *heap, ub_exact number, int64_t places, ub_rounding rounding);
// The form with the least scale, which is the same for equal values.
ub_exact ub_exact_normalise(ub_heap *heap, ub_exact number);

ub_exact ub_exact_from_decimal(ub_heap *heap, const ub_decimal *decimal);
// Reads xs:decimal's form, with no blanks, and then an exponent up to UB_LARGEST_EXPONENT if that is allowed.
bool ub_exact_read(ub_heap *heap, ub_exact *number, ub_text text, bool allows_exponent);
// Appends the shortest form with no exponent, padded with zeros to at least so many places.
void ub_exact_write(ub_heap *heap, ub_buffer *buffer, ub_exact number, size_t least_places);
// The shortest digits that give a finite double back.
ub_exact ub_exact_from_real(ub_heap *heap, double real);
// The nearest double.
double ub_exact_to_real(ub_heap *heap, ub_exact number);
// False unless it is a whole number that fits.
bool ub_exact_to_integer(ub_heap *heap, ub_exact number, int64_t *integer);

#endif
