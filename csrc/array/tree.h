// An array as XPath sees it: a tree of nodes, and the axes through it. Nothing here recurses.
//
// A node is twice the number of its cell, so numbers are in document order. An element that is one value cell has no
// cell for its text, and that text is the odd node after it.
#ifndef UB_ARRAY_TREE_H
#define UB_ARRAY_TREE_H

#include "array/array.h"
#include "value/scaled.h"

// lua/ubnf/xpath/tree.lua numbers these two in the same way.
typedef enum {
  UB_TREE_ANY,
  UB_TREE_ROOT,
  UB_TREE_ELEMENT,
  UB_TREE_ATTRIBUTE,
  UB_TREE_TEXT,
  UB_TREE_COMMENT, // this and the rest come only in an array with markup
  UB_TREE_INSTRUCTION,
  UB_TREE_NAMESPACE, // a declaration, which is on no axis: its local name is the prefix, and its text the URI
  UB_TREE_HIDDEN     // data that is no node
} ub_tree_node_kind;

typedef enum {
  UB_AXIS_SELF,
  UB_AXIS_CHILD,
  UB_AXIS_ATTRIBUTE,
  UB_AXIS_DESCENDANT,
  UB_AXIS_DESCENDANT_OR_SELF,
  UB_AXIS_FOLLOWING,
  UB_AXIS_FOLLOWING_SIBLING,
  UB_AXIS_PARENT,
  UB_AXIS_ANCESTOR,
  UB_AXIS_ANCESTOR_OR_SELF,
  UB_AXIS_PRECEDING,
  UB_AXIS_PRECEDING_SIBLING
} ub_axis;

typedef struct {
  uint32_t parent, before; // cells; `before` is 0 for a first entry
} ub_tree_link;

typedef struct {
  ub_heap heap;
  const ub_array *array;
  UB_VEC(ub_tree_link) links; // made when an axis first needs them, and again when the array has grown
  uint32_t slots_seen;        // of the array's own, when `late_attributes` was worked out
  bool late_attributes;
} ub_tree;

typedef struct {
  ub_tree_node_kind kind;
  bool tests_local, tests_ns;
  ub_name name;
  uint64_t most;                              // the search ends when it has found so many
  void (*take)(void *context, uint32_t node); // may be NULL
  void *context;
  uint64_t found, visited; // a visit is a look at one cell, and is the unit of all work here
} ub_search;

static inline const ub_cell *ub_tree_cell(const ub_tree *tree, uint32_t node) {
  return &tree->array->cells.items[node / 2];
}

ub_tree_node_kind ub_tree_kind(const ub_tree *tree, uint32_t node);
// The name of an element or attribute. An entry that did not come from XML is named by its id.
ub_name ub_tree_name(const ub_tree *tree, uint32_t node);
// The number of the prefix that it was written with; 0 if it had none, or the array has no markup.
uint32_t ub_tree_prefix(const ub_tree *tree, uint32_t node);
// The namespace that the array's declarations give a prefix at a node. False if there is none.
bool ub_tree_find_uri(ub_tree *tree, uint32_t node, ub_text prefix, ub_text *uri);
// The simple type that a schema gave a value, or NULL.
const ub_type *ub_tree_type(const ub_tree *tree, const ub_cell *value);
// The atomic type of a value that has a type and is no list, or of an item of one that is. It picks a union's member.
const ub_type *ub_tree_atom_type(const ub_tree *tree, ub_converter *converter, const ub_cell *atom);
// Whether a schema allows the element no text.
bool ub_tree_is_element_only(const ub_tree *tree, uint32_t node);
// The string-value, as it was written. It lies in the array, or replaces what `buffer` holds.
ub_text ub_tree_text(const ub_tree *tree, uint32_t node, ub_heap *heap, ub_buffer *buffer, uint64_t *visited);
// Finds the matching nodes of an axis, the nearest first.
void ub_tree_search(ub_tree *tree, uint32_t node, ub_axis axis, ub_search *search);
// Moves to the one child element that passes the search's test of names. False if there is none, or there are several,
// or the node has more than a few entries.
bool ub_tree_only_child(const ub_tree *tree, uint32_t *node, const ub_search *search);
// The cell of a node's value; NULL if it holds elements, or no text. Adds the attributes passed to `visited`.
const ub_cell *ub_tree_value(const ub_tree *tree, uint32_t node, uint64_t *visited);
// Whether a cell is text that no schema has given a type.
bool ub_tree_is_untyped(const ub_array *array, const ub_cell *cell);
// False unless the node is an integer, a decimal or untyped text, its number fits, and it has few attributes.
bool ub_tree_number(const ub_tree *tree, uint32_t node, ub_scaled_number *number);
// Appends the string-value, and returns the work in visits, apart from that of copying the bytes.
uint64_t ub_tree_write_text(const ub_tree *tree, uint32_t node, ub_heap *heap, ub_buffer *buffer);

#endif
