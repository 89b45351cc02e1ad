// XPath 1.0's conversions, in which anything may be taken as a number or as a string.
#include "xpath/atomic/atomic.h"

#include <math.h>

// XPath 1.0 has no plus sign and no INF. An exponent is taken, since documents have them.
static ub_item read_number(ub_query *query, ub_text text, bool takes_plus) {
  ub_dialect dialect = query->program->dialect;
  ub_item number = ub_double_item(NAN);
  ub_exact exact;
  ub_charge_bytes(query, text.length);
  text = ub_text_trim(text);
  if (dialect != UB_XPATH_2 && (!text.length || (text.at[0] == '+' && !takes_plus) || text.at[text.length - 1] == 'F'))
    return number;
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

// The number of an item whose value is `atom`. Where numbers are exact, any text of a node may be one, as a year's is.
static ub_item number_of(ub_query *query, ub_item item, ub_item atom) {
  bool is_exact = query->program->dialect == UB_XPATH_EXACT;
  bool is_exact_node = is_exact && item.type == UB_XS_NODE;
  if (atom.type == UB_XS_URI && query->program->dialect == UB_XPATH_2) return ub_double_item(NAN);
  if (ub_xs_is_text(atom.type)) return read_number(query, ub_item_bytes(atom), is_exact_node);
  if (atom.type == UB_XS_BOOLEAN) atom = ub_integer_item(atom.units);
  if (ub_xs_is_number(atom.type)) return is_exact ? atom : ub_double_item(ub_number_to_real(query, atom));
  return is_exact_node ? read_number(query, ub_node_text(query, item), true) : ub_double_item(NAN);
}

ub_item ub_compatible_number(ub_query *query, ub_item item) { return number_of(query, item, value_of(query, item)); }

bool ub_read_any_date_time(ub_query *query, ub_text text, ub_item *date_time) {
  static const ub_xs TYPES[] = {UB_XS_DATE_TIME, UB_XS_DATE, UB_XS_TIME, UB_XS_YEAR_MONTH};
  ub_charge(query, text.length);
  text = ub_text_trim(text);
  for (size_t i = 0; i < UB_COUNT(TYPES); i++)
    if (!ub_read_temporal(query, text, TYPES[i], date_time)) return true;
  return false;
}

static bool is_on_time_line(ub_item atom) {
  return ub_xs_is_date_time(atom.type) && atom.type <= UB_XS_YEAR_MONTH && atom.type != UB_XS_TIME;
}

// Compares a typed value with text as with a value of that type, if the text is one. A date is its first instant.
static bool order_as_typed(ub_query *query, ub_item typed, ub_item other, bool for_equality, ub_order *order) {
  if (typed.type == UB_XS_BOOLEAN && !for_equality) return false; // it is ordered as a number
  if (is_on_time_line(typed)) {
    if (ub_xs_is_text(other.type) && !ub_read_any_date_time(query, ub_item_bytes(other), &other)) return false;
    if (is_on_time_line(other)) typed.type = other.type = UB_XS_DATE_TIME;
  } else if (ub_xs_is_text(other.type) && ub_xs_is_number(typed.type)) {
    other = read_number(query, ub_item_bytes(other), other.type == UB_XS_UNTYPED);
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
  left = number_of(query, a, left);
  return ub_relation_holds(relation, ub_compare_numbers(query, left, number_of(query, b, right)));
}
