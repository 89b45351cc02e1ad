// Which of two readings wins: the one that makes the preferred move where they first differ, going from the top down
// and from left to right. An optional rule that matches nothing loses to anything else.
#include "parse/text.h"

// The first two steps in which a list differs from another; NULL where it has ended.
typedef struct {
  const ub_fork_step *first, *second;
} difference;

static uint32_t length_of(const ub_forks *f, uint32_t step) {
  return step == UB_NONE ? 0 : f->steps.items[step].length;
}

static uint32_t step_back(const ub_forks *f, uint32_t step, difference *seen) {
  *seen = (difference){&f->steps.items[step], seen->first};
  return seen->first->before;
}

static void find_difference(const ub_forks *f, uint32_t a, uint32_t b, difference *in_a, difference *in_b) {
  while (a != b) {
    if (length_of(f, a) >= length_of(f, b))
      a = step_back(f, a, in_a);
    else
      b = step_back(f, b, in_b);
  }
}

static bool is_needless(const ub_text_parser *x, const ub_fork_step *step) {
  return step->kind == UB_STEP_EMPTY && x->tables->leaves[step->move->leaf].flags & UB_SOFT;
}

static bool beats_ending(const ub_text_parser *x, const ub_fork_step *step) {
  return !is_needless(x, step) && step->move->rank < x->tables->machine.points[step->move->from].end_rank;
}

// Readings that shared a frame differ at most in what they have dropped since. Their places in the rule's text decide.
static uint32_t leaf_beside(difference own, const ub_fork_step *other) {
  bool is_behind = own.first->kind == UB_STEP_BUILT && other->kind == UB_STEP_BUILT && own.first->level < other->level;
  return (is_behind && own.second ? own.second : own.first)->move->leaf;
}

// Tells whether the lists decide by themselves. If not, leaves `pair` with the two children that do.
static bool decide(const ub_text_parser *x, uint32_t pair[2], bool *first_wins) {
  difference in_a = {0}, in_b = {0};
  find_difference(&x->forks, pair[0], pair[1], &in_a, &in_b);
  const ub_fork_step *a = in_a.first, *b = in_b.first;
  if (!a || !b) {
    *first_wins = b ? !beats_ending(x, b) : a && beats_ending(x, a);
  } else if (is_needless(x, a) != is_needless(x, b)) {
    *first_wins = is_needless(x, b);
  } else if (a->kind == UB_STEP_BUILT || b->kind == UB_STEP_BUILT) {
    *first_wins = leaf_beside(in_a, b) < leaf_beside(in_b, a);
  } else if (a->move->leaf != b->move->leaf || a->kind == UB_STEP_TOKEN) {
    *first_wins = a->move->rank < b->move->rank;
  } else {
    pair[0] = a->child;
    pair[1] = b->child;
    return false;
  }
  return true;
}

// Two children that decide here are likely to meet again inside longer readings, so one remembers the outcome.
bool ub_forks_prefer(ub_text_parser *x, uint32_t a, uint32_t b) {
  ub_fork_step *steps = x->forks.steps.items;
  uint32_t pair[2] = {a, b};
  bool wins = false;
  if (decide(x, pair, &wins)) return wins;
  a = pair[0];
  b = pair[1];
  do {
    if (pair[0] == UB_NONE || pair[1] == UB_NONE || steps[pair[0]].compared_with != steps[pair[1]].serial) continue;
    wins = steps[pair[0]].won;
    break;
  } while (!decide(x, pair, &wins));
  if (a != UB_NONE && b != UB_NONE) {
    steps[a].compared_with = steps[b].serial;
    steps[a].won = wins;
  }
  return wins;
}
