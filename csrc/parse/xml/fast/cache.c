#include "parse/xml/fast/cache.h"

enum { FIRST_BUCKETS = 64 };

static ub_cache_key **bucket_of(const ub_tag_cache *cache, uintptr_t context, uint64_t scope, ub_text bytes) {
  uint64_t hash = ub_hash(cache->heap.host.seed + context + (scope << 40), bytes);
  return &cache->buckets.items[hash & (cache->buckets.count - 1)];
}

void *ub_cache_find(const ub_tag_cache *cache, uintptr_t context, uint64_t scope, ub_text bytes) {
  if (!cache->count) return NULL;
  for (ub_cache_key *key = *bucket_of(cache, context, scope, bytes); key; key = key->next_in_bucket)
    if (key->context == context && key->scope == scope && ub_text_equal((ub_text){key->bytes, key->length}, bytes))
      return key;
  return NULL;
}

static void link_key(ub_tag_cache *cache, ub_cache_key *key) {
  ub_cache_key **bucket = bucket_of(cache, key->context, key->scope, (ub_text){key->bytes, key->length});
  key->next_in_bucket = *bucket;
  *bucket = key;
}

static void grow(ub_tag_cache *cache) {
  ub_cache_key **old = cache->buckets.items;
  size_t old_count = cache->buckets.count;
  size_t count = old_count ? old_count * 4 : FIRST_BUCKETS;
  cache->buckets.items = ub_new(&cache->heap, ub_cache_key *, count);
  cache->buckets.count = count;
  for (size_t i = 0; i < old_count; i++) {
    for (ub_cache_key *key = old[i], *next = NULL; key; key = next) {
      next = key->next_in_bucket;
      link_key(cache, key);
    }
  }
}

void *ub_cache_add(ub_tag_cache *cache, uintptr_t context, uint64_t scope, ub_text bytes, size_t size) {
  enum { VECTOR_SIZE = 32 };
  if (cache->count * 2 >= cache->buckets.count) grow(cache);
  ub_cache_key *key = ub_heap_take(&cache->heap, size + bytes.length + VECTOR_SIZE, 1);
  *key = (ub_cache_key){memcpy((char *)key + size, bytes.at, bytes.length), context, scope, NULL, bytes.length};
  link_key(cache, key);
  cache->count++;
  return key;
}

void ub_cache_empty(ub_tag_cache *cache) {
  ub_heap_clear(&cache->heap);
  cache->buckets.items = NULL;
  cache->buckets.count = 0;
  cache->count = 0;
  cache->root.tag = NULL;
  cache->spare_prediction.tag = NULL;
}
