// The fast path, as the driver sees it: see parse/xml/xml.h. It is opt-in. These lists name all that it handles.
#ifndef UB_PARSE_XML_FAST_FAST_H
#define UB_PARSE_XML_FAST_FAST_H

#include "parse/xml/xml.h"

#define UB_FAST_PRIMITIVES                                                                                             \
  (UB_PRIMITIVE_FEATURE(UB_ANY_SIMPLE) | UB_PRIMITIVE_FEATURE(UB_STRING) | UB_PRIMITIVE_FEATURE(UB_URI) |              \
   UB_PRIMITIVE_FEATURE(UB_QNAME) | UB_PRIMITIVE_FEATURE(UB_NOTATION) | UB_PRIMITIVE_FEATURE(UB_HEX) |                 \
   UB_PRIMITIVE_FEATURE(UB_BASE64) | UB_PRIMITIVE_FEATURE(UB_BOOLEAN) | UB_PRIMITIVE_FEATURE(UB_DECIMAL) |             \
   UB_PRIMITIVE_FEATURE(UB_FLOAT) | UB_PRIMITIVE_FEATURE(UB_DOUBLE) | UB_PRIMITIVE_FEATURE(UB_DURATION) |              \
   UB_PRIMITIVE_FEATURE(UB_DATE_TIME) | UB_PRIMITIVE_FEATURE(UB_LIST) | UB_PRIMITIVE_FEATURE(UB_UNION))

#define UB_FAST_FACETS                                                                                                 \
  (UB_FACET_FEATURE(UB_LENGTH) | UB_FACET_FEATURE(UB_MIN_LENGTH) | UB_FACET_FEATURE(UB_MAX_LENGTH) |                   \
   UB_FACET_FEATURE(UB_TOTAL_DIGITS) | UB_FACET_FEATURE(UB_FRACTION_DIGITS) | UB_FACET_FEATURE(UB_MIN_INCLUSIVE) |     \
   UB_FACET_FEATURE(UB_MIN_EXCLUSIVE) | UB_FACET_FEATURE(UB_MAX_INCLUSIVE) | UB_FACET_FEATURE(UB_MAX_EXCLUSIVE) |      \
   UB_FACET_FEATURE(UB_WHITESPACE) | UB_FACET_FEATURE(UB_ENUMERATION) | UB_FACET_FEATURE(UB_PATTERN))

// A value with one of these does more than fit its type.
#define UB_ROLE_FEATURES (UB_ROLE_FEATURE(UB_ID) | UB_ROLE_FEATURE(UB_IDREF) | UB_ROLE_FEATURE(UB_ENTITY))

// What UB_ROUTE_VALUE and UB_ROUTE_OPEN handle, and a plain attribute.
#define UB_BARE_FEATURES                                                                                               \
  (UB_FAST_PRIMITIVES | UB_FAST_FACETS | UB_CONTENT_FEATURE(UB_SIMPLE) | UB_CONTENT_FEATURE(UB_ELEMENTS) |             \
   UB_DECLARATION_FEATURES(UB_NILLABLE | UB_GLOBAL) | UB_USE_FEATURES(UB_USE_REQUIRED | UB_USE_REPEATS) |              \
   UB_FEATURE_COUNTERS | UB_FEATURE_KEY_FIELD)

// What UB_ROUTE_PLAIN handles.
#define UB_PLAIN_FEATURES                                                                                              \
  (UB_BARE_FEATURES | UB_CONTENT_FEATURE(UB_EMPTY) | UB_DECLARATION_FEATURES(UB_HAS_DEFAULT | UB_FIXED))

#define UB_FAST_FEATURES                                                                                               \
  (UB_PLAIN_FEATURES | UB_CONTENT_FEATURE(UB_MIXED) | UB_CONTENT_FEATURE(UB_ANY_CONTENT) | UB_ROLE_FEATURES |          \
   UB_FEATURE_CONSTRAINTS | UB_FEATURE_ASSERTIONS)

// The flags of a frame whose end the fast path can take, and of one whose content it can.
enum {
  UB_CLOSABLE_FLAGS = UB_FRAME_FAST | UB_FRAME_PLAIN | UB_FRAME_WATCHED | UB_FRAME_HAS_CHILD | UB_FRAME_HAS_WORDS |
                      UB_FRAME_HOLDS_BREAKS | UB_FRAME_INDENTED | UB_FRAME_SPACE_KNOWN | UB_FRAME_PRESERVES |
                      UB_FRAME_TESTED,
  UB_ENTERABLE_FLAGS = UB_CLOSABLE_FLAGS | UB_FRAME_MUTES | UB_FRAME_BATCH | UB_FRAME_ITEM
};

enum { UB_FAST_ATTRIBUTES = 64 }; // the most that it takes on one tag

// Readies the cache, and sets `fast_path` if the run's options allow it.
void ub_fast_open(ub_xml *x);

static inline bool ub_fast_may_enter(const ub_frame *frame) {
  if (!(frame->flags & UB_FRAME_FAST) || frame->flags & ~(uint32_t)UB_ENTERABLE_FLAGS) return false;
  return !frame->content || frame->content->kind >= UB_ELEMENTS;
}

// It makes no far cells. One call adds at most a slot for each entry of the tag cache.
static inline bool ub_fast_has_slots(const ub_array *array) {
  enum { MOST_ADDED = 1 << 20 };
  return array->tables->slots.count + ub_symbols_count(&array->slots) < UB_FAR_SLOT - MOST_ADDED;
}

// Whether it can start here: between tokens of the document's own text.
static inline bool ub_fast_may_run(const ub_xml *x) {
  const ub_xml_scanner *scanner = &x->scanner;
  if (x->run->wanted.count && x->building && !x->in_item) return false; // it would not see the items in a held subtree
  if (x->building && !ub_fast_has_slots(x->run->array)) return false;
  bool is_in_body = scanner->part == UB_XML_IN_PROLOG || scanner->part == UB_XML_IN_ROOT;
  return x->fast_path && is_in_body && ub_fast_may_enter(ub_xml_top(x)) && !x->text.count && !x->text_length &&
         !x->markup.waiting.count && !scanner->expansions.count &&
         x->run->intake.window.count <= x->run->options.limits.most[UB_LIMIT_VALUE_LENGTH];
}

// The values of `fast_path`. They tell whether the driver should wait for more input, to finish a long value.
bool ub_fast_portable(ub_xml *x);
bool ub_fast_avx2(ub_xml *x);

#endif
