#include "xpath/rules/walk.h"

enum { NOT_TRIED, FAILS, PASSES };

struct ub_walk_matcher {
  uint8_t *name_tests; // by the array's slot, which tells a node's whole name: what came of the name test
  uint32_t next;       // of the same name
  bool has_set;        // its set has been evaluated
  ub_indexes set;
  size_t set_done; // nodes of the set that the walk has passed
};

// The checks of a rule that can find something in this document. They are listed when it first fires.
struct ub_walk_rule {
  uint32_t *checks;
  uint32_t count;
};

static void list_matchers(ub_walk *walk) {
  const ub_plan *plan = walk->plan;
  size_t name_count = ub_array_name_count(walk->document->table->tree.array) + 1;
  walk->first_named = ub_new(&walk->heap, uint32_t, name_count);
  memset(walk->first_named, 0xFF, name_count * sizeof *walk->first_named);
  for (uint32_t i = (uint32_t)plan->matcher_count; i-- > 0;) {
    const ub_matcher *matcher = &plan->matchers[i];
    if (matcher->name == UB_NONE || !ub_facts_meet(&walk->facts, matcher->needs)) continue;
    uint32_t name = ub_facts_name(&walk->facts, matcher->name);
    if (name == UB_NONE) continue;
    uint32_t *first = &walk->first_named[name];
    walk->matchers[i].next = *first;
    *first = i;
  }
  for (uint32_t i = 0; i < plan->matcher_count; i++) {
    const ub_matcher *matcher = &plan->matchers[i];
    if (matcher->name != UB_NONE || !ub_facts_meet(&walk->facts, matcher->needs)) continue;
    for (unsigned kind = 0; kind < UB_WALK_KINDS; kind++)
      if (matcher->kinds >> kind & 1) ub_vec_push(&walk->heap, &walk->unnamed[kind], i);
  }
  for (unsigned kind = 0; kind < UB_WALK_KINDS; kind++) ub_vec_push(&walk->heap, &walk->unnamed[kind], UB_NONE);
}

static void enter_node(ub_walk *walk, uint32_t number) {
  const ub_table_node *node = &walk->document->nodes[number];
  walk->node = number;
  walk->pattern = UB_NONE;
  walk->next_named = walk->first_named[ub_node_local(node)];
  walk->next_unnamed = walk->unnamed[ub_node_kind_of(node)].items;
}

void ub_walk_start(ub_walk *walk) {
  const ub_plan *plan = walk->plan;
  walk->matchers = ub_new(&walk->heap, struct ub_walk_matcher, plan->matcher_count + 1);
  walk->rules = ub_new(&walk->heap, struct ub_walk_rule, plan->rule_count + 1);
  ub_facts_gather(&walk->facts, &walk->heap, plan, walk->document->table);
  list_matchers(walk);
  enter_node(walk, 0);
}

// Takes the earlier of the two lists' next matchers, and moves on to the next node when both are used up.
static uint32_t next_matcher(ub_walk *walk) {
  while (walk->next_named == UB_NONE && *walk->next_unnamed == UB_NONE) {
    if (walk->node + 1 >= walk->document->table->nodes.count) return UB_NONE;
    enter_node(walk, walk->node + 1);
  }
  uint32_t named = walk->next_named;
  if (*walk->next_unnamed < named) return *walk->next_unnamed++;
  walk->next_named = walk->matchers[named].next;
  return named;
}

typedef enum { NO_MATCH, MATCH, MATCH_ERROR } verdict;

static verdict match_set(ub_walk *walk, uint32_t number, const ub_item *node) {
  struct ub_walk_matcher *state = &walk->matchers[number];
  const ub_query *query = walk->query;
  if (!state->has_set || query->steps_left < 0) {
    state->has_set = true;
    if (!ub_query_evaluate(walk->query, walk->plan->matchers[number].entry, node)) return MATCH_ERROR;
    for (const ub_item *item = query->stack.items, *end = item + query->stack.count; item < end; item++)
      if (item->type == UB_XS_NODE && item->document == walk->document)
        ub_vec_push(&walk->heap, &state->set, item->node);
  }
  while (state->set_done < state->set.count && state->set.items[state->set_done] < walk->node) state->set_done++;
  return state->set_done < state->set.count && state->set.items[state->set_done] == walk->node ? MATCH : NO_MATCH;
}

// As in XSLT, a node does not match if its own values make the test fail: a type, a cast, arithmetic or a date.
static bool is_about_values(const ub_query *query) {
  static const char FAMILIES[][5] = {"XPTY", "FORG", "FOCA", "FOAR", "FODT"};
  if (query->error.is_limit || !query->error.code) return false;
  for (size_t i = 0; i < UB_COUNT(FAMILIES); i++)
    if (strncmp(query->error.code, FAMILIES[i], 4) == 0) return true;
  return false;
}

// An error is left for the matcher's own entry to meet.
static bool passes_name_test(ub_walk *walk, uint32_t number, const ub_item *node) {
  const ub_tree *tree = &walk->document->table->tree;
  struct ub_walk_matcher *state = &walk->matchers[number];
  if (!state->name_tests) {
    size_t slot_count = tree->array->tables->slots.count + ub_symbols_count(&tree->array->slots);
    walk->query->steps_left -= (int64_t)slot_count;
    state->name_tests = ub_new(&walk->heap, uint8_t, slot_count);
  }
  const ub_cell *cell = ub_tree_cell(tree, walk->document->nodes[walk->node].source);
  uint8_t *known = &state->name_tests[ub_array_slot_number(tree->array, cell)];
  if (*known == NOT_TRIED) {
    bool holds = false;
    bool is_done = ub_query_test(walk->query, walk->plan->matchers[number].name_test, node, &holds);
    *known = holds || !is_done ? PASSES : FAILS;
  }
  return *known == PASSES;
}

static bool has_parent(ub_walk *walk, uint32_t fact) {
  const ub_table_node *nodes = walk->document->nodes;
  return walk->node && ub_node_local(&nodes[nodes[walk->node].parent]) == ub_facts_name(&walk->facts, fact);
}

static verdict match(ub_walk *walk, uint32_t number) {
  const ub_matcher *matcher = &walk->plan->matchers[number];
  ub_item node = ub_node_item(walk->document, walk->node);
  bool holds = false;
  if (!(matcher->kinds >> ub_node_kind_of(&walk->document->nodes[walk->node]) & 1)) return NO_MATCH;
  // With no steps left, the entry is evaluated so that it reports the limit.
  if (walk->query->steps_left >= 0) {
    if (matcher->parent != UB_NONE && !has_parent(walk, matcher->parent)) return NO_MATCH;
    if (matcher->name_test != UB_NONE && !passes_name_test(walk, number, &node)) return NO_MATCH;
  }
  if (matcher->is_set) return match_set(walk, number, &node);
  if (ub_query_test(walk->query, matcher->entry, &node, &holds)) return holds ? MATCH : NO_MATCH;
  return is_about_values(walk->query) ? NO_MATCH : MATCH_ERROR;
}

static void fire(ub_walk *walk) {
  const ub_plan_rule *rule = &walk->plan->rules[walk->rule];
  struct ub_walk_rule *live = &walk->rules[walk->rule];
  if (!live->checks) {
    live->checks = ub_new(&walk->heap, uint32_t, rule->check_count + 1);
    for (uint32_t check = rule->first_check; check < rule->first_check + rule->check_count; check++)
      if (ub_facts_meet(&walk->facts, walk->plan->checks[check].needs)) live->checks[live->count++] = check;
  }
  walk->pattern = rule->pattern;
  walk->next_check = live->checks;
  walk->last_check = live->checks + live->count;
}

ub_walk_event ub_walk_next(ub_walk *walk) {
  const ub_plan *plan = walk->plan;
  for (;;) {
    while (walk->next_check != walk->last_check) {
      walk->check = *walk->next_check++;
      const ub_check *check = &plan->checks[walk->check];
      ub_item node = ub_node_item(walk->document, walk->node);
      bool holds = false;
      if (!ub_query_test(walk->query, check->entry, &node, &holds)) return UB_WALK_CHECK_ERROR;
      if (holds == (check->is_report != 0)) return UB_WALK_FOUND;
    }
    uint32_t matcher = next_matcher(walk);
    if (matcher == UB_NONE) return UB_WALK_ENDED;
    walk->query->steps_left--;
    walk->rule = plan->matchers[matcher].rule;
    if (plan->rules[walk->rule].pattern == walk->pattern) continue; // a pattern's first matching rule takes the node
    verdict found = match(walk, matcher);
    if (found == MATCH_ERROR) return UB_WALK_CONTEXT_ERROR;
    if (found == NO_MATCH) continue;
    fire(walk);
    if (walk->tells_fired) return UB_WALK_FIRED;
  }
}
