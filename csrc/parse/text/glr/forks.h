// Follows every reading of the input at once, on a stack that is a graph.
//
// A node is a parser state at a place in the input. Its items are the open rules: each a point, the node where the rule
// began, its counter states, and the records that it has made. Items that agree in all but their records become one,
// with the preferred records, so the work is polynomial. Nothing is built meanwhile: the records are replayed once one
// reading is left. Taking a token only appends, so it can be tried and taken back.
//
// Few readings can still be much work, as each may meet each other at every token. So the work is counted too, in units
// of about one turn of a short loop, and may not outgrow the input.
#ifndef UB_PARSE_TEXT_GLR_FORKS_H
#define UB_PARSE_TEXT_GLR_FORKS_H

#include "parse/run.h"
#include "parse/text/glr/agenda.h"
#include "table/counters.h"
#include "table/text/tables.h"

typedef struct ub_lr_parser ub_lr_parser;

// An origin is a node's number, or this plus a frame's.
#define UB_FRAME_ORIGIN 0x80000000U

typedef struct {
  uint32_t token;
  uint64_t gap, start, end; // whitespace and comments lie from `gap` to `start`
} ub_lexeme;

typedef struct {
  const ub_lr_state *state;
  uint32_t origin; // how items name it
  uint32_t level;  // for a frame, its place; for others, that of the top frame plus the tokens since
  uint32_t depth;
  uint32_t first_item, item_count;
} ub_fork_node;

typedef struct {
  uint32_t node, next; // in the node
  uint32_t rival;      // another under the same key of the agenda
  uint32_t point, origin;
  uint32_t record;
  uint32_t counter_states, counter_state_end;
  bool has_rivals_below; // more than one item waits for it, or for the one that does
} ub_fork_item;

typedef enum { UB_RECORD_BUILT, UB_RECORD_TOKEN, UB_RECORD_RULE, UB_RECORD_EMPTY } ub_record_kind;

// A list of records, known by its last; UB_NONE is the empty one. UB_RECORD_BUILT stands for all that a frame has
// built.
typedef struct {
  const ub_move *move;
  uint32_t before, length;
  uint32_t leap;  // the list that is shorter by the lowest bit of `length`
  uint32_t child; // the records of the rule that it matched; for a frame, its `opening`
  uint32_t level; // where it starts
  uint32_t end;   // and where a rule ends
  uint32_t serial, compared_with;
  uint8_t kind;
  bool won;       // against the record with the serial `compared_with`
  bool is_shared; // another record may lead to it
} ub_fork_record;

// All that taking a token changes.
typedef struct {
  uint32_t first_head, end_head; // the nodes after the last token
  size_t nodes, items, records, counter_states, lexemes;
} ub_fork_point;

typedef struct {
  uint32_t record;
  bool ends_rule; // its children have been replayed
} ub_replay_task;

typedef struct {
  bool is_open;
  uint32_t top; // the frame that it started from
  uint32_t first_head, end_head;
  UB_VEC(ub_fork_node) nodes;
  UB_VEC(ub_fork_item) items;
  UB_VEC(ub_fork_record) records;
  ub_words counter_states;
  UB_VEC(ub_lexeme) lexemes;
  uint32_t serial;
  ub_indexes node_of_frame; // right only if that node is the frame's
  uint64_t work, most_work;
  // While a token is taken:
  ub_agenda agenda;
  ub_indexes waiting_items;
  ub_indexes empties; // the completions that match nothing and have been passed on
  bool has_shifted;
  ub_limit breach; // UB_LIMIT_COUNT if there is none
  // While records are replayed:
  ub_indexes chain;
  UB_VEC(ub_replay_task) tasks;
  size_t commented; // the lexemes whose comments have been added
} ub_forks;

// forks.c
// Starts from the stack.
void ub_forks_open(ub_lr_parser *x);
// False, with nothing changed, if no reading can use the token or a limit is passed.
bool ub_forks_take(ub_lr_parser *x, const ub_lexeme *lexeme);
// Reports the breach, and stops the run.
void ub_forks_exceed(ub_lr_parser *x, ub_position position);
ub_fork_point ub_forks_save(const ub_forks *f);
void ub_forks_restore(ub_forks *f, const ub_fork_point *point);
// Whether an item can go on with a rule that starts with `rule`.
bool ub_forks_awaits(const ub_lr_parser *x, const ub_fork_item *item, uint32_t rule);

// fork_choice.c
// Whether one list of records is preferred to another that starts at the same place.
bool ub_forks_prefer(ub_lr_parser *x, uint32_t a, uint32_t b);

// fork_replay.c
// If one reading is left, or any will do, builds what it has read, puts it on the stack and closes the forks.
void ub_forks_commit(ub_lr_parser *x, bool any);

#endif
