// Simple types. Each holds the facets of its whole derivation, merged.
#ifndef UB_VALUE_TYPE_H
#define UB_VALUE_TYPE_H

#include "base/symbols.h"
#include "token/input/kernels.h"
#include "token/regex/regex.h"
#include "value/calendar.h"
#include "value/features.h"

typedef enum {
  UB_ANY_SIMPLE,
  UB_STRING,
  UB_URI,
  UB_QNAME,
  UB_NOTATION,
  UB_HEX,
  UB_BASE64,
  UB_BOOLEAN,
  UB_DECIMAL,
  UB_FLOAT,
  UB_DOUBLE,
  UB_DURATION,
  UB_DATE_TIME, // the ordered ones
  UB_LIST,
  UB_UNION
} ub_primitive;

typedef enum {
  UB_LENGTH,
  UB_MIN_LENGTH,
  UB_MAX_LENGTH,
  UB_TOTAL_DIGITS,
  UB_FRACTION_DIGITS,
  UB_MIN_INCLUSIVE,
  UB_MIN_EXCLUSIVE,
  UB_MAX_INCLUSIVE,
  UB_MAX_EXCLUSIVE,
  UB_WHITESPACE,
  UB_ENUMERATION,
  UB_PATTERN,
  UB_EXPLICIT_TIMEZONE,
  UB_ASSERTION,
  UB_FACET_COUNT
} ub_facet;

typedef enum { UB_PRESERVE, UB_REPLACE, UB_COLLAPSE } ub_whitespace;
typedef enum {
  UB_ANY_FORM,
  UB_INTEGER,
  UB_LANGUAGE,
  UB_NMTOKEN,
  UB_NAME,
  UB_NCNAME,
  UB_DAY_TIME,
  UB_YEAR_MONTH
} ub_form;
typedef enum { UB_ZONE_OPTIONAL, UB_ZONE_REQUIRED, UB_ZONE_PROHIBITED } ub_zone_rule;
typedef enum { UB_NO_ROLE, UB_ID, UB_IDREF, UB_ENTITY } ub_role;

// Which of the fast path's readers takes the type's everyday values.
typedef enum {
  UB_READ_GENERALLY, // none: the converter does
  UB_READ_ANY_STRING,
  UB_READ_STRING,
  UB_READ_NAME,
  UB_READ_URI,
  UB_READ_QNAME,
  UB_READ_BINARY,
  UB_READ_INTEGER,
  UB_READ_DECIMAL,
  UB_READ_REAL,
  UB_READ_BOOLEAN,
  UB_READ_DATE_TIME,
  UB_READ_LIST,
  UB_READ_FIRST_MEMBER
} ub_reader;

typedef struct ub_type ub_type;

typedef struct {
  const ub_type *type; // never a list or a union
  ub_text text;        // with its whitespace normalised
  union {
    bool truth;
    double real;
    ub_decimal decimal;
    ub_date_time date_time;
    ub_duration duration;
    struct {
      ub_text uri, local;
    } name;
    struct {
      size_t octets;
      const ub_kernels *kernels; // that checked the text, and will decode it
    } binary;
  };
} ub_atom;

typedef struct {
  ub_facet facet;
  ub_atom limit;
} ub_bound;

typedef struct ub_pattern {
  ub_regex regex;
  ub_text source;
  const struct ub_pattern *inherited; // must match as well
} ub_pattern;

typedef struct {
  ub_symbols keys; // of the values
  ub_texts texts;  // as written
} ub_enumeration;

typedef struct ub_type_assertion {
  uint32_t test; // its number in the grammar
  ub_text source;
  const struct ub_type_assertion *inherited; // must hold as well
} ub_type_assertion;

struct ub_type {
  uint8_t reader, primitive, whitespace, form, role;
  uint8_t fields;                          // of a date or time
  uint8_t zone_rule;                       // likewise
  bool is_xsd_1_1;                         // it has that version's forms: the year 0000, +INF, and any text as a URI
  uint16_t own;                            // a bit for each facet that this step of the derivation gives
  uint32_t weight;                         // the types that one conversion may try
  ub_features features;                    // its own, and those of its items and members
  ub_features facets;                      // the features that the restrictions in its own derivation add
  uint64_t shortest, longest;              // what the three length facets allow together
  uint64_t counts[UB_FRACTION_DIGITS + 1]; // the facets that are counts; UB_UNBOUNDED where absent
  int64_t least, most;                     // of an integer type: the small integers that its facets allow
  double above, below;                     // of a number type: a double strictly between these is within bounds
  const ub_bound *lower, *upper;
  const ub_pattern *pattern;
  const ub_type_assertion *assertion;
  ub_enumeration *enumeration;
  const ub_type *base, *item;
  const ub_type **members;
  uint32_t member_count;
  ub_text name;        // its own, or its nearest named ancestor's
  const char *builtin; // the built-in type it comes from, if it is atomic
};

typedef enum { UB_BAD_FORM = UB_FACET_COUNT, UB_BAD_PREFIX, UB_NO_MEMBER } ub_value_problem;

// Reads values. The result of a conversion, and its texts, are valid until the next.
typedef struct ub_converter {
  ub_heap *heap;
  bool (*find_uri)(void *context, ub_text prefix, ub_text *uri); // for QNames; may be NULL
  void *context;
  // Whether a test holds for the atoms from `first` on. Where it is NULL, assertions are not checked.
  bool (*holds)(void *judge, uint32_t test, const struct ub_converter *converter, size_t first);
  void *judge;
  const ub_kernels *kernels; // NULL for the portable ones
  UB_VEC(ub_atom) atoms;     // the result
  bool is_list;
  bool
      widens; // the facet that ub_type_restrict refused allows more than the base does, and has been added all the same
  ub_buffer normalised, key;
  ub_threads threads;
  struct {
    int reason; // an ub_facet or ub_value_problem
    const ub_type *type;
    const ub_type_assertion *assertion;
    const ub_pattern *pattern;
    ub_text text;
    uint64_t measured;
  } problem;
} ub_converter;

// False if XSD has no atomic type of that name.
bool ub_type_builtin(ub_heap *heap, ub_type *type, ub_text name);
// These three start a type. The members and the base must outlive it.
void ub_type_list(ub_type *type, const ub_type *item);
void ub_type_union(ub_type *type, const ub_type **members, uint32_t count);
void ub_type_derive(ub_type *type, const ub_type *base);
// Adds a facet to a derived type, in the converter's heap. If it is not allowed, returns false and says why.
bool ub_type_restrict(ub_converter *converter, ub_type *type, ub_facet facet, ub_text value, ub_buffer *problem_text);
void ub_type_add_pattern(ub_type *type, ub_pattern *pattern);
void ub_type_add_assertion(ub_type *type, ub_type_assertion *assertion);
// Ends a type: checks that its facets agree, and works out its features and its reader.
bool ub_type_finish(ub_heap *heap, ub_type *type, ub_buffer *problem_text);
// The step of a derivation whose facet of that kind holds for the type, or NULL. Patterns before that hold as well.
const ub_type *ub_type_facet_giver(const ub_type *type, ub_facet facet);
const char *ub_facet_name(ub_facet facet);

bool ub_is_uri(ub_text text);
bool ub_is_language(ub_text text);
bool ub_convert(ub_converter *converter, const ub_type *type, ub_text text);
// Reads an atomic type's lexical form, and checks no facet.
bool ub_convert_form(ub_converter *converter, const ub_type *type, ub_text text, ub_atom *atom);
// Appends bytes that are equal for two results exactly when their values are. A string's key is the string.
void ub_convert_key(const ub_converter *converter, ub_buffer *key);
// Appends why the last conversion failed.
void ub_convert_explain(const ub_converter *converter, ub_buffer *message);
ub_order ub_atom_compare(const ub_atom *a, const ub_atom *b);

#endif
