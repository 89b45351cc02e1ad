// The passes that touch every byte of the input, in a vector and a portable form.
#ifndef UB_KERNELS_H
#define UB_KERNELS_H

#include "base/problem.h"

// One bit for each of 64 bytes.
typedef struct {
  uint64_t newlines, continuations; // continuations: bytes of UTF-8 that start no character
} ub_marks;

typedef struct {
  bool vector;
  // Copies printable ASCII, tabs and newlines up to the first other byte, and tells how many. May write UB_PADDING
  // more.
  size_t (*copy_plain)(char *to, ub_text from);
  // The position after a text that starts at `from`.
  ub_position (*advance)(ub_position from, ub_text text);
  void (*mark)(ub_marks *to, const char *from, size_t blocks);
} ub_kernels;

// The fastest kernels that this processor runs, unless the portable ones are asked for.
const ub_kernels *ub_kernels_choose(bool portable);

#endif
