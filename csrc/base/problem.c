#include "base/problem.h"

enum { MOST_LISTED = 12, MOST_EXPECTED = 1000, LONGEST_FOUND = 10000 };

static const struct {
  const char *option, *breach;
} LIMITS[UB_LIMIT_COUNT] = {
    {"depth", "nesting is more than %u levels deep"},
    {"attributes", "an element has more than %u attributes"},
    {"namespaces", "an element declares more than %u namespaces"},
    {"name_length", "a name is longer than %u bytes"},
    {"value_length", "a value or piece of markup is longer than %u bytes"},
    {"entity_bytes", "entities expand to more than %u bytes"},
    {"entity_ratio", "entities expand to more than %u times the size of the document"},
    {"keys", "more than %u keys, IDs and references to them are held"},
    {"problems", "there are more than %u problems, and the rest are not shown"},
    {"forks", "more than %u readings of the input are open at once"},
    {"automaton_size", "the grammar's automata need more than %u transitions"},
    {"rule_steps", "the schema's tests take more than %u steps, in one test or for each megabyte"},
};

ub_problem *ub_problems_add(ub_heap *heap, ub_problems *problems, ub_problem_kind kind, const char *format, ...) {
  ub_vec_push(heap, problems, (ub_problem){.kind = kind});
  ub_problem *problem = ub_vec_last(problems);
  va_list arguments;
  va_start(arguments, format);
  ub_buffer_vformat(heap, &problem->message, format, arguments);
  va_end(arguments);
  return problem;
}

const char *ub_limit_name(ub_limit limit) { return LIMITS[limit].option; }

void ub_limit_describe(ub_heap *heap, ub_buffer *message, const ub_limits *limits, ub_limit limit) {
  ub_buffer_format(heap, message, LIMITS[limit].breach, limits->most[limit]);
  ub_buffer_format(heap, message, " (limits.%s)", LIMITS[limit].option);
}

void ub_problem_expect(ub_heap *heap, ub_problem *problem, ub_text expected) {
  if (problem->expected.count < MOST_EXPECTED)
    ub_vec_push(heap, &problem->expected, expected);
  else
    problem->unlisted++;
}

void ub_problem_set_found(ub_heap *heap, ub_problem *problem, ub_text found) {
  if (found.length > LONGEST_FOUND)
    for (found.length = LONGEST_FOUND; found.length && (found.at[found.length] & 0xC0) == 0x80;) found.length--;
  problem->found = ub_text_copy(heap, found);
}

void ub_problem_list_expected(ub_heap *heap, ub_problem *problem) {
  size_t count = problem->expected.count, listed = count > MOST_LISTED ? MOST_LISTED - 1 : count;
  for (size_t i = 0; i < listed; i++) {
    const char *before = i == 0 ? "; expected " : i + 1 == count ? " or " : ", ";
    ub_buffer_format(heap, &problem->message, "%s%v", before, problem->expected.items[i]);
  }
  if (listed < count)
    ub_buffer_format(heap, &problem->message, " or one of %u more", problem->unlisted + (count - listed));
}
