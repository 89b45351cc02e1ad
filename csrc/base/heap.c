#include "base/heap.h"

#include <stdlib.h>
#include <string.h>

typedef struct ub_block {
  _Alignas(16) struct ub_block *previous;
  struct ub_block *next;
  size_t size; // header included
} ub_block;

// Under AddressSanitizer every object gets a block of its own, so that overruns show.
#if defined(__SANITIZE_ADDRESS__) || defined(UB_SANITIZE)
enum { LARGEST_CARVED = 0, USES_REGIONS = false };
#else
enum { LARGEST_CARVED = 2048, USES_REGIONS = true };
#endif
enum { FIRST_CARVED_BLOCK = 2048, LARGEST_CARVED_BLOCK = 16384 };

_Noreturn void ub_heap_fail(const ub_heap *heap) {
  heap->host.fail(heap->host.fail_context);
  __builtin_unreachable();
}

static size_t checked_product(const ub_heap *heap, size_t count, size_t size) {
  size_t product = 0;
  if (__builtin_mul_overflow(count, size, &product) || product > SIZE_MAX / 4) ub_heap_fail(heap);
  return product;
}

void ub_heap_lend(ub_heap *heap, char *region, size_t size) {
  if (!USES_REGIONS) return;
  heap->region.start = region;
  heap->region.next = region;
  heap->region.end = region + size;
}

static bool is_in_region(const ub_heap *heap, const ub_block *block) {
  return (uintptr_t)block - (uintptr_t)heap->region.start < (uintptr_t)heap->region.end - (uintptr_t)heap->region.start;
}

static ub_block *resize_at_host(ub_heap *heap, ub_block *old, size_t size) {
  size_t old_size = old ? old->size : 0;
  ub_block *moved = heap->host.resize(heap->host.context, old, old_size, size);
  if (!moved) ub_heap_fail(heap);
  if (!old) *moved = (ub_block){.next = heap->blocks};
  moved->size = size;
  *(moved->previous ? &moved->previous->next : &heap->blocks) = moved;
  if (moved->next) moved->next->previous = moved;
  heap->size += size - old_size;
  *heap->host.total += size - old_size;
  return moved;
}

static ub_block *allocate(ub_heap *heap, size_t size) {
  size_t aligned = (size + 15) & ~(size_t)15;
  if (aligned > (uintptr_t)heap->region.end - (uintptr_t)heap->region.next) return resize_at_host(heap, NULL, size);
  ub_block *block = (ub_block *)(void *)heap->region.next;
  heap->region.next += aligned;
  block->size = size;
  return block;
}

void *ub_heap_resize(ub_heap *heap, void *block, size_t count, size_t size) {
  size_t new_size = checked_product(heap, count, size) + sizeof(ub_block);
  if (!block) return allocate(heap, new_size) + 1;
  ub_block *old = (ub_block *)block - 1;
  if (!is_in_region(heap, old)) return resize_at_host(heap, old, new_size) + 1;
  if (new_size <= old->size) return block;
  return memcpy(allocate(heap, new_size) + 1, block, old->size - sizeof(ub_block));
}

void ub_heap_free(ub_heap *heap, void *block) {
  if (!block) return;
  ub_block *header = (ub_block *)block - 1;
  if (is_in_region(heap, header)) return;
  *(header->previous ? &header->previous->next : &heap->blocks) = header->next;
  if (header->next) header->next->previous = header->previous;
  heap->size -= header->size;
  *heap->host.total -= header->size;
  heap->host.resize(heap->host.context, header, header->size, 0);
}

static void *carve(ub_heap *heap, size_t size) {
  if (size > LARGEST_CARVED) return ub_heap_resize(heap, NULL, size, 1);
  size = (size + 7) & ~(size_t)7;
  if (size > heap->spare_size) {
    size_t block_size = heap->size < LARGEST_CARVED_BLOCK ? FIRST_CARVED_BLOCK : LARGEST_CARVED_BLOCK;
    heap->spare = ub_heap_resize(heap, NULL, block_size, 1);
    heap->spare_size = block_size;
  }
  heap->spare += size;
  heap->spare_size -= size;
  return heap->spare - size;
}

void *ub_heap_take(ub_heap *heap, size_t count, size_t size) {
  size_t bytes = checked_product(heap, count, size);
  return memset(carve(heap, bytes ? bytes : 1), 0, bytes);
}

void *ub_heap_copy(ub_heap *heap, const void *items, size_t count, size_t size) {
  size_t bytes = checked_product(heap, count, size);
  return bytes ? memcpy(carve(heap, bytes), items, bytes) : carve(heap, 1);
}

void ub_heap_clear(ub_heap *heap) {
  while (heap->blocks) ub_heap_free(heap, heap->blocks + 1);
  *heap = (ub_heap){.host = heap->host};
}

void *ub_vec_grow(ub_heap *heap, void *items, size_t *capacity, size_t needed, size_t size) {
  size_t wanted = *capacity < 8 ? 16 : *capacity + *capacity / 2;
  if (wanted < needed) wanted = needed;
  items = ub_heap_resize(heap, items, wanted, size);
  *capacity = wanted;
  return items;
}

static int compare_indexes(const void *left, const void *right) {
  uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
  return (a > b) - (a < b);
}

void ub_sort_indexes(uint32_t *items, size_t count) {
  if (count > 1) qsort(items, count, sizeof *items, compare_indexes);
}
