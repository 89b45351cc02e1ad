// Regular expressions as flat trees. Rule bodies, terminals and patterns all have this form.
#ifndef UB_BASE_EXPRESSION_H
#define UB_BASE_EXPRESSION_H

#include "base/heap.h"

typedef enum {
  UB_NODE_LEAF,
  UB_NODE_SEQUENCE, // with no children, the empty string
  UB_NODE_CHOICE,   // with no children, nothing
  UB_NODE_REPEAT,
  UB_NODE_ALL,  // every child that is not nullable, in any order
  UB_NODE_SOME, // one or more of the children, in any order
  UB_NODE_KINDS
} ub_node_kind;

#define UB_UNBOUNDED UINT64_MAX

// Nodes lie in prefix order: a node's first child follows it, and its next sibling is `size` nodes on.
typedef struct {
  ub_node_kind kind;
  bool nullable;     // it can match the empty string
  uint32_t size;     // nodes in its subtree, itself included
  uint32_t leaf;     // of a leaf: what it matches, in its owner's numbering
  uint64_t min, max; // of a repeat
} ub_node;

typedef UB_VEC(ub_node) ub_expression;

#define ub_each_child(child, node)                                                                                     \
  for (const ub_node *child = (node) + 1; (child) < (node) + (node)->size; (child) += (child)->size)

// In `leaf` of an any-order group: its members are counted elements, whose occurrences may alternate.
enum { UB_INTERLEAVES = 1 };

#endif
