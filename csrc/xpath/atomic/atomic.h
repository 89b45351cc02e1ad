// Atomic values: where they come from, their casts, their order and their arithmetic.
#ifndef UB_XPATH_ATOMIC_ATOMIC_H
#define UB_XPATH_ATOMIC_ATOMIC_H

#include "xpath/evaluate.h"

// atomize.c: the values of nodes
// ---------------------------------------------------------------------------------------

// The string-value, as it was written.
ub_text ub_node_text(ub_query *query, ub_item node);
// The cell of a node's typed value, or NULL if it has none or its document is not typed.
const ub_cell *ub_node_typed_cell(ub_query *query, ub_item node);
// Pushes the typed value of a node, or any other item itself.
void ub_push_atoms(ub_query *query, ub_item item);
ub_sequence ub_atomize(ub_query *query, const ub_sequence *sequence);
bool ub_atomize_typed(ub_query *query, ub_item node, ub_item *atom);
// Whether a node's own type is this one, or is derived from it. UB_XS_UNTYPED asks whether it has none.
bool ub_is_annotated(ub_query *query, ub_item node, ub_xs type);
ub_item ub_item_of_atom(ub_query *query, const ub_atom *atom);

// False unless the item's typed value is one atomic value.
UB_INLINE bool ub_atomize_one(ub_query *query, ub_item item, ub_item *atom) {
  if (item.type == UB_XS_NODE && item.document->is_typed) return ub_atomize_typed(query, item, atom);
  if (item.type != UB_XS_NODE) {
    *atom = item;
    return true;
  }
  bool is_markup = ub_node_kind_of(ub_node_of(item)) > UB_TREE_TEXT;
  *atom = ub_text_item(is_markup ? UB_XS_STRING : UB_XS_UNTYPED, ub_node_text(query, item));
  return true;
}

// cast.c
// ---------------------------------------------------------------------------------------------------------------

// What fn:string gives.
ub_text ub_string_of(ub_query *query, ub_item item);
ub_text ub_join_strings(ub_query *query, const ub_sequence *items, ub_text separator);
// Casts an atomic value. Gives NULL, or the code of the error.
const char *ub_try_cast(ub_query *query, ub_item atom, ub_xs type, ub_item *result);
ub_item ub_cast(ub_query *query, ub_item atom, ub_xs type);
// The prefix may be empty.
ub_item ub_qname_item(ub_query *query, ub_text prefix, ub_text local, ub_text uri);

// numbers.c
// ------------------------------------------------------------------------------------------------------------

// Moves a result to the arena, and clears `query->work`, where its digits may be.
ub_item ub_decimal_item(ub_query *query, ub_xs type, ub_exact number);
// Exact arithmetic on the decimals in two items. The result has that type.
ub_item ub_operate(ub_query *query, ub_exact_operation operation, ub_item a, ub_item b, ub_xs type);
ub_item ub_round_decimal(ub_query *query, ub_item item, int64_t places, ub_rounding rounding);
ub_order ub_compare_decimals(ub_query *query, ub_item a, ub_item b);
// The rest take numbers of any type.
ub_item ub_calculate_numbers(ub_query *query, ub_exact_operation operation, ub_item a, ub_item b);
ub_item ub_negate(ub_query *query, ub_item number);
ub_order ub_compare_numbers(ub_query *query, ub_item a, ub_item b);
double ub_number_to_real(ub_query *query, ub_item number);
// A finite number as a decimal: for a double or a float, the shortest that gives it back.
ub_item ub_number_to_decimal(ub_query *query, ub_item number);
// False unless it is a whole number that fits.
bool ub_number_to_integer(ub_query *query, ub_item number, int64_t *integer);
ub_text ub_number_text(ub_query *query, ub_item number);
// The type in which two numbers are worked on.
ub_xs ub_common_number_type(ub_xs a, ub_xs b);

// dates.c: dates, times and durations. The implicit time zone is UTC. -------------------------------------------------

typedef struct {
  int64_t year;
  int month, day, hour, minute;
  int64_t day_number; // since 1970-01-01
  ub_item second;     // a decimal
} ub_date_fields;

ub_date_fields ub_date_fields_of(ub_query *query, ub_item date_time);
// Reads one of these types. Gives NULL, or the code of the error.
const char *ub_read_temporal(ub_query *query, ub_text text, ub_xs type, ub_item *result);
ub_text ub_temporal_text(ub_query *query, ub_item item);
// Between two types of duration, or from a date or time to a type with no more fields.
ub_item ub_recast_temporal(ub_query *query, ub_item item, ub_xs type);
// The seconds of a date or time in UTC, as a decimal.
ub_item ub_instant_of(ub_query *query, ub_item date_time);
// Moves a date or time by the seconds in a number or a duration.
ub_item ub_shift_date_time(ub_query *query, ub_item date_time, ub_exact_operation direction, ub_item seconds);
// False if the operation takes no such values.
bool ub_calculate_temporal(ub_query *query, ub_exact_operation operation, ub_item a, ub_item b, ub_item *result);

// operators.c
// ----------------------------------------------------------------------------------------------------------

ub_item ub_calculate(ub_query *query, ub_exact_operation operation, ub_item a, ub_item b);
// Orders two atomic values, untyped ones as strings. False if their types have no order, or with `for_equality` cannot
// be compared at all.
bool ub_try_order(ub_query *query, ub_item a, ub_item b, bool for_equality, ub_order *order);
bool ub_compare_values(ub_query *query, ub_relation relation, ub_item a, ub_item b);
// The general comparison of two items.
bool ub_compare_items(ub_query *query, ub_relation relation, ub_item a, ub_item b);
// The same, of two atomic values, by XPath 2.0's rules.
bool ub_compare_atoms(ub_query *query, ub_relation relation, ub_item a, ub_item b);

// compatible.c: XPath 1.0's conversions
// ---------------------------------------------------------------------------------

// What fn:number gives, in any dialect.
ub_item ub_compatible_number(ub_query *query, ub_item item);
// Reads a dateTime, a date, a time or a gYearMonth.
bool ub_read_any_date_time(ub_query *query, ub_text text, ub_item *date_time);
bool ub_compare_compatibly(ub_query *query, ub_relation relation, ub_item a, ub_item b);

#endif
