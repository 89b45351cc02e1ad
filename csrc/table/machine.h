// The grammar machine: rule bodies as automata with counters, and the parser states made from them.
//
// A body's automaton has a point for each distinct place after a leaf, and moves between points. A counted repeat or an
// any-order group is a scope with a counter, and a move leaves and enters scopes. States are sets of points; they do
// not know the counts, which live on the parse stack (see counters.h).
#ifndef UB_TABLE_MACHINE_H
#define UB_TABLE_MACHINE_H

#include "base/expression.h"

typedef struct ub_scope {
  const struct ub_scope *outer;
  uint32_t offset, words; // of its counter, among the words of a counter state
  uint32_t depth;         // the scopes around it, itself included
  uint32_t member;        // UB_NONE for a repeat; else which member of an any-order group it is
  bool required;          // of a member
  bool interleaves;       // a member that comes from `least` to `max` times, with others between
  uint64_t min, max;      // of a repeat; for a member, `min` is how many of the group are required
  uint64_t least;
} ub_scope;

typedef struct {
  const ub_scope *scope;
  uint32_t first_move, move_count;
  uint32_t end_rank; // the moves of a lower rank are preferred to ending here
  bool explored;     // its moves have been worked out
  bool final;        // the body may end here, counts permitting
} ub_point;

typedef struct {
  const ub_scope *scope; // of the leaf
  uint32_t from, to;     // points
  uint32_t symbol;
  uint32_t leaf;
  uint16_t leaves, enters; // how many scopes, from the innermost, of `from` and of the leaf
  uint32_t rank;           // among the moves of `from`, the lower is preferred
} ub_move;

typedef struct ub_state ub_state;

typedef struct {
  const ub_state *target; // NULL where the symbol cannot come
  uint32_t leaf;          // that of its first move
  uint32_t first_move;    // its moves end where those of the next edge start
} ub_edge;

// A machine with rules has too many symbols for bands. Its states have an edge for each symbol that they use, in order,
// and the edge's moves tell which that is.
struct ub_state {
  const ub_edge *edges; // for a band of symbols, and one more to end the last one's moves
  uint32_t first_symbol, symbol_count;
  uint32_t number;
  bool final;
};

typedef struct {
  const ub_state *states; // the first is the start
  uint32_t state_count;
  uint32_t width; // words in the counters of a counter state; if 0, a machine of one body lacks the next two
  const ub_point *points;
  const ub_move *moves; // by state, then by symbol
  const uint8_t *tiers; // for each leaf, or NULL: a move is made only if none of a lower tier can be
} ub_machine;

UB_INLINE const ub_edge *ub_state_edge(const ub_state *state, uint32_t symbol) {
  uint32_t place = symbol - state->first_symbol;
  return place < state->symbol_count && state->edges[place].target ? &state->edges[place] : NULL;
}

#endif
