// Syntax errors in text, and what is left of the result after one.
#include "parse/text/parser.h"

enum { LONGEST_FOUND = 64 };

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
  for (const ub_move *move = ub_first_move(t, alive); move < ub_end_move(t, alive); move++)
    if (move->symbol >= t->token_count && ub_rule_starts_with(t, move->symbol - t->token_count, way->from)) return true;
  return false;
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

void ub_lr_place(ub_run *run, ub_problem *problem) {
  const ub_lr_parser *x = run->state;
  if (problem->kind == UB_INVALID) return;
  open_rule open = innermost(x);
  while (is_complete(x, open)) go_out(x, &open);
  problem->rule = ub_tables_name(run->tables, x->tables->rules[x->tables->point_rules[open.point]].name);
}

// A rule that is cut short may have half a value, which is no second mistake.
void ub_lr_unwind(ub_lr_parser *x) {
  open_rule open = innermost(x);
  size_t problems = x->run->problems.count;
  while (!is_root(x, open)) end_rule(x, &open);
  x->run->problems.count = problems;
}

// Lets `each` have the items that were complete before the error. Tells whether there are any.
static bool flush_items(ub_lr_parser *x) {
  if (x->is_failing || !x->run->wanted.count) return false;
  x->is_failing = true;
  ub_forks_commit(x, true);
  open_rule open = innermost(x);
  size_t frames = x->frames.count;
  while (!is_root(x, open) && x->tables->machine.points[open.point].final &&
         (is_complete(x, open) || frames == x->frames.count)) {
    frames = open.origin + 1;
    end_rule(x, &open);
  }
  ub_lr_settle(x, frames);
  return true;
}

static bool is_word_byte(char c) { return ub_is_letter(c) || ub_is_digit(c) || c == '_' || c & 0x80; }

// A word, or else the longest literal there, or else one character.
static ub_text find_culprit(const ub_lr_parser *x, ub_text rest) {
  size_t length = 0;
  while (length < rest.length && is_word_byte(rest.at[length]) &&
         (length < LONGEST_FOUND || (rest.at[length] & 0xC0) == 0x80))
    length++;
  for (const ub_token *token = x->tables->tokens; token < x->tables->tokens + x->tables->token_count; token++)
    if (token->is_literal && token->text.length > length && token->text.length <= LONGEST_FOUND &&
        token->text.length <= rest.length && memcmp(token->text.at, rest.at, token->text.length) == 0)
      length = token->text.length;
  return (ub_text){rest.at, length ? length : 1};
}

static void find_expected(ub_lr_parser *x, ub_indexes *tokens) {
  ub_forks *f = &x->forks;
  ub_fork_point before = ub_forks_save(f);
  for (uint32_t i = 1; i <= x->tables->token_count; i++) {
    ub_lexeme lexeme = {.token = i % x->tables->token_count};
    bool is_listed = false;
    for (uint32_t node = f->first_head; node < f->end_head; node++)
      is_listed |= ub_lr_action(f->nodes.items[node].state, lexeme.token) != NULL;
    if (is_listed && (ub_forks_take(x, &lexeme) || f->breach != UB_LIMIT_COUNT))
      ub_vec_push(x->heap, tokens, lexeme.token);
    f->breach = UB_LIMIT_COUNT;
    ub_forks_restore(f, &before);
  }
}

// The message shows tokens as the grammar writes them, and the list has their ids.
static void list_expected(ub_lr_parser *x, ub_problem *problem, const ub_indexes *tokens) {
  const ub_tables *tables = x->run->tables;
  for (size_t i = 0; i < tokens->count; i++)
    ub_vec_push(x->heap, &problem->expected, x->tables->tokens[tokens->items[i]].shown);
  ub_problem_list_expected(x->heap, problem);
  for (size_t i = 0; i < tokens->count; i++)
    if (tokens->items[i] != UB_END_TOKEN)
      problem->expected.items[i] =
          ub_tables_name(tables, tables->slots.items[x->tables->tokens[tokens->items[i]].slot].id);
}

static void report_unexpected(ub_lr_parser *x, uint64_t offset) {
  ub_run *run = x->run;
  ub_indexes tokens = {0};
  find_expected(x, &tokens);
  ub_forks_commit(x, true);
  bool at_end = offset >= ub_intake_end(&run->intake);
  ub_text found =
      at_end ? x->tables->tokens[UB_END_TOKEN].shown : ub_text_copy(x->heap, find_culprit(x, ub_lr_rest(x, offset)));
  ub_position position = ub_intake_locate(&run->intake, offset - (at_end && offset));
  ub_problem *problem =
      ub_run_report(run, UB_SYNTAX, position, at_end ? "the input ends too early" : "unexpected \"%v\"", found);
  problem->found = found;
  if (problem->rule.length) ub_buffer_format(x->heap, &problem->message, " in %v", problem->rule);
  list_expected(x, problem, &tokens);
}

void ub_lr_refuse(ub_lr_parser *x, const ub_lexeme *lexeme, ub_outcome outcome) {
  ub_run *run = x->run;
  if (run->intake.state == UB_INTAKE_OPEN && ub_lr_rest(x, lexeme->start).length < LONGEST_FOUND + 4) return;
  if (flush_items(x)) return;
  if (outcome == UB_OPEN_COMMENT)
    ub_run_report(run, UB_SYNTAX, ub_intake_locate(&run->intake, lexeme->start),
                  "the comment that starts here is not closed");
  else
    report_unexpected(x, lexeme->start);
  run->stopped = true;
}
