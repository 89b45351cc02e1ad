// Builds the automata of rule bodies: see machine.h.
#ifndef UB_TABLE_AUTOMATON_H
#define UB_TABLE_AUTOMATON_H

#include "table/machine.h"

// The symbols that a leaf matches.
typedef struct {
  const uint32_t *symbols;
  uint32_t count;
} ub_leaf_symbols;

typedef struct {
  uint32_t parent;
  uint32_t point; // where the automaton is once the node has been matched
  const ub_scope *scope;
} ub_node_place;

// Where moves come from: the scopes down to depth `kept` stay open, and those below depth `counted` count a new pass.
typedef struct {
  uint32_t point, kept, counted;
} ub_move_origin;

// The alternatives after one that can match nothing. They are preferred less than what follows their choice.
typedef struct {
  ub_move_origin from;
  const ub_node *first, *end;
} ub_late_branches;

typedef struct {
  ub_heap *heap;    // for the scopes, which the machine keeps
  ub_heap *scratch; // for the rest
  uint64_t *budget; // steps left; building stops making moves when it is 0
  const ub_leaf_symbols *leaves;
  const ub_node *nodes;
  uint32_t body_count;
  UB_VEC(ub_node_place) places; // for each node
  UB_VEC(ub_point) points;      // first the start of each body
  ub_indexes point_nodes;       // for each point, the node that has just been matched, or the body that starts
  UB_VEC(ub_move) moves;        // those of a point are in the order of preference
  UB_VEC(ub_late_branches) late;
  uint32_t width;
  uint32_t anywhere; // a leaf that may come at any point and changes nothing, plus one; or 0
} ub_automaton;

// Starts on new bodies, which lie one after another, reusing the vectors. The first four fields must be set.
void ub_automaton_open(ub_automaton *automaton, const ub_node *bodies, uint32_t count);
// The point, with its moves worked out.
const ub_point *ub_automaton_explore(ub_automaton *automaton, uint32_t point);
// Whether two moves from one point are never both allowed by the counts, as in a{2} a.
bool ub_moves_exclude(const ub_automaton *automaton, const ub_move *a, const ub_move *b);

// Whether no count can forbid a move.
bool ub_move_is_certain(const ub_automaton *automaton, const ub_move *move);

static inline bool ub_charge(uint64_t *budget, uint64_t steps) {
  *budget -= steps < *budget ? steps : *budget;
  return *budget > 0;
}

#endif
