// Syntax errors in text, and what is left of the result after one.
#include "parse/text.h"

enum { LONGEST_FOUND = 64 };

// An open rule, on the way out from the top of the stack.
typedef struct {
  uint32_t point, origin;
} open_rule;

static open_rule after_move(const ub_text_frame *frame, const ub_move *move) {
  uint32_t origin = frame->origins[UB_SELF];
  for (uint32_t i = 0; i < frame->state->kernel_count; i++)
    if (frame->state->kernel[i] == move->from) origin = frame->origins[frame->state->origins[i]];
  return (open_rule){move->to, origin};
}

static open_rule innermost(const ub_text_parser *x) {
  const ub_text_frame *top = ub_vec_last(&x->frames);
  open_rule open = {x->frames.count > 1 ? x->tables->machine.moves[top->entry].to : 0, 0};
  for (uint32_t i = 0; i < top->state->kernel_count; i++)
    if (top->state->kernel[i] == open.point) open.origin = top->origins[top->state->origins[i]];
  return open;
}

// The first move on a rule is from the point that brought it into the closure, so going out by it always ends.
static const ub_move *go_out(const ub_text_parser *x, open_rule *open) {
  const ub_text_frame *frame = &x->frames.items[open->origin];
  const ub_action *action = ub_lr_action(frame->state, x->tables->token_count + x->tables->point_rules[open->point]);
  const ub_move *move = &x->tables->machine.moves[action->first_move];
  *open = after_move(frame, move);
  return move;
}

static bool is_root(const ub_text_parser *x, open_rule open) { return x->tables->point_rules[open.point] == 0; }

static bool is_complete(const ub_text_parser *x, open_rule open) {
  return !is_root(x, open) && !x->tables->machine.points[open.point].move_count;
}

static void end_rule(ub_text_parser *x, open_rule *open) {
  const ub_mark *start = &x->marks.items[open->origin];
  uint32_t rule = x->tables->point_rules[open->point];
  ub_text_reduce(x, rule, start, x->tables->leaves[go_out(x, open)->leaf].flags & UB_KEEP);
}

void ub_text_place(ub_run *run, ub_problem *problem) {
  const ub_text_parser *x = run->state;
  if (problem->kind == UB_INVALID) return;
  open_rule open = innermost(x);
  while (is_complete(x, open)) go_out(x, &open);
  problem->rule = ub_tables_name(run->tables, x->tables->rules[x->tables->point_rules[open.point]].name);
}

// A rule that is cut short may have half a value, which is no second mistake.
void ub_text_unwind(ub_text_parser *x) {
  open_rule open = innermost(x);
  size_t problems = x->run->problems.count;
  while (!is_root(x, open)) end_rule(x, &open);
  x->run->problems.count = problems;
}

// Lets `each` have the items that were complete before the error. Tells whether there are any.
static bool flush_items(ub_text_parser *x) {
  if (x->is_failing || !x->run->options.item_name.length) return false;
  x->is_failing = true;
  ub_forks_commit(x, true);
  open_rule open = innermost(x);
  size_t frames = x->frames.count;
  while (!is_root(x, open) && x->tables->machine.points[open.point].final &&
         (is_complete(x, open) || frames == x->frames.count)) {
    frames = open.origin + 1;
    end_rule(x, &open);
  }
  ub_text_settle(x, frames);
  return true;
}

static bool is_word_byte(char c) { return ub_is_letter(c) || ub_is_digit(c) || c == '_' || c & 0x80; }

// A word, or else the longest literal there, or else one character.
static ub_text find_culprit(const ub_text_parser *x, ub_text rest) {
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

static void find_expected(ub_text_parser *x, ub_indexes *tokens) {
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
static void list_expected(ub_text_parser *x, ub_problem *problem, const ub_indexes *tokens) {
  const ub_tables *tables = x->run->tables;
  for (size_t i = 0; i < tokens->count; i++)
    ub_vec_push(x->heap, &problem->expected, x->tables->tokens[tokens->items[i]].shown);
  ub_problem_list_expected(x->heap, problem);
  for (size_t i = 0; i < tokens->count; i++)
    if (tokens->items[i] != UB_END_TOKEN)
      problem->expected.items[i] =
          ub_tables_name(tables, tables->slots.items[x->tables->tokens[tokens->items[i]].slot].id);
}

static void report_unexpected(ub_text_parser *x, uint64_t offset) {
  ub_run *run = x->run;
  ub_indexes tokens = {0};
  find_expected(x, &tokens);
  ub_forks_commit(x, true);
  bool at_end = offset >= ub_intake_end(&run->intake);
  ub_text found =
      at_end ? x->tables->tokens[UB_END_TOKEN].shown : ub_text_copy(x->heap, find_culprit(x, ub_text_rest(x, offset)));
  ub_position position = ub_intake_locate(&run->intake, offset - (at_end && offset));
  ub_problem *problem =
      ub_run_report(run, UB_SYNTAX, position, at_end ? "the input ends too early" : "unexpected \"%v\"", found);
  problem->found = found;
  if (problem->rule.length) ub_buffer_format(x->heap, &problem->message, " in %v", problem->rule);
  list_expected(x, problem, &tokens);
}

void ub_text_refuse(ub_text_parser *x, const ub_lexeme *lexeme, ub_outcome outcome) {
  ub_run *run = x->run;
  if (run->intake.state == UB_INTAKE_OPEN && ub_text_rest(x, lexeme->start).length < LONGEST_FOUND + 4) return;
  if (flush_items(x)) return;
  if (outcome == UB_OPEN_COMMENT)
    ub_run_report(run, UB_SYNTAX, ub_intake_locate(&run->intake, lexeme->start),
                  "the comment that starts here is not closed");
  else
    report_unexpected(x, lexeme->start);
  run->stopped = true;
}
