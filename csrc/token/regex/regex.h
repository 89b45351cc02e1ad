// The terminal machine: regular expressions over sets of characters, matched in linear time.
#ifndef UB_TOKEN_REGEX_REGEX_H
#define UB_TOKEN_REGEX_REGEX_H

#include "base/expression.h"
#include "base/utf8.h"

// Code points as sorted, disjoint ranges: first, last, first, last...
typedef struct {
  const uint32_t *bounds;
  uint32_t count; // of bounds, so twice the ranges
} ub_charset;

// The `leaf` of a repeat that makes as few passes as it can. Threads are kept in order of preference, and a match ends
// those behind it that have been through such a repeat.
enum { UB_LAZY = 1 };

typedef enum { UB_NFA_CHAR, UB_NFA_SPLIT, UB_NFA_ACCEPT, UB_NFA_DEAD } ub_nfa_kind;

typedef struct {
  ub_nfa_kind kind;
  uint32_t next;
  uint32_t other;     // a char's set, a split's second way, or what an accept accepts
  uint32_t yields_to; // if a lazy repeat leads here, what its expression accepts, plus one
} ub_nfa_node;

typedef struct {
  UB_VEC(ub_nfa_node) nodes;
  const ub_charset *sets; // what the leaves of its expressions number
  bool has_lazy;
} ub_nfa;

// The nodes that a match may be at, and room to work out the next ones.
typedef struct {
  ub_indexes now, before, pending;
  ub_indexes marks; // for each node, the round in which it last joined `now`
  uint32_t round;
  uint64_t visited; // nodes, in all rounds
  uint32_t matched; // what the last accept in `now` accepts, plus one
} ub_threads;

// Adds an expression whose match accepts `accepted`. Returns its first node, or UB_NONE if the nodes, which are taken
// from `*budget`, would be too many.
uint32_t ub_nfa_add(ub_heap *heap, ub_nfa *nfa, const ub_node *expression, uint32_t accepted, uint64_t *budget);
// Moves `now` to `before`, and starts an empty `now`.
void ub_threads_begin(ub_heap *heap, ub_threads *threads, const ub_nfa *nfa);
// Adds to `now` the char and accept nodes that `node` leads to without reading.
void ub_threads_add(ub_heap *heap, ub_threads *threads, const ub_nfa *nfa, uint32_t node);
// Replaces `now` by where it leads on `code`.
void ub_threads_step(ub_heap *heap, ub_threads *threads, const ub_nfa *nfa, uint32_t code);
// The least value that `now` accepts, or UB_NONE.
uint32_t ub_threads_accepted(const ub_threads *threads, const ub_nfa *nfa);

// A state is the index of its row. A row holds what the state accepts, or UB_NONE, and then a state for each class of
// characters. Row 0 is the dead state.
typedef struct {
  const uint32_t *rows;
  uint32_t start, row_size, state_count;
  uint16_t ascii[128];     // the column of each ASCII character
  const uint32_t *firsts;  // the first code of each stretch of characters that no set tells apart
  const uint16_t *columns; // the column of each stretch
  uint32_t stretch_count;
} ub_dfa;

// Builds the DFA in `heap`, using `scratch` meanwhile. False if that takes more than `effort` steps, which are counted
// off.
bool ub_dfa_build(ub_heap *heap, ub_heap *scratch, ub_dfa *dfa, const ub_nfa *nfa, const uint32_t *starts,
                  size_t start_count, uint64_t *effort);
uint32_t ub_dfa_column(const ub_dfa *dfa, uint32_t code);

// The state after the character at `*at`, which is stepped over.
UB_INLINE uint32_t ub_dfa_step(const ub_dfa *dfa, uint32_t state, const char **at) {
  uint8_t byte = (uint8_t) * *at;
  if (UB_UNLIKELY(byte >= 0x80)) return dfa->rows[state + ub_dfa_column(dfa, ub_utf8_next(at))];
  ++*at;
  return dfa->rows[state + dfa->ascii[byte]];
}

UB_INLINE bool ub_dfa_matches(const ub_dfa *dfa, ub_text text) {
  uint32_t state = dfa->start;
  for (const char *at = text.at, *end = at + text.length; at < end;) state = ub_dfa_step(dfa, state, &at);
  return dfa->rows[state] != UB_NONE;
}

// A pattern runs on its DFA, or on its NFA where the DFA would be too large.
typedef struct {
  ub_dfa dfa; // `rows` is NULL without one
  ub_nfa nfa;
  uint32_t start;
} ub_regex;

// False if the NFA does not fit `*budget`.
bool ub_regex_build(ub_heap *heap, ub_heap *scratch, ub_regex *regex, const ub_node *expression, const ub_charset *sets,
                    uint64_t *budget);
bool ub_regex_matches(const ub_regex *regex, ub_text text, ub_heap *heap, ub_threads *threads);

#endif
