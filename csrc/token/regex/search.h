// XPath's regular expressions: read at run time, and searched for in a text, with groups.
// A search takes linear time, unless the pattern has a back-reference.
#ifndef UB_TOKEN_REGEX_SEARCH_H
#define UB_TOKEN_REGEX_SEARCH_H

#include "base/text.h"

typedef struct ub_searcher ub_searcher;

typedef enum {
  UB_SEARCH_OK, // compiled, or found
  UB_SEARCH_NO_MATCH,
  UB_SEARCH_BAD_FLAGS,
  UB_SEARCH_BAD_PATTERN,
  UB_SEARCH_BAD_REPLACEMENT,
  UB_SEARCH_OUT_OF_STEPS
} ub_search_result;

// All of these count their work off `*steps`; a step is about one character against one node of the pattern.
// Texts are valid UTF-8. A searcher lives in `heap`, and grows there as it is used.

// `flags` has any of s, m, i and x. For a bad pattern, `*reason` says what is wrong.
ub_search_result ub_searcher_compile(ub_heap *heap, ub_text pattern, ub_text flags, int64_t *steps,
                                     ub_searcher **searcher, const char **reason);
// Whether it matches anywhere.
ub_search_result ub_searcher_test(ub_searcher *searcher, ub_text text, int64_t *steps);
// Finds the first match that starts at byte `from` or later.
ub_search_result ub_searcher_find(ub_searcher *searcher, ub_text text, size_t from, int64_t *steps, ub_text *match);
// Appends the text with each match replaced, as fn:replace does. The pattern must not match the empty string.
ub_search_result ub_searcher_replace(ub_searcher *searcher, ub_text text, ub_text replacement, int64_t *steps,
                                     ub_heap *heap, ub_buffer *buffer);

#endif
