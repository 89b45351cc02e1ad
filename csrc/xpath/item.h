// Items: the nodes and atomic values that sequences are made of.
#ifndef UB_XPATH_ITEM_H
#define UB_XPATH_ITEM_H

#include "value/exact/exact.h"

// Each primitive type is followed by those derived from it.
typedef enum {
  UB_XS_NODE, // not atomic
  UB_XS_UNTYPED,
  UB_XS_STRING,
  UB_XS_NORMALIZED_STRING,
  UB_XS_TOKEN,
  UB_XS_LANGUAGE,
  UB_XS_NMTOKEN,
  UB_XS_NAME,
  UB_XS_NCNAME,
  UB_XS_ID,
  UB_XS_IDREF,
  UB_XS_ENTITY,
  UB_XS_URI,
  UB_XS_QNAME,
  UB_XS_NOTATION,
  UB_XS_HEX,
  UB_XS_BASE64,
  UB_XS_BOOLEAN,
  UB_XS_DOUBLE,
  UB_XS_FLOAT,
  UB_XS_DECIMAL,
  UB_XS_INTEGER,
  UB_XS_NON_POSITIVE_INTEGER,
  UB_XS_NEGATIVE_INTEGER,
  UB_XS_LONG,
  UB_XS_INT,
  UB_XS_SHORT,
  UB_XS_BYTE,
  UB_XS_NON_NEGATIVE_INTEGER,
  UB_XS_POSITIVE_INTEGER,
  UB_XS_UNSIGNED_LONG,
  UB_XS_UNSIGNED_INT,
  UB_XS_UNSIGNED_SHORT,
  UB_XS_UNSIGNED_BYTE,
  UB_XS_DURATION,
  UB_XS_YEAR_MONTH_DURATION,
  UB_XS_DAY_TIME_DURATION,
  UB_XS_DATE_TIME,
  UB_XS_DATE_TIME_STAMP,
  UB_XS_DATE,
  UB_XS_TIME,
  UB_XS_YEAR_MONTH,
  UB_XS_YEAR,
  UB_XS_MONTH_DAY,
  UB_XS_MONTH,
  UB_XS_DAY,
  UB_XS_ANY_ATOMIC, // no item has this type or a later one
  UB_XS_NUMERIC,
  UB_XS_ITEM,
  UB_XS_COUNT
} ub_xs;

enum {
  UB_LONG_SCALE = UINT8_MAX, // the scale of a decimal that is an ub_long_decimal
  UB_NO_ZONE = INT16_MIN
};

typedef struct ub_document ub_document;

// An ub_exact in one piece, so that it can be copied.
typedef struct {
  int64_t units;
  int32_t count;
  uint32_t scale;
  uint32_t limbs[];
} ub_long_decimal;

// A decimal is units / 10^scale, or `decimal` if it is too long for that. A duration holds its seconds as such a
// decimal. So does a date or time: those from the start of 1970 to its own clock time.
typedef struct {
  uint8_t type; // an ub_xs
  uint8_t scale;
  int16_t zone; // of a date or time, in minutes
  union {
    uint32_t length; // of `at`
    uint32_t node;   // its number in the document's table
    int32_t months;  // of a duration
  };
  union {
    const char *at; // a string; the bytes of a binary value; for a QName, "prefix:local uri"
    ub_document *document;
    int64_t units; // also a boolean, as 0 or 1
    const ub_long_decimal *decimal;
    double real;
  };
} ub_item;

// A string, a URI or untyped text: all compare as strings.
static inline bool ub_xs_is_text(unsigned type) { return type >= UB_XS_UNTYPED && type <= UB_XS_URI; }
static inline bool ub_xs_is_string(unsigned type) { return type >= UB_XS_STRING && type <= UB_XS_ENTITY; }
static inline bool ub_xs_has_bytes(unsigned type) { return type >= UB_XS_UNTYPED && type <= UB_XS_BASE64; }
static inline bool ub_xs_is_number(unsigned type) { return type >= UB_XS_DOUBLE && type <= UB_XS_UNSIGNED_BYTE; }
static inline bool ub_xs_is_real(unsigned type) { return type == UB_XS_DOUBLE || type == UB_XS_FLOAT; }
static inline bool ub_xs_is_decimal(unsigned type) { return type >= UB_XS_DECIMAL && type <= UB_XS_UNSIGNED_BYTE; }
static inline bool ub_xs_is_integer(unsigned type) { return type >= UB_XS_INTEGER && type <= UB_XS_UNSIGNED_BYTE; }
static inline bool ub_xs_is_duration(unsigned type) {
  return type >= UB_XS_DURATION && type <= UB_XS_DAY_TIME_DURATION;
}
static inline bool ub_xs_is_date_time(unsigned type) { return type >= UB_XS_DATE_TIME && type <= UB_XS_DAY; }

// The type's local name.
const char *ub_xs_name(ub_xs type);
// The atomic type of that local name, or UB_XS_NODE.
ub_xs ub_xs_find(ub_text name);
ub_xs ub_xs_primitive(ub_xs type);
// Whether `type` is `base`, or is derived from it.
bool ub_xs_derives(ub_xs type, ub_xs base);

static inline ub_text ub_item_bytes(ub_item item) { return (ub_text){item.at, item.length}; }
static inline ub_item ub_text_item(ub_xs type, ub_text text) {
  return (ub_item){.type = (uint8_t)type, .length = (uint32_t)text.length, .at = text.at};
}
static inline ub_item ub_string_item(ub_text text) { return ub_text_item(UB_XS_STRING, text); }
static inline ub_item ub_boolean_item(bool truth) { return (ub_item){.type = UB_XS_BOOLEAN, .units = truth}; }
static inline ub_item ub_integer_item(int64_t integer) { return (ub_item){.type = UB_XS_INTEGER, .units = integer}; }
static inline ub_item ub_double_item(double real) { return (ub_item){.type = UB_XS_DOUBLE, .real = real}; }
static inline ub_item ub_node_item(ub_document *document, uint32_t node) {
  return (ub_item){.type = UB_XS_NODE, .node = node, .document = document};
}

// The decimal in a number, a duration, a date or a time.
static inline ub_exact ub_item_exact(ub_item item) {
  if (item.scale != UB_LONG_SCALE) return ub_exact_of(item.units, item.scale);
  if (!item.decimal->count) return ub_exact_of(item.decimal->units, item.decimal->scale);
  return (ub_exact){.limbs = item.decimal->limbs, .count = item.decimal->count, .scale = item.decimal->scale};
}

// The bytes that an item needs for a decimal, outside itself.
size_t ub_decimal_room(ub_exact number);
// Makes an item of a decimal. `room` has that many bytes, aligned to eight.
ub_item ub_decimal_item_in(void *room, ub_xs type, ub_exact number);
// The bytes that an item points to, which a copy of it needs too.
ub_text ub_item_extent(ub_item item);

typedef struct {
  ub_text prefix, local, uri;
  ub_text written; // the prefix, if any, and the local name
} ub_qname;

ub_qname ub_item_qname(ub_item item);

#endif
