// Deriving a type by restriction: which facets are allowed, and how they merge with the base's.
#include "value/type.h"

#include <math.h>

const char *ub_facet_name(ub_facet facet) {
  static const char *const NAMES[UB_FACET_COUNT] = {
      "length",       "minLength",    "maxLength",  "totalDigits", "fractionDigits", "minInclusive",     "minExclusive",
      "maxInclusive", "maxExclusive", "whiteSpace", "enumeration", "pattern",        "explicitTimezone", "assertion"};
  return NAMES[facet];
}

static bool refuse(ub_heap *heap, ub_buffer *problem_text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  ub_buffer_vformat(heap, problem_text, format, arguments);
  va_end(arguments);
  return false;
}

static bool applies(ub_facet facet, ub_primitive primitive) {
  if (primitive == UB_ANY_SIMPLE) return false;
  if (facet == UB_EXPLICIT_TIMEZONE) return primitive == UB_DATE_TIME;
  if (facet <= UB_MAX_LENGTH) return primitive < UB_BOOLEAN || primitive == UB_LIST;
  if (facet <= UB_FRACTION_DIGITS) return primitive == UB_DECIMAL;
  if (facet <= UB_MAX_EXCLUSIVE) return primitive >= UB_DECIMAL && primitive <= UB_DATE_TIME;
  return primitive != (facet == UB_WHITESPACE ? UB_UNION : UB_BOOLEAN);
}

static bool has(const ub_type *type, ub_facet facet) { return type->own >> facet & 1; }

static bool set_count(ub_converter *converter, ub_type *type, ub_facet facet, ub_text value, ub_buffer *problem_text) {
  ub_heap *heap = converter->heap;
  ub_decimal digits;
  int64_t count = INT64_MAX;
  bool is_count = ub_decimal_read(&digits, ub_text_trim(value), true) && !digits.negative;
  if (is_count) ub_decimal_to_integer(&digits, &count);
  if (!is_count || (facet == UB_TOTAL_DIGITS && count == 0))
    return refuse(heap, problem_text, "%s must be a whole number of %s or more, not \"%v\"", ub_facet_name(facet),
                  facet == UB_TOTAL_DIGITS ? "1" : "0", value);
  uint64_t old = type->counts[facet], wanted = (uint64_t)count;
  bool widens = facet == UB_MIN_LENGTH ? wanted < old
                : facet == UB_LENGTH   ? old != UB_UNBOUNDED && wanted != old
                                       : wanted > old;
  type->counts[facet] = wanted;
  converter->widens = widens;
  if (!widens) return true;
  return refuse(heap, problem_text, "%s %u allows what the base type's %u does not", ub_facet_name(facet), wanted, old);
}

static bool set_zone_rule(ub_converter *converter, ub_type *type, ub_text value, ub_buffer *problem_text) {
  static const char *const RULES[] = {"optional", "required", "prohibited"};
  uint8_t old = type->zone_rule;
  for (size_t rule = 0; rule < UB_COUNT(RULES); rule++) {
    if (!ub_text_equal(ub_text_trim(value), ub_text_of(RULES[rule]))) continue;
    type->zone_rule = (uint8_t)rule;
    converter->widens = old != UB_ZONE_OPTIONAL && old != rule;
    if (!converter->widens) return true;
    return refuse(converter->heap, problem_text, "explicitTimezone must stay %s, as in the base type", RULES[old]);
  }
  return refuse(converter->heap, problem_text, "explicitTimezone must be optional, required or prohibited, not \"%v\"",
                value);
}

static bool set_whitespace(ub_heap *heap, ub_type *type, ub_text value, ub_buffer *problem_text) {
  static const char *const MODES[] = {"preserve", "replace", "collapse"};
  for (size_t mode = type->whitespace; mode < UB_COUNT(MODES); mode++) {
    if (!ub_text_equal(ub_text_trim(value), ub_text_of(MODES[mode]))) continue;
    type->whitespace = (uint8_t)mode;
    return true;
  }
  return refuse(heap, problem_text,
                "whiteSpace must be preserve, replace or collapse, and no weaker than the base type's %s; it is \"%v\"",
                MODES[type->whitespace], value);
}

static bool refuse_value(const ub_converter *converter, ub_facet facet, ub_buffer *problem_text) {
  refuse(converter->heap, problem_text, "%s must be a value of the base type: ", ub_facet_name(facet));
  ub_convert_explain(converter, problem_text);
  return false;
}

static bool set_bound(ub_converter *converter, ub_type *type, ub_facet facet, ub_text value, ub_buffer *problem_text) {
  const ub_bound **side = facet <= UB_MIN_EXCLUSIVE ? &type->lower : &type->upper, *old = *side;
  if (old && old != (side == &type->lower ? type->base->lower : type->base->upper))
    return refuse(converter->heap, problem_text, "%s and %s cannot both be given", ub_facet_name(old->facet),
                  ub_facet_name(facet));
  ub_bound *bound = ub_new(converter->heap, ub_bound, 1);
  bound->facet = facet;
  value = ub_text_copy(converter->heap, ub_text_trim(value));
  if (!ub_convert_form(converter, type->base, value, &bound->limit))
    return refuse_value(converter, facet, problem_text);
  // An exclusive bound is no value of its own type, yet a restriction may repeat it.
  bool repeats = old && old->facet == facet && ub_atom_compare(&old->limit, &bound->limit) == UB_EQUAL;
  converter->widens = !repeats && !ub_convert(converter, type->base, value);
  *side = bound;
  return !converter->widens || refuse_value(converter, facet, problem_text);
}

static bool add_choice(ub_converter *converter, ub_type *type, ub_text value, ub_buffer *problem_text) {
  ub_heap *heap = converter->heap;
  if (type->enumeration == type->base->enumeration) type->enumeration = ub_new(heap, ub_enumeration, 1);
  converter->widens = !ub_convert(converter, type->base, value);
  if (converter->widens) {
    refuse_value(converter, UB_ENUMERATION, problem_text);
    const ub_type *unrestricted = type->base;
    while (unrestricted->base) unrestricted = unrestricted->base;
    converter->widens = ub_convert(converter, unrestricted, value);
    if (!converter->widens) return false;
  }
  converter->key.count = 0;
  ub_convert_key(converter, &converter->key);
  if (ub_symbols_add_new(heap, &type->enumeration->keys, ub_buffer_text(&converter->key)))
    ub_vec_push(heap, &type->enumeration->texts, ub_text_copy(heap, value));
  return !converter->widens;
}

bool ub_type_restrict(ub_converter *converter, ub_type *type, ub_facet facet, ub_text value, ub_buffer *problem_text) {
  ub_heap *heap = converter->heap;
  if (!applies(facet, type->primitive))
    return refuse(heap, problem_text, "%s does not apply to %s", ub_facet_name(facet),
                  type->builtin ? type->builtin
                  : type->item  ? "a list"
                                : "a union");
  if (facet != UB_ENUMERATION && has(type, facet))
    return refuse(heap, problem_text, "%s is given twice", ub_facet_name(facet));
  type->own |= (uint16_t)(1U << facet);
  type->facets |= UB_FACET_FEATURE(facet);
  if (facet <= UB_FRACTION_DIGITS) return set_count(converter, type, facet, value, problem_text);
  if (facet == UB_EXPLICIT_TIMEZONE) return set_zone_rule(converter, type, value, problem_text);
  if (facet <= UB_MAX_EXCLUSIVE) return set_bound(converter, type, facet, value, problem_text);
  return facet == UB_WHITESPACE ? set_whitespace(heap, type, value, problem_text)
                                : add_choice(converter, type, value, problem_text);
}

const ub_type *ub_type_facet_giver(const ub_type *type, ub_facet facet) {
  const ub_bound *bound = facet <= UB_MIN_EXCLUSIVE ? type->lower : type->upper;
  bool is_bound = facet >= UB_MIN_INCLUSIVE && facet <= UB_MAX_EXCLUSIVE;
  if (!(type->facets & UB_FACET_FEATURE(facet)) || (is_bound && (!bound || bound->facet != facet))) return NULL;
  while (type && !has(type, facet)) type = type->base;
  return type;
}

void ub_type_add_pattern(ub_type *type, ub_pattern *pattern) {
  pattern->inherited = type->pattern;
  type->pattern = pattern;
  type->own |= 1U << UB_PATTERN;
  type->facets |= UB_FACET_FEATURE(UB_PATTERN);
}

void ub_type_add_assertion(ub_type *type, ub_type_assertion *assertion) {
  assertion->inherited = type->assertion;
  type->assertion = assertion;
  type->own |= 1U << UB_ASSERTION;
  type->facets |= UB_FACET_FEATURE(UB_ASSERTION);
}

static bool check_counts(ub_heap *heap, const ub_type *type, ub_buffer *problem_text) {
  static const ub_facet ORDERED[][2] = {{UB_MIN_LENGTH, UB_MAX_LENGTH},
                                        {UB_MIN_LENGTH, UB_LENGTH},
                                        {UB_LENGTH, UB_MAX_LENGTH},
                                        {UB_FRACTION_DIGITS, UB_TOTAL_DIGITS}};
  for (size_t i = 0; i < UB_COUNT(ORDERED); i++) {
    uint64_t low = type->counts[ORDERED[i][0]], high = type->counts[ORDERED[i][1]];
    if (low != UB_UNBOUNDED && low > high)
      return refuse(heap, problem_text, "%s %u is more than %s %u", ub_facet_name(ORDERED[i][0]), low,
                    ub_facet_name(ORDERED[i][1]), high);
  }
  // Beside a length, the other two may only repeat what the base type says.
  for (ub_facet facet = UB_MIN_LENGTH; facet <= UB_MAX_LENGTH; facet++) {
    if (!has(type, facet) || !has(type, UB_LENGTH)) continue;
    if (type->counts[facet] != type->base->counts[facet] || type->counts[facet] == 0)
      return refuse(heap, problem_text, "length and %s cannot both be given", ub_facet_name(facet));
  }
  return true;
}

static bool check_bounds(ub_heap *heap, const ub_type *type, ub_buffer *problem_text) {
  if (!type->lower || !type->upper) return true;
  ub_order order = ub_atom_compare(&type->lower->limit, &type->upper->limit);
  bool alike = (type->lower->facet == UB_MIN_INCLUSIVE) == (type->upper->facet == UB_MAX_INCLUSIVE);
  if (order != UB_GREATER && (order != UB_EQUAL || alike)) return true;
  return refuse(heap, problem_text, "%s %v and %s %v allow no value", ub_facet_name(type->lower->facet),
                type->lower->limit.text, ub_facet_name(type->upper->facet), type->upper->limit.text);
}

static double real_bound(const ub_bound *bound, double absent) {
  if (!bound) return absent;
  return bound->limit.type->primitive == UB_DECIMAL ? ub_decimal_to_real(&bound->limit.decimal) : bound->limit.real;
}

// Narrows `widest`, which lies well inside 64 bits, to a bound. `inward` is the step that makes an exclusive one
// inclusive.
static int64_t integer_bound(const ub_bound *bound, int64_t widest, int inward) {
  if (!bound) return widest;
  int64_t limit = bound->limit.decimal.negative ? INT64_MIN + 1 : INT64_MAX - 1;
  if (bound->limit.decimal.whole.length < 19) ub_decimal_to_integer(&bound->limit.decimal, &limit);
  if (bound->facet == UB_MIN_EXCLUSIVE || bound->facet == UB_MAX_EXCLUSIVE) limit += inward;
  return (limit > widest) == (inward > 0) ? limit : widest;
}

static ub_features features_of(const ub_type *type) {
  ub_features features = type->facets | UB_PRIMITIVE_FEATURE(type->primitive);
  if (type->primitive == UB_UNION && !type->member_count) features |= UB_FEATURE_UNKNOWN; // xs:error
  if (type->role) features |= UB_ROLE_FEATURE(type->role);
  if (type->item) features |= type->item->features;
  for (uint32_t i = 0; i < type->member_count; i++) features |= type->members[i]->features;
  return features;
}

#define FACET UB_FACET_FEATURE
#define LEXICAL_FACETS (FACET(UB_WHITESPACE) | FACET(UB_PATTERN))
#define LENGTH_FACETS (FACET(UB_LENGTH) | FACET(UB_MIN_LENGTH) | FACET(UB_MAX_LENGTH))
#define STRING_FACETS (LEXICAL_FACETS | LENGTH_FACETS | FACET(UB_ENUMERATION))
#define BOUND_FACETS                                                                                                   \
  (FACET(UB_MIN_INCLUSIVE) | FACET(UB_MIN_EXCLUSIVE) | FACET(UB_MAX_INCLUSIVE) | FACET(UB_MAX_EXCLUSIVE))
#define DECIMAL_FACETS (LEXICAL_FACETS | BOUND_FACETS | FACET(UB_TOTAL_DIGITS) | FACET(UB_FRACTION_DIGITS))

// The facets that each reader checks. A type with any other is left to the converter.
static const ub_features CHECKED_FACETS[] = {
    [UB_READ_ANY_STRING] = FACET(UB_WHITESPACE),
    [UB_READ_STRING] = STRING_FACETS,
    [UB_READ_NAME] = STRING_FACETS,
    [UB_READ_URI] = LEXICAL_FACETS | LENGTH_FACETS,
    [UB_READ_QNAME] = LEXICAL_FACETS,
    [UB_READ_BINARY] = FACET(UB_WHITESPACE) | LENGTH_FACETS,
    [UB_READ_INTEGER] = DECIMAL_FACETS,
    [UB_READ_DECIMAL] = DECIMAL_FACETS,
    [UB_READ_REAL] = LEXICAL_FACETS | BOUND_FACETS,
    [UB_READ_BOOLEAN] = LEXICAL_FACETS,
    [UB_READ_DATE_TIME] = LEXICAL_FACETS,
    [UB_READ_LIST] = FACET(UB_WHITESPACE) | LENGTH_FACETS,
    [UB_READ_FIRST_MEMBER] = 0,
};

static ub_reader reader_of_string(const ub_type *type) {
  if (type->form != UB_ANY_FORM) return UB_READ_NAME;
  bool is_unchecked = !type->whitespace && ub_has_only(type->facets, CHECKED_FACETS[UB_READ_ANY_STRING]);
  return is_unchecked ? UB_READ_ANY_STRING : UB_READ_STRING;
}

static ub_reader reader_of_primitive(const ub_type *type) {
  switch (type->primitive) {
  case UB_ANY_SIMPLE:
  case UB_STRING: return reader_of_string(type);
  case UB_URI: return UB_READ_URI;
  case UB_QNAME: return UB_READ_QNAME;
  case UB_HEX:
  case UB_BASE64: return UB_READ_BINARY;
  case UB_DECIMAL: return type->form == UB_INTEGER ? UB_READ_INTEGER : UB_READ_DECIMAL;
  case UB_FLOAT:
  case UB_DOUBLE: return UB_READ_REAL;
  case UB_BOOLEAN: return UB_READ_BOOLEAN;
  case UB_DATE_TIME: return UB_READ_DATE_TIME;
  case UB_LIST: return UB_READ_LIST;
  case UB_UNION: return type->member_count ? UB_READ_FIRST_MEMBER : UB_READ_GENERALLY;
  default: return UB_READ_GENERALLY;
  }
}

static ub_reader choose_reader(const ub_type *type) {
  ub_reader reader = reader_of_primitive(type);
  return ub_has_only(type->facets, CHECKED_FACETS[reader]) ? reader : UB_READ_GENERALLY;
}

bool ub_type_finish(ub_heap *heap, ub_type *type, ub_buffer *problem_text) {
  uint64_t length = type->counts[UB_LENGTH], digits = type->counts[UB_TOTAL_DIGITS];
  type->shortest = length == UB_UNBOUNDED ? type->counts[UB_MIN_LENGTH] : length;
  type->longest = length == UB_UNBOUNDED ? type->counts[UB_MAX_LENGTH] : length;
  if (type->primitive >= UB_DECIMAL && type->primitive <= UB_DOUBLE) {
    type->above = real_bound(type->lower, -INFINITY);
    type->below = real_bound(type->upper, INFINITY);
  }
  if (type->form == UB_INTEGER) {
    int64_t widest = (int64_t)UB_POWERS_OF_TEN[digits < 18 ? digits : 18] - 1;
    type->least = integer_bound(type->lower, -widest, 1);
    type->most = integer_bound(type->upper, widest, -1);
  }
  type->features = features_of(type);
  type->reader = (uint8_t)choose_reader(type);
  return check_counts(heap, type, problem_text) && check_bounds(heap, type, problem_text);
}
