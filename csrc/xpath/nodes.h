// The nodes of an array as one flat table in document order, with indexes by name. An element is followed by its
// attributes, and then by all that it holds. Node 0 is the root.
#ifndef UB_XPATH_NODES_H
#define UB_XPATH_NODES_H

#include "array/tree.h"

enum { UB_NODE_KIND_BITS = 3, UB_NODE_KIND_MASK = (1 << UB_NODE_KIND_BITS) - 1 };

typedef struct {
  uint32_t key;    // the local name, above the kind
  uint32_t ns;     // names are the array's numbers
  uint32_t parent; // UB_NONE for the root
  uint32_t end;    // the node after all that it holds
  uint32_t source; // the node as array/tree.h numbers it
} ub_table_node;

typedef struct {
  ub_heap heap;
  ub_tree tree;
  UB_VEC(ub_table_node) nodes;
  // If this is set before it is built, the table is lean. It has no text nodes, and of the attributes and the elements
  // that are one value it has only those whose local name is marked here.
  const bool *wanted;
  // The indexes are made when first needed. Both list the elements of one local name after another.
  ub_indexes starts;    // by name: where its elements begin in either
  ub_indexes in_order;  // those of one name are in document order
  ub_indexes by_parent; // those of one name are in the order of their parents
} ub_node_table;

typedef struct {
  const uint32_t *nodes;
  size_t count;
} ub_node_list;

static inline uint32_t ub_node_key(uint32_t local, ub_tree_node_kind kind) { return local << UB_NODE_KIND_BITS | kind; }
static inline ub_tree_node_kind ub_node_kind_of(const ub_table_node *node) { return node->key & UB_NODE_KIND_MASK; }
static inline uint32_t ub_node_local(const ub_table_node *node) { return node->key >> UB_NODE_KIND_BITS; }

// Fills the table with a whole document if `cell` is 0, and else with that element as a root that has no parent.
// At first the table is zero but for its heap's host. It reuses its memory when it is built again.
void ub_node_table_build(ub_node_table *table, const ub_array *array, uint32_t cell);
void ub_node_table_free(ub_node_table *table);
// The node that array/tree.h numbers so, or UB_NONE.
uint32_t ub_node_table_find(const ub_node_table *table, uint32_t source);
// The elements of a local name from node `from` up to but not including node `to`.
ub_node_list ub_node_table_named(ub_node_table *table, uint32_t local, uint32_t from, uint32_t to);
// The child elements of a local name.
ub_node_list ub_node_table_children(ub_node_table *table, uint32_t local, uint32_t parent);
// The place in a list of the first node from `node` on.
size_t ub_node_list_seek(ub_node_list list, uint32_t node);

#endif
