// The passes that turn the states of a machine with rules into a parser's: lookaheads, actions, modes and conflicts.
#ifndef UB_TABLE_TEXT_LOOKAHEADS_H
#define UB_TABLE_TEXT_LOOKAHEADS_H

#include "table/states.h"
#include "table/text/tables.h"
#include "table/unpack.h"

// Explaining a conflict takes a search of the states.
enum { UB_MOST_CONFLICTS = 1000 };

// A state of the machine, its core, with the tokens that may follow the rule of each point in its kernel.
typedef struct {
  uint32_t core, next_of_core;
  uint32_t number; // in the tables; UB_NONE if nothing leads to it
  bool queued;
  uint8_t *origins;
  uint64_t *follows;
  uint32_t *targets; // for each edge of the core
} ub_split;

typedef struct {
  const uint32_t *points; // the kernel, and then the closure
  uint32_t count, kernel_count;
} ub_members;

typedef struct {
  uint32_t split, token;
  uint32_t points[2];  // those that end; for a clash between two moves, those that they lead from
  const ub_move *move; // NULL if both end
  bool converges;
} ub_conflict;

typedef struct {
  ub_unpacker *u;
  ub_lr_tables *tables;
  ub_state_builder states;
  const ub_node **expressions; // of each token
  size_t words;                // in a set of tokens
  uint64_t *firsts;            // for each point, the tokens that can come next within its rule
  bool *may_end;               // for each point, whether its rule can end without another token
  bool has_levels;             // some token has a precedence
  uint64_t *listed;            // the set of those
  ub_indexes point_levels;     // for each point, the precedence of a match that has come to it
  UB_VEC(ub_split) splits;
  ub_indexes order;  // the splits in use, by their number
  uint32_t *places;  // of the split in focus: for each point of its kernel, its place there
  uint64_t *closure; // and for each rule of its closure, what may follow it, and what may if it matches nothing
  const ub_split *focus;
  UB_VEC(ub_conflict) conflicts;
  ub_symbols mode_keys;
  UB_VEC(const ub_mode *) modes;
  uint64_t mode_effort;
} ub_lr_builder;

static inline void ub_lr_charge(ub_lr_builder *b, uint64_t steps) {
  if (!ub_charge(&b->u->budget, steps)) ub_unpack_too_large(b->u);
}

static inline bool ub_sets_meet(const ub_lr_builder *b, const uint64_t *x, const uint64_t *y) {
  for (size_t i = 0; i < b->words; i++)
    if (x[i] & y[i]) return true;
  return false;
}

// lookaheads.c
void ub_lookaheads_build(ub_lr_builder *b);
ub_members ub_core_members(const ub_lr_builder *b, uint32_t core);
// Works out the closure's lookaheads. The next two functions then answer for this split.
void ub_split_focus(ub_lr_builder *b, const ub_split *split);
const uint64_t *ub_focus_follow(const ub_lr_builder *b, uint32_t point);
uint8_t ub_focus_origin(const ub_lr_builder *b, uint32_t point);
// The tokens before which a final point of the split in focus is reduced.
const uint64_t *ub_focus_reduces_on(const ub_lr_builder *b, uint32_t point);
// Finds where the origins of an edge's target come from. False if one frame cannot hold them.
bool ub_focus_sources(const ub_lr_builder *b, const ub_edge *edge, uint8_t sources[UB_ORIGINS]);

// precedence.c
typedef enum { UB_UNSETTLED, UB_ENDS_RULE, UB_TAKES_TOKEN, UB_DOES_NEITHER } ub_settlement;
// Works on an automaton that has just been opened.
void ub_precedence_split_points(ub_lr_builder *b);
// What to do where a rule can end at a point, and the token can be taken.
ub_settlement ub_precedence_settle(const ub_lr_builder *b, uint32_t point, uint32_t token);

// actions.c
void ub_actions_build(ub_lr_builder *b);
// modes.c
const ub_mode *ub_mode_of(ub_lr_builder *b, const ub_indexes *tokens);
// conflicts.c
void ub_conflicts_report(ub_lr_builder *b);

#endif
