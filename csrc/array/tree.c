#include "array/tree.h"

#include "array/spelling.h"
#include "table/xml/tables.h"
#include "token/xml/namespaces.h"

enum {
  FEW_ENTRIES = 64, // the short cuts, whose work is not counted, look at no more
  ATOM_VISITS = 4,  // what printing a value costs
  REAL_VISITS = 250 // finding the shortest digits may take three tries
};

static uint32_t flags_of(const ub_tree *tree, const ub_cell *cell) {
  return ub_array_slot_of(tree->array, cell)->flags;
}
static bool is_attribute(const ub_tree *tree, const ub_cell *cell) { return flags_of(tree, cell) & UB_SLOT_ATTRIBUTE; }
static bool is_array(const ub_cell *cell) { return ub_cell_kind_of(cell) == UB_CELL_ARRAY; }
static uint32_t node_of(const ub_tree *tree, const ub_cell *cell) {
  return 2 * (uint32_t)(cell - tree->array->cells.items);
}
// The next cell that is a node: the items of a list are not.
static const ub_cell *onward(const ub_cell *cell) { return is_array(cell) ? cell + 1 : ub_cell_next(cell); }

static bool has_text(const ub_cell *cell) {
  ub_cell_kind kind = ub_cell_kind_of(cell);
  if (kind == UB_CELL_LIST) return cell->size > 1;
  return kind >= UB_CELL_STRING ? cell->text.length > 0 : kind > UB_CELL_NULL;
}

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

static bool has_odd_text(const ub_tree *tree, uint32_t node) {
  return has_text(ub_tree_cell(tree, node)) && ub_tree_kind(tree, node) == UB_TREE_ELEMENT;
}

ub_name ub_tree_name(const ub_tree *tree, uint32_t node) {
  const ub_slot *slot = ub_array_slot_of(tree->array, ub_tree_cell(tree, node));
  return slot->name.local ? slot->name : (ub_name){0, slot->id};
}

static const ub_tree_link *links_of(ub_tree *tree) {
  const ub_cell *cells = tree->array->cells.items;
  if (tree->links.count == tree->array->cells.count) return tree->links.items;
  ub_vec_zero(&tree->heap, &tree->links, tree->array->cells.count);
  for (uint32_t parent = 0; parent < tree->links.count; parent++) {
    if (!is_array(&cells[parent])) continue;
    uint32_t before = 0;
    ub_each_entry (entry, &cells[parent]) {
      tree->links.items[entry - cells] = (ub_tree_link){parent, before};
      before = (uint32_t)(entry - cells);
    }
  }
  return tree->links.items;
}

static uint32_t parent_of(ub_tree *tree, uint32_t node) {
  return node & 1 ? node - 1 : 2 * links_of(tree)[node / 2].parent;
}

static bool wants_more(const ub_search *search) { return search->found < search->most; }

static bool has_name(const ub_tree *tree, uint32_t node, const ub_search *search) {
  ub_name name = ub_tree_name(tree, node);
  return (!search->tests_local || name.local == search->name.local) &&
         (!search->tests_ns || name.ns == search->name.ns);
}

static void offer(const ub_tree *tree, uint32_t node, ub_search *search) {
  search->visited++;
  if (!has_name(tree, node, search)) return;
  ub_tree_node_kind kind = ub_tree_kind(tree, node);
  if ((search->kind != UB_TREE_ANY && kind != search->kind) || !wants_more(search)) return;
  if (kind >= UB_TREE_NAMESPACE || (kind == UB_TREE_TEXT && !has_text(ub_tree_cell(tree, node)))) return;
  search->found++;
  if (search->take) search->take(search->context, node);
}

static void offer_odd_text(const ub_tree *tree, uint32_t node, ub_search *search) {
  if (search->kind != UB_TREE_ELEMENT && has_odd_text(tree, node)) offer(tree, node + 1, search);
}

static bool skips_attribute(const ub_tree *tree, const ub_cell *cell, ub_search *search) {
  bool skips = is_attribute(tree, cell);
  search->visited += skips;
  return skips;
}

static void offer_siblings(const ub_tree *tree, const ub_cell *cell, const ub_cell *end, ub_search *search) {
  for (; cell < end && wants_more(search); cell = ub_cell_next(cell))
    if (!skips_attribute(tree, cell, search)) offer(tree, node_of(tree, cell), search);
}

static void offer_range(const ub_tree *tree, const ub_cell *cell, const ub_cell *end, ub_search *search) {
  for (; cell < end && wants_more(search); cell = onward(cell)) {
    if (skips_attribute(tree, cell, search)) continue;
    offer(tree, node_of(tree, cell), search);
    offer_odd_text(tree, node_of(tree, cell), search);
  }
}

// A parser puts attributes first, but `push` may add one after the children.
static bool has_late_attributes(ub_tree *tree) {
  const ub_array *array = tree->array;
  for (; tree->slots_seen < ub_symbols_count(&array->slots); tree->slots_seen++) {
    uint32_t flags = ub_array_slot(array, (uint32_t)array->tables->slots.count + tree->slots_seen)->flags;
    tree->late_attributes |= flags & UB_SLOT_PUSHED && flags & UB_SLOT_ATTRIBUTE;
  }
  return tree->late_attributes;
}

static void offer_attributes(ub_tree *tree, const ub_cell *cell, ub_search *search) {
  if (!is_array(cell)) return;
  bool looks_on = has_late_attributes(tree);
  ub_each_entry (entry, cell) {
    if (is_attribute(tree, entry))
      offer(tree, node_of(tree, entry), search);
    else if (looks_on)
      search->visited++;
    else
      return;
  }
}

static void offer_ancestors(ub_tree *tree, uint32_t node, ub_search *search) {
  while (node && wants_more(search)) {
    node = parent_of(tree, node);
    offer(tree, node, search);
  }
}

static void offer_preceding(ub_tree *tree, uint32_t node, ub_search *search) {
  const ub_tree_link *links = links_of(tree);
  const ub_cell *start = ub_tree_cell(tree, node);
  for (const ub_cell *cell = start; cell > tree->array->cells.items + 1 && wants_more(search);) {
    uint32_t met = node_of(tree, --cell);
    bool is_list_item = met > 2 && !links[met / 2].parent && !links[met / 2].before;
    search->visited++;
    if (is_list_item || ub_cell_next(cell) > start || is_attribute(tree, cell)) continue;
    offer_odd_text(tree, met, search);
    offer(tree, met, search);
  }
}

static void offer_preceding_siblings(ub_tree *tree, uint32_t node, ub_search *search) {
  const ub_tree_link *links = links_of(tree);
  for (uint32_t cell = links[node / 2].before; cell && wants_more(search); cell = links[cell].before)
    if (!skips_attribute(tree, ub_tree_cell(tree, 2 * cell), search)) offer(tree, 2 * cell, search);
}

void ub_tree_search(ub_tree *tree, uint32_t node, ub_axis axis, ub_search *search) {
  const ub_cell *cell = ub_tree_cell(tree, node), *end = ub_cell_next(cell);
  bool has_siblings = node && !(node & 1) && !is_attribute(tree, cell);
  if (axis == UB_AXIS_SELF || axis == UB_AXIS_DESCENDANT_OR_SELF || axis == UB_AXIS_ANCESTOR_OR_SELF)
    offer(tree, node, search);
  switch (axis) {
  case UB_AXIS_SELF: break;
  case UB_AXIS_CHILD:
  case UB_AXIS_DESCENDANT:
  case UB_AXIS_DESCENDANT_OR_SELF:
    offer_odd_text(tree, node, search);
    (axis == UB_AXIS_CHILD ? offer_siblings : offer_range)(tree, onward(cell), end, search);
    break;
  case UB_AXIS_ATTRIBUTE: offer_attributes(tree, cell, search); break;
  case UB_AXIS_FOLLOWING: offer_range(tree, end, tree->array->cells.items + tree->array->cells.count, search); break;
  case UB_AXIS_FOLLOWING_SIBLING:
    if (has_siblings) offer_siblings(tree, end, ub_cell_next(ub_tree_cell(tree, parent_of(tree, node))), search);
    break;
  case UB_AXIS_PARENT:
    if (node) offer(tree, parent_of(tree, node), search);
    break;
  case UB_AXIS_ANCESTOR:
  case UB_AXIS_ANCESTOR_OR_SELF: offer_ancestors(tree, node, search); break;
  case UB_AXIS_PRECEDING: offer_preceding(tree, node, search); break;
  case UB_AXIS_PRECEDING_SIBLING:
    if (has_siblings) offer_preceding_siblings(tree, node, search);
    break;
  }
}

bool ub_tree_only_child(const ub_tree *tree, uint32_t *node, const ub_search *search) {
  const ub_cell *cell = ub_tree_cell(tree, *node);
  if (!is_array(cell)) return false;
  uint32_t entries = 0, found = 0;
  ub_each_entry (entry, cell) {
    if (++entries > FEW_ENTRIES) return false;
    uint32_t child = node_of(tree, entry);
    if (!has_name(tree, child, search) || ub_tree_kind(tree, child) != UB_TREE_ELEMENT) continue;
    found++;
    *node = child;
  }
  return found == 1;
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

bool ub_tree_is_untyped(const ub_array *array, const ub_cell *cell) {
  const ub_slot *slot = ub_array_slot_of(array, cell);
  if (slot->flags & (UB_SLOT_UNDECLARED | UB_SLOT_MIXED) || !slot->type || !array->tables->xml) return true;
  if (ub_cell_slot(cell) == array->tables->xml->text_slot) return true;
  // An undeclared attribute is a string whose slot the tables lack.
  ub_text type = ub_array_name(array, slot->type);
  bool is_added = slot->flags & UB_SLOT_ATTRIBUTE && ub_cell_slot(cell) >= array->tables->slots.count;
  return is_added ? ub_text_is(type, "string") : ub_text_is(type, "anySimpleType");
}

bool ub_tree_number(const ub_tree *tree, uint32_t node, ub_scaled_number *number) {
  const ub_cell *cell = ub_tree_cell(tree, node);
  if (ub_cell_next(cell) - cell > FEW_ENTRIES) return false;
  uint64_t visited = 0;
  cell = ub_tree_value(tree, node, &visited);
  switch (cell ? ub_cell_kind_of(cell) : UB_CELL_NULL) {
  case UB_CELL_INTEGER: *number = (ub_scaled_number){cell->integer, 0}; return true;
  case UB_CELL_DECIMAL:
    *number = (ub_scaled_number){ub_scaled_units(cell->integer), ub_scaled_scale(cell->integer)};
    return true;
  case UB_CELL_STRING:
    return ub_tree_is_untyped(tree->array, cell) && ub_scaled_read(number, ub_array_text(tree->array, cell));
  default: return false;
  }
}

uint64_t ub_tree_write_text(const ub_tree *tree, uint32_t node, ub_heap *heap, ub_buffer *buffer) {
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
  *visited += ub_tree_write_text(tree, value ? node_of(tree, value) : node, heap, buffer);
  return ub_buffer_text(buffer);
}

uint32_t ub_tree_prefix(const ub_tree *tree, uint32_t node) {
  return node & 1 ? 0 : ub_array_slot_of(tree->array, ub_tree_cell(tree, node))->prefix;
}

bool ub_tree_find_uri(ub_tree *tree, uint32_t node, ub_text prefix, ub_text *uri) {
  uint32_t name = ub_array_find_name(tree->array, prefix);
  for (; node; node = parent_of(tree, node)) {
    if (!is_array(ub_tree_cell(tree, node))) continue;
    ub_each_entry (entry, ub_tree_cell(tree, node)) {
      const ub_slot *slot = ub_array_slot_of(tree->array, entry);
      if (!(slot->flags & UB_SLOT_ATTRIBUTE)) break;
      if (!(slot->flags & UB_SLOT_NAMESPACE) || slot->name.local != name) continue;
      *uri = ub_array_text(tree->array, entry);
      return uri->length > 0;
    }
  }
  *uri = UB_TEXT(UB_XML_URI);
  return ub_text_is(prefix, "xml");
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
