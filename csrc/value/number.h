// Exact decimals and floating point, read and written the same way in every locale.
#ifndef UB_VALUE_NUMBER_H
#define UB_VALUE_NUMBER_H

#include "base/text.h"

typedef enum { UB_LESS = -1, UB_EQUAL, UB_GREATER, UB_UNORDERED } ub_order;

#define ub_order_of(a, b) ((ub_order)(((a) > (b)) - ((a) < (b))))

// A decimal of any length, as a view of its digits.
typedef struct {
  bool negative;    // never for zero
  ub_text whole;    // without leading zeros
  ub_text fraction; // without trailing zeros
} ub_decimal;

enum {
  UB_EXACT_DIGITS = 15, // so many digits always survive a double
  UB_NUMBER_SIZE = 40   // room for what the print functions write
};

extern const uint64_t UB_POWERS_OF_TEN[20];
extern const double UB_REAL_POWERS_OF_TEN[23];

bool ub_decimal_read(ub_decimal *decimal, ub_text text, bool integer);
ub_order ub_decimal_compare(const ub_decimal *a, const ub_decimal *b);
// Compares the digits after two decimal points; neither has trailing zeros.
ub_order ub_fraction_compare(ub_text a, ub_text b);
// Appends the shortest form with no exponent.
void ub_decimal_write(ub_heap *heap, ub_buffer *buffer, const ub_decimal *decimal);
// False if the whole part does not fit.
bool ub_decimal_to_integer(const ub_decimal *decimal, int64_t *integer);
double ub_decimal_to_real(const ub_decimal *decimal);
// Whether the nearest double gives the same digits back.
bool ub_decimal_survives_real(const ub_decimal *decimal);
// Writes units / 10^scale in its shortest form, and returns the length. `scale` is at most 19.
size_t ub_scaled_print(char to[UB_NUMBER_SIZE], int64_t units, unsigned scale);

// Reads XSD's form of a double, correctly rounded.
bool ub_real_read(double *real, ub_text text);
// The double nearest to units / 10^scale, for a scale of at most 19.
double ub_real_from_scaled(uint64_t units, unsigned scale);
// Writes the fewest digits that read back as `real`, or INF, -INF or NaN, and returns the length.
size_t ub_real_print(char to[UB_NUMBER_SIZE], double real);

#endif
