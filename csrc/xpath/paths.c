// Paths, predicates and the operators on sets of nodes.
#include "xpath/atomic/atomic.h"

#include <stdlib.h>

static int compare_ranks(const void *left, const void *right) {
  return ub_order_of(ub_node_rank(*(const ub_item *)left), ub_node_rank(*(const ub_item *)right));
}

void ub_sort_nodes(ub_query *query, size_t start) {
  size_t count = query->stack.count - start, ordered = 1;
  if (count < 2) return;
  ub_item *nodes = query->stack.items + start;
  while (ordered < count && ub_node_rank(nodes[ordered - 1]) <= ub_node_rank(nodes[ordered])) ordered++;
  if (ordered < count) {
    ub_charge(query, count * (uint64_t)(64 - __builtin_clzll(count)));
    qsort(nodes, count, sizeof *nodes, compare_ranks);
  }
  size_t distinct = 1;
  for (size_t i = 1; i < count; i++)
    if (nodes[i].node != nodes[i - 1].node || nodes[i].document != nodes[i - 1].document) nodes[distinct++] = nodes[i];
  query->stack.count = start + distinct;
}

UB_INLINE ub_item origin_at(ub_query *query, const ub_sequence *origins, size_t i) {
  ub_item origin = ub_sequence_at(query, origins, i);
  if (origin.type != UB_XS_NODE)
    ub_fail(query, "XPTY0019", "a path goes on only from nodes, not from an xs:%s", ub_xs_name(origin.type));
  return origin;
}

// Whether all that a step finds from `node` was found from `earlier` too, as with the descendants of a descendant.
static bool adds_nothing(const ub_operation *step, ub_item earlier, ub_item node) {
  const ub_table_node *before = ub_node_of(earlier), *now = ub_node_of(node);
  bool has_position = step->fields[4] != 0;
  if (has_position || earlier.document != node.document || node.node < earlier.node) return false;
  if (ub_node_kind_of(now) == UB_TREE_ATTRIBUTE || ub_node_kind_of(before) == UB_TREE_ATTRIBUTE) return false;
  switch (step->fields[0]) {
  case UB_STEP_DESCENDANT:
  case UB_STEP_DESCENDANT_OR_SELF:
  case UB_STEP_DESCENDANT_ATTRIBUTE: return node.node < before->end;
  case UB_STEP_FOLLOWING: return now->end >= before->end;
  case UB_STEP_FOLLOWING_SIBLING: return now->parent == before->parent;
  default: return false;
  }
}

static void take_steps(ub_query *query, const ub_sequence *origins, const ub_operation *step) {
  bool may_overlap = step->fields[0] > UB_STEP_ATTRIBUTE;
  ub_item earlier = {0};
  for (size_t i = 0; i < origins->count; i++) {
    ub_item origin = origin_at(query, origins, i);
    if (may_overlap && i && adds_nothing(step, earlier, origin)) {
      ub_charge(query, 1);
      continue;
    }
    ub_take_step(query, step, origin, SIZE_MAX);
    earlier = origin;
  }
}

static size_t count_nodes(const ub_query *query, size_t start) {
  size_t nodes = 0;
  for (size_t i = start; i < query->stack.count; i++) nodes += query->stack.items[i].type == UB_XS_NODE;
  return nodes;
}

static void follow(ub_query *query, const ub_operation *path, const ub_sequence *origins) {
  const ub_operation *right = path->operands[1];
  size_t result = query->stack.count;
  bool is_path = path->code == UB_OP_PATH, sorts = is_path;
  if (is_path && right->code == UB_OP_STEP) {
    take_steps(query, origins, right);
  } else {
    for (size_t i = 0; i < origins->count; i++) {
      ub_item origin = is_path ? origin_at(query, origins, i) : ub_sequence_at(query, origins, i);
      ub_evaluate(query, right, &(ub_focus){origin, i + 1, origins->count});
    }
    size_t nodes = is_path ? count_nodes(query, result) : 0;
    if (nodes && nodes < query->stack.count - result)
      ub_fail(query, "XPTY0018", "the last step of a path gives both nodes and atomic values");
    sorts = nodes > 0;
  }
  if (sorts) ub_sort_nodes(query, result);
}

static ub_cache *cache_of(const ub_query *query, const ub_operation *path) {
  return path->code == UB_OP_PATH && path->fields[0] != UB_NONE ? &query->caches[path->fields[0]] : NULL;
}

static bool took_long(const ub_query *query, int64_t steps_before) {
  enum { WORTH_KEEPING = 256 }; // steps
  return steps_before - query->steps_left > WORTH_KEEPING;
}

// A value is kept once the path has been asked twice running to go on from the same nodes.
ub_sequence ub_view_path(ub_query *query, const ub_operation *path, const ub_focus *focus) {
  size_t start = query->stack.count;
  ub_sequence origins = ub_view_of(query, path->operands[0], focus);
  size_t result = query->stack.count;
  ub_cache *cache = cache_of(query, path);
  bool is_repeated = cache && ub_has_origins(query, cache, &origins);
  if (!is_repeated || !cache->value) {
    int64_t steps_before = query->steps_left;
    follow(query, path, &origins);
    bool finds_any = query->stack.count > result;
    if (is_repeated || (cache && took_long(query, steps_before)))
      ub_set_origins(query, cache, &origins, finds_any, is_repeated ? ub_keep_from(query, result) : NULL);
  }
  ub_drop_below(query, start, result);
  if (is_repeated) return (ub_sequence){UB_KEPT, cache->value->count, .kept = cache->value};
  return ub_stack_from(query, start);
}

static bool step_finds(ub_query *query, const ub_operation *step, ub_item origin) {
  size_t start = query->stack.count;
  ub_take_step(query, step, origin, 1);
  return query->stack.count > start;
}

// For a PATH that ends in a STEP.
static bool path_finds(ub_query *query, const ub_operation *path, const ub_focus *focus) {
  ub_sequence origins = ub_view_of(query, path->operands[0], focus);
  ub_cache *cache = cache_of(query, path);
  if (cache && ub_has_origins(query, cache, &origins)) return cache->finds_any;
  int64_t steps_before = query->steps_left;
  bool found = false;
  size_t tried = 0;
  while (tried < origins.count && !found)
    found = step_finds(query, path->operands[1], origin_at(query, &origins, tried++));
  // Origins that it has not come to may be no nodes.
  bool are_nodes = tried == origins.count || (origins.place == UB_KEPT && origins.kept->has_only_nodes);
  if (cache && are_nodes && took_long(query, steps_before)) ub_set_origins(query, cache, &origins, found, NULL);
  return found;
}

bool ub_exists(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  size_t start = query->stack.count;
  bool found = false;
  if (operation->code == UB_OP_STEP) {
    found = step_finds(query, operation, ub_context_node(query, focus));
  } else if (operation->code == UB_OP_PATH && operation->operands[1]->code == UB_OP_STEP) {
    found = path_finds(query, operation, focus);
  } else {
    found = ub_view_of(query, operation, focus).count > 0;
  }
  query->stack.count = start;
  return found;
}

static bool is_one_number(const ub_query *query, const ub_sequence *value) {
  return value->count == 1 && ub_xs_is_number(ub_sequence_at(query, value, 0).type);
}

static bool holds(ub_query *query, const ub_operation *predicate, const ub_focus *focus) {
  if (predicate->code >= UB_OP_VALUE_COMPARISON || predicate->code == UB_OP_STEP)
    return ub_test(query, predicate, focus);
  size_t start = query->stack.count;
  ub_arena_mark mark = query->arena;
  ub_charge(query, 1);
  ub_sequence value = ub_view_of(query, predicate, focus);
  ub_item position = ub_integer_item((int64_t)focus->position);
  bool truth = is_one_number(query, &value)
                   ? ub_compare_numbers(query, ub_sequence_at(query, &value, 0), position) == UB_EQUAL
                   : ub_truth_of(query, &value);
  query->stack.count = start;
  query->arena = mark;
  return truth;
}

// Whether a predicate has the same value for every item.
static bool is_fixed(const ub_operation *predicate) {
  switch (predicate->code) {
  case UB_OP_CONSTANT:
  case UB_OP_LAST:
  case UB_OP_LOCAL:
  case UB_OP_VARIABLE:
  case UB_OP_DEFINITION: return true;
  case UB_OP_CACHED: return predicate->fields[1] == UB_NEEDS_NO_FOCUS;
  default: return false;
  }
}

// Goes straight to the item whose position a fixed predicate names. False if it names none.
static bool select_by_position(ub_query *query, const ub_sequence *base, const ub_operation *predicate, bool from_end) {
  size_t start = query->stack.count;
  ub_sequence value = ub_view_of(query, predicate, &(ub_focus){ub_sequence_at(query, base, 0), 1, base->count});
  bool is_position = is_one_number(query, &value);
  int64_t position = 0;
  bool is_whole = is_position && ub_number_to_integer(query, ub_sequence_at(query, &value, 0), &position);
  query->stack.count = start;
  if (is_whole && position >= 1 && (uint64_t)position <= base->count)
    ub_push(query, ub_sequence_at(query, base, from_end ? base->count - (size_t)position : (size_t)position - 1));
  return is_position;
}

void ub_filter(ub_query *query, const ub_sequence *base, const ub_operation *predicate, bool from_end) {
  if (!base->count || (is_fixed(predicate) && select_by_position(query, base, predicate, from_end))) return;
  for (size_t i = 0; i < base->count; i++) {
    ub_focus focus = {ub_sequence_at(query, base, i), from_end ? base->count - i : i + 1, base->count};
    if (holds(query, predicate, &focus)) ub_push(query, focus.item);
  }
}

static void push_nodes(ub_query *query, const ub_operation *operand, const ub_focus *focus) {
  size_t start = query->stack.count;
  ub_evaluate(query, operand, focus);
  ub_charge(query, query->stack.count - start);
  if (count_nodes(query, start) < query->stack.count - start)
    ub_fail(query, "XPTY0004", "union, intersect and except take only nodes");
}

void ub_combine_nodes(ub_query *query, const ub_operation *operation, const ub_focus *focus) {
  size_t start = query->stack.count;
  if (operation->code == UB_OP_UNION) {
    for (uint32_t i = 0; i < operation->count; i++) push_nodes(query, operation->operands[i], focus);
    ub_sort_nodes(query, start);
    return;
  }
  push_nodes(query, operation->operands[0], focus);
  ub_sort_nodes(query, start);
  size_t middle = query->stack.count;
  push_nodes(query, operation->operands[1], focus);
  ub_sort_nodes(query, middle);
  ub_item *items = query->stack.items;
  size_t kept = start, other = middle, end = query->stack.count;
  for (size_t i = start; i < middle; i++) {
    while (other < end && ub_node_rank(items[other]) < ub_node_rank(items[i])) other++;
    bool is_in_both = other < end && ub_node_rank(items[other]) == ub_node_rank(items[i]);
    if (is_in_both == (operation->code == UB_OP_INTERSECT)) items[kept++] = items[i];
  }
  query->stack.count = kept;
}
