// XPath 1.0's conversions, in which anything may be taken as a number or as a string.
#include "xpath/atomic/atomic.h"

#include <math.h>

// XPath 1.0 has no plus sign and no INF. An exponent is taken, since documents have them.
static ub_item read_number(ub_query *query, ub_text text) {
  ub_dialect dialect = query->program->dialect;
  ub_item number = ub_double_item(NAN);
  ub_exact exact;
  ub_charge_bytes(query, text.length);
  text = ub_text_trim(text);
  if (dialect != UB_XPATH_2 && (!text.length || text.at[0] == '+' || text.at[text.length - 1] == 'F')) return number;
  if (dialect != UB_XPATH_EXACT)
    return ub_try_cast(query, ub_string_item(text), UB_XS_DOUBLE, &number) ? ub_double_item(NAN) : number;
  ub_charge(query, text.length / 2);
  if (!ub_exact_read(&query->work, &exact, text, true)) return number;
  return ub_decimal_item(query, exact.scale ? UB_XS_DECIMAL : UB_XS_INTEGER, exact);
}

// A node's typed value, if it is one atomic value; and else its text.
static ub_item value_of(ub_query *query, ub_item item) {
  ub_item atom;
  return ub_atomize_one(query, item, &atom) ? atom : ub_text_item(UB_XS_UNTYPED, ub_node_text(query, item));
}

static ub_item number_of(ub_query *query, ub_item atom) {
  if (ub_xs_is_text(atom.type)) return read_number(query, ub_item_bytes(atom));
  if (atom.type == UB_XS_BOOLEAN) atom = ub_integer_item(atom.units);
  if (!ub_xs_is_number(atom.type)) return ub_double_item(NAN);
  return query->program->dialect == UB_XPATH_EXACT ? atom : ub_double_item(ub_number_to_real(query, atom));
}

ub_item ub_compatible_number(ub_query *query, ub_item item) { return number_of(query, value_of(query, item)); }

// Compares a typed value with text as with a value of that type, if the text is one.
static bool order_as_typed(ub_query *query, ub_item typed, ub_item other, bool for_equality, ub_order *order) {
  if (ub_xs_is_text(other.type) && ub_xs_is_number(typed.type)) {
    other = number_of(query, other);
    if (ub_xs_is_real(other.type) && isnan(other.real)) return false;
  } else if (ub_xs_is_text(other.type)) {
    if (ub_try_cast(query, ub_string_item(ub_item_bytes(other)), ub_xs_primitive(typed.type), &other)) return false;
  }
  // Parts of dates, such as years, have an order here.
  return ub_try_order(query, typed, other, for_equality || ub_xs_is_date_time(typed.type), order);
}

static bool is_of_1(ub_item item) {
  return item.type <= UB_XS_URI || (item.type >= UB_XS_BOOLEAN && item.type < UB_XS_DURATION);
}

bool ub_compare_compatibly(ub_query *query, ub_relation relation, ub_item a, ub_item b) {
  ub_item left = value_of(query, a), right = value_of(query, b);
  if (!is_of_1(a) || !is_of_1(b)) {
    if (ub_xs_is_string(left.type)) left.type = UB_XS_UNTYPED;
    if (ub_xs_is_string(right.type)) right.type = UB_XS_UNTYPED;
    return ub_compare_atoms(query, relation, left, right);
  }
  bool for_equality = relation == UB_EQ || relation == UB_NE;
  ub_order order = UB_UNORDERED;
  if (!ub_xs_is_number(a.type) && !ub_xs_is_number(b.type)) {
    if (!ub_xs_is_text(left.type) && order_as_typed(query, left, right, for_equality, &order))
      return ub_relation_holds(relation, order);
    if (!ub_xs_is_text(right.type) && order_as_typed(query, right, left, for_equality, &order))
      return ub_relation_holds(relation, order == UB_UNORDERED ? order : (ub_order)-order);
    if (for_equality) {
      if (!ub_xs_is_text(left.type)) left = ub_string_item(ub_string_of(query, a));
      if (!ub_xs_is_text(right.type)) right = ub_string_item(ub_string_of(query, b));
      return ub_compare_values(query, relation, left, right);
    }
  }
  left = number_of(query, left);
  return ub_relation_holds(relation, ub_compare_numbers(query, left, number_of(query, right)));
}
