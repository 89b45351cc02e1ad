// JSON as the encoder's data. It has been parsed by the grammar in lua/ubnf/encode.lua.
#ifndef UB_WRITE_XML_JSON_DATA_H
#define UB_WRITE_XML_JSON_DATA_H

#include "array/array.h"
#include "write/xml/data.h"

enum { UB_JSON_IDS = 7 };

typedef struct {
  ub_data data;
  const ub_array *array;
  uint32_t ids[UB_JSON_IDS];
} ub_json_data;

// Gives the outermost value. `json` is zero.
ub_datum ub_json_data_open(ub_json_data *json, const ub_array *array);

#endif
