// An element as an assertion must see it: with the prefixes, namespace declarations and xsi attributes of its tags, and
// without comments or the blanks between elements. Data has none of those, and an array with markup has all of them.
//
// Few tests can tell. For those that can, the tags are noted as they come, and then joined with a copy of the data.
#ifndef UB_XPATH_WRITTEN_TAGS_H
#define UB_XPATH_WRITTEN_TAGS_H

#include "array/array.h"
#include "token/xml/scanner.h"

// A size to go back to.
typedef struct {
  size_t cells, pool;
} ub_notes_mark;

typedef struct {
  const ub_cell *end; // of the original
  size_t copy;        // its cell
} ub_copied_element;

// Zero but for the hosts of its arrays' heaps.
typedef struct {
  ub_array notes; // for each tag a null cell, and then its attributes that have prefixes and its declarations
  ub_array copy;
  UB_VEC(ub_copied_element) open;
} ub_written_tags;

ub_notes_mark ub_written_tags_mark(ub_written_tags *tags, const ub_tables *tables);
// Forgets the notes from a mark on.
void ub_written_tags_release(ub_written_tags *tags, ub_notes_mark mark);
// Notes the start tag that the scanner has just read.
void ub_written_tags_note(ub_written_tags *tags, const ub_xml_scanner *scanner, const ub_xml_name *name);
// Makes `copy` hold, in cell 1, the element in a cell of an array. If `scanner` is not NULL, it is still in that
// element, and the tags have been noted from `mark` on.
void ub_written_tags_join(ub_written_tags *tags, const ub_array *array, uint32_t cell, const ub_xml_scanner *scanner,
                          ub_notes_mark mark);

#endif
