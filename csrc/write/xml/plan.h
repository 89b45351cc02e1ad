// What the encoder works out about a content, the first time that it writes one.
#ifndef UB_WRITE_XML_PLAN_H
#define UB_WRITE_XML_PLAN_H

#include "table/xml/tables.h"
#include "write/xml/serializer.h"

// The ranks of an element's fields. Declared attributes lie between the first two, and each leaf has its own.
enum {
  UB_RANK_TYPE = 0,
  UB_RANK_ATTRIBUTES,
  UB_RANK_WILD_ATTRIBUTE = 1 << 30,
  UB_RANK_TEXT,
  UB_RANK_CONTENT,
  UB_RANK_LEAVES,
  UB_RANK_UNKNOWN = UB_NONE
};

typedef struct {
  ub_written_name name;
  uint32_t next;    // the next leaf with the same key, or the next wildcard
  bool in_particle; // that of open content is not
  bool alternates;  // it is in a repeated sequence, so its children need not be next to each other
} ub_leaf_plan;

typedef struct {
  const ub_content *content;
  ub_name_index ranks; // of the declared keys; a child's is that of its first leaf
  ub_written_name *attributes;
  ub_leaf_plan *leaves;
  uint32_t first_wildcard; // a leaf, or UB_NONE
  bool needs_machine;      // the key of a child does not tell its declaration; its place does
  bool needs_search;       // the order of the leaves may not be an order of the children
} ub_plan;

// The key of an attribute or a child.
static inline ub_text ub_slot_key(const ub_tables *tables, uint32_t slot) {
  return ub_tables_name(tables, tables->slots.items[slot].id);
}

// It lives in the serializer's heap, and its names have the serializer's numbers.
const ub_plan *ub_plan_make(ub_serializer *out, const ub_tables *tables, const ub_content *content);

#endif
