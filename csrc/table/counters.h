// Exact counting while a machine runs.
//
// A counter state is a point and the counters of the scopes around it: 1 + width words. Nested counts can be ambiguous,
// as in (a{2,3}){2,3}, so the parser keeps a set of counter states. A repeat's counter is the most and the fewest
// passes that may have been made, which lets one counter state stand for many and keeps the set small.
#ifndef UB_TABLE_COUNTERS_H
#define UB_TABLE_COUNTERS_H

#include "table/machine.h"

typedef UB_VEC(uint64_t) ub_words;

enum { UB_MOST_MERGED = 64 }; // how many others a new counter state is compared with

// Pushes the counter state of the machine's start.
void ub_counter_states_start(ub_heap *heap, ub_words *stack, const ub_machine *machine);
// Pushes the counter states that an edge makes of those from `first` up to `end`. Returns the first move that the
// counts allow, or NULL.
const ub_move *ub_counter_states_follow(ub_heap *heap, ub_words *stack, size_t first, size_t end,
                                        const ub_machine *machine, const ub_edge *edge);
// The same for one move, merging with the counter states from `made` on. Tells whether the counts allow it.
bool ub_counter_states_move(ub_heap *heap, ub_words *stack, size_t first, size_t end, size_t made,
                            const ub_machine *machine, const ub_move *move);
// Whether the body may end with one of the counter states from `first` up to `end`.
bool ub_counter_states_may_end(const ub_words *stack, size_t first, size_t end, const ub_machine *machine);
// The scope that forbids a move from a counter state, or NULL. With no move, the scope that forbids the end.
const ub_scope *ub_counter_state_obstacle(const uint64_t *counter_state, const ub_machine *machine,
                                          const ub_move *move);
// Makes a move that has no obstacle.
void ub_counter_state_move(uint64_t *counter_state, const ub_machine *machine, const ub_move *move);

#endif
