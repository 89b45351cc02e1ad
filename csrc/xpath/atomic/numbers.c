#include "xpath/atomic/atomic.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
  MOST_DIGITS = 1000000,
  LIMB_DIGITS = 9,
  LONG_STEPS = 12,     // for an operation on a long decimal, besides those for its length
  LIBRARY_STEPS = 150, // for finding the shortest digits of a double
  FLOAT_DIGITS = 9
};

UB_INLINE bool is_short(ub_item item) { return item.scale != UB_LONG_SCALE; }

static void end_work(ub_query *query) {
  if (query->work.blocks) ub_heap_clear(&query->work);
}

static ub_exact charged_exact(ub_query *query, ub_item item) {
  ub_exact number = ub_item_exact(item);
  if (!is_short(item)) ub_charge(query, LONG_STEPS + 2 * ub_exact_size(number));
  return number;
}

ub_item ub_decimal_item(ub_query *query, ub_xs type, ub_exact number) {
  if (number.scale && ub_xs_is_integer(type)) number = ub_exact_normalise(&query->work, number);
  ub_item item = {.type = (uint8_t)type, .scale = (uint8_t)number.scale, .units = number.units};
  if (number.count || number.scale >= UB_LONG_SCALE) {
    if (ub_exact_size(number) > MOST_DIGITS / LIMB_DIGITS)
      ub_exceed(query, "a number has more than %u digits", (uint64_t)MOST_DIGITS);
    ub_charge(query, LONG_STEPS + ub_exact_size(number));
    item = ub_decimal_item_in(ub_arena_take(query, ub_decimal_room(number)), type, number);
  }
  end_work(query);
  return item;
}

ub_item ub_operate(ub_query *query, ub_exact_operation operation, ub_item a, ub_item b, ub_xs type) {
  ub_exact left = charged_exact(query, a), right = charged_exact(query, b);
  if (operation >= UB_EXACT_DIVIDE && !ub_exact_sign(right)) ub_fail(query, "FOAR0001", "division by zero");
  ub_charge(query, 1 + ub_exact_cost(operation, left, right));
  return ub_decimal_item(query, type, ub_exact_operate(&query->work, operation, left, right));
}

ub_item ub_round_decimal(ub_query *query, ub_item item, int64_t places, ub_rounding rounding) {
  ub_exact rounded = ub_exact_round(&query->work, charged_exact(query, item), places, rounding);
  if (places <= 0 && rounded.scale) rounded = ub_exact_normalise(&query->work, rounded);
  return ub_decimal_item(query, ub_xs_is_integer(item.type) ? UB_XS_INTEGER : UB_XS_DECIMAL, rounded);
}

ub_order ub_compare_decimals(ub_query *query, ub_item a, ub_item b) {
  if (a.scale == b.scale && is_short(a)) return ub_order_of(a.units, b.units);
  return ub_exact_compare(charged_exact(query, a), charged_exact(query, b));
}

double ub_number_to_real(ub_query *query, ub_item number) {
  if (ub_xs_is_real(number.type)) return number.real;
  if (!number.scale) return (double)number.units;
  double real = ub_exact_to_real(&query->work, charged_exact(query, number));
  end_work(query);
  return real;
}

// The double with the fewest digits that gives this float back. The locale's point is both written and read.
static double shortest_for_float(double real) {
  for (int digits = 1; digits < FLOAT_DIGITS; digits++) {
    char text[UB_NUMBER_SIZE];
    (void)snprintf(text, sizeof text, "%.*e", digits - 1, real);
    double shorter = strtod(text, NULL);
    if ((float)shorter == (float)real) return shorter;
  }
  char text[UB_NUMBER_SIZE];
  (void)snprintf(text, sizeof text, "%.*e", FLOAT_DIGITS - 1, real);
  return strtod(text, NULL);
}

ub_item ub_number_to_decimal(ub_query *query, ub_item number) {
  if (!ub_xs_is_real(number.type)) return number;
  bool is_everyday =
      number.type == UB_XS_DOUBLE && fabs(number.real) < 1e9 && round(number.real * 1e4) / 1e4 == number.real;
  ub_charge(query, is_everyday ? 4 : LIBRARY_STEPS);
  double real = number.type == UB_XS_FLOAT ? shortest_for_float(number.real) : number.real;
  return ub_decimal_item(query, UB_XS_DECIMAL, ub_exact_from_real(&query->work, real));
}

bool ub_number_to_integer(ub_query *query, ub_item number, int64_t *integer) {
  if (ub_xs_is_real(number.type)) {
    if (!(fabs(number.real) < 0x1p63) || number.real != trunc(number.real)) return false;
    *integer = (int64_t)number.real;
    return true;
  }
  bool fits = ub_exact_to_integer(&query->work, charged_exact(query, number), integer);
  end_work(query);
  return fits;
}

ub_xs ub_common_number_type(ub_xs a, ub_xs b) {
  ub_xs wider = a < b ? a : b;
  return wider < UB_XS_INTEGER ? wider : UB_XS_INTEGER;
}

static double real_as(ub_query *query, ub_item number, ub_xs type) {
  double real = ub_number_to_real(query, number);
  return type == UB_XS_FLOAT ? (float)real : real;
}

ub_order ub_compare_numbers(ub_query *query, ub_item a, ub_item b) {
  ub_xs type = ub_common_number_type(a.type, b.type);
  if (!ub_xs_is_real(type)) return ub_compare_decimals(query, a, b);
  double left = real_as(query, a, type), right = real_as(query, b, type);
  return isnan(left) || isnan(right) ? UB_UNORDERED : ub_order_of(left, right);
}

static ub_item calculate_reals(ub_query *query, ub_exact_operation operation, double a, double b, ub_xs type) {
  double result = 0;
  switch (operation) {
  case UB_EXACT_ADD: result = a + b; break;
  case UB_EXACT_SUBTRACT: result = a - b; break;
  case UB_EXACT_MULTIPLY: result = a * b; break;
  case UB_EXACT_REMAINDER:
    ub_charge(query, fabs(a) > 0x1p64 * fabs(b) ? LIBRARY_STEPS : 4);
    result = fmod(a, b);
    break;
  default: result = a / b;
  }
  ub_item item = {.type = (uint8_t)type, .real = type == UB_XS_FLOAT ? (float)result : result};
  if (operation != UB_EXACT_QUOTIENT) return item;
  if (b == 0) ub_fail(query, "FOAR0001", "division by zero");
  if (!isfinite(item.real)) ub_fail(query, "FOAR0002", "the result of idiv is no finite number");
  return ub_cast(query, item, UB_XS_INTEGER);
}

ub_item ub_calculate_numbers(ub_query *query, ub_exact_operation operation, ub_item a, ub_item b) {
  ub_xs type = ub_common_number_type(a.type, b.type);
  bool may_be_infinite = query->program->dialect != UB_XPATH_2 && operation >= UB_EXACT_DIVIDE;
  if (may_be_infinite && !ub_xs_is_real(type) && !ub_exact_sign(ub_item_exact(b))) type = UB_XS_DOUBLE;
  if (ub_xs_is_real(type))
    return calculate_reals(query, operation, real_as(query, a, type), real_as(query, b, type), type);
  if (operation == UB_EXACT_DIVIDE) type = UB_XS_DECIMAL;
  return ub_operate(query, operation, a, b, operation == UB_EXACT_QUOTIENT ? UB_XS_INTEGER : type);
}

ub_item ub_negate(ub_query *query, ub_item number) {
  if (ub_xs_is_real(number.type)) return (ub_item){.type = number.type, .real = -number.real};
  return ub_decimal_item(query, ub_common_number_type(number.type, number.type),
                         ub_exact_negate(&query->work, charged_exact(query, number)));
}

// Rewrites plain digits, such as -0.00125, as -1.25E-3.
static ub_text with_exponent(ub_query *query, ub_text plain) {
  ub_decimal decimal;
  ub_decimal_read(&decimal, plain, false);
  ub_buffer *text = ub_begin_text(query);
  if (decimal.negative) ub_vec_push(&query->heap, text, '-');
  size_t first = text->count, zeros = 0;
  while (!decimal.whole.length && decimal.fraction.at[zeros] == '0') zeros++;
  ub_buffer_format(&query->heap, text, ".%t%t0", decimal.whole, ub_text_after(decimal.fraction, zeros));
  text->items[first] = text->items[first + 1];
  text->items[first + 1] = '.';
  while (text->count > first + 3 && text->items[text->count - 1] == '0') text->count--;
  uint64_t exponent = decimal.whole.length ? decimal.whole.length - 1 : zeros + 1;
  ub_buffer_format(&query->heap, text, "E%s%u", decimal.whole.length ? "" : "-", exponent);
  return ub_end_text(query);
}

ub_text ub_number_text(ub_query *query, ub_item number) {
  if (!ub_xs_is_real(number.type)) {
    ub_exact exact = charged_exact(query, number);
    ub_charge(query, 4 + 2 * ub_exact_size(exact));
    ub_exact_write(&query->heap, ub_begin_text(query), exact, 0);
    return ub_end_text(query);
  }
  double real = number.real, size = fabs(real);
  bool is_2 = query->program->dialect == UB_XPATH_2;
  if (isnan(real)) return UB_TEXT("NaN");
  if (isinf(real)) return ub_text_after(is_2 ? UB_TEXT("-INF") : UB_TEXT("-Infinity"), real > 0);
  if (real == 0) return is_2 && signbit(real) ? UB_TEXT("-0") : UB_TEXT("0");
  ub_text plain = ub_number_text(query, ub_number_to_decimal(query, number));
  double least_plain = number.type == UB_XS_FLOAT ? (float)1e-6 : 1e-6;
  return is_2 && (size < least_plain || size >= 1e6) ? with_exponent(query, plain) : plain;
}
