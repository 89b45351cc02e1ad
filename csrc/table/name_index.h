// Finds things by name. It hashes the local name alone, so that namespaces can be ignored.
#ifndef UB_TABLE_NAME_INDEX_H
#define UB_TABLE_NAME_INDEX_H

#include "base/hash.h"
#include "base/symbols.h"

typedef struct {
  ub_text local; // `at` is NULL in a free entry
  uint32_t ns, index;
} ub_name_entry;

typedef struct {
  ub_name_entry *entries;
  uint32_t mask;
  uint64_t seed;
} ub_name_index;

// The first entry with that local name from `*place` on, or NULL. Start with `*place` at ub_name_index_start.
UB_INLINE const ub_name_entry *ub_name_index_next(const ub_name_index *index, ub_text local, uint32_t *place) {
  for (;;) {
    const ub_name_entry *entry = &index->entries[(*place)++ & index->mask];
    if (!entry->local.at) return NULL;
    if (ub_text_equal(entry->local, local)) return entry;
  }
}

UB_INLINE uint32_t ub_name_index_start(const ub_name_index *index, ub_text local) {
  return (uint32_t)ub_hash(index->seed, local);
}

// What has that name, or UB_NONE. With `any_ns`, the first in another namespace will do instead.
uint32_t ub_name_index_find(const ub_name_index *index, uint32_t ns, ub_text local, bool any_ns);
void ub_name_index_open(ub_heap *heap, ub_name_index *index, size_t most);
void ub_name_index_add(ub_name_index *index, uint32_t ns, ub_text local, uint32_t value);

// The namespace bindings of a value in the grammar: for each prefix, the number of its URI among `names`.
typedef struct {
  ub_name_index prefixes;
  const ub_symbols *names;
} ub_bindings;

// An ub_converter's find_uri; the context is the ub_bindings.
bool ub_bindings_find_uri(void *bindings, ub_text prefix, ub_text *uri);

#endif
