#include "xpath/atomic/atomic.h"

#include "array/spelling.h"

UB_INLINE ub_text leaf_text(ub_query *query, ub_node_table *table, uint32_t source) {
  const ub_cell *cell = ub_tree_cell(&table->tree, source);
  if (ub_cell_kind_of(cell) == UB_CELL_STRING && !ub_cell_spelling(cell)) return ub_array_text(table->tree.array, cell);
  uint64_t visited = 0;
  ub_text text = ub_tree_text(&table->tree, source, &query->heap, &query->node_text, &visited);
  if (visited > 1) ub_charge(query, visited);
  return text;
}

// The texts are joined in the arena, which is asked once their length is known.
static ub_text joined_text(ub_query *query, ub_item node) {
  const ub_table_node *first = ub_node_of(node), *end = node.document->nodes + first->end;
  size_t length = 0;
  ub_charge(query, (uint64_t)(end - first));
  for (const ub_table_node *at = first; at < end; at++)
    if (ub_node_kind_of(at) == UB_TREE_TEXT) length += leaf_text(query, node.document->table, at->source).length;
  if (!length) return UB_TEXT("");
  ub_need_length(query, length);
  ub_charge_bytes(query, length);
  char *joined = ub_arena_take(query, length), *to = joined;
  for (const ub_table_node *at = first; at < end; at++) {
    if (ub_node_kind_of(at) != UB_TREE_TEXT) continue;
    ub_text text = leaf_text(query, node.document->table, at->source);
    memcpy(to, text.at, text.length);
    to += text.length;
  }
  return (ub_text){joined, length};
}

ub_text ub_node_text(ub_query *query, ub_item node) {
  const ub_table_node *nodes = node.document->nodes, *leaf = &nodes[node.node];
  if (ub_node_kind_of(leaf) <= UB_TREE_ELEMENT && !node.document->table->wanted) {
    // Attributes come first, so a last child that follows one, or its parent, is an only child.
    const ub_table_node *last = &nodes[leaf->end - 1];
    bool has_one_text =
        ub_node_kind_of(last) == UB_TREE_TEXT && last->parent == node.node &&
        (last - 1 == leaf || (ub_node_kind_of(last - 1) == UB_TREE_ATTRIBUTE && last[-1].parent == node.node));
    if (!has_one_text) return joined_text(query, node);
    leaf = last;
  }
  ub_text text = leaf_text(query, node.document->table, leaf->source);
  if (!text.length) return UB_TEXT("");
  return text.at == query->node_text.items ? ub_arena_copy(query, text) : text;
}

// A search by name for each value would take a tenth of a simple test's time, so the last few answers are kept.
static ub_xs type_of(ub_query *query, const ub_type *type) {
  if (!type || !type->builtin) return UB_XS_UNTYPED;
  size_t place = (size_t)(type->primitive + type->form) % UB_COUNT(query->known_types);
  if (query->known_types[place].builtin != type->builtin) {
    ub_xs found = ub_xs_find(ub_text_of(type->builtin));
    query->known_types[place].builtin = type->builtin;
    query->known_types[place].type = found == UB_XS_NODE ? UB_XS_UNTYPED : found;
  }
  return query->known_types[place].type;
}

static ub_item real_item(ub_xs type, double real) {
  return type == UB_XS_FLOAT ? (ub_item){.type = UB_XS_FLOAT, .real = (float)real} : ub_double_item(real);
}

ub_item ub_item_of_atom(ub_query *query, const ub_atom *atom) {
  ub_xs type = type_of(query, atom->type);
  ub_text prefix, local;
  if (ub_xs_is_text(type)) return ub_text_item(type, atom->text);
  if (type != UB_XS_QNAME && type != UB_XS_NOTATION) return ub_cast(query, ub_string_item(atom->text), type);
  if (!ub_split_qname(atom->text, &prefix, &local)) prefix = UB_TEXT("");
  ub_item name = ub_qname_item(query, prefix, atom->name.local, atom->name.uri);
  name.type = (uint8_t)type;
  return name;
}

// The array has a name as {uri}local.
static ub_item name_item(ub_query *query, ub_xs type, ub_text text, ub_text written) {
  ub_text uri = UB_TEXT(""), prefix, local;
  size_t start = text.length;
  while (start && text.at[start - 1] != '}') start--;
  if (start > 1) uri = (ub_text){text.at + 1, start - 2};
  if (!ub_split_qname(ub_text_trim(written), &prefix, &local)) prefix = UB_TEXT("");
  ub_item name = ub_qname_item(query, prefix, ub_text_after(text, start), uri);
  name.type = (uint8_t)type;
  return name;
}

static ub_item item_of_cell(ub_query *query, ub_item node, const ub_cell *cell, bool is_list_item) {
  const ub_tree *tree = &node.document->table->tree;
  ub_xs type = type_of(query, ub_tree_atom_type(tree, &query->converter, cell));
  ub_charge(query, 2);
  switch (ub_cell_kind_of(cell)) {
  case UB_CELL_BOOLEAN: return ub_boolean_item(cell->integer != 0);
  case UB_CELL_INTEGER: return (ub_item){.type = ub_xs_is_decimal(type) ? type : UB_XS_INTEGER, .units = cell->integer};
  case UB_CELL_REAL:
    return query->program->dialect == UB_XPATH_2 ? real_item(type, cell->real) : ub_double_item(cell->real);
  case UB_CELL_DECIMAL:
    return ub_decimal_item(query, UB_XS_DECIMAL,
                           ub_exact_of(ub_scaled_units(cell->integer), ub_scaled_scale(cell->integer)));
  case UB_CELL_HEX: return ub_text_item(UB_XS_HEX, ub_array_text(tree->array, cell));
  case UB_CELL_BASE64: return ub_text_item(UB_XS_BASE64, ub_array_text(tree->array, cell));
  case UB_CELL_LONG_INTEGER: type = ub_xs_is_decimal(type) ? type : UB_XS_INTEGER; break;
  case UB_CELL_LONG_DECIMAL: type = UB_XS_DECIMAL; break;
  case UB_CELL_STRING:
  case UB_CELL_DATE_TIME: break;
  default: return ub_text_item(UB_XS_UNTYPED, UB_TEXT(""));
  }
  ub_text text = ub_array_text(tree->array, cell);
  if (ub_xs_is_text(type)) return ub_text_item(type, text);
  if (type == UB_XS_QNAME || type == UB_XS_NOTATION)
    return name_item(query, type, text, is_list_item ? UB_TEXT("") : ub_node_text(query, node));
  ub_item value;
  return ub_try_cast(query, ub_string_item(text), type, &value) ? ub_text_item(UB_XS_UNTYPED, text) : value;
}

static bool is_typed(ub_item node) {
  return node.document->is_typed && (node.node || !node.document->has_untyped_root);
}

const ub_cell *ub_node_typed_cell(ub_query *query, ub_item node) {
  const ub_table_node *found = ub_node_of(node);
  ub_tree_node_kind kind = ub_node_kind_of(found);
  bool is_compatible_text = kind == UB_TREE_TEXT && query->program->dialect == UB_XPATH_EXACT;
  if (!is_typed(node) || (kind != UB_TREE_ELEMENT && kind != UB_TREE_ATTRIBUTE && !is_compatible_text)) return NULL;
  const ub_tree *tree = &node.document->table->tree;
  uint64_t visited = 0;
  const ub_cell *cell = ub_tree_value(tree, found->source, &visited);
  ub_charge(query, visited);
  if (!cell) return NULL;
  // A value from a text grammar, or from Lua, may be a number or a boolean with no type of a schema.
  bool is_plain = ub_cell_kind_of(cell) == UB_CELL_STRING;
  return is_plain && !ub_tree_type(tree, cell) ? NULL : cell;
}

static ub_item untyped_value(ub_query *query, ub_item node) {
  const ub_table_node *found = ub_node_of(node);
  if (is_typed(node) && query->program->dialect == UB_XPATH_2 && ub_node_kind_of(found) == UB_TREE_ELEMENT &&
      ub_tree_is_element_only(&node.document->table->tree, found->source))
    ub_fail(query, "FOTY0012", "<%t> holds only elements, so it has no typed value",
            ub_array_name(node.document->table->tree.array, ub_node_local(found)));
  return ub_text_item(ub_node_kind_of(found) > UB_TREE_TEXT ? UB_XS_STRING : UB_XS_UNTYPED, ub_node_text(query, node));
}

bool ub_atomize_typed(ub_query *query, ub_item node, ub_item *atom) {
  const ub_cell *cell = ub_node_typed_cell(query, node);
  if (cell && ub_cell_kind_of(cell) <= UB_CELL_NULL) return false;
  *atom = cell ? item_of_cell(query, node, cell, false) : untyped_value(query, node);
  return true;
}

void ub_push_atoms(ub_query *query, ub_item item) {
  ub_item atom;
  ub_charge(query, 1);
  if (ub_atomize_one(query, item, &atom)) {
    ub_push(query, atom);
    return;
  }
  const ub_cell *cell = ub_node_typed_cell(query, item);
  if (!cell || ub_cell_kind_of(cell) != UB_CELL_LIST) return;
  ub_each_entry (entry, cell) ub_push(query, item_of_cell(query, item, entry, true));
}

ub_sequence ub_atomize(ub_query *query, const ub_sequence *sequence) {
  size_t start = query->stack.count;
  if (sequence->place == UB_RANGE) return *sequence;
  for (size_t i = 0; i < sequence->count; i++) ub_push_atoms(query, ub_sequence_at(query, sequence, i));
  return ub_stack_from(query, start);
}

bool ub_is_annotated(ub_query *query, ub_item node, ub_xs type) {
  const ub_tree *tree = &node.document->table->tree;
  const ub_cell *cell = ub_node_typed_cell(query, node);
  bool is_attribute = ub_node_kind_of(ub_node_of(node)) == UB_TREE_ATTRIBUTE;
  if (!cell && is_attribute) return ub_xs_derives(UB_XS_UNTYPED, type);
  if (!cell)
    return type == UB_XS_UNTYPED && !(is_typed(node) && ub_tree_is_element_only(tree, ub_node_of(node)->source));
  return ub_cell_kind_of(cell) > UB_CELL_NULL && ub_xs_derives(item_of_cell(query, node, cell, false).type, type);
}
