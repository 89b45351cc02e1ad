// format-number. It works on the digits of the number, so nothing is lost to binary fractions.
#include "xpath/xslt/pictures.h"

#include "base/utf8.h"

// One of the two halves of a picture.
typedef struct {
  ub_text prefix, suffix;
  ub_text whole, fraction; // the digit signs and grouping separators on each side of the point
  size_t least_whole, least_fraction, most_fraction;
  int shift; // places by which a percent or per-mille sign moves the point
} sub_picture;

// The value is 0.DIGITS times ten to the power of `point`.
typedef struct {
  ub_buffer digits;
  int64_t point;
} numeral;

typedef struct {
  ub_heap *heap;
  ub_buffer *out;
  const uint32_t *symbols;
} writer;

static bool is_mandatory(const uint32_t *symbols, uint32_t code) { return code - symbols[UB_SYMBOL_ZERO] < 10; }

static bool is_active(const uint32_t *symbols, uint32_t code) {
  return is_mandatory(symbols, code) || code == symbols[UB_SYMBOL_DIGIT] || code == symbols[UB_SYMBOL_GROUPING] ||
         code == symbols[UB_SYMBOL_POINT];
}

// Splits a text at the first such character, which goes to neither part. False if there is none.
static bool split(ub_text text, uint32_t code, ub_text *before, ub_text *after) {
  const char *end = text.at + text.length;
  *before = text;
  *after = ub_text_between(end, end);
  for (const char *at = text.at; at < end;) {
    const char *start = at;
    if (ub_utf8_next(&at) != code) continue;
    *before = ub_text_between(text.at, start);
    *after = ub_text_between(at, end);
    return true;
  }
  return false;
}

// Finds the prefix and the suffix, and gives what is between them.
static const char *read_ends(sub_picture *picture, ub_text text, const uint32_t *symbols, ub_text *middle) {
  const char *end = text.at + text.length, *first = NULL, *last = NULL;
  for (const char *at = text.at; at < end;) {
    const char *start = at;
    uint32_t code = ub_utf8_next(&at);
    if (is_active(symbols, code)) {
      if (first && last != start) return "other characters stand between its digits";
      if (!first) first = start;
      last = at;
    } else if (code == symbols[UB_SYMBOL_PERCENT] || code == symbols[UB_SYMBOL_PER_MILLE]) {
      if (picture->shift) return "it has two percent or per-mille signs";
      picture->shift = code == symbols[UB_SYMBOL_PERCENT] ? 2 : 3;
    } else if (code == symbols[UB_SYMBOL_SEPARATOR]) {
      return "it has more than two parts";
    }
  }
  if (!first) return "it has no digit";
  picture->prefix = ub_text_between(text.at, first);
  picture->suffix = ub_text_between(last, end);
  *middle = ub_text_between(first, last);
  return NULL;
}

static const char *read_sub_picture(sub_picture *picture, ub_text text, const uint32_t *symbols) {
  ub_text middle = {0};
  const char *mistake = read_ends(picture, text, symbols, &middle);
  if (mistake) return mistake;
  split(middle, symbols[UB_SYMBOL_POINT], &picture->whole, &picture->fraction);
  size_t optional = 0;
  for (const char *at = picture->whole.at, *end = at + picture->whole.length; at < end;) {
    uint32_t code = ub_utf8_next(&at);
    if (code == symbols[UB_SYMBOL_DIGIT] && picture->least_whole) return "an optional digit follows a required one";
    optional += code == symbols[UB_SYMBOL_DIGIT];
    picture->least_whole += is_mandatory(symbols, code);
  }
  for (const char *at = picture->fraction.at, *end = at + picture->fraction.length; at < end;) {
    uint32_t code = ub_utf8_next(&at);
    if (code == symbols[UB_SYMBOL_POINT]) return "it has two decimal points";
    if (is_mandatory(symbols, code) && picture->least_fraction++ < picture->most_fraction)
      return "a required digit follows an optional one";
    picture->most_fraction += code != symbols[UB_SYMBOL_GROUPING];
  }
  return optional + picture->least_whole + picture->most_fraction ? NULL : "it has no digit";
}

static void read_numeral(ub_heap *heap, numeral *number, ub_text text) {
  ub_text mantissa, exponent, whole, fraction;
  split(text, 'E', &mantissa, &exponent);
  split(mantissa, '.', &whole, &fraction);
  ub_buffer_add(heap, &number->digits, UB_TEXT("0")); // takes the carry of rounding
  ub_buffer_add(heap, &number->digits, whole);
  ub_buffer_add(heap, &number->digits, fraction);
  int64_t power = 0;
  for (size_t i = 0; i < exponent.length; i++)
    if (ub_is_digit(exponent.at[i])) power = power * 10 + (exponent.at[i] - '0');
  number->point = 1 + (int64_t)whole.length + (ub_text_has(exponent, '-') ? -power : power);
}

static int digit_at(const numeral *number, int64_t index) {
  return index >= 0 && index < (int64_t)number->digits.count ? number->digits.items[index] - '0' : 0;
}

static void round_half_to_even(numeral *number, size_t places) {
  int64_t kept = number->point + (int64_t)places, count = (int64_t)number->digits.count;
  if (kept >= count) return;
  bool has_rest = false;
  for (int64_t i = kept < 0 ? 0 : kept + 1; i < count; i++) has_rest |= digit_at(number, i) != 0;
  int next = digit_at(number, kept);
  bool carries = next > 5 || (next == 5 && (has_rest || digit_at(number, kept - 1) % 2));
  number->digits.count = kept < 0 ? 0 : (size_t)kept;
  for (int64_t i = kept - 1; carries && i >= 0; i--) {
    carries = number->digits.items[i] == '9';
    number->digits.items[i] = (char)(carries ? '0' : number->digits.items[i] + 1);
  }
}

static void put(const writer *w, uint32_t code) {
  char bytes[4];
  ub_buffer_add(w->heap, w->out, (ub_text){bytes, ub_utf8_put(bytes, code)});
}

// For each grouping separator, the number of digit signs before it. Returns the number of all digit signs.
static size_t find_groups(const writer *w, ub_text part, ub_indexes *groups) {
  size_t signs = 0;
  for (const char *at = part.at, *end = at + part.length; at < end;) {
    if (ub_utf8_next(&at) != w->symbols[UB_SYMBOL_GROUPING])
      signs++;
    else if (!groups->count || *ub_vec_last(groups) != signs)
      ub_vec_push(w->heap, groups, (uint32_t)signs);
  }
  return signs;
}

// Separators at even distances go on repeating to the left.
static void write_whole(const writer *w, const numeral *number, size_t count, ub_text part) {
  ub_indexes groups = {0};
  size_t signs = find_groups(w, part, &groups), next = 0;
  size_t interval = groups.count ? signs - *ub_vec_last(&groups) : 0;
  for (size_t i = 0; i < groups.count; i++)
    if (signs - groups.items[i] != interval * (groups.count - i)) interval = 0;
  for (size_t left = count; left > 0; left--) {
    while (next < groups.count && signs - groups.items[next] > left) next++;
    bool is_listed = next < groups.count && signs - groups.items[next] == left;
    if (left < count && (interval ? left % interval == 0 : is_listed)) put(w, w->symbols[UB_SYMBOL_GROUPING]);
    put(w, w->symbols[UB_SYMBOL_ZERO] + (uint32_t)digit_at(number, number->point - (int64_t)left));
  }
  ub_vec_free(w->heap, &groups);
}

static void write_fraction(const writer *w, const numeral *number, size_t count, ub_text part) {
  ub_indexes groups = {0};
  find_groups(w, part, &groups);
  for (size_t i = 0, next = 0; i < count; i++) {
    if (next < groups.count && groups.items[next] == i) {
      if (i) put(w, w->symbols[UB_SYMBOL_GROUPING]);
      next++;
    }
    put(w, w->symbols[UB_SYMBOL_ZERO] + (uint32_t)digit_at(number, number->point + (int64_t)i));
  }
  ub_vec_free(w->heap, &groups);
}

static void write_digits(const writer *w, ub_text text, const sub_picture *picture) {
  numeral number = {0};
  read_numeral(w->heap, &number, text);
  number.point += picture->shift;
  round_half_to_even(&number, picture->most_fraction);
  int64_t first = 0;
  while (first < number.point && !digit_at(&number, first)) first++;
  size_t whole = first < number.point ? (size_t)(number.point - first) : 0, fraction = picture->most_fraction;
  if (whole < picture->least_whole) whole = picture->least_whole;
  while (fraction > picture->least_fraction && !digit_at(&number, number.point + (int64_t)fraction - 1)) fraction--;
  write_whole(w, &number, whole || fraction ? whole : 1, picture->whole);
  if (fraction) put(w, w->symbols[UB_SYMBOL_POINT]);
  write_fraction(w, &number, fraction, picture->fraction);
  ub_vec_free(w->heap, &number.digits);
}

const char *ub_format_number(ub_heap *heap, ub_buffer *out, ub_text number, ub_text picture,
                             const ub_decimal_format *format) {
  writer w = {heap, out, format->symbols};
  ub_text first, second;
  sub_picture positive = {0}, negative = {0};
  bool has_negative = split(picture, w.symbols[UB_SYMBOL_SEPARATOR], &first, &second);
  const char *mistake = read_sub_picture(&positive, first, w.symbols);
  if (!mistake && has_negative) mistake = read_sub_picture(&negative, second, w.symbols);
  if (mistake) return mistake;
  if (ub_text_is(number, "NaN")) {
    ub_buffer_add(heap, out, format->not_a_number);
    return NULL;
  }
  bool is_negative = number.length && number.at[0] == '-';
  const sub_picture *chosen = is_negative && has_negative ? &negative : &positive;
  ub_text magnitude = ub_text_after(number, is_negative);
  if (is_negative && !has_negative) put(&w, w.symbols[UB_SYMBOL_MINUS]);
  ub_buffer_add(heap, out, chosen->prefix);
  if (ub_text_is(magnitude, "INF"))
    ub_buffer_add(heap, out, format->infinity);
  else
    write_digits(&w, magnitude, chosen);
  ub_buffer_add(heap, out, chosen->suffix);
  return NULL;
}
