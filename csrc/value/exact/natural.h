// Whole numbers of any size, which are not negative: what exact.c falls back on.
#ifndef UB_VALUE_EXACT_NATURAL_H
#define UB_VALUE_EXACT_NATURAL_H

#include "value/number.h"

enum { UB_LIMB_DIGITS = 9, UB_LIMB_BASE = 1000000000 };

typedef struct {
  const uint32_t *limbs; // the least first; the last is not zero
  size_t count;
} ub_natural;

// Holds the numbers of one operation: short ones in itself, and long ones in the heap until it is closed.
typedef struct {
  ub_heap *heap;
  UB_VEC(uint32_t *) blocks;
  size_t used;
  uint32_t room[160];
} ub_workspace;

void ub_workspace_open(ub_workspace *work, ub_heap *heap);
void ub_workspace_close(ub_workspace *work);

// `room` holds the limbs.
ub_natural ub_natural_of(uint32_t room[3], uint64_t number);
// The digits of both texts, one after the other.
ub_natural ub_natural_read(ub_workspace *work, ub_text high, ub_text low);
size_t ub_natural_digits(ub_natural a);
// The digit that is worth 10^place.
unsigned ub_natural_digit(ub_natural a, size_t place);
// How many digits at its end are zero. `a` is not zero.
size_t ub_natural_final_zeros(ub_natural a);
ub_order ub_natural_compare(ub_natural a, ub_natural b);

ub_natural ub_natural_add(ub_workspace *work, ub_natural a, ub_natural b);
// `b` is no greater than `a`.
ub_natural ub_natural_subtract(ub_workspace *work, ub_natural a, ub_natural b);
ub_natural ub_natural_multiply(ub_workspace *work, ub_natural a, ub_natural b);
// `b` is not zero.
ub_natural ub_natural_divide(ub_workspace *work, ub_natural a, ub_natural b, ub_natural *remainder);
// a * 10^places
ub_natural ub_natural_shift_up(ub_workspace *work, ub_natural a, size_t places);
// a / 10^places, cut off
ub_natural ub_natural_shift_down(ub_workspace *work, ub_natural a, size_t places);

#endif
