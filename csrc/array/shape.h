// Walks an array in the shape of its decoded data, for every writer of that shape. It does not recurse.
#ifndef UB_ARRAY_SHAPE_H
#define UB_ARRAY_SHAPE_H

#include "array/array.h"

typedef enum {
  UB_SHAPE_RECORD, // `count` keys follow, each with its value, and then UB_SHAPE_END
  UB_SHAPE_LIST,   // `count` values follow, and then UB_SHAPE_END
  UB_SHAPE_END,
  UB_SHAPE_VALUE, // `cell`
  UB_SHAPE_TEXT,  // `text`
  UB_SHAPE_DONE
} ub_shape_kind;

enum { UB_KEY_NONE = UB_NONE, UB_KEY_CONTENT = UB_NONE - 1 }; // the latter stands for #content

typedef struct {
  ub_shape_kind kind;
  uint32_t key;     // the name under which it goes into the open record, if one is open
  uint32_t key_uri; // UB_NONE, or the namespace that goes before the key, in braces
  uint32_t count;
  const ub_cell *cell;
  ub_text text;
} ub_shape_event;

// What an open record or list has yet to give.
typedef struct {
  uint8_t source;
  uint32_t next, end; // cells, or groups
  uint32_t first_group, first_link;
} ub_shape_level;

// The entries of a record that share a key.
typedef struct {
  uint32_t key, count;
  uint32_t first, last; // cells
  uint32_t links;       // UB_NONE if the cells follow one another; else the first link of a chain of them
  uint32_t last_link;
  uint32_t key_uri;
  uint8_t use;
} ub_shape_group;

typedef struct {
  uint32_t cell, next;
} ub_shape_link;

typedef struct {
  ub_heap *heap;
  const ub_array *array;
  const ub_cell *start; // not yet given
  UB_VEC(ub_shape_level) levels;
  UB_VEC(ub_shape_group) groups;
  UB_VEC(ub_shape_link) links;
  ub_indexes group_of_key;      // right only if that group is of the record being opened, and has that key
  ub_symbols namesakes;         // a key and a namespace, for each that is not the first of its key in some record
  ub_indexes group_of_namesake; // likewise right only if that group agrees
  ub_buffer joined, key;
} ub_shape;

// `shape` is zero, or has been used before with the same heap.
void ub_shape_open(ub_shape *shape, ub_heap *heap, const ub_array *array, const ub_cell *start);
void ub_shape_next(ub_shape *shape, ub_shape_event *event);
// The text of an event's key. It is valid until the next call.
ub_text ub_shape_key(ub_shape *shape, const ub_shape_event *event);

#endif
