#include "array/tree.h"

#include "array/spelling.h"

enum {
  ATOM_VISITS = 4,  // what printing a value costs
  REAL_VISITS = 250 // finding the shortest digits may take three tries
};

static uint32_t flags_of(const ub_tree *tree, const ub_cell *cell) {
  return ub_array_slot_of(tree->array, cell)->flags;
}
static bool is_array(const ub_cell *cell) { return ub_cell_kind_of(cell) == UB_CELL_ARRAY; }
static uint32_t node_of(const ub_tree *tree, const ub_cell *cell) {
  return 2 * (uint32_t)(cell - tree->array->cells.items);
}
// The next cell that is a node: the items of a list are not.
static const ub_cell *onward(const ub_cell *cell) { return is_array(cell) ? cell + 1 : ub_cell_next(cell); }

ub_tree_node_kind ub_tree_kind(const ub_tree *tree, uint32_t node) {
  if (!node) return UB_TREE_ROOT;
  uint32_t flags = flags_of(tree, ub_tree_cell(tree, node));
  if (UB_UNLIKELY(flags >= UB_SLOT_MARKUP)) {
    if (flags & UB_SLOT_HIDDEN) return UB_TREE_HIDDEN;
    if (flags & UB_SLOT_COMMENT) return UB_TREE_COMMENT;
    if (flags & UB_SLOT_INSTRUCTION) return UB_TREE_INSTRUCTION;
    if (flags & UB_SLOT_NAMESPACE) return UB_TREE_NAMESPACE;
  }
  if (node & 1 || flags & UB_SLOT_TEXT) return UB_TREE_TEXT;
  return flags & UB_SLOT_ATTRIBUTE ? UB_TREE_ATTRIBUTE : UB_TREE_ELEMENT;
}

ub_name ub_tree_name(const ub_tree *tree, uint32_t node) {
  const ub_slot *slot = ub_array_slot_of(tree->array, ub_tree_cell(tree, node));
  return slot->name.local ? slot->name : (ub_name){0, slot->id};
}

const ub_cell *ub_tree_value(const ub_tree *tree, uint32_t node, uint64_t *visited) {
  const ub_cell *cell = ub_tree_cell(tree, node);
  if (!is_array(cell)) return cell;
  const ub_cell *value = NULL;
  ub_each_entry (entry, cell) {
    uint32_t flags = flags_of(tree, entry);
    if (flags & (UB_SLOT_ATTRIBUTE | UB_SLOT_MARKUP))
      ++*visited;
    else if (value || !(flags & UB_SLOT_TEXT) || is_array(entry))
      return NULL;
    else
      value = entry;
  }
  return value;
}

bool ub_tree_is_untyped(const ub_tree *tree, const ub_cell *cell) {
  const ub_slot *slot = ub_array_slot_of(tree->array, cell);
  const ub_tables *tables = tree->array->tables;
  if (slot->flags & UB_SLOT_PUSHED) return !tables->xml || slot->flags & UB_SLOT_ATTRIBUTE;
  return !slot->value_type || tables->types[slot->value_type - 1].primitive == UB_ANY_SIMPLE;
}

bool ub_tree_exact(const ub_tree *tree, const ub_cell *cell, ub_heap *heap, ub_exact *number) {
  switch (ub_cell_kind_of(cell)) {
  case UB_CELL_INTEGER: *number = ub_exact_of(cell->integer, 0); return true;
  case UB_CELL_DECIMAL:
    *number = ub_exact_of(ub_scaled_units(cell->integer), ub_scaled_scale(cell->integer));
    return true;
  case UB_CELL_STRING:
    return cell->text.length <= UB_NUMBER_SIZE && ub_tree_is_untyped(tree, cell) &&
           ub_exact_read(heap, number, ub_text_trim(ub_array_text(tree->array, cell)), false);
  default: return false;
  }
}

// Appends the string-value, and returns the work in visits, apart from that of copying the bytes.
static uint64_t write_text(const ub_tree *tree, uint32_t node, ub_heap *heap, ub_buffer *buffer) {
  enum { NO_TEXT = UB_SLOT_ATTRIBUTE | UB_SLOT_COMMENT | UB_SLOT_INSTRUCTION | UB_SLOT_HIDDEN };
  const ub_cell *start = ub_tree_cell(tree, node);
  uint64_t visits = 0;
  for (const ub_cell *cell = start, *end = ub_cell_next(start); cell < end; cell = onward(cell), visits++) {
    if (is_array(cell) || (cell != start && flags_of(tree, cell) & NO_TEXT)) continue;
    ub_array_write_text(tree->array, cell, heap, buffer);
    for (const ub_cell *atom = cell; atom < ub_cell_next(cell); atom++)
      visits += ub_cell_kind_of(atom) == UB_CELL_REAL && !ub_cell_spelling(atom) ? REAL_VISITS : ATOM_VISITS;
  }
  return visits;
}

ub_text ub_tree_text(const ub_tree *tree, uint32_t node, ub_heap *heap, ub_buffer *buffer, uint64_t *visited) {
  const ub_cell *value = ub_tree_value(tree, node, visited);
  if (value && ub_array_is_as_written(tree->array, value)) return ub_array_text(tree->array, value);
  buffer->count = 0;
  *visited += write_text(tree, value ? node_of(tree, value) : node, heap, buffer);
  return ub_buffer_text(buffer);
}

uint32_t ub_tree_prefix(const ub_tree *tree, uint32_t node) {
  return node & 1 ? 0 : ub_array_slot_of(tree->array, ub_tree_cell(tree, node))->prefix;
}

// An invalid value, which a tolerant parse keeps, is a string whatever its type.
const ub_type *ub_tree_type(const ub_tree *tree, const ub_cell *value) {
  uint32_t number = ub_array_slot_of(tree->array, value)->value_type;
  if (!number) return NULL;
  const ub_type *type = &tree->array->tables->types[number - 1];
  bool gives_strings = type->primitive <= UB_NOTATION || type->primitive == UB_DURATION || type->primitive == UB_UNION;
  if (type->primitive == UB_ANY_SIMPLE || (ub_cell_kind_of(value) == UB_CELL_STRING && !gives_strings)) return NULL;
  return type;
}

static bool takes_any_prefix(void *context, ub_text prefix, ub_text *uri) {
  (void)context;
  *uri = prefix;
  return true;
}

const ub_type *ub_tree_atom_type(const ub_tree *tree, ub_converter *converter, const ub_cell *atom) {
  uint32_t number = ub_array_slot_of(tree->array, atom)->value_type;
  if (!number) return NULL;
  const ub_type *type = &tree->array->tables->types[number - 1];
  if (type->primitive == UB_LIST) type = type->item;
  if (type->primitive != UB_UNION) return type;
  ub_buffer text = {0};
  ub_array_write_text(tree->array, atom, converter->heap, &text);
  ub_buffer_pad(converter->heap, &text);
  bool (*find_uri)(void *, ub_text, ub_text *) = converter->find_uri;
  converter->find_uri = takes_any_prefix;
  bool is_member = ub_convert(converter, type, ub_buffer_text(&text)) && converter->atoms.count;
  converter->find_uri = find_uri;
  ub_vec_free(converter->heap, &text);
  return is_member ? converter->atoms.items[0].type : NULL;
}

bool ub_tree_is_element_only(const ub_tree *tree, uint32_t node) {
  const ub_cell *cell = ub_tree_cell(tree, node);
  const ub_slot *slot = ub_array_slot_of(tree->array, cell);
  bool may_have_text = slot->value_type || slot->flags & (UB_SLOT_MIXED | UB_SLOT_UNDECLARED | UB_SLOT_PUSHED);
  return node && tree->array->tables->xml && is_array(cell) && !may_have_text;
}
