// Decimals that are short enough for the processor's integers.
#ifndef UB_VALUE_SCALED_H
#define UB_VALUE_SCALED_H

#include "value/number.h"

// units / 10^scale
typedef struct {
  int64_t units;
  unsigned scale;
} ub_scaled_number;

enum { UB_SHORT_DIGITS = 18 };

// False if the text is no decimal, or is too long.
static inline bool ub_scaled_read(ub_scaled_number *number, ub_text text) {
  ub_decimal decimal;
  if (text.length > UB_NUMBER_SIZE || !ub_decimal_read(&decimal, text, false) ||
      decimal.whole.length + decimal.fraction.length > UB_SHORT_DIGITS)
    return false;
  int64_t units = 0;
  for (size_t i = 0; i < decimal.whole.length; i++) units = units * 10 + (decimal.whole.at[i] - '0');
  for (size_t i = 0; i < decimal.fraction.length; i++) units = units * 10 + (decimal.fraction.at[i] - '0');
  *number = (ub_scaled_number){decimal.negative ? -units : units, (unsigned)decimal.fraction.length};
  return true;
}

// False if the sum does not fit, and `total` is then of no use.
static inline bool ub_scaled_add(ub_scaled_number *total, ub_scaled_number term) {
  ub_scaled_number *coarser = total->scale < term.scale ? total : &term;
  unsigned scale = total->scale < term.scale ? term.scale : total->scale;
  if (scale > UB_SHORT_DIGITS ||
      __builtin_mul_overflow(coarser->units, (int64_t)UB_POWERS_OF_TEN[scale - coarser->scale], &coarser->units))
    return false;
  total->scale = scale;
  return !__builtin_add_overflow(total->units, term.units, &total->units);
}

#endif
