#include "value/binary.h"

size_t ub_hex_decode(char *to, ub_text text) {
  if (text.length % 2) return SIZE_MAX;
  for (size_t i = 0; i < text.length; i += 2) {
    int high = ub_hex_value(text.at[i]), low = ub_hex_value(text.at[i + 1]);
    if (high < 0 || low < 0) return SIZE_MAX;
    if (to) to[i / 2] = (char)(high << 4 | low);
  }
  return text.length / 2;
}

static int base64_value(char c) {
  if (ub_is_letter(c)) return c >= 'a' ? c - 'a' + 26 : c - 'A';
  return ub_is_digit(c) ? c - '0' + 52 : c == '+' ? 62 : c == '/' ? 63 : -1;
}

size_t ub_base64_decode(char *to, ub_text text) {
  size_t length = 0, padding = 0;
  uint32_t bits = 0, bit_count = 0;
  for (size_t i = 0; i < text.length; i++) {
    int value = base64_value(text.at[i]);
    if (value < 0 || padding) {
      if (text.at[i] != '=' && !ub_is_blank(text.at[i])) return SIZE_MAX;
      padding += text.at[i] == '=';
      continue;
    }
    bits = bits << 6 | (uint32_t)value;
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
