#include "xpath/nodes.h"

static bool is_array(const ub_cell *cell) { return ub_cell_kind_of(cell) == UB_CELL_ARRAY; }

static bool has_text(const ub_cell *cell) {
  ub_cell_kind kind = ub_cell_kind_of(cell);
  if (kind == UB_CELL_LIST) return cell->size > 1;
  return kind >= UB_CELL_STRING ? cell->text.length > 0 : kind > UB_CELL_NULL;
}

static uint32_t source_of(const ub_node_table *table, const ub_cell *cell) {
  return 2 * (uint32_t)(cell - table->tree.array->cells.items);
}

UB_INLINE uint32_t add(ub_node_table *table, ub_tree_node_kind kind, uint32_t source, uint32_t parent) {
  bool has_name = kind == UB_TREE_ELEMENT || kind == UB_TREE_ATTRIBUTE || kind == UB_TREE_INSTRUCTION;
  ub_name name = has_name ? ub_tree_name(&table->tree, source) : (ub_name){0, 0};
  uint32_t number = (uint32_t)table->nodes.count;
  ub_vec_push(&table->heap, &table->nodes,
              (ub_table_node){ub_node_key(name.local, kind), name.ns, parent, number + 1, source});
  return number;
}

// A parser puts attributes first, but `push` may add one after the children.
static bool has_late_attributes(const ub_array *array) {
  for (uint32_t i = 0; i < ub_symbols_count(&array->slots); i++) {
    uint32_t flags = ub_array_slot(array, (uint32_t)array->tables->slots.count + i)->flags;
    if (flags & UB_SLOT_PUSHED && flags & UB_SLOT_ATTRIBUTE) return true;
  }
  return false;
}

static void add_attributes(ub_node_table *table, const ub_cell *element, uint32_t parent) {
  ub_each_entry (entry, element) {
    uint32_t source = source_of(table, entry);
    if (ub_tree_kind(&table->tree, source) == UB_TREE_ATTRIBUTE) add(table, UB_TREE_ATTRIBUTE, source, parent);
  }
}

// For a lean table: steps over a value, and adds it if it is wanted.
UB_INLINE const ub_cell *add_if_wanted(ub_node_table *table, const ub_cell *value, uint32_t parent,
                                       bool has_attributes) {
  const ub_slot *slot = ub_array_slot_of(table->tree.array, value);
  uint32_t source = source_of(table, value);
  if (table->wanted[slot->name.local ? slot->name.local : slot->id]) {
    ub_tree_node_kind kind = ub_tree_kind(&table->tree, source);
    if (kind == UB_TREE_ELEMENT || (kind == UB_TREE_ATTRIBUTE && !has_attributes)) add(table, kind, source, parent);
  }
  return ub_cell_next(value);
}

void ub_node_table_build(ub_node_table *table, const ub_array *array, uint32_t cell) {
  const ub_cell *at = &array->cells.items[cell], *end = ub_cell_next(at);
  bool gathers_attributes = !cell && has_late_attributes(array);
  table->tree.array = array;
  table->nodes.count = table->starts.count = table->in_order.count = table->by_parent.count = 0;
  ub_vec_reserve(&table->heap, &table->nodes, (size_t)(end - at) + (table->wanted ? 0 : (size_t)(end - at) / 2));
  uint32_t open = UB_NONE;
  const ub_cell *open_end = end;
  while (at < end) {
    uint32_t source = source_of(table, at);
    bool is_lean_value = table->wanted && !is_array(at);
    ub_tree_node_kind kind = is_lean_value ? UB_TREE_ANY : ub_tree_kind(&table->tree, source);
    if (is_lean_value) {
      at = add_if_wanted(table, at, open, gathers_attributes);
    } else if ((kind == UB_TREE_ELEMENT || kind == UB_TREE_ROOT) && is_array(at)) {
      open = add(table, kind, source, open);
      open_end = ub_cell_next(at);
      if (gathers_attributes) add_attributes(table, at, open);
      at++;
    } else {
      bool is_left_out = kind > UB_TREE_INSTRUCTION || (kind == UB_TREE_TEXT && !has_text(at)) ||
                         (kind == UB_TREE_ATTRIBUTE && gathers_attributes);
      uint32_t node = is_left_out ? UB_NONE : add(table, kind, source, open);
      if (kind == UB_TREE_ELEMENT && has_text(at)) {
        add(table, UB_TREE_TEXT, source + 1, node);
        table->nodes.items[node].end++;
      }
      at = ub_cell_next(at);
    }
    while (at == open_end && open != UB_NONE) {
      table->nodes.items[open].end = (uint32_t)table->nodes.count;
      open = table->nodes.items[open].parent;
      if (open != UB_NONE) open_end = ub_cell_next(ub_tree_cell(&table->tree, table->nodes.items[open].source));
    }
  }
}

void ub_node_table_free(ub_node_table *table) {
  ub_heap_clear(&table->heap);
  *table = (ub_node_table){.heap.host = table->heap.host};
}

uint32_t ub_node_table_find(const ub_node_table *table, uint32_t source) {
  const ub_table_node *nodes = table->nodes.items;
  size_t low = 0, high = table->nodes.count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (nodes[middle].source == source) return (uint32_t)middle;
    if (nodes[middle].source < source)
      low = middle + 1;
    else
      high = middle;
  }
  // Attributes that were pushed late are out of order.
  for (uint32_t node = 0; node < table->nodes.count; node++)
    if (nodes[node].source == source) return node;
  return UB_NONE;
}

// The first half of a counting sort. Afterwards starts[name + 1] is where the name begins; placing its elements moves
// that to where it ends, which is where the next name begins.
static void count_names(ub_node_table *table, ub_indexes *index) {
  size_t names = ub_array_name_count(table->tree.array);
  ub_vec_reserve(&table->heap, index, table->nodes.count);
  ub_vec_zero(&table->heap, &table->starts, names + 2);
  uint32_t *starts = table->starts.items;
  for (size_t node = 0; node < table->nodes.count; node++)
    if (ub_node_kind_of(&table->nodes.items[node]) == UB_TREE_ELEMENT)
      starts[ub_node_local(&table->nodes.items[node]) + 2]++;
  for (size_t name = 2; name < names + 2; name++) starts[name] += starts[name - 1];
  index->count = table->nodes.count;
}

static void place(ub_node_table *table, ub_indexes *index, uint32_t node) {
  const ub_table_node *found = &table->nodes.items[node];
  if (ub_node_kind_of(found) == UB_TREE_ELEMENT) index->items[table->starts.items[ub_node_local(found) + 1]++] = node;
}

static ub_node_list list_of(const ub_node_table *table, const ub_indexes *index, uint32_t local) {
  if ((size_t)local + 2 >= table->starts.count) return (ub_node_list){index->items, 0};
  const uint32_t *starts = table->starts.items;
  return (ub_node_list){index->items + starts[local], starts[local + 1] - starts[local]};
}

// A binary search by the nodes themselves, or else by their parents plus one, so that a root comes first.
static size_t seek(ub_node_list list, const ub_table_node *by_parents, uint32_t bound) {
  size_t low = 0, high = list.count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    uint32_t node = list.nodes[middle];
    if ((by_parents ? by_parents[node].parent + 1 : node) < bound)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static ub_node_list part(ub_node_list list, const ub_table_node *by_parents, uint32_t from, uint32_t to) {
  size_t first = seek(list, by_parents, from);
  return (ub_node_list){list.nodes + first, seek(list, by_parents, to) - first};
}

size_t ub_node_list_seek(ub_node_list list, uint32_t node) { return seek(list, NULL, node); }

ub_node_list ub_node_table_named(ub_node_table *table, uint32_t local, uint32_t from, uint32_t to) {
  if (!table->in_order.count) {
    count_names(table, &table->in_order);
    for (uint32_t node = 0; node < table->nodes.count; node++) place(table, &table->in_order, node);
  }
  return part(list_of(table, &table->in_order, local), NULL, from, to);
}

ub_node_list ub_node_table_children(ub_node_table *table, uint32_t local, uint32_t parent) {
  if (!table->by_parent.count) {
    const ub_table_node *nodes = table->nodes.items;
    count_names(table, &table->by_parent);
    place(table, &table->by_parent, 0);
    for (uint32_t node = 0; node < table->nodes.count; node++)
      for (uint32_t child = node + 1; child < nodes[node].end; child = nodes[child].end)
        place(table, &table->by_parent, child);
  }
  return part(list_of(table, &table->by_parent, local), table->nodes.items, parent + 1, parent + 2);
}
