// What a type or a declaration uses, as one mask that is worked out when the tables are built.
//
// A shortcut, such as the fast path, lists the features that it handles, and leaves alone whatever has another. Most
// bits follow from an enumeration or a word of flags, so a value that is added to one of those is on no such list.
#ifndef UB_VALUE_FEATURES_H
#define UB_VALUE_FEATURES_H

#include <stdbool.h>
#include <stdint.h>

typedef uint64_t ub_features;

#define UB_FEATURE(bit) ((ub_features)1 << (bit))
// For what falls outside its family's bits. No shortcut handles it.
#define UB_FEATURE_UNKNOWN UB_FEATURE(63)

// A family has `width` bits from `first` on.
#define UB_FEATURE_OF(first, width, number)                                                                            \
  ((number) < (width) ? UB_FEATURE((first) + (number) % (width)) : UB_FEATURE_UNKNOWN)
#define UB_FEATURES_OF(first, width, flags) ((flags) >> (width) ? UB_FEATURE_UNKNOWN : (ub_features)(flags) << (first))

#define UB_PRIMITIVE_FEATURE(primitive) UB_FEATURE_OF(0, 16, primitive)
#define UB_FACET_FEATURE(facet) UB_FEATURE_OF(16, 15, facet)
#define UB_ROLE_FEATURE(role) UB_FEATURE_OF(31, 4, role)
#define UB_CONTENT_FEATURE(kind) UB_FEATURE_OF(35, 6, kind)
#define UB_DECLARATION_FEATURES(flags) UB_FEATURES_OF(41, 8, flags)
#define UB_USE_FEATURES(flags) UB_FEATURES_OF(49, 4, flags)

#define UB_FEATURE_ABSTRACT_TYPE UB_FEATURE(53)
#define UB_FEATURE_COUNTERS UB_FEATURE(54)
#define UB_FEATURE_CONSTRAINTS UB_FEATURE(55)     // it has identity constraints, or a path of one may end at it
#define UB_FEATURE_MANY_ATTRIBUTES UB_FEATURE(56) // one that is required or has a default is past the masks
#define UB_FEATURE_QNAME_DEFAULT UB_FEATURE(57)   // a default or fixed value whose prefixes are the grammar's
#define UB_FEATURE_MIXED_DEFAULT UB_FEATURE(58)   // a default or fixed value for content that is not simple
#define UB_FEATURE_KEY_FIELD UB_FEATURE(59)       // an attribute that may be a field of an identity constraint
#define UB_FEATURE_TESTS UB_FEATURE(60)           // alternatives, or assertions that need $value or the tags as written
#define UB_FEATURE_ASSERTIONS UB_FEATURE(61)      // any assertions

static inline bool ub_has_only(ub_features features, ub_features handled) { return !(features & ~handled); }

#endif
