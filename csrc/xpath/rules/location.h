// Where a node is, as SVRL says it.
#ifndef UB_XPATH_RULES_LOCATION_H
#define UB_XPATH_RULES_LOCATION_H

#include "xpath/nodes.h"

// Appends an XPath 1.0 expression that finds just this node, and needs no prefixes.
void ub_write_node_location(ub_heap *heap, ub_buffer *out, ub_node_table *table, uint32_t node);

#endif
