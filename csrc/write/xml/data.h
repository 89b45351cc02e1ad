// The data that the encoder writes. Lua's tables and a text of JSON both have this form.
#ifndef UB_WRITE_XML_DATA_H
#define UB_WRITE_XML_DATA_H

#include "write/datum.h"

typedef struct {
  ub_text key; // `at` is NULL if it is no string
  ub_datum value;
  uint32_t rank;  // this and the next are the encoder's: where the field comes in its element
  bool is_single; // the value is one child, and not a list of them
} ub_field;

typedef UB_VEC(ub_field) ub_fields;

typedef enum {
  UB_ITEM_READ,
  UB_ITEM_NONE, // the list has ended
  UB_ITEM_LATER // ask again, once the encoder's caller has run the generator
} ub_item_status;

// What has been read stays valid until it is released, in the manner of a stack.
typedef struct ub_data {
  // Appends the fields of a record.
  void (*read_fields)(struct ub_data *data, const ub_datum *record, ub_heap *heap, ub_fields *fields);
  // Reads the next item of a list or a generator.
  ub_item_status (*read_item)(struct ub_data *data, ub_datum *list, ub_datum *item, bool may_wait);
  // Makes a list of a generator: of any, or only of one that is empty.
  void (*gather)(struct ub_data *data, ub_datum *generator, bool only_if_empty);
  // Drops what was read since `held` had that value.
  void (*release)(struct ub_data *data, uint32_t held);
  uint32_t held;
  bool is_full; // something could not be read, since too much is held
  // Lua's conventions: a binary value is its bytes, an empty record is an empty list as well, and keys have no order.
  bool is_lua;
} ub_data;

#endif
