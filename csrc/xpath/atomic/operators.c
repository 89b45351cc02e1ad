// Arithmetic and comparisons, by the types of their operands.
#include "xpath/atomic/atomic.h"

ub_item ub_calculate(ub_query *query, ub_exact_operation operation, ub_item a, ub_item b) {
  static const char *const SIGNS[] = {"+", "-", "*", "div", "idiv", "mod"};
  if (ub_xs_is_number(a.type) && ub_xs_is_number(b.type)) return ub_calculate_numbers(query, operation, a, b);
  ub_item result;
  if (!ub_calculate_temporal(query, operation, a, b, &result))
    ub_fail(query, "XPTY0004", "there is no xs:%s %s xs:%s", ub_xs_name(a.type), SIGNS[operation], ub_xs_name(b.type));
  return result;
}

// The order of UTF-8's bytes is that of the code points.
static ub_order compare_bytes(ub_query *query, ub_text a, ub_text b, bool for_equality) {
  size_t common = a.length < b.length ? a.length : b.length;
  if (for_equality && a.length != b.length) return UB_UNORDERED;
  ub_charge(query, common / 64);
  int order = common ? memcmp(a.at, b.at, common) : 0;
  return order ? ub_order_of(order, 0) : ub_order_of(a.length, b.length);
}

static ub_order compare_names(ub_query *query, ub_item a, ub_item b) {
  ub_qname left = ub_item_qname(a), right = ub_item_qname(b);
  ub_charge_bytes(query, (size_t)a.length + b.length);
  return ub_text_equal(left.local, right.local) && ub_text_equal(left.uri, right.uri) ? UB_EQUAL : UB_UNORDERED;
}

bool ub_try_order(ub_query *query, ub_item a, ub_item b, bool for_equality, ub_order *order) {
  if (ub_xs_is_text(a.type) && ub_xs_is_text(b.type)) {
    *order = compare_bytes(query, ub_item_bytes(a), ub_item_bytes(b), for_equality);
    return true;
  }
  if (ub_xs_is_number(a.type) && ub_xs_is_number(b.type)) {
    *order = ub_compare_numbers(query, a, b);
    return true;
  }
  ub_xs type = ub_xs_primitive(a.type);
  if (type != ub_xs_primitive(b.type)) return false;
  switch (type) {
  case UB_XS_BOOLEAN: *order = ub_order_of(a.units, b.units); return true;
  case UB_XS_QNAME:
  case UB_XS_NOTATION: *order = compare_names(query, a, b); return for_equality;
  case UB_XS_HEX:
  case UB_XS_BASE64: *order = compare_bytes(query, ub_item_bytes(a), ub_item_bytes(b), true); return for_equality;
  case UB_XS_DURATION:
    *order = a.months == b.months ? ub_compare_decimals(query, a, b) : ub_order_of(a.months, b.months);
    return for_equality || (a.type == b.type && a.type != UB_XS_DURATION);
  default:
    *order = ub_compare_decimals(query, ub_instant_of(query, a), ub_instant_of(query, b));
    return for_equality || type <= UB_XS_TIME;
  }
}

bool ub_compare_values(ub_query *query, ub_relation relation, ub_item a, ub_item b) {
  ub_order order = UB_UNORDERED;
  bool for_equality = relation == UB_EQ || relation == UB_NE;
  if (!ub_try_order(query, a, b, for_equality, &order))
    ub_fail(query, "XPTY0004", "an xs:%s cannot be %s an xs:%s", ub_xs_name(a.type),
            for_equality ? "compared with" : "ordered against", ub_xs_name(b.type));
  return ub_relation_holds(relation, order);
}

// Untyped text takes the type of what it is compared with.
static ub_item like(ub_query *query, ub_item atom, ub_xs other) {
  if (atom.type != UB_XS_UNTYPED || other <= UB_XS_ENTITY) return atom;
  if (ub_xs_is_number(other)) return ub_cast(query, atom, UB_XS_DOUBLE);
  return ub_cast(query, atom, ub_xs_is_duration(other) ? other : ub_xs_primitive(other));
}

bool ub_compare_atoms(ub_query *query, ub_relation relation, ub_item a, ub_item b) {
  a = like(query, a, b.type);
  return ub_compare_values(query, relation, a, like(query, b, a.type));
}

// One of the two is a node whose typed value is a list.
static bool compare_lists(ub_query *query, ub_relation relation, ub_item a, ub_item b) {
  size_t start = query->stack.count;
  ub_push_atoms(query, a);
  ub_sequence left = ub_stack_from(query, start);
  ub_push_atoms(query, b);
  ub_sequence right = ub_stack_from(query, start + left.count);
  bool truth = ub_compare_sequences(query, relation, &left, &right);
  query->stack.count = start;
  return truth;
}

bool ub_compare_items(ub_query *query, ub_relation relation, ub_item a, ub_item b) {
  ub_item left, right;
  ub_charge(query, 1);
  if (query->program->dialect != UB_XPATH_2) return ub_compare_compatibly(query, relation, a, b);
  if (!ub_atomize_one(query, a, &left) || !ub_atomize_one(query, b, &right))
    return compare_lists(query, relation, a, b);
  return ub_compare_atoms(query, relation, left, right);
}
