// What the quick loop needs now and then, kept out of line so that the loop stays small.
#ifndef UB_QUICK_AIDS_H
#define UB_QUICK_AIDS_H

#include "parse/xml_siblings.h"

enum { UB_QUICK_ORDINALS = 16 }; // so many are cleared at once

// Fills in a guess for a tag's name as written. False, with nothing changed, unless the quick loop can take that child.
bool ub_quick_learn(ub_xml *x, const ub_frame *frame, ub_text tag, ub_guess *guess);
// Fills in all but the key for the name of an undeclared element at `depth`, or of an attribute if that is 0. False,
// with nothing changed, if the name is malformed or needs the general code.
bool ub_quick_learn_name(ub_xml *x, ub_text raw, size_t depth, ub_known_name *known);
// The index of an attribute as written, or UB_NONE.
uint32_t ub_quick_find_attribute(const ub_xml *x, const ub_content *content, ub_text name);
// Reads a predefined entity or a lone bracket in a value that `closer` ends. Returns its length, or 0 at anything else.
size_t ub_quick_read_special(const char *at, char closer, char *meant);
// Converts by the general code, into `cell` unless that is NULL.
bool ub_quick_convert(ub_xml *x, const ub_type *type, ub_text text, ub_cell *cell);
// Converts an IDREF that has its ID, or an ID that is new, which is left in `new_id` to be added. False at anything
// else.
bool ub_quick_identify(ub_xml *x, const ub_attribute_use *use, ub_text value, ub_text *new_id, ub_cell *cell);
// Adds a cell for each attribute in `missing` with its default. Returns the next free cell, or NULL.
ub_cell *ub_quick_add_defaults(ub_xml *x, const ub_content *content, uint64_t missing, ub_cell *cell, uint32_t offset);

#endif
