// Functions on numbers, and those that sum up a sequence.
#include "xpath/functions/library.h"

#include <math.h>

static void number(ub_query *query, const ub_call *call) {
  size_t start = query->stack.count;
  ub_sequence value = call->arguments[0];
  if (query->program->dialect == UB_XPATH_2)
    value = ub_convert_sequence(query, &value, UB_XS_ANY_ATOMIC, UB_OPTIONAL_ITEM, "number");
  ub_item result = value.count ? ub_compatible_number(query, ub_sequence_at(query, &value, 0)) : ub_double_item(NAN);
  query->stack.count = start;
  ub_push(query, result);
}

static void absolute(ub_query *query, const ub_call *call) {
  if (!ub_has_argument(call, 0)) return;
  ub_item value = ub_argument(query, call, 0);
  bool is_negative = ub_xs_is_real(value.type) ? signbit(value.real) : ub_exact_sign(ub_item_exact(value)) < 0;
  value.type = (uint8_t)ub_common_number_type(value.type, value.type);
  ub_push(query, is_negative ? ub_negate(query, value) : value);
}

double ub_round_real(double real) {
  double below = floor(real);
  return copysign(real - below >= 0.5 ? below + 1 : below, real);
}

// The variant is an ub_rounding.
static void round_to_whole(ub_query *query, const ub_call *call) {
  if (!ub_has_argument(call, 0)) return;
  ub_item value = ub_argument(query, call, 0);
  if (!ub_xs_is_real(value.type))
    value = ub_round_decimal(query, value, 0, (ub_rounding)call->variant);
  else if (call->variant == UB_ROUND_HALF_CEILING)
    value.real = ub_round_real(value.real);
  else
    value.real = call->variant == UB_ROUND_FLOOR ? floor(value.real) : ceil(value.real);
  ub_push(query, value);
}

// All the digits of a double, so that a tie is a true one.
static ub_item exact_value(ub_query *query, double real) {
  enum { MANTISSA_BITS = 53, BITS_AT_ONCE = 18 };
  int exponent = 0;
  ub_item value = ub_integer_item((int64_t)ldexp(frexp(real, &exponent), MANTISSA_BITS));
  for (exponent -= MANTISSA_BITS; exponent;) {
    int bits = exponent > 0 ? exponent : -exponent;
    if (bits > BITS_AT_ONCE) bits = BITS_AT_ONCE;
    ub_item factor = ub_integer_item((int64_t)1 << bits);
    // A half is five tenths.
    if (exponent < 0)
      factor =
          ub_decimal_item(query, UB_XS_DECIMAL, ub_exact_of((int64_t)(UB_POWERS_OF_TEN[bits] >> bits), (unsigned)bits));
    value = ub_operate(query, UB_EXACT_MULTIPLY, value, factor, UB_XS_DECIMAL);
    exponent += exponent > 0 ? -bits : bits;
  }
  return value;
}

// The variant is an ub_rounding.
static void round_to_places(ub_query *query, const ub_call *call) {
  enum { BEYOND_ANY_NUMBER = 1 << 24 };
  if (!ub_has_argument(call, 0)) return;
  ub_item value = ub_argument(query, call, 0);
  double asked = call->count > 1 ? ub_number_to_real(query, ub_argument(query, call, 1)) : 0;
  int64_t places = (int64_t)fmax(-BEYOND_ANY_NUMBER, fmin(BEYOND_ANY_NUMBER, asked));
  if (!ub_xs_is_real(value.type)) {
    value = ub_round_decimal(query, value, places, (ub_rounding)call->variant);
  } else if (isfinite(value.real)) {
    ub_item rounded = ub_round_decimal(query, exact_value(query, value.real), places, (ub_rounding)call->variant);
    value.real = copysign(ub_cast(query, rounded, value.type).real, value.real);
  }
  ub_push(query, value);
}

// The atomic values of the first argument, with untyped ones as numbers. Under 1.0's conversions any text is one.
static ub_sequence terms_of(ub_query *query, const ub_call *call) {
  const ub_sequence *items = &call->arguments[0];
  size_t start = query->stack.count;
  if (items->place == UB_RANGE) return *items;
  for (size_t i = 0; i < items->count; i++) {
    size_t first = query->stack.count;
    ub_item item = ub_sequence_at(query, items, i);
    if (query->program->dialect != UB_XPATH_2 && item.type == UB_XS_NODE) item = ub_compatible_number(query, item);
    ub_push_atoms(query, item);
    for (size_t j = first; j < query->stack.count; j++) {
      ub_item term = query->stack.items[j];
      if (term.type == UB_XS_UNTYPED) term = ub_cast(query, term, UB_XS_DOUBLE);
      query->stack.items[j] = term;
    }
  }
  return ub_stack_from(query, start);
}

static ub_item total_of(ub_query *query, const ub_sequence *terms) {
  ub_item total = ub_sequence_at(query, terms, 0);
  bool is_duration = total.type == UB_XS_YEAR_MONTH_DURATION || total.type == UB_XS_DAY_TIME_DURATION;
  for (size_t i = 0; i < terms->count; i++) {
    ub_item term = ub_sequence_at(query, terms, i);
    ub_charge(query, 1);
    if (is_duration ? term.type != total.type : !ub_xs_is_number(term.type))
      ub_fail(query, "FORG0006", "an xs:%s cannot be part of this sum", ub_xs_name(term.type));
    if (i) total = ub_calculate(query, UB_EXACT_ADD, total, term);
  }
  return total;
}

// With the variant, it is avg. The sum of a kept value is kept with it.
static void sum(ub_query *query, const ub_call *call) {
  size_t start = query->stack.count;
  ub_kept *kept = !call->variant && call->arguments[0].place == UB_KEPT ? call->arguments[0].kept : NULL;
  if (kept && kept->total) {
    ub_push(query, kept->total->items[0]);
    return;
  }
  ub_sequence terms = terms_of(query, call);
  ub_item total = terms.count ? total_of(query, &terms) : ub_integer_item(0);
  if (kept && terms.count > 1) kept->total = ub_keep(query, &total, 1);
  query->stack.count = start;
  if (!call->variant && !terms.count && call->count > 1)
    ub_push_part(query, &call->arguments[1], 0, call->arguments[1].count);
  else if (!call->variant)
    ub_push(query, total);
  else if (terms.count)
    ub_push(query, ub_calculate(query, UB_EXACT_DIVIDE, total, ub_integer_item((int64_t)terms.count)));
}

// The variant is the ub_order in which a better value stands to a worse.
static void extreme(ub_query *query, const ub_call *call) {
  size_t start = query->stack.count;
  ub_sequence terms = terms_of(query, call);
  if (!terms.count) return;
  ub_item best = ub_sequence_at(query, &terms, 0);
  ub_xs widest = best.type;
  for (size_t i = 0; i < terms.count; i++) {
    ub_item term = ub_sequence_at(query, &terms, i);
    ub_order order = UB_EQUAL;
    ub_charge(query, 1);
    if (!ub_try_order(query, term, best, false, &order))
      ub_fail(query, "FORG0006", "an xs:%s cannot be ordered against an xs:%s", ub_xs_name(term.type),
              ub_xs_name(best.type));
    if ((int)order == call->variant || (ub_xs_is_real(term.type) && isnan(term.real))) best = term;
    if (term.type < widest) widest = term.type;
  }
  if (ub_xs_is_real(widest)) best = ub_cast(query, best, widest);
  if (best.type == UB_XS_URI && widest != UB_XS_URI) best.type = UB_XS_STRING;
  query->stack.count = start;
  ub_push(query, best);
}

const ub_function UB_NUMBER_FUNCTIONS[] = {
    {"number", number, 1, {UB_OPTIONAL(ITEM)}, UB_DEFAULTS_TO_CONTEXT, 0},
    {"abs", absolute, 1, {UB_OPTIONAL(NUMERIC)}, 0, 0},
    {"floor", round_to_whole, 1, {UB_OPTIONAL(NUMERIC)}, 0, UB_ROUND_FLOOR},
    {"ceiling", round_to_whole, 1, {UB_OPTIONAL(NUMERIC)}, 0, UB_ROUND_CEILING},
    {"round", round_to_whole, 1, {UB_OPTIONAL(NUMERIC)}, 0, UB_ROUND_HALF_CEILING},
    {"round-half-to-even", round_to_places, 1, {UB_OPTIONAL(NUMERIC), UB_ONE(INTEGER)}, 0, UB_ROUND_HALF_EVEN},
    // XPath 3's round, under a name that no expression can spell.
    {"round to places", round_to_places, 2, {UB_OPTIONAL(NUMERIC), UB_ONE(INTEGER)}, 0, UB_ROUND_HALF_CEILING},
    {"sum", sum, 1, {UB_ANY(ITEM), UB_OPTIONAL(ANY_ATOMIC)}, 0, false},
    {"avg", sum, 1, {UB_ANY(ITEM)}, 0, true},
    {"max", extreme, 1, {UB_ANY(ITEM), UB_ONE(STRING)}, UB_TAKES_COLLATION, UB_GREATER},
    {"min", extreme, 1, {UB_ANY(ITEM), UB_ONE(STRING)}, UB_TAKES_COLLATION, UB_LESS},
    {0},
};
