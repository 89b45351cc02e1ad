#include "table/name_index.h"

void ub_name_index_open(ub_heap *heap, ub_name_index *index, size_t most) {
  size_t size = 1;
  while (size <= most * 2) size *= 2;
  *index = (ub_name_index){ub_new(heap, ub_name_entry, size), (uint32_t)size - 1, heap->host.seed};
}

void ub_name_index_add(ub_name_index *index, uint32_t ns, ub_text local, uint32_t value) {
  uint32_t place = ub_name_index_start(index, local);
  while (index->entries[place & index->mask].local.at) place++;
  index->entries[place & index->mask] = (ub_name_entry){local, ns, value};
}

uint32_t ub_name_index_find(const ub_name_index *index, uint32_t ns, ub_text local, bool any_ns) {
  if (!index->entries) return UB_NONE;
  uint32_t place = ub_name_index_start(index, local), found = UB_NONE;
  for (const ub_name_entry *entry; (entry = ub_name_index_next(index, local, &place));) {
    if (entry->ns == ns) return entry->index;
    if (any_ns && found == UB_NONE) found = entry->index;
  }
  return found;
}

bool ub_bindings_find_uri(void *context, ub_text prefix, ub_text *uri) {
  const ub_bindings *bindings = context;
  uint32_t number = ub_name_index_find(&bindings->prefixes, 0, prefix, false);
  if (number != UB_NONE) *uri = ub_symbols_text(bindings->names, number);
  return number != UB_NONE;
}
