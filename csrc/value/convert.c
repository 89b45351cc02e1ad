// From text to a value of a simple type, with every facet checked.
#include "value/binary.h"
#include "value/type.h"

#include <math.h>

static bool fail(ub_converter *c, const ub_type *type, int reason, ub_text text) {
  c->problem.reason = reason;
  c->problem.type = type;
  c->problem.text = text;
  return false;
}

bool ub_is_language(ub_text text) {
  size_t run = 0;
  bool first = true;
  for (size_t i = 0; i < text.length; i++) {
    if (text.at[i] == '-' && run) {
      run = 0;
      first = false;
    } else if (++run > 8 || !(ub_is_letter(text.at[i]) || (!first && ub_is_digit(text.at[i])))) {
      return false;
    }
  }
  return run > 0;
}

static bool is_in_scheme(char c) { return ub_is_letter(c) || ub_is_digit(c) || c == '+' || c == '-' || c == '.'; }

// A colon before any of / ? # must end a scheme, which something follows.
static bool has_good_scheme(ub_text text) {
  size_t i = 0;
  while (i < text.length && is_in_scheme(text.at[i])) i++;
  if (i < text.length && text.at[i] == ':') return ub_is_letter(text.at[0]) && i + 1 < text.length;
  while (i < text.length && text.at[i] != ':' && text.at[i] != '/' && text.at[i] != '?' && text.at[i] != '#') i++;
  return i == text.length || text.at[i] != ':';
}

// XSD lets any other character through, since it would be escaped before use.
bool ub_is_uri(ub_text text) {
  if (!text.length) return true;
  const char *end = text.at + text.length;
  for (const char *at = text.at; (at = memchr(at, '%', (size_t)(end - at))); at++)
    if (end - at < 3 || ub_hex_value(at[1]) < 0 || ub_hex_value(at[2]) < 0) return false;
  const char *fragment = memchr(text.at, '#', text.length);
  if (fragment && ub_text_has(ub_text_between(fragment + 1, end), '#')) return false;
  return has_good_scheme(text);
}

// Whether a duration has years or months: an M before any T counts months.
static bool has_months(ub_text text) {
  for (size_t i = 0; i < text.length && text.at[i] != 'T'; i++)
    if (text.at[i] == 'Y' || text.at[i] == 'M') return true;
  return false;
}

static bool has_form(ub_form form, ub_text text) {
  switch (form) {
  case UB_DAY_TIME: return !has_months(text);
  case UB_YEAR_MONTH: return !ub_text_has(text, 'D') && !ub_text_has(text, 'T');
  case UB_LANGUAGE: return ub_is_language(text);
  case UB_NMTOKEN: return ub_is_nmtoken(text);
  case UB_NAME: return ub_is_name(text);
  case UB_NCNAME: return ub_is_ncname(text);
  default: return true;
  }
}

static bool read_name(ub_converter *c, ub_atom *atom) {
  ub_text prefix;
  if (!ub_split_qname(atom->text, &prefix, &atom->name.local)) return fail(c, atom->type, UB_BAD_FORM, atom->text);
  atom->name.uri = UB_TEXT("");
  bool bound = c->find_uri && c->find_uri(c->context, prefix, &atom->name.uri);
  return bound || !prefix.length || fail(c, atom->type, UB_BAD_PREFIX, atom->text);
}

static bool read_binary(const ub_converter *c, ub_atom *atom) {
  bool is_hex = atom->type->primitive == UB_HEX;
  atom->binary.kernels = c->kernels ? c->kernels : ub_kernels_choose(true);
  atom->binary.octets = (is_hex ? ub_hex_decode : ub_base64_decode)(atom->binary.kernels, NULL, atom->text);
  return atom->binary.octets != SIZE_MAX;
}

static bool read_form(const ub_type *type, ub_text text, ub_atom *atom) {
  switch (type->primitive) {
  case UB_URI: return type->is_xsd_1_1 || ub_is_uri(text);
  case UB_BOOLEAN:
    atom->truth = ub_text_is(text, "true") || ub_text_is(text, "1");
    return atom->truth || ub_text_is(text, "false") || ub_text_is(text, "0");
  case UB_DECIMAL: return ub_decimal_read(&atom->decimal, text, type->form == UB_INTEGER);
  case UB_FLOAT:
  case UB_DOUBLE:
    return ub_real_read(&atom->real, type->is_xsd_1_1 && ub_text_is(text, "+INF") ? UB_TEXT("INF") : text);
  case UB_DURATION: return ub_duration_read(&atom->duration, text) && has_form(type->form, text);
  case UB_DATE_TIME: {
    unsigned year_zero = type->is_xsd_1_1 && type->fields & UB_HAS_YEAR ? UB_HAS_YEAR_ZERO : 0;
    return ub_date_time_read(&atom->date_time, text, type->fields | year_zero);
  }
  default: return has_form(type->form, text);
  }
}

bool ub_convert_form(ub_converter *c, const ub_type *type, ub_text text, ub_atom *atom) {
  atom->type = type;
  atom->text = text;
  if (type->primitive == UB_QNAME || type->primitive == UB_NOTATION) return read_name(c, atom);
  bool is_binary = type->primitive == UB_HEX || type->primitive == UB_BASE64;
  return (is_binary ? read_binary(c, atom) : read_form(type, text, atom)) || fail(c, type, UB_BAD_FORM, text);
}

// A float keeps the digits it was written with, but compares as 32 bits.
static double comparable(const ub_atom *atom) {
  return atom->type->primitive == UB_FLOAT ? (double)(float)atom->real : atom->real;
}

ub_order ub_atom_compare(const ub_atom *a, const ub_atom *b) {
  switch (a->type->primitive) {
  case UB_DECIMAL: return ub_decimal_compare(&a->decimal, &b->decimal);
  case UB_DURATION: return ub_text_equal(a->text, b->text) ? UB_EQUAL : ub_duration_compare(&a->duration, &b->duration);
  case UB_DATE_TIME:
    return ub_text_equal(a->text, b->text) ? UB_EQUAL : ub_date_time_compare(&a->date_time, &b->date_time);
  default: return !isnan(a->real) != !isnan(b->real) ? UB_UNORDERED : ub_order_of(comparable(a), comparable(b));
  }
}

static void add_numbers(ub_heap *heap, ub_buffer *key, int64_t first, int64_t second, int64_t third, ub_text fraction) {
  const int64_t numbers[] = {first, second, third};
  ub_buffer_add(heap, key, ub_bytes_of(numbers, 3));
  ub_buffer_add(heap, key, fraction);
}

// Other keys than those of strings start with a byte that UTF-8 never has.
static void add_atom_key(ub_heap *heap, const ub_atom *atom, ub_buffer *key) {
  const ub_type *type = atom->type;
  const char tag[] = {'\xFF', (char)type->primitive, (char)type->fields};
  if (type->primitive > UB_STRING) ub_buffer_add(heap, key, ub_bytes_of(tag, 3));
  if (type->primitive == UB_QNAME || type->primitive == UB_NOTATION) {
    ub_buffer_add(heap, key, atom->name.local);
    ub_vec_push(heap, key, ' ');
    ub_buffer_add(heap, key, atom->name.uri);
  } else if (type->primitive == UB_HEX || type->primitive == UB_BASE64) {
    ub_binary_append(heap, key, atom);
  } else if (type->primitive == UB_BOOLEAN) {
    ub_vec_push(heap, key, (char)atom->truth);
  } else if (type->primitive == UB_DECIMAL) {
    ub_decimal_write(heap, key, &atom->decimal);
  } else if (type->primitive == UB_FLOAT || type->primitive == UB_DOUBLE) {
    double real = comparable(atom) + 0.0; // makes a negative zero positive
    ub_buffer_add(heap, key, ub_bytes_of(&real, 1));
  } else if (type->primitive == UB_DURATION && !atom->duration.vast) {
    add_numbers(heap, key, atom->duration.negative, atom->duration.months, atom->duration.seconds,
                atom->duration.fraction);
  } else if (type->primitive == UB_DATE_TIME && !atom->date_time.vast) {
    add_numbers(heap, key, atom->date_time.zoned, atom->date_time.day, atom->date_time.second,
                atom->date_time.fraction);
  } else {
    ub_buffer_add(heap, key, atom->text);
  }
}

static void add_key(const ub_converter *c, size_t first, bool is_list, ub_buffer *key) {
  // In XSD 1.1 a list of one value is that value.
  if (is_list && c->atoms.count == first + 1 && c->atoms.items[first].type->is_xsd_1_1) is_list = false;
  if (is_list) ub_vec_push(c->heap, key, '\xFE');
  for (size_t i = first; i < c->atoms.count; i++) {
    size_t start = key->count;
    add_atom_key(c->heap, &c->atoms.items[i], key);
    size_t length = key->count - start;
    if (is_list) ub_buffer_add(c->heap, key, ub_bytes_of(&length, 1));
  }
}

void ub_convert_key(const ub_converter *c, ub_buffer *key) { add_key(c, 0, c->is_list, key); }

static bool check_length(ub_converter *c, const ub_type *type, ub_text text, uint64_t length) {
  c->problem.measured = length;
  if (length >= type->shortest && length <= type->longest) return true;
  return fail(c, type,
              type->shortest == type->longest ? UB_LENGTH
              : length < type->shortest       ? UB_MIN_LENGTH
                                              : UB_MAX_LENGTH,
              text);
}

static bool check_digits(ub_converter *c, const ub_atom *atom, ub_facet facet, uint64_t digits) {
  c->problem.measured = digits;
  return digits <= atom->type->counts[facet] || fail(c, atom->type, (int)facet, atom->text);
}

static bool check_bound(ub_converter *c, const ub_atom *atom, const ub_bound *bound) {
  if (!bound) return true;
  ub_order order = ub_atom_compare(atom, &bound->limit),
           inside = bound->facet <= UB_MIN_EXCLUSIVE ? UB_GREATER : UB_LESS;
  bool inclusive = bound->facet == UB_MIN_INCLUSIVE || bound->facet == UB_MAX_INCLUSIVE;
  return order == inside || (inclusive && order == UB_EQUAL) || fail(c, atom->type, (int)bound->facet, atom->text);
}

static bool convert_atom(ub_converter *c, const ub_type *type, ub_text text) {
  ub_vec_reserve(c->heap, &c->atoms, 1);
  ub_atom *atom = &c->atoms.items[c->atoms.count++];
  if (!ub_convert_form(c, type, text, atom)) return false;
  if (type->primitive <= UB_URI)
    return (!type->shortest && text.length <= type->longest) || check_length(c, type, text, ub_utf8_count(text));
  if (type->primitive == UB_HEX || type->primitive == UB_BASE64)
    return check_length(c, type, text, atom->binary.octets);
  if (type->primitive == UB_DECIMAL &&
      !(check_digits(c, atom, UB_FRACTION_DIGITS, atom->decimal.fraction.length) &&
        check_digits(c, atom, UB_TOTAL_DIGITS, atom->decimal.whole.length + atom->decimal.fraction.length)))
    return false;
  if (type->zone_rule && atom->date_time.zoned != (type->zone_rule == UB_ZONE_REQUIRED))
    return fail(c, type, UB_EXPLICIT_TIMEZONE, text);
  return check_bound(c, atom, type->lower) && check_bound(c, atom, type->upper);
}

// Most text needs no more than trimming, and is not copied. An item of a list has no blanks, so never comes to the
// copy.
static ub_text normalise(ub_converter *c, ub_whitespace whitespace, ub_text text) {
  if (whitespace == UB_PRESERVE) return text;
  if (whitespace == UB_COLLAPSE) text = ub_text_trim(text);
  size_t i = 0;
  for (; i < text.length; i++)
    if (ub_is_blank(text.at[i]) && (text.at[i] != ' ' || (whitespace == UB_COLLAPSE && text.at[i + 1] == ' '))) break;
  if (i == text.length) return text;
  c->normalised.count = 0;
  (whitespace == UB_COLLAPSE ? ub_buffer_add_collapsed : ub_buffer_add)(c->heap, &c->normalised, text);
  for (; i < c->normalised.count; i++)
    if (ub_is_blank(c->normalised.items[i])) c->normalised.items[i] = ' ';
  return ub_buffer_text(&c->normalised);
}

static bool convert(ub_converter *c, const ub_type *type, ub_text *text);

static bool convert_list(ub_converter *c, const ub_type *type, ub_text text) {
  uint64_t count = 0;
  for (const char *at = text.at, *end = at + text.length; at < end; count++) {
    const char *space = memchr(at, ' ', (size_t)(end - at));
    ub_text item = ub_text_between(at, space ? space : end);
    at = space ? space + 1 : end;
    if (!convert(c, type->item, &item)) return false;
  }
  c->is_list = true;
  return check_length(c, type, text, count);
}

static bool convert_union(ub_converter *c, const ub_type *type, ub_text *text) {
  size_t first = c->atoms.count;
  for (uint32_t i = 0; i < type->member_count; i++) {
    ub_text normalised = *text;
    if (convert(c, type->members[i], &normalised)) {
      *text = normalised;
      return true;
    }
    c->atoms.count = first;
    c->is_list = false;
  }
  return fail(c, type, UB_NO_MEMBER, ub_text_trim(*text));
}

static bool check_assertions(ub_converter *c, const ub_type *type, ub_text text, size_t first) {
  for (const ub_type_assertion *assertion = type->assertion; assertion; assertion = assertion->inherited) {
    if (c->holds(c->judge, assertion->test, c, first)) continue;
    c->problem.assertion = assertion;
    return fail(c, type, UB_ASSERTION, text);
  }
  return true;
}

// Leaves `*text` normalised.
static bool convert(ub_converter *c, const ub_type *type, ub_text *text) {
  size_t first = c->atoms.count;
  *text = normalise(c, type->whitespace, *text);
  bool read = type->primitive == UB_UNION ? convert_union(c, type, text)
              : type->item                ? convert_list(c, type, *text)
                                          : convert_atom(c, type, *text);
  if (!read) return false;
  for (c->problem.pattern = type->pattern; c->problem.pattern; c->problem.pattern = c->problem.pattern->inherited)
    if (!ub_regex_matches(&c->problem.pattern->regex, *text, c->heap, &c->threads))
      return fail(c, type, UB_PATTERN, *text);
  if (type->assertion && c->holds && !check_assertions(c, type, *text, first)) return false;
  if (!type->enumeration) return true;
  c->key.count = 0;
  add_key(c, first, c->is_list, &c->key);
  return ub_symbols_find(&type->enumeration->keys, ub_buffer_text(&c->key)) != UB_NONE ||
         fail(c, type, UB_ENUMERATION, *text);
}

bool ub_convert(ub_converter *converter, const ub_type *type, ub_text text) {
  converter->atoms.count = 0;
  converter->is_list = false;
  // The reader of base64 steps over blanks, so a long value is normalised only for a message about it.
  if (type->primitive == UB_BASE64 && type->reader == UB_READ_BINARY && convert_atom(converter, type, text))
    return true;
  converter->atoms.count = 0;
  return convert(converter, type, &text);
}
