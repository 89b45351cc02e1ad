#include "xpath/rules/plan.h"

void ub_plan_add_fact(ub_plan *plan, ub_heap *heap, ub_text text) {
  bool is_attribute = text.length && text.at[0] == '@';
  const char *end = text.at + text.length, *sign = memchr(text.at, '=', text.length);
  ub_fact fact = {.name = ub_text_copy(heap, ub_text_between(text.at + is_attribute, sign ? sign : end)),
                  .kind = is_attribute ? UB_TREE_ATTRIBUTE : UB_TREE_ELEMENT,
                  .word = sign ? ub_symbols_add(heap, &plan->words, ub_text_between(sign + 1, end)) : UB_NONE};
  ub_vec_push(heap, &plan->facts, fact);
}

static bool is_below_or_none(uint32_t number, size_t count) { return number == UB_NONE || number < count; }

static bool are_needs_sound(const ub_plan *plan, size_t at) {
  if (at >= plan->needs_size) return false;
  for (uint32_t clauses = plan->needs[at++]; clauses; clauses--) {
    if (at >= plan->needs_size || plan->needs[at] >= plan->needs_size - at) return false;
    for (uint32_t facts = plan->needs[at++]; facts; facts--)
      if (plan->needs[at++] >= plan->facts.count) return false;
  }
  return true;
}

bool ub_plan_is_sound(const ub_plan *plan, const ub_program *program) {
  for (size_t i = 0; i < plan->matcher_count; i++) {
    const ub_matcher *matcher = &plan->matchers[i];
    if (matcher->rule >= plan->rule_count || !is_below_or_none(matcher->name, plan->facts.count) ||
        !is_below_or_none(matcher->parent, plan->facts.count) ||
        !is_below_or_none(matcher->name_test, program->entries.count))
      return false;
    if (matcher->entry >= program->entries.count || !are_needs_sound(plan, matcher->needs)) return false;
  }
  for (size_t i = 0; i < plan->rule_count; i++)
    if ((uint64_t)plan->rules[i].first_check + plan->rules[i].check_count > plan->check_count) return false;
  for (size_t i = 0; i < plan->check_count; i++)
    if (plan->checks[i].entry >= program->entries.count || !are_needs_sound(plan, plan->checks[i].needs)) return false;
  return true;
}
