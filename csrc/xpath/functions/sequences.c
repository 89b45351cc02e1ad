// Functions on sequences. The planner makes operations of not, boolean, exists, empty, count, position and last.
#include "xpath/functions/library.h"

#include <math.h>

static void push_whole(ub_query *query, const ub_sequence *items) { ub_push_part(query, items, 0, items->count); }

// The variant is the ub_occurs that it checks.
static void pass_on(ub_query *query, const ub_call *call) {
  ub_occurs occurs = (ub_occurs)call->variant;
  const ub_sequence *items = &call->arguments[0];
  if (ub_occurs_allows(occurs, items->count))
    push_whole(query, items);
  else if (occurs == UB_OPTIONAL_ITEM)
    ub_fail_type(query, "FORG0003", "zero-or-one", items, UB_XS_ITEM, occurs);
  else if (occurs == UB_SOME_ITEMS)
    ub_fail_type(query, "FORG0004", "one-or-more", items, UB_XS_ITEM, occurs);
  else
    ub_fail_type(query, "FORG0005", "exactly-one", items, UB_XS_ITEM, occurs);
}

static void raise_error(ub_query *query, const ub_call *call) {
  if (call->count == 1 && !ub_has_argument(call, 0))
    ub_fail(query, "XPTY0004", "error needs a name, if it has one argument");
  ub_text reason = call->count > 1 ? ub_text_argument(query, call, 1) : UB_TEXT("the expression called error()");
  if (!ub_has_argument(call, 0)) ub_fail(query, "FOER0000", "%t", reason);
  ub_fail(query, "FOER0000", "%t: %t", ub_item_qname(ub_argument(query, call, 0)).written, reason);
}

static void reverse(ub_query *query, const ub_call *call) {
  ub_charge(query, call->arguments[0].count);
  for (size_t i = call->arguments[0].count; i-- > 0;) ub_push(query, ub_sequence_at(query, &call->arguments[0], i));
}

static void subsequence(ub_query *query, const ub_call *call) {
  size_t from = 0, to = 0;
  ub_window(query, call, call->arguments[0].count, &from, &to);
  if (call->arguments[0].place == UB_RANGE)
    *call->range = (ub_sequence){UB_RANGE, to - from, .first = call->arguments[0].first + (int64_t)from};
  else
    ub_push_part(query, &call->arguments[0], from, to);
}

// With the variant, it is insert-before; without, remove.
static void splice(ub_query *query, const ub_call *call) {
  const ub_sequence *items = &call->arguments[0];
  double position = ub_number_to_real(query, ub_argument(query, call, 1));
  size_t before = position < 1 ? 0 : position > (double)items->count ? items->count : (size_t)position - 1;
  bool removes = !call->variant && position >= 1 && before < items->count;
  ub_push_part(query, items, 0, before);
  if (call->variant) push_whole(query, &call->arguments[2]);
  ub_push_part(query, items, before + removes, items->count);
}

static bool is_nan(ub_item atom) { return ub_xs_is_real(atom.type) && isnan(atom.real); }

static bool are_eq(ub_query *query, ub_item a, ub_item b) {
  ub_order order = UB_UNORDERED;
  ub_charge(query, 1);
  return ub_try_order(query, a, b, true, &order) && order == UB_EQUAL;
}

bool ub_atoms_are_equal(ub_query *query, ub_item a, ub_item b) {
  return are_eq(query, a, b) || (is_nan(a) && is_nan(b));
}

static void index_of(ub_query *query, const ub_call *call) {
  for (size_t i = 0; i < call->arguments[0].count; i++)
    if (are_eq(query, ub_sequence_at(query, &call->arguments[0], i), ub_argument(query, call, 1)))
      ub_push(query, ub_integer_item((int64_t)i + 1));
}

// Bytes that are the same for equal values. `room` may hold them. Numbers are taken at the precision of the coarsest.
static ub_text hash_key(ub_query *query, ub_item atom, bool has_floats, double *room) {
  if (atom.type == UB_XS_QNAME || atom.type == UB_XS_NOTATION) return ub_item_qname(atom).local;
  if (ub_xs_has_bytes(atom.type)) return ub_item_bytes(atom);
  int32_t months = ub_xs_is_duration(atom.type) ? atom.months : 0;
  *room = ub_number_to_real(query, ub_xs_is_date_time(atom.type) ? ub_instant_of(query, atom) : atom) + months;
  if (has_floats) *room = (float)*room;
  return isnan(*room) || *room == 0 ? UB_TEXT("") : ub_bytes_of(room, 1);
}

// Values with the same key are chained, from the latest back.
static void distinct_values(ub_query *query, const ub_call *call) {
  const ub_sequence *atoms = &call->arguments[0];
  bool has_floats = false;
  ub_charge(query, atoms->count);
  for (size_t i = 0; i < atoms->count; i++) has_floats |= ub_sequence_at(query, atoms, i).type == UB_XS_FLOAT;
  ub_kept *scratch = ub_keep_from(query, query->stack.count);
  ub_retire(query, scratch); // so that an error does not strand its heap
  ub_symbols keys = {0};
  ub_indexes latest = {0}, earlier = {0};
  ub_vec_reserve(&scratch->heap, &latest, 1);
  ub_vec_reserve(&scratch->heap, &earlier, 1);
  size_t start = query->stack.count;
  for (size_t i = 0; i < atoms->count; i++) {
    ub_item atom = ub_sequence_at(query, atoms, i);
    double room = 0;
    ub_text bytes = hash_key(query, atom, has_floats, &room);
    ub_charge(query, 6 + bytes.length / UB_BYTES_A_STEP);
    uint32_t key = ub_symbols_add(&scratch->heap, &keys, bytes);
    if (key == latest.count) ub_vec_push(&scratch->heap, &latest, UB_NONE);
    uint32_t same = latest.items[key];
    while (same != UB_NONE && !ub_atoms_are_equal(query, atom, query->stack.items[start + same]))
      same = earlier.items[same];
    if (same != UB_NONE) continue;
    ub_vec_push(&scratch->heap, &earlier, latest.items[key]);
    latest.items[key] = (uint32_t)earlier.count - 1;
    ub_push(query, atom);
  }
  ub_heap_clear(&scratch->heap);
}

static void deep_equal(ub_query *query, const ub_call *call) {
  bool is_equal = call->arguments[0].count == call->arguments[1].count;
  for (size_t i = 0; is_equal && i < call->arguments[0].count; i++) {
    ub_item a = ub_sequence_at(query, &call->arguments[0], i), b = ub_sequence_at(query, &call->arguments[1], i);
    if (a.type == UB_XS_NODE || b.type == UB_XS_NODE)
      is_equal = a.type == b.type && ub_nodes_are_equal(query, a, b);
    else
      is_equal = ub_atoms_are_equal(query, a, b);
  }
  ub_push_boolean(query, is_equal);
}

#define ITEMS UB_ANY(ITEM)

const ub_function UB_SEQUENCE_FUNCTIONS[] = {
    {"data", pass_on, 1, {UB_ANY(ANY_ATOMIC)}, 0, UB_ANY_ITEMS},
    {"unordered", pass_on, 1, {ITEMS}, 0, UB_ANY_ITEMS},
    {"trace", pass_on, 2, {ITEMS, UB_ONE(STRING)}, 0, UB_ANY_ITEMS},
    {"zero-or-one", pass_on, 1, {ITEMS}, 0, UB_OPTIONAL_ITEM},
    {"one-or-more", pass_on, 1, {ITEMS}, 0, UB_SOME_ITEMS},
    {"exactly-one", pass_on, 1, {ITEMS}, 0, UB_ONE_ITEM},
    {"error", raise_error, 0, {UB_OPTIONAL(QNAME), UB_ONE(STRING), ITEMS}, 0, 0},
    {"reverse", reverse, 1, {ITEMS}, 0, 0},
    {"subsequence", subsequence, 2, {ITEMS, UB_ONE(DOUBLE), UB_ONE(DOUBLE)}, 0, 0},
    {"insert-before", splice, 3, {ITEMS, UB_ONE(INTEGER), ITEMS}, 0, true},
    {"remove", splice, 2, {ITEMS, UB_ONE(INTEGER)}, 0, false},
    {"index-of", index_of, 2, {UB_ANY(ANY_ATOMIC), UB_ONE(ANY_ATOMIC), UB_ONE(STRING)}, UB_TAKES_COLLATION, 0},
    {"distinct-values", distinct_values, 1, {UB_ANY(ANY_ATOMIC), UB_ONE(STRING)}, UB_TAKES_COLLATION, 0},
    {"deep-equal", deep_equal, 2, {ITEMS, ITEMS, UB_ONE(STRING)}, UB_TAKES_COLLATION | UB_GIVES_NO_NUMBER, 0},
    {0},
};
