#include "write/spelling.h"

#include "value/binary.h"

#include <math.h>

enum { MOST_ZEROS = 24, LARGEST_EXPONENT = 9999 };

#define EXACT UB_PRIMITIVE_FEATURE(UB_DECIMAL)
#define INEXACT (UB_PRIMITIVE_FEATURE(UB_FLOAT) | UB_PRIMITIVE_FEATURE(UB_DOUBLE))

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

// The number may lie in the spare room of `to`.
static void add_styled_number(ub_speller *speller, ub_buffer *to, ub_text number, const ub_style *style) {
  ub_heap *heap = speller->converter.heap;
  bool negative = number.at[0] == '-';
  int64_t point = read_digits(heap, &speller->digits, ub_text_after(number, negative));
  if (negative || style->plus) ub_vec_push(heap, to, negative ? '-' : '+');
  ub_text digits = ub_buffer_text(&speller->digits);
  ub_style mantissa = *style;
  int64_t whole = style->exponent ? style->whole : point;
  if (style->whole == UB_ALL_DIGITS) {
    whole = (int64_t)(digits.length ? digits.length : 1) + style->trailing;
    mantissa.trailing = 0;
  }
  add_mantissa(heap, to, digits, whole, &mantissa);
  if (!style->exponent) return;
  int64_t exponent = point - whole;
  uint64_t size = (uint64_t)(exponent < 0 ? -exponent : exponent);
  ub_vec_push(heap, to, style->exponent);
  if (exponent < 0 || style->exponent_plus) ub_vec_push(heap, to, exponent < 0 ? '-' : '+');
  add_zeros(heap, to, style->exponent_digits - (size < 10 ? 1 : size < 100 ? 2 : 3));
  ub_buffer_format(heap, to, "%u", size);
}

static void add_number(ub_speller *speller, ub_buffer *to, const ub_datum *atom, const ub_style *style) {
  ub_vec_reserve(speller->converter.heap, to, UB_NUMBER_SIZE);
  char *room = to->items + to->count; // where the usual form may stay
  ub_text usual = {room, 0};
  if (atom->kind == UB_DATUM_INTEGER)
    usual.length = ub_scaled_print(room, atom->integer, 0);
  else if (atom->kind == UB_DATUM_REAL)
    usual.length = ub_real_print(room, atom->real);
  else
    usual = atom->text;
  if (style && !style->is_usual && is_number(atom))
    add_styled_number(speller, to, usual, style);
  else if (usual.at == room)
    to->count += usual.length;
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

typedef struct {
  ub_speller *speller;
  const ub_type *type;
  const ub_datum *atoms;
  ub_style *styles; // for each atom
  size_t count;
  bool any_number; // a number may be read back as one of another kind
  bool is_valid;   // a spelling has fitted a union, but as another member
} search;

// The primitives of the type that should read the atom back; none if the atom has just one spelling.
static ub_features readers_of(const search *s, const ub_datum *atom) {
  ub_features offered = s->type->features;
  if (atom->kind == UB_DATUM_BOOLEAN) return offered & UB_PRIMITIVE_FEATURE(UB_BOOLEAN);
  if (atom->kind == UB_DATUM_HEX || atom->kind == UB_DATUM_HEX_DIGITS) return offered & UB_PRIMITIVE_FEATURE(UB_HEX);
  if (!is_number(atom)) return 0;
  ub_features own = offered & (atom->kind == UB_DATUM_REAL ? INEXACT : EXACT);
  return own && atom->kind != UB_DATUM_NUMBER && !s->any_number ? own : offered & (EXACT | INEXACT);
}

// Leaves the atoms' text in the speller.
static bool reads_back(search *s) {
  ub_speller *speller = s->speller;
  ub_converter *converter = &speller->converter;
  speller->text.count = 0;
  for (size_t i = 0; i < s->count; i++) {
    if (i) ub_vec_push(converter->heap, &speller->text, ' ');
    ub_spell(speller, &speller->text, &s->atoms[i], &s->styles[i]);
  }
  ub_text text = ub_buffer_text(&speller->text);
  if (!ub_utf8_is_valid(text) || !ub_convert(converter, s->type, text) || converter->atoms.count != s->count)
    return false;
  s->is_valid |= s->type->member_count && !s->type->pattern;
  for (size_t i = 0; i < s->count; i++) {
    ub_features readers = readers_of(s, &s->atoms[i]);
    if (readers && !(readers & UB_PRIMITIVE_FEATURE(converter->atoms.items[i].type->primitive))) return false;
  }
  return true;
}

// The usual form, unless that has an exponent or a point that the type does not take.
static ub_style first_style(const ub_type *type, const ub_datum *atom) {
  bool is_plain = false;
  if (atom->kind == UB_DATUM_REAL) {
    is_plain = atom->real != 0 && (fabs(atom->real) < 1e-4 || fabs(atom->real) >= 1e15);
  } else if (atom->kind == UB_DATUM_NUMBER && type->features & EXACT) {
    bool is_integer = (type->item ? type->item : type)->form == UB_INTEGER;
    is_plain = ub_text_has(atom->text, 'e') || ub_text_has(atom->text, 'E') || is_integer;
  }
  return (ub_style){.is_usual = !is_plain || type->features & INEXACT};
}

// The styles are numbered from the plainest on. Number 0 is the first style. Those without an exponent follow, by how
// many zeros they add, and then those with one.
enum {
  FEW_STYLES = 25,
  LONG_NUMBER = 64, // bytes
  PLAIN_FORMS = 4,
  PLAIN_STYLES = (MOST_ZEROS + 1) * (MOST_ZEROS + 2) / 2 * PLAIN_FORMS,
  EXPONENT_FORMS = 24,
  MANTISSA_FORMS = 8,
  EXPONENT_STYLES = (MOST_ZEROS + 1) * EXPONENT_FORMS * MANTISSA_FORMS
};

static uint32_t style_count(ub_features readers) {
  if (readers & INEXACT) return 1 + PLAIN_STYLES + EXPONENT_STYLES;
  if (readers & EXACT) return 1 + PLAIN_STYLES;
  return readers ? 2 : 1;
}

// `number` is not 0.
static ub_style numbered_style(uint32_t number) {
  static const uint8_t WHOLE_DIGITS[MANTISSA_FORMS] = {1, 0, 0, 2, 3, UB_ALL_DIGITS, 4, 5};
  number--;
  if (number < PLAIN_STYLES) {
    uint32_t form = number % PLAIN_FORMS, leading = number / PLAIN_FORMS, zeros = 0;
    for (; leading > zeros; zeros++) leading -= zeros + 1;
    return (ub_style){.leading = (uint8_t)leading,
                      .trailing = (uint8_t)(zeros - leading),
                      .plus = form & 1,
                      .bare_point = form & 2,
                      .other_form = true};
  }
  number -= PLAIN_STYLES;
  uint32_t form = number % EXPONENT_FORMS, mantissa = number / EXPONENT_FORMS / (MOST_ZEROS + 1);
  return (ub_style){.trailing = (uint8_t)(number / EXPONENT_FORMS % (MOST_ZEROS + 1)),
                    .whole = WHOLE_DIGITS[mantissa],
                    .bare_point = mantissa == 2,
                    .exponent = form & 1 ? 'e' : 'E',
                    .plus = form & 2,
                    .exponent_plus = form & 4,
                    .exponent_digits = (uint8_t)(1 + form / 8)};
}

// Pays for the spelling that has just been tried in vain.
static void charge(ub_speller *speller) {
  speller->budget = speller->budget > speller->text.count ? speller->budget - speller->text.count - 1 : 0;
}

static void set_styles(const search *s, uint32_t number) {
  for (size_t i = 0; i < s->count; i++)
    s->styles[i] = number ? numbered_style(number) : first_style(s->type, &s->atoms[i]);
}

// Gives all atoms the first style from `*number` on that reads back, and leaves `*number` after it. A number that no
// member of its own kind takes is offered to the others.
static bool try_styles(search *s, uint32_t *number) {
  ub_features readers = 0;
  s->any_number = true;
  for (size_t i = 0; i < s->count; i++) readers |= readers_of(s, &s->atoms[i]);
  uint32_t count = style_count(readers), rounds = readers & EXACT && readers & INEXACT ? 2 : 1;
  while (*number < count * rounds && s->speller->budget) {
    uint32_t style = *number % count;
    s->any_number = *number >= count;
    // A member such as string may take every spelling, and then each value would try them all.
    // A float of very many plain digits would spend the budget before it came to the exponents.
    bool is_long = s->speller->text.count > LONG_NUMBER;
    if ((s->is_valid || is_long) && style == FEW_STYLES && count > 1 + PLAIN_STYLES) {
      *number += 1 + PLAIN_STYLES - style;
      continue;
    }
    if (s->is_valid && (style == FEW_STYLES || style == 1 + PLAIN_STYLES + FEW_STYLES)) {
      *number += count - style;
      continue;
    }
    ++*number;
    set_styles(s, style);
    if (reads_back(s)) return true;
    charge(s->speller);
  }
  set_styles(s, 0);
  return false;
}

// Appends a record of where a pattern is: how many numbers follow, and its DFA's state or the nodes of its NFA.
static void keep_states(ub_speller *speller, const uint32_t *states, size_t count) {
  ub_vec_push(speller->converter.heap, &speller->states, (uint32_t)count);
  for (size_t i = 0; i < count; i++) ub_vec_push(speller->converter.heap, &speller->states, states[i]);
}

// Steps a pattern over the speller's text from the record at `from`, and keeps where it gets to. False if that is
// nowhere, or if it had to accept and does not.
static bool follow_pattern(ub_speller *speller, const ub_regex *regex, size_t from, bool must_accept) {
  const char *at = speller->text.items, *end = at + speller->text.count;
  const uint32_t *record = speller->states.items + from;
  if (regex->dfa.rows) {
    uint32_t state = record[1];
    while (at < end) state = ub_dfa_step(&regex->dfa, state, &at);
    keep_states(speller, &state, 1);
    return must_accept ? regex->dfa.rows[state] != UB_NONE : state != 0;
  }
  ub_heap *heap = speller->converter.heap;
  ub_threads *threads = &speller->converter.threads;
  ub_threads_begin(heap, threads, &regex->nfa);
  for (uint32_t i = 1; i <= record[0]; i++) ub_threads_add(heap, threads, &regex->nfa, record[i]);
  while (at < end && threads->now.count) ub_threads_step(heap, threads, &regex->nfa, ub_utf8_next(&at));
  keep_states(speller, threads->now.items, threads->now.count);
  return must_accept ? ub_threads_accepted(threads, &regex->nfa) != UB_NONE : threads->now.count > 0;
}

// Takes a list's patterns over an item that is in the speller's text, and the space after it.
static bool follow_patterns(ub_speller *speller, const ub_pattern *pattern, ub_item_search *item, bool is_last) {
  if (!is_last) ub_vec_push(speller->converter.heap, &speller->text, ' ');
  speller->states.count = item->end_of_states;
  size_t from = item == speller->items.items ? 0 : item[-1].end_of_states;
  for (; pattern; pattern = pattern->inherited, from += 1 + speller->states.items[from])
    if (!follow_pattern(speller, &pattern->regex, from, is_last)) return false;
  item[1] = (ub_item_search){0, speller->states.count};
  return true;
}

// Each item gets a style of its own. The list's patterns may tie them together, so the search can go back.
static void style_items(const search *list) {
  ub_speller *speller = list->speller;
  const ub_pattern *patterns = list->type->pattern;
  ub_vec_zero(speller->converter.heap, &speller->items, list->count + 1);
  ub_item_search *items = speller->items.items;
  speller->states.count = 0;
  for (const ub_pattern *pattern = patterns; pattern; pattern = pattern->inherited)
    keep_states(speller, pattern->regex.dfa.rows ? &pattern->regex.dfa.start : &pattern->regex.start, 1);
  items->end_of_states = speller->states.count;
  for (size_t i = 0; i < list->count;) {
    search s = {speller, list->type->item, &list->atoms[i], &list->styles[i], .count = 1};
    if (!try_styles(&s, &items[i].next_style)) {
      if (!patterns || !i || !speller->budget) return;
      i--;
    } else if (follow_patterns(speller, patterns, &items[i], i + 1 == list->count)) {
      i++;
    } else {
      charge(speller);
    }
  }
}

static bool find_any_uri(void *context, ub_text prefix, ub_text *uri) {
  (void)context;
  *uri = prefix;
  return true;
}

// Whether it is surely good in its usual form, or else has no other.
static bool is_settled(const ub_type *type, const ub_datum *atom, bool is_fussy) {
  if (atom->kind == UB_DATUM_STRING || atom->kind == UB_DATUM_NAME || atom->kind == UB_DATUM_BASE64) return true;
  if (is_fussy) return false;
  return (atom->kind != UB_DATUM_REAL && atom->kind != UB_DATUM_NUMBER) || first_style(type, atom).is_usual;
}

const ub_style *ub_spelling_find(ub_speller *speller, const ub_type *type, const ub_datum *atoms, size_t count) {
  // The budget is in bytes of spellings that are tried in vain.
  enum { LEAST_BUDGET = 400000, BUDGET_FOR_ITEM = 200000 };
  if (!type) return NULL;
  bool is_fussy = ub_spelling_matters(type);
  size_t settled = 0;
  while (settled < count && is_settled(type, &atoms[settled], is_fussy)) settled++;
  if (settled == count) return NULL;

  ub_vec_zero(speller->converter.heap, &speller->styles, count);
  search s = {speller, type, atoms, speller->styles.items, .count = count};
  uint32_t number = 0;
  speller->converter.find_uri = find_any_uri;
  speller->budget = LEAST_BUDGET + (type->item ? (uint64_t)BUDGET_FOR_ITEM * count : 0);
  if (!is_fussy || type->item) set_styles(&s, 0);
  if (is_fussy && type->item) style_items(&s);
  if (is_fussy && !type->item) try_styles(&s, &number);
  return s.styles;
}
