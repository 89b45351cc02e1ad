// The part of the tables that describes XML.
//
// Tags bracket an element, so the parser always knows where a rule's match started. The content of each type is
// therefore a machine of its own: a start tag shifts in the parent's machine and pushes the child's, and the end tag
// reduces.
#ifndef UB_TABLE_XML_TABLES_H
#define UB_TABLE_XML_TABLES_H

#include "table/name_index.h"
#include "table/tables.h"

typedef enum { UB_EMPTY, UB_SIMPLE, UB_ELEMENTS, UB_MIXED, UB_ANY_CONTENT, UB_CONTENT_KINDS } ub_content_kind;
typedef enum { UB_SKIP, UB_LAX, UB_STRICT, UB_PROCESS_KINDS } ub_process;
typedef enum { UB_UNIQUE, UB_KEY, UB_KEYREF, UB_CONSTRAINT_KINDS } ub_constraint_kind;
// Where a content admits the elements of its last child, a wildcard, if its other children cannot take them.
typedef enum { UB_CLOSED, UB_OPEN_ANYWHERE, UB_OPEN_AT_END, UB_OPEN_MODES } ub_open_mode;
enum { UB_BY_EXTENSION = 1, UB_BY_RESTRICTION = 2 };
enum { UB_NILLABLE = 1, UB_ABSTRACT = 2, UB_GLOBAL = 4, UB_HAS_DEFAULT = 8, UB_FIXED = 16, UB_INHERITABLE = 32 };
enum { UB_USE_REQUIRED = 1, UB_USE_DROPPED = 2, UB_USE_REPEATS = 4 };

enum { UB_MASKED_ATTRIBUTES = 64 };

typedef struct {
  bool excludes; // it admits all but the namespaces listed
  bool dropped;  // the attributes that it admits make no entries
  ub_process process;
  uint32_t *namespaces; // sorted
  uint32_t count;
  uint32_t name_count;
  ub_name *names; // that it does not admit, whatever their namespace; sorted
} ub_wildcard;

// A path of an identity constraint. UB_NONE in a step's name matches anything.
typedef struct {
  bool descends;  // it starts with .//
  bool attribute; // its last step names an attribute
  uint32_t count;
  ub_name *steps;
} ub_path;

typedef struct {
  ub_path *paths; // alternatives
  uint32_t count;
  uint32_t source;
} ub_selector;

typedef struct ub_constraint {
  ub_constraint_kind kind;
  uint32_t name;
  const struct ub_constraint *referred;
  ub_selector selector, *fields;
  uint32_t field_count;
  uint32_t number;
  uint32_t wild_depth;  // how far below its element one of any name may end one of its paths; UB_NONE for no bound
  uint32_t field_depth; // how far below a selected element its fields lie; UB_NONE for no bound
  const struct ub_constraint *first_referrer, *next_referrer; // the keyrefs that refer to it, as a list
} ub_constraint;

// One of the alternatives of a selector, in the list of those that end in the same local name.
typedef struct ub_selector_path {
  const ub_constraint *constraint;
  const ub_path *path;
  const struct ub_selector_path *next;
} ub_selector_path;

// What the identity constraints have to do with a local name.
typedef struct {
  const ub_selector_path *selectors; // those that end in it
  bool ends_element_path;            // of a selector or a field
  bool ends_attribute_path;
} ub_name_in_paths;

// A default or fixed value.
typedef struct {
  ub_text text;
  const ub_bindings *bindings; // for the QNames in it
} ub_value_constraint;

typedef struct {
  ub_name name;
  const ub_type *type;
  uint32_t type_name, rule, flags;
  ub_value_constraint value_constraint;
  ub_features features;
} ub_attribute;

typedef struct {
  ub_text local;
  const ub_type *type;
  const ub_attribute *attribute;
  uint32_t slot, flags;
} ub_attribute_use;

typedef struct ub_content ub_content;

// An XPath expression of an assertion or an alternative: see xpath/judge.h.
typedef struct ub_test {
  uint32_t source;          // its text
  uint32_t entry;           // in the program
  struct ub_test *operands; // the parts whose values a message shows
  uint32_t operand_count;
} ub_test;

typedef struct {
  const ub_test *test; // NULL if it is always taken
  const ub_content *content;
} ub_alternative;

typedef struct {
  ub_name name;
  const ub_content *content;
  uint32_t rule, flags, blocked;
  ub_value_constraint value_constraint;
  const ub_constraint **constraints;
  uint32_t constraint_count;
  uint32_t alternative_count;
  ub_alternative *alternatives; // the first whose test holds replaces `content`
  ub_features features;         // without those of its content
} ub_element;

// A leaf of a content machine: an element or a wildcard, at one place.
typedef struct {
  const ub_content *content; // NULL for a wildcard
  uint32_t slot;
  uint32_t ordinal; // which of the parent's ordinals numbers its occurrences; 0 if it cannot repeat
  uint32_t local, flags;
  const ub_element *element;
  const ub_wildcard *wildcard;
} ub_child;

struct ub_content {
  uint8_t kind;
  bool is_table;   // its elements decode to a table
  bool is_counted; // its machine has counters
  bool is_ordered; // see UB_SLOT_ORDERED
  uint32_t ordinal_count;
  const ub_type *value; // of simple content
  uint32_t text_slot;
  uint32_t attribute_count;
  uint64_t required, defaulted; // a bit for each of the first UB_MASKED_ATTRIBUTES
  ub_features features;         // with those of its value, and of the attributes that have defaults
  ub_attribute_use *attributes;
  ub_child *children;
  ub_machine machine;
  // The symbols of the machine: the names of children, then the namespaces that its wildcards list, then all others.
  ub_name_index symbols;
  ub_name *symbol_names; // `local` is UB_NONE for a namespace, and `ns` too for the last
  uint32_t name_count, symbol_count, child_count;
  uint32_t declared_count; // the names after so many are only excluded by wildcards
  ub_name_index attribute_index;
  const ub_wildcard *any_attribute;
  const ub_node *particle; // the expression that the machine was made from; a writer finds an order with it
  ub_name name;            // `local` is 0 if it has none
  uint32_t type_name, rule;
  const ub_content *base;
  uint32_t derivation, blocked;
  bool is_abstract, is_simple_type;
  bool asserts_at_start; // its assertions look only at attributes
  bool asserts_on_tags;  // they can tell how tags are written: see xpath/written_tags.h
  bool asserts_on_value; // they use $value
  uint32_t assertion_count;
  const ub_test **assertions;
};

typedef struct ub_xml_tables {
  const ub_content *document, *any_type;
  ub_content *contents;
  uint32_t content_count;
  ub_element *elements;
  uint32_t element_count;
  ub_attribute *attributes;
  ub_name_index global_elements, global_attributes, named_types;
  uint32_t constraint_count;
  ub_name_in_paths *in_paths;    // for each string; NULL if there are no constraints
  ub_name_in_paths any_in_paths; // the same for paths that end in no one name
  uint32_t xsi;                  // the number of that namespace
  uint32_t text_slot, chosen_type_slot;
  ub_test *tests;
  uint32_t test_count;
  ub_text packed_tests; // their program
} ub_xml_tables;

// The flags that a content gives to the slots of its elements. It is NULL where nothing is checked.
static inline uint32_t ub_content_slot_flags(const ub_content *content) {
  if (!content || content->kind == UB_ANY_CONTENT) return UB_SLOT_UNDECLARED;
  if (content->kind == UB_MIXED) return UB_SLOT_MIXED;
  return content->is_ordered ? UB_SLOT_ORDERED : 0;
}

bool ub_wildcard_admits(const ub_wildcard *wildcard, uint32_t ns);
// The same for a whole name, whose `local` may be UB_NONE.
bool ub_wildcard_admits_name(const ub_wildcard *wildcard, ub_name name);
// Orders two of ub_name, for qsort.
int ub_compare_names(const void *first, const void *second);
// The symbol of a content's machine for an element in `ns` whose name it does not list.
uint32_t ub_content_other_symbol(const ub_content *content, uint32_t ns);
// Converts a default or fixed value, whose prefixes are its own and not those that the converter finds.
bool ub_convert_constraint(ub_converter *converter, const ub_type *type, const ub_value_constraint *constraint);
// The features of an element with that local name, which may be UB_NONE. It may lack a declaration or a content.
ub_features ub_element_features(const ub_xml_tables *xml, uint32_t local, const ub_element *element,
                                const ub_content *content);
// The features of an attribute with that local name, apart from its declaration.
ub_features ub_attribute_name_features(const ub_xml_tables *xml, uint32_t local);
// The features that a default or fixed value adds to a declaration with those flags.
ub_features ub_default_features(uint32_t flags, const ub_type *type);

#endif
