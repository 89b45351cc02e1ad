#include "parse/text/parser.h"

enum { NODE_KEY = UB_NONE, COMPLETION_KEY = UB_NONE - 1 };
// A step that is kept costs fresh memory, which is dearer than all the rest.
enum { OFFER_WORK = 2, KEPT_RECORD_WORK = 96, FEWEST_CHARGED_READINGS = 1000 };

static uint32_t current_level(const ub_forks *f) { return f->top + (uint32_t)f->lexemes.count; }

// Allows what the limit's readings cost if each meets each other, and more for each byte. That share grows with the
// grammar, so that a few readings never run out.
static uint64_t most_work(const ub_lr_parser *x) {
  uint64_t limit = x->run->options.limits.most[UB_LIMIT_FORKS];
  double readings = limit < FEWEST_CHARGED_READINGS ? FEWEST_CHARGED_READINGS : (double)limit;
  double most = readings * readings * readings / 4 +
                (double)x->offset * (4 * readings + (double)x->tables->leaf_count * KEPT_RECORD_WORK);
  return most < 0x1p63 ? (uint64_t)most : UINT64_MAX;
}

static bool may_go_on(ub_forks *f) {
  if (UB_UNLIKELY(f->work > f->most_work) && f->breach == UB_LIMIT_COUNT) f->breach = UB_LIMIT_FORKS;
  return f->breach == UB_LIMIT_COUNT;
}

void ub_forks_exceed(ub_lr_parser *x, ub_position position) {
  if (x->forks.breach == UB_LIMIT_FORKS && x->forks.work > x->forks.most_work) {
    ub_run_report(x->run, UB_LIMIT, position,
                  "the input is too ambiguous: following its readings takes more work than a limit of %u allows "
                  "(limits.forks)",
                  x->run->options.limits.most[UB_LIMIT_FORKS]);
    x->run->stopped = true;
  }
  ub_run_exceed(x->run, x->forks.breach, position);
}

static uint32_t *look_up(ub_lr_parser *x, uint32_t a, uint32_t b, uint32_t c) {
  return ub_agenda_look_up(x->heap, &x->forks.agenda, a, b, c);
}

// Writes a record after the last, where it can be compared. Most lose, and are written over.
UB_INLINE uint32_t draft_record(ub_lr_parser *x, const ub_fork_record *record, uint32_t before) {
  ub_forks *f = &x->forks;
  ub_vec_reserve(x->heap, &f->records, 1);
  ub_fork_record *records = f->records.items;
  uint32_t length = 1 + (before == UB_NONE ? 0 : records[before].length), leap = before;
  for (uint32_t bits = length; bits % 2 == 0; bits /= 2) leap = records[leap].leap;
  records[f->records.count] = (ub_fork_record){.move = record->move,
                                               .before = before,
                                               .length = length,
                                               .leap = leap,
                                               .child = record->child,
                                               .level = record->level,
                                               .end = record->end,
                                               .serial = ++f->serial,
                                               .kind = record->kind};
  return (uint32_t)f->records.count;
}

// Keeps the draft, in the place of the record that it has beaten if nothing else needs that one.
static uint32_t keep_record(ub_lr_parser *x, uint32_t beaten) {
  ub_forks *f = &x->forks;
  ub_fork_record *records = f->records.items, *draft = &records[f->records.count];
  if (draft->before != UB_NONE) records[draft->before].is_shared = true;
  if (beaten != UB_NONE && !records[beaten].is_shared) {
    records[beaten] = *draft;
    return beaten;
  }
  if (f->records.count >= UB_FRAME_ORIGIN) ub_heap_fail(x->heap);
  f->work += KEPT_RECORD_WORK;
  return (uint32_t)f->records.count++;
}

// The item's counter states are the last ones.
UB_INLINE uint32_t add_item(ub_lr_parser *x, ub_fork_item item) {
  ub_forks *f = &x->forks;
  ub_fork_node *node = &f->nodes.items[item.node];
  item.next = node->first_item;
  item.counter_state_end = (uint32_t)f->counter_states.count;
  node->first_item = (uint32_t)f->items.count;
  node->item_count++;
  if (f->counter_states.count >= UB_FRAME_ORIGIN) ub_heap_fail(x->heap);
  ub_vec_push(x->heap, &f->items, item);
  return node->first_item;
}

static void add_fresh_counter_state(ub_lr_parser *x, uint32_t point) {
  ub_words *counter_states = &x->forks.counter_states;
  if (!x->tables->machine.width) return;
  ub_counter_states_start(x->heap, counter_states, &x->tables->machine);
  counter_states->items[counter_states->count - 1 - x->tables->machine.width] = point;
}

static void lift_item(ub_lr_parser *x, uint32_t node, const ub_lr_frame *frame, uint32_t point, uint32_t origin) {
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
                       .counter_states = (uint32_t)f->counter_states.count};
  draft_record(x, &(ub_fork_record){.move = move, .child = frame->opening, .level = frame->origins[UB_SELF]}, UB_NONE);
  item.record = keep_record(x, UB_NONE);
  if (frame->counter_states == UB_NONE) add_fresh_counter_state(x, point);
  for (uint64_t left = frame->counter_states == UB_NONE ? 0 : x->counted.items[frame->counter_states]; left; left--)
    ub_vec_push(x->heap, &f->counter_states, x->counted.items[frame->counter_states - left]);
  add_item(x, item);
}

// The node of an origin. A frame gets one when it is first needed.
static uint32_t node_of(ub_lr_parser *x, uint32_t origin) {
  ub_forks *f = &x->forks;
  if (origin < UB_FRAME_ORIGIN) return origin;
  uint32_t place = origin - UB_FRAME_ORIGIN, node = f->node_of_frame.items[place];
  if (node < f->nodes.count && f->nodes.items[node].origin == origin) return node;
  const ub_lr_frame *frame = &x->frames.items[place];
  const ub_lr_state *state = frame->state;
  node = f->node_of_frame.items[place] = (uint32_t)f->nodes.count;
  ub_vec_push(x->heap, &f->nodes, (ub_fork_node){state, origin, place, place, UB_NONE, 0});
  if (frame->counter_states != UB_NONE)
    lift_item(x, node, frame, x->tables->machine.moves[frame->entry].to, frame->origins[0]);
  for (uint32_t i = 0; frame->counter_states == UB_NONE && i < state->kernel_count; i++)
    lift_item(x, node, frame, state->kernel[i], frame->origins[state->origins[i]]);
  return node;
}

void ub_forks_open(ub_lr_parser *x) {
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
  return (ub_fork_point){f->first_head,           f->end_head,     f->nodes.count, f->items.count, f->records.count,
                         f->counter_states.count, f->lexemes.count};
}

void ub_forks_restore(ub_forks *f, const ub_fork_point *point) {
  f->first_head = point->first_head;
  f->end_head = point->end_head;
  f->nodes.count = point->nodes;
  f->items.count = point->items;
  f->records.count = point->records;
  f->counter_states.count = point->counter_states;
  f->lexemes.count = point->lexemes;
}

static bool counts_allow(const ub_lr_parser *x, const ub_fork_item *item, const ub_move *move) {
  const ub_machine *machine = &x->tables->machine;
  for (uint32_t at = item->counter_states; at < item->counter_state_end; at += 1 + machine->width)
    if (!ub_counter_state_obstacle(x->forks.counter_states.items + at, machine, move)) return true;
  return !machine->width;
}

bool ub_forks_awaits(const ub_lr_parser *x, const ub_fork_item *item, uint32_t rule) {
  const ub_lr_tables *t = x->tables;
  for (const ub_move *move = ub_first_move(t, item->point); move < ub_end_move(t, item->point); move++)
    if (move->symbol >= t->token_count && ub_rule_starts_with(t, move->symbol - t->token_count, rule) &&
        counts_allow(x, item, move))
      return true;
  return false;
}

// A state's closure takes no notice of counts, so where there are some it may hold rules that cannot come.
static bool may_begin(ub_lr_parser *x, uint32_t node, uint32_t rule) {
  ub_forks *f = &x->forks;
  if (!x->tables->machine.width || !f->nodes.items[node].item_count) return true;
  for (uint32_t i = f->nodes.items[node].first_item; i != UB_NONE; i = f->items.items[i].next, f->work++)
    if (ub_forks_awaits(x, &f->items.items[i], rule)) return true;
  return false;
}

static uint32_t find_node(ub_lr_parser *x, const ub_lr_state *state) {
  ub_forks *f = &x->forks;
  uint32_t *known = look_up(x, NODE_KEY, (uint32_t)(state - x->tables->states), 0);
  if (*known == UB_NONE) {
    *known = (uint32_t)f->nodes.count;
    ub_vec_push(x->heap, &f->nodes, (ub_fork_node){state, *known, current_level(f) + f->has_shifted, 0, UB_NONE, 0});
  }
  return *known;
}

static ub_text counter_states_between(const ub_forks *f, size_t first, size_t end) {
  return ub_bytes_of(f->counter_states.items + first, end - first);
}

// Adds an item, with the drafted step and the last counter states; or lets its step compete with that of an equal item.
UB_INLINE void offer_item(ub_lr_parser *x, ub_fork_item item) {
  ub_forks *f = &x->forks;
  bool counts = x->tables->machine.width;
  ub_text counter_states =
      counts ? counter_states_between(f, item.counter_states, f->counter_states.count) : UB_TEXT("");
  // A counter state holds its point.
  uint32_t *known =
      look_up(x, item.node, counts ? (uint32_t)ub_hash(f->agenda.seed, counter_states) : item.point, item.origin);
  uint32_t same = *known;
  while (counts && same != UB_NONE &&
         !ub_text_equal(counter_states, counter_states_between(f, f->items.items[same].counter_states,
                                                               f->items.items[same].counter_state_end)))
    same = f->items.items[same].rival;
  if (same == UB_NONE) {
    item.rival = *known;
    item.record = keep_record(x, UB_NONE);
    same = *known = add_item(x, item);
    uint32_t depth =
        1 + (item.origin < UB_FRAME_ORIGIN ? f->nodes.items[item.origin].depth : item.origin - UB_FRAME_ORIGIN);
    if (f->nodes.items[item.node].item_count == 1) f->nodes.items[item.node].depth = depth;
  } else {
    f->counter_states.count = item.counter_states;
    if (!ub_forks_prefer(x, item.record, f->items.items[same].record)) return;
    f->items.items[same].record = keep_record(x, f->items.items[same].record);
  }
  if (!f->has_shifted) ub_vec_push(x->heap, &f->waiting_items, same);
}

// Going round a loop without reading anything gains nothing.
static bool comes_back(ub_forks *f, uint32_t record, uint32_t point) {
  for (; record != UB_NONE; record = f->records.items[record].before, f->work++) {
    if (f->records.items[record].move->to == point) return true;
    if (f->records.items[record].kind != UB_RECORD_EMPTY) break;
  }
  return false;
}

// Pushes the counter states of all the ways in which an item can take the move's leaf, unless an earlier move has done
// so.
static bool count_move(ub_lr_parser *x, const ub_action *action, const ub_move *move, const ub_fork_item *item) {
  const ub_machine *machine = &x->tables->machine;
  ub_words *counter_states = &x->forks.counter_states;
  size_t made = counter_states->count;
  for (const ub_move *other = move; other-- > machine->moves + action->first_move && other->from == move->from;)
    if (other->leaf == move->leaf) return false;
  for (const ub_move *other = move; other < machine->moves + action->end_move && other->from == move->from; other++)
    if (other->leaf == move->leaf)
      ub_counter_states_move(x->heap, counter_states, item->counter_states, item->counter_state_end, made, machine,
                             other);
  size_t words = counter_states->count - made, count = words / (1 + machine->width);
  if (count > x->run->options.limits.most[UB_LIMIT_FORKS]) x->forks.breach = UB_LIMIT_FORKS;
  x->forks.work += words * 4 + count * (count < UB_MOST_MERGED ? count : UB_MOST_MERGED);
  return words;
}

// One symbol, read after one node.
typedef struct {
  const ub_action *action;
  ub_fork_record *record; // all but what comes before it
  uint32_t target;        // UB_NONE until an item needs the node
} passage;

UB_INLINE void move_item(ub_lr_parser *x, passage *way, const ub_fork_item *from) {
  ub_forks *f = &x->forks;
  ub_fork_item item = {
      .point = way->record->move->to, .origin = from->origin, .counter_states = (uint32_t)f->counter_states.count};
  f->work += OFFER_WORK;
  if (!may_go_on(f) || (way->record->kind == UB_RECORD_EMPTY && comes_back(f, from->record, item.point))) return;
  if (x->tables->machine.width && !count_move(x, way->action, way->record->move, from)) return;
  if (way->target == UB_NONE) way->target = find_node(x, way->action->target);
  item.node = way->target;
  item.record = draft_record(x, way->record, from->record);
  offer_item(x, item);
}

static void begin_rule(ub_lr_parser *x, uint32_t node, passage *way) {
  ub_forks *f = &x->forks;
  ub_fork_item start = {
      .origin = f->nodes.items[node].origin, .record = UB_NONE, .counter_states = (uint32_t)f->counter_states.count};
  add_fresh_counter_state(x, way->record->move->from);
  start.counter_state_end = (uint32_t)f->counter_states.count;
  move_item(x, way, &start);
}

// Moves a node's closure over a symbol, and its items; or of those `only` one.
static void advance(ub_lr_parser *x, uint32_t node, uint32_t symbol, ub_fork_record *record, uint32_t only) {
  ub_forks *f = &x->forks;
  passage way = {ub_lr_action(f->nodes.items[node].state, symbol), record, UB_NONE};
  if (!way.action || !way.action->target) return;
  record->level = f->nodes.items[node].level;
  for (uint32_t i = way.action->first_move; i < way.action->end_move && may_go_on(f); i++) {
    record->move = &x->tables->machine.moves[i];
    uint32_t from = record->move->from;
    if (from < x->tables->rule_count) {
      if (only == UB_NONE ? may_begin(x, node, from) : ub_forks_awaits(x, &f->items.items[only], from))
        begin_rule(x, node, &way);
      continue;
    }
    uint32_t item = only == UB_NONE ? f->nodes.items[node].first_item : only;
    for (; item != UB_NONE; item = only == UB_NONE ? f->items.items[item].next : UB_NONE, f->work++)
      if (f->items.items[item].point == from) move_item(x, &way, &f->items.items[item]);
  }
}

static void offer_completion(ub_lr_parser *x, uint32_t rule, uint32_t origin, uint32_t record) {
  ub_forks *f = &x->forks;
  uint32_t *known = look_up(x, COMPLETION_KEY, rule, origin);
  if (*known == UB_NONE) {
    uint32_t level = origin < UB_FRAME_ORIGIN ? f->nodes.items[origin].level : origin - UB_FRAME_ORIGIN;
    *known = ub_agenda_add(x->heap, &f->agenda, (ub_completion){rule, origin, level, record, false});
    return;
  }
  ub_completion *completion = &f->agenda.completions.items[*known];
  if (!completion->is_done && ub_forks_prefer(x, record, completion->record)) completion->record = record;
}

static void pass_on(ub_lr_parser *x, ub_completion completion, uint32_t only) {
  ub_fork_record record = {.child = completion.record,
                           .end = current_level(&x->forks),
                           .kind = completion.level == current_level(&x->forks) ? UB_RECORD_EMPTY : UB_RECORD_RULE};
  advance(x, node_of(x, completion.origin), x->tables->token_count + completion.rule, &record, only);
}

static void visit_item(ub_lr_parser *x, uint32_t number, uint32_t token) {
  ub_forks *f = &x->forks;
  const ub_machine *machine = &x->tables->machine;
  ub_fork_item item = f->items.items[number];
  ub_fork_node node = f->nodes.items[item.node];
  for (uint32_t i = 0; i < node.state->reduction_count; i++) {
    const ub_reduction *reduction = &node.state->reductions[i];
    if (reduction->point == item.point && ub_bits_has(reduction->tokens, token) &&
        (!machine->width ||
         ub_counter_states_may_end(&f->counter_states, item.counter_states, item.counter_state_end, machine)))
      offer_completion(x, x->tables->point_rules[item.point], item.origin, item.record);
  }
  // Rules that matched nothing at this node before the item came are for it as well.
  f->work += OFFER_WORK + f->empties.count;
  for (size_t i = 0; i < f->empties.count; i++) {
    ub_completion completion = f->agenda.completions.items[f->empties.items[i]];
    if (completion.origin == node.origin) pass_on(x, completion, number);
  }
}

static void visit_closure(ub_lr_parser *x, const ub_fork_node *node, uint32_t token) {
  for (uint32_t i = 0; i < node->state->reduction_count; i++) {
    const ub_reduction *reduction = &node->state->reductions[i];
    if (reduction->point < x->tables->rule_count && ub_bits_has(reduction->tokens, token))
      offer_completion(x, reduction->point, node->origin, UB_NONE);
  }
}

static void complete_next(ub_lr_parser *x) {
  ub_forks *f = &x->forks;
  uint32_t number = ub_agenda_next(&f->agenda);
  ub_completion completion = f->agenda.completions.items[number];
  if (completion.record != UB_NONE) f->records.items[completion.record].is_shared = true;
  if (completion.level == current_level(f)) ub_vec_push(x->heap, &f->empties, number);
  pass_on(x, completion, UB_NONE);
}

// Makes every reduction that the token allows. New nodes follow the heads, mixed with those of frames.
static void reduce(ub_lr_parser *x, uint32_t token) {
  ub_forks *f = &x->forks;
  ub_agenda_start_round(&f->agenda);
  f->has_shifted = false;
  f->waiting_items.count = f->empties.count = 0;
  for (uint32_t node = f->first_head; node < f->end_head; node++)
    for (uint32_t item = f->nodes.items[node].first_item; item != UB_NONE; item = f->items.items[item].next)
      ub_vec_push(x->heap, &f->waiting_items, item);
  for (size_t node = f->first_head; may_go_on(f);) {
    if (f->waiting_items.count) {
      visit_item(x, f->waiting_items.items[--f->waiting_items.count], token);
    } else if (node < f->nodes.count) {
      if (f->nodes.items[node].level == current_level(f)) visit_closure(x, &f->nodes.items[node], token);
      node++;
    } else if (f->agenda.waiting.count) {
      complete_next(x);
    } else {
      break;
    }
  }
}

// A node that takes the token is one reading, and each item beyond those of its kernel is another.
static void shift(ub_lr_parser *x, uint32_t token, uint32_t end) {
  ub_forks *f = &x->forks;
  const uint64_t *most = x->run->options.limits.most;
  uint64_t readings = 0;
  ub_agenda_start_round(&f->agenda);
  f->has_shifted = true;
  for (uint32_t i = f->first_head; i < end; i++) {
    ub_fork_node node = f->nodes.items[i];
    const ub_action *action = ub_lr_action(node.state, token);
    if (node.level != current_level(f) || !action || !action->target) continue;
    size_t before = f->serial;
    advance(x, i, token, &(ub_fork_record){.kind = UB_RECORD_TOKEN}, UB_NONE);
    if (f->serial != before)
      readings += 1 + (node.item_count > node.state->kernel_count ? node.item_count - node.state->kernel_count : 0);
  }
  if (readings > most[UB_LIMIT_FORKS] && readings > 1) f->breach = UB_LIMIT_FORKS;
  for (size_t i = end; i < f->nodes.count; i++)
    if (f->nodes.items[i].depth > most[UB_LIMIT_DEPTH]) f->breach = UB_LIMIT_DEPTH;
}

bool ub_forks_take(ub_lr_parser *x, const ub_lexeme *lexeme) {
  ub_forks *f = &x->forks;
  ub_fork_point before = ub_forks_save(f);
  f->most_work = most_work(x);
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
