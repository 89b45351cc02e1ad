// The functions that take regular expressions.
#include "xpath/functions/library.h"

#include "token/regex/search.h"

enum { MOST_PATTERNS = 2000, MOST_BYTES = 32 << 20 };

// Compiled patterns. When they are too many, all are dropped.
typedef struct ub_pattern_cache {
  ub_heap heap;
  ub_symbols keys; // the length of the flags, the flags, and the pattern
  UB_VEC(ub_searcher *) searchers;
} pattern_cache;

static bool check(ub_query *query, ub_search_result result) {
  if (result == UB_SEARCH_OUT_OF_STEPS) ub_exceed_steps(query);
  return result == UB_SEARCH_OK;
}

static pattern_cache *cache_of(ub_query *query) {
  pattern_cache *cache = query->patterns;
  if (cache && cache->searchers.count < MOST_PATTERNS && cache->heap.size < MOST_BYTES) return cache;
  if (cache)
    ub_heap_clear(&cache->heap);
  else
    cache = query->patterns = ub_new(&query->heap, pattern_cache, 1);
  *cache = (pattern_cache){.heap = ub_inner_heap(query)};
  return cache;
}

static ub_searcher *searcher_for(ub_query *query, const ub_call *call, size_t flags_argument) {
  ub_text pattern = ub_unicode_argument(query, call, 1), flags = ub_unicode_argument(query, call, flags_argument);
  pattern_cache *cache = cache_of(query);
  ub_buffer *key = ub_begin_text(query);
  ub_buffer_add(&query->heap, key, ub_bytes_of(&flags.length, 1));
  ub_buffer_add(&query->heap, key, flags);
  ub_buffer_add(&query->heap, key, pattern);
  uint32_t known = ub_symbols_find(&cache->keys, ub_buffer_text(key));
  if (known < cache->searchers.count) return cache->searchers.items[known];
  ub_searcher *searcher = NULL;
  const char *reason = "";
  ub_search_result result = ub_searcher_compile(&cache->heap, pattern, flags, &query->steps_left, &searcher, &reason);
  if (result == UB_SEARCH_BAD_FLAGS) ub_fail(query, "FORX0001", "the flags \"%v\" are not among s, m, i and x", flags);
  if (!check(query, result)) ub_fail(query, "FORX0002", "the pattern \"%v\" is wrong: %s", pattern, reason);
  ub_vec_reserve(&cache->heap, &cache->searchers, 1);
  ub_symbols_add(&cache->heap, &cache->keys, ub_buffer_text(key));
  ub_vec_push(&cache->heap, &cache->searchers, searcher);
  return searcher;
}

static ub_searcher *separator_for(ub_query *query, const ub_call *call, size_t flags_argument) {
  ub_searcher *searcher = searcher_for(query, call, flags_argument);
  if (check(query, ub_searcher_test(searcher, UB_TEXT(""), &query->steps_left)))
    ub_fail(query, "FORX0003", "the pattern \"%v\" matches the empty string", ub_text_argument(query, call, 1));
  return searcher;
}

static void matches(ub_query *query, const ub_call *call) {
  ub_searcher *searcher = searcher_for(query, call, 2);
  ub_text text = ub_unicode_argument(query, call, 0);
  ub_push_boolean(query, check(query, ub_searcher_test(searcher, text, &query->steps_left)));
}

static void replace(ub_query *query, const ub_call *call) {
  ub_searcher *searcher = separator_for(query, call, 3);
  ub_text text = ub_unicode_argument(query, call, 0), replacement = ub_unicode_argument(query, call, 2);
  ub_search_result result =
      ub_searcher_replace(searcher, text, replacement, &query->steps_left, &query->heap, ub_begin_text(query));
  if (result == UB_SEARCH_BAD_REPLACEMENT)
    ub_fail(query, "FORX0004", "in the replacement \"%v\", $ needs a digit after it, and \\ needs $ or \\",
            replacement);
  check(query, result);
  ub_push_string(query, ub_end_text(query));
}

static void tokenize(ub_query *query, const ub_call *call) {
  ub_searcher *searcher = separator_for(query, call, 2);
  ub_text text = ub_unicode_argument(query, call, 0), match;
  if (!text.length) return;
  size_t from = 0;
  while (check(query, ub_searcher_find(searcher, text, from, &query->steps_left, &match)) && match.length) {
    ub_charge(query, 1);
    ub_push_string(query, ub_text_between(text.at + from, match.at));
    from = (size_t)(match.at - text.at) + match.length;
  }
  ub_push_string(query, ub_text_after(text, from));
}

const ub_function UB_PATTERN_FUNCTIONS[] = {
    {"matches", matches, 2, {UB_OPTIONAL(STRING), UB_ONE(STRING), UB_ONE(STRING)}, UB_GIVES_NO_NUMBER, 0},
    {"replace",
     replace,
     3,
     {UB_OPTIONAL(STRING), UB_ONE(STRING), UB_ONE(STRING), UB_ONE(STRING)},
     UB_GIVES_NO_NUMBER,
     0},
    {"tokenize", tokenize, 2, {UB_OPTIONAL(STRING), UB_ONE(STRING), UB_ONE(STRING)}, UB_GIVES_NO_NUMBER, 0},
    {0},
};
