// What the forks have made for the token at hand, and which completion is next. A round is the reductions before a
// token, or its shift.
#ifndef UB_PARSE_TEXT_GLR_AGENDA_H
#define UB_PARSE_TEXT_GLR_AGENDA_H

#include "base/hash.h"

// A rule that ends before the token at hand.
typedef struct {
  uint32_t rule, origin, level, record;
  bool is_done;
} ub_completion;

typedef struct {
  uint32_t key[3], round, value;
} ub_agenda_bucket;

typedef struct {
  UB_VEC(ub_agenda_bucket) buckets;
  uint32_t round, filled;
  uint64_t seed;
  UB_VEC(ub_completion) completions;
  ub_indexes waiting; // the completions that are not done, as a binary heap
} ub_agenda;

void ub_agenda_start_round(ub_agenda *agenda);
void ub_agenda_grow(ub_heap *heap, ub_agenda *agenda);

UB_INLINE ub_agenda_bucket *ub_agenda_slot(const ub_agenda *agenda, uint32_t a, uint32_t b, uint32_t c) {
  uint64_t hash = ((((uint64_t)a << 32 | b) ^ agenda->seed) * 0x9E3779B97F4A7C15U + c) * 0xD6E8FEB86659FD93U;
  for (size_t place = (size_t)(hash >> 36);; place++) {
    ub_agenda_bucket *bucket = &agenda->buckets.items[place & (agenda->buckets.count - 1)];
    if (bucket->round != agenda->round || (bucket->key[0] == a && bucket->key[1] == b && bucket->key[2] == c))
      return bucket;
  }
}

// What this round has stored under a key, or UB_NONE. It may be set until the next look-up.
UB_INLINE uint32_t *ub_agenda_look_up(ub_heap *heap, ub_agenda *agenda, uint32_t a, uint32_t b, uint32_t c) {
  if (UB_UNLIKELY(agenda->filled >= agenda->buckets.count / 4)) ub_agenda_grow(heap, agenda);
  ub_agenda_bucket *bucket = ub_agenda_slot(agenda, a, b, c);
  if (bucket->round != agenda->round) {
    *bucket = (ub_agenda_bucket){{a, b, c}, agenda->round, UB_NONE};
    agenda->filled++;
  }
  return &bucket->value;
}

// Returns its number.
uint32_t ub_agenda_add(ub_heap *heap, ub_agenda *agenda, ub_completion completion);
// Marks the next waiting completion as done, and returns its number.
uint32_t ub_agenda_next(ub_agenda *agenda);

#endif
