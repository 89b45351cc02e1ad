// The driver's loop for text.
#include "parse/text/parser.h"

// A longer run of reductions is left to the forks, and so is a match that the machine ran far beyond.
enum { LONGEST_PLAN = 48, LONGEST_OVERRUN = 128 };

// A change to the stack. Nothing is built until the token is known to be usable, and until then all can be undone.
typedef struct {
  ub_lr_frame replaced;
  uint32_t place;
  uint32_t rule, origin; // of a reduction
  uint32_t keep;
} change;

UB_INLINE const ub_action *action_of(const ub_lr_frame *frame, uint32_t symbol) {
  return UB_LIKELY(frame->counter_states == UB_NONE) ? ub_lr_action(frame->state, symbol) : NULL;
}

// The two commonest follow from the frame's place. A branch lets the processor go on before the action has been read.
UB_INLINE uint32_t origin_of(const ub_lr_frame *frame, uint32_t place, uint8_t source) {
  if (source == 0) return place - 1;
  if (UB_LIKELY(source == UB_SELF)) return place;
  return frame->origins[source];
}

// Makes the reductions and the shift for a token on the stack. Returns the shift, or NULL with the stack as it was.
UB_INLINE change *plan(ub_lr_parser *x, uint32_t token, change *changes) {
  ub_lr_frame *frames = x->frames.items;
  uint32_t place = (uint32_t)x->frames.count - 1;
  const ub_lr_frame *frame = &frames[place];
  change *next = changes;
  for (; next < changes + LONGEST_PLAN; next++) {
    const ub_action *action = action_of(frame, token);
    bool reduces = action && action->kind == UB_REDUCE;
    if (reduces) {
      next->rule = action->rule;
      place = next->origin = origin_of(frame, place, action->sources[0]);
      frame = &frames[place];
      action = action_of(frame, x->tables->token_count + action->rule);
    }
    if (UB_UNLIKELY(!action || action->kind != UB_SHIFT)) break;
    const uint32_t *origins = frame->origins;
    place = origin_of(frame, place, action->sources[0]) + 1;
    if (UB_UNLIKELY(place > x->run->options.limits.most[UB_LIMIT_DEPTH])) break;
    ub_lr_frame made = {action->target,
                        {place - 1, origins[action->sources[1]], origins[action->sources[2]], place},
                        action->first_move,
                        UB_NONE,
                        frame == &frames[place - 1] ? action->first_move : frame->opening};
    next->replaced = frames[place];
    next->place = place;
    next->keep = action->keep;
    frames[place] = made;
    frame = &frames[place];
    if (!reduces) return next;
  }
  while (next-- > changes) frames[next->place] = next->replaced;
  return NULL;
}

UB_INLINE void build(ub_lr_parser *x, const ub_lexeme *lexeme, const change *changes, const change *shift) {
  ub_mark *top = &x->marks.items[x->frames.count - 1];
  for (const change *reduction = changes; reduction < shift; reduction++) {
    if (top == &x->marks.items[reduction->origin]) ub_lr_mark(x, top, lexeme->start); // it matches nothing
    ub_lr_reduce(x, reduction->rule, &x->marks.items[reduction->origin], reduction->keep);
    top = &x->marks.items[reduction->place];
  }
  if (UB_UNLIKELY(x->tables->keeps_comments)) ub_lr_add_comments(x, lexeme->gap, lexeme->start);
  ub_lr_mark(x, top, lexeme->start);
  ub_lr_add_token(x, x->tables->tokens[lexeme->token].slot, shift->keep, lexeme->start, lexeme->end);
}

// Moves `offset` over the whitespace and comments that no token of the mode can start with.
UB_INLINE const char *skip_layout(ub_lr_parser *x, const ub_mode *mode, const char *end) {
  uint8_t skipped = x->tables->skips_blanks ? (uint8_t)~mode->blanks : 0;
  for (size_t length = 0;; x->offset += length) {
    const char *start = ub_lr_at(x, x->offset), *at = start;
    while ((uint8_t)*at <= ' ' && ub_blank_bit(*at) & skipped && !x->tables->opens_comment[(uint8_t)*at]) at++;
    x->offset += (size_t)(at - start);
    if (UB_LIKELY(!x->tables->opens_comment[(uint8_t)*at]) || at == end) return at;
    ub_outcome outcome = ub_lr_find_comment(x, x->offset, &length);
    if (outcome == UB_NO_TOKEN) return at;
    if (outcome != UB_TOOK || x->forks.breach != UB_LIMIT_COUNT) return end;
  }
}

// False unless the mode's machine finds a token that is beyond doubt.
UB_INLINE bool scan(ub_lr_parser *x, const ub_mode *mode, ub_lexeme *lexeme) {
  const char *end = x->run->intake.window.items + x->run->intake.window.count;
  const char *start = skip_layout(x, mode, end), *at = start, *matched = start;
  const ub_dfa *dfa = &mode->dfa;
  if (UB_UNLIKELY(!dfa->rows || x->offset < x->dead_until)) return false;
  uint32_t accepted = 1;
  for (uint32_t state = dfa->start;;) {
    if (UB_UNLIKELY(at == end)) return false;
    uint32_t next = ub_dfa_step(dfa, state, &at);
    if (!next) break;
    // While the state stays the same, no step has to wait for the one before it.
    if (next == state)
      while (at < end && (uint8_t)*at < 0x80 && dfa->rows[state + dfa->ascii[(uint8_t)*at]] == state) at++;
    state = next;
    if (dfa->rows[state] == UB_NONE) continue;
    accepted = dfa->rows[state];
    matched = at;
  }
  if (UB_UNLIKELY(accepted % 2 || at - matched > LONGEST_OVERRUN ||
                  (size_t)(at - start) > x->run->options.limits.most[UB_LIMIT_VALUE_LENGTH]))
    return false;
  *lexeme = (ub_lexeme){accepted / 2, x->gap, x->offset, x->offset + (size_t)(matched - start)};
  return !mode->blanks || !x->tables->skips_blanks ||
         !(ub_blank_bit(*start) & ~x->tables->tokens[lexeme->token].blanks);
}

// A later change of the plan may have replaced the frame that one made, and then holds it.
static const ub_lr_state *state_after(const ub_lr_parser *x, const change *made, const change *shift) {
  for (const change *later = made + 1; later <= shift; later++)
    if (later->place == made->place) return later->replaced.state;
  return x->frames.items[made->place].state;
}

static void trace(ub_lr_parser *x, const ub_lexeme *lexeme, const change *changes, const change *shift) {
  for (const change *reduction = changes; reduction < shift; reduction++)
    ub_lr_trace_reduce(x, reduction->rule, state_after(x, reduction, shift));
  ub_lr_trace_shift(x, lexeme, state_after(x, shift, shift));
}

// Takes tokens for as long as the tables decide everything.
UB_INLINE void take_plain_tokens(ub_lr_parser *x, bool traces) {
  change changes[LONGEST_PLAN];
  ub_lexeme lexeme;
  while (!x->has_wanted && !x->run->stopped && scan(x, ub_vec_last(&x->frames)->state->mode, &lexeme)) {
    if (UB_UNLIKELY(x->frames.capacity - x->frames.count < LONGEST_PLAN)) ub_lr_reserve_frames(x, LONGEST_PLAN);
    const change *shift = plan(x, lexeme.token, changes);
    if (!shift) return;
    if (traces) trace(x, &lexeme, changes, shift);
    if (x->array) build(x, &lexeme, changes, shift);
    if (x->tables->tokens[lexeme.token].is_bracket) ub_lr_note_bracket(x, &lexeme, shift->place);
    x->frames.count = shift->place + 1;
    x->gap = x->offset = lexeme.end;
  }
}

static void run_plainly(ub_lr_parser *x) {
  if (UB_UNLIKELY(x->run->options.traces))
    take_plain_tokens(x, true);
  else
    take_plain_tokens(x, false);
}

// False if it must wait for more input.
static bool explore(ub_lr_parser *x) {
  ub_forks *f = &x->forks;
  if (!f->is_open) ub_forks_open(x);
  ub_lexeme lexeme = {.gap = x->gap, .start = x->offset};
  ub_outcome outcome = ub_lr_take_token(x, &lexeme);
  x->offset = lexeme.start;
  if (f->breach != UB_LIMIT_COUNT) {
    ub_forks_exceed(x, ub_intake_locate(&x->run->intake, lexeme.start));
  } else if (outcome == UB_TOOK) {
    x->gap = x->offset = lexeme.end;
    ub_forks_commit(x, lexeme.token == UB_END_TOKEN);
    x->is_accepted = lexeme.token == UB_END_TOKEN;
  } else if (outcome != UB_NEEDS_MORE) {
    ub_lr_refuse(x, &lexeme, outcome);
  }
  if (!f->lexemes.count) f->is_open = false;
  return outcome == UB_TOOK || x->items.count || x->settled.cell || x->recovery.skipping;
}

// Gives the input a last newline if it has none, so that the two are read alike.
static void meet_end(ub_lr_parser *x) {
  ub_buffer *window = &x->run->intake.window;
  x->has_end = true;
  if (window->count && window->items[window->count - 1] != '\n') {
    ub_vec_push(x->heap, window, '\n');
    ub_buffer_pad(x->heap, window);
  }
  x->last_line_is_blank = window->count < 2 || window->items[window->count - 2] == '\n';
}

static void tidy(ub_lr_parser *x) {
  if (!x->discards || x->forks.is_open || x->is_failing || x->run->stopped) return;
  bool is_due = x->has_wanted || x->is_accepted || ub_lr_bulk(x) > x->tidy_at || ub_lr_slot_bulk(x) > x->tidy_slots_at;
  if (!is_due) return;
  x->has_wanted = false;
  ub_lr_settle(x, x->frames.count);
}

static void advance(ub_run *run) {
  ub_lr_parser *x = run->state;
  if (run->intake.state == UB_INTAKE_ENDED && !x->has_end) meet_end(x);
  for (bool goes_on = true; !run->stopped && !ub_lr_gather_items(x) && (goes_on || x->is_accepted); tidy(x)) {
    if ((run->stopped = x->is_accepted)) break;
    if (x->recovery.skipping) {
      goes_on = ub_lr_skip(x);
      continue;
    }
    if (!x->forks.is_open && !x->is_failing) run_plainly(x);
    if (!run->stopped && (!x->has_wanted || x->forks.is_open || x->is_failing)) goes_on = explore(x);
  }
  ub_lr_hand_over(x);
  if (x->joined.count > run->options.limits.most[UB_LIMIT_VALUE_LENGTH] && !run->has_item)
    ub_run_exceed(run, UB_LIMIT_VALUE_LENGTH, ub_intake_locate(&run->intake, x->offset));
  // Two more bytes tell how the input ends.
  uint64_t needed = x->forks.is_open ? x->forks.lexemes.items[0].start : x->offset;
  if (x->tables->keeps_comments || x->tables->recovering_count)
    needed = x->forks.is_open ? x->forks.lexemes.items[0].gap : x->gap;
  run->consumed = needed > 2 ? needed - 2 : 0;
}

static void drop_items(ub_run *run) { ub_array_empty(run->array); }

static void let_go(ub_run *run) {
  ub_lr_parser *x = run->state;
  size_t placed = x->openers.count;
  while (placed && !x->openers.items[placed - 1].position.line) placed--;
  for (; placed < x->openers.count; placed++)
    x->openers.items[placed].position = ub_intake_locate(&run->intake, x->openers.items[placed].offset);
  if (!x->array) return;
  size_t end = x->frames.count - 1, first = end;
  while (first && x->marks.items[first - 1].offset >= x->pinned) first--;
  for (ub_mark *mark = x->marks.items + first; mark < x->marks.items + end; mark++)
    mark->position = ub_intake_locate(&run->intake, mark->offset);
  x->pinned = run->consumed;
}

static void open_driver(ub_run *run) {
  ub_lr_parser *x = run->state = ub_new(&run->heap, ub_lr_parser, 1);
  x->run = run;
  x->heap = &run->heap;
  x->tables = run->tables->text;
  x->forks.breach = UB_LIMIT_COUNT;
  ub_lr_reserve_frames(x, (size_t)2 * LONGEST_PLAN);
  x->frames.items[x->frames.count++] = (ub_lr_frame){.state = x->tables->states, .counter_states = UB_NONE};
  x->discards = run->array ? run->wanted.count > 0 : x->tables->checks_values;
  x->array = x->discards ? &run->spare : run->array;
  if (!x->discards) return;
  run->spare.heap.host = run->heap.host;
  ub_array_open(x->array, run->tables, 0);
  if (run->array) ub_lr_find_needed(x);
}

// Comments before and after the start rule go into its array, if it has one.
static void take_in_comments(ub_lr_parser *x) {
  ub_array *array = x->array;
  ub_cell *last = ub_vec_last(&array->cells), *start = last;
  while (start > array->cells.items && ub_cell_slot(start) == x->tables->comment_slot) start--;
  if (start == array->cells.items || ub_cell_kind_of(start) != UB_CELL_ARRAY ||
      x->tables->rules[x->tables->leaves[0].symbol - x->tables->token_count].result != UB_GIVES_ARRAY)
    return;
  ub_cell own = *start;
  memmove(start, start + 1, (size_t)(last - start) * sizeof *start);
  own.size += array->cells.count - 1 - ub_lr_span(&own);
  *last = own;
}

static void close_driver(ub_run *run) {
  ub_lr_parser *x = run->state;
  if (!x->array || x->discards) return;
  if (!x->is_accepted) {
    if (run->options.traces) ub_lr_trace_undecided(x);
    ub_forks_commit(x, true);
    ub_lr_unwind(x);
  }
  if (x->tables->keeps_comments) take_in_comments(x);
  ub_lr_finish(x, x->array);
}

const ub_driver UB_LR_DRIVER = {open_driver, advance, drop_items, let_go, ub_lr_place, close_driver, NULL};
