// Builds the states of a machine from an automaton. A state is its kernel, the points that a symbol has led to, and its
// closure, the starts of the rules that can come next. lookaheads.h splits the states of a machine with rules further.
#ifndef UB_TABLE_STATES_H
#define UB_TABLE_STATES_H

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
  const uint32_t *leaf_classes; // NULL if overlaps are not wanted
  // Both are NULL, or have a number for each leaf. Where several match, an edge has the leaf of the lowest preference,
  // and of those the first. A leaf yields altogether to one of a lower tier, whose preference is lower too.
  const uint8_t *preferences, *tiers;
  uint32_t first_rule;     // with several bodies, the symbol that stands for the first; the others follow
  ub_indexes predicted_in; // for each body, the last state whose closure has it, plus one
  ub_overlap ambiguity;    // the first that the counts do not settle; `symbol` is UB_NONE if there is none
  ub_overlap conflict;     // the first between leaves of different classes
  ub_indexes kernel_points, kernel_ends; // the points of each state: its kernel, sorted, and then its closure
  ub_indexes state_of_point;             // for states of one point
  ub_symbols larger_kernels;
  ub_indexes state_of_larger;
  UB_VEC(ub_draft_state) states;
  UB_VEC(ub_draft_edge) edges;
  UB_VEC(ub_move) moves;
  ub_indexes places, targets;
  ub_indexes symbols, edge_of_symbol; // with several bodies: those of the state at hand, and for each its edge
} ub_state_builder;

// For an automaton that has been opened. The machine starts in the first body. False if the automaton's budget runs
// out.
bool ub_states_build_opened(ub_state_builder *builder, ub_machine *machine);

static inline bool ub_states_build(ub_state_builder *builder, const ub_node *body, ub_machine *machine) {
  ub_automaton_open(&builder->automaton, body, 1);
  return ub_states_build_opened(builder, machine);
}

#endif
