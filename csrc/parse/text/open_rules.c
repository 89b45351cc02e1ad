// The rules that are open at an error: which of them to name, and what is left of the result.
#include "parse/text/parser.h"

// An open rule, on the way out from the top of the stack.
typedef struct {
  uint32_t point, origin;
} open_rule;

static open_rule rule_at(const ub_lr_frame *frame, uint32_t from, uint32_t to) {
  uint32_t origin = frame->origins[UB_SELF];
  for (uint32_t i = 0; i < frame->state->kernel_count; i++)
    if (frame->state->kernel[i] == from) origin = frame->origins[frame->state->origins[i]];
  return (open_rule){to, origin};
}

static open_rule entered_rule(const ub_lr_parser *x, const ub_lr_frame *frame) {
  uint32_t point = frame > x->frames.items ? x->tables->machine.moves[frame->entry].to : 0;
  return rule_at(frame, point, point);
}

static open_rule innermost(const ub_lr_parser *x) { return entered_rule(x, ub_vec_last(&x->frames)); }

// Where a frame has one point alive, a way out leads to that point, and is no way round a left recursion.
static bool leads_out(const ub_lr_parser *x, const ub_lr_frame *frame, const ub_move *way) {
  const ub_lr_tables *t = x->tables;
  uint32_t alive = entered_rule(x, frame).point;
  if (frame->counter_states == UB_NONE || way->from == alive) return true;
  if (way->from >= t->rule_count || ub_rule_starts_with(t, way->symbol - t->token_count, way->from)) return false;
  return ub_point_awaits(t, alive, way->from);
}

// Goes to the rule around an open one, and tells what that keeps of it. The first move on a rule is from the point
// that brought it into the closure, so this always comes to the root.
static unsigned go_out(const ub_lr_parser *x, open_rule *open) {
  const ub_lr_tables *t = x->tables;
  const ub_lr_frame *frame = &x->frames.items[open->origin];
  const ub_action *action = ub_lr_action(frame->state, t->token_count + t->point_rules[open->point]);
  for (uint32_t i = action ? action->first_move : 0; action && i < action->end_move; i++) {
    const ub_move *move = &t->machine.moves[i];
    if (!leads_out(x, frame, move)) continue;
    *open = rule_at(frame, move->from, move->to);
    return t->leaves[move->leaf].flags & UB_KEEP;
  }
  *open = entered_rule(x, frame);
  return UB_KEEP;
}

static bool is_root(const ub_lr_parser *x, open_rule open) { return x->tables->point_rules[open.point] == 0; }

static bool is_complete(const ub_lr_parser *x, open_rule open) {
  return !is_root(x, open) && !x->tables->machine.points[open.point].move_count;
}

static void end_rule(ub_lr_parser *x, open_rule *open) {
  const ub_mark *start = &x->marks.items[open->origin];
  uint32_t rule = x->tables->point_rules[open->point];
  ub_lr_reduce(x, rule, start, go_out(x, open));
}

// The rules that may be open. With more than it can hold, only the start rule is named.
enum { MOST_CANDIDATES = 64 };
typedef struct {
  open_rule items[MOST_CANDIDATES];
  uint32_t count;
  bool is_full;
} candidates;

static void add_candidate(candidates *set, open_rule open) {
  for (uint32_t i = 0; i < set->count; i++)
    if (set->items[i].point == open.point && set->items[i].origin == open.origin) return;
  set->is_full |= set->count == MOST_CANDIDATES;
  if (!set->is_full) set->items[set->count++] = open;
}

static uint32_t rule_of(const ub_lr_parser *x, open_rule open) { return x->tables->point_rules[open.point]; }

// Adds the open rules of a frame that can go on with a rule; or all of them, for UB_NONE.
static void add_frame(const ub_lr_parser *x, candidates *set, const ub_lr_frame *frame, uint32_t awaited) {
  const ub_lr_state *state = frame->state;
  if (frame->counter_states != UB_NONE || !state->kernel_count) {
    add_candidate(set, entered_rule(x, frame));
    return;
  }
  for (uint32_t i = 0; i < state->kernel_count; i++)
    if (awaited == UB_NONE || ub_point_awaits(x->tables, state->kernel[i], awaited))
      add_candidate(set, (open_rule){state->kernel[i], frame->origins[state->origins[i]]});
}

// Whether another candidate began at the same place, and can start with this one.
static bool is_inner(const ub_lr_parser *x, const candidates *set, open_rule open) {
  for (const open_rule *other = set->items; other < set->items + set->count; other++)
    if (other->origin == open.origin && ub_rule_starts_with(x->tables, rule_of(x, *other), rule_of(x, open)) &&
        !ub_rule_starts_with(x->tables, rule_of(x, open), rule_of(x, *other)))
      return true;
  return false;
}

static candidates without_inner(const ub_lr_parser *x, const candidates *set) {
  candidates outer = {.is_full = set->is_full};
  for (uint32_t i = 0; i < set->count; i++)
    if (!is_inner(x, set, set->items[i])) add_candidate(&outer, set->items[i]);
  return outer;
}

// What may be open once a rule has ended.
static candidates after_rule(const ub_lr_parser *x, open_rule open) {
  const ub_lr_frame *frame = &x->frames.items[open.origin];
  const ub_action *action = ub_lr_action(frame->state, x->tables->token_count + rule_of(x, open));
  candidates set = {0};
  for (uint32_t i = action ? action->first_move : 0; action && i < action->end_move; i++) {
    const ub_move *move = &x->tables->machine.moves[i];
    if (leads_out(x, frame, move)) add_candidate(&set, rule_at(frame, move->from, move->to));
  }
  return set;
}

// Replaces the candidates that began at a frame by the rules that wait for them there.
static candidates below(const ub_lr_parser *x, const candidates *set, uint32_t origin) {
  candidates lower = {0};
  for (const open_rule *open = set->items; open < set->items + set->count; open++) {
    if (open->origin == origin)
      add_frame(x, &lower, &x->frames.items[origin], rule_of(x, *open));
    else
      add_candidate(&lower, *open);
  }
  return lower;
}

// Goes outwards until the candidates agree on a rule that is not complete.
static uint32_t find_entered_rule(const ub_lr_parser *x) {
  candidates set = {0};
  add_frame(x, &set, ub_vec_last(&x->frames), UB_NONE);
  for (size_t steps = 4 * x->frames.count + x->tables->rule_count; steps; steps--) {
    set = without_inner(x, &set);
    if (!set.count || set.is_full) break;
    bool agree = true, are_complete = true;
    uint32_t latest = 0;
    for (const open_rule *open = set.items; open < set.items + set.count; open++) {
      agree &= open->origin == set.items[0].origin && rule_of(x, *open) == rule_of(x, set.items[0]);
      are_complete &= is_complete(x, *open);
      if (open->origin > latest) latest = open->origin;
    }
    if (agree && !are_complete) return rule_of(x, set.items[0]);
    if (!agree && !latest) break;
    set = agree ? after_rule(x, set.items[0]) : below(x, &set, latest);
  }
  return 0;
}

ub_text ub_lr_entered_rule(ub_lr_parser *x) {
  return ub_tables_name(x->run->tables, x->tables->rules[find_entered_rule(x)].name);
}

void ub_lr_place(ub_run *run, ub_problem *problem) {
  if (problem->kind != UB_INVALID) problem->rule = ub_lr_entered_rule(run->state);
}

// A rule that is cut short may have half a value, which is no second mistake.
void ub_lr_unwind(ub_lr_parser *x) {
  open_rule open = innermost(x);
  size_t problems = x->run->problems.count;
  while (!is_root(x, open)) end_rule(x, &open);
  x->run->problems.count = problems;
}

void ub_lr_end_complete_rules(ub_lr_parser *x) {
  open_rule open = innermost(x);
  size_t frames = x->frames.count;
  while (!is_root(x, open) && x->tables->machine.points[open.point].final &&
         (is_complete(x, open) || frames == x->frames.count)) {
    frames = open.origin + 1;
    end_rule(x, &open);
  }
  ub_lr_settle(x, frames);
}
