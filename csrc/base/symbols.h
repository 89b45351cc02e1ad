// The one hash table: a set of byte strings, numbered from 0 in the order they were added.
#ifndef UB_BASE_SYMBOLS_H
#define UB_BASE_SYMBOLS_H

#include "base/text.h"

typedef struct {
  uint32_t hash, number; // the number plus one; 0 marks a free bucket
} ub_bucket;

// All zeros is an empty set.
typedef struct {
  ub_buffer bytes; // the strings, end to end, with UB_PADDING readable bytes after them
  ub_indexes ends; // where each ends
  ub_bucket *buckets;
  size_t mask; // the number of buckets less one
  uint64_t seed;
} ub_symbols;

static inline uint32_t ub_symbols_count(const ub_symbols *symbols) { return (uint32_t)symbols->ends.count; }

// Valid until the next string is added.
static inline ub_text ub_symbols_text(const ub_symbols *symbols, uint32_t number) {
  size_t start = number ? symbols->ends.items[number - 1] : 0;
  return (ub_text){symbols->bytes.items + start, symbols->ends.items[number] - start};
}

// The string's number, or UB_NONE.
uint32_t ub_symbols_find(const ub_symbols *symbols, ub_text text);
// The string's number, which is the old count if the string is new.
uint32_t ub_symbols_add(ub_heap *heap, ub_symbols *symbols, ub_text text);
// Adds the string, and tells whether it was new.
bool ub_symbols_add_new(ub_heap *heap, ub_symbols *symbols, ub_text text);
// Leaves an empty set.
void ub_symbols_free(ub_heap *heap, ub_symbols *symbols);

// The bytes of `count` objects, to use as a key.
#define ub_bytes_of(pointer, count) ((ub_text){(const char *)(pointer), (count) * sizeof *(pointer)})

#endif
