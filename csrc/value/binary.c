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
  for (size_t i = 0; i < bytes.length; i++) ub_buffer_format(heap, buffer, "%x", (uint64_t)(uint8_t)bytes.at[i]);
}

void ub_base64_encode(ub_heap *heap, ub_buffer *buffer, ub_text bytes) {
  static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (size_t i = 0; i < bytes.length; i += 3) {
    size_t count = bytes.length - i < 3 ? bytes.length - i : 3;
    uint32_t bits = 0;
    for (size_t j = 0; j < 3; j++) bits = bits << 8 | (j < count ? (uint8_t)bytes.at[i + j] : 0U);
    for (size_t j = 0; j < 4; j++)
      ub_vec_push(heap, buffer, j <= count ? DIGITS[bits >> (18 - 6 * j) & 63] : (char)'=');
  }
}
