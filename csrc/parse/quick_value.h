// Conversions of everyday values for the quick loop, straight from padded text. Part of quick_loop.h.
// Each returns false when in doubt, and the general code then decides. With `building`, it completes `cell`, whose
// head holds just the slot.

// Reads one to eight digits at once.
QUICK bool read_digits_8(const char *at, size_t count, uint64_t *number) {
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

// Reads one to sixteen digits.
QUICK bool read_digits(const char *at, size_t count, uint64_t *number) {
  if (UB_LIKELY(count - 1 < 8)) return read_digits_8(at, count, number);
  uint64_t high = 0;
  if (count - 1 >= 16 || !read_digits_8(at, count - 8, &high) || !read_digits_8(at + count - 8, 8, number))
    return false;
  *number += high * 100000000;
  return true;
}

typedef struct {
  uint64_t units;
  size_t digits, scale; // as written
  bool negative;
} plain_number;

// Reads digits with perhaps a minus and a point, up to 19 of them.
QUICK bool read_plain_number(ub_text text, plain_number *number) {
  number->negative = text.at[0] == '-';
  text = ub_text_after(text, number->negative);
  size_t whole = find_point(text.at);
  if (whole >= text.length) {
    number->digits = text.length;
    number->scale = 0;
    return read_digits(text.at, text.length, &number->units);
  }
  uint64_t fraction = 0;
  number->digits = text.length - 1;
  number->scale = number->digits - whole;
  if (number->digits > 19 || !read_digits(text.at, whole, &number->units) ||
      !read_digits(text.at + whole + 1, number->scale, &fraction))
    return false;
  number->units = number->units * UB_POWERS_OF_TEN[number->scale] + fraction;
  return true;
}

QUICK int64_t with_sign(uint64_t size, bool negative) {
  return (int64_t)((size ^ (0 - (uint64_t)negative)) + negative);
}

QUICK bool quick_integer(const ub_type *type, ub_text text, ub_cell *cell, bool building) {
  bool negative = text.at[0] == '-';
  uint64_t size = 0;
  if (!read_digits(text.at + negative, text.length - negative, &size)) return false;
  int64_t value = with_sign(size, negative);
  if (building) {
    cell->head |= UB_CELL_INTEGER;
    cell->integer = value;
  }
  return value >= type->least && value <= type->most;
}

// Rounding keeps order, so a double strictly between the rounded bounds stands for a number within the true ones.
QUICK bool quick_decimal(const ub_type *type, ub_text text, ub_cell *cell, bool building) {
  plain_number number;
  if (!read_plain_number(text, &number) || number.digits > UB_EXACT_DIGITS ||
      number.digits > type->counts[UB_TOTAL_DIGITS] || number.scale > type->counts[UB_FRACTION_DIGITS])
    return false;
  int64_t units = with_sign(number.units, number.negative);
  if (building) {
    cell->head |= UB_CELL_DECIMAL;
    cell->integer = ub_scaled(units, (unsigned)number.scale);
  }
  if (!type->lower && !type->upper) return true;
  double real = (double)units / UB_REAL_POWERS_OF_TEN[number.scale];
  return real > type->above && real < type->below;
}

QUICK bool quick_real(const ub_type *type, ub_text text, ub_cell *cell, bool building) {
  plain_number number;
  if (!read_plain_number(text, &number)) return false;
  bool bounded = type->lower || type->upper;
  if (!building && !bounded) return true;
  double size = UB_LIKELY(number.digits <= UB_EXACT_DIGITS)
                    ? (double)(int64_t)number.units / UB_REAL_POWERS_OF_TEN[number.scale]
                    : ub_real_from_scaled(number.units, (unsigned)number.scale);
  double real = size * (1 - 2 * number.negative);
  if (building) {
    cell->head |= UB_CELL_REAL;
    cell->real = real;
  }
  if (type->primitive == UB_FLOAT)
    return !bounded || ((float)real > (float)type->above && (float)real < (float)type->below);
  return real > type->above && real < type->below;
}

QUICK bool quick_boolean(ub_text text, ub_cell *cell, bool building) {
  bool is_true = (text.length == 4) & (memcmp(text.at, "true", 4) == 0),
       is_false = (text.length == 5) & (memcmp(text.at, "fals", 4) == 0) & (text.at[4] == 'e');
  if (building) {
    cell->head |= UB_CELL_BOOLEAN;
    cell->integer = is_true | (text.at[0] == '1');
  }
  return is_true | is_false | ((text.length == 1) & ((text.at[0] | 1) == '1'));
}

// The value of two digits, or more than 99 if they are not digits.
QUICK unsigned two_digits(const char *at) {
  unsigned high = (uint8_t)(at[0] - '0'), low = (uint8_t)(at[1] - '0');
  return low < 10 ? high * 10 + low : 100;
}

QUICK bool is_everyday_moment(const ub_type *type, ub_text text) {
  const char *at = text.at;
  unsigned century = two_digits(at), year = two_digits(at + 2), month = two_digits(at + 5), day = two_digits(at + 8);
  if (century - 1 > 98 || year > 99 || at[4] != '-' || at[7] != '-' || month - 1 > 11 || day == 0) return false;
  if (day > 28 && day > (unsigned)ub_days_in_month(century * 100 + year, (int)month)) return false;
  at += 10;
  if (type->fields & UB_HAS_TIME) {
    if (at[0] != 'T' || two_digits(at + 1) > 23 || at[3] != ':' || two_digits(at + 4) > 59 || at[6] != ':' ||
        two_digits(at + 7) > 59)
      return false;
    at += 9;
    if (*at == '.' && ub_is_digit(at[1]))
      for (at += 2; ub_is_digit(*at);) at++;
  }
  if (*at == '+' || *at == '-')
    return two_digits(at + 1) < 14 && at[3] == ':' && two_digits(at + 4) < 60 && at + 6 == text.at + text.length;
  return at + (*at == 'Z') == text.at + text.length;
}

// A character takes one to four bytes, so the length in bytes often settles the length in characters.
QUICK bool is_everyday_string(const ub_type *type, ub_text text) {
  if (type->whitespace && !is_normalised(text, type->whitespace == UB_COLLAPSE)) return false;
  if (UB_UNLIKELY(text.length > type->longest || (text.length + 3) / 4 < type->shortest)) {
    size_t count = count_characters(text);
    if (count < type->shortest || count > type->longest) return false;
  }
  for (const ub_pattern *pattern = type->pattern; pattern; pattern = pattern->inherited)
    if (!pattern->regex.dfa.rows || !ub_dfa_matches(&pattern->regex.dfa, text)) return false;
  return !type->enumeration || ub_symbols_find(&type->enumeration->keys, text) != UB_NONE;
}

QUICK bool keep_text(ub_xml *x, ub_text text, ub_cell_kind kind, ub_cell *cell, bool building) {
  if (!building) return true;
  ub_buffer *pool = &x->run->array->pool;
  cell->head |= kind;
  cell->text.start = (uint32_t)pool->count;
  cell->text.length = (uint32_t)text.length;
  pool->count += text.length;
  copy_text(pool->items + cell->text.start, text);
  return true;
}

QUICK bool convert_everyday(ub_xml *x, const ub_type *type, ub_text text, ub_cell *cell, bool building) {
  switch (type->quick) {
  case UB_QUICK_STRING: return is_everyday_string(type, text) && keep_text(x, text, UB_CELL_STRING, cell, building);
  case UB_QUICK_INTEGER: return quick_integer(type, text, cell, building);
  case UB_QUICK_DECIMAL: return quick_decimal(type, text, cell, building);
  case UB_QUICK_REAL: return quick_real(type, text, cell, building);
  case UB_QUICK_BOOLEAN: return quick_boolean(text, cell, building);
  case UB_QUICK_MOMENT: return is_everyday_moment(type, text) && keep_text(x, text, UB_CELL_MOMENT, cell, building);
  default: return false;
  }
}

// The conversions are out of line, so that the loop around them keeps its registers.
QUICK_APART bool check_typed(ub_xml *x, const ub_type *type, ub_text text) {
  return UB_LIKELY(convert_everyday(x, type, text, NULL, false)) || ub_quick_convert(x, type, text, NULL);
}

QUICK_APART bool build_typed(ub_xml *x, const ub_type *type, ub_text text, ub_cell *cell) {
  return UB_LIKELY(convert_everyday(x, type, text, cell, true)) || ub_quick_convert(x, type, text, cell);
}

QUICK bool quick_value(ub_xml *x, const ub_type *type, ub_text text, ub_cell *cell, uint32_t slot, uint32_t offset,
                       bool building) {
  if (building) {
    cell->head = slot << UB_KIND_BITS;
    cell->offset = offset;
  }
  if (type->quick == UB_QUICK_ANY_STRING) return keep_text(x, text, UB_CELL_STRING, cell, building);
  return building ? build_typed(x, type, text, cell) : check_typed(x, type, text);
}

// Returns the next free cell.
QUICK ub_cell *add_string(const cursor *c, ub_cell *cell, uint32_t slot, const char *at, ub_text text, bool building) {
  if (!building) return NULL;
  cell->head = slot << UB_KIND_BITS;
  cell->offset = offset_of(c, at);
  keep_text(c->x, text, UB_CELL_STRING, cell, true);
  return cell + 1;
}
