// The tables of a grammar for text. Symbols are the tokens and then the rules; token 0 is the end of the input, and
// rule 0 is the start rule followed by it.
#ifndef UB_TABLE_TEXT_TABLES_H
#define UB_TABLE_TEXT_TABLES_H

#include "base/sorted.h"
#include "table/tables.h"

enum { UB_END_TOKEN = 0 };
enum { UB_CASE_BIT = 0x20 }; // in which the two cases of an ASCII letter differ

// Each slot of a text grammar is even, and is followed by its twin for entries that are decoded as a list.
enum { UB_LISTED_TWIN = 1 };

typedef struct {
  uint32_t level; // the higher binds tighter; 0 if there is none
  bool is_left, is_right;
} ub_precedence;

// Literals come before terminals, and among matches of one length the lower number wins.
typedef struct {
  ub_text shown; // as the grammar writes it
  ub_text text;  // of a literal; for a terminal, something that it matches
  uint32_t slot;
  uint32_t prefix; // the longest other literal that this one starts with, or UB_NONE
  uint8_t blanks;  // the whitespace that it starts with on purpose: see ub_blank_bit
  bool is_literal;
  bool is_keyword;  // the terminal of (Word) may match it
  bool is_reserved; // and never takes it
  bool is_recovery; // no input holds it: it stands for what a rule with Recover skips, up to `text`
  bool is_bracket;  // it has a closer, or is one
  uint32_t closer;  // the token that closes it, or UB_NONE
  ub_precedence precedence;
  ub_regex regex; // of a terminal, and of a literal that matches in either case
} ub_token;

typedef enum {
  UB_GIVES_ENTRIES,
  UB_GIVES_ARRAY,
  UB_GIVES_TEXT,
  UB_GIVES_CONSTANT,
  UB_GIVES_CHILD,
  UB_GIVES_NULL,
  UB_RESULTS
} ub_result;
enum { UB_UNQUOTE = 1, UB_UNESCAPE = 2, UB_READS_CELLS = 4 };

typedef struct {
  uint32_t slot, text;
} ub_static_entry;

// A rule that can match the same text as one of its children has a higher number, unless the two form a cycle.
typedef struct {
  uint32_t name, slot;
  uint8_t result, flags;
  bool nullable;
  bool is_left_recursive; // worked out only if there are conflicts
  bool is_terminated;     // it ends with the text at which it recovers
  uint32_t recovery;      // its token for that, or UB_NONE
  uint32_t separator;     // the literal of that text, if it may follow the rule instead; else UB_NONE
  uint32_t level;         // of precedence, if it has one of its own; else 0
  bool is_ordered;        // see UB_SLOT_ORDERED
  uint32_t id_child;      // the id of the child that gives the id, or UB_NONE
  uint32_t value;         // a constant, or the id of the child that gives the value
  const ub_type *type;    // NULL if nothing is converted
  const ub_static_entry *statics;
  const uint32_t *lists; // the ids that may repeat in its array, sorted
  uint32_t static_count, list_count;
  uint32_t first_leaf, leaf_count;
} ub_rule;

enum {
  UB_KEEP_CELLS = 1, // what it matches goes into the array
  UB_KEEP_TEXT = 2,  // and into the text that a rule around it joins
  UB_KEEP = 3,
  UB_SOFT = 4,     // within an optional part that can match nothing, where leaving the part out is preferred
  UB_SKIPPABLE = 8 // all of such a part, so it never needs to match nothing
};

typedef struct {
  uint32_t symbol, rule, flags, site;
  uint32_t level; // the precedence that it gives to a match of its rule, or 0
} ub_leaf;

// The tokens that a state may use. Its DFA also matches words that could rule one of them out, which no action takes.
typedef struct {
  ub_dfa dfa; // accepts twice the token, plus one if a shorter literal may be needed; `rows` is NULL if too large
  const uint32_t *tokens;
  uint32_t token_count;
  uint8_t blanks;
} ub_mode;

// The points of a kernel are grouped by where their rules began, the latest first. A frame of the stack holds that
// many origins, and then its own place, which is the origin of its closure.
enum { UB_ORIGINS = 3, UB_SELF = UB_ORIGINS };

typedef enum {
  UB_REFUSE,
  UB_SHIFT,
  UB_REDUCE,
  UB_EXPLORE // a conflict, a count, or readings that keep different things: see parse/text/glr/forks.h
} ub_action_kind;

typedef struct ub_lr_state ub_lr_state;

typedef struct {
  const ub_lr_state *target;     // NULL if no move has the symbol
  uint32_t first_move, end_move; // in the machine
  uint32_t rule;                 // to reduce
  uint8_t kind, keep;
  uint8_t sources[UB_ORIGINS]; // of each origin of the target; or first, the origin of the rule to reduce
} ub_action;

typedef struct {
  uint32_t point;
  const uint64_t *tokens; // a bit for each that may follow
} ub_reduction;

struct ub_lr_state {
  const ub_action *const *actions; // for a band of symbols, or else for those that are listed
  uint32_t first_symbol, symbol_count;
  const uint32_t *listed;
  uint32_t listed_count;
  const ub_mode *mode;
  const uint32_t *kernel;
  const uint8_t *origins; // for each point of the kernel, which origin is its
  const ub_reduction *reductions;
  uint32_t kernel_count, reduction_count;
};

// One without a closer ends with its line.
typedef struct {
  ub_text opener, closer;
} ub_comment;

typedef struct ub_lr_tables {
  ub_token *tokens;
  ub_rule *rules;
  ub_leaf *leaves;
  uint32_t token_count, rule_count, leaf_count, move_count, state_count;
  ub_machine machine;
  const ub_move *point_moves; // by point, where the machine's are by state
  uint32_t *point_rules;
  uint64_t *corners;    // for each rule, a bit for each rule that it can start with, itself included
  ub_lr_state *states;  // the first is the start
  ub_comment *comments; // the longest opener first
  uint32_t comment_count, comment_slot;
  uint32_t word;              // the terminal of (Word), or UB_NONE
  const uint32_t *recovering; // the rules with Recover
  uint32_t recovering_count;
  bool skips_blanks, keeps_comments, ignores_case;
  bool checks_values;
  bool opens_comment[256];
} ub_lr_tables;

static inline size_t ub_bits_size(size_t bits) { return (bits + 63) / 64; }
static inline bool ub_bits_has(const uint64_t *bits, uint32_t bit) { return bits[bit / 64] >> bit % 64 & 1; }
static inline void ub_bits_add(uint64_t *bits, uint32_t bit) { bits[bit / 64] |= (uint64_t)1 << bit % 64; }

// As BLANKS in lua/ubnf/grammar/text/terminals.lua. The intake leaves no carriage returns.
UB_INLINE uint8_t ub_blank_bit(char c) { return (uint8_t)((c == ' ') | (c == '\n') << 1 | (c == '\t') << 2); }

// NULL if the symbol cannot come.
UB_INLINE const ub_action *ub_lr_action(const ub_lr_state *state, uint32_t symbol) {
  uint32_t place = symbol - state->first_symbol;
  if (UB_LIKELY(place < state->symbol_count)) return state->actions[place];
  place = ub_find_sorted(state->listed, state->listed_count, symbol);
  return state->listed_count && state->listed[place] == symbol ? state->actions[place] : NULL;
}

static inline bool ub_rule_checks(const ub_rule *rule) { return rule->type || rule->flags & UB_UNESCAPE; }

static inline bool ub_rule_starts_with(const ub_lr_tables *tables, uint32_t rule, uint32_t first) {
  return ub_bits_has(tables->corners + rule * ub_bits_size(tables->rule_count), first);
}

static inline const ub_move *ub_first_move(const ub_lr_tables *tables, uint32_t point) {
  return tables->point_moves + tables->machine.points[point].first_move;
}

static inline const ub_move *ub_end_move(const ub_lr_tables *tables, uint32_t point) {
  return ub_first_move(tables, point) + tables->machine.points[point].move_count;
}

// Whether a point can go on with a rule that starts with `rule`, if the counts allow.
static inline bool ub_point_awaits(const ub_lr_tables *tables, uint32_t point, uint32_t rule) {
  for (const ub_move *move = ub_first_move(tables, point); move < ub_end_move(tables, point); move++)
    if (move->symbol >= tables->token_count && ub_rule_starts_with(tables, move->symbol - tables->token_count, rule))
      return true;
  return false;
}

#endif
