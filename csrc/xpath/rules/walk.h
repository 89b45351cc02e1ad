// One walk over a document for all the patterns of a plan. It stops at each thing that its caller must hear of.
#ifndef UB_XPATH_RULES_WALK_H
#define UB_XPATH_RULES_WALK_H

#include "xpath/query.h"
#include "xpath/rules/facts.h"

typedef enum {
  UB_WALK_ENDED,
  UB_WALK_FIRED,         // `rule` has taken `node`; only if `tells_fired`
  UB_WALK_FOUND,         // `check` is an assert that fails there, or a report that holds
  UB_WALK_CHECK_ERROR,   // the query has the error of `check`
  UB_WALK_CONTEXT_ERROR, // the query has the error of the context of `rule`
} ub_walk_event;

enum { UB_WALK_KINDS = UB_NODE_KIND_MASK + 1 };

typedef struct {
  ub_heap heap;
  ub_query *query;
  const ub_plan *plan;
  ub_document *document;
  bool tells_fired;
  uint32_t node, rule, check; // of the last event

  // The rest is the walk's own. A list of matchers has only those whose needs are met, in order, and ends in UB_NONE.
  ub_facts facts;
  struct ub_walk_matcher *matchers; // by the plan's numbers, like `rules`
  struct ub_walk_rule *rules;
  uint32_t *first_named;             // by the array's name: the start of a list that is linked through `matchers`
  ub_indexes unnamed[UB_WALK_KINDS]; // the lists for any name
  uint32_t next_named;               // the matchers that `node` has not yet been tried on
  const uint32_t *next_unnamed;
  uint32_t pattern;                        // the last one that has a rule for `node`
  const uint32_t *next_check, *last_check; // those of `rule` that are still to run
} ub_walk;

// The walk is zero but for its heap's host and the four fields after that. Clearing its heap ends it.
void ub_walk_start(ub_walk *walk);
ub_walk_event ub_walk_next(ub_walk *walk);

#endif
