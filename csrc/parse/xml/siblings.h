// Numbers the undeclared children of an element that share a name, for paths.
#ifndef UB_PARSE_XML_SIBLINGS_H
#define UB_PARSE_XML_SIBLINGS_H

#include "parse/xml/xml.h"

// The index in `sibling_counts` for children of that name under frame number `depth` - 1, or UB_NONE if there is none.
uint32_t ub_xml_sibling_index(ub_xml *x, size_t depth, ub_text local);

// Counts one more such child, and gives its number; 0 for UB_NONE.
static inline uint64_t ub_xml_count_sibling_at(ub_xml *x, uint32_t index, const ub_frame *parent) {
  if (index == UB_NONE) return 0;
  ub_sibling_count *siblings = &x->sibling_counts.items[index];
  if (siblings->parent_offset != parent->offset) *siblings = (ub_sibling_count){parent->offset, 0};
  return ++siblings->count;
}

static inline uint64_t ub_xml_number_sibling(ub_xml *x, ub_text local) {
  return ub_xml_count_sibling_at(x, ub_xml_sibling_index(x, x->frames.count, local), ub_xml_top(x));
}

#endif
