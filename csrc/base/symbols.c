#include "base/symbols.h"

#include "base/hash.h"

UB_INLINE ub_bucket *probe(const ub_symbols *symbols, ub_text text, uint32_t hash) {
  for (size_t i = hash;; i++) {
    ub_bucket *bucket = &symbols->buckets[i & symbols->mask];
    if (!bucket->number) return bucket;
    if (bucket->hash == hash && ub_text_equal(ub_symbols_text(symbols, bucket->number - 1), text)) return bucket;
  }
}

static void grow(ub_heap *heap, ub_symbols *symbols) {
  enum { SMALL = 1024 }; // a small table grows in long strides, since each one moves all its entries
  size_t old_count = symbols->buckets ? symbols->mask + 1 : 0;
  size_t growth = old_count < SMALL ? 4 : 2;
  size_t count = old_count ? old_count * growth : 16;
  if (count > UINT32_MAX / 2) ub_heap_fail(heap);
  ub_bucket *buckets = memset(ub_heap_resize(heap, NULL, count, sizeof *buckets), 0, count * sizeof *buckets);
  for (size_t i = 0; i < old_count; i++) {
    if (!symbols->buckets[i].number) continue;
    size_t place = symbols->buckets[i].hash;
    while (buckets[place & (count - 1)].number) place++;
    buckets[place & (count - 1)] = symbols->buckets[i];
  }
  if (!old_count) symbols->seed = heap->host.seed;
  ub_heap_free(heap, symbols->buckets);
  symbols->buckets = buckets;
  symbols->mask = count - 1;
}

// A small table is kept half empty for speed, and a large one fuller for memory.
static bool is_crowded(const ub_symbols *symbols) {
  enum { LARGE = 1 << 16 };
  size_t most = symbols->mask < LARGE ? symbols->mask / 2 : symbols->mask / 4 * 3;
  return symbols->ends.count > most;
}

uint32_t ub_symbols_find(const ub_symbols *symbols, ub_text text) {
  return symbols->buckets ? probe(symbols, text, (uint32_t)ub_hash(symbols->seed, text))->number - 1 : UB_NONE;
}

uint32_t ub_symbols_add(ub_heap *heap, ub_symbols *symbols, ub_text text) {
  if (!symbols->buckets || is_crowded(symbols)) grow(heap, symbols);
  uint32_t hash = (uint32_t)ub_hash(symbols->seed, text);
  ub_bucket *bucket = probe(symbols, text, hash);
  if (bucket->number) return bucket->number - 1;
  if (text.length > UINT32_MAX - symbols->bytes.count) ub_heap_fail(heap);
  ub_vec_reserve(heap, &symbols->ends, 1);
  ub_vec_reserve(heap, &symbols->bytes, text.length + UB_PADDING);
  ub_buffer_add(heap, &symbols->bytes, text);
  ub_buffer_pad(heap, &symbols->bytes);
  ub_vec_push(heap, &symbols->ends, (uint32_t)symbols->bytes.count);
  *bucket = (ub_bucket){hash, ub_symbols_count(symbols)};
  return bucket->number - 1;
}

bool ub_symbols_add_new(ub_heap *heap, ub_symbols *symbols, ub_text text) {
  uint32_t count = ub_symbols_count(symbols);
  return ub_symbols_add(heap, symbols, text) == count;
}

void ub_symbols_free(ub_heap *heap, ub_symbols *symbols) {
  ub_heap_free(heap, symbols->bytes.items);
  ub_heap_free(heap, symbols->ends.items);
  ub_heap_free(heap, symbols->buckets);
  *symbols = (ub_symbols){0};
}
