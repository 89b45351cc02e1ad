// Problems, and the limits whose breach is one.
#ifndef UB_BASE_PROBLEM_H
#define UB_BASE_PROBLEM_H

#include "base/text.h"

typedef enum {
  UB_LIMIT_DEPTH,
  UB_LIMIT_ATTRIBUTES,
  UB_LIMIT_NAMESPACES,
  UB_LIMIT_NAME_LENGTH,
  UB_LIMIT_VALUE_LENGTH,
  UB_LIMIT_ENTITY_BYTES,
  UB_LIMIT_ENTITY_RATIO,
  UB_LIMIT_KEYS,
  UB_LIMIT_PROBLEMS,
  UB_LIMIT_FORKS,
  UB_LIMIT_AUTOMATON_SIZE,
  UB_LIMIT_RULE_STEPS,
  UB_LIMIT_COUNT
} ub_limit;

typedef struct {
  uint64_t most[UB_LIMIT_COUNT];
} ub_limits;

typedef enum { UB_SYNTAX, UB_INVALID, UB_GRAMMAR, UB_LIMIT } ub_problem_kind;

typedef struct {
  uint64_t line, column; // from 1; columns count characters
} ub_position;

typedef struct {
  ub_problem_kind kind;
  uint32_t site;        // in a grammar: the packer's number for the place
  ub_position position; // in a document
  ub_buffer message, path;
  ub_text rule, found; // `at` is NULL when absent
  ub_texts expected;
  uint64_t unlisted; // how many more could have come
} ub_problem;

typedef UB_VEC(ub_problem) ub_problems;

// Appends a problem whose message has a format of ub_buffer_format. The pointer is valid until the next is added.
ub_problem *ub_problems_add(ub_heap *heap, ub_problems *problems, ub_problem_kind kind, const char *format, ...);
// The name of the option that sets a limit.
const char *ub_limit_name(ub_limit limit);
// Appends the words for a breach: what there was too much of, the limit, and the option that moves it.
void ub_limit_describe(ub_heap *heap, ub_buffer *message, const ub_limits *limits, ub_limit limit);
// Adds to what could have come. The list's length has a bound.
void ub_problem_expect(ub_heap *heap, ub_problem *problem, ub_text expected);
// Keeps a copy, cut short if it is long.
void ub_problem_set_found(ub_heap *heap, ub_problem *problem, ub_text found);
// Appends "; expected a, b or c" from the problem's list.
void ub_problem_list_expected(ub_heap *heap, ub_problem *problem);

#endif
