// The built-in functions. Each file has a table of some, which library.c lists.
#ifndef UB_XPATH_FUNCTIONS_LIBRARY_H
#define UB_XPATH_FUNCTIONS_LIBRARY_H

#include "xpath/atomic/atomic.h"

enum { UB_MOST_PARAMETERS = 5 };

// The arguments have been converted to the types of the parameters.
typedef struct {
  ub_sequence arguments[UB_MOST_PARAMETERS];
  size_t count;
  int variant;        // the function's
  ub_sequence *range; // a function whose result is a range of integers may put it here, and push nothing
} ub_call;

typedef struct {
  uint8_t type, occurs; // an ub_xs and an ub_occurs; the latter is 0 past the last parameter
} ub_parameter;

// clang-format off
#define UB_ONE(type) {UB_XS_##type, UB_ONE_ITEM}
#define UB_OPTIONAL(type) {UB_XS_##type, UB_OPTIONAL_ITEM}
#define UB_ANY(type) {UB_XS_##type, UB_ANY_ITEMS}
// clang-format on

// A function never sees the focus. The planner passes what it needs of it, by the first two of these.
enum {
  UB_DEFAULTS_TO_CONTEXT = 1, // without its last argument, that is `.`
  UB_DEFAULTS_TO_STRING = 2,  // without its last argument, that is string(.)
  UB_TAKES_COLLATION = 4,     // as its last parameter, which is checked before the call
  UB_IS_VARIADIC = 8,         // all arguments have the first parameter's type, and come as one sequence
  UB_GIVES_NO_NUMBER = 16     // so that as a predicate it is no position
};

typedef struct ub_function {
  const char *name;                                   // NULL ends a table
  void (*body)(ub_query *query, const ub_call *call); // pushes the result
  uint8_t least;                                      // of arguments
  ub_parameter parameters[UB_MOST_PARAMETERS];
  uint8_t flags;
  int variant; // tells apart the functions that share a body
} ub_function;

typedef struct {
  const char *name; // "fn" for XPath's own; a program must ask for any other
  const ub_function *functions;
} ub_library;

extern const ub_library UB_LIBRARIES[]; // ended by a NULL name
extern const ub_function UB_CHECKXML_FUNCTIONS[], UB_DATE_FUNCTIONS[], UB_NAME_FUNCTIONS[], UB_NODE_FUNCTIONS[],
    UB_NUMBER_FUNCTIONS[], UB_PATTERN_FUNCTIONS[], UB_SEQUENCE_FUNCTIONS[], UB_STRING_FUNCTIONS[], UB_XSLT_FUNCTIONS[];

const ub_function *ub_function_find(ub_text library, ub_text name);
size_t ub_function_most(const ub_function *function);
bool ub_function_takes(const ub_function *function, size_t count);
// Gives the result as ub_view_of does.
ub_sequence ub_call_builtin(ub_query *query, const ub_operation *operation, const ub_focus *focus);

// Whether argument `i` was given, and is not empty.
static inline bool ub_has_argument(const ub_call *call, size_t i) {
  return i < call->count && call->arguments[i].count;
}

// The first item of an argument that has one.
static inline ub_item ub_argument(const ub_query *query, const ub_call *call, size_t i) {
  return ub_sequence_at(query, &call->arguments[i], 0);
}

// The text of an argument, or none. Reading it once is charged.
static inline ub_text ub_text_argument(ub_query *query, const ub_call *call, size_t i) {
  ub_text text = ub_has_argument(call, i) ? ub_item_bytes(ub_argument(query, call, i)) : UB_TEXT("");
  ub_charge_bytes(query, text.length);
  return text;
}

// The same, of one that must be UTF-8. Text from XML always is, but that from Lua or a text grammar need not be.
ub_text ub_unicode_argument(ub_query *query, const ub_call *call, size_t i);

static inline void ub_push_string(ub_query *query, ub_text text) { ub_push(query, ub_string_item(text)); }
static inline void ub_push_boolean(ub_query *query, bool truth) { ub_push(query, ub_boolean_item(truth)); }

// Rounds as fn:round does.
double ub_round_real(double real);
// The places from 0 that fn:substring and fn:subsequence take, by arguments 1 and 2, of so many.
void ub_window(ub_query *query, const ub_call *call, size_t count, size_t *from, size_t *to);
// Resolves a URI reference against a base, as RFC 3986 says.
ub_text ub_resolve_uri(ub_query *query, ub_text reference, ub_text base);
// Whether two nodes are equal, as fn:deep-equal sees them.
bool ub_nodes_are_equal(ub_query *query, ub_item a, ub_item b);
bool ub_atoms_are_equal(ub_query *query, ub_item a, ub_item b);

#define UB_XML_URI "http://www.w3.org/XML/1998/namespace"
#define UB_CODEPOINT_COLLATION "http://www.w3.org/2005/xpath-functions/collation/codepoint"

#endif
