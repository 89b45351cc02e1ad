#include "parse/text.h"

enum { NODE_KEY = UB_NONE, COMPLETION_KEY = UB_NONE - 1 };

static uint32_t current_level(const ub_forks *f) { return f->top + (uint32_t)f->lexemes.count; }

static ub_fork_bucket *probe(const ub_forks *f, uint32_t a, uint32_t b, uint32_t c) {
  uint64_t hash = (((uint64_t)a << 32 | b) * 0x9E3779B97F4A7C15U + c) * 0xD6E8FEB86659FD93U;
  for (size_t place = (size_t)(hash >> 36);; place++) {
    ub_fork_bucket *bucket = &f->buckets.items[place & (f->buckets.count - 1)];
    if (bucket->round != f->round || (bucket->key[0] == a && bucket->key[1] == b && bucket->key[2] == c)) return bucket;
  }
}

static void grow_buckets(ub_text_parser *x) {
  ub_forks *f = &x->forks;
  ub_fork_bucket *old = f->buckets.items;
  size_t count = f->buckets.count;
  memset(&f->buckets, 0, sizeof f->buckets);
  ub_vec_zero(x->heap, &f->buckets, count ? count * 2 : 64);
  for (size_t i = 0; i < count; i++)
    if (old[i].round == f->round) *probe(f, old[i].key[0], old[i].key[1], old[i].key[2]) = old[i];
  ub_heap_free(x->heap, old);
}

// What this round has stored under a key, or UB_NONE. It may be set until the next look-up.
static uint32_t *look_up(ub_text_parser *x, uint32_t a, uint32_t b, uint32_t c) {
  ub_forks *f = &x->forks;
  if (f->filled >= f->buckets.count / 2) grow_buckets(x);
  ub_fork_bucket *bucket = probe(f, a, b, c);
  if (bucket->round != f->round) {
    *bucket = (ub_fork_bucket){{a, b, c}, f->round, UB_NONE};
    f->filled++;
  }
  return &bucket->value;
}

static void start_round(ub_forks *f) {
  f->filled = 0;
  if (++f->round) return;
  memset(f->buckets.items, 0, f->buckets.count * sizeof *f->buckets.items);
  f->round = 1;
}

static uint32_t add_step(ub_text_parser *x, ub_fork_step step) {
  ub_forks *f = &x->forks;
  step.length = 1 + (step.before == UB_NONE ? 0 : f->steps.items[step.before].length);
  step.serial = ++f->serial;
  if (f->steps.count >= UB_FRAME_ORIGIN) ub_heap_fail(x->heap);
  ub_vec_push(x->heap, &f->steps, step);
  return (uint32_t)f->steps.count - 1;
}

// The item's tallies are the last ones.
static uint32_t add_item(ub_text_parser *x, ub_fork_item item) {
  ub_forks *f = &x->forks;
  ub_fork_node *node = &f->nodes.items[item.node];
  item.next = node->first_item;
  item.tally_end = (uint32_t)f->tallies.count;
  node->first_item = (uint32_t)f->items.count;
  node->item_count++;
  if (f->tallies.count >= UB_FRAME_ORIGIN) ub_heap_fail(x->heap);
  ub_vec_push(x->heap, &f->items, item);
  return node->first_item;
}

static void add_fresh_tally(ub_text_parser *x, uint32_t point) {
  ub_words *tallies = &x->forks.tallies;
  if (!x->tables->machine.width) return;
  ub_tallies_start(x->heap, tallies, &x->tables->machine);
  tallies->items[tallies->count - 1 - x->tables->machine.width] = point;
}

static void lift_item(ub_text_parser *x, uint32_t node, const ub_text_frame *frame, uint32_t point, uint32_t origin) {
  ub_forks *f = &x->forks;
  const ub_machine *machine = &x->tables->machine;
  const ub_move *move = machine->moves + frame->entry;
  // A frame that the forks made knows the move of one point only, but then no other is alive.
  for (const ub_move *other = move; other < machine->moves + x->tables->move_count && other->symbol == move->symbol;
       other++) {
    if (other->to != point) continue;
    move = other;
    break;
  }
  ub_fork_item item = {.node = node,
                       .rival = UB_NONE,
                       .point = point,
                       .origin = UB_FRAME_ORIGIN + origin,
                       .tallies = (uint32_t)f->tallies.count};
  item.step = add_step(x, (ub_fork_step){.move = move, .before = UB_NONE, .level = frame->origins[UB_SELF]});
  if (frame->tallies == UB_NONE) add_fresh_tally(x, point);
  for (uint64_t left = frame->tallies == UB_NONE ? 0 : x->counted.items[frame->tallies]; left; left--)
    ub_vec_push(x->heap, &f->tallies, x->counted.items[frame->tallies - left]);
  add_item(x, item);
}

// The node of an origin. A frame gets one when it is first needed.
static uint32_t node_of(ub_text_parser *x, uint32_t origin) {
  ub_forks *f = &x->forks;
  if (origin < UB_FRAME_ORIGIN) return origin;
  uint32_t place = origin - UB_FRAME_ORIGIN, node = f->node_of_frame.items[place];
  if (node < f->nodes.count && f->nodes.items[node].origin == origin) return node;
  const ub_text_frame *frame = &x->frames.items[place];
  const ub_lr_state *state = frame->state;
  node = f->node_of_frame.items[place] = (uint32_t)f->nodes.count;
  ub_vec_push(x->heap, &f->nodes, (ub_fork_node){state, origin, place, place, UB_NONE, 0});
  if (frame->tallies != UB_NONE)
    lift_item(x, node, frame, x->tables->machine.moves[frame->entry].to, frame->origins[0]);
  for (uint32_t i = 0; frame->tallies == UB_NONE && i < state->kernel_count; i++)
    lift_item(x, node, frame, state->kernel[i], frame->origins[state->origins[i]]);
  return node;
}

void ub_forks_open(ub_text_parser *x) {
  ub_forks *f = &x->forks;
  ub_forks_restore(f, &(ub_fork_point){.end_head = 1});
  f->is_open = true;
  f->top = (uint32_t)x->frames.count - 1;
  f->commented = f->serial = 0;
  f->breach = UB_LIMIT_COUNT;
  if (f->node_of_frame.count < x->frames.count) ub_vec_zero(x->heap, &f->node_of_frame, x->frames.capacity);
  node_of(x, UB_FRAME_ORIGIN + f->top);
}

ub_fork_point ub_forks_save(const ub_forks *f) {
  return (ub_fork_point){f->first_head,  f->end_head,      f->nodes.count,  f->items.count,
                         f->steps.count, f->tallies.count, f->lexemes.count};
}

void ub_forks_restore(ub_forks *f, const ub_fork_point *point) {
  f->first_head = point->first_head;
  f->end_head = point->end_head;
  f->nodes.count = point->nodes;
  f->items.count = point->items;
  f->steps.count = point->steps;
  f->tallies.count = point->tallies;
  f->lexemes.count = point->lexemes;
}

static bool counts_allow(const ub_text_parser *x, const ub_fork_item *item, const ub_move *move) {
  const ub_machine *machine = &x->tables->machine;
  for (uint32_t at = item->tallies; at < item->tally_end; at += 1 + machine->width)
    if (!ub_tally_obstacle(x->forks.tallies.items + at, machine, move)) return true;
  return !machine->width;
}

bool ub_forks_awaits(const ub_text_parser *x, const ub_fork_item *item, uint32_t rule) {
  const ub_text_tables *t = x->tables;
  for (const ub_move *move = ub_first_move(t, item->point); move < ub_end_move(t, item->point); move++)
    if (move->symbol >= t->token_count && ub_rule_starts_with(t, move->symbol - t->token_count, rule) &&
        counts_allow(x, item, move))
      return true;
  return false;
}

// A state's closure takes no notice of counts, so where there are some it may hold rules that cannot come.
static bool may_begin(const ub_text_parser *x, uint32_t node, uint32_t rule) {
  const ub_forks *f = &x->forks;
  if (!x->tables->machine.width || !f->nodes.items[node].item_count) return true;
  for (uint32_t i = f->nodes.items[node].first_item; i != UB_NONE; i = f->items.items[i].next)
    if (ub_forks_awaits(x, &f->items.items[i], rule)) return true;
  return false;
}

static uint32_t find_node(ub_text_parser *x, const ub_lr_state *state) {
  ub_forks *f = &x->forks;
  uint32_t *known = look_up(x, NODE_KEY, (uint32_t)(state - x->tables->states), 0);
  if (*known == UB_NONE) {
    *known = (uint32_t)f->nodes.count;
    ub_vec_push(x->heap, &f->nodes, (ub_fork_node){state, *known, current_level(f) + f->has_shifted, 0, UB_NONE, 0});
  }
  return *known;
}

static bool has_last_tallies(const ub_forks *f, const ub_fork_item *item, uint32_t first) {
  size_t count = f->tallies.count - first;
  return item->tally_end - item->tallies == count &&
         (!count || memcmp(f->tallies.items + item->tallies, f->tallies.items + first, count * sizeof(uint64_t)) == 0);
}

// Adds an item, whose step and tallies are the last ones; or lets its step compete with that of an equal item.
static void offer_item(ub_text_parser *x, ub_fork_item item) {
  ub_forks *f = &x->forks;
  uint32_t *known = look_up(x, item.node, item.point, item.origin), same = *known, rivals = 0;
  for (; same != UB_NONE && !has_last_tallies(f, &f->items.items[same], item.tallies); rivals++)
    same = f->items.items[same].rival;
  if (rivals > x->run->options.limits.most[UB_LIMIT_FORKS]) f->breach = UB_LIMIT_FORKS;
  if (same == UB_NONE) {
    item.rival = *known;
    same = *known = add_item(x, item);
    uint32_t depth =
        1 + (item.origin < UB_FRAME_ORIGIN ? f->nodes.items[item.origin].depth : item.origin - UB_FRAME_ORIGIN);
    if (f->nodes.items[item.node].item_count == 1) f->nodes.items[item.node].depth = depth;
  } else {
    f->tallies.count = item.tallies;
    if (!ub_forks_prefer(x, item.step, f->items.items[same].step)) {
      f->steps.count--;
      return;
    }
    f->items.items[same].step = item.step;
  }
  if (!f->has_shifted) ub_vec_push(x->heap, &f->waiting_items, same);
}

// Going round a loop without reading anything gains nothing.
static bool comes_back(const ub_forks *f, uint32_t step, uint32_t point) {
  for (; step != UB_NONE; step = f->steps.items[step].before) {
    if (f->steps.items[step].move->to == point) return true;
    if (f->steps.items[step].kind != UB_STEP_EMPTY) break;
  }
  return false;
}

// Pushes the tallies of all the ways in which an item can take the move's leaf, unless an earlier move has done so.
static bool count_move(ub_text_parser *x, const ub_action *action, const ub_move *move, const ub_fork_item *item) {
  const ub_machine *machine = &x->tables->machine;
  ub_words *tallies = &x->forks.tallies;
  size_t made = tallies->count;
  for (const ub_move *other = move; other-- > machine->moves + action->first_move && other->from == move->from;)
    if (other->leaf == move->leaf) return false;
  for (const ub_move *other = move; other < machine->moves + action->end_move && other->from == move->from; other++)
    if (other->leaf == move->leaf)
      ub_tallies_move(x->heap, tallies, item->tallies, item->tally_end, made, machine, other);
  if ((tallies->count - made) / (1 + machine->width) > x->run->options.limits.most[UB_LIMIT_FORKS])
    x->forks.breach = UB_LIMIT_FORKS;
  return tallies->count > made;
}

static void move_item(ub_text_parser *x, const ub_action *action, ub_fork_step step, ub_fork_item from) {
  ub_forks *f = &x->forks;
  ub_fork_item item = {.point = step.move->to, .origin = from.origin, .tallies = (uint32_t)f->tallies.count};
  if (f->breach != UB_LIMIT_COUNT || (step.kind == UB_STEP_EMPTY && comes_back(f, from.step, item.point))) return;
  if (x->tables->machine.width && !count_move(x, action, step.move, &from)) return;
  step.before = from.step;
  item.node = find_node(x, action->target);
  item.step = add_step(x, step);
  offer_item(x, item);
}

static void begin_rule(ub_text_parser *x, uint32_t node, const ub_action *action, ub_fork_step step) {
  ub_forks *f = &x->forks;
  ub_fork_item start = {.origin = f->nodes.items[node].origin, .step = UB_NONE, .tallies = (uint32_t)f->tallies.count};
  add_fresh_tally(x, step.move->from);
  start.tally_end = (uint32_t)f->tallies.count;
  move_item(x, action, step, start);
}

// Moves a node's closure over a symbol, and its items; or of those `only` one.
static void advance(ub_text_parser *x, uint32_t node, uint32_t symbol, ub_fork_step step, uint32_t only) {
  ub_forks *f = &x->forks;
  const ub_action *action = ub_lr_action(f->nodes.items[node].state, symbol);
  if (!action || !action->target) return;
  step.level = f->nodes.items[node].level;
  for (uint32_t i = action->first_move; i < action->end_move; i++) {
    step.move = &x->tables->machine.moves[i];
    uint32_t from = step.move->from;
    if (from < x->tables->rule_count) {
      if (only == UB_NONE ? may_begin(x, node, from) : ub_forks_awaits(x, &f->items.items[only], from))
        begin_rule(x, node, action, step);
      continue;
    }
    uint32_t item = only == UB_NONE ? f->nodes.items[node].first_item : only;
    for (; item != UB_NONE; item = only == UB_NONE ? f->items.items[item].next : UB_NONE)
      if (f->items.items[item].point == from) move_item(x, action, step, f->items.items[item]);
  }
}

static void offer_completion(ub_text_parser *x, uint32_t rule, uint32_t origin, uint32_t step) {
  ub_forks *f = &x->forks;
  uint32_t *known = look_up(x, COMPLETION_KEY, rule, origin);
  if (*known == UB_NONE) {
    *known = (uint32_t)f->completions.count;
    uint32_t level = origin < UB_FRAME_ORIGIN ? f->nodes.items[origin].level : origin - UB_FRAME_ORIGIN;
    ub_vec_push(x->heap, &f->completions, (ub_completion){rule, origin, level, step, false});
    ub_vec_push(x->heap, &f->waiting_completions, *known);
    return;
  }
  ub_completion *completion = &f->completions.items[*known];
  if (!completion->is_done && ub_forks_prefer(x, step, completion->step)) completion->step = step;
}

static void pass_on(ub_text_parser *x, ub_completion completion, uint32_t only) {
  ub_fork_step step = {.child = completion.step,
                       .kind = completion.level == current_level(&x->forks) ? UB_STEP_EMPTY : UB_STEP_RULE};
  advance(x, node_of(x, completion.origin), x->tables->token_count + completion.rule, step, only);
}

static void visit_item(ub_text_parser *x, uint32_t number, uint32_t token) {
  ub_forks *f = &x->forks;
  const ub_machine *machine = &x->tables->machine;
  ub_fork_item item = f->items.items[number];
  ub_fork_node node = f->nodes.items[item.node];
  for (uint32_t i = 0; i < node.state->reduction_count; i++) {
    const ub_reduction *reduction = &node.state->reductions[i];
    if (reduction->point == item.point && ub_bits_has(reduction->tokens, token) &&
        (!machine->width || ub_tallies_may_end(&f->tallies, item.tallies, item.tally_end, machine)))
      offer_completion(x, x->tables->point_rules[item.point], item.origin, item.step);
  }
  // Rules that matched nothing at this node before the item came are for it as well.
  for (size_t i = 0; i < f->empties.count; i++) {
    ub_completion completion = f->completions.items[f->empties.items[i]];
    if (completion.origin == node.origin) pass_on(x, completion, number);
  }
}

static void visit_closure(ub_text_parser *x, const ub_fork_node *node, uint32_t token) {
  for (uint32_t i = 0; i < node->state->reduction_count; i++) {
    const ub_reduction *reduction = &node->state->reductions[i];
    if (reduction->point < x->tables->rule_count && ub_bits_has(reduction->tokens, token))
      offer_completion(x, reduction->point, node->origin, UB_NONE);
  }
}

// A completion is passed on after all that could be its children: the shorter ones, and the lower rules.
static void complete_next(ub_text_parser *x) {
  ub_forks *f = &x->forks;
  uint32_t *next = ub_vec_last(&f->waiting_completions);
  for (uint32_t *other = f->waiting_completions.items; other < ub_vec_last(&f->waiting_completions); other++) {
    const ub_completion *a = &f->completions.items[*other], *b = &f->completions.items[*next];
    if (a->level > b->level || (a->level == b->level && a->rule < b->rule)) next = other;
  }
  uint32_t number = *next;
  *next = f->waiting_completions.items[--f->waiting_completions.count];
  f->completions.items[number].is_done = true;
  if (f->completions.items[number].level == current_level(f)) ub_vec_push(x->heap, &f->empties, number);
  pass_on(x, f->completions.items[number], UB_NONE);
}

// Makes every reduction that the token allows. New nodes follow the heads, mixed with those of frames.
static void reduce(ub_text_parser *x, uint32_t token) {
  ub_forks *f = &x->forks;
  start_round(f);
  f->has_shifted = false;
  f->completions.count = f->waiting_completions.count = f->waiting_items.count = f->empties.count = 0;
  for (uint32_t node = f->first_head; node < f->end_head; node++)
    for (uint32_t item = f->nodes.items[node].first_item; item != UB_NONE; item = f->items.items[item].next)
      ub_vec_push(x->heap, &f->waiting_items, item);
  for (size_t node = f->first_head; f->breach == UB_LIMIT_COUNT;) {
    if (f->waiting_items.count) {
      visit_item(x, f->waiting_items.items[--f->waiting_items.count], token);
    } else if (node < f->nodes.count) {
      if (f->nodes.items[node].level == current_level(f)) visit_closure(x, &f->nodes.items[node], token);
      node++;
    } else if (f->waiting_completions.count) {
      complete_next(x);
    } else {
      break;
    }
  }
}

// A node that takes the token is one reading, and each item beyond those of its kernel is another.
static void shift(ub_text_parser *x, uint32_t token, uint32_t end) {
  ub_forks *f = &x->forks;
  const uint64_t *most = x->run->options.limits.most;
  uint64_t readings = 0;
  start_round(f);
  f->has_shifted = true;
  for (uint32_t i = f->first_head; i < end; i++) {
    ub_fork_node node = f->nodes.items[i];
    const ub_action *action = ub_lr_action(node.state, token);
    if (node.level != current_level(f) || !action || !action->target) continue;
    size_t before = f->serial;
    advance(x, i, token, (ub_fork_step){.kind = UB_STEP_TOKEN}, UB_NONE);
    if (f->serial != before)
      readings += 1 + (node.item_count > node.state->kernel_count ? node.item_count - node.state->kernel_count : 0);
  }
  if (readings > most[UB_LIMIT_FORKS] && readings > 1) f->breach = UB_LIMIT_FORKS;
  for (size_t i = end; i < f->nodes.count; i++)
    if (f->nodes.items[i].depth > most[UB_LIMIT_DEPTH]) f->breach = UB_LIMIT_DEPTH;
}

bool ub_forks_take(ub_text_parser *x, const ub_lexeme *lexeme) {
  ub_forks *f = &x->forks;
  ub_fork_point before = ub_forks_save(f);
  reduce(x, lexeme->token);
  uint32_t end = (uint32_t)f->nodes.count;
  shift(x, lexeme->token, end);
  if (f->nodes.count == end || f->breach != UB_LIMIT_COUNT) {
    ub_forks_restore(f, &before);
    return false;
  }
  f->first_head = end;
  f->end_head = (uint32_t)f->nodes.count;
  ub_vec_push(x->heap, &f->lexemes, *lexeme);
  return true;
}
