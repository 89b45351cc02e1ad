// A compiled grammar. Nothing changes it once it is built, so any number of parses may share it.
#ifndef UB_TABLE_TABLES_H
#define UB_TABLE_TABLES_H

#include "base/problem.h"
#include "table/machine.h"
#include "value/type.h"

// Strings are numbered by `names`, and number 0 is the empty one.
typedef struct {
  uint32_t ns, local;
} ub_name;

enum {
  UB_SLOT_REPEATS = 1,   // decoded data holds a list of these
  UB_SLOT_ATTRIBUTE = 2, // XML only, like the next four
  UB_SLOT_TEXT = 4,
  UB_SLOT_MIXED = 8,       // its text and children are decoded in order
  UB_SLOT_UNDECLARED = 16, // the document decides its shape
  UB_SLOT_CHOSEN = 32,     // xsi:type chose its type
  UB_SLOT_NAMED = 64,      // the input gave it its id
  UB_SLOT_PUSHED = 128,    // added from Lua, so no grammar says whether it repeats
  UB_SLOT_UNIQUE = 256,    // an array whose ids may not repeat
  UB_SLOT_LIST = 1 << 12,  // an array that is decoded as the list of its values
  UB_SLOT_ORDERED = 512    // keys would not tell the order of its entries, so lossless data lists them
};

// Only in an array with markup: see array/markup.h.
enum {
  UB_SLOT_MARKUP = 1 << 16,
  UB_SLOT_HIDDEN = 1 << 17,
  UB_SLOT_WRAPPER = 1 << 18,
  UB_SLOT_COMMENT = 1 << 19,
  UB_SLOT_INSTRUCTION = 1 << 20, // its local name is the target
  UB_SLOT_NAMESPACE = 1 << 21,   // a declaration, among the attributes; its local name is the prefix
  UB_SLOT_DEFAULTED = 1 << 22,   // a value that the schema filled in
  UB_SLOT_ANY_PREFIX = 1 << 23   // namespaces were ignored, so its prefix may stand for another than its name's
};

// What the entries of an array that come from one place in the grammar have in common.
typedef struct {
  uint32_t id;   // also the key in decoded data
  ub_name name;  // of the element or attribute
  uint32_t type; // the name of the type
  uint32_t flags;
  uint32_t value_type; // see ub_value_type_number
  uint32_t prefix;     // a name; only an array with markup has any
  uint32_t origin; // for `convert`. In XML, its content's number plus one; in text, a name: see lineage in convert.c
} ub_slot;

enum { UB_OUTERMOST_SLOT }; // all zeros, in any tables

// The rules that an XML grammar follows, where they are not those of XSD 1.0.
enum { UB_XSD_1_1 = 1, UB_LENIENT = 2 };

typedef struct {
  ub_heap heap;
  uint32_t dialect;
  ub_symbols names;
  UB_VEC(ub_slot) slots;
  ub_type *types;
  uint32_t type_count;
  const struct ub_xml_tables *xml; // at most one of these two is present
  const struct ub_lr_tables *text;
  const struct ub_test_program *test_program; // of an XML grammar that has tests: see xpath/judge.h
  ub_problems warnings;
} ub_tables;

// Builds the tables from a packed grammar, which may be damaged in any way. `tables` is zero but for its heap's host.
// Problems go in `scratch`, and with any the tables are not to be used. `work` is a second heap that is left empty.
void ub_tables_build(ub_tables *tables, ub_text packed, const ub_limits *limits, ub_heap *scratch, ub_heap *work,
                     ub_problems *problems);

// What a slot holds for the simple type of its values in XML. That is 0 for NULL: no schema has given them one.
static inline uint32_t ub_value_type_number(const ub_tables *tables, const ub_type *type) {
  return type ? (uint32_t)(type - tables->types) + 1 : 0;
}

static inline ub_text ub_tables_name(const ub_tables *tables, uint32_t name) {
  return ub_symbols_text(&tables->names, name);
}

#endif
