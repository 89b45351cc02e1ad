#include "token/xml/namespaces.h"

#include "base/hash.h"

enum { FIRST_BYTES = 512 };

static uint32_t *bucket_of(const ub_namespaces *namespaces, uint32_t hash) {
  return &namespaces->buckets.items[hash & (namespaces->buckets.count - 1)];
}

static void link_binding(ub_namespaces *namespaces, uint32_t index) {
  ub_binding *binding = &namespaces->bindings.items[index];
  binding->older = *bucket_of(namespaces, binding->hash);
  *bucket_of(namespaces, binding->hash) = index;
}

static void grow(ub_heap *heap, ub_namespaces *namespaces) {
  size_t count = namespaces->buckets.count ? namespaces->buckets.count * 4 : 32;
  ub_vec_zero(heap, &namespaces->buckets, count);
  memset(namespaces->buckets.items, 0xFF, count * sizeof(uint32_t));
  ub_vec_reserve(heap, &namespaces->bytes, FIRST_BYTES);
  namespaces->seed = heap->host.seed;
  for (uint32_t i = 0; i < namespaces->bindings.count; i++) link_binding(namespaces, i);
}

void ub_namespaces_bind(ub_heap *heap, ub_namespaces *namespaces, ub_text prefix, ub_text uri, uint32_t id,
                        size_t depth) {
  if (namespaces->bindings.count * 2 >= namespaces->buckets.count) grow(heap, namespaces);
  ub_binding binding = {namespaces->bytes.count,
                        prefix.length,
                        uri.length,
                        depth,
                        id,
                        (uint32_t)ub_hash(namespaces->seed, prefix),
                        UB_NONE,
                        0};
  ub_buffer_add(heap, &namespaces->bytes, prefix);
  ub_buffer_add(heap, &namespaces->bytes, uri);
  ub_vec_push(heap, &namespaces->bindings, binding);
  link_binding(namespaces, (uint32_t)namespaces->bindings.count - 1);
}

void ub_namespaces_leave(ub_namespaces *namespaces, size_t depth) {
  while (namespaces->bindings.count && ub_vec_last(&namespaces->bindings)->depth >= depth) {
    const ub_binding *binding = &namespaces->bindings.items[--namespaces->bindings.count];
    *bucket_of(namespaces, binding->hash) = binding->older;
    namespaces->bytes.count = binding->start;
  }
}

const ub_binding *ub_namespaces_find(const ub_namespaces *namespaces, ub_text prefix) {
  if (!namespaces->bindings.count) return NULL;
  uint32_t hash = (uint32_t)ub_hash(namespaces->seed, prefix);
  for (uint32_t i = *bucket_of(namespaces, hash); i != UB_NONE; i = namespaces->bindings.items[i].older) {
    const ub_binding *binding = &namespaces->bindings.items[i];
    if (binding->hash == hash && ub_text_equal(ub_binding_prefix(namespaces, binding), prefix)) return binding;
  }
  return NULL;
}
