// Builds the states of a machine from an automaton.
#ifndef UB_STATES_H
#define UB_STATES_H

#include "base/symbols.h"
#include "table/automaton.h"

// Two leaves that both match a symbol at the same place.
typedef struct {
  uint32_t symbol, leaves[2];
} ub_overlap;

typedef struct {
  uint32_t first_edge, first_symbol, symbol_count;
  bool final;
} ub_draft_state;

typedef struct {
  uint32_t target, leaf, first_move;
} ub_draft_edge;

// All zeros but for `automaton` is ready for use; it may build one machine after another.
typedef struct {
  ub_automaton automaton;
  // Leaves of one class mean the same to the parser, so it need not tell them apart.
  const uint32_t *leaf_classes;
  ub_overlap ambiguity; // the first that the counts do not settle; `symbol` is UB_NONE if there is none
  ub_overlap conflict;  // the first between leaves of different classes
  ub_indexes kernel_points, kernel_ends; // the points of each state
  ub_indexes state_of_point;             // for states of one point
  ub_symbols larger_kernels;
  ub_indexes state_of_larger;
  UB_VEC(ub_draft_state) states;
  UB_VEC(ub_draft_edge) edges;
  UB_VEC(ub_move) moves;
  ub_indexes places, targets;
} ub_state_builder;

// False if the automaton's budget runs out.
bool ub_states_build(ub_state_builder *builder, const ub_node *body, ub_machine *machine);

#endif
