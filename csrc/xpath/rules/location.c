#include "xpath/rules/location.h"

// Among the children of its parent that have its name.
static uint64_t position_of_element(ub_node_table *table, uint32_t number) {
  const ub_table_node *nodes = table->nodes.items, *node = &nodes[number];
  ub_node_list namesakes = ub_node_table_children(table, ub_node_local(node), node->parent);
  uint64_t position = 0;
  for (size_t i = 0; i < namesakes.count && namesakes.nodes[i] <= number; i++)
    position += nodes[namesakes.nodes[i]].ns == node->ns;
  return position;
}

static uint64_t position_of_leaf(const ub_table_node *nodes, uint32_t number) {
  uint64_t position = 0;
  for (uint32_t other = nodes[number].parent + 1; other <= number; other = nodes[other].end)
    position += ub_node_kind_of(&nodes[other]) == ub_node_kind_of(&nodes[number]);
  return position;
}

static const char *test_of_leaf(ub_tree_node_kind kind) {
  if (kind == UB_TREE_TEXT) return "text()";
  return kind == UB_TREE_COMMENT ? "comment()" : "processing-instruction()";
}

// The node and those around it, the innermost first, without the root.
static ub_indexes ancestry(ub_heap *heap, const ub_node_table *table, uint32_t node) {
  ub_indexes line = {0};
  for (; node; node = table->nodes.items[node].parent) ub_vec_push(heap, &line, node);
  return line;
}

static void write_name_test(ub_heap *heap, ub_buffer *out, const ub_array *array, const ub_table_node *node) {
  ub_text name = ub_array_name(array, ub_node_local(node)), uri = ub_array_name(array, node->ns);
  const char *quote = ub_text_has(uri, '\'') ? "\"" : "'";
  if (uri.length)
    ub_buffer_format(heap, out, "*[local-name()='%t' and namespace-uri()=%s%t%s]", name, quote, uri, quote);
  else
    ub_buffer_add(heap, out, name);
}

void ub_write_node_location(ub_heap *heap, ub_buffer *out, ub_node_table *table, uint32_t node) {
  ub_indexes line = ancestry(heap, table, node);
  if (!line.count) ub_buffer_add(heap, out, UB_TEXT("/"));
  for (size_t left = line.count; left > 0; left--) {
    uint32_t number = line.items[left - 1];
    const ub_table_node *step = &table->nodes.items[number];
    ub_tree_node_kind kind = ub_node_kind_of(step);
    ub_buffer_add(heap, out, ub_text_of(kind == UB_TREE_ATTRIBUTE ? "/@" : "/"));
    if (kind == UB_TREE_ELEMENT || kind == UB_TREE_ATTRIBUTE)
      write_name_test(heap, out, table->tree.array, step);
    else
      ub_buffer_format(heap, out, "%s[%u]", test_of_leaf(kind), position_of_leaf(table->nodes.items, number));
    if (kind == UB_TREE_ELEMENT) ub_buffer_format(heap, out, "[%u]", position_of_element(table, number));
  }
  ub_vec_free(heap, &line);
}
