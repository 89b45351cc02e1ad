// Syntax errors in text.
#include "parse/text/parser.h"

enum { LONGEST_FOUND = 64 };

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
    if (x->tables->tokens[lexeme.token].is_recovery) continue;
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

static ub_position position_of(ub_lr_parser *x, uint64_t offset) {
  bool at_end = offset >= ub_intake_end(&x->run->intake);
  return ub_intake_locate(&x->run->intake, offset - (at_end && offset));
}

// Starts the message with what is at an offset.
static void say_found(ub_lr_parser *x, uint64_t offset, bool is_in_token) {
  ub_problem *error = &x->error;
  error->position = position_of(x, offset);
  if (offset >= ub_intake_end(&x->run->intake)) {
    error->found = x->tables->tokens[UB_END_TOKEN].shown;
    ub_buffer_format(x->heap, &error->message, "the input ends too early");
    return;
  }
  ub_text rest = ub_lr_rest(x, offset);
  const char *after = rest.at;
  ub_utf8_next(&after);
  error->found = ub_text_copy(x->heap, is_in_token ? ub_text_between(rest.at, after) : find_culprit(x, rest));
  ub_buffer_format(x->heap, &error->message, "unexpected \"%v\"", error->found);
}

// If the error is inside a terminal that could come, says so. The one that gets furthest is taken.
static bool describe_in_token(ub_lr_parser *x, const ub_indexes *expected, uint64_t offset) {
  const ub_lr_tables *t = x->tables;
  uint32_t terminal = UB_NONE;
  size_t furthest = 0;
  for (size_t i = 0; i < expected->count && !ub_blank_bit(*ub_lr_at(x, offset)); i++) {
    uint32_t token = expected->items[i];
    if (token == UB_END_TOKEN || t->tokens[token].is_literal) continue;
    size_t length = ub_lr_unfinished_length(x, token, offset);
    if (length <= furthest) continue;
    terminal = token;
    furthest = length;
  }
  if (!furthest) return false;
  ub_position start = position_of(x, offset);
  say_found(x, offset + furthest, true);
  ub_buffer_format(x->heap, &x->error.message, " in %v, inside the %t that starts at %u:%u", x->error.rule,
                   t->tokens[terminal].shown, start.line, start.column);
  const ub_tables *tables = x->run->tables;
  ub_vec_push(x->heap, &x->error.expected, ub_tables_name(tables, tables->slots.items[t->tokens[terminal].slot].id));
  return true;
}

static bool holds(const ub_indexes *tokens, uint32_t token) {
  for (size_t i = 0; i < tokens->count; i++)
    if (tokens->items[i] == token) return true;
  return false;
}

static void name_opener(ub_lr_parser *x, const ub_indexes *expected) {
  if (!x->openers.count) return;
  const ub_opener *opener = ub_vec_last(&x->openers);
  const ub_token *token = &x->tables->tokens[opener->token];
  if (!holds(expected, token->closer)) return;
  ub_position at = opener->position.line ? opener->position : position_of(x, opener->offset);
  ub_buffer_format(x->heap, &x->error.message, "; the %t at %u:%u is not closed", token->shown, at.line, at.column);
}

static void describe(ub_lr_parser *x, const ub_indexes *expected, uint64_t offset, ub_outcome outcome) {
  ub_problem *error = &x->error;
  error->rule = ub_lr_entered_rule(x);
  if (outcome == UB_OPEN_COMMENT) {
    ub_buffer_format(x->heap, &error->message, "the comment that starts here is not closed");
    return;
  }
  if (describe_in_token(x, expected, offset)) return;
  say_found(x, offset, false);
  ub_buffer_format(x->heap, &error->message, " in %v", error->rule);
  list_expected(x, error, expected);
  if (holds(expected, x->tables->word) && ub_lr_is_reserved(x, error->found))
    ub_buffer_format(x->heap, &error->message, "; \"%v\" is a reserved word", error->found);
  name_opener(x, expected);
}

void ub_lr_report_error(ub_lr_parser *x) {
  if (!x->has_error) return;
  x->has_error = false;
  ub_problem *problem = ub_run_report(x->run, UB_SYNTAX, x->error.position, "");
  if (problem == &x->run->overflow) return;
  ub_vec_free(x->heap, &problem->message);
  *problem = x->error;
}

// Tells whether the parse goes on, if only to let `each` have the items before the error. Past the limit on problems
// nothing is described, so that any number of errors takes no more memory.
static bool meet_error(ub_lr_parser *x, const ub_lexeme *lexeme, ub_outcome outcome) {
  ub_indexes expected = {0};
  bool is_described = ub_run_has_room(x->run) && !x->recovery.has_met_end;
  if (is_described && outcome != UB_OPEN_COMMENT) find_expected(x, &expected);
  ub_forks_commit(x, true);
  ub_recovery_plan plan = {.rule = UB_NONE, .offset = lexeme->start};
  if (outcome != UB_OPEN_COMMENT && !x->run->stopped) plan = ub_lr_plan_recovery(x, lexeme);
  x->error = (ub_problem){.kind = UB_SYNTAX, .position = position_of(x, plan.offset)};
  x->has_error = !x->recovery.has_met_end;
  if (is_described) describe(x, &expected, plan.offset, outcome);
  ub_vec_free(x->heap, &expected);
  if (plan.rule != UB_NONE) {
    ub_lr_start_recovery(x, plan);
    return true;
  }
  x->is_failing = x->run->wanted.count > 0;
  if (x->is_failing) ub_lr_end_complete_rules(x);
  return x->is_failing;
}

void ub_lr_refuse(ub_lr_parser *x, const ub_lexeme *lexeme, ub_outcome outcome) {
  ub_run *run = x->run;
  if (run->intake.state == UB_INTAKE_OPEN && ub_lr_rest(x, lexeme->start).length < LONGEST_FOUND + 4) return;
  if (!x->is_failing && meet_error(x, lexeme, outcome)) return;
  ub_lr_report_error(x);
  run->stopped = true;
}
