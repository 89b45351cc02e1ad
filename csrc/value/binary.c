#include "value/binary.h"

size_t ub_hex_decode(const ub_kernels *kernels, char *to, ub_text text) {
  return kernels->decode_hex(to, text) == text.length ? text.length / 2 : SIZE_MAX;
}

// The kernel takes the groups of four digits that nothing interrupts, and this loop what lies between them.
size_t ub_base64_decode(const ub_kernels *kernels, char *to, ub_text text) {
  size_t length = 0, padding = 0;
  uint32_t bits = 0, bit_count = 0;
  for (size_t i = 0; i < text.length; i++) {
    if (ub_is_blank(text.at[i])) continue;
    size_t digits = bit_count || padding ? 0 : kernels->decode_base64(to ? to + length : NULL, ub_text_after(text, i));
    if (digits) {
      length += digits / 4 * 3;
      i += digits - 1;
      continue;
    }
    uint32_t digit = UB_BASE64_DIGITS[(uint8_t)text.at[i]];
    if (!digit || padding) {
      if (text.at[i] != '=') return SIZE_MAX;
      padding++;
      continue;
    }
    bits = bits << 6 | (digit - 1);
    bit_count += 6;
    if (bit_count < 8) continue;
    bit_count -= 8;
    if (to) to[length] = (char)(bits >> bit_count);
    length++;
    bits &= (1U << bit_count) - 1;
  }
  // Each = stands for two left-over bits, which must be zero.
  return bits == 0 && padding < 3 && bit_count == padding * 2 ? length : SIZE_MAX;
}

void ub_binary_append(ub_heap *heap, ub_buffer *buffer, const ub_atom *atom) {
  ub_vec_reserve(heap, buffer, atom->binary.octets + UB_PADDING);
  char *end = buffer->items + buffer->count;
  bool is_hex = atom->type->primitive == UB_HEX;
  buffer->count += (is_hex ? ub_hex_decode : ub_base64_decode)(atom->binary.kernels, end, atom->text);
}

void ub_hex_encode(ub_heap *heap, ub_buffer *buffer, ub_text bytes) {
  static const char DIGITS[] = "0123456789ABCDEF";
  ub_vec_reserve(heap, buffer, bytes.length * 2);
  char *to = buffer->items + buffer->count;
  buffer->count += bytes.length * 2;
  for (size_t i = 0; i < bytes.length; i++) {
    *to++ = DIGITS[(uint8_t)bytes.at[i] >> 4];
    *to++ = DIGITS[bytes.at[i] & 15];
  }
}

static void put_base64_group(char *to, const uint8_t bytes[3]) {
  static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  uint32_t bits = (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
  to[0] = DIGITS[bits >> 18];
  to[1] = DIGITS[bits >> 12 & 63];
  to[2] = DIGITS[bits >> 6 & 63];
  to[3] = DIGITS[bits & 63];
}

void ub_base64_encode(ub_heap *heap, ub_buffer *buffer, ub_text bytes) {
  size_t size = (bytes.length + 2) / 3 * 4;
  ub_vec_reserve(heap, buffer, size);
  char *to = buffer->items + buffer->count;
  buffer->count += size;
  for (; bytes.length >= 3; bytes = ub_text_after(bytes, 3), to += 4) put_base64_group(to, (const uint8_t *)bytes.at);
  if (!bytes.length) return;
  uint8_t last[3] = {0};
  memcpy(last, bytes.at, bytes.length);
  put_base64_group(to, last);
  memset(to + bytes.length + 1, '=', 3 - bytes.length);
}
