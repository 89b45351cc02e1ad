// Numbers in as few bytes as they need, seven bits to a byte (LEB128), and texts that follow their length.
#ifndef UB_BASE_VARINT_H
#define UB_BASE_VARINT_H

#include "base/text.h"

static inline void ub_varint_add(ub_heap *heap, ub_buffer *buffer, uint64_t number) {
  ub_vec_reserve(heap, buffer, 10);
  char *to = buffer->items + buffer->count;
  for (; number >= 0x80; number >>= 7) *to++ = (char)(number | 0x80);
  *to++ = (char)number;
  buffer->count = (size_t)(to - buffer->items);
}

static inline uint64_t ub_varint_take(const char **at) {
  uint64_t number = 0;
  for (unsigned shift = 0;; shift += 7) {
    uint8_t byte = (uint8_t) * (*at)++;
    number |= (uint64_t)(byte & 0x7F) << shift;
    if (byte < 0x80) return number;
  }
}

static inline void ub_varint_add_text(ub_heap *heap, ub_buffer *buffer, ub_text text) {
  ub_varint_add(heap, buffer, text.length);
  ub_buffer_add(heap, buffer, text);
}

static inline ub_text ub_varint_take_text(const char **at) {
  size_t length = (size_t)ub_varint_take(at);
  *at += length;
  return (ub_text){*at - length, length};
}

#endif
