// The tables that spec/tools/unicode.lua makes of the Unicode Character Database. Each is in the order of codes.
#ifndef UB_TOKEN_UNICODE_DATA_H
#define UB_TOKEN_UNICODE_DATA_H

#include "base/heap.h"

typedef struct {
  const char *name;
  uint32_t first, last;
} ub_unicode_block;

// From `first` to `last`, in steps of `stride`, the other case is `shift` codes on.
typedef struct {
  uint32_t first, last, stride;
  int32_t shift;
} ub_case_run;

typedef struct {
  uint16_t code, upper[3]; // the last may be 0
} ub_case_expansion;

#define UB_UNICODE_TABLE(type, name)                                                                                   \
  extern const type name[];                                                                                            \
  extern const uint32_t name##_COUNT

enum { UB_RUN_VALUE_BITS = 8, UB_DECOMPOSED_BITS = 14 };

extern const char UB_CATEGORY_NAMES[]; // two letters for each
// In these two, an entry is the first code of a run, above the value of them all.
UB_UNICODE_TABLE(uint32_t, UB_CATEGORIES);
UB_UNICODE_TABLE(uint32_t, UB_COMBINING_CLASSES);
UB_UNICODE_TABLE(ub_unicode_block, UB_BLOCKS);
UB_UNICODE_TABLE(ub_case_run, UB_TO_UPPER);
UB_UNICODE_TABLE(ub_case_run, UB_TO_LOWER);
UB_UNICODE_TABLE(ub_case_expansion, UB_UPPER_EXPANSIONS);
// Letters that their other case does not lead back to, such as the Kelvin sign.
UB_UNICODE_TABLE(uint32_t, UB_ODD_CASES);
// A code, above the place of its parts in UB_DECOMPOSED.
UB_UNICODE_TABLE(uint32_t, UB_DECOMPOSITIONS);
// Twice a code. The first part of a compatibility decomposition has one added.
UB_UNICODE_TABLE(uint32_t, UB_DECOMPOSED);
// The places in UB_DECOMPOSITIONS of what is composed again, in the order of their two parts.
UB_UNICODE_TABLE(uint16_t, UB_COMPOSITIONS);

#endif
