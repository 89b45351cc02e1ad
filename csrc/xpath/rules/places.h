// Where a node is, for a finding.
#ifndef UB_XPATH_RULES_PLACES_H
#define UB_XPATH_RULES_PLACES_H

#include "xpath/nodes.h"

// Appends the path that problems give, such as /order/line[2]/@code. Like a parser's, it is cut short if it is long.
void ub_write_node_path(ub_heap *heap, ub_buffer *out, ub_node_table *table, uint32_t node);
// Appends an XPath 1.0 expression that finds just this node, and needs no prefixes.
void ub_write_node_location(ub_heap *heap, ub_buffer *out, ub_node_table *table, uint32_t node);

#endif
