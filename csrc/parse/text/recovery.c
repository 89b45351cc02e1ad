// Going on after a syntax error, as yacc does with its error token.
//
// A rule with Recover has one more alternative: a token that no input holds. After an error the parser goes back to
// where the rule began, takes that token, and skips input up to the rule's text.
#include "parse/text/parser.h"

// How many rules are open after a token, if the lowest frames can take it; else 0.
static uint32_t depth_after(ub_lr_parser *x, size_t frames, uint32_t token) {
  if (!ub_lr_action(x->frames.items[frames - 1].state, token)) return 0;
  ub_forks *f = &x->forks;
  size_t all = x->frames.count;
  x->frames.count = frames;
  ub_forks_open(x);
  uint32_t depth = ub_forks_take(x, &(ub_lexeme){.token = token}) ? f->nodes.items[f->first_head].depth : 0;
  f->is_open = false;
  f->breach = UB_LIMIT_COUNT;
  x->frames.count = all;
  return depth;
}

// Whether a rule may have begun at a frame, and has not come to its end.
static bool is_open_at(const ub_lr_parser *x, uint32_t rule, size_t origin) {
  const ub_lr_tables *t = x->tables;
  const ub_lr_frame *above = &x->frames.items[origin + 1];
  for (uint32_t i = 0; i < above->state->kernel_count; i++) {
    uint32_t point = above->state->kernel[i];
    if (above->origins[above->state->origins[i]] != origin) continue;
    bool has_ended = t->point_rules[point] == rule && t->rules[rule].is_terminated && t->machine.points[point].final &&
                     above == ub_vec_last(&x->frames);
    if (!has_ended && ub_rule_starts_with(t, rule, t->point_rules[point])) return true;
  }
  return false;
}

// The innermost rule that recovers and can start after the lowest frames, or UB_NONE.
static uint32_t innermost_at(ub_lr_parser *x, size_t frames) {
  const ub_lr_tables *t = x->tables;
  uint32_t best = UB_NONE, deepest = 0;
  for (const uint32_t *rule = t->recovering; rule < t->recovering + t->recovering_count; rule++) {
    if (frames < x->frames.count && !is_open_at(x, *rule, frames - 1)) continue;
    uint32_t depth = depth_after(x, frames, t->rules[*rule].recovery);
    if (depth > deepest || (depth && depth == deepest && ub_rule_starts_with(t, best, *rule))) {
      best = *rule;
      deepest = depth;
    }
  }
  return best;
}

ub_recovery_plan ub_lr_plan_recovery(ub_lr_parser *x, const ub_lexeme *lexeme) {
  ub_recovery_plan plan = {.rule = UB_NONE, .frames = x->frames.count, .offset = lexeme->start};
  bool at_end = lexeme->start >= ub_intake_end(&x->run->intake);
  if (!x->tables->recovering_count || x->recovery.has_met_end) return plan;
  if (at_end) plan.frames--; // no entry is left to start
  for (; plan.frames; plan.frames--) {
    plan.rule = innermost_at(x, plan.frames);
    if (plan.rule != UB_NONE) break;
  }
  if (plan.rule == UB_NONE || plan.frames == x->frames.count) return plan;
  const ub_rule *rule = &x->tables->rules[plan.rule];
  if (at_end) {
    bool is_complete = rule->separator != UB_NONE && depth_after(x, x->frames.count, rule->separator);
    if (is_complete) plan.rule = UB_NONE;
    return plan;
  }
  // A line that is cut short ends at a newline which was skipped as whitespace. The next line is not to blame.
  ub_text text = x->tables->tokens[rule->recovery].text;
  if (ub_text_trim(text).length) return plan;
  const char *gap = ub_lr_at(x, lexeme->gap);
  const char *found = ub_lr_find_text(x, ub_text_between(gap, ub_lr_at(x, lexeme->start)), text);
  if (found) plan.offset = lexeme->gap + (size_t)(found - gap);
  return plan;
}

void ub_lr_start_recovery(ub_lr_parser *x, ub_recovery_plan plan) {
  if (x->array && plan.frames < x->frames.count) ub_lr_drop_since(x, &x->marks.items[plan.frames - 1]);
  ub_lr_pop_frames(x, plan.frames);
  ub_lr_drop_openers(x, plan.frames);
  x->gap = x->offset = plan.offset;
  ub_forks_open(x);
  ub_forks_take(x, &(ub_lexeme){x->tables->rules[plan.rule].recovery, plan.offset, plan.offset, plan.offset});
  ub_forks_commit(x, true);
  x->recovery.skipping = &x->tables->rules[plan.rule];
  x->recovery.drops_entry = true;
}

// Where the text separates entries and is not part of them, the grammar still needs it.
static bool needs_text(ub_lr_parser *x, const ub_rule *rule) {
  if (rule->separator == UB_NONE || x->recovery.last_separator == x->offset + 1) return false;
  x->recovery.last_separator = x->offset + 1;
  return depth_after(x, x->frames.count, rule->separator) > 0;
}

bool ub_lr_skip(ub_lr_parser *x) {
  const ub_rule *rule = x->recovery.skipping;
  ub_lr_report_error(x);
  ub_text text = x->tables->tokens[rule->recovery].text, rest = ub_lr_rest(x, x->offset);
  const char *found = ub_lr_find_text(x, rest, text);
  if (found) {
    x->offset += (size_t)(found - rest.at);
    if (!needs_text(x, rule)) x->offset += text.length;
  } else if (x->has_end) {
    x->offset += rest.length;
    x->recovery.has_met_end = true;
  } else if (rest.length >= text.length) {
    x->offset += rest.length - text.length + 1;
  }
  x->gap = x->offset;
  if (found || x->has_end) x->recovery.skipping = NULL;
  return !x->recovery.skipping;
}
