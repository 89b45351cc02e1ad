#include "table/counters.h"

#include <string.h>

// The words of a repeat's counter. Passes beyond `min` do not add to MOST, and none add to FEWEST without a `max`.
enum { MOST, FEWEST };
// The words of an any-order group's counter.
enum { REQUIRED_SEEN, MEMBER_BITS, MEMBER_COUNTS = MEMBER_BITS };

void ub_counter_states_start(ub_heap *heap, ub_words *stack, const ub_machine *machine) {
  for (uint32_t i = 0; i <= machine->width; i++) ub_vec_push(heap, stack, 0);
}

static bool is_full(const uint64_t *counter, const ub_scope *scope) {
  if (scope->member == UB_NONE) return counter[FEWEST] >= scope->max;
  if (scope->interleaves) return counter[MEMBER_COUNTS + scope->member] >= scope->max;
  return counter[MEMBER_BITS + scope->member / 64] >> scope->member % 64 & 1;
}

const ub_scope *ub_counter_state_obstacle(const uint64_t *counter_state, const ub_machine *machine,
                                          const ub_move *move) {
  const ub_scope *kept = machine->points[counter_state[0]].scope;
  for (uint32_t left = move ? move->leaves : UB_NONE; kept && left; left--, kept = kept->outer)
    if (counter_state[1 + kept->offset] < kept->min) return kept;
  if (!move || !move->enters || !kept) return NULL;
  // Only the outermost scope entered can be open already; those inside it start afresh.
  const ub_scope *outermost = move->scope;
  for (uint32_t i = 1; i < move->enters; i++) outermost = outermost->outer;
  return outermost->depth == kept->depth && is_full(counter_state + 1 + outermost->offset, outermost) ? outermost
                                                                                                      : NULL;
}

void ub_counter_state_move(uint64_t *counter_state, const ub_machine *machine, const ub_move *move) {
  const ub_scope *scope = machine->points[counter_state[0]].scope;
  for (uint32_t i = 0; i < move->leaves; i++, scope = scope->outer)
    memset(counter_state + 1 + scope->offset, 0, scope->words * sizeof *counter_state);
  scope = move->scope;
  for (uint32_t i = 0; i < move->enters; i++, scope = scope->outer) {
    uint64_t *counter = counter_state + 1 + scope->offset;
    if (scope->member == UB_NONE) {
      counter[MOST] += counter[MOST] < scope->min;
      counter[FEWEST] += scope->max != UB_UNBOUNDED;
    } else if (scope->interleaves) {
      uint64_t *count = &counter[MEMBER_COUNTS + scope->member];
      counter[REQUIRED_SEEN] += *count + 1 == scope->least;
      *count += *count < scope->least || scope->max != UB_UNBOUNDED;
    } else {
      counter[REQUIRED_SEEN] += scope->required;
      counter[MEMBER_BITS + scope->member / 64] |= (uint64_t)1 << scope->member % 64;
    }
  }
  counter_state[0] = move->to;
}

// A repeat's counter allows from min - MOST to max - FEWEST further passes.
static bool allows_all_of(const uint64_t *a, const uint64_t *b) { return a[MOST] >= b[MOST] && a[FEWEST] <= b[FEWEST]; }

static bool leaves_no_gap(const uint64_t *a, const uint64_t *b, const ub_scope *scope) {
  return scope->min - a[MOST] <= scope->max - b[FEWEST] + 1 && scope->min - b[MOST] <= scope->max - a[FEWEST] + 1;
}

// Widens `into` to stand for `other` as well, if one counter state can do that exactly.
static bool absorb(uint64_t *into, const uint64_t *other, const ub_machine *machine) {
  if (into[0] != other[0]) return false;
  const ub_scope *differing = NULL;
  uint32_t differences = 0;
  bool wider = true, narrower = true;
  for (const ub_scope *scope = machine->points[into[0]].scope; scope; scope = scope->outer) {
    const uint64_t *a = into + 1 + scope->offset, *b = other + 1 + scope->offset;
    if (memcmp(a, b, scope->words * sizeof *a) == 0) continue;
    if (scope->member != UB_NONE) return false;
    wider &= allows_all_of(a, b);
    narrower &= allows_all_of(b, a);
    differing = scope;
    differences++;
  }
  if (narrower) memcpy(into, other, (1 + machine->width) * sizeof *into);
  if (wider || narrower) return true;
  uint64_t *a = into + 1 + differing->offset;
  const uint64_t *b = other + 1 + differing->offset;
  if (differences > 1 || !leaves_no_gap(a, b, differing)) return false;
  if (b[MOST] > a[MOST]) a[MOST] = b[MOST];
  if (b[FEWEST] < a[FEWEST]) a[FEWEST] = b[FEWEST];
  return true;
}

// Lets the last counter state absorb all it can of those from `first` on. That only saves work, so the search is short.
static void merge_last(ub_words *stack, size_t first, const ub_machine *machine) {
  size_t size = 1 + machine->width;
  if (stack->count - first > UB_MOST_MERGED * size) first = stack->count - UB_MOST_MERGED * size;
  for (size_t at = first; at + size < stack->count;) {
    uint64_t *last = stack->items + stack->count - size;
    if (absorb(last, stack->items + at, machine)) {
      stack->count -= size;
      memmove(stack->items + at, stack->items + at + size, (stack->count - at) * sizeof *last);
      at = first;
    } else {
      at += size;
    }
  }
}

bool ub_counter_states_move(ub_heap *heap, ub_words *stack, size_t first, size_t end, size_t made,
                            const ub_machine *machine, const ub_move *move) {
  bool allowed = false;
  size_t size = 1 + machine->width;
  for (size_t at = first; at < end; at += size) {
    if (stack->items[at] != move->from || ub_counter_state_obstacle(stack->items + at, machine, move)) continue;
    ub_vec_reserve(heap, stack, size);
    ub_counter_state_move(memcpy(stack->items + stack->count, stack->items + at, size * sizeof *stack->items), machine,
                          move);
    stack->count += size;
    merge_last(stack, made, machine);
    allowed = true;
  }
  return allowed;
}

const ub_move *ub_counter_states_follow(ub_heap *heap, ub_words *stack, size_t first, size_t end,
                                        const ub_machine *machine, const ub_edge *edge) {
  const ub_move *allowed = NULL;
  size_t made = stack->count;
  for (const ub_move *move = machine->moves + edge->first_move; move < machine->moves + edge[1].first_move; move++) {
    if (allowed && machine->tiers && machine->tiers[move->leaf] > machine->tiers[allowed->leaf]) break;
    if (ub_counter_states_move(heap, stack, first, end, made, machine, move) && !allowed) allowed = move;
  }
  return allowed;
}

bool ub_counter_states_may_end(const ub_words *stack, size_t first, size_t end, const ub_machine *machine) {
  for (size_t at = first; at < end; at += 1 + machine->width)
    if (machine->points[stack->items[at]].final && !ub_counter_state_obstacle(stack->items + at, machine, NULL))
      return true;
  return false;
}
