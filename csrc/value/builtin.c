// XSD's built-in atomic types.
#include "value/type.h"

enum { DATE = UB_HAS_YEAR | UB_HAS_MONTH | UB_HAS_DAY };

static const struct builtin {
  const char *name;
  uint8_t primitive, whitespace, form, role, fields;
  const char *least, *most;
} BUILTINS[] = {
#define TEXT(name, whitespace, form, role)                                                                             \
  { name, UB_STRING, whitespace, form, role, 0, NULL, NULL }
#define PRIMITIVE(name, primitive)                                                                                     \
  { name, primitive, UB_COLLAPSE, UB_ANY_FORM, UB_NO_ROLE, 0, NULL, NULL }
#define DATE_TIME(name, fields)                                                                                        \
  { name, UB_DATE_TIME, UB_COLLAPSE, UB_ANY_FORM, UB_NO_ROLE, fields, NULL, NULL }
#define INTEGER(name, least, most)                                                                                     \
  { name, UB_DECIMAL, UB_COLLAPSE, UB_INTEGER, UB_NO_ROLE, 0, least, most }
    {"anySimpleType", UB_ANY_SIMPLE, UB_PRESERVE, UB_ANY_FORM, UB_NO_ROLE, 0, NULL, NULL},
    {"anyAtomicType", UB_ANY_SIMPLE, UB_PRESERVE, UB_ANY_FORM, UB_NO_ROLE, 0, NULL, NULL},
    TEXT("string", UB_PRESERVE, UB_ANY_FORM, UB_NO_ROLE),
    TEXT("normalizedString", UB_REPLACE, UB_ANY_FORM, UB_NO_ROLE),
    TEXT("token", UB_COLLAPSE, UB_ANY_FORM, UB_NO_ROLE),
    TEXT("language", UB_COLLAPSE, UB_LANGUAGE, UB_NO_ROLE),
    TEXT("NMTOKEN", UB_COLLAPSE, UB_NMTOKEN, UB_NO_ROLE),
    TEXT("Name", UB_COLLAPSE, UB_NAME, UB_NO_ROLE),
    TEXT("NCName", UB_COLLAPSE, UB_NCNAME, UB_NO_ROLE),
    TEXT("ID", UB_COLLAPSE, UB_NCNAME, UB_ID),
    TEXT("IDREF", UB_COLLAPSE, UB_NCNAME, UB_IDREF),
    TEXT("ENTITY", UB_COLLAPSE, UB_NCNAME, UB_ENTITY),
    PRIMITIVE("anyURI", UB_URI),
    PRIMITIVE("QName", UB_QNAME),
    PRIMITIVE("NOTATION", UB_NOTATION),
    PRIMITIVE("hexBinary", UB_HEX),
    PRIMITIVE("base64Binary", UB_BASE64),
    PRIMITIVE("boolean", UB_BOOLEAN),
    PRIMITIVE("decimal", UB_DECIMAL),
    PRIMITIVE("float", UB_FLOAT),
    PRIMITIVE("double", UB_DOUBLE),
    PRIMITIVE("duration", UB_DURATION),
    DATE_TIME("dateTime", DATE | UB_HAS_TIME),
    {"dayTimeDuration", UB_DURATION, UB_COLLAPSE, UB_DAY_TIME, UB_NO_ROLE, 0, NULL, NULL},
    {"yearMonthDuration", UB_DURATION, UB_COLLAPSE, UB_YEAR_MONTH, UB_NO_ROLE, 0, NULL, NULL},
    DATE_TIME("dateTimeStamp", DATE | UB_HAS_TIME),
    DATE_TIME("date", DATE),
    DATE_TIME("time", UB_HAS_TIME),
    DATE_TIME("gYearMonth", UB_HAS_YEAR | UB_HAS_MONTH),
    DATE_TIME("gYear", UB_HAS_YEAR),
    DATE_TIME("gMonthDay", UB_HAS_MONTH | UB_HAS_DAY),
    DATE_TIME("gMonth", UB_HAS_MONTH),
    DATE_TIME("gDay", UB_HAS_DAY),
    INTEGER("integer", NULL, NULL),
    INTEGER("nonPositiveInteger", NULL, "0"),
    INTEGER("negativeInteger", NULL, "-1"),
    INTEGER("nonNegativeInteger", "0", NULL),
    INTEGER("positiveInteger", "1", NULL),
    INTEGER("long", "-9223372036854775808", "9223372036854775807"),
    INTEGER("int", "-2147483648", "2147483647"),
    INTEGER("short", "-32768", "32767"),
    INTEGER("byte", "-128", "127"),
    INTEGER("unsignedLong", "0", "18446744073709551615"),
    INTEGER("unsignedInt", "0", "4294967295"),
    INTEGER("unsignedShort", "0", "65535"),
    INTEGER("unsignedByte", "0", "255"),
};

static ub_type unrestricted(ub_primitive primitive, ub_whitespace whitespace) {
  ub_type type = {.primitive = (uint8_t)primitive, .whitespace = (uint8_t)whitespace, .weight = 1, .name = UB_TEXT("")};
  for (size_t i = 0; i < UB_COUNT(type.counts); i++) type.counts[i] = UB_UNBOUNDED;
  type.counts[UB_MIN_LENGTH] = 0;
  return type;
}

static const ub_bound *integer_bound(ub_heap *heap, const ub_type *type, ub_facet facet, const char *digits) {
  if (!digits) return NULL;
  ub_bound *bound = ub_new(heap, ub_bound, 1);
  *bound = (ub_bound){facet, {.type = type, .text = ub_text_of(digits)}};
  ub_decimal_read(&bound->limit.decimal, bound->limit.text, true);
  return bound;
}

bool ub_type_builtin(ub_heap *heap, ub_type *type, ub_text name) {
  for (const struct builtin *builtin = BUILTINS; builtin < BUILTINS + UB_COUNT(BUILTINS); builtin++) {
    if (!ub_text_equal(name, ub_text_of(builtin->name))) continue;
    *type = unrestricted(builtin->primitive, builtin->whitespace);
    type->builtin = builtin->name;
    type->form = builtin->form;
    type->role = builtin->role;
    type->fields = builtin->fields;
    type->lower = integer_bound(heap, type, UB_MIN_INCLUSIVE, builtin->least);
    type->upper = integer_bound(heap, type, UB_MAX_INCLUSIVE, builtin->most);
    if (type->form == UB_INTEGER) type->counts[UB_FRACTION_DIGITS] = 0;
    if (ub_text_is(name, "dateTimeStamp")) {
      type->zone_rule = UB_ZONE_REQUIRED;
      type->facets = UB_FACET_FEATURE(UB_EXPLICIT_TIMEZONE);
    }
    return true;
  }
  return false;
}

void ub_type_list(ub_type *type, const ub_type *item) {
  *type = unrestricted(UB_LIST, UB_COLLAPSE);
  type->item = item;
  type->weight += item->weight;
}

void ub_type_union(ub_type *type, const ub_type **members, uint32_t count) {
  *type = unrestricted(UB_UNION, UB_PRESERVE);
  type->members = members;
  type->member_count = count;
  for (uint32_t i = 0; i < count; i++)
    if (__builtin_add_overflow(type->weight, members[i]->weight, &type->weight)) type->weight = UINT32_MAX;
}

void ub_type_derive(ub_type *type, const ub_type *base) {
  *type = *base;
  type->base = base;
  type->own = 0;
}
