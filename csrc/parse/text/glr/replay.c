// From the one reading that is left back to the stack, building what it has read on the way.
#include "parse/text/parser.h"

// Rules that match nothing can lead round in a circle, but a node's oldest item began at an older node.
static bool leads_down(const ub_fork_item *item) {
  return item->origin >= UB_FRAME_ORIGIN || item->origin < item->node;
}

// The one item that waits for an item's rule, or UB_NONE if there are several.
static uint32_t find_parent(const ub_lr_parser *x, const ub_fork_item *item, bool any) {
  const ub_forks *f = &x->forks;
  const ub_fork_node *node = &f->nodes.items[item->origin];
  uint32_t parent = UB_NONE, oldest = node->first_item;
  for (uint32_t i = node->first_item; node->item_count > 1 && i != UB_NONE; i = f->items.items[i].next) {
    oldest = i;
    if (any && !leads_down(&f->items.items[i])) continue;
    if (!ub_forks_awaits(x, &f->items.items[i], x->tables->point_rules[item->point])) continue;
    if (parent != UB_NONE && !any) return UB_NONE;
    parent = i;
  }
  return parent == UB_NONE ? oldest : parent;
}

// Lists the open rules from the innermost out, as far as the stack. False if there is more than one such list.
static bool find_chain(ub_lr_parser *x, bool any) {
  ub_forks *f = &x->forks;
  f->chain.count = 0;
  uint32_t item = f->nodes.items[f->first_head].first_item;
  for (; item != UB_NONE && (any || !f->items.items[item].has_rivals_below);
       item = find_parent(x, &f->items.items[item], any)) {
    ub_vec_push(x->heap, &f->chain, item);
    if (f->items.items[item].origin >= UB_FRAME_ORIGIN) return true;
    if (f->chain.count > f->items.count) break; // a circle
  }
  for (size_t i = 0; i < f->chain.count; i++) f->items.items[f->chain.items[i]].has_rivals_below = true;
  return false;
}

static const ub_lexeme *lexeme_at(const ub_forks *f, uint32_t level) { return &f->lexemes.items[level - f->top]; }

// Comments stay outside the rules that start with the token after them.
static void reach(ub_lr_parser *x, uint32_t level) {
  ub_forks *f = &x->forks;
  if (!x->tables->keeps_comments || level < f->top + f->commented) return;
  f->commented = level - f->top + 1;
  ub_lr_add_comments(x, lexeme_at(f, level)->gap, lexeme_at(f, level)->start);
}

// A rule that began below the top frame has its mark already.
static ub_mark mark_at(ub_lr_parser *x, uint32_t level, bool is_empty) {
  if (level < x->forks.top) return x->marks.items[level];
  ub_mark mark = {0};
  if (!is_empty) reach(x, level);
  ub_lr_mark(x, &mark, lexeme_at(&x->forks, level)->start);
  return mark;
}

static void add_tasks(ub_lr_parser *x, uint32_t record) {
  ub_forks *f = &x->forks;
  for (; record != UB_NONE; record = f->records.items[record].before)
    ub_vec_push(x->heap, &f->tasks, (ub_replay_task){record, false});
}

static unsigned keep_of(const ub_lr_parser *x, const ub_move *move) {
  return x->tables->leaves[move->leaf].flags & UB_KEEP;
}

static void replay_record(ub_lr_parser *x, uint32_t number) {
  ub_forks *f = &x->forks;
  const ub_fork_record *record = &f->records.items[number];
  if (record->kind == UB_RECORD_TOKEN) {
    const ub_lexeme *lexeme = lexeme_at(f, record->level);
    reach(x, record->level);
    if (UB_UNLIKELY(x->run->options.traces)) ub_lr_trace_shift(x, lexeme, NULL);
    ub_lr_add_token(x, x->tables->tokens[lexeme->token].slot, keep_of(x, record->move), lexeme->start, lexeme->end);
  } else if (record->kind != UB_RECORD_BUILT) {
    ub_mark mark = mark_at(x, record->level, record->kind == UB_RECORD_EMPTY);
    ub_vec_push(x->heap, &x->replayed, mark);
    ub_vec_push(x->heap, &f->tasks, (ub_replay_task){number, true});
    add_tasks(x, record->child);
  }
}

static void end_rule(ub_lr_parser *x, const ub_fork_record *record) {
  uint32_t rule = record->move->symbol - x->tables->token_count;
  const ub_mark *start = &x->replayed.items[--x->replayed.count];
  if (UB_UNLIKELY(x->run->options.traces)) ub_lr_trace_reduce(x, rule, NULL);
  size_t pooled = x->array->pool.count;
  ub_lr_reduce(x, rule, start, keep_of(x, record->move));
  if (record->kind == UB_RECORD_EMPTY)
    ub_lr_count_made(x,
                     sizeof(ub_cell) * (1 + x->tables->rules[rule].static_count) +
                         (x->array->pool.count > pooled ? x->array->pool.count - pooled : 0),
                     start);
}

static void replay(ub_lr_parser *x, uint32_t last) {
  ub_forks *f = &x->forks;
  f->tasks.count = x->replayed.count = 0;
  for (add_tasks(x, last); f->tasks.count && !x->run->stopped;) {
    ub_replay_task task = f->tasks.items[--f->tasks.count];
    if (task.ends_rule)
      end_rule(x, &f->records.items[task.record]);
    else
      replay_record(x, task.record);
  }
}

static uint32_t keep_counter_states(ub_lr_parser *x, const ub_fork_item *item, uint32_t place) {
  for (uint32_t at = item->counter_states; at < item->counter_state_end; at++)
    ub_vec_push(x->heap, &x->counted, x->forks.counter_states.items[at]);
  ub_vec_push(x->heap, &x->counted, item->counter_state_end - item->counter_states);
  ub_vec_push(x->heap, &x->counted, place);
  return (uint32_t)x->counted.count - 2;
}

// Notes the last bracket among an item's own tokens, and gives its first move.
static uint32_t review(ub_lr_parser *x, const ub_fork_item *item, uint32_t place) {
  const ub_forks *f = &x->forks;
  const ub_lexeme *bracket = NULL;
  const ub_fork_record *record = &f->records.items[item->record];
  for (;; record = &f->records.items[record->before]) {
    if (!bracket && record->kind == UB_RECORD_TOKEN && x->tables->tokens[record->move->symbol].is_bracket)
      bracket = lexeme_at(f, record->level);
    if (record->before == UB_NONE) break;
  }
  bool goes_on = record->kind == UB_RECORD_BUILT;
  ub_lr_drop_openers(x, goes_on ? record->level + 1 : place);
  if (goes_on && x->openers.count && ub_vec_last(&x->openers)->place > place) ub_vec_last(&x->openers)->place = place;
  if (bracket) ub_lr_note_bracket(x, bracket, place);
  return goes_on ? record->child : (uint32_t)(record->move - x->tables->machine.moves);
}

// Without counts, the other points of the state wait for rules that the frames above cannot lead to, and do no harm.
static void push_frame(ub_lr_parser *x, const ub_fork_item *item, bool has_rivals) {
  const ub_machine *machine = &x->tables->machine;
  const ub_lr_state *state = x->forks.nodes.items[item->node].state;
  uint32_t place = (uint32_t)x->frames.count,
           entry = (uint32_t)(x->forks.records.items[item->record].move - machine->moves);
  bool is_alone = has_rivals || (machine->width && (machine->points[item->point].scope || state->kernel_count > 1));
  x->frames.items[x->frames.count++] = (ub_lr_frame){state,
                                                     {place - 1, place - 1, place - 1, place},
                                                     entry,
                                                     is_alone ? keep_counter_states(x, item, place) : UB_NONE,
                                                     review(x, item, place)};
}

void ub_forks_commit(ub_lr_parser *x, bool any) {
  ub_forks *f = &x->forks;
  if (!f->lexemes.count) f->is_open = false;
  if (!f->is_open || (!any && (f->end_head - f->first_head > 1 || f->nodes.items[f->first_head].item_count > 1)))
    return;
  if (!find_chain(x, any)) return;
  f->is_open = false;
  ub_lr_reserve_frames(x, f->chain.count);
  ub_lr_pop_frames(x, f->items.items[*ub_vec_last(&f->chain)].origin - UB_FRAME_ORIGIN + 1);
  while (f->chain.count) {
    const ub_fork_item *item = &f->items.items[f->chain.items[--f->chain.count]];
    if (x->array) {
      uint32_t level =
          item->origin < UB_FRAME_ORIGIN ? f->nodes.items[item->origin].level : item->origin - UB_FRAME_ORIGIN;
      x->marks.items[x->frames.count - 1] = mark_at(x, level, false);
      replay(x, item->record);
    }
    push_frame(x, item, any);
  }
}
