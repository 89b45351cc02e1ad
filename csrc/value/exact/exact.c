// Each operation tries the processor's integers first, and falls back on naturals.
#include "value/exact/exact.h"

#include "value/exact/natural.h"

enum {
  SHORT_DIGITS = 18,      // an int64_t holds any number of so many digits
  QUOTIENT_TRY_PLACES = 6 // everyday quotients, as by 8 or 100, end within so many more places
};

static bool is_negative(ub_exact number) { return ub_exact_sign(number) < 0; }
static uint64_t size_of(int64_t units) { return units < 0 ? 0 - (uint64_t)units : (uint64_t)units; }
static uint32_t greater_scale(ub_exact a, ub_exact b) { return a.scale > b.scale ? a.scale : b.scale; }

// The size of the units. `room` holds the limbs of a short number.
static ub_natural natural_of(uint32_t room[3], ub_exact number) {
  if (!number.count) return ub_natural_of(room, size_of(number.units));
  return (ub_natural){number.limbs, (size_t)size_of(number.count)};
}

// False if it does not fit.
static bool shorten(ub_natural size, bool negative, int64_t *units) {
  if (size.count > 3 || (size.count == 3 && size.limbs[2] > 9)) return false;
  uint64_t whole = 0;
  for (size_t i = size.count; i--;) whole = whole * UB_LIMB_BASE + size.limbs[i];
  *units = (int64_t)(negative ? 0 - whole : whole);
  return whole <= (uint64_t)INT64_MAX + negative;
}

// Makes a result, in its normal form, and closes the workspace. The scale may be negative.
static ub_exact finish(ub_workspace *work, bool negative, ub_natural size, int64_t scale) {
  if (!size.count) scale = 0;
  int64_t dropped = scale > 0 ? (int64_t)ub_natural_final_zeros(size) : 0;
  if (dropped > scale) dropped = scale;
  if (dropped < 0)
    size = ub_natural_shift_up(work, size, (size_t)-dropped);
  else
    size = ub_natural_shift_down(work, size, (size_t)dropped);
  scale -= dropped;
  if (scale > INT32_MAX || size.count > INT32_MAX) ub_heap_fail(work->heap);
  ub_exact number = {.scale = (uint32_t)scale};
  if (!shorten(size, negative, &number.units)) {
    number.limbs = ub_heap_copy(work->heap, size.limbs, size.count, sizeof *size.limbs);
    number.count = negative ? -(int32_t)size.count : (int32_t)size.count;
  }
  ub_workspace_close(work);
  return number;
}

// Multiplies by 10^places. False if that does not fit.
static bool shift_up(int64_t *units, uint32_t places) {
  return places <= SHORT_DIGITS && !__builtin_mul_overflow(*units, (int64_t)UB_POWERS_OF_TEN[places], units);
}

// Gives two short numbers one scale. False if they are long, or would be.
UB_INLINE bool align(ub_exact *a, ub_exact *b) {
  if (a->count || b->count) return false;
  if (a->scale == b->scale) return true;
  ub_exact *coarser = a->scale < b->scale ? a : b;
  uint32_t scale = greater_scale(*a, *b);
  bool fits = shift_up(&coarser->units, scale - coarser->scale);
  coarser->scale = scale;
  return fits;
}

static ub_exact without_final_zeros(ub_exact number) {
  if (!number.units) number.scale = 0;
  for (; number.scale && number.units % 10 == 0; number.scale--) number.units /= 10;
  return number;
}

static bool divide_short(ub_exact a, ub_exact b, ub_exact *result) {
  if (a.count || b.count || b.units == -1 || a.scale > SHORT_DIGITS) return false;
  if (!shift_up(&a.units, b.scale + QUOTIENT_TRY_PLACES) || a.units % b.units) return false;
  *result = without_final_zeros(ub_exact_of(a.units / b.units, a.scale + QUOTIENT_TRY_PLACES));
  return true;
}

UB_INLINE bool operate_short(ub_exact_operation operation, ub_exact a, ub_exact b, ub_exact *result) {
  if (operation == UB_EXACT_DIVIDE) return divide_short(a, b, result);
  if (operation == UB_EXACT_MULTIPLY) {
    result->scale = a.scale + b.scale;
    bool is_short = !a.count && !b.count && result->scale <= 2 * SHORT_DIGITS;
    return is_short && !__builtin_mul_overflow(a.units, b.units, &result->units);
  }
  if (!align(&a, &b)) return false;
  result->scale = operation == UB_EXACT_QUOTIENT ? 0 : a.scale;
  if (operation == UB_EXACT_ADD) return !__builtin_add_overflow(a.units, b.units, &result->units);
  if (operation == UB_EXACT_SUBTRACT) return !__builtin_sub_overflow(a.units, b.units, &result->units);
  if (b.units == -1) return false; // the least integer over -1 would trap
  result->units = operation == UB_EXACT_QUOTIENT ? a.units / b.units : a.units % b.units;
  return true;
}

// How the digits that rounding drops stand to half of the last digit kept.
typedef enum { DROPS_NOTHING, DROPS_LESS, DROPS_HALF, DROPS_MORE } dropped_part;

static bool rounds_away(ub_rounding rounding, dropped_part dropped, bool negative, bool is_odd) {
  if (dropped == DROPS_NOTHING || rounding == UB_ROUND_TO_ZERO) return false;
  if (rounding == UB_ROUND_FLOOR) return negative;
  if (rounding == UB_ROUND_CEILING) return !negative;
  if (dropped != DROPS_HALF) return dropped == DROPS_MORE;
  if (rounding == UB_ROUND_HALF_CEILING) return !negative;
  return rounding == UB_ROUND_HALF_AWAY || is_odd;
}

// Drops one or more digits of a number that is not zero.
static ub_natural round_natural(ub_workspace *work, ub_natural size, size_t digits, bool negative,
                                ub_rounding rounding) {
  static const uint32_t ONE = 1;
  size_t zeros = ub_natural_final_zeros(size);
  unsigned first = ub_natural_digit(size, digits - 1);
  dropped_part dropped = first < 5 ? DROPS_LESS : DROPS_MORE;
  if (first == 5 && zeros == digits - 1) dropped = DROPS_HALF;
  if (zeros >= digits) dropped = DROPS_NOTHING;
  ub_natural kept = ub_natural_shift_down(work, size, digits);
  if (!rounds_away(rounding, dropped, negative, ub_natural_digit(kept, 0) % 2)) return kept;
  return ub_natural_add(work, kept, (ub_natural){&ONE, 1});
}

// x / y / 10^scale. The dividend is made just long enough to give a digit or two more than are kept.
static ub_exact divide_long(ub_workspace *work, bool negative, ub_natural x, ub_natural y, int64_t scale) {
  if (!x.count) return finish(work, false, x, 0);
  int64_t shift = UB_QUOTIENT_DIGITS + 1 + (int64_t)ub_natural_digits(y) - (int64_t)ub_natural_digits(x);
  x = shift < 0 ? ub_natural_shift_down(work, x, (size_t)-shift) : ub_natural_shift_up(work, x, (size_t)shift);
  ub_natural remainder;
  ub_natural quotient = ub_natural_divide(work, x, y, &remainder);
  size_t extra = ub_natural_digits(quotient) - UB_QUOTIENT_DIGITS;
  quotient = round_natural(work, quotient, extra, negative, UB_ROUND_HALF_AWAY);
  return finish(work, negative, quotient, scale + shift - (int64_t)extra);
}

static __attribute__((noinline)) ub_exact operate_long(ub_heap *heap, ub_exact_operation operation, ub_exact a,
                                                       ub_exact b) {
  ub_workspace work;
  ub_workspace_open(&work, heap);
  uint32_t rooms[2][3];
  ub_natural x = natural_of(rooms[0], a);
  ub_natural y = natural_of(rooms[1], b);
  bool negative = is_negative(a);
  bool signs_differ = negative != is_negative(b);
  if (operation == UB_EXACT_MULTIPLY)
    return finish(&work, signs_differ, ub_natural_multiply(&work, x, y), (int64_t)a.scale + b.scale);
  if (operation == UB_EXACT_DIVIDE) return divide_long(&work, signs_differ, x, y, (int64_t)a.scale - b.scale);
  uint32_t scale = greater_scale(a, b);
  x = ub_natural_shift_up(&work, x, scale - a.scale);
  y = ub_natural_shift_up(&work, y, scale - b.scale);
  if (operation == UB_EXACT_QUOTIENT || operation == UB_EXACT_REMAINDER) {
    ub_natural remainder;
    ub_natural quotient = ub_natural_divide(&work, x, y, &remainder);
    if (operation == UB_EXACT_QUOTIENT) return finish(&work, signs_differ, quotient, 0);
    return finish(&work, negative, remainder, scale);
  }
  if (signs_differ == (operation == UB_EXACT_SUBTRACT))
    return finish(&work, negative, ub_natural_add(&work, x, y), scale);
  if (ub_natural_compare(x, y) == UB_LESS) return finish(&work, !negative, ub_natural_subtract(&work, y, x), scale);
  return finish(&work, negative, ub_natural_subtract(&work, x, y), scale);
}

ub_exact ub_exact_operate(ub_heap *heap, ub_exact_operation operation, ub_exact a, ub_exact b) {
  ub_exact result = {.count = 0};
  if (UB_LIKELY(operate_short(operation, a, b, &result))) return result;
  return operate_long(heap, operation, a, b);
}

uint64_t ub_exact_cost(ub_exact_operation operation, ub_exact a, ub_exact b) {
  enum { SHORT_LIMBS = 3, QUOTIENT_LIMBS = UB_QUOTIENT_DIGITS / UB_LIMB_DIGITS + 2 };
  uint64_t both = ub_exact_size(a) + ub_exact_size(b);
  if (!both || operation == UB_EXACT_ADD || operation == UB_EXACT_SUBTRACT) return both;
  uint64_t first = size_of(a.count) + SHORT_LIMBS;
  uint64_t second = size_of(b.count) + SHORT_LIMBS;
  if (operation == UB_EXACT_MULTIPLY) return both + first * second;
  if (operation == UB_EXACT_DIVIDE) return both + QUOTIENT_LIMBS * second;
  // Aligning the points makes one of them longer.
  uint32_t scale = greater_scale(a, b);
  return both + 2 * (first + (scale - a.scale) / UB_LIMB_DIGITS) * (second + (scale - b.scale) / UB_LIMB_DIGITS);
}

size_t ub_exact_digits(ub_exact number) {
  uint32_t room[3];
  size_t digits = ub_natural_digits(natural_of(room, number));
  return digits > number.scale ? digits : number.scale;
}

ub_exact ub_exact_negate(ub_heap *heap, ub_exact number) {
  return ub_exact_operate(heap, UB_EXACT_SUBTRACT, ub_exact_of(0, number.scale), number);
}

// Compares the sizes of two numbers that are not zero.
static ub_order compare_sizes(ub_exact a, ub_exact b) {
  uint32_t rooms[2][3];
  ub_natural x = natural_of(rooms[0], a);
  ub_natural y = natural_of(rooms[1], b);
  if (a.scale == b.scale) return ub_natural_compare(x, y);
  size_t x_left = ub_natural_digits(x);
  size_t y_left = ub_natural_digits(y);
  ub_order order = ub_order_of((int64_t)x_left - a.scale, (int64_t)y_left - b.scale);
  while (order == UB_EQUAL && (x_left || y_left)) {
    unsigned x_digit = x_left ? ub_natural_digit(x, --x_left) : 0;
    unsigned y_digit = y_left ? ub_natural_digit(y, --y_left) : 0;
    order = ub_order_of(x_digit, y_digit);
  }
  return order;
}

ub_order ub_exact_compare(ub_exact a, ub_exact b) {
  ub_exact x = a, y = b;
  if (UB_LIKELY(align(&x, &y))) return ub_order_of(x.units, y.units);
  int sign = ub_exact_sign(a);
  if (!sign || sign != ub_exact_sign(b)) return ub_order_of(sign, ub_exact_sign(b));
  return sign < 0 ? compare_sizes(b, a) : compare_sizes(a, b);
}

static ub_exact round_short(ub_exact number, uint32_t places, ub_rounding rounding) {
  int64_t power = (int64_t)UB_POWERS_OF_TEN[number.scale - places];
  int64_t kept = number.units / power;
  int64_t twice_rest = 2 * (int64_t)size_of(number.units % power);
  dropped_part dropped = twice_rest ? (dropped_part)(DROPS_HALF + ub_order_of(twice_rest, power)) : DROPS_NOTHING;
  if (rounds_away(rounding, dropped, number.units < 0, kept % 2 != 0)) kept += ub_exact_sign(number);
  return ub_exact_of(kept, places);
}

ub_exact ub_exact_round(ub_heap *heap, ub_exact number, int64_t places, ub_rounding rounding) {
  if (places >= number.scale) return number;
  if (!ub_exact_sign(number)) return ub_exact_of(0, 0);
  if (!number.count && places >= 0 && number.scale - places <= SHORT_DIGITS)
    return round_short(number, (uint32_t)places, rounding);
  uint32_t room[3];
  ub_natural size = natural_of(room, number);
  if (places < -(int64_t)ub_natural_digits(size)) return ub_exact_of(0, 0);
  ub_workspace work;
  ub_workspace_open(&work, heap);
  size = round_natural(&work, size, (size_t)(number.scale - places), is_negative(number), rounding);
  return finish(&work, is_negative(number), size, places);
}

// number * 10^exponent, in its normal form.
static ub_exact move_point(ub_heap *heap, ub_exact number, int64_t exponent) {
  ub_workspace work;
  ub_workspace_open(&work, heap);
  uint32_t room[3];
  return finish(&work, is_negative(number), natural_of(room, number), number.scale - exponent);
}

ub_exact ub_exact_normalise(ub_heap *heap, ub_exact number) {
  if (!number.count) return without_final_zeros(number);
  return number.scale && number.limbs[0] % 10 == 0 ? move_point(heap, number, 0) : number;
}

ub_exact ub_exact_from_decimal(ub_heap *heap, const ub_decimal *decimal) {
  ub_text whole = decimal->whole, fraction = decimal->fraction;
  if (whole.length + fraction.length <= SHORT_DIGITS) {
    int64_t units = 0;
    for (size_t i = 0; i < whole.length; i++) units = units * 10 + (whole.at[i] - '0');
    for (size_t i = 0; i < fraction.length; i++) units = units * 10 + (fraction.at[i] - '0');
    return ub_exact_of(decimal->negative ? -units : units, (unsigned)fraction.length);
  }
  ub_workspace work;
  ub_workspace_open(&work, heap);
  return finish(&work, decimal->negative, ub_natural_read(&work, whole, fraction), (int64_t)fraction.length);
}

bool ub_exact_read(ub_heap *heap, ub_exact *number, ub_text text, bool allows_exponent) {
  ub_decimal digits, power;
  int64_t exponent = 0;
  if (!ub_decimal_read(&digits, text, false)) {
    size_t mark = 0;
    while (mark < text.length && (text.at[mark] | 0x20) != 'e') mark++;
    if (!allows_exponent || mark == text.length || !ub_decimal_read(&digits, (ub_text){text.at, mark}, false))
      return false;
    if (!ub_decimal_read(&power, ub_text_after(text, mark + 1), true) || !ub_decimal_to_integer(&power, &exponent))
      return false;
    if (size_of(exponent) > UB_LARGEST_EXPONENT) return false;
  }
  *number = ub_exact_from_decimal(heap, &digits);
  if (exponent) *number = move_point(heap, *number, exponent);
  return true;
}

static void add_zeros(ub_heap *heap, ub_buffer *buffer, size_t count) {
  ub_vec_reserve(heap, buffer, count);
  memset(buffer->items + buffer->count, '0', count);
  buffer->count += count;
}

void ub_exact_write(ub_heap *heap, ub_buffer *buffer, ub_exact number, size_t least_places) {
  number = ub_exact_normalise(heap, number);
  uint32_t room[3];
  ub_natural size = natural_of(room, number);
  size_t digits = ub_natural_digits(size);
  if (is_negative(number)) ub_vec_push(heap, buffer, '-');
  size_t places = least_places > number.scale ? least_places : number.scale;
  size_t whole = digits > number.scale ? digits - number.scale : 1;
  size_t start = buffer->count;
  add_zeros(heap, buffer, places ? whole + 1 + places : whole);
  char *point = buffer->items + start + whole;
  if (places) *point = '.';
  uint32_t limb = 0;
  for (size_t place = 0; place < digits; place++, limb /= 10) {
    if (place % UB_LIMB_DIGITS == 0) limb = size.limbs[place / UB_LIMB_DIGITS];
    char *to = place < number.scale ? point + (number.scale - place) : point - 1 - (place - number.scale);
    *to = (char)('0' + limb % 10);
  }
}

ub_exact ub_exact_from_real(ub_heap *heap, double real) {
  char room[UB_NUMBER_SIZE];
  ub_exact number = ub_exact_of(0, 0);
  ub_exact_read(heap, &number, (ub_text){room, ub_real_print(room, real)}, true);
  return number;
}

double ub_exact_to_real(ub_heap *heap, ub_exact number) {
  if (!number.count && number.scale <= SHORT_DIGITS) {
    double size = ub_real_from_scaled(size_of(number.units), number.scale);
    return number.units < 0 ? -size : size;
  }
  ub_buffer text = {0};
  ub_exact_write(heap, &text, number, 0);
  double real = 0;
  ub_real_read(&real, ub_buffer_text(&text));
  ub_vec_free(heap, &text);
  return real;
}

bool ub_exact_to_integer(ub_heap *heap, ub_exact number, int64_t *integer) {
  number = ub_exact_normalise(heap, number);
  if (number.count || number.scale) return false;
  *integer = number.units;
  return true;
}
