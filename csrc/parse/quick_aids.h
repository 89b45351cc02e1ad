// What the quick loop needs now and then, kept out of line so that the loop stays small.
#ifndef UB_QUICK_AIDS_H
#define UB_QUICK_AIDS_H

#include "parse/xml.h"

// The edge for a tag as written, if it leads to a declared child; else NULL.
const ub_edge *ub_quick_find_edge(const ub_xml *x, const ub_frame *frame, ub_text tag);
// The index of an attribute as written, or UB_NONE.
uint32_t ub_quick_find_attribute(const ub_xml *x, const ub_content *content, ub_text name);
// Reads text that holds predefined entities or brackets, up to `closer`, into the padded `scratch`. Returns where it
// ends, or NULL at anything else.
const char *ub_quick_unescape(ub_xml *x, const char *at, char closer);
// Converts by the general code, into `cell` unless that is NULL.
bool ub_quick_convert(ub_xml *x, const ub_type *type, ub_text text, ub_cell *cell);
// Adds a cell for each attribute in `missing` with its default. Returns the next free cell, or NULL.
ub_cell *ub_quick_add_defaults(ub_xml *x, const ub_content *content, uint64_t missing, ub_cell *cell, uint32_t offset);

#endif
