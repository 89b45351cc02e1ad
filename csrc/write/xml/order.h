// Finds an order for children of which only the numbers are known.
//
// Each node of a content's expression gets the range of how often it may be matched, from the leaves up and from the
// root down. That is exact, and linear, if each key has one leaf. Where a key has several, its children are shared out
// among them by a search that halves the ranges. The problem is NP-hard then, so the search has a budget.
#ifndef UB_WRITE_XML_ORDER_H
#define UB_WRITE_XML_ORDER_H

#include "base/expression.h"

// More than there can be of anything.
#define UB_PLENTY ((uint64_t)1 << 36)

typedef struct {
  uint64_t least, most; // it is empty if `least` is the greater
} ub_range;

// The children of one key that one leaf takes.
typedef struct {
  uint32_t key, leaf;
  ub_range total; // of the key
  ub_range taken;
  uint32_t next; // the next share of the same leaf
} ub_share;

// So many children of one key, which come one after another.
typedef struct {
  uint32_t key, leaf;
  uint64_t count;
} ub_stretch;

typedef UB_VEC(ub_stretch) ub_stretches;

typedef struct {
  ub_range matches;
  uint64_t left;   // how often it is still to be written
  uint32_t cursor; // of a choice: its next child; of a leaf: its next share
} ub_node_count;

// Zero but for the heap.
typedef struct {
  ub_heap *heap;
  UB_VEC(ub_share) shares; // the caller's to fill; those of one key are together, the preferred first
  const ub_node *nodes;
  UB_VEC(ub_node_count) counts;
  UB_VEC(ub_range) leaves, untried;
  ub_indexes first_shares; // for each leaf
  uint64_t budget;
  ub_stretches *order;
} ub_orderer;

typedef enum { UB_ORDER_FOUND, UB_ORDER_NONE, UB_ORDER_TOO_HARD } ub_order_result;

// Appends the order, if there is one. Passes of a repeat are few, and the first are the fullest.
ub_order_result ub_order_find(ub_orderer *orderer, const ub_node *expression, uint32_t leaf_count, ub_stretches *order);

#endif
