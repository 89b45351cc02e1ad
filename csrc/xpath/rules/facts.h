// Which facts of a plan are true of a document. Where that would be costly to tell, a fact is taken to be true.
#ifndef UB_XPATH_RULES_FACTS_H
#define UB_XPATH_RULES_FACTS_H

#include "xpath/nodes.h"
#include "xpath/rules/plan.h"

typedef struct {
  const ub_plan *plan;
  const ub_array *array;
  struct ub_name_facts *by_name; // of the array
  uint32_t *names;               // by fact: the array's number for its name plus two, 1 if none, 0 until needed
  bool *has_word;                // by the plan's word: whether a node that any fact asks about has it
} ub_facts;

// Makes one pass over the nodes.
void ub_facts_gather(ub_facts *facts, ub_heap *heap, const ub_plan *plan, const ub_node_table *table);
// Whether the document meets the needs that start there.
bool ub_facts_meet(ub_facts *facts, uint32_t needs);

// The array's number for a fact's name, or UB_NONE.
static inline uint32_t ub_facts_name(ub_facts *facts, uint32_t fact) {
  uint32_t *name = &facts->names[fact];
  if (!*name) *name = ub_array_find_name(facts->array, facts->plan->facts.items[fact].name) + 2;
  return *name - 2;
}

#endif
