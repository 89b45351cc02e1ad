#include "array/spelling.h"

#include "base/hash.h"

#include <math.h>

// Base64 in lines of one width has the spelling (width - WIDTH_BASE) / 4.
enum { WIDTH_BASE = 56 };

static char *record_start(const ub_array *array, const ub_cell *cell) {
  return array->pool.items + *ub_array_offset_field(array, cell);
}

static ub_spelling_record record_of(const ub_array *array, const ub_cell *cell) {
  ub_spelling_record record;
  memcpy(&record, record_start(array, cell), sizeof record);
  return record;
}

static ub_text kept_text(const ub_array *array, const ub_cell *cell) {
  return (ub_text){record_start(array, cell) + sizeof(ub_spelling_record), record_of(array, cell).length};
}

uint32_t ub_array_offset(const ub_array *array, const ub_cell *cell) {
  if (ub_cell_spelling(cell) == UB_SPELT_IN_POOL) return record_of(array, cell).offset;
  return *ub_array_offset_field(array, cell);
}

void ub_array_set_offset(ub_array *array, ub_cell *cell, uint32_t offset) {
  if (ub_cell_spelling(cell) == UB_SPELT_IN_POOL)
    memcpy(record_start(array, cell), &offset, sizeof offset);
  else
    *ub_array_offset_field(array, cell) = offset;
}

void ub_spelling_keep(ub_array *array, ub_cell *cell, ub_text text) {
  ub_spelling_record record = {*ub_array_offset_field(array, cell), (uint32_t)text.length};
  size_t start = array->pool.count;
  if (start + sizeof record + text.length > UINT32_MAX) ub_heap_fail(&array->heap);
  ub_buffer_add(&array->heap, &array->pool, ub_bytes_of(&record, 1));
  ub_buffer_add(&array->heap, &array->pool, text);
  *ub_array_offset_field(array, cell) = (uint32_t)start;
  ub_cell_spell(cell, UB_SPELT_IN_POOL);
}

void ub_spelling_copy(ub_array *array, ub_cell *cell, const ub_array *from, const ub_cell *original) {
  if (ub_cell_spelling(original) != UB_SPELT_IN_POOL) {
    ub_cell_spell(cell, ub_cell_spelling(original));
    return;
  }
  // The two may be one array, whose pool must not move under the text.
  ub_vec_reserve(&array->heap, &array->pool, sizeof(ub_spelling_record) + kept_text(from, original).length);
  ub_spelling_keep(array, cell, kept_text(from, original));
}

// Among hexadecimal digits only letters have the bit 0x40, and only the lower case has 0x20 as well.
static unsigned spelling_of_hex(ub_text text) {
  uint64_t upper = 0, lower = 0;
  size_t i = 0;
  for (; i + sizeof(uint64_t) <= text.length; i += sizeof(uint64_t)) {
    uint64_t word = ub_load64(text.at + i);
    lower |= word & word << 1;
    upper |= word & ~(word << 1);
  }
  for (; i < text.length; i++) {
    uint64_t byte = (uint8_t)text.at[i];
    lower |= byte & byte << 1;
    upper |= byte & ~(byte << 1);
  }
  lower &= 0x4040404040404040U;
  upper &= 0x4040404040404040U;
  if (!lower) return 0;
  return upper ? UB_SPELT_IN_POOL : UB_SPELT_LOWER;
}

// If the lines add up to just the digits that the bytes need, no blank can hide inside one.
static unsigned spelling_of_base64(ub_text text, size_t octets) {
  size_t digits = (octets + 2) / 3 * 4;
  if (text.length == digits) return 0;
  size_t width = 0;
  while (width < text.length && !ub_is_blank(text.at[width])) width++;
  if (width % 4 || width <= WIDTH_BASE || width >= WIDTH_BASE + 4 * UB_SPELT_IN_POOL) return UB_SPELT_IN_POOL;
  for (; digits > width && text.length > width && ub_is_blank(text.at[width]); digits -= width) {
    text = ub_text_after(text, width);
    while (text.length && ub_is_blank(text.at[0])) text = ub_text_after(text, 1);
  }
  return digits <= width && text.length == digits ? (unsigned)(width - WIDTH_BASE) / 4 : UB_SPELT_IN_POOL;
}

unsigned ub_spelling_of_binary(ub_text text, bool is_hex, size_t octets) {
  text = ub_text_trim(text);
  return is_hex ? spelling_of_hex(text) : spelling_of_base64(text, octets);
}

// size * 10^places, exactly rounded to a whole number. UINT64_MAX if that is too hard, or too large.
static uint64_t units_of(double size, size_t places) {
#ifdef __SIZEOF_INT128__
  uint64_t bits = 0;
  memcpy(&bits, &size, sizeof bits);
  uint64_t shift = 1075 - (bits >> 52);
  if (shift - 1 >= 120) return UINT64_MAX;
  __uint128_t product = (__uint128_t)(bits << 12 >> 12 | (uint64_t)1 << 52) * UB_POWERS_OF_TEN[places];
  __uint128_t rounded = ((product >> (shift - 1)) + 1) >> 1;
  if (rounded < UINT64_MAX) return (uint64_t)rounded;
#endif
  (void)size;
  (void)places;
  return UINT64_MAX;
}

// Programs write doubles with 16 or 17 digits, which are nearly always the double's own.
unsigned ub_spelling_of_long_real(double size, uint64_t units, size_t places) {
  if (places >= UB_COUNT(UB_POWERS_OF_TEN)) return UB_SPELT_IN_POOL;
  if (units < UB_POWERS_OF_TEN[UB_EXACT_DIGITS]) return units % 10 ? 0 : UB_SPELT_IN_POOL;
  bool has_17 = units >= UB_POWERS_OF_TEN[16];
  bool is_power = units == UB_POWERS_OF_TEN[UB_EXACT_DIGITS + has_17]; // which leaves its places in doubt
  if (is_power || units >= UB_POWERS_OF_TEN[17] || units_of(size, places) != units) return UB_SPELT_IN_POOL;
  return UB_SPELT_16_DIGITS + has_17;
}

static unsigned places_of_real(double size, unsigned spelling) {
  if (spelling < UB_SPELT_16_DIGITS) return spelling - UB_SPELT_PLACES;
  unsigned places = UB_COUNT(UB_POWERS_OF_TEN) - 1;
  while (places && units_of(size, places) >= UB_POWERS_OF_TEN[16 + spelling - UB_SPELT_16_DIGITS]) places--;
  return places;
}

// Whether a number has just a minus, digits with no needless zero before them, and a point between two digits.
static bool is_plain(ub_text text, size_t *digits, size_t *places) {
  text = ub_text_after(text, text.at[0] == '-');
  size_t whole = 0;
  while (whole < text.length && ub_is_digit(text.at[whole])) whole++;
  if (!whole || (whole > 1 && text.at[0] == '0')) return false;
  *places = 0;
  if (whole < text.length && text.at[whole] == '.')
    while (whole + 1 + *places < text.length && ub_is_digit(text.at[whole + 1 + *places])) ++*places;
  *digits = whole + *places;
  return text.length == *digits + (*places > 0);
}

static unsigned spelling_of_number(ub_cell *cell, ub_text text) {
  ub_cell_kind kind = ub_cell_kind_of(cell);
  size_t digits = 0, places = 0;
  if (!is_plain(text, &digits, &places)) return UB_SPELT_IN_POOL;
  if (kind == UB_CELL_REAL) {
    uint64_t units = 0;
    for (size_t i = 0; i < text.length; i++)
      if (ub_is_digit(text.at[i])) units = units * 10 + (uint64_t)(text.at[i] - '0');
    return digits < UB_COUNT(UB_POWERS_OF_TEN) ? ub_spelling_of_real(fabs(cell->real), units, places)
                                               : UB_SPELT_IN_POOL;
  }
  if (kind >= UB_CELL_STRING) return text.length == cell->text.length ? 0 : UB_SPELT_IN_POOL;
  if (text.at[0] == '-' && !cell->integer) return UB_SPELT_IN_POOL;
  if (kind == UB_CELL_INTEGER) return 0;
  if (digits > UB_SCALED_DIGITS) return UB_SPELT_IN_POOL;
  int64_t power = (int64_t)UB_POWERS_OF_TEN[places - ub_scaled_scale(cell->integer)];
  cell->integer = ub_scaled(ub_scaled_units(cell->integer) * power, (unsigned)places);
  return 0;
}

static unsigned spelling_of(ub_cell *cell, const ub_atom *atom) {
  switch (atom->type->primitive) {
  case UB_BOOLEAN: return atom->text.length == 1 ? UB_SPELT_AS_DIGIT : 0;
  case UB_DECIMAL:
  case UB_FLOAT:
  case UB_DOUBLE: return spelling_of_number(cell, atom->text);
  case UB_HEX:
  case UB_BASE64: return ub_spelling_of_binary(atom->text, atom->type->primitive == UB_HEX, cell->text.length);
  case UB_QNAME:
  case UB_NOTATION: return atom->name.uri.length ? UB_SPELT_IN_POOL : 0;
  default: return 0;
  }
}

void ub_spelling_note(ub_array *array, ub_cell *cell, const ub_atom *atom) {
  unsigned spelling = spelling_of(cell, atom);
  if (spelling == UB_SPELT_IN_POOL)
    ub_spelling_keep(array, cell, atom->text);
  else
    ub_cell_spell(cell, spelling);
}

static void write_scaled(ub_heap *heap, ub_buffer *buffer, bool negative, uint64_t size, unsigned places) {
  char room[UB_NUMBER_SIZE];
  char *start = room + sizeof room;
  for (unsigned place = 0; size || place <= places; place++, size /= 10) {
    if (place && place == places) *--start = '.';
    *--start = (char)('0' + size % 10);
  }
  if (negative) *--start = '-';
  ub_buffer_add(heap, buffer, ub_text_between(start, room + sizeof room));
}

// Breaks the digits from `start` on into lines, with a space between them.
static void break_lines(ub_heap *heap, ub_buffer *buffer, size_t start, size_t width) {
  size_t breaks = (buffer->count - start - 1) / width;
  ub_vec_reserve(heap, buffer, breaks);
  size_t end = buffer->count;
  buffer->count += breaks;
  for (; breaks; breaks--) {
    size_t line = start + breaks * width;
    memmove(buffer->items + line + breaks, buffer->items + line, end - line);
    buffer->items[line + breaks - 1] = ' ';
    end = line;
  }
}

// Writes an atom whose spelling is not in the pool.
static void write_coded(const ub_array *array, const ub_cell *cell, ub_heap *heap, ub_buffer *buffer) {
  ub_cell_kind kind = ub_cell_kind_of(cell);
  unsigned spelling = ub_cell_spelling(cell);
  size_t start = buffer->count;
  if (kind == UB_CELL_DECIMAL) {
    int64_t units = ub_scaled_units(cell->integer);
    write_scaled(heap, buffer, units < 0, (uint64_t)(units < 0 ? -units : units), ub_scaled_scale(cell->integer));
  } else if (kind == UB_CELL_REAL && spelling) {
    double size = fabs(cell->real);
    unsigned places = places_of_real(size, spelling);
    bool is_short = spelling < UB_SPELT_16_DIGITS;
    uint64_t units = is_short ? (uint64_t)llround(size * UB_REAL_POWERS_OF_TEN[places]) : units_of(size, places);
    write_scaled(heap, buffer, signbit(cell->real), units, places);
  } else if (kind == UB_CELL_BOOLEAN && spelling) {
    ub_buffer_add(heap, buffer, cell->integer ? UB_TEXT("1") : UB_TEXT("0"));
  } else {
    ub_array_write_atom(array, cell, heap, buffer);
  }
  if (kind == UB_CELL_BASE64 && spelling) break_lines(heap, buffer, start, WIDTH_BASE + 4 * (size_t)spelling);
  if (kind == UB_CELL_HEX && spelling)
    for (size_t i = start; i < buffer->count; i++) buffer->items[i] |= 0x20;
}

// A string's spelling is kept either for a QName's prefix, or for the blanks that its type changed.
bool ub_array_is_as_written(const ub_array *array, const ub_cell *cell) {
  ub_cell_kind kind = ub_cell_kind_of(cell);
  if (kind != UB_CELL_STRING && kind != UB_CELL_DATE_TIME) return false;
  if (ub_cell_spelling(cell) != UB_SPELT_IN_POOL || !cell->text.length) return true;
  return ub_array_text(array, cell).at[0] != '{' || ub_text_has(kept_text(array, cell), '{');
}

void ub_array_write_text(const ub_array *array, const ub_cell *cell, ub_heap *heap, ub_buffer *buffer) {
  bool is_list = ub_cell_kind_of(cell) == UB_CELL_LIST;
  const ub_cell *first = cell + is_list;
  for (const ub_cell *atom = first; atom < ub_cell_next(cell); atom++) {
    if (atom != first) ub_vec_push(heap, buffer, ' ');
    if (ub_cell_spelling(atom) == UB_SPELT_IN_POOL && !ub_array_is_as_written(array, atom))
      ub_buffer_add_collapsed(heap, buffer, kept_text(array, atom));
    else
      write_coded(array, atom, heap, buffer);
  }
}

void ub_array_write_spelling(const ub_array *array, const ub_cell *cell, ub_heap *heap, ub_buffer *buffer) {
  if (ub_cell_spelling(cell) == UB_SPELT_IN_POOL)
    ub_buffer_add(heap, buffer, kept_text(array, cell));
  else
    ub_array_write_text(array, cell, heap, buffer);
}
