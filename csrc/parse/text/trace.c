// The events of a traced run over text.
#include "parse/text/parser.h"

static uint32_t number_of(const ub_lr_parser *x, const ub_lr_state *state) {
  return state ? (uint32_t)(state - x->tables->states) : UB_NONE;
}

static void add_shift(ub_lr_parser *x, const ub_lexeme *lexeme, const ub_lr_state *state) {
  ub_trace_event event = {.action = UB_TRACE_ACCEPT, .state = UB_NONE};
  if (lexeme->token != UB_END_TOKEN)
    event = (ub_trace_event){.action = UB_TRACE_SHIFT,
                             .symbol = x->tables->tokens[lexeme->token].shown,
                             .state = number_of(x, state),
                             .position = ub_intake_locate(&x->run->intake, lexeme->start)};
  ub_trace_add(x->run, event, (ub_text){ub_lr_at(x, lexeme->start), (size_t)(lexeme->end - lexeme->start)});
}

void ub_lr_trace_shift(ub_lr_parser *x, const ub_lexeme *lexeme, const ub_lr_state *state) {
  ub_trace_add_problems(x->run);
  add_shift(x, lexeme, state);
}

void ub_lr_trace_reduce(ub_lr_parser *x, uint32_t rule, const ub_lr_state *state) {
  ub_trace_add_problems(x->run);
  ub_text name = ub_tables_name(x->run->tables, x->tables->rules[rule].name);
  ub_trace_add(x->run, (ub_trace_event){.action = UB_TRACE_REDUCE, .symbol = name, .state = number_of(x, state)},
               UB_TEXT(""));
}

void ub_lr_trace_undecided(ub_lr_parser *x) {
  for (size_t i = 0; x->forks.is_open && i < x->forks.lexemes.count; i++)
    add_shift(x, &x->forks.lexemes.items[i], NULL);
}
