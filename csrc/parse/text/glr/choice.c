// Which of two readings wins: the one that makes the preferred move where they first differ, going from the top down
// and from left to right. An optional rule that matches nothing loses to anything else, and of two matches of a
// left-recursive rule the longer wins.
#include "parse/text/parser.h"

enum { FAR_DESCENT_WORK = 6 }; // the records far down in a reading are seldom in the cache

// Where a list differs from another: its first step there, or NULL if it has ended.
typedef struct {
  const ub_fork_record *first;
  uint32_t list;
} difference;

static uint32_t length_of(const ub_forks *f, uint32_t record) {
  return record == UB_NONE ? 0 : f->records.items[record].length;
}

// The first `length` records of a list that has at least so many.
UB_INLINE uint32_t cut_to(ub_forks *f, uint32_t record, uint32_t length) {
  for (uint32_t has; (has = f->records.items[record].length) > length; f->work++)
    record = (has & (has - 1)) < length ? f->records.items[record].before : f->records.items[record].leap;
  return record;
}

UB_INLINE void find_difference(ub_forks *f, difference *longer, difference *shorter) {
  const ub_fork_record *records = f->records.items;
  uint32_t a = longer->list, b = shorter->list, length = length_of(f, b);
  if (a == b) return;
  if (records[a].length > length) {
    longer->first = &records[cut_to(f, a, length + 1)];
    if ((a = longer->first->before) == b) return;
  }
  for (; records[a].before != records[b].before; f->work++) {
    bool leaps = records[a].leap != records[b].leap;
    a = leaps ? records[a].leap : records[a].before;
    b = leaps ? records[b].leap : records[b].before;
  }
  longer->first = &records[a];
  shorter->first = &records[b];
}

// Above 0 for an optional rule that matches nothing, and highest if that is all of its part.
static uint32_t needlessness(const ub_lr_parser *x, const ub_fork_record *record) {
  return record->kind == UB_RECORD_EMPTY ? x->tables->leaves[record->move->leaf].flags & (UB_SOFT | UB_SKIPPABLE) : 0;
}

static bool beats_ending(const ub_lr_parser *x, const ub_fork_record *record) {
  return !needlessness(x, record) && record->move->rank < x->tables->machine.points[record->move->from].end_rank;
}

// Readings that shared a frame differ at most in what they have dropped since. Their places in the rule's text decide.
static uint32_t leaf_beside(ub_forks *f, difference own, const ub_fork_record *other) {
  bool is_behind = own.first->level < other->level;
  return (is_behind ? &f->records.items[cut_to(f, own.list, 2)] : own.first)->move->leaf;
}

// Whether what a frame has built beats a list that began anew at the same place. That list starts with a rule that
// holds all of it, so at the same leaf it has the longer match of a left-recursive rule.
static bool built_wins(const ub_lr_parser *x, const ub_fork_record *built, const ub_fork_record *other) {
  const ub_move *opening = &x->tables->machine.moves[built->child];
  return opening->leaf != other->move->leaf && opening->rank < other->move->rank;
}

static bool is_left_recursive(const ub_lr_parser *x, const ub_fork_record *record) {
  return x->tables->rules[record->move->symbol - x->tables->token_count].is_left_recursive;
}

// Tells whether the lists decide by themselves. If not, leaves `pair` with the two children that do.
UB_INLINE bool decide(ub_lr_parser *x, uint32_t pair[2], bool *first_wins) {
  ub_forks *f = &x->forks;
  difference in_a = {NULL, pair[0]}, in_b = {NULL, pair[1]};
  f->work++;
  if (length_of(f, pair[0]) >= length_of(f, pair[1]))
    find_difference(f, &in_a, &in_b);
  else
    find_difference(f, &in_b, &in_a);
  const ub_fork_record *a = in_a.first, *b = in_b.first;
  if (!a || !b) {
    *first_wins = b ? !beats_ending(x, b) : a && beats_ending(x, a);
  } else if (needlessness(x, a) != needlessness(x, b)) {
    *first_wins = needlessness(x, a) < needlessness(x, b);
  } else if (a->kind == UB_RECORD_BUILT && b->kind == UB_RECORD_BUILT) {
    *first_wins = leaf_beside(f, in_a, b) < leaf_beside(f, in_b, a);
  } else if (a->kind == UB_RECORD_BUILT || b->kind == UB_RECORD_BUILT) {
    *first_wins = a->kind == UB_RECORD_BUILT ? built_wins(x, a, b) : !built_wins(x, b, a);
  } else if (a->move->leaf != b->move->leaf || a->kind == UB_RECORD_TOKEN) {
    *first_wins = a->move->rank < b->move->rank;
  } else if (a->end != b->end && is_left_recursive(x, a)) {
    *first_wins = a->end > b->end;
  } else {
    pair[0] = a->child;
    pair[1] = b->child;
    return false;
  }
  return true;
}

// Two children that decide here are likely to meet again inside longer readings, so one remembers the outcome.
bool ub_forks_prefer(ub_lr_parser *x, uint32_t a, uint32_t b) {
  ub_fork_record *records = x->forks.records.items;
  uint32_t pair[2] = {a, b};
  bool wins = false;
  if (decide(x, pair, &wins)) return wins;
  a = pair[0];
  b = pair[1];
  uint64_t descents = 0;
  do {
    if (descents++ > 1) x->forks.work += FAR_DESCENT_WORK;
    if (pair[0] == UB_NONE || pair[1] == UB_NONE || records[pair[0]].compared_with != records[pair[1]].serial) continue;
    wins = records[pair[0]].won;
    break;
  } while (!decide(x, pair, &wins));
  if (a != UB_NONE && b != UB_NONE) {
    records[a].compared_with = records[b].serial;
    records[a].won = wins;
  }
  return wins;
}
