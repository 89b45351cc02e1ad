// Owned memory. A heap remembers its blocks, so one call frees them all and a failed allocation may unwind freely.
#ifndef UB_BASE_HEAP_H
#define UB_BASE_HEAP_H

#include "base/visibility.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define UB_NONE UINT32_MAX // "no such index"
#define UB_COUNT(array) (sizeof(array) / sizeof *(array))
#define UB_INLINE static inline __attribute__((always_inline))
#define UB_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UB_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

typedef struct {
  void *(*resize)(void *context, void *block, size_t old_size, size_t new_size); // the contract of lua_Alloc
  void *context;
  void (*fail)(void *fail_context); // called when memory runs out; must not return
  void *fail_context;
  uint64_t seed; // for hash tables
  size_t *total; // the bytes that all heaps of this host hold
} ub_host;

typedef struct {
  ub_host host;
  struct ub_block *blocks; // every live block
  size_t size;             // their bytes in all
  char *spare;             // the unused end of the block that ub_heap_take carves from
  size_t spare_size;
  struct {
    char *start, *next, *end;
  } region; // lent memory, which is used up before the host is asked
} ub_heap;

// Lends an empty heap some memory, aligned to 16 bytes, until it is cleared. A short job then never calls the host.
void ub_heap_lend(ub_heap *heap, char *region, size_t size);

// Allocates when `block` is NULL, else moves it. Never returns NULL.
__attribute__((returns_nonnull)) void *ub_heap_resize(ub_heap *heap, void *block, size_t count, size_t size);
// Frees a block from ub_heap_resize, or NULL.
void ub_heap_free(ub_heap *heap, void *block);
// Zeroed memory that lives until the heap is cleared.
__attribute__((returns_nonnull)) void *ub_heap_take(ub_heap *heap, size_t count, size_t size);
// A copy of `count` items that lives until the heap is cleared.
__attribute__((returns_nonnull)) void *ub_heap_copy(ub_heap *heap, const void *items, size_t count, size_t size);
void ub_heap_clear(ub_heap *heap);
_Noreturn void ub_heap_fail(const ub_heap *heap);

#define ub_new(heap, type, count) ((type *)ub_heap_take(heap, count, sizeof(type)))

// A growable array. All zeros is an empty one.
#define UB_VEC(type)                                                                                                   \
  struct {                                                                                                             \
    type *items;                                                                                                       \
    size_t count, capacity;                                                                                            \
  }

typedef UB_VEC(uint32_t) ub_indexes;

__attribute__((returns_nonnull)) void *ub_vec_grow(ub_heap *heap, void *items, size_t *capacity, size_t needed,
                                                   size_t size);

#define ub_vec_reserve(heap, vec, extra)                                                                               \
  (UB_UNLIKELY(!(vec)->items || (vec)->capacity - (vec)->count < (size_t)(extra))                                      \
       ? (void)((vec)->items =                                                                                         \
                    ub_vec_grow(heap, (vec)->items, &(vec)->capacity, (vec)->count + (extra), sizeof *(vec)->items))   \
       : (void)0)
// The pushed expression must not itself grow the same vector.
#define ub_vec_push(heap, vec, ...)                                                                                    \
  (ub_vec_reserve(heap, vec, 1), (vec)->items[(vec)->count] = (__VA_ARGS__), (void)(vec)->count++)
// Sets the count; every item is then zero.
#define ub_vec_zero(heap, vec, wanted)                                                                                 \
  ((vec)->count = 0, ub_vec_reserve(heap, vec, wanted), (vec)->count = (wanted),                                       \
   (void)__builtin_memset((vec)->items, 0, (vec)->count * sizeof *(vec)->items))
#define ub_vec_last(vec) (&(vec)->items[(vec)->count - 1])
#define ub_vec_free(heap, vec)                                                                                         \
  (ub_heap_free(heap, (vec)->items), (vec)->items = NULL, (void)((vec)->count = (vec)->capacity = 0))

void ub_sort_indexes(uint32_t *items, size_t count);

#endif
