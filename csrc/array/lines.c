#include "array/lines.h"

enum { MARKS_PER_MILESTONE = 8 };

void ub_lines_add(ub_heap *heap, ub_lines *lines, const ub_kernels *kernels, ub_text text) {
  size_t blocks = (text.length + 63) / 64;
  ub_vec_reserve(heap, &lines->marks, blocks);
  kernels->mark(lines->marks.items + lines->marks.count, text.at, blocks);
  lines->marks.count += blocks;
}

// The position after those bytes of a block that are in `passed`.
static ub_position advance(ub_position position, ub_marks marks, uint64_t passed) {
  uint64_t newlines = marks.newlines & passed;
  if (newlines) {
    position = (ub_position){position.line + (uint64_t)__builtin_popcountll(newlines), 1};
    passed &= ~(UINT64_MAX >> __builtin_clzll(newlines));
  }
  position.column += (uint64_t)__builtin_popcountll(passed & ~marks.continuations);
  return position;
}

static ub_position walk(const ub_lines *lines, size_t milestone, size_t block) {
  ub_position position = lines->milestones.items[milestone];
  for (size_t i = milestone * MARKS_PER_MILESTONE; i < block; i++)
    position = advance(position, lines->marks.items[i], UINT64_MAX);
  return position;
}

ub_position ub_lines_locate(ub_heap *heap, ub_lines *lines, uint64_t offset) {
  if (offset / 64 >= lines->marks.count) return (ub_position){0, 0};
  size_t block = (size_t)(offset / 64), milestone = block / MARKS_PER_MILESTONE;
  for (size_t known = lines->milestones.count; known <= milestone; known++) {
    ub_position next = known ? walk(lines, known - 1, known * MARKS_PER_MILESTONE) : (ub_position){1, 1};
    ub_vec_push(heap, &lines->milestones, next);
  }
  return advance(walk(lines, milestone, block), lines->marks.items[block], ((uint64_t)1 << offset % 64) - 1);
}
