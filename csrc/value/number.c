#include "value/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

const uint64_t UB_POWERS_OF_TEN[20] = {(uint64_t)1e0,  (uint64_t)1e1,  (uint64_t)1e2,  (uint64_t)1e3,  (uint64_t)1e4,
                                       (uint64_t)1e5,  (uint64_t)1e6,  (uint64_t)1e7,  (uint64_t)1e8,  (uint64_t)1e9,
                                       (uint64_t)1e10, (uint64_t)1e11, (uint64_t)1e12, (uint64_t)1e13, (uint64_t)1e14,
                                       (uint64_t)1e15, (uint64_t)1e16, (uint64_t)1e17, (uint64_t)1e18, (uint64_t)1e19};
const double UB_REAL_POWERS_OF_TEN[23] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                          1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

// Digits past the 768th never decide the rounding of a double, except by being there.
enum { DECIDING_DIGITS = 780 };

static ub_text take_digits(ub_text *text) {
  ub_text digits = {text->at, 0};
  while (digits.length < text->length && ub_is_digit(text->at[digits.length])) digits.length++;
  *text = ub_text_after(*text, digits.length);
  return digits;
}

static bool take(ub_text *text, char c) {
  bool next = text->length && text->at[0] == c;
  *text = ub_text_after(*text, next);
  return next;
}

static ub_text without_leading_zeros(ub_text digits) {
  while (take(&digits, '0')) continue;
  return digits;
}

static bool take_decimal(ub_decimal *decimal, ub_text *text, bool integer) {
  bool negative = !take(text, '+') && take(text, '-');
  ub_text whole = take_digits(text), fraction = !integer && take(text, '.') ? take_digits(text) : UB_TEXT("");
  bool has_digits = whole.length || fraction.length;
  while (fraction.length && fraction.at[fraction.length - 1] == '0') fraction.length--;
  whole = without_leading_zeros(whole);
  *decimal = (ub_decimal){negative && (whole.length || fraction.length), whole, fraction};
  return has_digits;
}

bool ub_decimal_read(ub_decimal *decimal, ub_text text, bool integer) {
  return take_decimal(decimal, &text, integer) && !text.length;
}

ub_order ub_fraction_compare(ub_text a, ub_text b) {
  size_t shared = a.length < b.length ? a.length : b.length;
  int order = shared ? memcmp(a.at, b.at, shared) : 0;
  return order ? ub_order_of(order, 0) : ub_order_of(a.length, b.length);
}

ub_order ub_decimal_compare(const ub_decimal *a, const ub_decimal *b) {
  if (a->negative != b->negative) return a->negative ? UB_LESS : UB_GREATER;
  ub_order order = ub_order_of(a->whole.length, b->whole.length);
  if (order == UB_EQUAL) order = ub_fraction_compare(a->whole, b->whole);
  if (order == UB_EQUAL) order = ub_fraction_compare(a->fraction, b->fraction);
  return a->negative ? (ub_order)-order : order;
}

void ub_decimal_write(ub_heap *heap, ub_buffer *buffer, const ub_decimal *decimal) {
  if (decimal->negative) ub_vec_push(heap, buffer, '-');
  ub_buffer_add(heap, buffer, decimal->whole.length ? decimal->whole : UB_TEXT("0"));
  if (!decimal->fraction.length) return;
  ub_vec_push(heap, buffer, '.');
  ub_buffer_add(heap, buffer, decimal->fraction);
}

static uint64_t append_digits(uint64_t number, ub_text digits) {
  for (size_t i = 0; i < digits.length; i++) number = number * 10 + (uint64_t)(digits.at[i] - '0');
  return number;
}

bool ub_decimal_to_integer(const ub_decimal *decimal, int64_t *integer) {
  if (decimal->whole.length > 19) return false;
  uint64_t size = append_digits(0, decimal->whole);
  if (size > (uint64_t)INT64_MAX + decimal->negative) return false;
  *integer = (int64_t)(decimal->negative ? 0 - size : size);
  return true;
}

// strtod gets digits and an exponent but no decimal point, which is the one thing a locale changes.
static double read_by_library(const ub_decimal *decimal, int64_t exponent) {
  char text[DECIDING_DIGITS + 32] = "0";
  const ub_text parts[] = {decimal->whole,
                           decimal->whole.length ? decimal->fraction : without_leading_zeros(decimal->fraction)};
  size_t length = 1;
  bool more = false;
  exponent -= (int64_t)decimal->fraction.length;
  for (size_t part = 0; part < 2; part++) {
    for (size_t i = 0; i < parts[part].length; i++) {
      if (length < DECIDING_DIGITS) {
        text[length++] = parts[part].at[i];
      } else {
        more |= parts[part].at[i] != '0';
        exponent++;
      }
    }
  }
  (void)snprintf(text + length, sizeof text - length, "%se%lld", more ? "1" : "", (long long)exponent - more);
  return strtod(text, NULL);
}

double ub_real_from_scaled(uint64_t units, unsigned scale) {
  if (units <= (uint64_t)1 << 53 || scale == 0) return (double)units / UB_REAL_POWERS_OF_TEN[scale];
#ifdef __SIZEOF_INT128__
  // A quotient of 63 or 64 bits, with any remainder noted in its last, rounds as the true quotient does.
  uint64_t divisor = UB_POWERS_OF_TEN[scale];
  int shift = 63 + __builtin_clzll(units) - __builtin_clzll(divisor);
  __uint128_t dividend = (__uint128_t)units << shift;
  uint64_t quotient = (uint64_t)(dividend / divisor), power_bits = (uint64_t)(1023 - shift) << 52;
  double power = 0;
  memcpy(&power, &power_bits, sizeof power);
  return (double)(quotient | ((uint64_t)dividend != quotient * divisor)) * power;
#else
  char text[UB_NUMBER_SIZE];
  (void)snprintf(text, sizeof text, "%llue-%u", (unsigned long long)units, scale);
  return strtod(text, NULL);
#endif
}

static double magnitude(const ub_decimal *decimal, int64_t exponent) {
  int64_t scale = (int64_t)decimal->fraction.length - exponent;
  if (decimal->whole.length + decimal->fraction.length > 19 || scale < 0 || scale > 19)
    return read_by_library(decimal, exponent);
  return ub_real_from_scaled(append_digits(append_digits(0, decimal->whole), decimal->fraction), (unsigned)scale);
}

double ub_decimal_to_real(const ub_decimal *decimal) {
  return decimal->negative ? -magnitude(decimal, 0) : magnitude(decimal, 0);
}

bool ub_real_read(double *real, ub_text text) {
  bool negative = text.length && text.at[0] == '-';
  if (ub_text_is(text, "INF") || ub_text_is(text, "-INF") || ub_text_is(text, "NaN")) {
    *real = text.at[0] == 'N' ? NAN : negative ? -INFINITY : INFINITY;
    return true;
  }
  ub_decimal digits, power = {0};
  if (!take_decimal(&digits, &text, false)) return false;
  if (((take(&text, 'e') || take(&text, 'E')) && !take_decimal(&power, &text, true)) || text.length) return false;
  int64_t exponent = power.whole.length > 15 ? (int64_t)1e15 : (int64_t)append_digits(0, power.whole);
  double size = magnitude(&digits, power.negative ? -exponent : exponent);
  *real = negative ? -size : size;
  return true;
}

size_t ub_scaled_print(char to[UB_NUMBER_SIZE], int64_t units, unsigned scale) {
  uint64_t size = units < 0 ? 0 - (uint64_t)units : (uint64_t)units;
  for (; scale && size % 10 == 0; scale--) size /= 10;
  char digits[UB_NUMBER_SIZE], *start = digits + sizeof digits;
  for (unsigned place = 0; size || place <= scale; place++, size /= 10) {
    if (place && place == scale) *--start = '.';
    *--start = (char)('0' + size % 10);
  }
  if (units < 0) *--start = '-';
  size_t length = (size_t)(digits + sizeof digits - start);
  memcpy(to, start, length);
  return length;
}

// Writes as "%.*g" does in the C locale.
static size_t print_digits(char to[UB_NUMBER_SIZE], double real, int digits) {
  char local[UB_NUMBER_SIZE];
  (void)snprintf(local, sizeof local, "%.*g", digits, real);
  size_t length = 0;
  for (const char *at = local; *at; at++) {
    if (ub_is_digit(*at) || strchr("e+-", *at))
      to[length++] = *at;
    else if (length && to[length - 1] != '.')
      to[length++] = '.';
  }
  return length;
}

size_t ub_real_print(char to[UB_NUMBER_SIZE], double real) {
  if (!isfinite(real) || real == 0) {
    const char *name = isnan(real) ? "NaN" : real == 0 ? (signbit(real) ? "-0" : "0") : real < 0 ? "-INF" : "INF";
    return (size_t)snprintf(to, UB_NUMBER_SIZE, "%s", name);
  }
  double size = real < 0 ? -real : real;
  for (unsigned scale = 0; scale < 20 && size * UB_REAL_POWERS_OF_TEN[scale] < 1e15; scale++) {
    int64_t units = (int64_t)(size * UB_REAL_POWERS_OF_TEN[scale] + 0.5);
    if ((double)units / UB_REAL_POWERS_OF_TEN[scale] == size)
      return ub_scaled_print(to, real < 0 ? -units : units, scale);
  }
  for (int digits = UB_EXACT_DIGITS;; digits++) {
    size_t length = print_digits(to, real, digits);
    double back = 0;
    if (digits == 17 || (ub_real_read(&back, (ub_text){to, length}) && back == real)) return length;
  }
}

static size_t significant_digits(char to[UB_NUMBER_SIZE], const ub_decimal *decimal) {
  ub_text whole = decimal->whole,
          fraction = whole.length ? decimal->fraction : without_leading_zeros(decimal->fraction);
  while (!fraction.length && whole.length && whole.at[whole.length - 1] == '0') whole.length--;
  if (whole.length + fraction.length > UB_NUMBER_SIZE) return SIZE_MAX;
  memcpy(to, whole.at, whole.length);
  memcpy(to + whole.length, fraction.at, fraction.length);
  return whole.length + fraction.length;
}

bool ub_decimal_survives_real(const ub_decimal *decimal) {
  enum { SAFE_MAGNITUDE = 300 };
  if (decimal->whole.length > SAFE_MAGNITUDE || decimal->fraction.length > SAFE_MAGNITUDE) return false;
  char own[UB_NUMBER_SIZE], printed[UB_NUMBER_SIZE], back[UB_NUMBER_SIZE];
  size_t count = significant_digits(own, decimal);
  if (count <= UB_EXACT_DIGITS || count > 17) return count <= UB_EXACT_DIGITS;
  ub_text text = {printed, ub_real_print(printed, ub_decimal_to_real(decimal))};
  ub_decimal shortest;
  take_decimal(&shortest, &text, false);
  return significant_digits(back, &shortest) == count && memcmp(own, back, count) == 0;
}
