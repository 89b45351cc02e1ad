// Binary search.
#ifndef UB_BASE_SORTED_H
#define UB_BASE_SORTED_H

#include <stdint.h>

// The place of the last of some sorted numbers that is not above the one wanted, or 0.
static inline uint32_t ub_find_sorted(const uint32_t *numbers, uint32_t count, uint32_t wanted) {
  uint32_t low = 0;
  for (; count > 1; count -= count / 2)
    if (numbers[low + count / 2] <= wanted) low += count / 2;
  return low;
}

#endif
