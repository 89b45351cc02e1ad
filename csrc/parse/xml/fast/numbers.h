// Readers of everyday numbers, truth values and dates, straight from padded text. Part of loop.h.
// Each returns false when in doubt, and the converter then decides. With `building`, it completes `cell`, whose head
// holds just the slot. If it spells the cell UB_SPELT_IN_POOL, the caller must keep the text.

// Reads one to eight digits at once.
FAST bool read_digits_8(const char *at, size_t count, uint64_t *number) {
  uint64_t word = ub_load64(at);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
  word = __builtin_bswap64(word);
#endif
  word = (word ^ 0x3030303030303030U) << (64 - 8 * count);
  bool good = !(((word + 0x0606060606060606U) | word) & 0xF0F0F0F0F0F0F0F0U);
  word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FFU;
  word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFFU;
  *number = (word * 10000 + (word >> 32)) & 0xFFFFFFFFU;
  return good;
}

// Reads one to nineteen digits.
FAST bool read_digits(const char *at, size_t count, uint64_t *number) {
  if (UB_LIKELY(count - 1 < 8)) return read_digits_8(at, count, number);
  if (count - 1 >= 19) return false;
  size_t done = count > 16 ? count - 16 : count - 8;
  bool good = read_digits_8(at, done, number);
  for (uint64_t part = 0; done < count; done += 8) {
    good &= read_digits_8(at + done, 8, &part);
    *number = *number * 100000000 + part;
  }
  return good;
}

// Digits, perhaps with a minus and a point, as they were written.
typedef struct {
  const char *digits, *end;
  size_t whole, scale; // how many come before the point, and after it
  bool negative;
} plain_number;

// False if the text starts with no such number, or with a very long one.
FAST bool scan_number(ub_text text, plain_number *number) {
  number->negative = text.at[0] == '-';
  number->digits = text.at + number->negative;
  uint64_t others = nondigit_bits(number->digits) | (uint64_t)3 << 32;
  number->whole = (size_t)__builtin_ctzll(others);
  bool has_point = number->digits[number->whole] == '.';
  size_t length = (size_t)__builtin_ctzll(has_point ? others & (others - 1) : others);
  number->scale = length - number->whole - has_point;
  number->end = number->digits + length;
  return number->whole && length < 32;
}

// Whether it has a needless zero at its start, or a point at its end.
FAST bool is_oddly_spelt(const plain_number *number) {
  return ((number->digits[0] == '0') & (number->whole > 1)) | (number->end[-1] == '.');
}

// The digits as one integer, if there are at most 19.
FAST bool read_units(const plain_number *number, uint64_t *units) {
  if (number->whole + number->scale > 19) return false;
  read_digits(number->digits, number->whole, units);
  if (!number->scale) return true;
  uint64_t fraction = 0;
  read_digits(number->digits + number->whole + 1, number->scale, &fraction);
  *units = *units * UB_POWERS_OF_TEN[number->scale] + fraction;
  return true;
}

FAST int64_t with_sign(uint64_t size, bool negative) { return (int64_t)((size ^ (0 - (uint64_t)negative)) + negative); }

FAST bool read_integer(const ub_type *type, ub_text text, ub_cell *cell, bool building) {
  bool negative = text.at[0] == '-';
  uint64_t size = 0;
  if (text.length > 18 || !read_digits(text.at + negative, text.length - negative, &size)) return false;
  int64_t value = with_sign(size, negative);
  if (building) {
    cell->head |= UB_CELL_INTEGER;
    cell->integer = value;
    if (UB_UNLIKELY((text.at[negative] == '0') & (text.length > 1))) ub_cell_spell(cell, UB_SPELT_IN_POOL);
  }
  return value >= type->least && value <= type->most;
}

// Rounding keeps order, so a double strictly between the rounded bounds stands for a number within the true ones.
FAST bool read_decimal(const ub_type *type, ub_text text, ub_cell *cell, bool building) {
  plain_number number;
  if (!scan_number(text, &number) || number.end != text.at + text.length) return false;
  size_t digits = number.whole + number.scale;
  if (digits > UB_EXACT_DIGITS || digits > type->counts[UB_TOTAL_DIGITS] ||
      number.scale > type->counts[UB_FRACTION_DIGITS])
    return false;
  bool is_bounded = type->lower || type->upper;
  if (!building && !is_bounded) return true;
  uint64_t size = 0;
  read_units(&number, &size);
  int64_t units = with_sign(size, number.negative);
  if (building) {
    cell->head |= UB_CELL_DECIMAL;
    cell->integer = ub_scaled(units, (unsigned)number.scale);
    if (UB_UNLIKELY(is_oddly_spelt(&number) | (number.negative & !size))) ub_cell_spell(cell, UB_SPELT_IN_POOL);
  }
  if (!is_bounded) return true;
  double real = (double)units / UB_REAL_POWERS_OF_TEN[number.scale];
  return real > type->above && real < type->below;
}

// Reads the rest of a real, such as e-05.
FAST bool read_exponent(const char *at, const char *end, int64_t *exponent) {
  if ((*at++ | 0x20) != 'e') return false;
  bool negative = *at == '-';
  at += negative || *at == '+';
  uint64_t size = 0;
  bool good = (size_t)(end - at) - 1 < 3 && read_digits_8(at, (size_t)(end - at), &size);
  *exponent = with_sign(size, negative);
  return good;
}

// units / 10^scale, where one correctly rounded operation gives it.
FAST bool scale_units(uint64_t units, int64_t scale, double *size) {
  bool is_exact = units <= (uint64_t)1 << 53;
  if (UB_LIKELY(is_exact && (uint64_t)scale <= 22))
    *size = (double)(int64_t)units / UB_REAL_POWERS_OF_TEN[scale];
  else if ((uint64_t)scale <= 19)
    *size = ub_real_from_scaled(units, (unsigned)scale);
  else if (is_exact && (uint64_t)-scale <= 22)
    *size = (double)(int64_t)units * UB_REAL_POWERS_OF_TEN[-scale];
  else
    return false;
  return true;
}

FAST bool read_real(const ub_type *type, ub_text text, ub_cell *cell, bool building) {
  plain_number number;
  int64_t exponent = 0;
  const char *end = text.at + text.length;
  if (!scan_number(text, &number) || (UB_UNLIKELY(number.end != end) && !read_exponent(number.end, end, &exponent)))
    return false;
  bool is_bounded = type->lower || type->upper;
  if (!building && !is_bounded) return true;
  uint64_t units = 0;
  double size = 0;
  if (!read_units(&number, &units) || !scale_units(units, (int64_t)number.scale - exponent, &size)) return false;
  double real = size * (1 - 2 * number.negative);
  if (building) {
    cell->head |= UB_CELL_REAL;
    cell->real = real;
    bool is_plain = number.end == end && !is_oddly_spelt(&number);
    ub_cell_spell(cell, is_plain ? ub_spelling_of_real(size, units, number.scale) : UB_SPELT_IN_POOL);
  }
  if (!is_bounded) return true;
  // A bound of a real is itself a real, so a value may be compared with it exactly.
  bool is_float = type->primitive == UB_FLOAT;
  double compared = is_float ? (float)real : real;
  double above = is_float ? (float)type->above : type->above;
  double below = is_float ? (float)type->below : type->below;
  if (UB_LIKELY(compared > above && compared < below)) return true;
  return (compared > above || (compared == above && type->lower && type->lower->facet == UB_MIN_INCLUSIVE)) &&
         (compared < below || (compared == below && type->upper && type->upper->facet == UB_MAX_INCLUSIVE));
}

FAST bool read_boolean(ub_text text, ub_cell *cell, bool building) {
  bool is_true = (text.length == 4) & (memcmp(text.at, "true", 4) == 0),
       is_false = (text.length == 5) & (memcmp(text.at, "fals", 4) == 0) & (text.at[4] == 'e');
  if (building) {
    cell->head |= UB_CELL_BOOLEAN;
    cell->integer = is_true | (text.at[0] == '1');
    ub_cell_spell(cell, text.length == 1 ? UB_SPELT_AS_DIGIT : 0);
  }
  return is_true | is_false | ((text.length == 1) & ((text.at[0] | 1) == '1'));
}

// The value of two digits, or more than 99 if they are not digits.
FAST unsigned two_digits(const char *at) {
  unsigned high = (uint8_t)(at[0] - '0'), low = (uint8_t)(at[1] - '0');
  return low < 10 ? high * 10 + low : 100;
}

// Steps over a year, and over the month and the day if the type has them. NULL if they are not everyday ones.
FAST const char *skip_date(const char *at, unsigned fields) {
  unsigned century = two_digits(at), year = two_digits(at + 2);
  if (century - 1 > 98 || year > 99) return NULL;
  if (!(fields & UB_HAS_MONTH)) return at + 4;
  unsigned month = two_digits(at + 5);
  if (at[4] != '-' || month - 1 > 11) return NULL;
  if (!(fields & UB_HAS_DAY)) return at + 7;
  unsigned day = two_digits(at + 8);
  if (at[7] != '-' || day == 0) return NULL;
  return day <= 28 || day <= (unsigned)ub_days_in_month(century * 100 + year, (int)month) ? at + 10 : NULL;
}

FAST const char *skip_time(const char *at) {
  if (two_digits(at) > 23 || at[2] != ':' || two_digits(at + 3) > 59 || at[5] != ':' || two_digits(at + 6) > 59)
    return NULL;
  at += 8;
  if (*at == '.' && ub_is_digit(at[1]))
    for (at += 2; ub_is_digit(*at);) at++;
  return at;
}

FAST bool is_everyday_date_time(const ub_type *type, ub_text text) {
  const char *at = text.at;
  if (type->fields != UB_HAS_TIME) {
    at = type->fields & UB_HAS_YEAR ? skip_date(at, type->fields) : NULL;
    if (!at || (type->fields & UB_HAS_TIME && *at++ != 'T')) return false;
  }
  if (type->fields & UB_HAS_TIME && !(at = skip_time(at))) return false;
  const char *end = text.at + text.length;
  if (at == end) return true;
  if (*at == '+' || *at == '-')
    return two_digits(at + 1) < 14 && at[3] == ':' && two_digits(at + 4) < 60 && at + 6 == end;
  return *at == 'Z' && at + 1 == end;
}
