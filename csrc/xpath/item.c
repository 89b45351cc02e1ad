#include "xpath/item.h"

#include <stdlib.h>

static const struct {
  const char *name;
  ub_xs base;
} TYPES[UB_XS_COUNT] = {
    [UB_XS_NODE] = {"node()", UB_XS_ITEM},
    [UB_XS_UNTYPED] = {"untypedAtomic", UB_XS_ANY_ATOMIC},
    [UB_XS_STRING] = {"string", UB_XS_ANY_ATOMIC},
    [UB_XS_NORMALIZED_STRING] = {"normalizedString", UB_XS_STRING},
    [UB_XS_TOKEN] = {"token", UB_XS_NORMALIZED_STRING},
    [UB_XS_LANGUAGE] = {"language", UB_XS_TOKEN},
    [UB_XS_NMTOKEN] = {"NMTOKEN", UB_XS_TOKEN},
    [UB_XS_NAME] = {"Name", UB_XS_TOKEN},
    [UB_XS_NCNAME] = {"NCName", UB_XS_NAME},
    [UB_XS_ID] = {"ID", UB_XS_NCNAME},
    [UB_XS_IDREF] = {"IDREF", UB_XS_NCNAME},
    [UB_XS_ENTITY] = {"ENTITY", UB_XS_NCNAME},
    [UB_XS_URI] = {"anyURI", UB_XS_ANY_ATOMIC},
    [UB_XS_QNAME] = {"QName", UB_XS_ANY_ATOMIC},
    [UB_XS_NOTATION] = {"NOTATION", UB_XS_ANY_ATOMIC},
    [UB_XS_HEX] = {"hexBinary", UB_XS_ANY_ATOMIC},
    [UB_XS_BASE64] = {"base64Binary", UB_XS_ANY_ATOMIC},
    [UB_XS_BOOLEAN] = {"boolean", UB_XS_ANY_ATOMIC},
    [UB_XS_DOUBLE] = {"double", UB_XS_ANY_ATOMIC},
    [UB_XS_FLOAT] = {"float", UB_XS_ANY_ATOMIC},
    [UB_XS_DECIMAL] = {"decimal", UB_XS_ANY_ATOMIC},
    [UB_XS_INTEGER] = {"integer", UB_XS_DECIMAL},
    [UB_XS_NON_POSITIVE_INTEGER] = {"nonPositiveInteger", UB_XS_INTEGER},
    [UB_XS_NEGATIVE_INTEGER] = {"negativeInteger", UB_XS_NON_POSITIVE_INTEGER},
    [UB_XS_LONG] = {"long", UB_XS_INTEGER},
    [UB_XS_INT] = {"int", UB_XS_LONG},
    [UB_XS_SHORT] = {"short", UB_XS_INT},
    [UB_XS_BYTE] = {"byte", UB_XS_SHORT},
    [UB_XS_NON_NEGATIVE_INTEGER] = {"nonNegativeInteger", UB_XS_INTEGER},
    [UB_XS_POSITIVE_INTEGER] = {"positiveInteger", UB_XS_NON_NEGATIVE_INTEGER},
    [UB_XS_UNSIGNED_LONG] = {"unsignedLong", UB_XS_NON_NEGATIVE_INTEGER},
    [UB_XS_UNSIGNED_INT] = {"unsignedInt", UB_XS_UNSIGNED_LONG},
    [UB_XS_UNSIGNED_SHORT] = {"unsignedShort", UB_XS_UNSIGNED_INT},
    [UB_XS_UNSIGNED_BYTE] = {"unsignedByte", UB_XS_UNSIGNED_SHORT},
    [UB_XS_DURATION] = {"duration", UB_XS_ANY_ATOMIC},
    [UB_XS_YEAR_MONTH_DURATION] = {"yearMonthDuration", UB_XS_DURATION},
    [UB_XS_DAY_TIME_DURATION] = {"dayTimeDuration", UB_XS_DURATION},
    [UB_XS_DATE_TIME] = {"dateTime", UB_XS_ANY_ATOMIC},
    [UB_XS_DATE_TIME_STAMP] = {"dateTimeStamp", UB_XS_DATE_TIME},
    [UB_XS_DATE] = {"date", UB_XS_ANY_ATOMIC},
    [UB_XS_TIME] = {"time", UB_XS_ANY_ATOMIC},
    [UB_XS_YEAR_MONTH] = {"gYearMonth", UB_XS_ANY_ATOMIC},
    [UB_XS_YEAR] = {"gYear", UB_XS_ANY_ATOMIC},
    [UB_XS_MONTH_DAY] = {"gMonthDay", UB_XS_ANY_ATOMIC},
    [UB_XS_MONTH] = {"gMonth", UB_XS_ANY_ATOMIC},
    [UB_XS_DAY] = {"gDay", UB_XS_ANY_ATOMIC},
    [UB_XS_ANY_ATOMIC] = {"anyAtomicType", UB_XS_ITEM},
    [UB_XS_NUMERIC] = {"numeric", UB_XS_ANY_ATOMIC},
    [UB_XS_ITEM] = {"item()", UB_XS_ITEM},
};

const char *ub_xs_name(ub_xs type) { return TYPES[type].name; }

ub_xs ub_xs_find(ub_text name) {
  for (ub_xs type = UB_XS_UNTYPED; type < UB_XS_ANY_ATOMIC && name.length; type++)
    if (name.at[0] == TYPES[type].name[0] && ub_text_equal(name, ub_text_of(TYPES[type].name))) return type;
  return UB_XS_NODE;
}

ub_xs ub_xs_primitive(ub_xs type) {
  while (TYPES[type].base < UB_XS_ANY_ATOMIC) type = TYPES[type].base;
  return type;
}

bool ub_xs_derives(ub_xs type, ub_xs base) {
  if (base == UB_XS_NUMERIC) return ub_xs_is_number(type);
  while (type != base && type != UB_XS_ITEM) type = TYPES[type].base;
  return type == base;
}

static size_t long_size(int32_t count) { return sizeof(ub_long_decimal) + (size_t)abs(count) * sizeof(uint32_t); }

size_t ub_decimal_room(ub_exact number) {
  return number.count || number.scale >= UB_LONG_SCALE ? long_size(number.count) : 0;
}

ub_item ub_decimal_item_in(void *room, ub_xs type, ub_exact number) {
  size_t size = ub_decimal_room(number);
  if (!size) return (ub_item){.type = (uint8_t)type, .scale = (uint8_t)number.scale, .units = number.units};
  ub_long_decimal *decimal = room;
  *decimal = (ub_long_decimal){number.count ? 0 : number.units, number.count, number.scale};
  if (number.count) memcpy(decimal->limbs, number.limbs, size - sizeof *decimal);
  return (ub_item){.type = (uint8_t)type, .scale = UB_LONG_SCALE, .decimal = decimal};
}

ub_text ub_item_extent(ub_item item) {
  if (ub_xs_has_bytes(item.type)) return ub_item_bytes(item);
  if (item.scale != UB_LONG_SCALE) return (ub_text){NULL, 0};
  return (ub_text){item.at, long_size(item.decimal->count)};
}

ub_qname ub_item_qname(ub_item item) {
  const char *end = item.at + item.length;
  const char *space = memchr(item.at, ' ', item.length);
  ub_qname name = {.prefix = UB_TEXT(""), .uri = space ? ub_text_between(space + 1, end) : UB_TEXT("")};
  name.written = ub_text_between(item.at, space ? space : end);
  name.local = name.written;
  const char *colon = memchr(item.at, ':', name.written.length);
  if (colon) {
    name.prefix = ub_text_between(item.at, colon);
    name.local = ub_text_after(name.written, name.prefix.length + 1);
  }
  return name;
}
