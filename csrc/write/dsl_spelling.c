#include "write/dsl_spelling.h"

#include <math.h>

enum { MOST_ZEROS = 24 };

typedef struct {
  ub_dsl_speller *speller;
  const ub_array *array;
  const ub_type *type;
  const ub_cell *first, *end; // the value, or the items of a list
} job;

static bool is_decimal(const ub_cell *cell) {
  ub_cell_kind kind = ub_cell_kind_of(cell);
  return kind == UB_CELL_INTEGER || kind == UB_CELL_DECIMAL || kind == UB_CELL_LONG_INTEGER ||
         kind == UB_CELL_LONG_DECIMAL;
}

static bool is_real(const ub_cell *cell) { return ub_cell_kind_of(cell) == UB_CELL_REAL && isfinite(cell->real); }

static bool has_styles(const ub_cell *cell) {
  return is_decimal(cell) || is_real(cell) || ub_cell_kind_of(cell) == UB_CELL_BOOLEAN ||
         ub_cell_kind_of(cell) == UB_CELL_HEX;
}

static void add_zeros(ub_heap *heap, ub_buffer *to, int64_t count) {
  for (; count > 0; count--) ub_vec_push(heap, to, '0');
}

// Leaves the significant digits of an unsigned number in `digits`, and gives how many stand before the point.
static int64_t read_digits(ub_heap *heap, ub_buffer *digits, ub_text number) {
  int64_t point = 0, exponent = 0;
  bool in_fraction = false;
  size_t i = 0;
  for (digits->count = 0; i < number.length && !ub_is_letter(number.at[i]); i++) {
    in_fraction |= number.at[i] == '.';
    if (number.at[i] == '.') continue;
    if (digits->count || number.at[i] != '0') ub_vec_push(heap, digits, number.at[i]);
    point += digits->count ? !in_fraction : -(int64_t)in_fraction;
  }
  ub_text rest = ub_text_after(number, i);
  for (; i < number.length; i++)
    if (ub_is_digit(number.at[i])) exponent = exponent * 10 + (number.at[i] - '0');
  while (digits->count && *ub_vec_last(digits) == '0') digits->count--;
  return digits->count ? point + (ub_text_has(rest, '-') ? -exponent : exponent) : 1;
}

static void add_mantissa(ub_heap *heap, ub_buffer *to, ub_text digits, int64_t point, const ub_dsl_style *style) {
  size_t whole = point <= 0 ? 0 : (size_t)point < digits.length ? (size_t)point : digits.length;
  add_zeros(heap, to, style->leading + (point <= 0 && !style->bare_point));
  ub_buffer_add(heap, to, (ub_text){digits.at, whole});
  add_zeros(heap, to, point - (int64_t)whole);
  if (whole < digits.length || style->trailing) ub_vec_push(heap, to, '.');
  add_zeros(heap, to, -point);
  ub_buffer_add(heap, to, ub_text_after(digits, whole));
  add_zeros(heap, to, style->trailing);
}

static void add_number(ub_dsl_speller *speller, ub_buffer *to, ub_text number, bool real, const ub_dsl_style *style) {
  ub_heap *heap = speller->converter.heap;
  bool negative = number.at[0] == '-', has_exponent = real && style->exponent;
  if (negative || style->plus) ub_vec_push(heap, to, negative ? '-' : '+');
  int64_t point = read_digits(heap, &speller->digits, ub_text_after(number, negative));
  add_mantissa(heap, to, ub_buffer_text(&speller->digits), has_exponent ? style->whole : point, style);
  if (!has_exponent) return;
  int64_t exponent = point - style->whole;
  uint64_t size = (uint64_t)(exponent < 0 ? -exponent : exponent);
  ub_buffer_format(heap, to, "%t%s%s%u", (ub_text){&style->exponent, 1},
                   exponent < 0           ? "-"
                   : style->exponent_plus ? "+"
                                          : "",
                   style->exponent_padded && size < 10 ? "0" : "", size);
}

// With no style, it is the shortest form.
static void add_atom(const job *j, ub_buffer *to, const ub_cell *cell, const ub_dsl_style *style) {
  ub_heap *heap = j->speller->converter.heap;
  ub_cell_kind kind = ub_cell_kind_of(cell);
  char room[UB_NUMBER_SIZE];
  size_t start = to->count;
  if (style && (is_decimal(cell) || is_real(cell)))
    add_number(j->speller, to, ub_array_print(j->array, cell, room), is_real(cell), style);
  else if (style && style->other_form && kind == UB_CELL_BOOLEAN)
    ub_vec_push(heap, to, cell->integer ? '1' : '0');
  else
    ub_array_write_atom(j->array, cell, heap, to);
  for (size_t i = start; style && style->other_form && kind == UB_CELL_HEX && i < to->count; i++) to->items[i] |= 0x20;
}

static bool is_same_kind(const ub_cell *cell, const ub_type *read_as) {
  uint8_t primitive = read_as->primitive;
  if (is_decimal(cell)) return primitive == UB_DECIMAL;
  if (is_real(cell)) return primitive == UB_FLOAT || primitive == UB_DOUBLE;
  return !has_styles(cell) || primitive == (ub_cell_kind_of(cell) == UB_CELL_HEX ? UB_HEX : UB_BOOLEAN);
}

static bool reads_back(const job *j, const ub_dsl_style *style) {
  ub_dsl_speller *speller = j->speller;
  speller->text.count = 0;
  for (const ub_cell *cell = j->first; cell < j->end; cell++) {
    if (cell > j->first) ub_vec_push(speller->converter.heap, &speller->text, ' ');
    add_atom(j, &speller->text, cell, style);
  }
  if (!ub_convert(&speller->converter, j->type, ub_buffer_text(&speller->text)) ||
      speller->converter.atoms.count != (size_t)(j->end - j->first))
    return false;
  for (const ub_cell *cell = j->first; cell < j->end; cell++)
    if (!is_same_kind(cell, speller->converter.atoms.items[cell - j->first].type)) return false;
  if (style) speller->last = *style;
  return true;
}

static bool try_plain_styles(const job *j, unsigned zeros) {
  for (unsigned leading = 0; leading <= zeros; leading++)
    for (unsigned bits = 0; bits < (leading ? 2U : 8U); bits++)
      if (reads_back(j, &(ub_dsl_style){.leading = (uint8_t)leading,
                                        .trailing = (uint8_t)(zeros - leading),
                                        .plus = bits & 1,
                                        .bare_point = bits & 2,
                                        .other_form = bits & 4}))
        return true;
  return false;
}

static bool try_exponent_styles(const job *j, uint8_t whole) {
  for (unsigned zeros = 0; zeros <= MOST_ZEROS; zeros++)
    for (unsigned bits = 0; bits < 16; bits++)
      if (reads_back(j, &(ub_dsl_style){.trailing = (uint8_t)zeros,
                                        .whole = whole,
                                        .exponent = bits & 1 ? 'e' : 'E',
                                        .plus = bits & 2,
                                        .exponent_plus = bits & 4,
                                        .exponent_padded = bits & 8}))
        return true;
  return false;
}

// NULL if the shortest form will do, or if nothing else does.
static const ub_dsl_style *find_style(const job *j) {
  const ub_type *type = j->type, *item = type && type->item ? type->item : type;
  if (!type || !(type->pattern || item->pattern || item->member_count)) return NULL;
  bool can_vary = false, has_reals = false;
  for (const ub_cell *cell = j->first; cell < j->end; cell++) {
    can_vary |= has_styles(cell);
    has_reals |= is_real(cell);
  }
  if (!can_vary || reads_back(j, NULL)) return NULL;
  bool found = reads_back(j, &j->speller->last);
  for (unsigned zeros = 0; !found && zeros <= MOST_ZEROS; zeros++) found = try_plain_styles(j, zeros);
  static const uint8_t WHOLE_DIGITS[] = {1, 0, 2, 3};
  for (size_t i = 0; !found && has_reals && i < UB_COUNT(WHOLE_DIGITS); i++)
    found = try_exponent_styles(j, WHOLE_DIGITS[i]);
  return found ? &j->speller->last : NULL;
}

void ub_dsl_write_value(ub_dsl_speller *speller, ub_output *output, const ub_array *array, const ub_cell *cell,
                        const ub_type *type) {
  bool is_list = ub_cell_kind_of(cell) == UB_CELL_LIST;
  job j = {speller, array, type, cell + is_list, ub_cell_next(cell)};
  const ub_dsl_style *style = find_style(&j);
  if (is_list) ub_vec_push(output->heap, &output->buffer, '[');
  for (const ub_cell *item = j.first; item < j.end; item++) {
    if (item > j.first) ub_buffer_add(output->heap, &output->buffer, UB_TEXT(", "));
    if (!style || !has_styles(item)) {
      ub_write_json_value(output, array, item);
      continue;
    }
    ub_text quote = ub_text_of(ub_cell_kind_of(item) == UB_CELL_HEX ? "\"" : "");
    ub_buffer_add(output->heap, &output->buffer, quote);
    add_atom(&j, &output->buffer, item, style);
    ub_buffer_add(output->heap, &output->buffer, quote);
  }
  if (is_list) ub_vec_push(output->heap, &output->buffer, ']');
}
