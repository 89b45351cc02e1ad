// An array as XML.
#ifndef UB_WRITE_XML_ARRAY_H
#define UB_WRITE_XML_ARRAY_H

#include "write/writers.h"
#include "write/xml/serializer.h"

typedef struct {
  const ub_array *array;
  const ub_cell *cell; // the whole array, or one element
  // The cells of the arrays from the outermost down to that element, itself included.
  const uint32_t *path;
  bool indents;
} ub_xml_request;

// `out` has just been opened. An array with markup is written with its own prefixes, so `out` must be given none.
// If XML cannot hold the array, this gives false and says why.
bool ub_write_xml(ub_output *output, ub_serializer *out, const ub_xml_request *request, ub_buffer *problem_text);

#endif
