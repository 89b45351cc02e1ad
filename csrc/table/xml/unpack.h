// What the readers of the XML part of a packed grammar share.
#ifndef UB_TABLE_XML_UNPACK_H
#define UB_TABLE_XML_UNPACK_H

#include "table/states.h"
#include "table/unpack.h"
#include "table/xml/tables.h"

typedef struct {
  ub_unpacker *u;
  ub_xml_tables *xml;
  bool strict; // a content model may not be ambiguous, as XSD demands
  ub_wildcard *wildcards;
  ub_constraint *constraints;
  uint32_t wildcard_count, constraint_count, attribute_count, element_count, content_count;
  uint32_t *element_sites;
  ub_state_builder states;
} ub_xml_unpacker;

void ub_unpack_constraints(ub_xml_unpacker *x);
void ub_unpack_tests(ub_xml_unpacker *x);
void ub_unpack_assertions(ub_xml_unpacker *x, ub_content *content);
void ub_unpack_alternatives(ub_xml_unpacker *x, ub_element *element);
// Reads the children of a content, and builds its machine.
void ub_unpack_children(ub_xml_unpacker *x, ub_content *content);

#endif
