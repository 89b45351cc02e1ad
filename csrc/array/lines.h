// Lines and columns for byte offsets, from two bits for each byte of the input.
#ifndef UB_ARRAY_LINES_H
#define UB_ARRAY_LINES_H

#include "base/problem.h"
#include "token/input/kernels.h"

typedef struct {
  UB_VEC(ub_marks) marks;
  UB_VEC(ub_position) milestones; // the position at every few marks, worked out when first needed
} ub_lines;

// Marks the next part of the input. All parts but the last are multiples of 64 bytes, and the last is padded.
void ub_lines_add(ub_heap *heap, ub_lines *lines, const ub_kernels *kernels, ub_text text);
// Line 0 if the offset lies outside the input.
ub_position ub_lines_locate(ub_heap *heap, ub_lines *lines, uint64_t offset);

#endif
