// An array as XPath sees it: a tree of nodes, with their names, texts and types. Nothing here recurses.
//
// A node is twice the number of its cell, so numbers are in document order. An element that is one value cell has no
// cell for its text, and that text is the odd node after it.
#ifndef UB_ARRAY_TREE_H
#define UB_ARRAY_TREE_H

#include "array/array.h"
#include "value/exact/exact.h"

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

typedef struct {
  const ub_array *array;
} ub_tree;

static inline const ub_cell *ub_tree_cell(const ub_tree *tree, uint32_t node) {
  return &tree->array->cells.items[node / 2];
}

ub_tree_node_kind ub_tree_kind(const ub_tree *tree, uint32_t node);
// The name of an element or attribute. An entry that did not come from XML is named by its id.
ub_name ub_tree_name(const ub_tree *tree, uint32_t node);
// The number of the prefix that it was written with; 0 if it had none, or the array has no markup.
uint32_t ub_tree_prefix(const ub_tree *tree, uint32_t node);
// The simple type that a schema gave a value, or NULL.
const ub_type *ub_tree_type(const ub_tree *tree, const ub_cell *value);
// The atomic type of a value that has a type and is no list, or of an item of one that is. It picks a union's member.
const ub_type *ub_tree_atom_type(const ub_tree *tree, ub_converter *converter, const ub_cell *atom);
// Whether a schema allows the element no text.
bool ub_tree_is_element_only(const ub_tree *tree, uint32_t node);
// The string-value, as it was written. It lies in the array, or replaces what `buffer` holds.
ub_text ub_tree_text(const ub_tree *tree, uint32_t node, ub_heap *heap, ub_buffer *buffer, uint64_t *visited);
// The cell of a node's value; NULL if it holds elements, or no text. Adds the attributes passed to `visited`.
const ub_cell *ub_tree_value(const ub_tree *tree, uint32_t node, uint64_t *visited);
// Whether a cell is text that no schema has given a type.
bool ub_tree_is_untyped(const ub_tree *tree, const ub_cell *cell);
// Reads a short exact number from an integer, a decimal or untyped text. False for any other value.
bool ub_tree_exact(const ub_tree *tree, const ub_cell *cell, ub_heap *heap, ub_exact *number);

#endif
