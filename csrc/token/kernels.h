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
  // Appends characters that need no thought, and drops the CR of a CRLF. Stops, perhaps early, before anything that is
  // not UTF-8 or not allowed in XML, and returns the rest. `to` has room for all, and UB_PADDING more.
  ub_text (*copy_plain)(ub_buffer *to, ub_text from);
  // The position after a text that starts at `from`.
  ub_position (*advance)(ub_position from, ub_text text);
  void (*mark)(ub_marks *to, const char *from, size_t blocks);
} ub_kernels;

// The fastest kernels that this processor runs, unless the portable ones are asked for.
const ub_kernels *ub_kernels_choose(bool portable);

#endif
