#include "xpath/rules/plan.h"

static bool are_needs_sound(const ub_plan *plan, size_t at) {
  if (at >= plan->needs_size) return false;
  for (uint32_t clauses = plan->needs[at++]; clauses; clauses--) {
    if (at >= plan->needs_size || plan->needs[at] >= plan->needs_size - at) return false;
    for (uint32_t names = plan->needs[at++]; names; names--)
      if (plan->needs[at++] >= plan->name_count) return false;
  }
  return true;
}

bool ub_plan_is_sound(const ub_plan *plan, const ub_program *program) {
  for (size_t i = 0; i < plan->matcher_count; i++) {
    const ub_matcher *matcher = &plan->matchers[i];
    if (matcher->rule >= plan->rule_count || matcher->name > plan->name_count) return false;
    if (matcher->entry >= program->entries.count || !are_needs_sound(plan, matcher->needs)) return false;
  }
  for (size_t i = 0; i < plan->rule_count; i++)
    if ((uint64_t)plan->rules[i].first_check + plan->rules[i].check_count > plan->check_count) return false;
  for (size_t i = 0; i < plan->check_count; i++)
    if (plan->checks[i].entry >= program->entries.count || !are_needs_sound(plan, plan->checks[i].needs)) return false;
  return true;
}
