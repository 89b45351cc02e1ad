#include "write/spelling.h"

#include "value/binary.h"

#include <math.h>

enum { MOST_ZEROS = 24, LARGEST_EXPONENT = 9999 };

#define EXACT UB_PRIMITIVE_FEATURE(UB_DECIMAL)
#define INEXACT (UB_PRIMITIVE_FEATURE(UB_FLOAT) | UB_PRIMITIVE_FEATURE(UB_DOUBLE))

typedef struct {
  ub_speller *speller;
  const ub_type *type;
  const ub_datum *atoms;
  size_t count;
  bool any_number; // a number may be read back as one of another kind
} search;

bool ub_split_expanded_name(ub_text text, ub_text *uri, ub_text *local) {
  if (!text.length || text.at[0] != '{') return false;
  size_t end = text.length;
  while (end && text.at[end - 1] != '}') end--;
  if (!end) return false;
  *uri = (ub_text){text.at + 1, end - 2};
  *local = ub_text_after(text, end);
  return true;
}

// What follows the letter of an exponent, as a number. It stops growing past the largest.
static int64_t exponent_of(ub_text number) {
  size_t i = 0;
  while (i < number.length && !ub_is_letter(number.at[i])) i++;
  ub_text rest = ub_text_after(number, i);
  int64_t exponent = 0;
  for (; i < number.length && exponent <= LARGEST_EXPONENT; i++)
    if (ub_is_digit(number.at[i])) exponent = exponent * 10 + (number.at[i] - '0');
  return rest.length && ub_text_has(rest, '-') ? -exponent : exponent;
}

// Whether it is a number whose digits can be laid out anew.
static bool is_number(const ub_datum *atom) {
  if (atom->kind == UB_DATUM_REAL) return isfinite(atom->real);
  if (atom->kind != UB_DATUM_NUMBER) return atom->kind == UB_DATUM_INTEGER || atom->kind == UB_DATUM_DECIMAL;
  int64_t exponent = exponent_of(atom->text);
  return exponent >= -LARGEST_EXPONENT && exponent <= LARGEST_EXPONENT;
}

static void add_zeros(ub_heap *heap, ub_buffer *to, int64_t count) {
  for (; count > 0; count--) ub_vec_push(heap, to, '0');
}

// Leaves the significant digits of an unsigned number in `digits`, and gives how many stand before the point.
static int64_t read_digits(ub_heap *heap, ub_buffer *digits, ub_text number) {
  int64_t point = 0;
  bool in_fraction = false;
  digits->count = 0;
  for (size_t i = 0; i < number.length && !ub_is_letter(number.at[i]); i++) {
    in_fraction |= number.at[i] == '.';
    if (number.at[i] == '.') continue;
    if (digits->count || number.at[i] != '0') ub_vec_push(heap, digits, number.at[i]);
    point += digits->count ? !in_fraction : -(int64_t)in_fraction;
  }
  while (digits->count && *ub_vec_last(digits) == '0') digits->count--;
  return digits->count ? point + exponent_of(number) : 1;
}

static void add_mantissa(ub_heap *heap, ub_buffer *to, ub_text digits, int64_t point, const ub_style *style) {
  size_t whole = point <= 0 ? 0 : (size_t)point < digits.length ? (size_t)point : digits.length;
  add_zeros(heap, to, style->leading + (point <= 0 && !style->bare_point));
  ub_buffer_add(heap, to, (ub_text){digits.at, whole});
  add_zeros(heap, to, point - (int64_t)whole);
  if (whole < digits.length || style->trailing) ub_vec_push(heap, to, '.');
  add_zeros(heap, to, -point);
  ub_buffer_add(heap, to, ub_text_after(digits, whole));
  add_zeros(heap, to, style->trailing);
}

static void add_styled_number(ub_speller *speller, ub_buffer *to, ub_text number, const ub_style *style) {
  ub_heap *heap = speller->converter.heap;
  bool negative = number.at[0] == '-';
  if (negative || style->plus) ub_vec_push(heap, to, negative ? '-' : '+');
  int64_t point = read_digits(heap, &speller->digits, ub_text_after(number, negative));
  add_mantissa(heap, to, ub_buffer_text(&speller->digits), style->exponent ? style->whole : point, style);
  if (!style->exponent) return;
  int64_t exponent = point - style->whole;
  uint64_t size = (uint64_t)(exponent < 0 ? -exponent : exponent);
  ub_vec_push(heap, to, style->exponent);
  if (exponent < 0 || style->exponent_plus) ub_vec_push(heap, to, exponent < 0 ? '-' : '+');
  ub_buffer_format(heap, to, style->exponent_padded && size < 10 ? "0%u" : "%u", size);
}

static void add_number(ub_speller *speller, ub_buffer *to, const ub_datum *atom, const ub_style *style) {
  char room[UB_NUMBER_SIZE];
  ub_text usual = {room, 0};
  if (atom->kind == UB_DATUM_INTEGER)
    usual.length = ub_scaled_print(room, atom->integer, 0);
  else if (atom->kind == UB_DATUM_REAL)
    usual.length = ub_real_print(room, atom->real);
  else
    usual = atom->text;
  if (style && is_number(atom))
    add_styled_number(speller, to, usual, style);
  else
    ub_buffer_add(speller->converter.heap, to, usual);
}

static void add_hex(ub_heap *heap, ub_buffer *to, const ub_datum *atom, bool small) {
  size_t start = to->count;
  (atom->kind == UB_DATUM_HEX ? ub_hex_encode : ub_buffer_add)(heap, to, atom->text);
  for (size_t i = start; small && i < to->count; i++) to->items[i] |= 0x20;
}

void ub_spell(ub_speller *speller, ub_buffer *to, const ub_datum *atom, const ub_style *style) {
  static const char *const TRUTHS[2][2] = {{"false", "true"}, {"0", "1"}};
  ub_heap *heap = speller->converter.heap;
  bool other_form = style && style->other_form;
  ub_text uri, text;
  switch (atom->kind) {
  case UB_DATUM_BOOLEAN: ub_buffer_add(heap, to, ub_text_of(TRUTHS[other_form][atom->integer != 0])); break;
  case UB_DATUM_STRING: ub_buffer_add(heap, to, atom->text); break;
  case UB_DATUM_NAME:
    text = atom->text;
    if (ub_split_expanded_name(atom->text, &uri, &text)) ub_buffer_add(heap, to, UB_TEXT("ns1:"));
    ub_buffer_add(heap, to, text);
    break;
  case UB_DATUM_HEX_DIGITS:
  case UB_DATUM_HEX: add_hex(heap, to, atom, other_form); break;
  case UB_DATUM_BASE64: ub_base64_encode(heap, to, atom->text); break;
  default: add_number(speller, to, atom, style);
  }
}

// The primitives of the type that should read the atom back; none if the atom has just one spelling.
static ub_features readers_of(const search *s, const ub_datum *atom) {
  ub_features offered = s->type->features;
  if (atom->kind == UB_DATUM_BOOLEAN) return offered & UB_PRIMITIVE_FEATURE(UB_BOOLEAN);
  if (atom->kind == UB_DATUM_HEX || atom->kind == UB_DATUM_HEX_DIGITS) return offered & UB_PRIMITIVE_FEATURE(UB_HEX);
  if (!is_number(atom)) return 0;
  ub_features own = offered & (atom->kind == UB_DATUM_REAL ? INEXACT : EXACT);
  return own && atom->kind != UB_DATUM_NUMBER && !s->any_number ? own : offered & (EXACT | INEXACT);
}

static bool reads_back(const search *s, const ub_style *style) {
  ub_speller *speller = s->speller;
  ub_converter *converter = &speller->converter;
  speller->text.count = 0;
  for (size_t i = 0; i < s->count; i++) {
    if (i) ub_vec_push(converter->heap, &speller->text, ' ');
    ub_spell(speller, &speller->text, &s->atoms[i], style);
  }
  if (!ub_convert(converter, s->type, ub_buffer_text(&speller->text)) || converter->atoms.count != s->count)
    return false;
  for (size_t i = 0; i < s->count; i++) {
    ub_features readers = readers_of(s, &s->atoms[i]);
    if (readers && !(readers & UB_PRIMITIVE_FEATURE(converter->atoms.items[i].type->primitive))) return false;
  }
  if (style) speller->found = *style;
  return true;
}

static bool try_plain_styles(const search *s, unsigned zeros) {
  for (unsigned leading = 0; leading <= zeros; leading++)
    for (unsigned bits = 0; bits < (leading ? 2U : 8U); bits++)
      if (reads_back(s, &(ub_style){.leading = (uint8_t)leading,
                                    .trailing = (uint8_t)(zeros - leading),
                                    .plus = bits & 1,
                                    .bare_point = bits & 2,
                                    .other_form = bits & 4}))
        return true;
  return false;
}

static bool try_exponent_styles(const search *s, uint8_t whole) {
  for (unsigned zeros = 0; zeros <= MOST_ZEROS; zeros++)
    for (unsigned bits = 0; bits < 16; bits++)
      if (reads_back(s, &(ub_style){.trailing = (uint8_t)zeros,
                                    .whole = whole,
                                    .exponent = bits & 1 ? 'e' : 'E',
                                    .plus = bits & 2,
                                    .exponent_plus = bits & 4,
                                    .exponent_padded = bits & 8}))
        return true;
  return false;
}

// Tries the styles from the plainest on. A long value has only so many tries, since each spells all of it.
static bool try_styles(const search *s, ub_features readers) {
  enum { LONG_VALUE = 4096 };
  static const uint8_t WHOLE_DIGITS[] = {1, 0, 2, 3};
  bool has_numbers = readers & (EXACT | INEXACT), is_long = s->speller->text.count > LONG_VALUE;
  unsigned most_zeros = !has_numbers ? 0 : is_long ? MOST_ZEROS / 3 : MOST_ZEROS;
  for (unsigned zeros = 0; zeros <= most_zeros; zeros++)
    if (try_plain_styles(s, zeros)) return true;
  for (size_t i = 0; readers & INEXACT && i < (is_long ? 1 : UB_COUNT(WHOLE_DIGITS)); i++)
    if (try_exponent_styles(s, WHOLE_DIGITS[i])) return true;
  return false;
}

// Whether the usual form has an exponent, or a point, that the type does not take.
static bool needs_plain_digits(const ub_type *type, const ub_datum *atom) {
  if (type->features & INEXACT) return false;
  if (atom->kind == UB_DATUM_REAL) return atom->real != 0 && (fabs(atom->real) < 1e-4 || fabs(atom->real) >= 1e15);
  if (atom->kind != UB_DATUM_NUMBER || !(type->features & EXACT)) return false;
  const ub_type *item = type->item ? type->item : type;
  return ub_text_has(atom->text, 'e') || ub_text_has(atom->text, 'E') ||
         (item->form == UB_INTEGER && ub_text_has(atom->text, '.'));
}

static bool find_any_uri(void *context, ub_text prefix, ub_text *uri) {
  (void)context;
  *uri = prefix;
  return true;
}

const ub_style *ub_spelling_find(ub_speller *speller, const ub_type *type, const ub_datum *atoms, size_t count) {
  static const ub_style PLAIN = {0};
  if (!type) return NULL;
  const ub_style *usual = NULL;
  for (size_t i = 0; i < count; i++)
    if (needs_plain_digits(type, &atoms[i])) usual = &PLAIN;
  const ub_type *item = type->item ? type->item : type;
  if (!type->pattern && !item->pattern && !item->member_count) return usual;

  search s = {speller, type, atoms, count, false};
  ub_features readers = 0;
  for (size_t i = 0; i < count; i++) readers |= readers_of(&s, &atoms[i]);
  if (!readers) return usual;
  speller->converter.find_uri = find_any_uri;
  if (reads_back(&s, usual)) return usual;
  if (try_styles(&s, readers)) return &speller->found;
  if (!(type->features & EXACT) || !(type->features & INEXACT)) return usual;
  s.any_number = true;
  return !reads_back(&s, usual) && try_styles(&s, EXACT | INEXACT) ? &speller->found : usual;
}
