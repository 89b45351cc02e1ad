// What lua/ubnf/rules/checkxml/fast_path.lua needs to make one expression of a check. No path can spell these names.
#include "xpath/functions/library.h"

static bool node_number(ub_query *query, ub_item node, ub_item *number) {
  const ub_tree *tree = &node.document->table->tree;
  uint64_t visited = 0;
  const ub_cell *cell = ub_tree_value(tree, ub_node_of(node)->source, &visited);
  ub_charge(query, visited);
  ub_exact exact = ub_exact_of(0, 0);
  if (!cell || !ub_tree_exact(tree, cell, &query->work, &exact)) return false;
  *number = ub_decimal_item(query, UB_XS_DECIMAL, exact);
  return true;
}

// Gives one exact number, which a node may hold. Anything else is an error.
static void exact_number(ub_query *query, const ub_call *call) {
  ub_item item = call->arguments[0].count == 1 ? ub_argument(query, call, 0) : ub_double_item(0);
  bool is_number = item.type == UB_XS_NODE ? node_number(query, item, &item) : ub_xs_is_decimal(item.type);
  if (!is_number) ub_fail(query, "XPTY0004", "an exact number is needed");
  ub_push(query, item);
}

// Halves go away from zero.
static void exact_round(ub_query *query, const ub_call *call) {
  int64_t places = 0;
  if (!ub_number_to_integer(query, ub_argument(query, call, 1), &places))
    ub_fail(query, "XPTY0004", "a whole number of places is needed");
  ub_push(query, ub_round_decimal(query, ub_argument(query, call, 0), places, UB_ROUND_HALF_AWAY));
}

const ub_function UB_CHECKXML_FUNCTIONS[] = {
    {"exact number", exact_number, 1, {UB_ANY(ITEM)}, 0, 0},
    {"exact round", exact_round, 2, {UB_ONE(DECIMAL), UB_ONE(DECIMAL)}, 0, 0},
    {0},
};
